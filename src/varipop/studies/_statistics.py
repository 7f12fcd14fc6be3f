"""Small estimators that several studies use."""

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, ratio


def cell_means(values: FloatArray | IntArray, cell: IntArray) -> FloatArray:
    return ratio(np.bincount(cell, values), np.bincount(cell))


def centred(values: FloatArray | IntArray, cell: IntArray) -> FloatArray:
    """Subtract each cell's mean, which is what fitting its intercept does."""
    return values - cell_means(values, cell)[cell]


def wilson(share: FloatArray, z: FloatArray, n: FloatArray | int) -> FloatArray:
    """Return Wilson's interval, as (low, high), reaching `z` standard errors each way."""
    w = z**2 / n
    centre, half = share + w / 2, np.sqrt(w * share * (1 - share) + w**2 / 4)
    return np.asarray(np.clip(np.array([centre - half, centre + half]) / (1 + w), 0, 1))
