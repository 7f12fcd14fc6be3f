"""The cases that the figures show, all of our own choosing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.models import branching
from varipop.models.fixation import fixation_probability, large_population_limit
from varipop.papers.vindenes2010.model import histories
from varipop.papers.vindenes2010.model.histories import HISTORIES, Population

ADVANTAGES = (0.0, 0.001, 0.002, 0.005, 0.01, 0.02)
SIZES = (50, 100, 200, 400, 1000)
SIRES = (1.0, 0.5, 0.25, 0.125)


@dataclass(frozen=True)
class Case:
    history: str
    ploidy: int
    advantage: float
    size: int
    age: int = 1  # of the first carriers; with two sexes they are female
    carriers: int = 1
    mating: str = "one sex"  # or harems that are "yearly" or "lifelong"
    sires: float = 1.0

    @property
    def population(self) -> Population:
        history = HISTORIES[self.history]
        if self.mating == "one sex":
            return histories.one_sex(history, self.ploidy)
        return histories.polygynous(history, self.sires, self.mating == "lifelong")

    def by_class(self, population: Population) -> FloatArray:
        return np.where(np.arange(len(population.cycle.stages)) == self.age - 1, self.carriers, 0.0)

    def predictions(self) -> dict[str, float]:
        population = self.population
        carriers, s = self.by_class(population), self.advantage
        cycle, ploidy = population.cycle, population.ploidy
        lasts = branching.establishment_probability(population.carriers(s))
        return {
            "diffusion": fixation_probability(cycle, s, self.size, carriers, ploidy=ploidy),
            "branching": float(1 - np.prod((1 - lasts) ** carriers)),
            "limit": large_population_limit(cycle, s, carriers),
        }


def series(parameters: Mapping[str, Any]) -> Iterator[tuple[str, Case]]:
    """Yield each case with the name of what its series varies. A case can be in several."""
    advantage = checks.positive("advantage", parameters["advantage"])
    size = checks.whole("population", parameters["population"], 2)
    two_sexes = checks.whole("two_sex_population", parameters["two_sex_population"], 2)
    for (name, history), ploidy in product(HISTORIES.items(), (1, 2)):
        usual = Case(name, ploidy, advantage, size)
        ages = range(1, len(history.stages) + 1)
        yield from (("advantage", replace(usual, advantage=s)) for s in ADVANTAGES)
        yield from (("age", replace(usual, age=age)) for age in ages)
        yield from (("size", replace(usual, size=n)) for n in SIZES)
        yield "carriers", replace(usual, carriers=5)
        if ploidy == 2:
            for mating, sires in product(("yearly", "lifelong"), SIRES):
                yield "sires", replace(usual, size=two_sexes, mating=mating, sires=sires)
