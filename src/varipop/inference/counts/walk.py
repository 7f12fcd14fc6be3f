"""The plain model of counts: a random walk of ln N (Dennis, Munholland and Scott 1991).

Over an interval Δ from N, ln N changes with mean (μ − d/2) Δ and variance (σ² + d) Δ, where
d = σd² / (λ² N) (Lande, Engen and Sæther 2003). Each ln count may have an error with SD τ (Humbert
et al. 2009), or with its own SD, whose root mean square is then τ. Given σd² and τ, the changes can
be turned into independent values whose variances are σ² plus something known, which gives σ² an
exact interval.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, special

from varipop._core.arrays import FloatArray, ratio
from varipop._core.errors import OptionError
from varipop._core.options.counts import CountsModel
from varipop.inference.counts.series import CountSeries
from varipop.inference.meta_regression import MetaRegression, RestrictedFit, restricted_fit
from varipop.inference.records import refusal
from varipop.models.draws import Draws
from varipop.models.errors import UndeterminedError

LEAST_STEPS = 6  # to test anything, or to estimate an error
MOST_WITH_ERROR = 500  # counts
_WILDEST = 25.0  # of μ and σ² in a step
_DRAWS = 20_000
_CHI_SQUARE = 3.841459


class Walk(NamedTuple):
    mu: float
    sigma2: float
    error_sd: float
    intervals: dict[str, tuple[float, float]]
    draws: Draws  # of `mu`, `sigma2` and `error_sd`


@dataclass(frozen=True)
class Changes:
    series: CountSeries
    demographic_variance: float

    @cached_property
    def luck(self) -> FloatArray:
        """d, in each interval. Across a gap, the numbers in between stand in for N."""
        series = self.series
        gap = (1 - 1 / np.maximum(series.intervals, 1)) / 2
        rate = np.exp(series.changes.sum() / series.intervals.sum())
        return np.asarray(
            self.demographic_variance / rate**2 / series.floored[:-1] / np.exp(gap * series.changes)
        )

    def regression(self, error_sd: float) -> MetaRegression:
        span, root = self.series.intervals, np.sqrt(self.series.intervals)
        scaled = self.series.changes / root + self.luck * root / 2
        if not error_sd:
            return MetaRegression(scaled, self.luck, root[:, None])
        errors = error_sd**2 * self.series.error_shares
        diagonal = self.luck + (errors[:-1] + errors[1:]) / span
        variances, vectors = linalg.eigh_tridiagonal(
            diagonal, -errors[1:-1] / (root[1:] * root[:-1])
        )
        return MetaRegression(scaled @ vectors, variances, (root @ vectors)[:, None])

    def given_error(self, error_sd: float, rng: np.random.Generator) -> Walk:
        fit = self.regression(error_sd)
        variances, slopes = fit.draws(rng, _DRAWS)
        sigma2 = fit.variance_interval if fit.variance_interval.any() else (np.nan, np.nan)
        # Student's interval is exact only if σ² is all the variance there is.
        mu = np.quantile(slopes, [0.025, 0.975]) if fit.sampling.any() else fit.interval[:, 0]
        intervals = {"mu": tuple(mu), "sigma2": tuple(sigma2)}
        draws = Draws(mu=slopes[:, 0], sigma2=variances, error_sd=np.full(_DRAWS, error_sd))
        return Walk(float(fit.slopes[0]), fit.variance, error_sd, intervals, draws)

    def estimating_error(self, rng: np.random.Generator) -> Walk:
        """Estimate σ and τ by restricted maximum likelihood, with profile intervals.

        What is said of μ and the risk allows for every pair of them, in proportion to its
        likelihood. The best pair alone would often give all the scatter to error, and no risk.
        """
        sds, errors, fits = self._sds, self._errors, self._surface
        surface = fits.log_likelihood
        row, column = np.unravel_index(surface.argmax(), surface.shape)
        best = optimize.minimize(
            lambda x: -_restricted(self.regression(x[0]), x[1:] ** 2).log_likelihood[0],
            [errors[row], sds[column]],
            method="Nelder-Mead",
            bounds=[(0, None), (sds[0], None)],
            options={"xatol": 1e-6, "fatol": 1e-9},
        )
        if not best.success:
            raise UndeterminedError("the search for the error of counting did not converge")
        error_sd, sd = (float(x) if x > 2 * sds[0] else 0.0 for x in best.x)
        mu = float(_restricted(self.regression(best.x[0]), best.x[1:] ** 2).slope[0])

        weights = np.exp(surface + best.fun) * np.outer(np.gradient(errors), np.gradient(sds))
        cells = rng.choice(surface.size, _DRAWS, p=weights.ravel() / weights.sum())
        drawn = rng.normal(fits.slope.take(cells), np.sqrt(fits.slope_variance.take(cells)))
        deviance = -2 * (surface + best.fun)
        low, high = _within(sds, deviance.min(axis=0))
        intervals = {
            "mu": tuple(np.quantile(drawn, [0.025, 0.975])),
            "sigma2": (low**2, high**2),
            "observation_sd": _within(errors, deviance.min(axis=1)),
        }
        draws = Draws(
            mu=drawn, sigma2=sds[cells % sds.size] ** 2, error_sd=errors[cells // sds.size]
        )
        return Walk(mu, sd**2, error_sd, intervals, draws)

    def last_size(self, draws: Draws, rng: np.random.Generator) -> FloatArray:
        """Draw the true size at the last count, as a multiple of that count: a Kalman filter."""
        usual = draws["error_sd"] ** 2
        if not usual.any():
            return np.ones(draws.count)
        series, shares = self.series, self.series.error_shares
        excess, variance = np.zeros(draws.count), usual * shares[0]  # of ln size over ln count
        for span, change, luck, share in zip(
            series.intervals, series.changes, self.luck, shares[1:], strict=True
        ):
            error = usual * share
            excess = excess + (draws["mu"] - luck / 2) * span - change
            variance = variance + (draws["sigma2"] + luck) * span
            trust_in_past = ratio(error, error + variance)
            excess, variance = trust_in_past * excess, trust_in_past * variance
        return np.asarray(np.exp(rng.normal(excess, np.sqrt(variance))))

    def evidence_of_error(self) -> float:
        """Return the P value of τ = 0, which is at the edge of what τ can be."""
        profile = self._surface.log_likelihood.max(axis=1)
        gain = 2 * (profile.max() - profile[0])
        return float(special.chdtrc(1, gain) / 2) if gain > 0 else 1.0

    @property
    def _sds(self) -> FloatArray:
        scatter = np.sqrt(Changes(self.series, 0.0).regression(0).variance)
        return np.asarray(scatter * np.append(1e-4, np.linspace(0.05, 2, 240) ** 2))

    @property
    def _errors(self) -> FloatArray:
        return np.asarray(
            self._sds[-1]
            * np.sqrt(np.median(self.series.intervals))
            * np.linspace(0, 0.7, 80) ** 1.5
        )

    @cached_property
    def _surface(self) -> RestrictedFit:
        """The fits of μ, [τ, σ]."""
        rows = [_restricted(self.regression(error_sd), self._sds**2) for error_sd in self._errors]
        return RestrictedFit(
            log_likelihood=np.array([row.log_likelihood for row in rows]),
            slope=np.array([row.slope for row in rows]),
            slope_variance=np.array([row.slope_variance for row in rows]),
        )


def scatters(series: CountSeries) -> bool:
    """Say whether the counts depart at all from steady growth. Absurd changes are refused."""
    plain = Changes(series, 0.0).regression(0)
    if max(abs(plain.slopes[0]), plain.variance) > _WILDEST:
        cause = "the counts change by many powers of ten in a step"
        raise refusal(cause, "Check the counts, and that the times are in steps such as years")
    return plain.variance > 0


def fitted(changes: Changes, options: CountsModel) -> Walk:
    """Fit the walk, with whatever error of counting the options state."""
    series, error = changes.series, options.observation_error
    if changes.luck.max() > 1:
        cause = f"it is too large for a count of {series.count.min():g} to follow a diffusion"
        raise OptionError(
            "demographic_variance", cause, "Leave out the smallest counts, or omit it"
        )
    if error and series.time.size > MOST_WITH_ERROR:
        cause = f"it is limited to {MOST_WITH_ERROR} counts"
        raise OptionError("observation_error", cause, "Omit it, or use part of the series")
    rng = np.random.default_rng(options.seed)
    if error != "estimate":
        return changes.given_error(error or 0.0, rng)
    if series.intervals.size < LEAST_STEPS or not scatters(series):
        cause = f"estimating it needs {LEAST_STEPS + 1} counts that scatter about their trend"
        raise OptionError("observation_error", cause, "Give its SD, or omit it")
    return changes.estimating_error(rng)


def for_forecast(changes: Changes, walk: Walk, seed: int) -> Draws:
    """Put the draws in order of growth, and give each its own true size at the last count."""
    draws = walk.draws
    draws |= {name: draws[name].clip(-_WILDEST, _WILDEST) for name in ("mu", "sigma2")}
    draws = draws.take(np.argsort(draws["mu"]))
    last_size = changes.last_size(draws, np.random.default_rng([seed, 2]))
    return draws | {"start_factor": last_size, "log_stochastic_growth": draws["mu"]}


def _restricted(fit: MetaRegression, variances: FloatArray) -> RestrictedFit:
    return restricted_fit(fit.effects, fit.sampling, variances, fit.design[:, 0])


def _within(grid: FloatArray, deviance: FloatArray) -> tuple[float, float]:
    inside = np.flatnonzero(deviance <= max(_CHI_SQUARE, deviance.min()))

    def crossing(i: int, j: int) -> float:
        return float(np.interp(_CHI_SQUARE, deviance[[i, j]], grid[[i, j]]))

    low = crossing(inside[0], inside[0] - 1) if inside[0] else 0.0
    return low, crossing(inside[-1], inside[-1] + 1) if inside[-1] < grid.size - 1 else np.inf
