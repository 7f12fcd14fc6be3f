"""Argument checks whose errors name the argument."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` if it is a finite number from `low` to `high`."""
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    _within(name, float(value), low, high)
    return float(value)


def positive(name: str, value: object) -> float:
    """Return `value` if it is a finite number above zero."""
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be above 0, not {result:g}")
    return result


def whole(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """Return `value` if it is a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    _within(name, int(value), low, high)
    return int(value)


def vector(name: str, values: ArrayLike) -> FloatArray:
    """Return `values` as a one-dimensional array of finite numbers."""
    try:
        result = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of numbers") from None
    if result.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {result.shape}")
    if not np.isfinite(result).all():
        raise ValueError(f"{name} must be finite, not {result[~np.isfinite(result)][0]}")
    return result


def _within(name: str, value: float, low: float, high: float) -> None:
    if value < low:
        raise ValueError(f"{name} must be at least {low:,}, not {value:,}")
    if value > high:
        raise ValueError(f"{name} must be at most {high:,}, not {value:,}")
