"""The error of a sum of scores, when the forecasts behind them share years.

Two forecasts covary if they span the same steps, and if they start or end at the same census. A
study has too few years to estimate each covariance. So their pattern is taken from the design, and
only the mix of those sources from the scores: by restricted likelihood, averaged over a grid.
All sites count as sharing every year, so only more years add degrees of freedom.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray

# The variances of a step and of a census, as multiples of what is a forecast's alone.
_OF_A_STEP = (0.0, 0.3, 1.0, 3.0, 10.0)
_OF_A_CENSUS = (0.0, 0.5, 1.5, 5.0)


class SharedYears:
    """A window is all the forecasts from a `first` census to a `last`, at so many `sites`."""

    def __init__(self, first: IntArray, last: IntArray, sites: IntArray) -> None:
        steps = (np.minimum.outer(last, last) - np.maximum.outer(first, first)).clip(0)
        censuses = np.equal.outer(first, first).astype(int) + np.equal.outer(last, last)
        unshared = np.eye(first.size)
        self._years = np.unique(last).size
        self._patterns = [
            _Pattern.of(
                (of_a_step * steps + of_a_census * censuses + unshared) * np.outer(sites, sites)
            )
            for of_a_step, of_a_census in product(_OF_A_STEP, _OF_A_CENSUS)
            if self._years > 1
        ]

    def error(self, residuals: FloatArray) -> tuple[float, float]:
        """Return the standard error of the windows' sum, and its degrees of freedom."""
        if not self._patterns or not np.isfinite(residuals).all():
            return np.nan, np.nan
        if not residuals.any():
            return 0.0, self._years - 1.0
        weights = special.softmax([pattern.log_likelihood(residuals) for pattern in self._patterns])
        variance = weights @ [pattern.variance_of_sum(residuals) for pattern in self._patterns]
        degrees_of_freedom = weights @ [pattern.degrees_of_freedom for pattern in self._patterns]
        return float(np.sqrt(variance)), float(min(degrees_of_freedom, self._years - 1))


@dataclass(frozen=True, kw_only=True)
class _Pattern:
    """One covariance, up to a factor. Each window's mean is taken to be in proportion to its SD."""

    precision: FloatArray  # once that mean is fitted
    log_determinant: float
    multipliers: FloatArray  # from the squared residuals to the variance of the sum
    degrees_of_freedom: float  # of that variance, by Satterthwaite's approximation

    @staticmethod
    def of(covariance: FloatArray) -> "_Pattern":
        sds = np.sqrt(covariance.diagonal())
        inverse = np.linalg.inv(covariance)
        information = sds @ inverse @ sds
        centring = np.eye(sds.size) - sds[:, None] / sds.sum()
        scatter = centring @ covariance @ centring.T / np.outer(sds, sds)
        return _Pattern(
            precision=inverse - np.outer(inverse @ sds, inverse @ sds) / information,
            log_determinant=np.linalg.slogdet(covariance)[1] + np.log(information),
            multipliers=covariance.sum() / scatter.trace() / sds**2,
            degrees_of_freedom=scatter.trace() ** 2 / (scatter**2).sum(),
        )

    def log_likelihood(self, residuals: FloatArray) -> float:
        squares = max(float(residuals @ self.precision @ residuals), 1e-300)
        return float(-(self.log_determinant + (residuals.size - 1) * np.log(squares)) / 2)

    def variance_of_sum(self, residuals: FloatArray) -> float:
        return float(self.multipliers @ residuals**2)
