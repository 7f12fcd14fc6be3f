"""Regress yearly estimates on covariates, when years differ beyond their known sampling errors.

    effect = design @ slopes + Normal(0, τ²) + Normal(0, sampling)

Whatever the slopes, the weighted sum of squared residuals is χ² at the true τ². That gives τ² its
estimate (Paule and Mandel 1982) and an exact interval, and leaves n years with n degrees of freedom
however many individuals each had.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray

_BLOCK_CELLS = 1_000_000  # values of τ² × years, that are held at once


def paule_mandel(
    effects: FloatArray,
    sampling: FloatArray,
    chi_squares: FloatArray,
    design: FloatArray | None = None,
) -> FloatArray:
    """Find the τ² at which the residuals give each χ². By default the design is just a mean."""
    design = np.ones((effects.size, 1)) if design is None else design
    scatter = np.mean((effects - design @ np.linalg.lstsq(design, effects)[0]) ** 2)
    if scatter < 1e-24:
        return np.zeros(chi_squares.size)
    trials = np.append(0, scatter * np.geomspace(1e-6, 1e9, 300))
    precision = 1 / (trials[:, None] + np.maximum(sampling, 1e-13 * scatter))
    slopes = _weighted(effects, design, precision)[0]
    sums = (precision * (effects - slopes @ design.T) ** 2).sum(axis=1)
    return np.asarray(np.interp(1 / chi_squares, 1 / sums, trials))


@dataclass(frozen=True)
class RestrictedFit:
    """One slope, at each of several values of τ²."""

    log_likelihood: FloatArray  # restricted, which means that the slope is integrated out
    slope: FloatArray
    slope_variance: FloatArray


def restricted_fit(
    effects: FloatArray, sampling: FloatArray, variances: FloatArray, x: FloatArray | None = None
) -> RestrictedFit:
    """Fit effect = slope × `x` at each of the `variances`. By default the slope is a mean."""
    x = np.ones(effects.size) if x is None else x
    precision = 1 / (variances[:, None] + sampling)
    information = precision @ x**2
    slope = precision @ (x * effects) / information
    squares = (precision * (effects - slope[:, None] * x) ** 2).sum(axis=1)
    log_likelihood = (np.log(precision).sum(axis=1) - np.log(information) - squares) / 2
    return RestrictedFit(log_likelihood, slope, 1 / information)


@dataclass(frozen=True)
class MetaRegression:
    effects: FloatArray
    sampling: FloatArray
    design: FloatArray  # [year, slope], of full rank

    @property
    def df(self) -> int:
        return int(self.effects.size - self.design.shape[1])

    @cached_property
    def variance(self) -> float:
        """τ², cut off at zero."""
        return float(self._variances([self.df])[0])

    @property
    def variance_interval(self) -> FloatArray:
        return self._variances(special.chdtri(self.df, [0.025, 0.975]))

    @property
    def slopes(self) -> FloatArray:
        return np.asarray(self._slopes_at(np.array([self.variance]))[0][0])

    @property
    def interval(self) -> FloatArray:
        """Of the slopes, by Student's t (Knapp and Hartung 2003): [low or high, slope]."""
        se = np.sqrt(self._slopes_at(np.array([self.variance]))[1][0].diagonal())
        return self.slopes + np.outer([-1, 1], special.stdtrit(self.df, 0.975) * se)

    def draws(self, rng: np.random.Generator, count: int) -> tuple[FloatArray, FloatArray]:
        """Return values of τ² that the data allow, and slopes to go with each."""
        variances = self._variances(rng.chisquare(self.df, count))
        slopes, covariance = self._slopes_at(variances)
        noise = np.linalg.cholesky(covariance) @ rng.standard_normal((*slopes.shape, 1))
        return variances, slopes + noise[..., 0]

    def _variances(self, chi_squares: FloatArray | list[int]) -> FloatArray:
        return paule_mandel(
            self.effects, self.sampling, np.asarray(chi_squares, float), self.design
        )

    def _slopes_at(self, variances: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the slopes and their covariance, for each value of τ²."""
        block = max(_BLOCK_CELLS // self.effects.size, 1)
        slopes, covariances = [], []
        for first in range(0, variances.size, block):
            total = variances[first : first + block, None] + self.sampling
            slope, covariance = _weighted(self.effects, self.design, 1 / np.maximum(total, 1e-30))
            slopes.append(slope)
            covariances.append(covariance)
        return np.concatenate(slopes), np.concatenate(covariances)


def _weighted(
    effects: FloatArray, design: FloatArray, precision: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the slopes and their covariance, for each row of weights."""
    covariance = np.linalg.inv(np.einsum("rt,ti,tj->rij", precision, design, design))
    return np.einsum("rij,rj->ri", covariance, (precision * effects) @ design), covariance
