"""The yearly census of runs that go side by side, by their numbers in each stage."""

from collections.abc import Iterator

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.draws import Scalar, substream, u64, uniform64
from varipop._core.jit import kernel
from varipop.models._kernels.run_plan import (
    LARGEST,
    Book,
    Plan,
    Years,
    draw_environment,
    ends,
    locate_level,
    run_key,
)

PAST_LEVELS = -1
# What is known of each run, beside its numbers.
RUN = np.dtype(
    [
        ("run", np.int64),
        ("weather", np.uint64),  # the key of its kinds of year
        ("kind", np.uint32),
        ("table", np.uint32),  # its rates lie between this table's and those of the next level
        ("part", np.float64),  # of the way
    ]
)


def blocks(
    start: FloatArray, first: int, stop: int, size: int
) -> Iterator[tuple[Scalar, FloatArray, FloatArray]]:
    """Yield the runs, their numbers [stage, run] and the working space of `census`."""
    for begin in range(first, stop, size):
        runs = np.zeros(min(size, stop - begin), RUN)
        runs["run"] = np.arange(begin, begin + runs.size)
        yield runs, np.repeat(start[:, None], runs.size, axis=1), np.zeros((2, runs.size))


@kernel
def census(
    plan: Plan,
    book: Book,
    years: Years,
    weights: FloatArray,
    whole: bool,
    rounded: bool,
    year: int,
    count: int,
    runs: Scalar,
    numbers: FloatArray,
    sums: FloatArray,
) -> int:
    """Count the first `count` runs, and draw their next year.

    Those that go on are moved to the front. Return how many they are, or PAST_LEVELS.
    """
    for i in range(count):
        sums[0, i] = sums[1, i] = 0.0
    for j in range(weights.size):
        weight = weights[j]
        for i in range(count):
            sums[0, i] += weight * (np.rint(numbers[j, i]) if rounded else numbers[j, i])
            sums[1, i] += numbers[j, i]

    kinds, i, going = years.edges.size - 1, u64(count), u64(count)
    quiet = 0 < year < plan.years and book.columns[year] < 0
    most = min(plan.capacity, plan.stop_above)
    while i > 0:
        i -= u64(1)
        state, size = runs[i], sums[0, i]
        if quiet and plan.threshold <= size <= most and 0 < sums[1, i] < LARGEST:
            continue
        if year == 0:
            state.weather = substream(run_key(plan, state.run), 0)
        elif size > plan.capacity:
            # Each counted stage keeps this share. Rounding running totals keeps their sum.
            share, offset = plan.capacity / size, uniform64(state.weather, -year)
            running = kept = size = 0.0
            for j in range(weights.size):
                if weights[j] > 0:
                    left = share * numbers[j, i]
                    running += left
                    numbers[j, i] = np.floor(running + offset) - kept if whole else left
                    kept += numbers[j, i]
                    size += weights[j] * numbers[j, i]
            size = size if whole else plan.capacity
        if ends(plan, book, state.run, year, size, sums[1, i]) or year == plan.years:
            going -= u64(1)
            runs[i] = runs[going]
            for j in range(weights.size):
                numbers[j, i] = numbers[j, going]

    count = int(np.int64(going))
    if kinds > 1:
        for place in range(count):
            state = runs[place]
            state.table = state.kind = draw_environment(state.weather, year, years, state.kind)
    if years.levels.size > 1:
        for place in range(count):
            state, crowd = runs[place], 0.0
            for j in range(weights.size):
                crowd += years.crowding[j] * numbers[j, place]
            level, state.part = locate_level(years.levels, crowd)
            state.table = level * kinds + state.kind
            if state.part > 1:
                return PAST_LEVELS
    return count
