"""The loop that takes a forecast's runs through one step, `LANES` at once, each at its own rates.

A run's random numbers depend on its key and the step alone. Its kinds of year have a stream of
their own, so two models with the same seed meet the same years.
"""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_draws import RARE, binomial
from varipop._core.count_walk import LANES
from varipop._core.draws import Scalar, normal_pair, substream, u64, uniform64
from varipop._core.jit import inline, kernel
from varipop._core.lane_draws import COUNTS, draw, key_of, set_key
from varipop._core.lane_gamma import COUNTERS, GAMMAS, draw_gamma
from varipop.models._kernels.run_plan import LARGEST, Years, draw_environment
from varipop.models._kernels.step_tables import BARREN, Births, Routes

_BIRTH_DRAWS = 5 + COUNTERS  # that a class may use, before those of its routes
_FEW = 4  # routes for each individual, beyond which it is quicker to send them one by one

WORK = np.dtype(
    [
        ("counts", COUNTS),
        ("gammas", GAMMAS),
        ("table", np.uint64, LANES),
        *((name, np.float64, LANES) for name in ("survival", "fecundity", "moving", "expected")),
        *((name, np.float64, LANES) for name in ("link", "regular", "excess")),
        # The parents that survive and those that die, and the mean offspring of each.
        *((name, np.float64, (2, LANES)) for name in ("parents", "mean")),
        ("one_table", np.bool_),  # whether all lanes have the same
    ],
    align=True,
)


class Runs(NamedTuple):
    """A block of runs in one step. The last axis of each array is the run."""

    keys: np.ndarray
    table: IntArray
    survival: FloatArray
    fecundity: FloatArray
    numbers: FloatArray
    following: FloatArray  # the numbers a step later, which `advance` fills
    step: int
    noise: bool


class Space(NamedTuple):
    """Working memory. The last axis of each array is the lane."""

    work: np.ndarray  # one record of WORK
    following: FloatArray  # by class
    born: FloatArray  # by brood: the offspring whose number is settled
    expected: FloatArray  # by brood: the mean of a further Poisson number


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
def advance(runs: Runs, births: Births, routes: Routes, space: Space) -> None:
    classes = len(runs.numbers)
    work = space.work[0]
    lanes = work.counts
    for first in range(0, runs.keys.size, LANES):
        width = min(LANES, runs.keys.size - first)
        for i in range(width):
            set_key(lanes, i, substream(~runs.keys[u64(first + i)], runs.step))
        same = True
        for i in range(width):
            work.table[i] = runs.table[u64(first + i)]
            same &= runs.table[u64(first + i)] == runs.table[u64(first)]
        work.one_table = same
        _clear(space.following)
        _clear(space.born)
        _clear(space.expected)

        for group in range(classes + len(space.born)):
            counter = group * (classes + _BIRTH_DRAWS)
            if group >= classes:
                _hatch(work, space, group - classes, counter, runs.noise)
            elif _load(work, runs, group, first):
                _survive(work, counter, runs.noise)
                if births.brood[group] != BARREN:
                    _breed(work, births, space, group, counter)
            else:
                continue
            _disperse(work, routes, space, group, runs.noise)

        for j in range(classes):
            for i in range(width):
                runs.following[j, u64(first + i)] = min(space.following[j, i], LARGEST)


@inline
def _clear(rows: FloatArray) -> None:
    for row in range(len(rows)):
        for i in range(LANES):
            rows[row, i] = 0.0


@inline
def _load(work: Scalar, runs: Runs, j: int, first: int) -> Scalar:
    """Take in the numbers and rates of class `j`, and say whether anyone is there."""
    width = min(LANES, runs.keys.size - first)
    anyone = False
    for i in range(width):
        work.counts.trials[i] = runs.numbers[j, u64(first + i)]
        anyone |= runs.numbers[j, u64(first + i)] > 0
    for i in range(width, LANES):
        work.counts.trials[i] = 0.0
    for i in range(width if anyone else 0):
        work.survival[i] = runs.survival[j, u64(first + i)]
        work.fecundity[i] = runs.fecundity[j, u64(first + i)]
    return anyone


@inline
def _count(lanes: Scalar, counter: int, noise: bool) -> None:
    """Find the successes among the trials: by chance, or as expected."""
    if noise:
        draw(lanes, counter)
    else:
        for i in range(LANES):
            lanes.count[i] = lanes.trials[i] * lanes.chance[i]


@inline
def _survive(work: Scalar, counter: int, noise: bool) -> None:
    lanes = work.counts
    for i in range(LANES):
        lanes.chance[i] = work.survival[i]
    _count(lanes, counter, noise)
    for i in range(LANES):
        work.moving[i] = work.parents[0, i] = lanes.count[i]
        work.parents[1, i] = lanes.trials[i] - lanes.count[i]


@inline
def _look_up(by_table: FloatArray, work: Scalar, by_lane: FloatArray) -> None:
    if work.one_table:
        same = by_table[work.table[0]]
        for i in range(LANES):
            by_lane[i] = same
    else:
        for i in range(LANES):
            by_lane[i] = by_table[work.table[i]]


@inline
def _breed(work: Scalar, births: Births, space: Space, j: int, counter: int) -> None:
    """Add the offspring of class `j` to its brood."""
    brood = u64(births.brood[j])
    _look_up(births.link[j], work, work.link)
    _look_up(births.regular[j], work, work.regular)
    _look_up(births.excess[j], work, work.excess)
    regular = dispersed = False
    for i in range(LANES):
        regular |= work.regular[i] > 0
        dispersed |= work.excess[i] > 0
    for i in range(LANES):
        # This keeps the class's mean whatever its survival, and neither fate's below 0.
        p = work.survival[i]
        if_alive = max(1.0 + work.link[i] * (1.0 - p), 0.0)
        if_dead = max(1.0 - work.link[i] * p, 0.0)
        scale = work.fecundity[i] / (p * if_alive + (1.0 - p) * if_dead)
        work.mean[0, i] = scale * if_alive
        work.mean[1, i] = scale * if_dead
    for fate in range(2 if regular else 0):
        _breed_regularly(work, fate, space.born[brood], counter + 1 + 2 * fate)
    for i in range(LANES):
        of_survivors = work.parents[0, i] * work.mean[0, i]
        work.expected[i] = of_survivors + work.parents[1, i] * work.mean[1, i]
    if dispersed:
        _overdisperse(work, counter + 5)
    for i in range(LANES):
        space.expected[brood, i] += work.expected[i]


@inline
def _breed_regularly(work: Scalar, fate: int, born: FloatArray, counter: int) -> None:
    """Take out the regular parents, who each have the whole number below or above the mean."""
    lanes = work.counts
    for i in range(LANES):
        lanes.trials[i] = work.parents[fate, i]
        lanes.chance[i] = work.regular[i]
    draw(lanes, counter)
    for i in range(LANES):
        fewest = np.floor(work.mean[fate, i])
        work.parents[fate, i] -= lanes.count[i]
        born[i] += fewest * lanes.count[i]
        lanes.trials[i] = lanes.count[i]
        lanes.chance[i] = work.mean[fate, i] - fewest
    draw(lanes, counter + 1)
    for i in range(LANES):
        born[i] += lanes.count[i]


@inline
def _overdisperse(work: Scalar, counter: int) -> None:
    """Give the expected births a gamma distribution, which makes the births negative binomial."""
    gammas = work.gammas
    for i in range(LANES):
        gammas.shape[i] = work.expected[i] / work.excess[i] if work.excess[i] > 0 else 0.0
    draw_gamma(gammas, work.counts, counter)
    for i in range(LANES):
        varied = work.excess[i] * gammas.value[i]
        work.expected[i] = varied if work.excess[i] > 0 else work.expected[i]


@inline
def _hatch(work: Scalar, space: Space, brood: int, counter: int, noise: bool) -> None:
    lanes = work.counts
    for i in range(LANES):
        lanes.trials[i] = min(space.expected[u64(brood), i], 1e280) * (1 / RARE)
        lanes.chance[i] = RARE
    _count(lanes, counter, noise)
    for i in range(LANES):
        work.moving[i] = space.born[brood, i] + lanes.count[i]


@inline
def _disperse(work: Scalar, routes: Routes, space: Space, group: int, noise: bool) -> None:
    """Share those who are moving among the classes: a multinomial, as a chain of binomials."""
    lanes = work.counts
    begin = routes.first[group]
    last = routes.first[group + 1] - 1
    counter = group * (len(space.following) + _BIRTH_DRAWS) + _BIRTH_DRAWS
    if noise and last - begin > 2 * _FEW:
        _send_one_by_one(work, routes, space, group, counter)
    for route in range(begin, last):
        anyone = False
        for i in range(LANES):
            lanes.trials[i] = work.moving[i]
            anyone |= work.moving[i] > 0
        if not anyone:
            return
        _look_up(routes.chance[route], work, lanes.chance)
        target = u64(routes.target[route])
        _count(lanes, counter + routes.target[route], noise)
        for i in range(LANES):
            space.following[target, i] += lanes.count[i]
            work.moving[i] -= lanes.count[i]
    for i in range(LANES):
        space.following[u64(routes.target[last]), i] += work.moving[i]


@inline
def _send_one_by_one(work: Scalar, routes: Routes, space: Space, group: int, counter: int) -> None:
    """In each lane that has few to move, find each one's route by bisection."""
    begin = routes.first[group]
    last = routes.first[group + 1] - 1
    for i in range(LANES):
        if 0 < _FEW * work.moving[i] < last - begin:
            key = substream(key_of(work.counts, i), counter)
            for individual in range(np.int64(work.moving[i])):
                place = uniform64(key, individual)
                low, high = begin, last
                while low < high:
                    middle = (low + high + 1) >> 1
                    beyond = place < routes.tail[u64(middle), work.table[i]]
                    low, high = (middle, high) if beyond else (low, middle - 1)
                space.following[u64(routes.target[low]), i] += 1.0
            work.moving[i] = 0.0
