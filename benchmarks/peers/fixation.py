"""An allele followed to loss or fixation in NumPy, with all the runs that go on side by side."""

import numpy as np


def fixed(population, advantage, size, start, runs, rng):
    """Return whether each run fixed the allele, and their years in all.

    They are diploids, and `start` is [class, copies].
    """
    cycle, copies = population.cycle, np.arange(3)
    rates, gain = cycle.rates, population.fecundity_factor(advantage) - 1
    births = size * rates.fecundity @ cycle.stable_structure
    supply = (population.parents * rates.fecundity)[:, :, None] * (1 + gain * copies)
    value = cycle.reproductive_value[:, None]
    # Eggs and sperm, those of each with the allele, and the value of either allele.
    totals = np.array([*supply, *(supply * copies / 2), value * copies, value * (2 - copies)])
    totals = totals.reshape(6, -1)
    fates = [(np.flatnonzero(column), column[column > 0]) for column in cycle.transitions.T]
    entering = np.flatnonzero(rates.placement[:, 0])

    numbers, going = np.repeat(start[:, :, None].astype(int), runs, 2), np.arange(runs)
    outcome, lived = np.zeros(runs, bool), 0
    while going.size:
        eggs, sperm, mutant_eggs, mutant_sperm, mutant, resident = totals @ numbers.reshape(
            -1, going.size
        )
        outcome[going] = resident == 0
        breeding = (eggs > 0) & (sperm > 0)
        egg, sperm = mutant_eggs / np.maximum(eggs, 1e-9), mutant_sperm / np.maximum(sperm, 1e-9)
        young = (births + rng.random(going.size)).astype(int) * breeding
        either = (egg + sperm - egg * sperm).clip(0, 1)
        carriers = rng.binomial(young, either)
        homozygous = rng.binomial(carriers, (egg * sperm / np.maximum(either, 1e-300)).clip(0, 1))
        born = np.array([young - carriers, carriers - homozygous, homozygous])

        coming = np.zeros_like(numbers)
        for left, (targets, chances) in zip(
            [*numbers, born], [*fates, (entering, rates.placement[entering, 0])], strict=True
        ):
            rest = 1.0
            for target, chance in zip(targets, chances, strict=True):
                moved = left if chance >= rest else rng.binomial(left, chance / rest)
                coming[target] += moved
                left, rest = left - moved, rest - chance
        undecided = np.flatnonzero((mutant > 0) & (resident > 0))
        numbers, going = coming.take(undecided, 2), going[undecided]
        lived += going.size
    return outcome, lived
