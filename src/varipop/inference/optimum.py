"""Maximise a log likelihood, and refuse to return anything but a maximum."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize

from varipop._core.arrays import FloatArray
from varipop.models.errors import UndeterminedError

# From rows of parameters to each row's log likelihood and its gradient.
Objective = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
_NUDGE = 1e-6
_MOST_STEPS = 200
_GAIN = 1e-4  # in log likelihood, that one more step may promise


class Optimum(NamedTuple):
    parameters: FloatArray
    value: float
    information: FloatArray  # minus the Hessian


def information(objective: Objective, at: FloatArray, batch: int = 16) -> FloatArray:
    """Return minus the Hessian, from small changes in the gradient."""
    points = np.vstack([at, at + _NUDGE * np.eye(at.size)])
    parts = [objective(points[i : i + batch])[1] for i in range(0, len(points), batch)]
    gradients = np.concatenate(parts)
    slopes = (gradients[0] - gradients[1:]) / _NUDGE
    return np.asarray((slopes + slopes.T) / 2)


def maximise(objective: Objective, start: FloatArray, tolerance: float = 1e-5) -> Optimum:
    """Climb by Newton's method in a trust region, until the gradient is within `tolerance`."""

    def downhill(x: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = objective(x[None])
        return -float(value[0]), -gradient[0]

    @lru_cache(1)
    def curvature(x: bytes) -> FloatArray:
        return information(objective, np.frombuffer(x))

    best = optimize.minimize(
        downhill,
        start,
        jac=True,
        # A little more curvature keeps it from wandering along what the data leave open.
        hess=lambda x: curvature(x.tobytes()) + tolerance * np.eye(x.size),
        method="trust-exact",
        options={"gtol": tolerance, "maxiter": _MOST_STEPS},
    )
    at_best = curvature(best.x.tobytes())
    values, vectors = np.linalg.eigh(at_best)
    gain = ((best.jac @ vectors) ** 2 / np.maximum(values, 1e-3)).sum() / 2
    if not (gain < _GAIN and values[0] > -1e-3 - 1e-6 * values[-1]):
        raise UndeterminedError("the search for the best fit did not converge")
    return Optimum(best.x, -float(best.fun), at_best)
