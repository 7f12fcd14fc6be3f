"""Fit a plan's actions to one forecast: to its classes, its steps and its drivers."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop._core.errors import OptionError
from varipop._core.words import listed, quoted
from varipop.inference.forecast.plans.stating import Plan, blaming, is_sought
from varipop.inference.forecast.subject import Subject
from varipop.inference.horizon import Horizon
from varipop.models import climate, spectrum
from varipop.models.actions import (
    Action,
    Catastrophe,
    Ceiling,
    Climate,
    Harvest,
    Release,
    Scale,
    Targeted,
)
from varipop.models.forecasting import Simulation
from varipop.models.on_numbers import Adding, Capping, OnNumbers, TakingNumber, TakingShare
from varipop.models.on_rates import Disaster, Factor, Rescaling, Weather
from varipop.models.population import ALWAYS, Effect, Population, by_class
from varipop.models.typical_years import mean_matrix

# The nth action of a kind has the same random stream in every plan. Those below 100 are taken.
_FIRST_STREAM = {Catastrophe: 100, Harvest: 200, Release: 300}
_EARLIEST_DATE = 1_000  # smaller years are counted from the start


@dataclass(frozen=True)
class Applied:
    """A plan, as the simulator takes it."""

    weather: tuple[Effect, ...] = ()  # which is part of a step's conditions
    effects: tuple[Effect, ...] = ()
    on_numbers: tuple[OnNumbers, ...] = ()
    #: The steps in which its own ceiling stands in for the forecast's.
    new_ceilings: tuple[range, ...] = ()

    def to_rates(self, population: Population) -> Population:
        return replace(population, effects=(*self.weather, *population.effects, *self.effects))

    def to(self, simulation: Simulation) -> Simulation:
        ceilings = [
            replace(change, unless=self.new_ceilings) if isinstance(change, Capping) else change
            for change in simulation.on_numbers
        ]
        return replace(
            simulation,
            population=self.to_rates(simulation.population),
            on_numbers=(*self.on_numbers, *ceilings),
        )

    def last_release(self, steps: int) -> int | None:
        """Return the step, counted from 1, with which the last individuals arrive."""
        releases = [c for c in self.on_numbers if isinstance(c, Adding) and c.added.any()]
        return max((min(release.steps.stop, steps) for release in releases), default=None)


@dataclass(frozen=True)
class Setting:
    """What the actions are fitted to."""

    subject: Subject
    simulation: Simulation
    horizon: Horizon
    last_census: float | None  # its time, if the forecast goes on from it

    def applied(self, plan: Plan) -> Applied:
        """Raise `InputError` for an action that does not suit. An amount that is sought is 0."""
        changes = []
        for place, action in enumerate(plan):
            earlier = sum(type(other) is type(action) for other in plan[:place])
            with blaming(action.where):
                changes.append(self._change(action, _FIRST_STREAM.get(type(action), 0) + earlier))

        def of_kind(*kinds: type) -> list[Any]:
            return [change for change in changes if isinstance(change, kinds)]

        rescaling = []
        if factors := of_kind(Factor):
            classes = self.subject.classes
            sizes = None
            if classes and classes.sizes is not None:
                sizes = self._padded(classes.merged(classes.sizes), classes.sizes[0])
            rescaling = [Rescaling(tuple(factors), self.subject.ties, sizes)]
        of_everyone = [a for a in plan if isinstance(a, Ceiling) and not (a.stages or a.sizes)]
        return Applied(
            weather=tuple(of_kind(Weather)),
            effects=(*rescaling, *of_kind(Disaster)),
            on_numbers=(*of_kind(TakingNumber, TakingShare), *of_kind(Adding), *of_kind(Capping)),
            new_ceilings=tuple(map(self.steps, of_everyone)),
        )

    def growth_rate(self, plan: Plan) -> float:
        """Return λ under the plan, as a geometric mean over the steps.

        Only what is in proportion to the numbers can change it. Catastrophes have their mean
        effect.
        """
        applied = self.applied(plan)
        effects = [*applied.weather]
        effects += [e.on_average() if isinstance(e, Disaster) else e for e in applied.effects]
        shares = [change for change in applied.on_numbers if isinstance(change, TakingShare)]
        if not (effects or shares):
            return self.subject.growth_rate
        ends = [(steps.start, steps.stop) for steps in map(self.steps, plan)]
        edges = np.unique(np.clip([*np.ravel(ends), 0, ALWAYS.stop], 0, self.horizon.steps))
        rates = []
        for step in edges[:-1].tolist():
            matrix = mean_matrix(self._population, effects, step)
            for share in (share for share in shares if step in share.steps):
                matrix = (1 - by_class(share.chances, matrix)) * matrix
            rates.append(spectrum.radius(matrix))
        planned = np.prod(np.power(rates, np.diff(edges) / self.horizon.steps))
        return float(self.subject.growth_rate * ratio(planned, self._growth_left_alone))

    def steps(self, action: Action) -> range:
        """Return the steps, from 0, that end in an action's years."""
        if action.years is None:
            return ALWAYS
        first, last = action.years
        now = round(self.last_census or 0)
        if min(first, now) >= _EARLIEST_DATE:
            if first <= now:
                cause = f"the forecast starts from the census of {now}"
                raise OptionError("years", cause, f"Give {now + 1} or later")
            first, last = first - now, last - now
        length = self.horizon.step_years or 1
        start, stop = (math.floor(year / length + 1e-9) for year in (first - 1, last))
        if start >= self.horizon.steps:
            cure = "Count the years from 1, or look further ahead with `years`"
            raise OptionError("years", f"they start after the forecast's {self.horizon}", cure)
        return range(start, max(stop, start + 1))

    def _change(self, action: Action, stream: int) -> object:
        steps = self.steps(action)
        if isinstance(action, Climate):
            return self._weather(action, steps)
        if isinstance(action, Scale):
            return self._factor(action, steps)
        if isinstance(action, Catastrophe):
            return self._disaster(action, steps, stream)
        assert isinstance(action, Harvest | Release | Ceiling)
        weights = self._weights(action, self.simulation.counted)
        if isinstance(action, Harvest) and action.share is not None:
            chances = weights * (0 if is_sought(action) else action.share)
            return TakingShare(chances=chances, steps=steps, stream=stream)
        if self.subject.classes is None and not self.subject.size_is_known:
            cause = "the counts are an index, so they do not say how many individuals there are"
            raise OptionError(type(action).__name__.lower(), cause, "Give that number as `start`")
        if isinstance(action, Ceiling):
            return Capping(most=action.most, weights=weights, steps=steps)
        number = 0 if is_sought(action) else action.number
        if isinstance(action, Harvest):
            return TakingNumber(number=number, weights=weights, steps=steps, stream=stream)
        return Adding(added=number * self._mix(weights), steps=steps, stream=stream)

    def _factor(self, action: Scale, steps: range) -> Factor:
        by = 1 + (action.by - 1) * self._weights(action)
        if self.subject.classes is None:
            if action.rate not in ("growth", "survival"):
                raise _counts_cannot_tell("scale", "Scale growth, which multiplies the numbers")
            return Factor("fecundity", by, steps)  # which holds all the growth of counts
        self._require_rates("scale")
        if action.rate == "mortality" and self.subject.breeding_is_fatal:
            cause = "breeding is fatal here, and fewer deaths would spare the breeders too"
            raise OptionError("scale", cause, "Scale survival")
        return Factor(action.rate, by, steps)

    def _disaster(self, action: Catastrophe, steps: range, stream: int) -> Disaster:
        weights = self._weights(action)
        survival = 1 + (action.survival - 1) * weights
        fecundity = 1 + (action.fecundity - 1) * weights
        if self.subject.classes is not None:
            self._require_rates("catastrophe")
        elif action.fecundity != 1:
            raise _counts_cannot_tell("fecundity", "Give as survival the share that is left")
        if self.subject.classes is None or self.subject.ties.newborns is not None:
            fecundity = fecundity * survival  # only survivors breed
        return Disaster(
            chance=action.chance, survival=survival, fecundity=fecundity, steps=steps, stream=stream
        )

    def _weather(self, action: Climate, steps: range) -> Weather:
        names = list(self.subject.drivers)
        if not names:
            cure = "Give it among the `plans` of a census that has `drivers`, or scale the rates"
            raise OptionError("climate", "this forecast has no drivers", cure)
        matches = [name for name in names if name.lower() == action.driver.lower()]
        if not matches:
            cure = f"Give {listed(map(quoted, names), last='or')}"
            raise OptionError("climate", f"there is no driver {quoted(action.driver)}", cure)
        name = action.driver if action.driver in matches else matches[0]
        years = self._population.years
        change = np.full(years.kinds.chances.size, action.shift / self.subject.drivers[name])
        if action.sd_factor != 1:
            if not isinstance(years, climate.Climate):
                cause = "this forecast's years are not those of the drivers"
                raise OptionError("sd_factor", cause, "Give the plan to the fit's own forecast")
            values = years.for_survival[:, names.index(name)]
            change += (action.sd_factor - 1) * (values - values.mean())
        return Weather(driver=names.index(name), change=change, steps=steps)

    def _weights(self, action: Targeted, by_default: FloatArray | None = None) -> FloatArray:
        """Return how much of each stage an action concerns. It never concerns a seed bank."""
        classes = self.subject.classes
        if classes is None:
            if action.stages or action.sizes:
                key = "stages" if action.stages else "sizes"
                raise OptionError(key, "counts have neither stages nor sizes", "Remove it")
            return np.ones(1)
        if action.stages:
            weights = classes.among_stages("stages", action.stages)
        elif action.sizes:
            weights = classes.merged(classes.among_sizes("sizes", *action.sizes))
        else:
            stages = classes.structure.size
            weights = np.ones(stages) if by_default is None else by_default[:stages]
        return self._padded(weights)

    def _padded(self, by_stage: FloatArray, of_seeds: float = 0.0) -> FloatArray:
        seeds = len(self._population.stages) - by_stage.size
        return np.append(by_stage, [of_seeds] * seeds)

    def _mix(self, weights: FloatArray) -> FloatArray:
        """Share newcomers among the classes, as those of a settled population are."""
        if self.subject.classes is None:
            return weights
        by_stage = weights * (self._padded(self.subject.classes.structure) + 1e-300)
        by_stage /= by_stage.sum()
        population = self._population
        if population.divisions == 1:
            return by_stage
        shares = np.reshape(population.average_year(population.estimate).shares, (-1, weights.size))
        return np.ravel(by_stage * shares / shares.sum(axis=0))

    def _require_rates(self, key: str) -> None:
        assert self.subject.classes
        if not self.subject.classes.cycle.has_rates:
            cause = "the matrix does not say which entries are births"
            raise OptionError(key, cause, "Say where they are with `fertility`")

    @property
    def _population(self) -> Population:
        return self.simulation.population

    @cached_property
    def _growth_left_alone(self) -> float:
        """That of the simulated population. Its layers may set it apart from the fit's."""
        return spectrum.radius(mean_matrix(self._population, (), 0))


def _counts_cannot_tell(key: str, cure: str) -> OptionError:
    return OptionError(key, "counts do not tell births from deaths", cure)
