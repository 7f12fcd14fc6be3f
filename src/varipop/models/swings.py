"""Good and bad years that move survival, and fecundity, in all classes together.

A year is described by how much more it adds to total reproductive value than an average one does:
one part through survivors, and another through offspring. Survival p moves in proportion to
p (1 − p), which keeps it possible and leaves its mean over the years as it was.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop.models import rates as tables
from varipop.models.draws import Draws
from varipop.models.life_cycle import LifeCycle, Rates
from varipop.models.population import Block, Change, Kinds, Population, Step, StepRates

WORST_YEAR = 0.02  # the least that a bad year leaves, as a share of the usual survivors
_REPEATING = 1  # the stream of `Step.uniform` that says whether a year repeats
_NORMAL_YEARS = 20  # kinds of year that stand for a normal distribution


@dataclass(frozen=True)
class Swings:
    """Years that are equally likely, and whose effects are the draws that `factors` gives.

    If they come `in_runs`, a year repeats the one before with the chance that is the draw's
    `autocorrelation`. The year before the first is the draw's `last_kind`.
    """

    kinds: Kinds
    in_runs: bool = False

    def prepare(self, block: Block) -> Change:
        first = block.draw * self.kinds.chances.size
        kind = np.zeros_like(first)
        if self.in_runs:
            kind[:] = block.by_run(block.draws["last_kind"])
            autocorrelation = block.by_run(block.draws["autocorrelation"])

        def change(rates: StepRates, step: Step) -> StepRates:
            is_new = step.uniform(_REPEATING) >= autocorrelation if self.in_runs else True
            np.copyto(kind, step.kind, where=is_new)
            year = {name: block.draws[name].take(first + kind) for name in _FACTORS}
            survival, fecundity = swung(rates.survival, rates.fecundity, year)
            return replace(rates, survival=survival, fecundity=fecundity)

        return change


_FACTORS = ("survival_shift", "survival_factor", "fecundity_factor")


def factors(rates: Rates, cycle: LifeCycle, extra_growth: FloatArray) -> Draws:
    """Find what each year does to `rates`. The values of the stages are those of `cycle`.

    `extra_growth` is [draw, kind of year, through survivors or offspring].
    """
    return Draws(**Worth.of(rates, cycle).factors(*np.moveaxis(extra_growth, -1, 0)))


def no_factors(draws: int) -> Draws:
    """Return the factors of one kind of year that changes nothing."""
    ones = np.ones((draws, 1))
    return Draws(survival_shift=np.zeros_like(ones), survival_factor=ones, fecundity_factor=ones)


def shifted(rates: Rates, cycle: LifeCycle, extra_growth: FloatArray) -> Rates:
    """Return the rates of one year for each draw. `extra_growth` is [draw, part]."""
    year = factors(rates, cycle, extra_growth[:, None])
    return tables.changed(rates, *swung(rates.survival, rates.fecundity, dict(year)))


def with_normal_years(population: Population, cycle: LifeCycle, variance: float) -> Population:
    """Give the exact population of one life cycle years with this environmental variance.

    Survival and fecundity swing together, by the same amount on their logit and log scales.
    """
    rates = tables.stacked([cycle])
    worth = Worth.of(rates, cycle)
    parts = np.append(worth.room, worth.offspring)
    scores = special.ndtri((np.arange(_NORMAL_YEARS) + 0.5) / _NORMAL_YEARS)
    extra_growth = np.outer(scores * np.sqrt(variance) / scores.std(), ratio(parts, parts.sum()))
    years = factors(rates, cycle, extra_growth[None])
    swings = Swings(Kinds.equally_likely(_NORMAL_YEARS))
    return replace(population.with_parameters(years, years), years=swings)


@dataclass(frozen=True)
class Worth:
    """The reproductive value that a settled population leaves in a step, for each draw."""

    survivors: FloatArray
    offspring: FloatArray
    room: FloatArray  # what the survivors' would gain if each p rose by p (1 − p)

    @staticmethod
    def of(rates: Rates, cycle: LifeCycle) -> "Worth":
        u, v = cycle.stable_structure, cycle.reproductive_value
        survivors = u * (v @ rates.moves) * rates.survival
        offspring = u * (v @ rates.placement) * rates.fecundity
        return Worth(
            survivors=survivors.sum(axis=1, keepdims=True),
            offspring=offspring.sum(axis=1, keepdims=True),
            room=(survivors * (1 - rates.survival)).sum(axis=1, keepdims=True),
        )

    def factors(
        self, through_survivors: FloatArray, through_offspring: FloatArray
    ) -> dict[str, FloatArray]:
        """Return the changes of the rates that give this extra growth.

        What survival cannot give, fecundity does, and the other way round.
        """
        shift = np.clip(ratio(through_survivors, self.room), -1, 1)
        owed = through_survivors - shift * self.room

        wanted = through_offspring + np.maximum(owed, 0)
        births = np.maximum(1 + ratio(wanted, self.offspring), WORST_YEAR)
        owed = np.minimum(owed, 0) + np.minimum(wanted - (births - 1) * self.offspring, 0)
        survivors = np.maximum(1 + ratio(owed, self.survivors + shift * self.room), WORST_YEAR)
        return dict(zip(_FACTORS, (shift, survivors, births), strict=True))


def swung(
    survival: FloatArray, fecundity: FloatArray, year: dict[str, FloatArray]
) -> tuple[FloatArray, FloatArray]:
    """Return survival and fecundity in a year that has these factors."""
    shifted = survival * (1 + year["survival_shift"] * (1 - survival))
    return year["survival_factor"] * shifted, year["fecundity_factor"] * fecundity
