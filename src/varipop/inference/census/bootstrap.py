"""Draw the populations that a census allows, by resampling individuals and years.

Resampling years as they were seen would count sampling error twice, and would take a handful of
years for all there are. So each draw reweights the individuals (Rubin 1981), takes an environmental
variance that the data allow, and then takes the error of a mean over so few such years.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop._core.features import Feature
from varipop._core.progress import track
from varipop.inference.census.contributions import Contributions
from varipop.inference.census.vital_rates import VitalRates
from varipop.inference.census.year_effects import YearEffects
from varipop.inference.census.year_terms import YearTerms
from varipop.models import rates as tables
from varipop.models import swings
from varipop.models.draws import Draws, joined
from varipop.models.feedback import Feedback
from varipop.models.life_cycle import Rates
from varipop.models.population import AverageYear, Kinds, Population
from varipop.models.stack import Stack
from varipop.models.variance import demographic_variance

LEVELS = (0.025, 0.975)
_MOST_KINDS_OF_YEAR = 20


@dataclass(frozen=True)
class Census:
    """Makes a population of fitted rates.

    `contributions` is None with no stable structure, and `terms` if no two years can be compared.
    """

    model: VitalRates
    contributions: Contributions | None
    terms: YearTerms | None
    without: tuple[str, ...] = ()  # the features that the draws leave out

    def as_seen(self) -> Population:
        """Return the population at the estimates, with the years' differences left to chance."""
        variance = self._years.variance() if self._years else 0.0
        return self._population(_chance_alone(np.array([variance])))

    def at_estimate(self) -> Population:
        """Return it with the features that the data support."""
        if not (self.terms and self.terms.support.supported):
            return self.as_seen()
        return self._population(self.terms.estimate())

    def _population(self, years: Draws) -> Population:
        estimate = self.model.estimate | years | Draws.single(error_of_mean=np.zeros(2))
        estimate |= self._consequences(estimate)
        possible = set(self.terms.support.chances) if self.terms else set()
        kinds = Kinds.equally_likely(len(self._pattern))
        population = Population(
            stages=self.model.cycle.stages,
            classes=self.model.cycle.stages,
            estimate=estimate,
            draws=estimate,
            average_year=self.average_year,
            years=swings.Swings(kinds, in_runs=Feature.RUNS_OF_YEARS in possible),
        )
        if self.terms and possible & {Feature.DENSITY, Feature.TREND}:
            return population.with_effect(Feedback(self.terms.usual_density, self.terms.fewest))
        return population

    def draws(self, groups: int, count: int, seed: int) -> Draws:
        """Return `count` draws, in order of their stochastic growth."""
        rng = np.random.default_rng([seed, 1])
        # Smooth weights never lose a rare stage altogether.
        weights = groups * rng.dirichlet(np.ones(groups), count)
        draws = self._years_drawn(rng, count) | self.model.draw(rng, weights)
        return self.completed(draws)

    def completed(self, draws: Draws) -> Draws:
        """Add all that follows from the parameters, and put the draws in order."""
        batches = draws.batches(self.model.cycle.matrix.size)
        followed = track(batches, "Bootstrap", len(batches))
        draws |= joined([self._consequences(batch) for batch in followed])
        return draws.take(np.argsort(draws["log_stochastic_growth"], kind="stable"))

    def average_year(self, draws: Draws) -> AverageYear:
        rates = self.model.rates(draws)
        if self._years:
            rates = swings.shifted(rates, self.model.cycle, draws["error_of_mean"])
        return AverageYear(rates)

    def intervals(self, draws: Draws) -> dict[str, Any]:
        """Return the 95% intervals, by the names in a fit's summary."""
        if self.contributions is None:
            return {}
        # The model's variance moves with each draw, but is centred on the observed one.
        observed = self.contributions.demographic_variance
        centring = ratio(observed, demographic_variance(self.model.cycle))
        values = {
            "lambda": draws["growth_rate"],
            "R0": draws["R0"],
            "survival": draws["mean_survival"],
            "demographic_variance": centring * draws["demographic_variance"],
            "homogeneous_variance": centring * draws["homogeneous_variance"],
            "variance_ratio": ratio(draws["homogeneous_variance"], draws["demographic_variance"]),
        }
        if self._years:
            values["log_stochastic_growth"] = draws["log_stochastic_growth"]
        intervals = {
            key: tuple(np.quantile(drawn, LEVELS, axis=0, method="inverted_cdf"))
            for key, drawn in values.items()
        }
        if self._years:
            intervals["environmental_variance"] = self._years.variance_interval()
        return intervals

    @property
    def _years(self) -> YearEffects | None:
        """The years' effects, if there are two or more to compare."""
        years = self.contributions.years if self.contributions else None
        return years if years and years.steps.size > 1 else None

    @cached_property
    def _pattern(self) -> FloatArray:
        """The kinds of year, per unit of σe. At its estimate, none is worse than any that was seen.

        A few boom years can make σe so large that, about λ, it would need years that leave nobody.
        """
        if self._years is None:
            return np.zeros((1, 2))
        pattern = self._years.pattern(_MOST_KINDS_OF_YEAR)
        worst = -np.sqrt(self._years.variance()) * pattern.sum(axis=1).min()
        worst_seen = -self._years.effects.min()
        return pattern * worst_seen / worst if worst > worst_seen > 0 else pattern

    def _years_drawn(self, rng: np.random.Generator, count: int) -> Draws:
        """Draw σe² and the terms, and how much better the true mean year is than those seen."""
        if self.terms is None:
            return _chance_alone(np.zeros(count)) | {"error_of_mean": np.zeros((count, 2))}
        years = self.terms.draws(rng, count, self.without)
        # Normal errors, which are shared between survivors and offspring as the years' effects are.
        pattern = self._pattern
        scores = rng.standard_normal((count, len(pattern))) @ pattern / np.sqrt(len(pattern))
        return years | {"error_of_mean": np.sqrt(years["variance_of_mean"])[:, None] * scores}

    def _consequences(self, draws: Draws) -> Draws:
        """Work out each draw's growth, variances and kinds of year."""
        rates = self.average_year(draws).rates
        summary = summarise(rates)
        sd = np.sqrt(draws["environmental_variance"])
        extra_growth = sd[:, None, None] * self._pattern
        years = swings.no_factors(draws.count)
        if self._years:
            years = swings.factors(rates, self.model.cycle, extra_growth)
        if self.contributions:
            worth = swings.Worth.of(rates, self.model.cycle)
            years |= {"worth": np.hstack([worth.survivors, worth.offspring, worth.room])}
        distances = np.abs(self._pattern.sum(axis=1) - draws["last_score"][:, None])
        years |= {"last_kind": distances.argmin(axis=1)}
        growth_rate = np.maximum(summary["growth_rate"], 1e-300)
        yearly = np.maximum(1 + extra_growth.sum(axis=2) / growth_rate[:, None], swings.WORST_YEAR)
        log_growth = np.log(growth_rate) + np.log(yearly).mean(axis=1)
        return (
            summary | years | {"log_stochastic_growth": log_growth, "R0": _lifetime_output(rates)}
        )


def _chance_alone(variance: FloatArray) -> Draws:
    """Return the parameters of `YearTerms` for independent years, with no other term."""
    none = np.zeros((variance.size, 2))
    return Draws(
        environmental_variance=variance,
        density_slope=none,
        trend_shift=none,
        autocorrelation=none[:, 0],
        last_score=none[:, 0],
    )


def summarise(rates: Rates) -> Draws:
    """Return λ, the stable structure and the two demographic variances of each row of rates."""
    stack = Stack(*tables.matrices(rates))
    structure, value = stack.spectra.vectors
    births = rates.offspring_variance, rates.covariance
    return Draws(
        growth_rate=stack.growth_rate,
        structure=np.nan_to_num(structure),
        mean_survival=rates.survival,
        demographic_variance=np.nan_to_num(stack.variance(value, *births)),
        homogeneous_variance=np.nan_to_num(stack.variance(np.ones_like(value), *births)),
    )


def _lifetime_output(rates: Rates) -> FloatArray:
    """Return R0. Every parent places its offspring alike, so it is that of one newborn."""
    transitions = tables.matrices(rates)[0]
    leaving = (1 + 1e-13) * np.eye(transitions.shape[1]) - transitions
    visits = np.linalg.solve(leaving, rates.placement[:, :, :1])[..., 0]
    output = (rates.fecundity * visits).sum(axis=1)
    return np.where(output > 1e10, np.inf, output)
