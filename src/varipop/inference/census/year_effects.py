"""Good and bad years, each seen with sampling error, which `paule_mandel` takes out."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop.inference.meta_regression import paule_mandel


@dataclass(frozen=True)
class YearEffects:
    """How much each step's growth in reproductive value departed from the mean."""

    steps: IntArray
    parts: FloatArray  # [step, through survivors or through offspring]
    errors: FloatArray  # their covariance, by chance among individuals: [step, part, part]
    weights: FloatArray  # each step's share of the estimated rates

    @property
    def effects(self) -> FloatArray:
        return np.asarray(self.parts.sum(axis=1))

    @property
    def sampling(self) -> FloatArray:
        """The variance that chance among individuals gives each of the `effects`."""
        return np.asarray(np.maximum(self.errors.sum(axis=(1, 2)), 1e-12))

    def variance(self) -> float:
        """Return σe², corrected for sampling error and cut off at zero."""
        if self.steps.size < 2:
            return np.nan
        expected = np.array([self.steps.size - 1.0])
        return float(paule_mandel(self.effects, self.sampling, expected)[0])

    def variance_interval(self) -> tuple[float, float]:
        """Return σe²'s 95% interval. It is NaN if the years are too alike even for no variance."""
        chi_squares = special.chdtri(self.steps.size - 1, [0.025, 0.975])
        low, high = paule_mandel(self.effects, self.sampling, chi_squares)
        return (float(low), float(high)) if high > 0 else (np.nan, np.nan)

    def pattern(self, most: int) -> FloatArray:
        """Return the parts of up to `most` typical years, with mean 0 and a total variance of 1."""
        precision = 1 / (self.variance() + self.sampling)
        centred = self.parts - np.average(self.parts, axis=0, weights=precision)
        parts = centred * np.sqrt(precision)[:, None]
        alike = np.array_split(parts[np.argsort(parts.sum(axis=1))], min(most, len(parts)))
        parts = np.array([group.mean(axis=0) for group in alike])
        parts -= parts.mean(axis=0)
        return ratio(parts, parts.sum(axis=1).std())
