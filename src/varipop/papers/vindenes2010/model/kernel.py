"""The loop that follows an allele to loss or fixation, in `LANES` populations at once.

A population is a column of counts, with a row for each class and number of copies of the allele.
Most lose it within years, so a lane whose run ends takes the next. A run's draws depend on its own
number alone.
"""

import math
from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_walk import LANES
from varipop._core.draws import Scalar, exp, substream, u64, uniform64
from varipop._core.jit import inline, kernel
from varipop._core.lane_draws import COUNTS, draw, key_of, set_key

# The totals of each year: the reproductive value of either allele, now and as expected among
# survivors; then for eggs and for sperm, the supply and the copies of the allele in it.
MUTANT, RESIDENT, MUTANT_NEXT, RESIDENT_NEXT, EGGS, MUTANT_EGGS, SPERM, MUTANT_SPERM = range(8)
_VACANT = -1

POOL = np.dtype(
    [
        ("counts", COUNTS),
        ("totals", np.float64, (8, LANES)),
        *((name, np.int64, LANES) for name in ("run", "year")),
        ("key", np.uint64, LANES),
        *((name, np.float64, LANES) for name in ("share", "weight", "expected", "surprise")),
        ("homozygous", np.float64, LANES),  # the chance that a carrier is born with two copies
    ]
)


class Tables(NamedTuple):
    start: FloatArray  # by row
    weights: FloatArray  # [total, row]
    start_totals: FloatArray
    # [flow, source or target], and the chance of each. The rows are this year's, the coming
    # year's, newborns by their copies, and one for survivors on their way.
    flows: IntArray
    chances: FloatArray
    ploidy: int
    births: float  # a year
    newborn_value: float
    strength: float  # of selection, as in eq. 7; used only for `control`


@kernel
def follow(
    tables: Tables,
    key: Scalar,
    pools: Scalar,
    rows: FloatArray,
    first: int,
    stop: int,
    fixed: FloatArray,
    control: FloatArray,
) -> None:
    """Record whether each run fixed the allele, and a control variate whose expectation is 0.

    The control adds up each year's change in the allele's share of reproductive value, less its
    expectation, weighted by the slope of eq. 7 at that share.
    """
    pool, size, waiting = pools[0], tables.start.size, first
    lanes, totals, born = pool.counts, pool.totals, 2 * size
    for i in range(LANES):
        pool.run[i] = _VACANT
    while True:
        _total(tables.weights, rows, pool)
        busy = False
        for i in range(LANES):
            mutant, resident = totals[MUTANT, i], totals[RESIDENT, i]
            change = mutant - pool.share[i] * (mutant + resident)
            pool.surprise[i] += pool.weight[i] * (change - pool.expected[i])
            while totals[MUTANT, i] == 0 or totals[RESIDENT, i] == 0:
                run = pool.run[i]
                if run != _VACANT:
                    fixed[run], control[run] = totals[MUTANT, i] > 0, pool.surprise[i]
                    pool.run[i] = _VACANT
                if waiting == stop:
                    for row in range(size):
                        rows[row, i] = 0.0
                    break
                pool.run[i], pool.year[i], pool.surprise[i] = waiting, 0, 0.0
                pool.key[i], waiting = substream(key, waiting), waiting + 1
                for row in range(size):
                    rows[row, i] = tables.start[row]
                for total in range(8):
                    totals[total, i] = tables.start_totals[total]
            busy |= pool.run[i] != _VACANT
            pool.year[i] += 1
            set_key(lanes, i, substream(pool.key[i], pool.year[i]))
            lanes.trials[i] = np.floor(tables.births + uniform64(key_of(lanes, i), 0))
        if not busy:
            return

        _expect(tables, pool)
        for copies in range(tables.ploidy):  # split off those with at least one more copy
            draw(lanes, 1 + copies)
            for i in range(LANES):
                rows[born + copies, i] = lanes.trials[i] - lanes.count[i]
                lanes.trials[i], lanes.chance[i] = lanes.count[i], pool.homozygous[i]
        for i in range(LANES):
            rows[born + tables.ploidy, i] = lanes.trials[i]

        for flow in range(tables.chances.size):
            source, target = u64(tables.flows[flow, 0]), u64(tables.flows[flow, 1])
            chance = tables.chances[flow]
            for i in range(LANES):
                lanes.trials[i] = lanes.count[i] = rows[source, i]
                lanes.chance[i] = chance
            if chance < 1:
                draw(lanes, 3 + flow)
            for i in range(LANES):
                rows[source, i] -= lanes.count[i]
            for i in range(LANES):
                rows[target, i] += lanes.count[i]


@inline
def _total(weights: FloatArray, rows: FloatArray, pool: Scalar) -> None:
    """Begin a year: the coming rows become this year's, and are added up."""
    size = weights.shape[1]
    for row in range(size):
        for i in range(LANES):
            rows[row, i], rows[size + row, i] = rows[size + row, i], 0.0
    for total in range(8):
        for i in range(LANES):
            pool.totals[total, i] = 0.0
        for row in range(size):
            weight = weights[total, row]
            if weight > 0:
                for i in range(LANES):
                    pool.totals[total, i] += weight * rows[row, i]


@inline
def _expect(tables: Tables, pool: Scalar) -> None:
    """Find the chances of each genotype at birth, and the change in share that is expected."""
    lanes, totals, strength, ploidy = pool.counts, pool.totals, tables.strength, tables.ploidy
    steepest, value = (
        strength / -math.expm1(-strength) if strength > 0 else 1.0,
        tables.newborn_value,
    )
    for i in range(LANES):
        whole = totals[MUTANT, i] + totals[RESIDENT, i]
        over_whole = 1 / whole if whole > 0 else 0.0
        share = pool.share[i] = totals[MUTANT, i] * over_whole
        pool.weight[i] = steepest * exp(-strength * share) * over_whole

        parents = (totals[EGGS, i] > 0) & (totals[SPERM, i] > 0)
        young = lanes.trials[i] if parents else 0.0
        egg = totals[MUTANT_EGGS, i] / totals[EGGS, i] if parents else 0.0
        sperm = totals[MUTANT_SPERM, i] / totals[SPERM, i] if parents else 0.0
        either = egg + sperm - egg * sperm
        lanes.trials[i], lanes.chance[i] = young, min(either, 1.0)
        pool.homozygous[i] = min(egg * sperm / either, 1.0) if either > 0 else 0.0

        survivors = (1 - share) * totals[MUTANT_NEXT, i] - share * totals[RESIDENT_NEXT, i]
        pool.expected[i] = survivors + young * value * (egg + sperm - ploidy * share)
