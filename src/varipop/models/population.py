"""The one kind of population that is forecast, whatever model or data it came from.

A population gives the rates of a step for a draw of its parameters, that step's conditions and its
present numbers. It starts from the rates of an average year. Its `years` turn those into the rates
of the year at hand, and then any further `effects`, such as crowding, act on them.

A layer is a function from a population to a population, so layers combine.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop.models.draws import Draws
from varipop.models.life_cycle import Rates

ALWAYS = range(2**62)  # of steps


def by_class(by_stage: FloatArray, like: FloatArray) -> FloatArray:
    """Repeat values for each division of the stages, as a column that suits [class, run]."""
    return np.resize(by_stage, (len(like), 1))


@dataclass(frozen=True)
class AverageYear:
    """The rates of an average year, with a row for each draw."""

    rates: Rates
    #: The share of its stage that each class holds in a settled population, [draw, class].
    shares: FloatArray | float = 1.0


@dataclass(frozen=True)
class Step:
    """What is known as a step begins. The last axis of each array is the run."""

    number: int  # from 0
    kind: IntArray  # of year, as drawn from the `Years`
    scores: FloatArray  # two independent standard normals, for what the kind leaves to chance
    numbers: FloatArray  # in each class
    counted: FloatArray  # what an individual in each class adds to the population's size
    uniform: Callable[[int], FloatArray]  # the same numbers each time, for the same stream
    dormant: tuple[int, ...] = ()  # the classes, such as seeds, that crowd nobody
    whole: bool = False  # whether individuals are
    #: From a stream, the trials and each class's chance, to the successes.
    binomial: Callable[[int, FloatArray, FloatArray], FloatArray] | None = None
    #: By rate, the classes in which a plan asked for more than is possible. The steps share it.
    capped: dict[str, Mask] = field(default_factory=dict)

    def note_capped(self, rate: str, capped: Mask) -> None:
        """Record where a rate was capped, [class, run], if anyone was there."""
        if capped.any():
            earlier = self.capped.get(rate, False)
            self.capped[rate] = np.asarray(earlier | (capped & (self.numbers > 0)).any(axis=1))

    @property
    def size(self) -> FloatArray:
        return np.asarray(self.counted @ self.numbers)

    @property
    def density(self) -> FloatArray:
        """The number that crowd each other, whether or not they are counted."""
        return np.asarray(self.numbers.sum(axis=0) - self.numbers[list(self.dormant)].sum(axis=0))


@dataclass(frozen=True)
class StepRates:
    """The rates of one step. Survival and fecundity are [class, run].

    Where individuals go, and how births vary about their mean, are too much to hold for each run.
    So each run names its row of `tables`, whose own survival and fecundity are not used.
    """

    survival: FloatArray
    fecundity: FloatArray
    tables: Rates
    table: IntArray

    def moved_by(self, effects: FloatArray) -> "StepRates":
        """Add to logit survival and to ln fecundity, in all classes. `effects` are [rate, run]."""
        from varipop.models._kernels import response_loop  # numba is slow to import

        multiples = np.empty_like(effects)
        response_loop.multiples_of(effects, multiples)
        new = np.empty((2, *self.survival.shape))
        response_loop.respond(multiples, self.survival, self.fecundity, new)
        return StepRates(new[0], new[1], self.tables, self.table)


@dataclass(frozen=True)
class Block:
    """Runs that are simulated side by side, with the draws that they use."""

    draws: Draws
    rates: Rates  # of the average year, with a row for each of those draws
    draw: IntArray  # the row of each run

    def by_run(self, by_draw: FloatArray) -> FloatArray:
        """Turn values [draw, ...] into [..., run]."""
        return np.ascontiguousarray(np.moveaxis(by_draw[self.draw], 0, -1))

    def average_rates(self) -> StepRates:
        survival = self.by_run(self.rates.survival)
        fecundity = self.by_run(self.rates.fecundity)
        return StepRates(survival, fecundity, self.rates, self.draw)


# It returns new rates, and leaves the arrays that it was given as they were.
Change = Callable[[StepRates, Step], StepRates]


class Effect(Protocol):
    def prepare(self, block: Block) -> Change:
        """Work out what stays the same in a block of runs, and return what is done each step."""


@dataclass(frozen=True)
class Kinds:
    """The chance of each kind of year. `Environment` explains the autocorrelation."""

    chances: FloatArray
    autocorrelation: float = 0.0

    @staticmethod
    def equally_likely(count: int) -> "Kinds":
        return Kinds(np.full(count, 1 / count))


class Years(Effect, Protocol):
    @property
    def kinds(self) -> Kinds: ...


@dataclass(frozen=True, kw_only=True)
class Population:
    """A population whose parameters are known exactly, or as draws.

    A layer may divide each of the `stages`. The `classes` are then the stages of the first
    division, those of the second, and so on.

    The `draws` are in order of growth, so that evenly spaced ones are a stratified sample.
    """

    stages: tuple[str, ...]
    classes: tuple[str, ...]
    estimate: Draws
    draws: Draws
    average_year: Callable[[Draws], AverageYear]
    years: Years
    effects: tuple[Effect, ...] = ()
    dormant: tuple[int, ...] = ()  # as in a `Step`

    @property
    def divisions(self) -> int:
        return len(self.classes) // len(self.stages)

    @property
    def exact(self) -> bool:
        return self.draws.count == 1

    def at_estimate(self) -> "Population":
        """Take the estimates as exact."""
        return replace(self, draws=self.estimate)

    def with_parameters(self, estimate: Draws, draws: Draws) -> "Population":
        return replace(self, estimate=self.estimate | estimate, draws=self.draws | draws)

    def with_effect(self, effect: Effect) -> "Population":
        return replace(self, effects=(*self.effects, effect))

    def prepare(self, block: Block) -> Callable[[Step], StepRates]:
        """Return the function that gives each step's rates in a block of runs."""
        average = block.average_rates()
        changes = [effect.prepare(block) for effect in (self.years, *self.effects)]

        def rates_of(step: Step) -> StepRates:
            rates = average
            for change in changes:
                rates = change(rates, step)
            return rates

        return rates_of
