"""What a fitted census offers, whether its states are stages or sizes."""

from typing import Protocol

import numpy as np
from scipy import sparse

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop.models.life_cycle import LifeCycle, Rates
from varipop.studies._statistics import centred

MOST_GROUPS = 500


class Fit(Protocol):
    cycle: LifeCycle
    states: FloatArray  # of the life cycle's stages, on the scale of the records
    edges: FloatArray  # between the classes within which contributions are compared
    per_claim: float  # recruits for each unit of output; 1 if the output is offspring

    def draw_recruits(self, rng: np.random.Generator, replicates: int) -> FloatArray:
        """Draw what the recruits might have been, with a row for each replicate."""

    def rates(self, weights: FloatArray, recruits: FloatArray) -> Rates:
        """Refit with a weight for each group of individuals, [replicate, group]."""


def grouping(who: IntArray, seed: int) -> sparse.csr_array:
    """Return the matrix [group, record] that adds up the records of whole individuals.

    Merging individuals into random groups leaves the variance of every sum as it was, and makes
    the cost of a bootstrap independent of their number.
    """
    individual = np.unique(who, return_inverse=True)[1]
    group = np.random.default_rng([seed, 0]).permutation(individual.max() + 1) % MOST_GROUPS
    return sparse.csr_array((np.ones(who.size), (group[individual], np.arange(who.size))))


def within_years(
    x: FloatArray, y: FloatArray, kind: IntArray, step: IntArray, kinds: int
) -> FloatArray:
    """Return each class's covariance of `x` and `y` among individuals of the same year.

    NaN is left out. A class with hardly two individuals in a year has its years pooled.
    """
    known = ~np.isnan(x + y)
    x, y, kind, step = x[known], y[known], kind[known], step[known]
    sums, freedom = [], []
    for cell in (step * kinds + kind, kind):
        sums.append(np.bincount(kind, centred(x, cell) * y, kinds))
        freedom.append(np.bincount(kind, 1 - 1 / np.bincount(cell)[cell], kinds))
    yearly, pooled = map(ratio, sums, freedom)
    return np.where(freedom[0] >= freedom[1] / 4, yearly, pooled)
