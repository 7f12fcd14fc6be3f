"""The oystercatcher's binomial and Poisson counts, by the walk of `_core.count_walk` alone.

Its counts are small, and the library's guards for any size would cost a third more time. A count
is the quantile of its uniform draw, which suits common random numbers.

Nothing is approximated but the arithmetic. Single precision shifts a cumulative probability by
under 2e-5, and a 24-bit uniform never reaches the outermost 6e-8 of a tail. A lane whose p(0)
would underflow, or whose walk does not end, is redone in double precision from the same uniform.
"""

import math

import numpy as np

from varipop._core import count_walk
from varipop._core.count_walk import LANES, LONGEST
from varipop._core.draws import Scalar, exp, f32, i32, log
from varipop._core.jit import inline

_UNDERFLOW = -80.0

WALK = np.dtype(
    [*count_walk.WALK, *((name, np.float32, LANES) for name in ("uniform", "trials", "count"))],
    align=True,
)


@inline
def set_binomial(walk: Scalar, lane: int, uniform: Scalar, trials: Scalar, odds: Scalar) -> None:
    """Ask for the number of successes, each with probability odds / (1 + odds)."""
    # Rounding the odds as their sum with 1 rounds keeps p(0) consistent with the later terms.
    total = f32(1) + min(odds, f32(1e20))
    odds = total - f32(1)
    _set(walk, lane, uniform, trials, -odds, odds * (trials + f32(1)), -trials * log(total))


@inline
def set_poisson(walk: Scalar, lane: int, uniform: Scalar, mean: Scalar) -> None:
    """Ask for a Poisson count. The mean is held to a million, so that counts stay exact."""
    mean = min(mean, f32(1e6))
    _set(walk, lane, uniform, f32(np.inf), f32(0), mean, -mean)


@inline
def _set(
    walk: Scalar, lane: int, uniform: Scalar, trials: Scalar, a: Scalar, b: Scalar, log_p0: Scalar
) -> None:
    uniform = max(uniform, f32(2.0**-25))  # 0 would give a count of 0, however unlikely
    walk.uniform[lane], walk.trials[lane], walk.a[lane], walk.b[lane] = uniform, trials, a, b
    walk.count[lane] = log_p0


@inline
def invert(walk: Scalar) -> None:
    """Fill `walk.count`, once every lane has been set."""
    for lane in range(LANES):
        log_p0 = walk.count[lane]
        safe = log_p0 > f32(_UNDERFLOW)
        walk.term[lane] = exp(max(log_p0, f32(_UNDERFLOW)))
        walk.left[lane] = walk.uniform[lane] if safe else f32(-1)
        walk.count[lane] = f32(0) if safe else f32(LONGEST)
    count_walk.walk_up(walk)
    doubtful = i32(0)
    for lane in range(LANES):
        walk.count[lane] += f32(i32(walk.steps[lane]))
        doubtful = np.bitwise_or(doubtful, i32(_doubtful(walk, lane)))
    if doubtful:
        for lane in range(LANES):
            if _doubtful(walk, lane):
                walk.count[lane] = _redo(walk, lane)


@inline
def _doubtful(walk: Scalar, lane: int) -> Scalar:
    return walk.count[lane] > min(walk.trials[lane], f32(LONGEST - 1))


@inline
def _redo(walk: Scalar, lane: int) -> Scalar:
    left, trials = np.float64(walk.uniform[lane]), np.float64(walk.trials[lane])
    a, b = np.float64(walk.a[lane]), np.float64(walk.b[lane])
    log_term, count = -b, 0
    if trials < np.inf:
        b, log_term = -a * (trials + 1), -trials * math.log1p(-a)
    while log_term < -600:  # too small even for double precision, and for any uniform
        count += 1
        log_term += math.log(a + b / count)
    term = math.exp(log_term)
    while left >= term and count < trials:
        left -= term
        count += 1
        term *= a + b / count
    return f32(count)
