"""A matrix model of a cohort, counted from moves between classes (Pfister and Stevens 2003)."""

import numpy as np

from varipop._core.arrays import FloatArray, IntArray


def classify(
    size: FloatArray, growth: FloatArray | float, size_breaks: FloatArray, growth_breaks: FloatArray
) -> IntArray:
    """Number the classes of size, each divided by previous growth. A break is in the one below."""
    within = growth_breaks.searchsorted(growth)
    return np.asarray(size_breaks.searchsorted(size) * (growth_breaks.size + 1) + within)


def project(
    before: IntArray,
    after: IntArray,
    survival: FloatArray,
    founders: IntArray,
    steps: int,
    weights: FloatArray | None = None,
) -> FloatArray:
    """Return the share of the founders that is alive in each class, [step from 0, class].

    The entry from class j to class i is survival[j] times the share of j's survivors that went to
    i. `before` and `after` are the classes of each survivor, which may have `weights`.
    """
    n = survival.size
    moves = np.bincount(after * n + before, weights, n * n).reshape(n, n)
    moves += np.diag(moves.sum(axis=0) == 0)  # a class that was never sampled keeps its members
    matrix = moves / moves.sum(axis=0) * np.clip(survival, 0, 1)
    shares = [np.bincount(founders, minlength=n) / founders.size]
    for _ in range(steps):
        shares.append(matrix @ shares[-1])
    return np.array(shares)
