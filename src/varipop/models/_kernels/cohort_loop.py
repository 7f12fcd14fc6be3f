"""The cohort's inner loops, in single precision and without branches, so that they vectorise."""

from typing import Any, NamedTuple

import numpy as np

from varipop._core.draws import Scalar, bits, f32, i32, normal_pair, substream, u32, u64, uniform
from varipop._core.jit import abreast, inline, kernel, workspace

# Removing the dead is a scalar loop that costs about as much as a step, so it waits until they
# fill this share of the arrays.
_MAX_DEAD = 0.3
_DEAD = -1


def space(founders: int) -> tuple[Any, Any]:
    """Return the last two arguments of `run_cohorts`."""
    return workspace((4, 16 * (founders // 16 + 1)), np.float32), workspace(founders, np.int32)


class Rates(NamedTuple):
    intercept: Scalar
    alpha: Scalar
    beta: Scalar
    growth_sd: Scalar
    survival: Scalar
    delta: Scalar
    survival_sd: Scalar
    density_survival: Scalar
    density_growth: Scalar
    first_growth: Scalar
    quality_sd: Scalar


@kernel
@abreast(32)
def run_cohorts(
    rates: Rates,
    start: Any,
    founders: int,
    steps: int,
    seed_key: Scalar,
    first_run: int,
    breaks: Any,
    counts: Any,
    total_size: Any,
    history: Any,
    state: Any,  # [field, founder]
    tag: Any,
) -> None:
    """Fill a row of `counts` and `total_size` per run, and `history` unless it is empty."""
    size, growth, intercept = state[0, :founders], state[1], state[2]
    for row in range(counts.shape[0]):
        key = substream(seed_key, first_run + row)
        _place_founders(rates, start, substream(key, 0), size, growth, intercept, tag)
        held = alive = founders
        for step in range(steps + 1):
            if step > 0:
                alive = _step(rates, substream(key, step), held, alive, state, tag)
            if step == steps or held - alive > _MAX_DEAD * held:
                held = _remove_dead(held, size, growth, intercept, tag)
            if history.size:
                _record(size[:held], tag, history[step], state[3])
        _tally(size[:held], breaks, counts[row], total_size[row])


@inline
def _record(size: Any, tag: Any, sizes: Any, spare: Any) -> None:
    for i in range(sizes.size):
        spare[i] = np.nan
    for i in range(size.size):  # the dead go to a last, spare place, which saves a branch
        spare[min(u32(tag[i]), u32(sizes.size))] = size[i]
    for i in range(sizes.size):
        sizes[i] = spare[i]


@inline
def _place_founders(
    rates: Rates, start: Any, key: Scalar, size: Any, growth: Any, intercept: Any, tag: Any
) -> None:
    for i in range(size.size):
        size[i] = start[(u64(bits(key, i)) * u64(u32(start.size))) >> u64(32)]
    for i in range(size.size):
        growth[i], intercept[i], tag[i] = rates.first_growth, rates.intercept, i
    if rates.quality_sd > 0:
        key = substream(key, 0)
        for i in range(size.size):
            intercept[i] += rates.quality_sd * normal_pair(key, 2 * i)[0]


@inline
def _step(rates: Rates, key: Scalar, held: int, alive: int, state: Any, tag: Any) -> int:
    """Advance everyone one step and return the number alive.

    Draws are keyed by an individual's tag, not its place, so removing the dead changes nothing.
    """
    survival = rates.survival + rates.density_survival * f32(alive)
    crowding = rates.density_growth * f32(alive)
    fates = substream(key, 0)
    survivors = i32(0)
    size, growth, intercept = state[0], state[1], state[2]
    for i in range(held):
        growth_noise, survival_noise = normal_pair(key, np.add(tag[i], tag[i]))
        chance = survival + rates.delta * size[i] + rates.survival_sd * survival_noise
        # Written so that an overflowed size (NaN) lives on, to be noticed.
        lives = (not uniform(fates, tag[i]) >= chance) & (tag[i] != _DEAD)
        expected = intercept[i] + crowding + rates.alpha * size[i] + rates.beta * growth[i]
        growth[i] = expected + rates.growth_sd * growth_noise
        size[i] += growth[i]
        tag[i] = tag[i] if lives else i32(_DEAD)
        survivors = np.add(survivors, i32(lives))
    return int(survivors)


@inline
def _remove_dead(held: int, size: Any, growth: Any, intercept: Any, tag: Any) -> int:
    kept = u64(0)  # unsigned, to spare numba's check for a negative index
    for i in range(held):
        lives = tag[i] != _DEAD
        size[kept], growth[kept], intercept[kept], tag[kept] = (
            size[i],
            growth[i],
            intercept[i],
            tag[i],
        )
        kept += u64(lives)
    return int(np.int64(kept))


@inline
def _tally(size: Any, breaks: Any, counts: Any, total_size: Any) -> None:
    for value in size:
        place = 0
        for edge in breaks:
            place += value > edge
        counts[place] += 1
        total_size[place] += value
