"""Run populations to extinction. A population's numbers depend on the seed and its own index."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_walk import LANES
from varipop._core.draws import root_key
from varipop._core.jit import workspace
from varipop.papers.vandepol2010.model import kernel
from varipop.papers.vandepol2010.model.oystercatcher import Model

_BATCH = 8192  # populations in memory at once


class Census(NamedTuple):
    """The populations that were alive at the previous census."""

    began: int  # the year of that census
    year: int
    runs: IntArray  # their indices
    birds: Any  # one row each, by stage
    lived: Any  # how many of the years between they began alive
    scores: Any  # of all their years so far, if asked for


def censuses(
    model: Model,
    runs: int,
    years: int,
    seed: int,
    every: int = 20,
    scored: bool = False,
    needed: float = 1.0,
) -> Iterator[Census]:
    """Yield a census `every` so many years, for one batch of populations after another.

    If only the earliest share `needed` of the extinctions matters, a batch stops once it is five
    standard errors past that share.
    """
    block, key = _block(model), root_key(seed)
    for first in range(0, runs, _BATCH):
        alive = np.arange(first, min(first + _BATCH, runs))
        birds = np.tile(np.array(model.start, np.float32), (alive.size, 1))
        scores = np.zeros((alive.size, kernel.SCORES * scored), np.float32)
        spared = max(alive.size * (1 - needed) - 2.5 * np.sqrt(alive.size), 0)
        for year in range(0, years, every):
            span = min(every, years - year)
            lived = np.empty(alive.size, np.float32)
            kernel.advance(block, key, alive, birds, year, span, lived, scores)
            yield Census(year, year + span, alive, birds, lived, scores)
            left = np.flatnonzero(sizes(birds))
            alive, birds, scores = alive[left], birds.take(left, 0), scores.take(left, 0)
            if left.size <= spared:
                break


def sizes(birds: Any) -> Any:
    return birds @ np.ones(6, np.float32)  # far faster than a sum along short rows


def extinction_times(
    model: Model, runs: int, years: int, seed: int, needed: float = 1.0
) -> FloatArray:
    """Return each population's first year without a bird: infinite if it outlives the run."""
    times = np.zeros(runs)
    every = 20 if runs > 2 * LANES else 100  # a few lanes gain nothing from losing the dead
    for census in censuses(model, runs, years, seed, every, needed=needed):
        enter(times, census)
    return times


def enter(times: FloatArray, census: Census) -> Any:
    """Enter a census in the `times` to extinction, and return which populations are gone."""
    gone = sizes(census.birds) == 0
    times[census.runs] = np.where(gone, census.began + census.lived, np.inf)
    return gone


def trajectories(model: Model, runs: int, years: int, seed: int) -> IntArray:
    """Return the birds by year, population and stage, from year 0."""
    birds = np.zeros((years + 1, runs, len(model.start)), np.int64)
    birds[0] = model.start
    for census in censuses(model, runs, years, seed, every=1):
        birds[census.year, census.runs] = census.birds
    return birds


def _block(model: Model) -> Any:
    block = workspace(1, kernel.BLOCK)
    for name in (*kernel.VECTORS, *kernel.NUMBERS, "cold"):
        block[name] = getattr(model, name)
    for name in kernel.RULES:
        block[name] = getattr(model.reading, name)
    block["cholesky"] = np.linalg.cholesky(model.correlation)
    return block
