"""Intervals that several estimators use."""

from typing import NamedTuple

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray

__all__ = ["Estimated"]

Z_95 = 1.959964  # the SDs of a normal distribution that hold 95% of it


class Estimated(NamedTuple):
    """Estimates with their 95% intervals.

    Attributes
    ----------
    value : ndarray
        The estimates.
    interval : ndarray
        The lower ends and then the upper ends, each shaped like `value`. NaN if there are none.
    """

    value: FloatArray
    interval: FloatArray


def normal_scores(count: int) -> FloatArray:
    """Return evenly spaced quantiles of the standard normal, which stand for a sample of it."""
    return np.asarray(special.ndtri((np.arange(count) + 0.5) / count))


def wilson(share: FloatArray, z: FloatArray, n: FloatArray | int) -> FloatArray:
    """Return Wilson's (1927) interval: every p for which |share − p| ≤ z √(p (1 − p) / n)."""
    w = z**2 / n
    centre, half = share + w / 2, np.sqrt(w * share * (1 - share) + w**2 / 4)
    return np.asarray(np.clip(np.array([centre - half, centre + half]) / (1 + w), 0, 1))


def mixed(intervals: FloatArray, weights: FloatArray) -> tuple[float, float]:
    """Return the 95% interval of a mixture of normals, from the interval of each, [normal, end]."""
    centres, sds = intervals.mean(axis=1), np.ptp(intervals, axis=1) / (2 * Z_95)
    grid = np.sort((centres[:, None] + np.outer(sds, np.linspace(-5, 5, 201))).ravel())
    below = special.ndtr((grid[:, None] - centres) / np.maximum(sds, 1e-300)) @ weights
    low, high = np.interp([0.025, 0.975], below, grid)
    return float(low), float(high)
