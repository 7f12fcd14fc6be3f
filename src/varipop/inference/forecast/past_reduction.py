"""How far numbers have fallen over a past window, allowing for the error of each count."""

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.inference.forecast.subject import Past
from varipop.inference.intervals import normal_scores

_MOST_TIMES = 300
_LEAST_VARIANCE = 1e-10
_PER_DRAW = 100  # evenly spaced quantiles


def reductions(past: Past, window: int) -> FloatArray:
    """Return a sample of the share that was lost over the last `window` steps.

    The logarithm of numbers is a random walk with drift, seen with error. Its change is found by
    universal kriging, which is the Kalman smoother. With exact counts at both ends, it is as seen.
    """
    kept = np.unique(np.linspace(0, past.times.size - 1, _MOST_TIMES).round().astype(int))
    times = past.times[kept] - past.times[0]
    ends = np.array([max(times[-1] - window, 0), times[-1]])
    contrast = np.array([-1.0, 1.0])
    trend = np.column_stack([np.ones_like(times), times])
    scores = normal_scores(_PER_DRAW)
    changes = []
    for step_variance, error_variance in zip(past.step_variance, past.error_variance, strict=True):
        # All variances are in units of the walk's in one step.
        unit = max(step_variance, _LEAST_VARIANCE)
        among = np.minimum.outer(times, times) + np.diag(error_variance[kept] / unit)
        system = np.block([[among, trend], [trend.T, np.zeros((2, 2))]])
        with_change = np.append(np.minimum.outer(times, ends) @ contrast, [0, contrast @ ends])
        weights = np.linalg.solve(system, with_change)
        mean = weights[: times.size] @ np.log(past.sizes[kept])
        variance = unit * (contrast @ ends - weights @ with_change)
        changes.append(mean + np.sqrt(max(variance, 0)) * scores)
    return np.asarray(-np.expm1(np.ravel(changes)))
