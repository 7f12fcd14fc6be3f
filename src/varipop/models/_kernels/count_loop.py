"""The loop that takes whole numbers by stage through one year's `flows`, `LANES` runs at once."""

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.count_draws import RARE, gamma
from varipop._core.count_walk import LANES
from varipop._core.draws import Scalar, substream, u64, uniform64
from varipop._core.jit import inline, kernel, workspace
from varipop._core.lane_draws import COUNTS, draw, key_of, set_key
from varipop.models._kernels.flows import (
    DISPERSED,
    MOVE_ALL,
    PLACE,
    REGULAR,
    SHARE,
    SPARE_ROWS,
    Flows,
)
from varipop.models._kernels.run_plan import Book, Plan, Years, between
from varipop.models._kernels.stage_census import PAST_LEVELS, blocks, census

_BLOCK = 100 * LANES  # runs side by side
_POOL = np.dtype(
    [
        ("counts", COUNTS),
        ("below", np.uint64, LANES),
        ("above", np.uint64, LANES),
        ("part", np.float64, LANES),
        ("rate", np.float64, (2, LANES)),
    ]
)


def follow(
    plan: Plan,
    book: Book,
    years: Years,
    start: FloatArray,
    weights: FloatArray,
    listed: Flows,
    first: int,
    stop: int,
) -> bool:
    """Enter these runs in `book`. Return False if one outgrew the levels of crowding.

    Python goes through the years, since compiling that loop would add seconds to a first run.
    """
    space = workspace(1, _POOL), workspace((2 * start.size + SPARE_ROWS, LANES))
    stride = years.edges.size - 1 if years.levels.size > 1 else 0
    for runs, numbers, sums in blocks(start, first, stop, _BLOCK):
        count = runs.size
        for year in range(plan.years + 1):
            count = census(
                plan, book, years, weights, True, False, year, count, runs, numbers, sums
            )
            if count == PAST_LEVELS:
                return False
            if count == 0:
                break
            _step(*listed, stride, *space, year, count, runs, numbers)
    return True


@kernel
def _step(
    flows: Scalar,
    rates: FloatArray,
    stride: int,  # from a table to that of the next level of crowding
    pools: Scalar,
    rows: FloatArray,
    year: int,
    count: int,
    runs: Scalar,
    numbers: FloatArray,
) -> None:
    pool, stages = pools[0], len(numbers)
    lanes = pool.counts
    for first in range(0, count, LANES):
        width = min(LANES, count - first)
        for i in range(width):
            run = runs[u64(first + i)]
            set_key(lanes, i, substream(~run.weather, year))
            pool.below[i], pool.above[i], pool.part[i] = (
                run.table,
                run.table + u64(stride),
                run.part,
            )
        for j in range(stages):
            for i in range(LANES):
                rows[j, i] = rows[stages + j, i] = 0.0
            for i in range(width):
                rows[j, i] = numbers[j, u64(first + i)]

        at = 0
        while at < flows.size:
            flow = flows[at]
            kind, source, target = flow.kind, u64(flow.source), u64(flow.target)
            at += 1
            anyone = False
            for i in range(LANES):
                lanes.trials[i] = rows[source, i]
                anyone |= rows[source, i] > 0
            if not anyone:
                at += flow.skip
                continue
            if kind == PLACE:
                _place(flows, at, rates, pool, rows)
                continue

            if kind == MOVE_ALL:
                for i in range(LANES):
                    lanes.count[i] = lanes.trials[i]
            else:
                _ask(flow, rates, pool, rows)
                draw(lanes, flow.draw)
            for i in range(LANES):
                rows[target, i] += lanes.count[i]
            if kind < REGULAR:
                for i in range(LANES):
                    rows[source, i] -= lanes.count[i]

        for j in range(stages):
            for i in range(width):
                numbers[j, u64(first + i)] = rows[stages + j, i]


@inline
def _ask(flow: Scalar, rates: FloatArray, pool: Scalar, rows: FloatArray) -> None:
    """Turn a flow into trials and their chance. The trials begin as the numbers in its source."""
    lanes, kind, target = pool.counts, flow.kind, u64(flow.target)
    for which in range(2 if (kind == SHARE) | (kind == DISPERSED) else 1):
        row = u64(flow.rate + which)
        if rates.shape[1] == 1:
            same = rates[row, 0]
            for i in range(LANES):
                pool.rate[which, i] = same
        else:
            for i in range(LANES):
                pool.rate[which, i] = _rate(rates, row, pool, i)

    if kind < REGULAR:
        for i in range(LANES):
            rate, later = pool.rate[0, i], pool.rate[1, i]
            lanes.chance[i] = (rate - later) / rate if kind == SHARE and rate > 0 else rate
    elif kind == REGULAR:
        for i in range(LANES):
            whole = np.floor(pool.rate[0, i])
            rows[target, i] += whole * lanes.trials[i]
            lanes.chance[i] = pool.rate[0, i] - whole
    else:
        for i in range(LANES):
            lanes.trials[i], lanes.chance[i] = lanes.trials[i] * pool.rate[0, i] / RARE, RARE
        for i in range(LANES if kind == DISPERSED else 0):
            mean, excess = lanes.trials[i] * RARE, pool.rate[1, i]
            if excess > 0 and mean > 0:
                key = substream(key_of(lanes, i), flow.draw + 1)
                lanes.trials[i] = excess * gamma(key, mean / excess) / RARE


@inline
def _rate(rates: FloatArray, row: Scalar, pool: Scalar, i: int) -> Scalar:
    return between(rates[row, pool.below[i]], rates[row, pool.above[i]], pool.part[i])


@inline
def _place(flows: Scalar, chain: int, rates: FloatArray, pool: Scalar, rows: FloatArray) -> None:
    """Send a few individuals to the targets of the flows from `chain` on, one at a time."""
    flow = flows[chain - 1]
    for i in range(LANES):
        if 0 < 8 * rows[flow.source, i] < len(rows):
            key = substream(key_of(pool.counts, i), flow.draw)
            for each in range(np.int64(rows[flow.source, i])):
                u, low, high = uniform64(key, each), 0, flow.skip - 1
                while low < high:
                    middle = (low + high + 1) >> 1
                    beyond = u < _rate(rates, u64(flow.rate + middle), pool, i)
                    low, high = (middle, high) if beyond else (low, middle - 1)
                rows[flows[chain + low].target, i] += 1.0
            rows[flow.source, i] = 0.0
