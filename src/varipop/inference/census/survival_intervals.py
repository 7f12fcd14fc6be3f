"""The interval of each stage's survival, which holds even where none died, or all did."""

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.census.records import CensusRecords
from varipop.inference.intervals import Z_95, wilson
from varipop.inference.meta_regression import paule_mandel


def survival_intervals(
    records: CensusRecords, weights: FloatArray, seed: int, runs: FloatArray | None = None
) -> FloatArray:
    """Return Wilson's interval for each stage, widened by that stage's own variation in time.

    `runs` are draws of the factor by which runs of like years raise the variance of their mean.
    """
    rng, size = np.random.default_rng([seed, 2]), len(records.stages)
    fates, alive = records.fates_by_step()
    shares = ratio(fates * weights, (fates @ weights)[:, None])
    p, z = ratio(alive @ weights, fates @ weights), np.full(size, Z_95)
    n = np.maximum(ratio(1, ratio(shares**2, fates).sum(axis=1)), 1)  # of equal weight, as precise
    for j in np.flatnonzero((p * (1 - p) > 0) & ((fates > 0).sum(axis=1) > 1)):
        seen, binomial = fates[j] > 0, p[j] * (1 - p[j])
        each = fates[j, seen]
        chi_squares = rng.chisquare(each.size - 1, 4_000)
        among_years = paule_mandel(alive[j, seen] / each, binomial / each, chi_squares)
        if runs is not None:
            among_years *= np.resize(runs, among_years.size)
        widening = np.sqrt(1 + among_years * (shares[j] ** 2).sum() * n[j] / binomial)
        z[j] = np.quantile(np.abs(widening * rng.standard_normal(widening.size)), 0.95)
    return wilson(p, z, n)
