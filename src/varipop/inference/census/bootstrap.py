"""Intervals from resampling individuals and years.

Resampling years as they were seen would count sampling error twice, and would take a handful of
years for all there are. So each replicate reweights the individuals (Rubin 1981), draws an
environmental variance that the data allow, and resamples years scaled to that variance.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.progress import track
from varipop.inference import extinction
from varipop.inference.census import batch
from varipop.inference.census.contributions import Contributions, YearEffects
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import VitalRates
from varipop.inference.fit import attempt
from varipop.inference.intervals import wilson
from varipop.inference.meta_regression import paule_mandel
from varipop.models.diffusion import log_first_passage
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle, Rates
from varipop.models.variance import demographic_variance

LEVELS = (0.025, 0.975)
_MAX_KINDS_OF_YEAR = 20
_BATCH_ENTRIES = 500_000
_NEIGHBOURS = 4  # replicates simulated at each end of the interval of risk


def yearly_rates(cycle: LifeCycle, rates: Rates, years: YearEffects, variance: float) -> Rates:
    """Return years that vary about one set of `rates`, with this environmental variance."""
    if not variance > 0:
        return rates
    return batch.shifted(rates, cycle, np.sqrt(variance) * years.pattern(_MAX_KINDS_OF_YEAR))


def environment(cycle: LifeCycle, rates: Rates, years: YearEffects, variance: float) -> Environment:
    return batch.environment(yearly_rates(cycle, rates, years, variance), cycle.stages)


class Futures(NamedTuple):
    """The populations that the data allow, with a row for each."""

    growth_rate: FloatArray
    log_growth: FloatArray
    demographic_variance: FloatArray
    environmental_variance: FloatArray
    value: FloatArray  # reproductive, by class
    environment: Callable[[int], Environment]


class Bootstrap:
    def __init__(
        self, model: VitalRates, parts: Contributions, groups: int, count: int, seed: int
    ) -> None:
        self.model, self.years = model, parts.years
        rng, n = np.random.default_rng([seed, 1]), parts.years.steps.size
        # Smooth weights never lose a rare stage altogether.
        self.weights = groups * rng.dirichlet(np.ones(groups), count)
        self.environmental_variance = np.zeros(count)
        self._year_sampling_error = np.zeros((count, 2))
        if n > 1:
            chi_squares, pattern = rng.chisquare(n - 1, count), self.years.pattern(n)
            self.environmental_variance = paule_mandel(
                self.years.effects, self.years.sampling, chi_squares
            )
            sd = np.sqrt(self.environmental_variance)[:, None]
            for weight in self.years.weights:
                self._year_sampling_error -= weight * sd * pattern[rng.integers(n, size=count)]
        self.recruits = model.draw_recruits(rng, count)

        size = max(_BATCH_ENTRIES // model.cycle.matrix.size, 1)
        firsts = track(range(0, count, size), "Bootstrap")
        batches = [batch.summarise(self.rates(slice(first, first + size))) for first in firsts]
        self._summary = summary = batch.Summary(*map(np.concatenate, zip(*batches, strict=True)))
        # The model's variance moves with each replicate, but is centred on the observed one.
        centring = ratio(parts.demographic_variance, demographic_variance(model.cycle))
        self._demographic_variance = centring * summary.demographic_variance
        self._log_growth = np.log(np.maximum(summary.growth_rate, 1e-300))
        draws = {
            "lambda": summary.growth_rate,
            "R0": summary.r0,
            "survival": summary.survival,
            "demographic_variance": self._demographic_variance,
            "homogeneous_variance": centring * summary.homogeneous_variance,
            "variance_ratio": ratio(summary.homogeneous_variance, summary.demographic_variance),
        }
        if n > 1:
            swing = ratio(np.sqrt(self.environmental_variance), summary.growth_rate)
            yearly = 1 + np.outer(swing, self.years.pattern(_MAX_KINDS_OF_YEAR).sum(axis=1))
            self._log_growth += np.log(np.maximum(yearly, batch.WORST_YEAR)).mean(axis=1)
            draws["environmental_variance"] = self.environmental_variance
            draws["log_stochastic_growth"] = self._log_growth
        self.intervals: dict[str, Any] = {
            key: tuple(np.quantile(values, LEVELS, axis=0, method="inverted_cdf"))
            for key, values in draws.items()
        }
        if n > 1 and self.intervals["environmental_variance"][1] == 0:
            # Years so alike are rare even with no variance, so the method has nothing to say.
            self.intervals["environmental_variance"] = np.nan, np.nan

    def rates(self, chosen: slice) -> Rates:
        refitted = self.model.refit(self.weights[chosen], self.recruits[chosen])
        return batch.shifted(refitted, self.model.cycle, self._year_sampling_error[chosen])

    def environment(self, i: int) -> Environment:
        variance = float(self.environmental_variance[i])
        return environment(self.model.cycle, self.rates(slice(i, i + 1)), self.years, variance)

    @property
    def futures(self) -> Futures:
        summary = self._summary
        variances = self._demographic_variance, self.environmental_variance
        return Futures(
            summary.growth_rate, self._log_growth, *variances, summary.value, self.environment
        )


def risk_interval(
    futures: Futures, cycle: LifeCycle, start: FloatArray, scenario: ExtinctionScenario
) -> tuple[float, float]:
    """Return the structured model's mean risk in the replicates ranked nearest each level."""
    ranked, ends = _diffusion_rank(futures, cycle, start, scenario), []
    runs = scenario.runs or extinction.default_runs(cycle, scenario.years)
    for level in LEVELS:
        first, risks = round(level * ranked.size - _NEIGHBOURS / 2), []
        for i in ranked[first : first + _NEIGHBOURS].tolist():
            seed, own_runs = scenario.seed + 1 + i, max(runs // (2 * _NEIGHBOURS), 100)
            own = replace(scenario, runs=own_runs, seed=seed)
            risks.append(extinction.structured(futures.environment(i), start, own).probability)
        ends.append(float(np.mean(risks)))
    return min(ends), max(ends)


def _diffusion_rank(
    futures: Futures, cycle: LifeCycle, start: FloatArray, scenario: ExtinctionScenario
) -> np.ndarray:
    """Order the replicates by their risk in a rough diffusion, safest first."""
    floor = attempt(lambda: extinction.threshold_of_all(cycle, scenario)) or 1.0
    value = np.maximum(futures.value @ start, 1.01 * floor)
    scale = np.maximum(futures.growth_rate, 1e-6) ** -2
    # Demographic noise acts at about the geometric mean of the start and the threshold.
    noise = futures.demographic_variance * scale / np.sqrt(value * floor)
    noise *= scenario.demographic_noise
    variance = np.maximum(futures.environmental_variance * scale + noise, 1e-9)
    drift = futures.log_growth - noise / 2
    return np.argsort(log_first_passage(np.log(value / floor), drift, variance, scenario.years))


def survival_intervals(records: CensusRecords, weights: FloatArray, seed: int) -> FloatArray:
    """Return Wilson's interval for each stage, widened by that stage's own variation in time."""
    rng, size = np.random.default_rng([seed, 2]), len(records.stages)
    fates, alive = records.fates_by_step()
    shares = ratio(fates * weights, (fates @ weights)[:, None])
    p, z = ratio(alive @ weights, fates @ weights), np.full(size, 1.959964)
    n = np.maximum(ratio(1, ratio(shares**2, fates).sum(axis=1)), 1)  # of equal weight, as precise
    for j in np.flatnonzero((p * (1 - p) > 0) & ((fates > 0).sum(axis=1) > 1)):
        seen, binomial = fates[j] > 0, p[j] * (1 - p[j])
        each = fates[j, seen]
        chi_squares = rng.chisquare(each.size - 1, 4_000)
        among_years = paule_mandel(alive[j, seen] / each, binomial / each, chi_squares)
        widening = np.sqrt(1 + among_years * (shares[j] ** 2).sum() * n[j] / binomial)
        z[j] = np.quantile(np.abs(widening * rng.standard_normal(widening.size)), 0.95)
    return wilson(p, z, n)
