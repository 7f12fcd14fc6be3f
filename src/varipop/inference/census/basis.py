"""What every model of one census shares: its draws, its last numbers, and how it is forecast."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask, ratio
from varipop._core.errors import OptionError
from varipop._core.options.extinction import ForecastScenario
from varipop.inference.census import bootstrap
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.estimation import Estimation
from varipop.inference.census.living import Living
from varipop.inference.census.mesh import Mesh
from varipop.inference.census.uncertain import CensusEstimates
from varipop.inference.comparing import Comparison
from varipop.inference.extinction import Extinction
from varipop.inference.fit import attempt
from varipop.inference.forecast import Forecast, History, planning, prior
from varipop.inference.forecast.subject import Classes, Past, Subject
from varipop.inference.population import PopulationModel
from varipop.models import layers, seed_bank
from varipop.models.errors import UndeterminedError
from varipop.models.feedback import crowded_as
from varipop.models.population import Population

Layer = Callable[[Population], Population]
_FEWEST = 0.5  # individuals, in place of none, which has no logarithm


@dataclass(frozen=True)
class Layers:
    """What is added to the census's own model."""

    mesh: Mesh
    climate: Layer | None = None
    dividing: tuple[Layer, ...] = ()
    seed_bank: Layer | None = None
    site: Layer | None = None  # gives everyone the rates of one site
    #: The SD of each driver, if `climate` gives the draws their slopes.
    drivers: Mapping[str, float] = field(default_factory=dict)
    changes_years: bool = True  # or `climate` only adds those slopes

    def undivided(self, census: Population) -> Population:
        return self._applied(census, self.climate, self.site)

    def __call__(self, census: Population) -> Population:
        return self._applied(census, self.climate, *self.dividing, self.site, self.seed_bank)

    def _applied(self, census: Population, *in_order: Layer | None) -> Population:
        population = layers.merged(census, self.mesh.groups)
        for layer in filter(None, in_order):
            population = layer(population)
        return population


@dataclass(frozen=True, kw_only=True)
class Basis:
    estimation: Estimation
    census: bootstrap.Census
    groups: int  # of individuals, that the bootstrap reweights
    replicates: int
    seed: int

    @cached_property
    def population(self) -> Population:
        """The census's own, with no layer."""
        draws = self.census.draws(self.groups, self.replicates, self.seed)
        if detection := self.estimation.detection:
            alive = detection.replicates.alive[:, self.estimation.records.step.max()].sum(axis=1)
            # A draw keeps the replicate of detection that gave it its rates.
            errors = ratio(alive[1:], alive[0]).clip(0)
            draws |= {"start_factor": errors[draws["replicate"].astype(np.int64)]}
        return replace(self.census.at_estimate(), draws=draws)

    @cached_property
    def living(self) -> Living:
        return Living.of(self.estimation)

    @property
    def catching(self) -> "Catching | None":
        """How a count misses some, if detection was fitted."""
        detection = self.estimation.detection
        if detection is None:
            return None
        records = self.estimation.records
        alive = self._history(np.ones(self.mesh().groups.size), None).sizes
        caught = np.bincount(records.step, records.frequency)[np.unique(records.step)]
        return Catching(np.minimum(caught / alive, 1))

    def without(self, features: Iterable[str]) -> "Basis":
        """Return the basis whose draws lack these features of the years."""
        of_years = self.census.terms.support.chances if self.census.terms else {}
        left_out = tuple(feature for feature in features if feature in of_years)
        return replace(self, census=replace(self.census, without=left_out)) if left_out else self

    def mesh(self, most_classes: int | None = None) -> Mesh:
        return Mesh(self.estimation.rates, most_classes)

    def forecast(
        self, added: Layers, scenario: ForecastScenario, step_years: float | None
    ) -> Forecast:
        horizon = planning.horizon(scenario.years, step_years)
        cycle = self.estimation.rates.cycle
        founders = planning.founders(cycle, self._started(scenario))
        start = np.bincount(added.mesh.groups, founders).astype(float)
        counted = planning.counted(cycle.stages, scenario)
        population = self._weighed(added(self._from(founders)), horizon.step_years)
        undivided = self._weighed(added.undivided(self._from(founders)), horizon.step_years)
        if added.seed_bank:
            seeds = seed_bank.seeds_waiting(population, start)
            start = np.append(start, round(seeds) if scenario.demographic_noise else seeds)
            scenario = replace(scenario, counted=self._counted_with_seeds(population, scenario))
        simulation = planning.simulation(population, start, scenario, horizon.steps)
        as_last_seen = scenario.start is None
        return Forecast(
            replace(simulation, start_was_estimated=as_last_seen),
            horizon,
            scenario.threshold,
            subject=self._subject(added, layers.crowded(undivided, scenario.crowding)),
            plans=scenario.plans,
            history=self._history(counted, horizon.step_years) if as_last_seen else None,
            counting=self.catching,
        )

    def extinction(
        self, model: PopulationModel, added: Layers, scenario: ForecastScenario
    ) -> Extinction:
        """`model` is the census's own, of which a diffusion is compared if nothing was `added`."""
        terms = self.census.terms
        layered = (added.climate and added.changes_years) or added.dividing or added.seed_bank
        unlike = "the model has layers" if layered else ""
        if terms and terms.support.supported:
            unlike = "the years differ by more than chance"
        return Comparison(
            forecast=self.forecast(added, scenario, model.step_years),
            scenario=self._started(scenario),
            environment=model.environment,
            demographic_variance=attempt(lambda: model.demographic_variance) or 0.0,
            environmental_variance=attempt(lambda: model.environmental_variance) or 0.0,
            unlike=unlike,
        ).extinction()

    def _subject(self, added: Layers, undivided: Population) -> Subject:
        rates = self.estimation.rates
        by_size = isinstance(rates, SizeRates)
        sizes, logged = rates.states if by_size else None, self.estimation.scale == "log"
        return Subject(
            growth_rate=rates.cycle.growth_rate,
            classes=Classes(rates.cycle, added.mesh.groups, sizes, logged),
            undivided=undivided,
            drivers=added.drivers,
            females_only=self.estimation.records.females_only,
            weighed_by_prior=not self.estimation.is_open,
            breeding_is_fatal=isinstance(rates, SizeRates) and rates.curves.is_fatal,
            uncertain=CensusEstimates(rates, tuple(added.drivers)),
            past=self._past,
        )

    def _past(self, weights: FloatArray) -> Past:
        """Head counts are exact, unless detection was fitted."""
        records, detection = self.estimation.records, self.estimation.detection
        if records.founder.any() or (records.sites and not records.watched.all()):
            raise UndeterminedError("the censuses did not all cover the same sites")
        if not (self.census.contributions and self.census.contributions.numbers_are_density):
            raise UndeterminedError("the census follows a sample, and not the population's numbers")
        history = self._history(weights, None)
        steps = (history.times - history.times[0]).astype(np.int64) + records.step.min()
        sizes = np.maximum(history.sizes, _FEWEST)
        errors = np.zeros(sizes.size)
        if detection:
            of_classes = weights if records.stages else np.ones(1)
            alive = (detection.replicates.alive[:, steps] * of_classes).sum(axis=2)
            errors = np.log(np.maximum(alive[1:], _FEWEST)).var(axis=0)
        changes = np.diff(np.log(sizes)) / np.sqrt(np.diff(steps))
        # The errors add to the scatter of the changes, but are not allowed to explain it all.
        step_variance = max(changes.var() - 2 * errors.mean(), changes.var() / 4)
        return Past(steps.astype(float), sizes, np.array([step_variance]), errors[None])

    def _weighed(self, population: Population, step_years: float | None) -> Population:
        return population if self.estimation.is_open else prior.weighed(population, step_years)

    def _from(self, founders: FloatArray) -> Population:
        """A start beyond any number seen says that the census covers only part of the whole."""
        history = self._history(np.ones(founders.size, bool), None).sizes
        if founders.sum() <= max(history.max(), self._last_numbers.sum()):
            return self.population
        return crowded_as(self.population, float(self._last_numbers.sum() / founders.sum()))

    def _counted_with_seeds(self, population: Population, scenario: ForecastScenario) -> list[str]:
        """Seeds count only if the question is whether anything at all is left."""
        stages = population.stages
        is_counted = planning.counted(stages[:-1], scenario)
        nothing_left = scenario.threshold <= 1 and is_counted.all()
        return list(compress(stages, [*is_counted, nothing_left]))

    def _started(self, scenario: ForecastScenario) -> ForecastScenario:
        """Refuse what does not suit sizes, and by default start from the last census."""
        by_size = not self.estimation.records.stages
        if by_size and (scenario.counted or len(scenario.start or []) > 1):
            cure = "Leave out `counted`, and give one total as `start`"
            raise OptionError("size", "sizes have no stages to count or to start from", cure)
        if scenario.start is not None:
            return scenario
        return replace(scenario, start=self._last_numbers.tolist())

    @cached_property
    def _last_numbers(self) -> FloatArray:
        mesh, living = self.mesh(), self.living
        numbers = np.bincount(mesh.classes(living.state), living.stands_for, mesh.groups.size)
        return np.diff(numbers.cumsum().round(), prepend=0).astype(float)

    def _history(self, counted: Mask | FloatArray, step_years: float | None) -> History:
        """Return the number counted at each census that was held, up to the forecast's start."""
        records, detection = self.estimation.records, self.estimation.detection
        stands_for = records.frequency * counted[self.mesh().classes(records.state)]
        if detection:
            stands_for = stands_for / detection.chance(records.step, records.state)
        censuses = np.unique(records.step)
        sizes = np.bincount(records.step, stands_for)[censuses].astype(float)
        if records.ends_after_last_census and not detection:
            censuses = np.append(censuses, censuses[-1] + 1)
            sizes = np.append(sizes, self._last_numbers @ counted)
        step = step_years or 1.0
        first = records.labels[0]
        dated = step_years and first.isdecimal() and len(first) == len("2000")
        origin = int(first) if dated else -step * censuses[-1]
        return History(origin + step * censuses, sizes, step)


@dataclass(frozen=True)
class Catching:
    """Each count finds an individual with the chance of one of the study's censuses, at random."""

    chances: FloatArray

    def __call__(self, sizes: FloatArray, _: IntArray, rng: np.random.Generator) -> FloatArray:
        chance = rng.choice(self.chances, sizes.shape)
        caught = rng.binomial(np.minimum(sizes, 1e15).round().astype(np.int64), chance)
        return np.where(sizes < 1e15, caught, chance * sizes)
