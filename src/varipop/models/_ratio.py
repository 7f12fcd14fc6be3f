"""Division for rates and shares, where nothing out of nothing is none."""

import numpy as np
from numpy.typing import ArrayLike

from varipop.models._checks import FloatArray


def ratio(top: ArrayLike, bottom: ArrayLike) -> FloatArray:
    """Divide, giving 0 where there is nothing to divide by."""
    known = np.asarray(bottom) > 0
    return np.asarray(np.where(known, top, 0) / np.where(known, bottom, 1))
