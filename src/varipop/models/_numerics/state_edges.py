"""The bounds of density states, and integrals over each state, on the scale of ln N."""

import functools

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from varipop._core.arrays import FloatArray


def logs(edges: ArrayLike, states: int | None = None) -> FloatArray:
    """Check the densities that bound the states, and return their logarithms."""
    try:
        bounds = np.array(edges, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise ValueError("edges must be a list of numbers") from None
    if bounds.ndim != 1 or bounds.size < 2 or bounds[0] < 0 or not (bounds[1:] > bounds[:-1]).all():
        raise ValueError(f"edges must be increasing densities from 0 up, not {bounds.tolist()}")
    if states is not None and bounds.size != states + 1:
        raise ValueError(
            f"{states} states need {states + 1} edges, not {bounds.size}; "
            "with open end states they are [0, *breaks, math.inf]"
        )
    with np.errstate(divide="ignore"):
        return np.log(bounds)


def opened(log_edges: FloatArray) -> FloatArray:
    """Extend the two end states without limit."""
    result = log_edges.copy()
    result[..., 0], result[..., -1] = -np.inf, np.inf
    return result


def unoccupied(log_edges: FloatArray) -> int:
    """Return the number of states that lie wholly below a density of 1."""
    return int((log_edges[1:] <= 0).sum())


def quadrature(low: float, high: float, points: int) -> tuple[FloatArray, FloatArray]:
    """Return Gauss-Legendre nodes from `low` to `high`, and weights that sum to 1."""
    nodes, weights = _legendre(points)
    return low + (high - low) * (nodes + 1) / 2, weights / 2


_legendre = functools.cache(special.roots_legendre)
