"""The loop that takes individuals with continuous states through the years."""

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_draws import offspring
from varipop._core.draws import Scalar, normal_pair, substream, u32, u64, uniform64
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

# A state is held as its position on a grid of NODES points from one bound to the other.
NODES = 513
# The next state is tabulated against a standard normal score, in which a normal law is linear.
SCORES, WIDEST_SCORE = 113, 7.0
DONE, NO_ROOM, PAST_LEVELS = range(3)


@kernel
def run_individuals(
    plan: Plan,
    book: Book,
    years: Years,
    start: FloatArray,
    weights: FloatArray,  # [node]
    laws: FloatArray,  # [environment, node, field of _offspring.Law]
    tables: FloatArray,  # [table, node, score]: the next position
    table_of: IntArray,  # [environment, survivor or offspring]
    evict: bool,
    room: int,
    first: int,
    stop: int,
) -> int:
    """Stop early if some population outgrows `room`, or the levels of crowding."""
    now, origins = np.empty(room), np.empty((2, room + 1))
    scores = np.empty(room + 2, np.float32)
    for run in range(first, stop):
        key, count, drawn = run_key(plan, run), start.size, 0
        for i in range(count):
            now[i] = start[i]
        for year in range(plan.years + 1):
            size = _total(now, count, weights)
            if size > plan.capacity and year > 0:
                count = _cull(now, count, plan.capacity / size, substream(substream(key, year), 4))
                size = _total(now, count, weights)
            if ends(plan, book, run, year, size, float(count)) or year == plan.years:
                break
            drawn, stream = draw_environment(key, year, years, drawn), substream(key, year + 1)
            z = u64(drawn)
            if years.levels.size > 1:  # the whole step is at the level below, or the one above
                level, part = locate_level(years.levels, _total(now, count, years.crowding))
                if part > 1:
                    return PAST_LEVELS
                level += uniform64(substream(stream, 5), 0) < part
                z = u64(level * (years.edges.size - 1) + drawn)
            fates, births = substream(stream, 2), substream(stream, 3)
            survivors = newborns = 0
            for i in range(count):
                node, part = _locate(now[i])
                after, nearest = node + u64(1), node + u64(part > 0.5)
                alive = uniform64(fates, i) < between(laws[z, node, 0], laws[z, after, 0], part)
                origins[0, survivors] = now[i]
                survivors += alive
                field = u64(2 - alive)
                mean = between(laws[z, node, field], laws[z, after, field], part)
                regular, excess = laws[z, nearest, 3], laws[z, nearest, 4]
                brood = offspring(substream(births, i), 1.0, mean, regular, excess)
                if survivors + newborns + brood > room:
                    return NO_ROOM
                for _ in range(np.int64(brood)):
                    origins[1, newborns] = now[i]
                    newborns += 1
            count = 0
            for kind in range(2):
                movers, table = newborns if kind else survivors, u64(table_of[z, kind])
                noise = substream(stream, kind)
                for pair in range((movers + 1) >> 1):
                    scores[2 * pair], scores[2 * pair + 1] = normal_pair(noise, u32(2 * pair))
                for i in range(movers):
                    position = _next_position(tables, table, origins[kind, i], scores[i])
                    now[count] = min(max(position, 0.0), NODES - 1.0)
                    count += not evict or now[count] == position
    return DONE


@inline
def _total(now: FloatArray, count: Scalar, weights: FloatArray) -> Scalar:
    total = 0.0
    for i in range(count):
        node, part = _locate(now[i])
        total += between(weights[node], weights[node + u64(1)], part)
    return total


@inline
def _cull(now: FloatArray, count: Scalar, share: Scalar, key: Scalar) -> Scalar:
    """Keep this share of the individuals, chosen at random, and return their number."""
    wanted, kept = np.int64(count * share + 1e-9), 0
    for i in range(count):
        now[kept] = now[i]
        kept += uniform64(key, i) * (count - i) < wanted - kept
    return kept


@inline
def _locate(position: Scalar) -> tuple[Scalar, Scalar]:
    node = min(np.int64(position), NODES - 2)
    return u64(node), position - node


@inline
def _next_position(tables: FloatArray, table: Scalar, position: Scalar, score: Scalar) -> Scalar:
    node, part = _locate(position)
    place = (score + WIDEST_SCORE) * ((SCORES - 1) / (2 * WIDEST_SCORE))
    column, rest = u64(np.int64(place)), place - np.int64(place)
    after, right = node + u64(1), column + u64(1)
    low = between(tables[table, node, column], tables[table, node, right], rest)
    high = between(tables[table, after, column], tables[table, after, right], rest)
    return between(low, high, part)
