"""The loop that multiplies the numbers of many runs by each year's matrices, without noise."""

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.draws import Scalar, u64
from varipop._core.jit import inline, kernel
from varipop.models._kernels.run_plan import Book, Plan, Years
from varipop.models._kernels.stage_census import PAST_LEVELS, blocks, census

_MANY_STAGES = 24


def follow(
    plan: Plan,
    book: Book,
    years: Years,
    start: FloatArray,
    weights: FloatArray,
    matrices: FloatArray,  # [table, from, to]
    rounded: bool,
    first: int,
    stop: int,
) -> bool:
    """Enter these runs in `book`. Return False if one outgrew the levels of crowding."""
    together = start.size < _MANY_STAGES and years.levels.size == 1
    # Either the runs should stay in the cache, or each large matrix should serve many of them.
    for runs, numbers, sums in blocks(start, first, stop, 360 if together else 5_000):
        spare = np.empty_like(runs), np.empty_like(numbers), np.empty((2, 2, start.size))
        labels = np.empty(runs.size, u64), np.empty(len(matrices) + 1, u64)
        given = plan, book, years, weights, matrices, rounded, together
        if not _project(*given, runs, numbers, sums, *spare, *labels):
            return False
    return True


@kernel
def _project(
    plan: Plan,
    book: Book,
    years: Years,
    weights: FloatArray,
    matrices: FloatArray,
    rounded: bool,
    together: bool,
    runs: Scalar,
    numbers: FloatArray,
    sums: FloatArray,
    spare: Scalar,
    ordered: FloatArray,
    pair: FloatArray,
    places: Scalar,
    edges: Scalar,
) -> bool:
    stages, count, kinds = weights.size, runs.size, years.edges.size - 1
    whole = bool(count < 0)  # False, but not a constant, for which numba would compile a copy
    for year in range(plan.years + 1):
        count = census(plan, book, years, weights, whole, rounded, year, count, runs, numbers, sums)
        if count <= 0:
            break
        _sort(runs, count, places, edges)
        for i in range(count):
            spare[places[i]] = runs[i]
        runs, spare = spare, runs
        for j in range(stages):
            for i in range(count):
                ordered[j, places[i]] = numbers[j, i]

        if together:
            for z in range(kinds):
                _multiply_together(matrices[z], ordered, numbers, edges[z], edges[z + 1])
            continue
        i, now, coming = 0, pair[0], pair[1]
        while i < count:  # two runs at a time where they share a matrix, which is then read once
            last = i + (i + 1 < count and runs[i + 1].table == runs[i].table)
            for j in range(stages):
                coming[0, j] = coming[1, j] = 0.0
            for above in range(2 if years.levels.size > 1 else 1):
                for j in range(stages):
                    now[0, j] = ordered[j, i] * (runs[i].part if above else 1.0 - runs[i].part)
                    now[1, j] = ordered[j, last] * (
                        runs[last].part if above else 1.0 - runs[last].part
                    )
                _add_products(matrices[runs[i].table + above * kinds], now, coming)
            for j in range(stages):
                numbers[j, i], numbers[j, last] = coming[0, j], coming[1, j]
            i = last + 1
    return bool(count != PAST_LEVELS)


@inline
def _sort(runs: Scalar, count: int, places: Scalar, edges: Scalar) -> None:
    """Find each run's place in the order of their tables, and where each table's runs begin."""
    for z in range(edges.size):
        edges[z] = 0
    for i in range(count):
        places[i] = edges[runs[i].table]
        edges[runs[i].table] = places[i] + u64(1)
    before = u64(0)
    for z in range(edges.size):
        edges[z], before = before, before + edges[z]
    for i in range(count):
        places[i] += edges[runs[i].table]


@inline
def _multiply_together(
    matrix: FloatArray, now: FloatArray, coming: FloatArray, first: Scalar, stop: Scalar
) -> None:
    """Vectorise across the runs that share a matrix, since a few stages would not fill a vector."""
    for to in range(len(now)):
        for i in range(first, stop):
            coming[to, i] = 0.0
        for j in range(len(now)):
            entry = matrix[j, to]
            if entry > 0:
                for i in range(first, stop):
                    coming[to, i] += entry * now[j, i]


@inline
def _add_products(matrix: FloatArray, now: FloatArray, coming: FloatArray) -> None:
    stages = len(matrix)
    fours = stages & ~3
    for j in range(0, fours, 4):  # four columns at once spare most of the writing
        a, b, c, d = now[0, j], now[0, j + 1], now[0, j + 2], now[0, j + 3]
        e, f, g, h = now[1, j], now[1, j + 1], now[1, j + 2], now[1, j + 3]
        for i in range(stages):
            p, q, r, s = matrix[j, i], matrix[j + 1, i], matrix[j + 2, i], matrix[j + 3, i]
            coming[0, i] = coming[0, i] + p * a + q * b + r * c + s * d
            coming[1, i] = coming[1, i] + p * e + q * f + r * g + s * h
    for j in range(fours, stages):
        for i in range(stages):
            coming[0, i] += matrix[j, i] * now[0, j]
            coming[1, i] += matrix[j, i] * now[1, j]
