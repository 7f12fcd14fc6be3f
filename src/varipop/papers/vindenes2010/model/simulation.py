"""Simulate an allele in a finite population. The scheme is ours: the paper's is unknown.

Each year individuals survive independently, and a set number of newborns take each gamete from a
parent drawn in proportion to fecundity. A year that lacks mothers or fathers has no births.
"""

from typing import NamedTuple

import numpy as np

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_walk import LANES
from varipop._core.draws import root_key
from varipop._core.jit import in_threads, workspace
from varipop.models import founding
from varipop.models.fixation import selection_strength
from varipop.models.life_cycle import LifeCycle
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
    weights, (flows, chances) = _weights(population, advantage), _flows(cycle, population.ploidy)
    tables = kernel.Tables(
        start=start.ravel(),
        weights=weights,
        start_totals=weights @ start.ravel(),
        flows=flows,
        chances=chances,
        ploidy=population.ploidy,
        births=size * float(rates.fecundity @ cycle.stable_structure),
        newborn_value=float(rates.placement[:, 0] @ cycle.reproductive_value),
        strength=selection_strength(cycle, advantage, size, ploidy=population.ploidy),
    )
    fates, key = Fates(*np.zeros((2, checks.whole("runs", runs, 1)))), root_key(seed)

    def work(first: int, stop: int) -> None:
        rows = workspace((2 * start.size + population.ploidy + 2, LANES))
        kernel.follow(tables, key, workspace(1, kernel.POOL), rows, first, stop, *fates)

    in_threads(work, runs)
    return fates


def _weights(population: Population, advantage: float) -> FloatArray:
    """Return what one individual of each row adds to each of the kernel's totals."""
    cycle, ploidy = population.cycle, population.ploidy
    copies, value = np.arange(ploidy + 1), cycle.reproductive_value
    gain = 1 + (population.fecundity_factor(advantage) - 1) * copies
    weights = [
        np.outer(worth, allele)
        for worth in (value, value @ cycle.transitions)
        for allele in (copies, ploidy - copies)
    ]
    for gamete in range(2):  # in haploids the parents stand in for sperm, which carries nothing
        supply = np.outer(population.parents[gamete % ploidy] * cycle.rates.fecundity, gain)
        weights += [supply, supply * copies / ploidy * (gamete < ploidy)]
    return np.reshape(weights, (len(weights), -1))


def _flows(cycle: LifeCycle, ploidy: int) -> tuple[IntArray, FloatArray]:
    """List the kernel's flows. Moves are multinomial, as a chain of binomials."""
    rates, genotypes = cycle.rates, ploidy + 1
    size = len(cycle.stages) * genotypes
    on_the_way, flows = 2 * size + genotypes, []

    def share(source: int, chances: FloatArray, copies: int) -> None:
        tails = np.cumsum(chances[::-1])[::-1]
        for i in np.flatnonzero(chances).tolist():
            flows.append((source, size + i * genotypes + copies, chances[i] / tails[i]))

    for copies in range(genotypes):
        share(2 * size + copies, rates.placement[:, 0], copies)
        for j in np.flatnonzero(rates.survival).tolist():
            flows.append((j * genotypes + copies, on_the_way, rates.survival[j]))
            share(on_the_way, rates.moves[:, j], copies)
    table = np.array(flows)
    return table[:, :2].astype(np.int64), table[:, 2].copy()
