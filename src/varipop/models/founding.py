"""Who is there at the start, and who is counted."""

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop._core.stage_checks import Count, per_stage, refuse
from varipop.models.life_cycle import LifeCycle

MAX_YEARS = 1_000_000


def weights(cycle: LifeCycle, count: Count) -> FloatArray:
    """Return what an individual in each stage adds to the population's size."""
    if count is None:
        return np.ones(len(cycle.stages))
    if isinstance(count, str) and count == "reproductive_value":
        return cycle.reproductive_value.copy()
    chosen = np.ravel(np.asarray(count)).tolist()
    if chosen and all(isinstance(label, str) for label in chosen):
        for label in chosen:
            if label not in cycle.stages:
                raise ValueError(
                    f"cannot count {label!r}: the stages are {', '.join(cycle.stages)}"
                )
        return np.isin(cycle.stages, chosen).astype(float)
    result = per_stage("count", chosen, cycle.stages)
    if not result.any():
        raise ValueError("count must give some stage a weight above 0")
    return result.copy()


def numbers(cycle: LifeCycle, start: ArrayLike, count: Count, whole: bool) -> FloatArray:
    """Return the number in each stage, spreading a counted total over the stable structure."""
    if np.ndim(start):
        by_stage = per_stage("start", start, cycle.stages)
        if whole:
            faulty = by_stage != np.rint(by_stage)
            refuse(
                cycle.stages, faulty, lambda j: f"starts with {by_stage[j]:g}, not a whole number"
            )
        return by_stage.copy()
    total = checks.positive("start", np.asarray(start).item())
    weight, u = weights(cycle, count), cycle.stable_structure
    if weight @ u == 0:
        raise ValueError("the counted stages are empty at the stable structure: start by stage")
    expected = total * u / (weight @ u)
    if not whole:
        return np.asarray(expected)
    # Rounding running totals puts individuals at evenly spaced quantiles, and keeps the sum.
    for group in (weight > 0, weight == 0):
        expected[group] = np.diff(np.floor(np.cumsum(expected[group]) + 0.5), prepend=0)
    return np.asarray(expected)
