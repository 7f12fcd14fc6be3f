"""The uniforms of a simulation with nothing else: the least that it could cost."""

import numba
import numpy as np

from varipop._core.count_draws import place
from varipop._core.draws import bits, substream, u32, u64, uniform64

_SIDE_BY_SIDE = 256


def count_uniforms(steps: int, draws: int) -> object:
    """Make the uniforms behind `draws` counts for each of `steps`, a step being one run's year."""
    return _places(round(steps / _SIDE_BY_SIDE), draws)


def year_uniforms(steps: int) -> object:
    """Make the uniform that picks the kind of year, for each of `steps`."""
    return _years(round(steps / _SIDE_BY_SIDE))


@numba.njit
def _places(years, draws):
    keys, drawn = np.empty((2, _SIDE_BY_SIDE), np.uint32), np.zeros(_SIDE_BY_SIDE, np.float32)
    for i in range(_SIDE_BY_SIDE):
        keys[0, i], keys[1, i] = bits(substream(0, i), 0), bits(substream(0, i), 1)
    for counter in range(years * draws):
        for i in range(_SIDE_BY_SIDE):
            drawn[i] += place(u64(keys[0, i]) | (u64(keys[1, i]) << u64(32)), u32(counter))
    return drawn


@numba.njit
def _years(years):
    keys, drawn = np.empty(_SIDE_BY_SIDE, np.uint64), np.zeros(_SIDE_BY_SIDE)
    for i in range(_SIDE_BY_SIDE):
        keys[i] = substream(0, i)
    for year in range(years):
        for i in range(_SIDE_BY_SIDE):
            drawn[i] += uniform64(keys[i], year)
    return drawn
