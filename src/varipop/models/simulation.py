"""Simulate a structured population by the numbers in its stages, in any environment."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.jit import in_threads
from varipop._core.stage_checks import Count
from varipop.models import founding
from varipop.models._kernels import run_plan, stage_loops
from varipop.models._kernels.run_plan import Runs
from varipop.models._numerics import offspring_law
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle

__all__ = ["Runs", "founders", "simulate"]


def simulate(
    model: LifeCycle | Environment,
    start: ArrayLike,
    *,
    years: int,
    runs: int,
    seed: int,
    count: Count = None,
    threshold: float = 1.0,
    ceiling: float | None = None,
    demographic_noise: bool = True,
    rounded: bool = False,
    record: ArrayLike | None = None,
    first_run: int = 0,
) -> Runs:
    """Follow `runs` populations until they fall below `threshold` or rise above `ceiling`.

    `start` is a number for each stage, or a counted total to spread over the stable structure.
    `count` says what makes up the size: everyone, "reproductive_value", the labels of some stages,
    or a weight for each. Without `demographic_noise` numbers are fractional, and `rounded` rounds
    each stage before it is counted. Sizes are kept for the years in `record`, by default the last.

    Run `i` depends on `seed` and `first_run + i` alone, whatever the number of threads.
    """
    environment = Environment.of(model)
    plan, book, result = run_plan.prepare(years, runs, seed, first_run, threshold, ceiling, record)
    shared = (
        plan,
        book,
        run_plan.edges(environment.probabilities),
        founding.numbers(environment.mean, start, count, whole=demographic_noise),
        founding.weights(environment.mean, count),
    )
    loop: Any
    tables: tuple[object, ...]
    if demographic_noise:
        loop, tables = stage_loops.run_counts, _tables(environment)
    else:
        matrices = np.ascontiguousarray([cycle.matrix.T for cycle in environment.cycles])
        loop, tables = stage_loops.run_projections, (matrices, bool(rounded))
    in_threads(lambda first, stop: loop(*shared, *tables, first, stop), int(runs))
    return run_plan.finish(result)


def founders(
    model: LifeCycle | Environment, total: ArrayLike, *, count: Count = None
) -> FloatArray:
    """Return the whole numbers by stage with which `simulate` starts, given a counted total."""
    return founding.numbers(Environment.of(model).mean, total, count, whole=True)


def _tables(environment: Environment) -> tuple[FloatArray, FloatArray, IntArray]:
    cycles = environment.cycles
    laws = np.array([np.column_stack(offspring_law.law(cycle)) for cycle in cycles])
    chances = np.array([np.stack([c.rates.moves.T, c.rates.placement.T], axis=1) for c in cycles])
    possible = chances > 0
    last = len(environment.stages) - 1 - possible[..., ::-1].argmax(axis=-1)
    spans = np.stack([possible.argmax(axis=-1), last], axis=-1)
    tails = np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1]
    return np.ascontiguousarray(laws), np.ascontiguousarray(tails), np.ascontiguousarray(spans)
