"""Intervals from resampling individuals and years.

Resampling years as they were seen would count sampling error twice, and would take a handful of
years for all there are. So each replicate reweights the individuals, draws an environmental
variance that the data allow, and resamples years scaled to that variance.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.models import variance
from varipop.models._numerics.diffusion_solvers import log_first_passage
from varipop.models.environment import Environment
from varipop.models.life_cycle import Rates
from varipop.studies._census import rates as batch
from varipop.studies._census.contributions import Contributions, Years, among
from varipop.studies._census.fit import Fit
from varipop.studies._census.records import Records
from varipop.studies._population import risk
from varipop.studies._population.question import Question
from varipop.studies._population.subject import attempt
from varipop.studies._progress import track
from varipop.studies._statistics import wilson

LEVELS = (0.025, 0.975)
MOST_KINDS_OF_YEAR = 20
_BATCH_ENTRIES = 500_000
_NEIGHBOURS = 4  # replicates simulated at each end of the interval of risk


def default_replicates(stages: int) -> int:
    return int(np.clip(round(5e7 / stages**3, -2), 200, 2_000))


def environment(fit: Fit, rates: Rates, years: Years, spread: float) -> Environment:
    """Return the years round one set of `rates`, with `spread` as the environmental variance."""
    cycle = fit.cycle
    if spread > 0:
        change = np.sqrt(spread) * years.pattern(MOST_KINDS_OF_YEAR)
        rates = batch.shifted(rates, cycle.stable_structure, cycle.reproductive_value, change)
    return Environment(batch.life_cycle(rates, i, cycle.stages) for i in range(len(rates.survival)))


@dataclass(frozen=True)
class Replicates:
    fit: Fit
    found: Contributions
    weights: FloatArray  # [replicate, group of individuals]
    recruits: FloatArray
    spread: FloatArray  # the environmental variance
    luck: FloatArray  # how far the years seen may have strayed, through survivors and offspring

    @staticmethod
    def draw(fit: Fit, found: Contributions, groups: int, count: int, seed: int) -> "Replicates":
        rng, years = np.random.default_rng([seed, 1]), found.years
        # Smooth weights (the Bayesian bootstrap) never lose a rare stage altogether.
        weights = groups * rng.dirichlet(np.ones(groups), count)
        spread, luck = np.zeros(count), np.zeros((count, 2))
        if (n := years.steps.size) > 1:
            spread = among(years.effects, years.sampling, rng.chisquare(n - 1, count))
            pattern = years.pattern(n)
            for weight in years.weights:
                luck -= weight * np.sqrt(spread)[:, None] * pattern[rng.integers(n, size=count)]
        return Replicates(fit, found, weights, fit.draw_recruits(rng, count), spread, luck)

    def rates(self, chosen: slice) -> Rates:
        cycle, refitted = (
            self.fit.cycle,
            self.fit.rates(self.weights[chosen], self.recruits[chosen]),
        )
        u, v = cycle.stable_structure, cycle.reproductive_value
        return batch.shifted(refitted, u, v, self.luck[chosen])

    def intervals(self, start: FloatArray, question: Question) -> dict[str, Any]:
        cycle, years = self.fit.cycle, self.found.years
        size = max(_BATCH_ENTRIES // cycle.matrix.size, 1)
        summaries, survival = [], []
        for first in track(range(0, self.spread.size, size), "Bootstrap"):
            rates = self.rates(slice(first, first + size))
            summaries.append(batch.summarise(rates))
            survival.append(rates.survival)
        all_ = batch.Summary(*map(np.concatenate, zip(*summaries, strict=True)))
        # The model's variance moves with each replicate, but is centred on the observed one.
        centred = ratio(self.found.demographic_variance, variance.demographic_variance(cycle))
        demographic = centred * all_.demographic_variance
        draws = {
            "lambda": all_.growth_rate,
            "R0": all_.r0,
            "survival": np.concatenate(survival),
            "demographic_variance": demographic,
            "homogeneous_variance": centred * all_.homogeneous_variance,
            "variance_ratio": ratio(all_.homogeneous_variance, all_.demographic_variance),
        }
        growth = np.log(np.maximum(all_.growth_rate, 1e-300))
        if years.steps.size > 1:
            swing = ratio(np.sqrt(self.spread), all_.growth_rate)
            yearly = 1 + np.outer(swing, years.pattern(MOST_KINDS_OF_YEAR).sum(axis=1))
            growth = growth + np.log(np.maximum(yearly, batch.WORST_YEAR)).mean(axis=1)
            draws |= {"environmental_variance": self.spread, "log_stochastic_growth": growth}
        ends = {k: np.quantile(x, LEVELS, axis=0, method="inverted_cdf") for k, x in draws.items()}
        ranked = np.argsort(self._danger(all_, growth, demographic, start, question))
        ends["extinction_probability"] = np.sort(
            [self._risk(ranked, level, start, question) for level in LEVELS]
        )
        return {key: tuple(pair) for key, pair in ends.items()}

    def _danger(
        self,
        summary: batch.Summary,
        growth: FloatArray,
        demographic: FloatArray,
        start: FloatArray,
        question: Question,
    ) -> FloatArray:
        """Score each replicate by a rough diffusion. Only the order of the scores is used."""
        floor = attempt(lambda: risk.threshold_of_all(self.fit.cycle, question))[0] or 1.0
        value = np.maximum(summary.value @ start, 1.01 * floor)
        scale = np.maximum(summary.growth_rate, 1e-6) ** -2
        # Demographic noise acts at about the geometric mean of the start and the threshold.
        chance = question.noise * demographic * scale / np.sqrt(value * floor)
        spread = np.maximum(self.spread * scale + chance, 1e-9)
        return log_first_passage(np.log(value / floor), growth - chance / 2, spread, question.years)

    def _risk(
        self, ranked: np.ndarray, level: float, start: FloatArray, question: Question
    ) -> float:
        """Return the structured model's mean risk in the replicates ranked nearest to `level`."""
        first = round(level * ranked.size - _NEIGHBOURS / 2)
        runs = (question.runs or risk.default_runs(self.fit.cycle, question)) // (2 * _NEIGHBOURS)
        risks = []
        for i in ranked[first : first + _NEIGHBOURS]:
            years = environment(
                self.fit, self.rates(slice(i, i + 1)), self.found.years, float(self.spread[i])
            )
            own = replace(question, runs=max(runs, 100), seed=question.seed + 1 + int(i))
            risks.append(risk.structured(years, start, own).final)
        return float(np.mean(risks))


def survival_intervals(records: Records, seed: int) -> tuple[FloatArray, FloatArray]:
    """Return Wilson's interval for each stage, widened by that stage's own variation in time."""
    rng, size = np.random.default_rng([seed, 2]), len(records.classes)
    cell = (records.state.astype(np.int64) * len(records.labels) + records.step)[records.known]
    fates, alive = (
        np.bincount(cell, weights, size * len(records.labels)).reshape(size, -1)
        for weights in (None, records.alive[records.known])
    )
    n, z = np.maximum(fates.sum(axis=1), 1), np.full(size, 1.959964)
    p = alive.sum(axis=1) / n
    for j in np.flatnonzero((p * (1 - p) > 0) & ((fates > 0).sum(axis=1) > 1)):
        seen, chance = fates[j] > 0, p[j] * (1 - p[j])
        each = fates[j, seen]
        spread = among(alive[j, seen] / each, chance / each, rng.chisquare(each.size - 1, 4_000))
        widening = np.sqrt(1 + spread * (each**2).sum() / n[j] / chance)
        z[j] = np.quantile(np.abs(widening * rng.standard_normal(widening.size)), 0.95)
    low, high = wilson(p, z, n)
    return low, high
