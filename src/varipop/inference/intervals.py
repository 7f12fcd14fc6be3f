"""Intervals that several estimators use."""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray

__all__ = ["Estimated"]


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


def wilson(share: FloatArray, z: FloatArray, n: FloatArray | int) -> FloatArray:
    """Return Wilson's (1927) interval: every p for which |share − p| ≤ z √(p (1 − p) / n)."""
    w = z**2 / n
    centre, half = share + w / 2, np.sqrt(w * share * (1 - share) + w**2 / 4)
    return np.asarray(np.clip(np.array([centre - half, centre + half]) / (1 + w), 0, 1))
