"""The loops that take numbers by stage through the years, with and without demographic noise."""

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_draws import binomial, offspring
from varipop._core.draws import Scalar, substream, u64, uniform64
from varipop._core.jit import inline, kernel
from varipop.models._kernels.run_plan import (
    Book,
    Plan,
    Years,
    between,
    draw_environment,
    ends,
    locate_level,
    run_key,
)

_BLOCK = 512  # runs projected side by side
_MANY_STAGES = 24


@kernel
def run_counts(
    plan: Plan,
    book: Book,
    years: Years,
    start: FloatArray,
    weights: FloatArray,
    laws: FloatArray,  # [environment, stage, field of _offspring.Law]
    tails: FloatArray,  # [environment, stage, survivor or offspring, i]: P(next stage ≥ i)
    spans: IntArray,  # [the same three, first or last possible next stage]
    first: int,
    stop: int,
) -> bool:
    """Return False if some population outgrew the levels of crowding."""
    stages, kinds, crowded = start.size, years.edges.size - 1, years.levels.size > 1
    now, coming = np.empty(stages), np.empty(stages)
    for run in range(first, stop):
        key = run_key(plan, run)
        stream, used, drawn = substream(key, 1), 0, 0
        for j in range(stages):
            coming[j] = start[j]
        for year in range(plan.years + 1):
            size = total = 0.0
            for j in range(stages):
                now[j], coming[j] = coming[j], 0.0
                size += weights[j] * now[j]
                total += now[j]
            if size > plan.capacity and year > 0:
                size = _cull(now, weights, plan.capacity / size, uniform64(substream(key, 2), year))
            if ends(plan, book, run, year, size, total) or year == plan.years:
                break
            drawn = draw_environment(key, year, years, drawn) if kinds > 1 else 0
            z = below = above = u64(drawn)
            part = 0.0
            if crowded:  # rates lie between two levels, and destinations are those of either
                level, part = locate_level(years.levels, _total(now, years.crowding))
                if part > 1:
                    return False
                below, above = u64(level * kinds + drawn), u64((level + 1) * kinds + drawn)
                z = above if uniform64(substream(key, 3), year) < part else below
            for j in range(stages):
                if now[j] == 0:
                    continue
                survival = between(laws[below, j, 0], laws[above, j, 0], part)
                alive = binomial(substream(stream, used), now[j], survival)
                born, linked = 0.0, laws[z, j, 1] != laws[z, j, 2]
                for fate in range(1 + linked):
                    parents = now[j] - alive if fate else alive if linked else now[j]
                    mean = between(laws[below, j, 1 + fate], laws[above, j, 1 + fate], part)
                    own = substream(stream, used + 1 + fate)
                    if mean > 0:
                        born += offspring(own, parents, mean, laws[z, j, 3], laws[z, j, 4])
                used += 3
                for kind in range(2):
                    left = born if kind else alive
                    i, last = spans[z, j, kind, 0], spans[z, j, kind, 1]
                    # A multinomial, as a chain of binomials while that is the cheaper way.
                    while i < last and 2 * left > last - i:
                        onward = tails[z, j, kind, i + 1] / tails[z, j, kind, i]
                        passing = binomial(substream(stream, used), left, onward)
                        coming[i] += left - passing
                        left, i, used = passing, i + 1, used + 1
                    while i < last and left > 0:
                        u = uniform64(stream, used) * tails[z, j, kind, i]
                        low, high = i, last
                        while low < high:
                            middle = (low + high + 1) >> 1
                            beyond = u < tails[z, j, kind, middle]
                            low, high = (middle, high) if beyond else (low, middle - 1)
                        coming[low] += 1
                        left, used = left - 1, used + 1
                    coming[last] += left
    return True


@inline
def _total(numbers: FloatArray, weights: FloatArray) -> Scalar:
    total = 0.0
    for j in range(numbers.size):
        total += weights[j] * numbers[j]
    return total


@inline
def _cull(numbers: FloatArray, weights: FloatArray, share: Scalar, offset: Scalar) -> Scalar:
    """Keep this share of each counted stage. Rounding running totals keeps their sum."""
    running = kept = 0.0
    for j in range(numbers.size):
        if weights[j] > 0:
            running += share * numbers[j]
            numbers[j] = np.floor(running + offset) - kept
            kept += numbers[j]
    return _total(numbers, weights)


@kernel
def run_projections(
    plan: Plan,
    book: Book,
    years: Years,
    start: FloatArray,
    weights: FloatArray,
    matrices: FloatArray,  # [environment, from, to]
    rounded: bool,
    first: int,
    stop: int,
) -> bool:
    """Return False if some population outgrew the levels of crowding."""
    stages, kinds = start.size, years.edges.size - 1
    now, coming = np.empty((_BLOCK, stages)), np.empty(stages)
    live, drawn = np.empty(_BLOCK, np.uint64), np.zeros(_BLOCK, np.int64)
    for block in range(first, stop, _BLOCK):
        count = min(_BLOCK, stop - block)
        for row in range(count):
            live[row] = row
            for j in range(stages):
                now[row, j] = start[j]
        for year in range(plan.years + 1):
            kept = 0
            for place in range(count):
                own = live[place]
                run, size, total = block + np.int64(own), 0.0, 0.0
                for j in range(stages):
                    size += weights[j] * (np.rint(now[own, j]) if rounded else now[own, j])
                    total += now[own, j]
                if size > plan.capacity and year > 0:
                    for j in range(stages):
                        now[own, j] *= plan.capacity / size if weights[j] > 0 else 1.0
                    size = plan.capacity
                if ends(plan, book, run, year, size, total):
                    continue
                live[kept] = own
                drawn[kept] = draw_environment(run_key(plan, run), year, years, drawn[place])
                kept += 1
            count = kept
            if year == plan.years or count == 0:
                break
            if years.levels.size > 1:
                for place in range(count):
                    numbers = now[live[place]]
                    level, part = locate_level(years.levels, _total(numbers, years.crowding))
                    if part > 1:
                        return False
                    z = level * kinds + drawn[place]
                    _project_between(matrices[z], matrices[z + kinds], part, numbers, coming)
            elif stages < _MANY_STAGES:
                for place in range(count):
                    _project_few(matrices, u64(drawn[place]), now, live[place], coming)
            else:  # one matrix at a time, while it is in the cache
                for z in range(len(matrices)):
                    for place in range(count):
                        if drawn[place] == z:
                            _project_many(matrices[z], now[live[place]], coming)
    return True


@inline
def _project_between(
    below: FloatArray, above: FloatArray, part: Scalar, now: FloatArray, coming: FloatArray
) -> None:
    for i in range(now.size):
        coming[i] = 0.0
    for j in range(now.size):
        for i in range(now.size):
            coming[i] += between(below[j, i], above[j, i], part) * now[j]
    for i in range(now.size):
        now[i] = coming[i]


@inline
def _project_few(
    matrices: FloatArray, z: Scalar, now: FloatArray, row: Scalar, coming: FloatArray
) -> None:
    # Two sums at once halve the loops' overhead; with an odd number the last is done twice.
    stages = coming.size
    for pair in range((stages + 1) >> 1):
        i, k = u64(2 * pair), u64(min(2 * pair + 1, stages - 1))
        one = other = 0.0
        for j in range(stages):
            one += matrices[z, j, i] * now[row, j]
            other += matrices[z, j, k] * now[row, j]
        coming[i], coming[k] = one, other
    for j in range(stages):
        now[row, j] = coming[j]


@inline
def _project_many(matrix: FloatArray, now: FloatArray, coming: FloatArray) -> None:
    for i in range(now.size):
        coming[i] = 0.0
    for j in range(now.size):
        number = now[j]
        for i in range(now.size):
            coming[i] += matrix[j, i] * number
    for i in range(now.size):
        now[i] = coming[i]
