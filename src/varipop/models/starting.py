"""The checks that the matrix toolbox shares: of a life cycle, and of where individuals start."""

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray
from varipop._core.stage_checks import per_stage
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle

Start = str | ArrayLike  # the label of a stage, or a number for each


def require_life_cycle(cycle: object, name: str = "cycle") -> None:
    if not isinstance(cycle, LifeCycle):
        raise ValueError(
            f"{name} must be a LifeCycle, not {type(cycle).__name__} "
            "(pass an IPM's life_cycle, or an environment's mean)"
        )


def numbers(cycle: LifeCycle, start: Start) -> FloatArray:
    """Return the number in each stage. A label stands for one individual."""
    require_life_cycle(cycle)
    stages = cycle.stages
    if isinstance(start, str) and start in stages:
        return np.array([stage == start for stage in stages], float)
    # A bare number could be a position from 0, one from 1, or a total.
    if np.ndim(start) == 0:
        raise ValueError(
            f"start must be a number for each stage, or a label such as {stages[0]!r}, "
            f"not {start!r}"
        )
    by_stage = per_stage("start", start, stages)
    if not by_stage.any():
        raise ValueError("start must put somebody in some stage")
    return by_stage.copy()


def shares(cycle: LifeCycle, start: Start | None) -> FloatArray:
    """Return a cohort's share in each stage. By default it is a settled population's newborns."""
    require_life_cycle(cycle)
    cohort = _newborns(cycle) if start is None else numbers(cycle, start)
    return np.asarray(cohort / cohort.sum())


def _newborns(cycle: LifeCycle) -> FloatArray:
    places = cycle.rates.placement[:, cycle.rates.fecundity > 0]
    if places.size and np.ptp(places, axis=1).max() < 1e-12:
        return places[:, 0]
    # The sensitivities give u without the warning that a periodic life cycle never settles.
    if places.size and (born := cycle.fertility @ cycle.sensitivity.sum(axis=0)).any():
        return np.asarray(born)
    raise UndeterminedError("a settled population has no newborns, so a cohort needs a start")
