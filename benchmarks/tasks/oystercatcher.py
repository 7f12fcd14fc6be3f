from collections.abc import Iterator

import numba
import numpy as np

from benchmarks.peers import oystercatcher as peer
from benchmarks.race import Race
from varipop._core.draws import bits, normal_pair, substream, u32, u64, uniform
from varipop.compendium import catalogue
from varipop.papers.vandepol2010.model.kernel import DRAWS, FLOOD
from varipop.papers.vandepol2010.model.oystercatcher import Model
from varipop.papers.vandepol2010.model.simulation import extinction_times

RUNS, YEARS = 4_000, 500


@numba.njit(error_model="numpy", fastmath={"contract"})
def _draws_alone(populations, years):
    """Make a year's eight normals and eight uniforms per population, and only add them up."""
    total = np.zeros(populations, np.float32)
    keys = np.empty((2, populations), np.uint32)
    for i in range(populations):
        keys[0, i], keys[1, i] = bits(substream(0, i), 0), bits(substream(0, i), 1)
    for year in range(years):
        for draw in range(0, FLOOD, 2):
            counter = u32(year * DRAWS + draw)
            for i in range(populations):
                key = u64(keys[0, i]) | (u64(keys[1, i]) << u64(32))
                first, second = normal_pair(key, counter)
                chances = uniform(key, counter + FLOOD) + uniform(key, counter + FLOOD + 1)
                total[i] += first + second + chances
    return total


def races() -> Iterator[Race]:
    model, rng = Model.of(catalogue.paper("vandepol2010").parameters), np.random.default_rng(0)

    def ours():
        return extinction_times(model, RUNS, YEARS, seed=0)

    yield Race(
        "oystercatcher",
        "NumPy",
        ours,
        lambda: peer.extinction_times(model, RUNS, YEARS, rng),
        rounds=5,
        note=f"{RUNS} populations to extinction or year {YEARS}",
    )
    lived = int(np.minimum(ours(), YEARS).sum())
    yield Race(
        "oystercatcher_floor",
        "draws alone",
        ours,
        lambda: _draws_alone(1_024, round(lived / 1_024)),
        note=f"8 normals and 8 uniforms, not yet turned into counts, for each of {lived} years",
    )
