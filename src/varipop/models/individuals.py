"""Simulate an integral projection model one individual at a time, with continuous states.

States never fall on the model's mesh, so this checks the mesh as well as the diffusion. The cost
grows with the population: for a large one, pass the model's life cycle to `simulation.simulate`.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop._core.jit import in_threads
from varipop._core.stage_checks import moments, offspring_variance
from varipop.models._kernels import run_plan
from varipop.models._kernels.individual_loop import (
    NO_ROOM,
    NODES,
    PADDING,
    PAST_LEVELS,
    SCORES,
    TOP,
    WIDEST_SCORE,
    Places,
    Tables,
    run_individuals,
)
from varipop.models._kernels.run_plan import Runs
from varipop.models._numerics import offspring_law
from varipop.models.crowding import DensityDependent, ever_wider
from varipop.models.environment import Environment
from varipop.models.ipm import IPM, NextState
from varipop.models.life_cycle import LifeCycle

__all__ = ["simulate_individuals"]

_MAX_INDIVIDUALS = 2_000_000


def simulate_individuals(
    model: IPM | Sequence[IPM] | DensityDependent,
    start: ArrayLike,
    *,
    years: int,
    runs: int,
    seed: int,
    probabilities: ArrayLike | None = None,
    count: Literal["reproductive_value"] | None = None,
    threshold: float = 1.0,
    stop_above: float | None = None,
    record: ArrayLike | None = None,
    first_run: int = 0,
    autocorrelation: float = 0.0,
    capacity: float | None = None,
) -> Runs:
    """Simulate an integral projection model one individual at a time.

    The cost grows with the population, and more than two million individuals are refused.

    Parameters
    ----------
    model : IPM, sequence of IPM, or DensityDependent
        One model, several of which one is drawn each year, or either as a function of density.
    start : int or array_like
        The founders' states, or their number, to be spread over the stable structure.
    years : int
        The last year.
    runs : int
        The number of populations.
    seed : int
        The seed of the random numbers.
    probabilities : array_like, optional
        The chance of each model. By default they are equally likely.
    count : {None, "reproductive_value"}
        Whether the size of a population is its head count or its total reproductive value.
    threshold : float
        A run is extinct the first time that its size is below this, year 0 included.
    stop_above : float, optional
        A run stops, and counts as safe, once its size is above this.
    record : array_like of int, optional
        The years whose sizes are kept, up to 10⁸ sizes in all. By default, the last.
    first_run : int
        The number of the first run. Run `i` depends on `seed` and `first_run + i` alone, so work
        can be split.
    autocorrelation : float
        Of the years, as for `Environment`.
    capacity : float, optional
        The most that the habitat holds. After each step, those beyond it are removed at
        random. Unlike `stop_above`, it does not end a run.

    Returns
    -------
    Runs
        What happened in each run.
    """
    models = _ipms(model.model(0.0) if isinstance(model, DensityDependent) else model)
    if count not in (None, "reproductive_value"):
        raise ValueError(f"count must be None or 'reproductive_value', not {count!r}")
    plan, book, result = run_plan.prepare(
        years, runs, seed, first_run, threshold, stop_above, record, capacity
    )
    cycles = [one.life_cycle for one in models]
    environment = Environment(cycles, probabilities, autocorrelation=autocorrelation)
    ipm, mean = models[0], environment.mean
    grid, states = np.linspace(*ipm.bounds, NODES), _founding_states(ipm, mean, start)
    weights = np.interp(grid, ipm.states, mean.reproductive_value) if count else np.empty(0)

    def completed(used: list[IPM], levels: FloatArray, crowding: FloatArray) -> bool:
        kinds = run_plan.years_of(environment, levels, crowding)
        founders, tables = np.minimum(_positions(ipm, states), TOP), _tables(_ipms(used), grid)

        def work(first: int, stop: int) -> int:
            now, origins = np.empty(_MAX_INDIVIDUALS), np.empty((2, _MAX_INDIVIDUALS + 1))
            scores = np.empty(_MAX_INDIVIDUALS + PADDING, np.float32)
            places = Places(np.empty(now.size, np.int32), np.empty_like(now), np.empty_like(now))
            return run_individuals(
                plan,
                book,
                kinds,
                founders,
                weights,
                tables,
                now,
                origins,
                scores,
                places,
                first,
                stop,
            )

        ends = in_threads(work, int(runs))
        if NO_ROOM in ends:
            raise ValueError(
                f"a population grew past {_MAX_INDIVIDUALS:,} individuals: set a lower stop_above, "
                "or pass the model's life_cycle to simulate, which takes any size"
            )
        return PAST_LEVELS not in ends

    if isinstance(model, DensityDependent):
        crowding = np.interp(grid, ipm.states, model.weights)
        for levels in ever_wider(np.interp(states, grid, crowding).sum()):
            if completed([one for n in levels for one in _ipms(model.model(n))], levels, crowding):
                break
    else:
        completed(models, np.zeros(1), weights)
    return run_plan.finish(result)


def _ipms(model: object) -> list[IPM]:
    models: list[Any] = list(model) if isinstance(model, Sequence) else [model]
    if not models or not all(isinstance(one, IPM) for one in models):
        raise ValueError("model must be an IPM, or a list of them")
    if len({(*one.bounds, one.points, one.mesh, one.eviction) for one in models}) > 1:
        raise ValueError("the models must share their bounds, points, mesh and eviction")
    return models


def _tables(models: list[IPM], grid: FloatArray) -> Tables:
    # Years often share their growth or their recruits, and then they share the table.
    used = [function for one in models for function in (one.growth, one.recruits)]
    distinct = {id(function): function for function in used}
    positions = np.array([_next_positions(models[0], one, grid) for one in distinct.values()])
    table_of = np.array([list(distinct).index(id(function)) for function in used]).reshape(-1, 2)
    labels = tuple(f"state {state:g}" for state in grid)
    laws = np.array([_law(one, grid, labels) for one in models])
    law = offspring_law.Law(*laws.transpose(1, 0, 2))
    poisson = ((law.if_alive == law.if_dead) & (law.regular == 0) & (law.excess == 0)).all(axis=1)
    alike = (positions == positions[:, :1]).all(axis=(1, 2))
    pooled = poisson & alike[table_of[:, 1]]
    return Tables(
        laws,
        positions.reshape(len(positions), -1),
        table_of,
        pooled,
        models[0].eviction == "ignore",
    )


def _founding_states(ipm: IPM, mean: LifeCycle, start: ArrayLike) -> FloatArray:
    if np.ndim(start):
        states = checks.vector("start", start)
        checks.whole("the number of founders", states.size, 1, _MAX_INDIVIDUALS)
        for state in (states.min(), states.max()):
            checks.number("a founder's state", state, *ipm.bounds)
        return states
    number = checks.whole("start", start, 1, _MAX_INDIVIDUALS)
    edges = np.append(ipm.states, ipm.states[-1] + ipm.width) - ipm.width / 2
    below = np.append(0, np.cumsum(mean.stable_structure))
    return np.asarray(np.interp((np.arange(number) + 0.5) / number, below, edges).clip(*ipm.bounds))


def _positions(ipm: IPM, states: FloatArray) -> FloatArray:
    low, high = ipm.bounds
    return (states - low) / (high - low) * (NODES - 1)


def _law(ipm: IPM, grid: FloatArray, labels: tuple[str, ...]) -> offspring_law.Law:
    rates = ipm._rates_at(grid)
    p, f = rates["survival"], rates["fecundity"]
    variance = offspring_variance(labels, f, ipm.offspring, rates.get("offspring_variance"))
    covariance = rates.get("covariance", np.zeros(NODES))
    moments(labels, p, f, variance, covariance)
    return offspring_law.from_moments(labels, p, f, variance, covariance)


def _next_positions(ipm: IPM, function: NextState, grid: FloatArray) -> FloatArray:
    law = function(grid)
    levels = special.ndtr(np.linspace(-WIDEST_SCORE, WIDEST_SCORE, SCORES))[:, None]
    if ipm.eviction == "truncate":
        below, top = law.cdf(grid[0]), law.cdf(grid[-1])
        states = np.clip(law.ppf(below + levels * (top - below)), *ipm.bounds)
        states = np.where(top > below, states, np.where(below > 0.5, *ipm.bounds))
    else:
        states = law.ppf(levels)
    if not np.isfinite(states).all():
        raise ValueError("growth and recruits must be valid distributions from bound to bound")
    return np.ascontiguousarray(np.broadcast_to(_positions(ipm, states), (SCORES, NODES)).T)
