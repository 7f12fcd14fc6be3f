"""A census's model with something added or changed, and with the census's uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop._core.options.extinction import ExtinctionScenario
from varipop.inference import extinction
from varipop.inference.census import batch, bootstrap
from varipop.inference.census.bootstrap import LEVELS, Bootstrap, Futures
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import VitalRates
from varipop.inference.extinction import Extinction
from varipop.inference.population import PopulationModel
from varipop.models import variance
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle

__all__ = ["Variant"]

DRAWS = 24  # of a variant's own parameters; the bootstrap's replicates share them


@dataclass(frozen=True)
class Basis:
    """What a variant starts from. A fine mesh is merged, which keeps λ and the stable structure."""

    records: CensusRecords
    rates: VitalRates
    bootstrap: Bootstrap
    demographic_variance: float
    completed: Callable[[ExtinctionScenario], ExtinctionScenario]
    seed: int
    most_classes: int

    @cached_property
    def groups(self) -> IntArray:
        """The merged class of each of the census's own."""
        size = self.rates.states.size
        return (
            np.arange(size) * min(size if self.records.stages else self.most_classes, size) // size
        )

    @cached_property
    def cycle(self) -> LifeCycle:
        return self._merged(self.rates.cycle)

    @property
    def states(self) -> FloatArray:
        return ratio(np.bincount(self.groups, self.rates.states), np.bincount(self.groups))

    def classes(self, states: FloatArray) -> IntArray:
        mesh = self.rates.states
        return np.asarray(self.groups[np.searchsorted((mesh[1:] + mesh[:-1]) / 2, states)])

    def replicate(self, i: int) -> LifeCycle:
        return self._merged(
            batch.life_cycle(self.bootstrap.rates(slice(i, i + 1)), 0, self.rates.cycle.stages)
        )

    def _merged(self, cycle: LifeCycle) -> LifeCycle:
        return (
            cycle
            if self.groups[-1] + 1 == self.groups.size
            else variance.pooled(cycle, self.groups)
        )


class Variant(PopulationModel):
    """A census's model with lasting differences, memory of growth, or another climate.

    The `quality`, `memory` and `drivers` of a `CensusFit` make these. Each of the census's classes
    may be divided, but `extinction` takes `start` and `counted` by the census's own stages.
    """

    def __init__(self, basis: Basis, years: Environment, futures: Callable[[], Futures]) -> None:
        super().__init__(years, seed=basis.seed)
        self._basis, self._make_futures = basis, futures

    @cached_property
    def demographic_variance(self) -> float:
        """σd², on the footing of the census's own."""
        return self._centring * variance.demographic_variance(self.life_cycle)

    @cached_property
    def homogeneous_variance(self) -> float:
        """The demographic variance that one would find by taking all individuals as alike."""
        return self._centring * variance.homogeneous_variance(self.life_cycle)

    @cached_property
    def intervals(self) -> dict[str, Any]:
        """The 95% intervals, by the names in `summary`."""
        futures = self._futures
        draws = {
            "lambda": futures.growth_rate,
            "demographic_variance": futures.demographic_variance,
        }
        return {key: tuple(np.quantile(values, LEVELS)) for key, values in draws.items()}

    @cached_property
    def _futures(self) -> Futures:
        return self._make_futures()

    @property
    def _centring(self) -> float:
        return float(
            ratio(
                self._basis.demographic_variance, variance.demographic_variance(self._basis.cycle)
            )
        )

    def _extinction(self, scenario: ExtinctionScenario) -> Extinction:
        start, own = self._posed(scenario)
        risk = extinction.structured(self.environment, start, own)
        counted = extinction.counted(self.life_cycle.stages, own)
        result = Extinction(start, counted, own.threshold, {"structured": risk})
        futures = self._futures._replace(value=self.life_cycle.reproductive_value[None])
        result.interval = bootstrap.risk_interval(futures, self.life_cycle, start, own)
        return result

    def _posed(self, scenario: ExtinctionScenario) -> tuple[FloatArray, ExtinctionScenario]:
        """Share each class's founders among its divisions, as in a settled population."""
        basis, stages = self._basis, self.life_cycle.stages
        scenario, census = basis.completed(scenario), basis.rates.cycle
        totals = np.bincount(basis.groups, extinction.founders(census, scenario))
        u = self.life_cycle.stable_structure.reshape(-1, totals.size) + 1e-300
        running = totals * u.cumsum(axis=0) / u.sum(axis=0)
        if scenario.demographic_noise:  # offsets that differ, lest all lone founders be average
            running = np.floor(
                running + 0.01 + 0.98 * (np.arange(1, totals.size + 1) * 0.618034 % 1)
            )
        if scenario.counted:
            counted = np.tile(extinction.counted(census.stages, scenario), len(u))
            scenario = replace(scenario, counted=np.compress(counted, stages).tolist())
        return np.diff(running, axis=0, prepend=0).ravel(), scenario

    def _heading(self) -> str:
        return f"Variant of a census's model, with {len(self.life_cycle.stages)} classes"


@dataclass(frozen=True)
class Division:
    """Divides each class of a life cycle, given parameters. The order is [division, class]."""

    basis: Basis
    divide: Callable[[LifeCycle, FloatArray], LifeCycle]
    estimate: FloatArray
    draws: FloatArray  # [DRAWS, parameter]

    def variant(self) -> Variant:
        years = self._years(self.basis.cycle, self.estimate, self.basis.bootstrap.years.variance())
        return Variant(self.basis, years, self._futures)

    def _years(self, plain: LifeCycle, parameters: FloatArray, variance: float) -> Environment:
        """Give each division the good and bad years of its class."""
        cycle, usual = self.divide(plain, parameters), batch.of_one(plain)
        years = bootstrap.yearly_rates(
            self.basis.cycle, usual, self.basis.bootstrap.years, variance
        )
        copies = len(cycle.stages) // len(plain.stages)
        rates = batch.of_one(cycle)
        p, own = usual.survival, rates.survival
        shift = ratio(years.survival - p, p * (1 - p)).clip(-1, 1)
        rest = ratio(years.survival, p + shift * p * (1 - p))  # in a year too bad for a shift
        survival = np.tile(rest, copies) * (own + np.tile(shift, copies) * own * (1 - own))
        factor = np.tile(ratio(years.fecundity, usual.fecundity), copies)
        return batch.environment(batch.in_years(rates, survival.clip(0, 1), factor), cycle.stages)

    def _futures(self) -> Futures:
        plain, census = self.basis.cycle, self.basis.bootstrap.futures
        cycles = [self.divide(plain, draw) for draw in self.draws]
        chances = np.array(list(map(variance.demographic_variance, cycles)))
        # The lives that make the census's σd² high also make the differences look large, so the
        # two errors are paired in order, and not at random.
        ranks = census.demographic_variance.argsort().argsort()
        turn = chances.argsort()[ranks * len(cycles) // ranks.size]
        growth = np.array([cycle.growth_rate for cycle in cycles])[turn] / plain.growth_rate
        chance = chances[turn]

        return census._replace(
            growth_rate=census.growth_rate * growth,
            log_growth=census.log_growth + np.log(growth),
            demographic_variance=census.demographic_variance
            * ratio(chance, variance.demographic_variance(plain)),
            environment=partial(self._replicate, turn),
        )

    def _replicate(self, turn: IntArray, i: int) -> Environment:
        among_years = float(self.basis.bootstrap.environmental_variance[i])
        return self._years(self.basis.replicate(i), self.draws[turn[i]], among_years)


def normal_scores(seed: int, parameters: int) -> FloatArray:
    """Return `DRAWS` evenly spread normal scores for each parameter, paired at random."""
    scores = special.ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
    return np.random.default_rng([seed, 4]).permuted(np.tile(scores[:, None], parameters), axis=0)
