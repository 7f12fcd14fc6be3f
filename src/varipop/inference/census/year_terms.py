"""Why a census's years differ: by chance alone, or by crowding, a trend or runs of like years.

    a year's growth = level + slope × ln numbers + trend × time + its own effect + sampling error

There is one value for each year, so the errors rest on the number of years. Growth through
survivors and through offspring are fitted together, since crowding often acts on just one of them,
while the weather acts on both. The likelihood of each year is given those before it. So it needs no
correction for the habit that even a random walk has, of falling after its highest numbers.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import compress, product

import numpy as np
import pandas as pd
from scipy import linalg, special

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop._core.errors import OptionError
from varipop._core.features import Feature
from varipop.inference import candidates, importance
from varipop.inference.candidates import LIKELY, Candidate, Support
from varipop.inference.census.contributions import Contributions
from varipop.inference.census.estimation import Estimation
from varipop.inference.census.year_likelihood import Filtered, YearLikelihood
from varipop.inference.forecast import prior
from varipop.inference.importance import LogNormal
from varipop.models.draws import Draws, joined

LEAST_STEPS = 5
_MOST_STEPS = 200  # the latest, which alone are compared
# The priors. Sizes are shares of λ.
_CHANCES = {Feature.DENSITY: 0.5, Feature.TREND: 0.15, Feature.RUNS_OF_YEARS: 0.3}
_CHANCES_IF_OPEN = _CHANCES | {Feature.DENSITY: 0.1}  # level numbers may be the immigrants' doing
_USUAL_SD = 0.15  # the median of a half-Cauchy, so that a few like years prove no sameness
_CROWDING = LogNormal(0.4, 0.6)  # the fall in growth for each unit of ln numbers
_FROM_BALANCE = 0.7  # the SD of ln first numbers, about those that crowding would hold
_TREND_SD = 0.15  # of the change in growth over the whole study
_BALANCE_SD = 0.5  # of that in ln numbers at which crowding holds them, if there is a trend too
_CORRELATIONS = (-0.6, 0.98)  # the range of that between the two parts of a year
_RUN_SD = 0.8  # of the logit of the autocorrelation, whose median is a half


class YearTerms:
    """The candidates, with a posterior for each."""

    def __init__(self, parts: Contributions, estimation: Estimation, seed: int) -> None:
        self._growth_rate = max(estimation.rates.cycle.growth_rate, 1e-9)
        self._formulas = estimation.formulas
        self._is_open = estimation.is_open
        years, latest = parts.years, slice(-_MOST_STEPS, None)
        self._steps = years.steps[latest]
        self._weights = years.weights

        numbers = np.maximum(parts.numbers, 1)
        #: The mean of ln numbers, at which the fitted rates hold.
        self.usual_density = float(years.weights @ np.log(numbers))
        self.fewest = float(numbers.min())
        time = (years.steps - years.weights @ years.steps) / np.ptp(years.steps)
        self._covariates = {
            Feature.DENSITY: np.log(numbers[latest]) - self.usual_density,
            Feature.TREND: time[latest],
        }
        # If numbers were estimated, one that is too high makes the next growth too low.
        crowding = self._covariates[Feature.DENSITY]
        spurious = ratio(np.mean(parts.shared_error.T / numbers, axis=1), crowding.var())
        self._effects = years.parts[latest] - np.outer(crowding, spurious)
        errors = years.errors[latest]

        possible = self._possible(parts)
        self._has_terms = any(possible)
        self._varies = years.parts.std(axis=0) > 1e-12
        self._in_parts = self._has_terms and self._varies.all()
        if not self._in_parts:
            self._effects = self._effects.sum(axis=1, keepdims=True)
            errors = errors.sum(axis=(1, 2), keepdims=True)
        drivers = estimation.records.drivers if self._has_terms else {}
        self._likelihood = YearLikelihood(self._steps, errors, _standardised(drivers, self._steps))

        rng = np.random.default_rng([seed, 10])
        self._posteriors, weighed = [], []
        for features, chance in possible.items():
            likelihood = partial(self._log_likelihood, features)
            posterior = importance.posterior(likelihood, len(self._free(features)), rng)
            self._posteriors.append(posterior)
            weighed.append(Candidate(features, posterior.log_evidence, chance))
        # Crowding lowers a risk, and could hide a real decline. So the data must favour it.
        if Support(weighed).chances.get(Feature.DENSITY, 1) <= LIKELY:
            uncrowded = [Feature.DENSITY not in candidate.features for candidate in weighed]
            weighed = list(compress(weighed, uncrowded))
            self._posteriors = list(compress(self._posteriors, uncrowded))
        self.support = Support(weighed)

    def estimate(self) -> Draws:
        """Return the medians of the candidate that has the supported features."""
        draws = self._drawn(self.support.best, 1_000)
        return Draws.single(**{name: np.median(values, axis=0) for name, values in draws.items()})

    def draws(self, rng: np.random.Generator, count: int, without: Iterable[str] = ()) -> Draws:
        counts = np.bincount(candidates.dealt(self.support, count, without))
        mixed = joined([self._drawn(place, n) for place, n in enumerate(counts) if n])
        return mixed.take(rng.permutation(count))

    def _possible(self, parts: Contributions) -> dict[tuple[Feature, ...], float]:
        """Return the candidates that the data and the formulas allow, with their prior chances."""
        choices = []
        for feature in _CHANCES:
            shown = self._steps.size >= LEAST_STEPS
            if feature is Feature.DENSITY:
                shown = shown and parts.numbers_are_density and bool(np.ptp(parts.numbers))
            if self._formulas.demands(feature) and not shown:
                cause = f"these records cannot show the effect of {feature}"
                cure = f"Remove that term: it needs {LEAST_STEPS} steps, with their recruits marked"
                raise OptionError("formula", cause, cure)
            if self._formulas.demands(feature):
                choices.append([True])
            elif shown and any(self._routes(feature)):
                choices.append([False, True])
            else:
                choices.append([False])
        chances = np.array(list((_CHANCES_IF_OPEN if self._is_open else _CHANCES).values()))
        return {
            tuple(compress(_CHANCES, present)): float(
                np.where(present, chances, 1 - chances).prod()
            )
            for present in product(*choices)
        }

    def _routes(self, feature: Feature) -> list[bool]:
        if feature is Feature.RUNS_OF_YEARS:  # no formula speaks of them
            return [not self._formulas.plain] * 2
        return self._formulas.routes(feature)

    def _free(self, features: tuple[Feature, ...]) -> list[str]:
        """Name the scores of a candidate."""
        if not self._in_parts:
            return ["sd", *features]
        route = ["route"] if self._covariates.keys() & features else []
        return ["sd", "sd share", "correlation", *features, *route]

    def _parameters(self, features: tuple[Feature, ...], scores: FloatArray) -> Draws:
        """Those that have parts are [set, part]."""
        score = dict(zip(self._free(features), scores.T, strict=True))
        none = np.zeros(len(scores))
        sd = _USUAL_SD * np.tan(np.pi / 2 * special.ndtr(score["sd"]).clip(max=0.9994))
        crowding = _CROWDING.at(score.get(Feature.DENSITY, none - np.inf))
        trend_sd = np.hypot(_TREND_SD, _BALANCE_SD * crowding)
        sizes = {
            Feature.DENSITY: -crowding,
            Feature.TREND: trend_sd * score.get(Feature.TREND, none),
        }
        runs = special.expit(_RUN_SD * score.get(Feature.RUNS_OF_YEARS, none - np.inf))
        of_survivors = special.ndtr(score.get("sd share", none))
        route = special.ndtr(score.get("route", none))
        slopes = {
            term: self._growth_rate * size[:, None] * self._shares(term, route, 1 - of_survivors)
            for term, size in sizes.items()
        }

        among_years = np.ones((len(scores), 1, 1))
        if self._in_parts:
            correlation = np.interp(special.ndtr(score["correlation"]), (0, 1), _CORRELATIONS)
            shared = correlation * of_survivors * (1 - of_survivors)
            rows = [of_survivors**2, shared], [shared, (1 - of_survivors) ** 2]
            among_years = np.array(rows).T
        variance = (self._growth_rate * sd) ** 2
        among_years *= (variance / among_years.sum(axis=(1, 2)))[:, None, None]
        return Draws(variance=variance, among_years=among_years, autocorrelation=runs, **slopes)

    def _shares(self, term: Feature, route: FloatArray, by_weather: FloatArray) -> FloatArray:
        """Divide a term between survivors and offspring, by a `route` from 0 to 1.

        In a fifth of the prior survivors have it all, and in a fifth offspring do. In two fifths,
        offspring have the share that they have of the weather. The rest lies between.
        """
        routes = np.array(self._routes(term)) & self._varies
        of_offspring = np.full(route.size, float(routes[1]))
        if routes.all():
            towards_weather = np.interp(route, (0.2, 0.3), (0, 1))
            beyond_weather = np.interp(route, (0.7, 0.8), (0, 1))
            of_offspring = towards_weather * by_weather + beyond_weather * (1 - by_weather)
        return np.column_stack([1 - of_offspring, of_offspring])

    def _log_likelihood(self, features: tuple[Feature, ...], scores: FloatArray) -> FloatArray:
        """Where there are terms, growth at the first numbers has a prior.

        It is wider under crowding, which must pay for that freedom, or any population that happened
        to end as it began would seem regulated.
        """
        parameters = self._parameters(features, scores)
        filtered = self._filtered(parameters)
        if self._is_open or not self._has_terms:
            return filtered.log_likelihood
        slope = parameters[Feature.DENSITY].sum(axis=1)
        first = self._growth_rate + filtered.level + slope * self._covariates[Feature.DENSITY][0]
        scale = np.sqrt(prior.SCALE**2 + (_FROM_BALANCE * slope) ** 2 + filtered.level_variance)
        of_first = prior.log_density((first - 1) / scale) - np.log(scale)
        return np.asarray(filtered.log_likelihood + of_first)

    def _filtered(self, parameters: Draws) -> Filtered:
        explained = np.sum(
            [x[:, None, None] * parameters[term].T for term, x in self._covariates.items()], axis=0
        )
        if not self._in_parts:
            explained = explained.sum(axis=1, keepdims=True)
        return self._likelihood.filtered(
            self._effects[..., None] - explained,
            np.ascontiguousarray(parameters["among_years"].T),
            parameters["autocorrelation"],
        )

    def _drawn(self, place: int, count: int) -> Draws:
        features = self.support.candidates[place].features
        parameters = self._parameters(features, self._posteriors[place].sample(count))
        filtered = self._filtered(parameters)
        variance = parameters["variance"] + filtered.driven_variance
        lags = np.arange(1, self._steps.size)
        alike = parameters["autocorrelation"][:, None] ** lags @ (1 - lags / self._steps.size)
        return Draws(
            environmental_variance=variance,
            variance_of_mean=variance * (self._weights @ self._weights) * (1 + 2 * alike),
            widening_by_runs=1 + 2 * alike,
            density_slope=parameters[Feature.DENSITY],
            trend_shift=parameters[Feature.TREND] * self._covariates[Feature.TREND][-1],
            autocorrelation=parameters["autocorrelation"],
            last_score=ratio(filtered.last_effect, np.sqrt(variance)),
        )


def _standardised(drivers: Mapping[str, FloatArray], steps: IntArray) -> FloatArray:
    """Return independent columns that span the drivers, if the steps are enough to fit them too.

    Weather that the drivers explain then neither hides a term nor passes for one.
    """
    table = pd.DataFrame({name: pd.Series(x) for name, x in drivers.items()}).reindex(steps)
    scores = ((table - table.mean()) / table.std()).fillna(0).to_numpy(float)
    if not drivers or steps.size - len(drivers) < LEAST_STEPS:
        return np.empty((steps.size, 0))
    return np.asarray(linalg.orth(scores, 1e-6))
