"""Standard errors for transitions that share a cluster of sites, or a year.

An estimate is linearised: it moves by `gradient @ features` for each transition. The variance is
that of the clusters' totals, plus whatever the years' totals vary beyond chance:

    V = V(clusters) + max(V(years) − V(cluster-years), 0)

This is two-way clustering (Cameron, Gelbach and Miller 2011), with Satterthwaite's degrees of
freedom. Where years clearly differ, their own few degrees of freedom are used: an excess that came
out small by chance would otherwise also seem well known. With few clusters, V is never below what
independent transitions would give. The default model also has the prior of `shared_years`, and
takes whichever interval is wider.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop.inference.survey.shared_years import SharedYears

MIN_STEPS = 4  # with fewer, the variance among years is too uncertain to use
MIN_CLUSTERS = 20


@dataclass(frozen=True)
class StandardErrors:
    se: FloatArray
    t_critical: FloatArray  # the standard errors that a 95% interval reaches

    def around(self, estimate: FloatArray) -> FloatArray:
        """Return the 95% interval, as (low, high)."""
        return estimate + np.outer([-1, 1], self.t_critical * self.se)

    def around_shares(self, shares: FloatArray) -> FloatArray:
        """Return an interval on the logit scale, which stays between 0 and 1."""
        inner = shares.clip(1e-12, 1 - 1e-12)
        ends = StandardErrors(self.se / (inner * (1 - inner)), self.t_critical).around(
            special.logit(inner)
        )
        return np.where(inner == shares, special.expit(ends), shares)


class ClusterCovariance:
    """How `features`, one row per transition, vary among clusters and among years."""

    def __init__(
        self, features: Any, cluster: IntArray, step: IntArray, years: SharedYears | None = None
    ) -> None:
        self._shared = years
        self._response = features.T @ years.surprises if years else np.zeros(0)
        if np.ptp(cluster) == 0:
            cluster = np.arange(cluster.size)
        self.clusters, shares = _products(features, cluster)
        self.cluster_df = max(1.0, 1 / float(shares @ shares) - 1)  # fewer if sizes are unequal
        self.years, shares = _products(features, step)
        self.year_df, self._by_year = shares.size - 1, _totals(features, step)[0]
        self.chance, _ = _products(features, cluster * (step.max() + 1) + step)
        self._least = np.zeros_like(self.chance)
        if self.cluster_df + 1 < MIN_CLUSTERS:
            self._least, _ = _products(features, np.arange(step.size))

    def errors(self, gradient: FloatArray) -> StandardErrors:
        """Return the errors of the estimates in the rows of `gradient`."""
        clusters, years, chance, least = (
            ((gradient @ products) * gradient).sum(axis=-1).clip(0)
            for products in (self.clusters, self.years, self.chance, self._least)
        )
        excess = (years - chance).clip(0) if self.year_df + 1 >= MIN_STEPS else np.zeros_like(years)
        total = np.maximum(clusters + excess, least)
        part = excess / np.where(total > 0, total, 1)
        df = 1 / ((1 - part) ** 2 / self.cluster_df + part**2 / max(1, self.year_df))
        inflation = ratio(years, chance).max(initial=0)
        if (
            excess.any()
            and years.size * special.chdtrc(self.year_df, self.year_df * inflation) < 0.05
        ):
            # Fewer still if a few years give most of the variance.
            squares = (self._by_year @ gradient.T) ** 2
            level = squares.mean(axis=0) ** 2
            even = ratio(2 * level * len(squares), squares.var(axis=0, ddof=1) + 1e-12 * level)
            df = np.minimum(df, even.clip(MIN_STEPS - 1, self.year_df))
        se, t_critical = np.sqrt(total), special.stdtrit(df, 0.975)
        if self._shared:
            of_sites = np.sqrt(np.maximum(clusters, least))
            reach = self._shared.reach(of_sites, gradient @ self._response)
            t_critical = np.maximum(t_critical, ratio(reach, se))
        return StandardErrors(se, t_critical)


def indicators(codes: IntArray, size: int) -> Any:
    """Return a sparse matrix with one row per code, and a 1 in that code's column."""
    rows = np.arange(codes.size + 1)
    return sparse.csr_array((np.ones(codes.size), codes, rows), shape=(codes.size, size))


def _totals(features: Any, units: IntArray) -> tuple[Any, FloatArray]:
    """Return the units' totals, and each unit's share of the rows."""
    _, unit, sizes = np.unique(units, return_inverse=True, return_counts=True)
    shares = sizes / units.size
    # A unit pulls the estimate towards itself, which shrinks its own residual.
    weights = 1 / np.sqrt(np.where(shares < 1, 1 - shares, 1))
    return sparse.csc_array((weights[unit], unit, np.arange(unit.size + 1))) @ features, shares


def _products(features: Any, units: IntArray) -> tuple[FloatArray, FloatArray]:
    totals, shares = _totals(features, units)
    products = totals.T @ totals
    return products.toarray() if sparse.issparse(products) else products, shares
