"""What a population does before it settles (Stott, Townley and Hodgson 2011).

The indices compare its size with that of a settled population that started as large, so they use
A / λ. The life cycle may be reducible or periodic, but must determine its stable structure.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize

from varipop._core import checks
from varipop._core.arrays import FloatArray, ratio
from varipop.models import starting
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle

__all__ = ["Bounds", "Transients", "bounds", "indices", "project"]

_MAX_STEPS = 50_000
_SETTLED = 1e-11  # the change over one period, as a share of the size


class Transients(NamedTuple):
    """The transients from one starting structure. Sizes are relative to a settled population's.

    Attributes
    ----------
    reactivity : float
        The size after one step.
    max_amplification, max_attenuation : float
        The largest size and the smallest, counting step 0.
    max_amplification_time, max_attenuation_time : float
        The first step with that size; infinite if it is only approached.
    inertia : float
        The size in the long run, averaged over any oscillation.
    keyfitz_delta : float
        The share of individuals that would have to change stage for the structure to be stable.
    cohen_distance : float
        Each stage's departure from its final path, summed over all steps and then over stages.
    convergence_time : float
        The first step from which growth stays within 1% of λ; infinite if it never does.
    """

    reactivity: float
    max_amplification: float
    max_amplification_time: float
    max_attenuation: float
    max_attenuation_time: float
    inertia: float
    keyfitz_delta: float
    cohen_distance: float
    convergence_time: float


class Bounds(NamedTuple):
    """The most extreme transients from any start, which is always a start in a single stage.

    Attributes
    ----------
    reactivity, first_step_attenuation : float
        The largest relative size after one step, and the smallest.
    max_amplification, max_attenuation : float
        The largest at any step, and the smallest.
    max_amplification_time, max_attenuation_time : float
        The first step with that size; infinite if it is only approached.
    max_amplification_stage, max_attenuation_stage : str
        The stage from which it comes.
    inertia_upper, inertia_lower : float
        The largest in the long run, and the smallest.
    kreiss_upper, kreiss_lower : float
        Sizes that some start is sure to reach (Townley and Hodgson 2008): the extremes over r > 1
        of the column sums of (r − 1)(rI − A/λ)⁻¹.
    kreiss_upper_r, kreiss_lower_r : float
        That r. At 1 the bound is the inertia.
    """

    reactivity: float
    first_step_attenuation: float
    max_amplification: float
    max_amplification_time: float
    max_amplification_stage: str
    max_attenuation: float
    max_attenuation_time: float
    max_attenuation_stage: str
    inertia_upper: float
    inertia_lower: float
    kreiss_upper: float
    kreiss_upper_r: float
    kreiss_lower: float
    kreiss_lower_r: float


def project(cycle: LifeCycle, start: starting.Start, *, years: int) -> FloatArray:
    """Multiply the numbers in each stage by the matrix, step after step (Caswell 2001, chapter 2).

    Parameters
    ----------
    cycle : LifeCycle
        The life cycle.
    start : str or array_like
        A number for each stage, or the stage of one individual.
    years : int
        The last step.

    Returns
    -------
    ndarray
        The expected numbers, [step, stage], from step 0. Those past 10³⁰⁸ are infinite.

    Examples
    --------
    >>> project(vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]]), [0, 10], years=2)
    array([[ 0. , 10. ],
           [12. ,  5. ],
           [ 6. ,  7.3]])
    """
    path = [starting.numbers(cycle, start)]
    with np.errstate(over="ignore"):
        for _ in range(checks.whole("years", years, 0, 10**6)):
            huge = np.isinf(path[-1])  # 0 × infinity must be 0
            following = cycle.matrix @ np.where(huge, 0, path[-1])
            path.append(np.where(cycle.matrix[:, huge].any(axis=1), np.inf, following))
    return np.array(path)


def relative_size(cycle: LifeCycle, start: starting.Start, *, years: int) -> FloatArray:
    """Return the size at each step, over that of a settled population that started as large."""
    scaled = LifeCycle.from_matrix(cycle.matrix / cycle.growth_rate)
    return np.asarray(project(scaled, starting.shares(cycle, start), years=years).sum(axis=1))


def indices(cycle: LifeCycle, start: starting.Start) -> Transients:
    """Measure the transients from a given structure (Stott, Townley and Hodgson 2011).

    Parameters
    ----------
    cycle : LifeCycle
        The life cycle.
    start : str or array_like
        The one stage that everyone is in, or a number for each stage.

    Returns
    -------
    Transients
        The indices.
    """
    shares = starting.shares(cycle, starting.numbers(cycle, start))
    sizes, inertia = _relative_sizes(cycle) @ shares, float(cycle.reproductive_value @ shares)
    settled, u = cycle.sensitivity.T, cycle.stable_structure
    departures = np.eye(u.size) + settled - cycle.matrix / cycle.growth_rate
    straying = np.flatnonzero(np.abs(ratio(sizes[1:], sizes[:-1]) - 1) >= 0.01)
    last = straying[-1] + 1 if straying.size else 0
    return Transients(
        float(sizes[1]),
        *_extreme(cycle, sizes, inertia, 1),
        *_extreme(cycle, sizes, inertia, -1),
        inertia=inertia,
        keyfitz_delta=float(np.abs(shares - u).sum() / 2),
        cohen_distance=float(np.abs(np.linalg.solve(departures, shares) - settled @ shares).sum()),
        convergence_time=float(last + 1) if last < sizes.size - cycle.period else math.inf,
    )


def bounds(cycle: LifeCycle) -> Bounds:
    """Find the limits of the transients from any start (Townley and Hodgson 2008).

    Parameters
    ----------
    cycle : LifeCycle
        The life cycle.

    Returns
    -------
    Bounds
        The limits.

    Examples
    --------
    >>> limits = bounds(vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]]))
    >>> round(limits.max_amplification, 2), limits.max_amplification_stage
    (1.72, '2')
    """
    starting.require_life_cycle(cycle)
    sizes, v = _relative_sizes(cycle), cycle.reproductive_value

    def farthest(sign: int) -> tuple[float, float, str]:
        each = [_extreme(cycle, path, end, sign) for path, end in zip(sizes.T, v, strict=True)]
        stage = max(range(v.size), key=lambda j: sign * each[j][0])
        return *each[stage], cycle.stages[stage]

    return Bounds(
        float(sizes[1].max()),
        float(sizes[1].min()),
        *farthest(1),
        *farthest(-1),
        float(v.max()),
        float(v.min()),
        *_kreiss(cycle, 1),
        *_kreiss(cycle, -1),
    )


def _relative_sizes(cycle: LifeCycle) -> FloatArray:
    """Return the size from one individual, [step, starting stage], until it no longer changes."""
    v, period = cycle.reproductive_value, cycle.period
    matrix, sizes = cycle.matrix / cycle.growth_rate, [np.ones(v.size)]
    # A stage with no reproductive value fades away, so its change is judged against its start.
    allowed = _SETTLED * np.where(v > 0, v, 1)
    for step in range(1, _MAX_STEPS):
        sizes.append(sizes[-1] @ matrix)
        if step > period and (np.abs(sizes[-1] - sizes[-1 - period]) <= allowed).all():
            return np.array(sizes)
    raise UndeterminedError(f"the structure has not settled after {_MAX_STEPS:,} steps")


def _extreme(cycle: LifeCycle, sizes: FloatArray, inertia: float, sign: int) -> tuple[float, float]:
    """Return the largest size or, with a sign of −1, the smallest; and its first step."""
    extreme = float(sign * (sign * sizes).max())
    if cycle.period == 1 or not inertia:
        extreme = float(sign * max(sign * extreme, sign * inertia))
    gaps = np.abs(sizes - extreme)
    step = int((gaps <= max(1e-7 * extreme, gaps.min())).argmax())
    limits = sizes[-cycle.period :]
    is_limit = extreme == inertia or np.isclose(limits, extreme, 1e-7, 0).any()
    # A limit counts as reached if the size jumps to it, and not if it creeps up.
    creeps = step > 0 and gaps[step] > 1e-13 * extreme
    return extreme, math.inf if is_limit and creeps else float(step)


def _kreiss(cycle: LifeCycle, sign: int) -> tuple[float, float]:
    identity, matrix = np.eye(len(cycle.stages)), cycle.matrix / cycle.growth_rate

    def loss(log_excess: float) -> float:
        excess = math.exp(log_excess)
        sums = np.linalg.solve((1 + excess) * identity - matrix.T, identity.sum(axis=0))
        return -float((sign * excess * sums).max())

    grid = np.linspace(-14, 7, 43)
    best = int(np.argmin(list(map(loss, grid))))
    around = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    peak = optimize.minimize_scalar(loss, bounds=around, method="bounded")
    inertia = float((sign * cycle.reproductive_value).max())
    if -peak.fun <= inertia + 1e-8 * abs(inertia):
        return sign * inertia, 1.0
    return -sign * float(peak.fun), 1 + math.exp(peak.x)
