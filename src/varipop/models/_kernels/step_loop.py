"""The loops that take a forecast's runs through one step, `LANES` at once, each at its own rates.

A run's random numbers depend on its key and the step alone. Its kinds of year have a stream of
their own, so two models with the same seed meet the same years.

Each phase of a step is a kernel, which `Stepper` calls in turn. One long kernel would take twice as
long to compile, and a model would wait for phases that it does not have. The last axis of every
array is the run.
"""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_draws import binomial
from varipop._core.count_walk import LANES
from varipop._core.draws import Scalar, normal_pair, substream, u64, uniform64
from varipop._core.jit import inline, kernel
from varipop._core.lane_draws import COUNTS, draw, key_of, set_key
from varipop._core.lane_gamma import GAMMAS, draw_gamma
from varipop.models._kernels.run_plan import LARGEST, Years, draw_environment
from varipop.models._kernels.step_tables import Births, Routes

_FEW = 4  # routes for each individual, beyond which it is quicker to send them one by one

WORK = np.dtype(
    [
        ("counts", COUNTS),
        ("gammas", GAMMAS),
        ("table", np.uint64, LANES),
        *((name, np.float64, LANES) for name in ("regular", "excess", "moving")),
        # The parents that survive and those that die, and the mean offspring of each.
        *((name, np.float64, (2, LANES)) for name in ("members", "mean")),
    ],
    align=True,
)


class Streams(NamedTuple):
    """The random numbers of a block of runs in one step."""

    keys: np.ndarray
    step: int
    work: np.ndarray  # one record of WORK


class Parents(NamedTuple):
    """Each class in a step, once it is known who survives."""

    numbers: FloatArray
    survivors: FloatArray
    survival: FloatArray
    fecundity: FloatArray
    table: IntArray


@kernel
def fill_keys(root: Scalar, runs: IntArray, keys: Scalar) -> None:
    for i in range(runs.size):
        keys[i] = substream(substream(root, runs[i]), 0)


@kernel
def fill_uniforms(keys: Scalar, counter: int, uniforms: FloatArray) -> None:
    for i in range(keys.size):
        uniforms[i] = uniform64(keys[i], counter)


@kernel
def thin(keys: Scalar, counter: int, chances: FloatArray, numbers: FloatArray) -> None:
    """Keep each individual with the chance of its class."""
    for j in range(chances.size):
        for i in range(keys.size if chances[j] < 1 else 0):
            if numbers[j, i] > 0:
                numbers[j, i] = binomial(substream(keys[i], counter), j, numbers[j, i], chances[j])


@kernel
def draw_conditions(
    keys: Scalar, step: int, years: Years, kind: IntArray, scores: FloatArray
) -> None:
    """Replace the last step's kind of year with this one's, and draw two normal scores."""
    if years.edges.size > 2:
        for i in range(keys.size):
            kind[i] = draw_environment(keys[i], step, years, kind[i])
    for i in range(keys.size):
        scores[0, i], scores[1, i] = normal_pair(keys[i], 2 * step)


@kernel
def draw_counts(
    streams: Streams,
    counters: IntArray,  # by row
    trials: FloatArray,
    chances: FloatArray,
    successes: FloatArray,
) -> None:
    """Draw a binomial count for each row and run."""
    lanes = streams.work[0].counts
    for first in range(0, streams.keys.size, LANES):
        width = _take_keys(streams, first)
        for row in range(counters.size):
            anyone = False
            for i in range(width):
                lanes.trials[i] = trials[row, u64(first + i)]
                successes[row, u64(first + i)] = 0.0
                anyone |= lanes.trials[i] > 0
            if not anyone:
                continue
            for i in range(width):
                lanes.chance[i] = chances[row, u64(first + i)]
            draw(lanes, counters[row])
            for i in range(width):
                successes[row, u64(first + i)] = lanes.count[i]


@kernel
def expect_births(births: Births, parents: Parents, expected: FloatArray) -> None:
    """Find the mean of each breeding class's births, given how many of it survive."""
    for row in range(births.parents.size):
        j = births.parents[row]
        for i in range(parents.table.size):
            expected[row, i] = births.link[row, u64(parents.table[i])]
        for i in range(parents.table.size):
            if_alive, if_dead = _mean_offspring(parents, j, u64(i), expected[row, i])
            survivors = parents.survivors[j, i]
            expected[row, i] = survivors * if_alive + (parents.numbers[j, i] - survivors) * if_dead


@kernel
def breed_regularly(
    streams: Streams,
    counters: IntArray,  # by breeding class; each takes four
    births: Births,
    parents: Parents,
    expected: FloatArray,
    settled: FloatArray,  # by brood
) -> None:
    """Take out the regular parents, who each have the whole number below or above the mean.

    Their offspring are added to `settled`, and only the other parents' are left in `expected`.
    """
    work = streams.work[0]
    lanes = work.counts
    for first in range(0, streams.keys.size, LANES):
        width = _take_keys(streams, first)
        for row in range(counters.size):
            j, brood, anyone = births.parents[row], min(row, births.broods - 1), False
            for i in range(width):
                run = u64(first + i)
                work.regular[i] = births.regular[row, u64(parents.table[run])]
                anyone |= (work.regular[i] > 0) & (parents.numbers[j, run] > 0)
            if not anyone:
                continue
            for i in range(width):
                run = u64(first + i)
                link = births.link[row, u64(parents.table[run])]
                work.mean[0, i], work.mean[1, i] = _mean_offspring(parents, j, run, link)
                work.members[0, i] = parents.survivors[j, run]
                work.members[1, i] = parents.numbers[j, run] - parents.survivors[j, run]
            for fate in range(2):
                for i in range(LANES):
                    lanes.trials[i], lanes.chance[i] = work.members[fate, i], work.regular[i]
                draw(lanes, counters[row] + 2 * fate)
                for i in range(width):
                    fewest = np.floor(work.mean[fate, i])
                    work.members[fate, i] -= lanes.count[i]
                    settled[brood, u64(first + i)] += fewest * lanes.count[i]
                    lanes.trials[i], lanes.chance[i] = lanes.count[i], work.mean[fate, i] - fewest
                draw(lanes, counters[row] + 2 * fate + 1)
                for i in range(width):
                    settled[brood, u64(first + i)] += lanes.count[i]
            for i in range(width):
                of_survivors = work.members[0, i] * work.mean[0, i]
                expected[row, u64(first + i)] = of_survivors + work.members[1, i] * work.mean[1, i]


@inline
def _mean_offspring(parents: Parents, j: int, run: Scalar, link: float) -> tuple[float, float]:
    """Return that of a parent that survives, and of one that dies.

    This keeps the class's mean whatever its survival, and neither fate's below 0.
    """
    p = parents.survival[j, run]
    if_alive = max(1.0 + link * (1.0 - p), 0.0)
    if_dead = max(1.0 - link * p, 0.0)
    scale = parents.fecundity[j, run] / (p * if_alive + (1.0 - p) * if_dead)
    return scale * if_alive, scale * if_dead


@kernel
def overdisperse(
    streams: Streams, counters: IntArray, excess: FloatArray, table: IntArray, expected: FloatArray
) -> None:
    """Give the expected births a gamma distribution, which makes the births negative binomial."""
    work = streams.work[0]
    gammas = work.gammas
    for first in range(0, streams.keys.size, LANES):
        width = _take_keys(streams, first)
        for row in range(counters.size):
            anyone = False
            for i in range(width):
                anyone |= expected[row, u64(first + i)] > 0
            if not anyone:
                continue
            for i in range(width):
                work.excess[i] = excess[row, u64(table[u64(first + i)])]
            for i in range(width):
                mean, scale = expected[row, u64(first + i)], work.excess[i]
                gammas.shape[i] = mean / scale if scale > 0 else 0.0
            draw_gamma(gammas, work.counts, counters[row])
            for i in range(width):
                mean, scale = expected[row, u64(first + i)], work.excess[i]
                expected[row, u64(first + i)] = scale * gammas.value[i] if scale > 0 else mean


@kernel
def disperse(
    streams: Streams,
    counters: IntArray,  # by group
    routes: Routes,
    table: IntArray,
    noise: bool,
    movers: FloatArray,  # by group
    arrived: FloatArray,  # working memory: [class, lane]
    following: FloatArray,
) -> None:
    """Share each group among the classes: a multinomial, as a chain of binomials."""
    work = streams.work[0]
    lanes = work.counts
    for first in range(0, streams.keys.size, LANES):
        width = _take_keys(streams, first)
        one_table = True
        for i in range(width):
            work.table[i] = table[u64(first + i)]
            one_table &= work.table[i] == work.table[0]
        for group in range(counters.size):
            anyone = False
            for i in range(width):
                work.moving[i] = movers[group, u64(first + i)]
                anyone |= work.moving[i] > 0
            if not anyone:
                continue
            begin, last = routes.first[group], routes.first[group + 1] - 1
            if noise and last - begin > 2 * _FEW:
                anyone = _send_one_by_one(work, width, routes, group, counters[group], arrived)
            for route in range(begin, last):
                if not anyone:
                    break
                if one_table:
                    chance = routes.chance[route, work.table[0]]
                    for i in range(width):
                        lanes.trials[i], lanes.chance[i] = work.moving[i], chance
                else:
                    for i in range(width):
                        lanes.trials[i] = work.moving[i]
                        lanes.chance[i] = routes.chance[route, work.table[i]]
                if noise:
                    draw(lanes, counters[group] + routes.target[route])
                target, anyone = u64(routes.target[route]), False
                for i in range(width):
                    count = lanes.count[i] if noise else lanes.trials[i] * lanes.chance[i]
                    arrived[target, i] += count
                    work.moving[i] -= count
                    anyone |= work.moving[i] > 0
            target = u64(routes.target[last])
            for i in range(width):
                arrived[target, i] += work.moving[i]
        for j in range(len(following)):
            for i in range(width):
                following[j, u64(first + i)] = min(arrived[j, i], LARGEST)
                arrived[j, i] = 0.0


@inline
def _send_one_by_one(
    work: Scalar, width: int, routes: Routes, group: int, counter: int, arrived: FloatArray
) -> bool:
    """In each lane that has few to move, find each one's route. Say whether any others are left."""
    begin, last = routes.first[group], routes.first[group + 1] - 1
    left = False
    for i in range(width):
        if _FEW * work.moving[i] >= last - begin:
            left = True
        elif work.moving[i] > 0:
            key = substream(key_of(work.counts, i), counter)
            for individual in range(np.int64(work.moving[i])):
                place = uniform64(key, individual)
                low, high = begin, last
                while low < high:
                    middle = (low + high + 1) >> 1
                    beyond = place < routes.tail[u64(middle), work.table[i]]
                    low, high = (middle, high) if beyond else (low, middle - 1)
                arrived[u64(routes.target[low]), i] += 1.0
            work.moving[i] = 0.0
    return left


@inline
def _take_keys(streams: Streams, first: int) -> int:
    """Give the lanes to the runs from `first` on, and return how many runs that is."""
    width = min(LANES, streams.keys.size - first)
    lanes = streams.work[0].counts
    for i in range(width):
        set_key(lanes, i, substream(~streams.keys[u64(first + i)], streams.step))
    return int(width)
