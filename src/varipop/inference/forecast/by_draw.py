"""A mean over the runs of each draw, and what the draws together say of it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.inference.intervals import Z_95


@dataclass(frozen=True)
class ByDraw:
    """`means` is [draw, ...], with the draws in order of growth. Each had so many `runs`.

    They were spaced evenly among a `pool` of draws. If that is 1, all had the same rates.
    """

    means: FloatArray
    runs: FloatArray
    pool: int

    def __sub__(self, other: "ByDraw") -> "ByDraw":
        """Pair two simulations that had the same draws and seed."""
        return replace(self, means=self.means - other.means)

    @property
    def mean(self) -> FloatArray:
        return np.asarray(np.average(self.means, axis=0, weights=self.runs))

    @property
    def se(self) -> FloatArray:
        """The simulation's error in `mean`: from the runs, and from having only so many draws.

        Neighbouring draws are much alike, so their differences give the first part.
        """
        of_runs = (np.diff(self.means, axis=0) ** 2).mean(axis=0) / (2 * len(self.means))
        of_pool = self.means.var(axis=0) / self.pool if self.pool > 1 else 0
        return np.asarray(np.sqrt(of_runs + of_pool))

    def chance_interval(self) -> FloatArray:
        """Return the ends between which a chance lies in 95% of the draws. NaN if they are exact.

        A draw has few runs, so its share of them is a rough guide to its own chance p. Quantiles
        of those shares would be too far apart. But the shares give the means of p and p (1 − p)
        without bias, and those two fix a normal distribution of probit p.
        """
        if self.pool == 1:
            return np.full((2, *self.mean.shape), np.nan)
        pairs = self.runs * (self.runs - 1)
        discordant = np.tensordot(self.runs**2, self.means * (1 - self.means), 1) / pairs.sum()
        score = special.ndtri(self.mean.clip(1e-300, 1 - 1e-16))
        # If probit p has the SD s, then p (1 − p) has the mean 2 T(score, 1 / √(1 + 2 s²)).
        low, high = np.zeros_like(score), np.ones_like(score)
        for _ in range(30):
            middle = (low + high) / 2
            too_wide = 2 * special.owens_t(score, middle) < discordant
            low, high = np.where(too_wide, middle, low), np.where(too_wide, high, middle)
        variance = (1 / high**2 - 1) / 2
        centre, reach = score * np.sqrt(1 + variance), Z_95 * np.sqrt(variance)
        ends = special.ndtr([centre - reach, centre + reach])
        return np.where((self.mean == 0) | (self.mean == 1), self.mean, ends)
