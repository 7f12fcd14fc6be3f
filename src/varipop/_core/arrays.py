"""Array types, and arithmetic on arrays that many modules need."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
Mask = NDArray[np.bool_]


def ratio(top: ArrayLike, bottom: ArrayLike) -> FloatArray:
    """Divide, giving 0 where there is nothing to divide by."""
    is_positive = np.asarray(bottom) > 0
    return np.asarray(np.where(is_positive, top, 0) / np.where(is_positive, bottom, 1))


def cell_means(
    values: FloatArray | IntArray, cell: IntArray, frequency: IntArray | None = None
) -> FloatArray:
    """Return the mean of the values in each cell, numbered from 0. Each may stand for several."""
    totals = np.bincount(cell, values if frequency is None else frequency * values)
    return ratio(totals, np.bincount(cell, frequency))


def centred(
    values: FloatArray | IntArray, cell: IntArray, frequency: IntArray | None = None
) -> FloatArray:
    """Subtract each cell's mean, which is what fitting its intercept does."""
    return values - cell_means(values, cell, frequency)[cell]


def standard_error(values: NDArray[Any]) -> Any:
    """Return that of the mean along the first axis. SciPy's takes most of a second to import."""
    return values.std(axis=0, ddof=1) / np.sqrt(len(values))
