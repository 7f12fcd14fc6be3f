"""The forecast that any model must beat: as last seen, give or take the usual change."""

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.inference.backtest.scores import RUNS

_LARGEST_LOGARITHM = 700


def walk(times: FloatArray, values: FloatArray, steps: int) -> FloatArray:
    """Return evenly spaced quantiles of a random walk with no drift, [step, ..., run].

    `values` are [time, ...]. Student's t allows for the error of the walk's variance.
    """
    variance = np.mean(np.diff(values.T) ** 2 / np.diff(times), axis=-1)
    scores = special.stdtrit(times.size - 1, (np.arange(RUNS) + 0.5) / RUNS)
    sds = np.sqrt(np.multiply.outer(np.arange(1, steps + 1), variance))
    return np.asarray(np.expand_dims(values[-1], -1) + sds[..., None] * scores)


def totals(times: FloatArray, counts: FloatArray, steps: int, offset: float) -> FloatArray:
    """The walk is on the scale that is scored, ln(count + `offset`). Whole counts stay whole."""
    logarithms = walk(times, np.log(counts + offset), steps).clip(max=_LARGEST_LOGARITHM)
    numbers = (np.exp(logarithms) - offset).clip(0)
    return np.asarray(numbers if (counts % 1).any() else numbers.round())


def shares(times: FloatArray, numbers: FloatArray, steps: int) -> FloatArray:
    """Return the share in each class, from `numbers` [time, class]."""
    has_somebody = numbers.any(axis=1)
    seen = numbers[has_somebody] / numbers[has_somebody].sum(axis=1, keepdims=True)
    return walk(times[has_somebody], seen, steps).clip(0, 1)
