"""Share a difference among its causes, by following the way from one model to the other."""

from collections.abc import Callable
from functools import cache

import numpy as np

from varipop._core.arrays import FloatArray

_TOLERANCE = 1e-5  # as a share of the contributions' sizes
_SHORTEST = 2**-10


def path_integral(
    value: Callable[[float], float], slopes: Callable[[float], FloatArray], *, exact: bool
) -> tuple[float, FloatArray, float]:
    """Return value(1) − value(0), the integrals of `slopes`, and what they leave of it.

    The slopes sum to the derivative of the value. So the error on each stretch is known, and no
    steep rise can hide between the points. Without `exact`, the one point is halfway.
    """
    value = cache(value)
    nodes, weights = np.polynomial.legendre.leggauss(4 if exact else 1)

    def stretch(low: float, high: float, size: float) -> FloatArray:
        half = (high - low) / 2
        parts = half * np.tensordot(weights, [slopes(low + half * (1 + x)) for x in nodes], 1)
        size = max(size, float(np.abs(parts).sum()))
        error = abs(value(high) - value(low) - parts.sum())
        if not exact or error <= _TOLERANCE * size + 1e-13 * abs(value(high)) or half < _SHORTEST:
            return np.asarray(parts)
        return stretch(low, low + half, size) + stretch(low + half, high, size)

    total = value(1.0) - value(0.0)
    contributions = stretch(0.0, 1.0, abs(total))
    return total, contributions, total - float(contributions.sum())
