"""Simulate a structured population by the numbers in its stages, in any environment."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray
from varipop._core.jit import in_threads
from varipop._core.stage_checks import Count
from varipop.models import founding
from varipop.models._kernels import count_loop, flows, projection_loop, run_plan
from varipop.models._kernels.run_plan import Runs
from varipop.models.crowding import DensityDependent, ever_wider
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle

__all__ = ["Runs", "founders", "simulate"]


def simulate(
    model: LifeCycle | Environment | DensityDependent,
    start: ArrayLike,
    *,
    years: int,
    runs: int,
    seed: int,
    count: Count = None,
    threshold: float = 1.0,
    stop_above: float | None = None,
    demographic_noise: bool = True,
    rounded: bool = False,
    record: ArrayLike | None = None,
    first_run: int = 0,
    capacity: float | None = None,
) -> Runs:
    """Simulate populations by the numbers in their stages.

    Survival, movement and births are exact binomial and Poisson draws, whose cost levels off as
    a population grows. The results do not depend on the number of threads.

    Parameters
    ----------
    model : LifeCycle, Environment or DensityDependent
        One life cycle, one for each kind of year, or rates that depend on the population's size.
    start : float or array_like
        A number for each stage, or a counted total to spread over the stable structure.
    years : int
        The last year.
    runs : int
        The number of populations.
    seed : int
        The seed of the random numbers.
    count : {None, "reproductive_value"} or array_like
        What makes up the size: everyone, total reproductive value, the labels of some stages, or a
        weight for each stage.
    threshold : float
        A run is extinct the first time that its size is below this, year 0 included.
    stop_above : float, optional
        A run stops, and counts as safe, once its size is above this.
    demographic_noise : bool
        If False, numbers are multiplied by each year's matrix, and may be fractions.
    rounded : bool
        Without noise, round each stage before counting it, as popbio does.
    record : array_like of int, optional
        The years whose sizes are kept, up to 10⁸ sizes in all. By default, the last.
    first_run : int
        The number of the first run. Run `i` depends on `seed` and `first_run + i` alone, so work
        can be split.
    capacity : float, optional
        The most that the habitat holds. After each step, those counted beyond it are removed,
        from every stage in proportion. Unlike `stop_above`, it does not end a run.

    Returns
    -------
    Runs
        What happened in each run.

    Examples
    --------
    >>> bird = vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]], "first-row")
    >>> runs = simulate(bird, 20, years=50, runs=10_000, seed=1)
    >>> float(runs.extinction_curve[-1].round(1))
    0.5
    """
    environment = model.sparse if isinstance(model, DensityDependent) else Environment.of(model)
    plan, book, result = run_plan.prepare(
        years, runs, seed, first_run, threshold, stop_above, record, capacity
    )
    numbers = founding.numbers(environment.mean, start, count, whole=demographic_noise)
    weights = founding.weights(environment.mean, count)

    def completed(cycles: Sequence[LifeCycle], levels: FloatArray, crowding: FloatArray) -> bool:
        kinds = run_plan.years_of(environment, levels, crowding)
        if demographic_noise:
            listed = flows.of(cycles, crowded=levels.size > 1)
            work = partial(count_loop.follow, plan, book, kinds, numbers, weights, listed)
        else:
            matrices = np.ascontiguousarray([cycle.matrix.T for cycle in cycles])
            work = partial(
                projection_loop.follow, plan, book, kinds, numbers, weights, matrices, bool(rounded)
            )
        return all(in_threads(work, int(runs)))

    if isinstance(model, DensityDependent):
        at = cache(model.at)
        for levels in ever_wider(float(model.weights @ numbers)):
            if completed([c for size in levels for c in at(size).cycles], levels, model.weights):
                break
    else:
        completed(environment.cycles, np.zeros(1), weights)
    return run_plan.finish(result)


def founders(
    model: LifeCycle | Environment, total: ArrayLike, *, count: Count = None
) -> FloatArray:
    """Find the whole numbers by stage with which `simulate` starts.

    Parameters
    ----------
    model : LifeCycle or Environment
        One life cycle, or one for each kind of year.
    total : float
        The counted total.
    count : {None, "reproductive_value"} or array_like
        What makes up the size: everyone, total reproductive value, the labels of some stages, or a
        weight for each stage.

    Returns
    -------
    ndarray
        The number in each stage.
    """
    return founding.numbers(Environment.of(model).mean, total, count, whole=True)
