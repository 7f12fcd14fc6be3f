"""The loop that takes individuals with continuous states through the years."""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_draws import RARE, binomial, offspring
from varipop._core.draws import Scalar, bits, f32, i32, normal_pair, substream, u32, u64, uniform64
from varipop._core.jit import abreast, inline, kernel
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
TOP = np.nextafter(NODES - 1.0, 0)  # so that a position always has a node above it
# The next state is tabulated against a standard normal score, in which a normal law is linear.
SCORES, WIDEST_SCORE = 113, 7.0
DONE, NO_ROOM, PAST_LEVELS = range(3)
SURVIVAL, IF_ALIVE, IF_DEAD, REGULAR, EXCESS = range(5)  # the fields of offspring_law.Law
PADDING = 16  # the loop of normal scores runs on to a multiple of this, and so has no scalar tail


class Tables(NamedTuple):
    laws: FloatArray  # [environment, field, node]
    positions: FloatArray  # [table, node × SCORES + score]: the next position
    table_of: IntArray  # [environment, survivor or offspring]
    # By environment: births are Poisson and owe nothing to the parent, so one draw serves for all.
    pooled: Scalar
    evict: bool


class Places(NamedTuple):
    """Working memory: where each individual lies in a table.

    Finding that vectorises, and reading the table does not, so they are separate loops.
    """

    cell: Scalar  # int32
    part: FloatArray  # of the way to the next node
    rest: FloatArray  # of the way to the next score


@kernel
@abreast(16)
def run_individuals(
    plan: Plan,
    book: Book,
    years: Years,
    start: FloatArray,
    weights: FloatArray,  # [node]; empty for a head count
    tables: Tables,
    now: FloatArray,  # as long as the largest population allowed
    origins: FloatArray,  # of survivors and of newborns; one longer
    scores: Scalar,  # PADDING longer
    places: Places,
    first: int,
    stop: int,
) -> int:
    """Stop early if some population outgrows `now`, or the levels of crowding."""
    for run in range(first, stop):
        key, count, drawn = run_key(plan, run), start.size, 0
        for i in range(count):
            now[i] = start[i]
        for year in range(plan.years + 1):
            stream, size = substream(key, year + 1), _total(now, count, weights)
            if size > plan.capacity and year > 0:
                count = _cull(now, count, plan.capacity / size, substream(stream, 4))
                size = _total(now, count, weights)
            if ends(plan, book, run, year, size, float(count)) or year == plan.years:
                break
            z = drawn = draw_environment(substream(key, 0), year, years, drawn)
            if years.levels.size > 1:  # the whole step is at the level below, or the one above
                level, part = locate_level(years.levels, _total(now, count, years.crowding))
                if part > 1:
                    return PAST_LEVELS
                level += uniform64(substream(stream, 5), 0) < part
                z = level * (years.edges.size - 1) + drawn

            if tables.pooled[z]:
                law = tables.laws[z]
                survivors, newborns = _breed_together(law, now, count, stream, origins, places)
            else:
                survivors, newborns = _breed_singly(tables.laws[z], now, count, stream, origins)
            if survivors + newborns > now.size:
                return NO_ROOM
            count = 0
            for kind in range(2):
                movers = int(newborns if kind else survivors)
                _draw_scores(scores, movers, substream(stream, kind))
                table, arrived = tables.positions[tables.table_of[z, kind]], now[count:]
                if kind and tables.pooled[z]:
                    _settle(table, scores, movers, arrived, places)
                else:
                    _move(table, origins[kind], scores, movers, arrived, places)
                count += _keep_within(arrived, movers, tables.evict)
    return DONE


@inline
def _breed_together(
    law: FloatArray,
    now: FloatArray,
    count: int,
    stream: Scalar,
    origins: FloatArray,
    places: Places,
) -> tuple[int, float]:
    """Put the survivors in `origins`. Return their number, and that of the newborns."""
    fates, survivors, expected, other_sum = substream(stream, 2), u64(0), 0.0, 0.0
    # All share the bits after their own 32, which keeps even the least chance of death exact.
    uniforms, fine = origins[1], (2.0**31 + uniform64(fates, 0)) * 2.0**-32
    for i in range(count):
        uniforms[i] = i32(bits(fates, u32(i))) * 2.0**-32 + fine
    cell, parts = places.cell, places.part
    for i in range(count):
        cell[i] = i32(now[i])
        parts[i] = now[i] - i32(now[i])
    survival, fecundity, kept = law[SURVIVAL], law[IF_ALIVE], origins[0]
    for i in range(count):
        node, part = u64(u32(cell[i])), parts[i]
        uniforms[i] -= _at(survival, node, part)
        # Two sums take turns, so that neither waits for its last addition.
        expected, other_sum = other_sum, expected + _at(fecundity, node, part)
    for i in range(count):  # apart, since loads would wait to learn where each store goes
        lives = uniforms[i] < 0
        kept[survivors] = now[i]
        survivors += u64(lives)
    expected += other_sum
    return int(np.int64(survivors)), binomial(substream(stream, 3), 0, expected / RARE, RARE)


@inline
def _breed_singly(
    law: FloatArray, now: FloatArray, count: int, stream: Scalar, origins: FloatArray
) -> tuple[int, float]:
    """Put the newborns' parents in `origins` too."""
    fates, births, survivors, newborns = substream(stream, 2), substream(stream, 3), 0, 0
    for i in range(count):
        node, part = _locate(now[i])
        alive = uniform64(fates, i) < _at(law[SURVIVAL], node, part)
        origins[0, survivors] = now[i]
        survivors += alive
        mean, nearest = _at(law[IF_DEAD - alive], node, part), node + u64(part > 0.5)
        brood = offspring(substream(births, i), mean, law[REGULAR, nearest], law[EXCESS, nearest])
        if newborns + brood > now.size:
            return survivors, np.inf
        for _ in range(np.int64(brood)):
            origins[1, newborns] = now[i]
            newborns += 1
    return survivors, float(newborns)


@inline
def _draw_scores(scores: Scalar, count: int, key: Scalar) -> None:
    """Draw standard normals, as places among the tabulated scores."""
    half = ((count + PADDING - 1) & -PADDING) >> 1
    rest, scale = scores[half:], f32((SCORES - 1) / (2 * WIDEST_SCORE))
    for pair in range(half):
        one, other = normal_pair(key, np.multiply(u32(pair), u32(2)))
        scores[pair], rest[pair] = (
            (one + f32(WIDEST_SCORE)) * scale,
            (other + f32(WIDEST_SCORE)) * scale,
        )


@inline
def _move(
    table: FloatArray,
    origins: FloatArray,
    scores: Scalar,
    count: int,
    to: FloatArray,
    places: Places,
) -> None:
    cell, parts, rests = places
    for i in range(count):
        node, column = i32(origins[i]), i32(scores[i])
        cell[i] = np.add(np.multiply(node, i32(SCORES)), column)
        parts[i], rests[i] = origins[i] - node, scores[i] - f32(column)
    for i in range(count):
        below = u64(u32(cell[i]))
        low, high = _at(table, below, rests[i]), _at(table, below + u64(SCORES), rests[i])
        to[i] = between(low, high, parts[i])


@inline
def _settle(row: FloatArray, scores: Scalar, count: int, to: FloatArray, places: Places) -> None:
    cell, _, rests = places
    for i in range(count):
        cell[i] = i32(scores[i])
        rests[i] = scores[i] - f32(i32(scores[i]))
    for i in range(count):
        to[i] = _at(row, u64(u32(cell[i])), rests[i])


@inline
def _keep_within(positions: FloatArray, count: int, evict: bool) -> int:
    """Remove those beyond the bounds, or else put them on the bounds. Return how many are left."""
    if not evict:
        for i in range(count):
            positions[i] = min(max(positions[i], 0.0), TOP)
        return count
    kept = 0
    for i in range(count):
        position = positions[i]
        positions[kept] = min(position, TOP)
        kept += 0 <= position <= NODES - 1
    return kept


@inline
def _total(now: FloatArray, count: Scalar, weights: FloatArray) -> Scalar:
    if not weights.size:
        return float(count)
    total = 0.0
    for i in range(count):
        node, part = _locate(now[i])
        total += _at(weights, node, part)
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
    node = np.int64(position)
    return u64(node), position - node


@inline
def _at(values: FloatArray, node: Scalar, part: Scalar) -> Scalar:
    return between(values[node], values[node + u64(1)], part)
