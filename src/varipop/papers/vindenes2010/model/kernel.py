"""The loop that follows an allele to loss or fixation, by counts of class and genotype."""

import math
from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.count_draws import binomial
from varipop._core.draws import Scalar, substream, uniform64
from varipop._core.jit import kernel


class Tables(NamedTuple):
    start: FloatArray  # [class, copies of the allele]
    survival: FloatArray
    onward: FloatArray  # [class, or last for newborns; i]: P(enters i, given no earlier class)
    gametes: FloatArray  # [gamete, class]: a resident's weight as a parent
    value: FloatArray  # reproductive value by class
    passed_on: FloatArray  # expected next value of one individual of a class, or of a newborn
    births: float  # a year
    gain: float  # in fecundity, for each copy
    strength: float  # of selection, as in eq. 7; used only for `control`


@kernel
def follow(
    tables: Tables, key: Scalar, first: int, stop: int, fixed: FloatArray, control: FloatArray
) -> None:
    """Record whether each run fixed the allele, and a control variate whose expectation is 0.

    The control adds up each year's change in the allele's share of reproductive value, less its
    expectation, weighted by the slope of eq. 7 at that share.
    """
    start, survival, onward, gametes, value, passed_on, births, gain, strength = tables
    classes, ploidy = start.shape[0], start.shape[1] - 1
    now, coming = np.empty(start.shape), np.empty(start.shape)
    carrying, born = np.zeros(2), np.zeros(3)
    steepest = strength / -math.expm1(-strength) if strength > 0 else 1.0
    for run in range(first, stop):
        stream, used = substream(key, run), 0
        for j in range(classes):
            for copies in range(ploidy + 1):
                coming[j, copies] = start[j, copies]
        share = weight = expected = surprise = 0.0
        while True:
            mutant = resident = 0.0
            for j in range(classes):
                for copies in range(ploidy + 1):
                    now[j, copies], coming[j, copies] = coming[j, copies], 0.0
                    mutant += value[j] * now[j, copies] * copies
                    resident += value[j] * now[j, copies] * (ploidy - copies)
            surprise += weight * (mutant - share * (mutant + resident) - expected)
            if mutant == 0 or resident == 0:
                fixed[run], control[run] = 1.0 if mutant > 0 else 0.0, surprise
                break
            share = mutant / (mutant + resident)
            weight = steepest * math.exp(-strength * share) / (mutant + resident)

            young = np.floor(births + uniform64(stream, used))
            for gamete in range(ploidy):
                supply = with_allele = 0.0
                for j in range(classes):
                    for copies in range(ploidy + 1):
                        offered = gametes[gamete, j] * now[j, copies] * (1 + gain * copies)
                        supply += offered
                        with_allele += offered * copies
                carrying[gamete] = with_allele / (ploidy * supply) if supply > 0 else 0.0
                young *= supply > 0
            egg, sperm = carrying[0], carrying[1]
            expected = young * passed_on[classes] * (egg + sperm - ploidy * share)
            born[0] = young
            for copies in range(ploidy):  # split off those with at least one more copy
                either = egg + sperm - egg * sperm
                more = either if copies == 0 else egg * sperm / either if either > 0 else 0.0
                born[copies + 1] = binomial(
                    substream(stream, used + 1 + copies), born[copies], more
                )
                born[copies] -= born[copies + 1]
            used += 3

            for j in range(classes + 1):
                for copies in range(ploidy + 1):
                    left = born[copies] if j == classes else now[j, copies]
                    if j < classes and left > 0:
                        expected += left * passed_on[j] * (copies - ploidy * share)
                        left, used = binomial(substream(stream, used), left, survival[j]), used + 1
                    i = 0
                    while left > 0:
                        if onward[j, i] > 0:
                            entering = binomial(substream(stream, used), left, onward[j, i])
                            coming[i, copies] += entering
                            left, used = left - entering, used + 1
                        i += 1
