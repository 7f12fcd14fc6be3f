"""An invented plant, by individuals of continuous size, with the usual forms of vital rates."""

from collections.abc import Iterator

import numba
import numpy as np
from scipy import stats

from benchmarks.peers.individuals import final_numbers
from benchmarks.race import Race
from varipop._core.draws import bits, normal_pair, substream
from varipop.models.individuals import simulate_individuals
from varipop.models.ipm import IPM

YEARS, RUNS, FOUNDERS = 100, 1_000, np.linspace(1, 6, 100)
MANY_RUNS = 5_000  # NumPy takes several seconds
RECRUITS = (1.5, 0.5)


def growth(size):
    return 1 + 0.8 * size, 0.6


PLANT = IPM(
    survival=lambda size: 1 / (1 + np.exp(0.8 - 0.5 * size)),
    fecundity=lambda size: np.exp(-2.15 + 0.4 * size),
    growth=lambda size: stats.norm(*growth(size)),
    recruits=lambda size: stats.norm(*RECRUITS),
    bounds=(-1, 10),
    eviction="clamp",
)


@numba.njit(error_model="numpy", fastmath={"contract"})
def _draws_alone(count, years):
    """Draw a uniform and a normal for each of `count` individuals a year, and only store them."""
    fates, scores = np.empty(count), np.empty((2, count // 2), np.float32)
    for year in range(years):
        key = substream(0, year)
        for i in range(count):
            fates[i] = np.int32(bits(key, i))
        for i in range(count // 2):
            scores[0, i], scores[1, i] = normal_pair(key, 2 * i)
    return fates, scores


def races() -> Iterator[Race]:
    rng, design = np.random.default_rng(0), {"years": YEARS, "seed": 0}
    note = f"{RUNS} runs of {YEARS} years from {FOUNDERS.size} plants"

    def ours(runs=RUNS):
        return simulate_individuals(PLANT, FOUNDERS, runs=runs, **design)

    def theirs(runs=RUNS):
        return final_numbers(PLANT, growth, RECRUITS, FOUNDERS, YEARS, runs, rng)

    yield Race("individuals", "NumPy", ours, theirs, rounds=5, note=note)
    yield Race(
        "individuals",
        "NumPy, many runs",
        lambda: ours(MANY_RUNS),
        lambda: theirs(MANY_RUNS),
        rounds=2,
        note=f"{MANY_RUNS} runs of {YEARS} years from {FOUNDERS.size} plants",
    )
    every_year = simulate_individuals(PLANT, FOUNDERS, runs=RUNS, record=range(YEARS), **design)
    lived = every_year.sizes.sum()
    yield Race(
        "individuals_floor",
        "draws alone",
        ours,
        lambda: _draws_alone(128, int(lived) // 128),
        note=note,
    )
