"""Exact binomial and Poisson counts for `LANES` populations at once.

The counts are those of `count_draws.binomial`, draw for draw. They are found by the same two
methods, but in single precision and without branches, so that the loops vectorise. Each lane knows
how far off that can be, and wherever the error could change a count, `binomial` is asked instead.
So nothing is approximated, and no lane's count depends on its neighbours.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from varipop._core.count_draws import FARTHEST, binomial, expansion, normal_score, place
from varipop._core.count_walk import LANES, WALK, walk_up
from varipop._core.draws import Scalar, exp, f32, i32, log, u32, u64
from varipop._core.jit import inline, kernel

_SMALL = 6.0  # the mean below which probabilities are added up
_SHIFT = 1e-5  # more than single precision can move a cumulative probability
_NEAR = np.float32(2 * _SHIFT).view(np.uint32)

COUNTS = np.dtype(
    [
        *((name, np.float64, LANES) for name in ("trials", "chance", "count")),
        # The key is in halves: a 64-bit load would halve the vector width.
        *((name, np.uint32, LANES) for name in ("key_low", "key_high")),
        *((name, np.float32, LANES) for name in ("mean", "fraction", "p", "place")),
        *((name, np.float32, LANES) for name in ("score", "sd", "found")),
        *WALK,
    ],
    align=True,
)


@inline
def set_key(lanes: Scalar, i: Scalar, key: Scalar) -> None:
    lanes.key_low[i], lanes.key_high[i] = u32(key), u32(key >> u64(32))


@inline
def key_of(lanes: Scalar, i: Scalar) -> Scalar:
    return u64(lanes.key_low[i]) | (u64(lanes.key_high[i]) << u64(32))


@kernel
def draw(lanes: Scalar, counter: int) -> None:
    """Fill `lanes.count` with the successes in `lanes.trials`, each with `lanes.chance`."""
    for i in range(LANES):
        chance = lanes.chance[i]
        p = chance if chance <= 0.5 else 1.0 - chance
        mean = lanes.trials[i] * p
        # Single precision is left only a large count's distance from this whole number.
        lanes.count[i] = np.floor(mean) if f32(mean) >= f32(_SMALL) else 0.0
        lanes.mean[i], lanes.fraction[i] = mean, mean - lanes.count[i]
        lanes.p[i] = p if chance <= 0.5 else -p
    small = large = i32(0)
    for i in range(LANES):
        x, p = place(key_of(lanes, i), counter), lanes.p[i]
        lanes.place[i], lanes.p[i], lanes.found[i] = -x if p < f32(0) else x, abs(p), 0
        below = lanes.mean[i] < f32(_SMALL)
        small = np.bitwise_or(small, i32(below & (lanes.mean[i] > f32(0))))
        large = np.bitwise_or(large, i32(not below))
    if small:
        _add_up(lanes)
    if large:
        _expand(lanes)

    doubts = u64(0)
    for i in range(LANES):
        count = lanes.count[i] + lanes.found[i]
        lanes.count[i] = count if lanes.chance[i] <= 0.5 else lanes.trials[i] - count
        doubts |= u64(count != count) << u64(i)
    while doubts:
        i = trailing_zeros(doubts)
        lanes.count[i] = binomial(key_of(lanes, i), counter, lanes.trials[i], lanes.chance[i])
        doubts &= doubts - u64(1)


@inline
def _add_up(lanes: Scalar) -> None:
    """Walk up each distribution, if its mean is small. A count in doubt is NaN."""
    for i in range(LANES):
        p, mean = lanes.p[i], min(lanes.mean[i], f32(_SMALL))
        over_q, t = f32(1) / (f32(1) - p), f32(1) / (f32(2) - p)
        lanes.a[i], lanes.b[i] = -p * over_q, (mean + p) * over_q
        s = p * t * p * t  # ln(1 - p) / p by the series of atanh, which suits the smallest p too
        series = f32(2 / 7) + s * (f32(2 / 9) + s * (f32(2 / 11) + s * f32(2 / 13)))
        lanes.term[i] = -mean * t * (f32(2) + s * (f32(2 / 3) + s * (f32(2 / 5) + s * series)))
    for i in range(LANES):
        lanes.term[i] = exp(lanes.term[i])
        # With the uniform raised by _SHIFT, a count is in doubt if under twice that is left.
        raised = f32(0.5) * lanes.place[i] + f32(0.5 + _SHIFT)
        walks = (lanes.mean[i] < f32(_SMALL)) & (raised < f32(1 - _SHIFT))
        lanes.left[i], lanes.found[i] = (raised, f32(0)) if walks else (f32(-1), f32(np.nan))
    walk_up(lanes)
    for i in range(LANES):
        lanes.found[i] += f32(i32(lanes.steps[i])) if lanes.least[i] > _NEAR else f32(np.nan)


@inline
def _expand(lanes: Scalar) -> None:
    for i in range(LANES):
        x = lanes.place[i]
        lanes.score[i] = -log(max((f32(1) - x) * (f32(1) + x), f32(1e-3)))
    for i in range(LANES):
        depth = lanes.score[i]
        lanes.score[i] = (
            normal_score(lanes.place[i], depth) if depth < f32(FARTHEST) else f32(np.nan)
        )
        lanes.sd[i] = np.sqrt(max(lanes.mean[i], f32(_SMALL)) * (f32(1) - lanes.p[i]))
    for i in range(LANES):
        z, sd = lanes.score[i], lanes.sd[i]
        above = lanes.fraction[i] + expansion(lanes.p[i], sd, z)
        doubt = expansion_error(sd, z) + f32(2e-5) * sd  # the second is single precision's
        count = np.floor(above + doubt)
        count = count if above - doubt >= count else f32(np.nan)
        lanes.found[i] = lanes.found[i] if lanes.mean[i] < f32(_SMALL) else count


@inline
def expansion_error(sd: Scalar, z: Scalar) -> Scalar:
    """Bound the expansion's error, for the means and scores that lanes take. A test holds it."""
    narrow = f32(1) / sd
    return (f32(0.04) + f32(0.02) * z * z * z * z) * narrow * narrow * narrow
