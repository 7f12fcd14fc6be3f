"""Simulate an allele in a finite population. The scheme is ours: the paper's is unknown.

Each year individuals survive independently, and a set number of newborns take each gamete from a
parent drawn in proportion to fecundity. A year that lacks mothers or fathers has no births.
"""

from typing import NamedTuple

import numpy as np

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop._core.draws import root_key
from varipop._core.jit import in_threads
from varipop.models import founding
from varipop.models.fixation import selection_strength
from varipop.papers.vindenes2010.model import kernel
from varipop.papers.vindenes2010.model.histories import Population


class Fates(NamedTuple):
    fixed: FloatArray  # 1 or 0 for each run
    control: FloatArray  # a control variate: its mean is 0 whether or not eq. 7 is right

    @property
    def corrected(self) -> FloatArray:
        """Has the mean of `fixed`, and far less variance."""
        return self.fixed - self.control


def simulate(
    population: Population, advantage: float, size: int, carriers: FloatArray, runs: int, seed: int
) -> Fates:
    """Start from the stable structure, with one copy in each of the `carriers` of a class."""
    cycle, rates = population.cycle, population.cycle.rates
    start = np.zeros((len(cycle.stages), population.ploidy + 1))
    everyone = founding.numbers(cycle, checks.whole("population", size, 2), None, whole=True)
    start[:, 0], start[:, 1] = everyone - carriers, carriers
    if (short := start[:, 0] < 0).any():
        j = short.argmax()
        raise ValueError(
            f"a population of {size} has too few in class {j + 1} for {carriers[j]:g} carriers: "
            "raise the population"
        )
    entering = np.vstack([rates.moves.T, rates.placement[:, 0]])
    tails = np.cumsum(entering[:, ::-1], axis=1)[:, ::-1]
    value = cycle.reproductive_value.copy()
    tables = kernel.Tables(
        start=start,
        survival=rates.survival.copy(),
        onward=np.ascontiguousarray(entering / np.where(tails > 0, tails, 1)),
        gametes=population.parents * rates.fecundity,
        value=value,
        passed_on=np.append(rates.survival, 1) * (entering @ value),
        births=size * float(rates.fecundity @ cycle.stable_structure),
        gain=population.fecundity_factor(advantage) - 1,
        strength=selection_strength(cycle, advantage, size, ploidy=population.ploidy),
    )
    fates, key = Fates(*np.zeros((2, checks.whole("runs", runs, 1)))), root_key(seed)
    in_threads(lambda first, stop: kernel.follow(tables, key, first, stop, *fates), runs)
    return fates
