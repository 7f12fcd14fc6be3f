"""A population's years as a table with chances, which gives means with no simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models import rates as tables
from varipop.models.climate import Climate
from varipop.models.draws import Draws
from varipop.models.environment import Environment
from varipop.models.life_cycle import Rates
from varipop.models.population import Block, Effect, Population, Step

# Three points with the first five moments of a normal distribution, for each of two scores.
_SCORES = np.sqrt(3) * (np.indices((3, 3)).reshape(2, -1) - 1)
_CHANCES = np.outer([1, 4, 1], [1, 4, 1]).ravel() / 36


@dataclass(frozen=True)
class TypicalYears:
    """Survival and fecundity are [draw, year, class]. Effects of numbers are left out."""

    average_year: Rates
    survival: FloatArray
    fecundity: FloatArray
    kind: np.ndarray  # of each year
    chances: FloatArray

    @staticmethod
    def of(population: Population, draws: Draws) -> "TypicalYears":
        block, step, chances = _every_year(population, draws)
        rates = population.years.prepare(block)(block.average_rates(), step)
        return TypicalYears(
            average_year=block.rates,
            survival=rates.survival.T.reshape(draws.count, chances.size, -1),
            fecundity=rates.fecundity.T.reshape(draws.count, chances.size, -1),
            kind=step.kind[: chances.size],
            chances=chances,
        )

    def mean(self) -> Rates:
        """Return each draw's mean rates over the years."""
        survival = np.minimum(self.chances @ self.survival, 1)
        return tables.changed(self.average_year, survival, self.chances @ self.fecundity)

    def environment(self, classes: tuple[str, ...]) -> Environment:
        """Return a life cycle for each year. There must be just one draw."""
        years = tables.changed(self.average_year, self.survival[0], self.fecundity[0])
        return Environment(tables.life_cycles(years, classes), self.chances)


def mean_matrix(population: Population, effects: Sequence[Effect], number: int) -> FloatArray:
    """Return the mean over the years at the estimates, with only these effects, in one step."""
    block, step, chances = _every_year(population, population.estimate)
    rates = replace(population, effects=tuple(effects)).prepare(block)(replace(step, number=number))
    of_table = chances[:, None] * (rates.table[:, None] == np.arange(len(rates.tables.moves)))
    by_table = rates.tables._replace(
        survival=(rates.survival @ of_table).T, fecundity=(rates.fecundity @ of_table).T
    )
    return np.asarray(np.sum(tables.matrices(by_table), axis=(0, 1)))


def _every_year(population: Population, draws: Draws) -> tuple[Block, Step, FloatArray]:
    """Return a run for each draw and year, with nobody in it, and the chance of each year."""
    kinds = population.years.kinds
    scored = isinstance(population.years, Climate)
    scores, score_chances = (_SCORES, _CHANCES) if scored else (np.zeros((2, 1)), np.ones(1))
    shape = draws.count, kinds.chances.size, score_chances.size
    draw, kind, point = np.indices(shape).reshape(3, -1)
    block = Block(draws, population.average_year(draws).rates, draw)
    nobody = np.zeros((len(population.classes), draw.size))
    step = Step(0, kind, scores[:, point], nobody, nobody[:, 0], lambda _: np.ones(draw.size))
    return block, step, np.outer(kinds.chances, score_chances).ravel()
