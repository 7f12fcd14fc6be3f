"""The loops that multiply the numbers of many runs by each year's matrices, without noise."""

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.draws import Scalar, u64
from varipop._core.jit import inline, kernel
from varipop.models._kernels.run_plan import Book, Plan, Years
from varipop.models._kernels.stage_census import PAST_LEVELS, blocks, census

_MANY_STAGES = 24
_BLOCK = 8_000  # runs side by side: each matrix should serve many, and so should each call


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
    stride = years.edges.size - 1 if years.levels.size > 1 else 0
    edges, pair = np.empty(len(matrices) + 1, u64), np.empty((2, 2, start.size))
    for runs, numbers, sums in blocks(start, first, stop, _BLOCK):
        sorted_runs, sorted_numbers = np.empty_like(runs), np.empty_like(numbers)
        count, places = runs.size, np.empty(runs.size, u64)
        for year in range(plan.years + 1):
            count = census(
                plan, book, years, weights, False, rounded, year, count, runs, numbers, sums
            )
            if count == PAST_LEVELS:
                return False
            if count == 0:
                break
            _sort(count, runs, numbers, places, edges, sorted_runs, sorted_numbers)
            runs, sorted_runs = sorted_runs, runs
            if together:
                _multiply_together(matrices, edges, sorted_numbers, numbers)
            else:
                _multiply_in_pairs(matrices, stride, count, runs, pair, sorted_numbers, numbers)
    return True


@kernel
def _sort(
    count: int,
    runs: Scalar,
    numbers: FloatArray,
    places: Scalar,
    edges: Scalar,
    sorted_runs: Scalar,
    sorted_numbers: FloatArray,
) -> None:
    """Put the runs in the order of their tables. `edges` gets where each table's runs begin."""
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
        sorted_runs[places[i]] = runs[i]
    for j in range(len(numbers)):
        row, sorted_row = numbers[j], sorted_numbers[j]
        for i in range(count):
            sorted_row[places[i]] = row[i]


@kernel
def _multiply_together(
    matrices: FloatArray, edges: Scalar, now: FloatArray, coming: FloatArray
) -> None:
    """Vectorise across the runs that share a matrix, since a few stages would not fill a vector."""
    for z in range(len(matrices)):
        for to in range(len(now)):
            total = coming[to, edges[z] : edges[z + 1]]
            for i in range(total.size):
                total[i] = 0.0
            for j in range(len(now)):
                entry, origin = matrices[z, j, to], now[j, edges[z] : edges[z + 1]]
                for i in range(total.size if entry > 0 else 0):
                    total[i] += entry * origin[i]


@kernel
def _multiply_in_pairs(
    matrices: FloatArray,
    stride: int,  # from a table to that of the next level of crowding
    count: int,
    runs: Scalar,
    pair: FloatArray,  # working memory
    numbers: FloatArray,
    following: FloatArray,
) -> None:
    """Take two runs at a time where they share a matrix, which is then read once."""
    i, now, coming, stages = 0, pair[0], pair[1], len(numbers)
    while i < count:
        last = i + (i + 1 < count and runs[i + 1].table == runs[i].table)
        for j in range(stages):
            coming[0, j] = coming[1, j] = 0.0
        for above in range(2 if stride else 1):
            first_share = runs[i].part if above else 1.0 - runs[i].part
            last_share = runs[last].part if above else 1.0 - runs[last].part
            for j in range(stages):
                now[0, j], now[1, j] = numbers[j, i] * first_share, numbers[j, last] * last_share
            _add_products(matrices[runs[i].table + above * stride], now, coming)
        for j in range(stages):
            following[j, i], following[j, last] = coming[0, j], coming[1, j]
        i = last + 1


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
