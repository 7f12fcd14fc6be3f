"""The compiled loop that follows a branching process until half of its populations are gone."""

import math

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.jit import kernel

BIRTHS = ("poisson", "regular", "geometric")
_MAX_STEPS = 1_000_000


def median_times(
    transitions: FloatArray,
    fertility: FloatArray,
    shares: FloatArray,
    start: FloatArray,
    births: int,
) -> FloatArray:
    """Matrices are [cycle, from, to]. Each founder's stage is drawn from `shares`."""
    times, space = np.full(len(shares), np.nan), np.empty((2, shares.shape[1]))
    _follow(transitions, fertility, shares, start, births, times, *space)
    return times


@kernel
def _follow(
    transitions: FloatArray,
    fertility: FloatArray,
    shares: FloatArray,
    start: FloatArray,
    births: int,
    times: FloatArray,
    persists: FloatArray,
    following: FloatArray,
) -> None:
    count, size = shares.shape
    for k in range(count):
        half = -math.expm1(math.log(0.5) / start[k])  # a line's chance of lasting, at the median
        persists[:], before = 1.0, 1.0
        for step in range(_MAX_STEPS):
            now = 0.0
            for j in range(size):
                survivor = lines = fecundity = 0.0
                for i in range(size):
                    survivor += transitions[k, j, i] * persists[i]
                    lines += fertility[k, j, i] * persists[i]
                    fecundity += fertility[k, j, i]
                if lines == 0:
                    born = 0.0
                elif births == 0:
                    born = -math.expm1(-lines)
                elif births == 1:
                    chance, whole = min(lines / fecundity, 1 - 1e-16), math.floor(fecundity)
                    extra = math.log1p((whole - fecundity) * chance)
                    born = -math.expm1(whole * math.log1p(-chance) + extra)
                else:
                    born = lines / (1 + lines)
                following[j] = min(survivor + (1 - survivor) * born, 1.0)
                now += shares[k, j] * following[j]
            if now <= half:
                times[k] = step + math.log(before / half) / math.log(before / now)
                break
            persists, following, before = following, persists, now
