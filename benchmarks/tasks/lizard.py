from collections.abc import Iterator

import numba
import numpy as np

from benchmarks.peers import lizard as peer
from benchmarks.race import Race
from varipop._core.draws import normal_pair, substream, uniform64
from varipop.compendium import catalogue
from varipop.papers.gonzalezsuarez2011.model.day_kernel import draw_food
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON, Lizard
from varipop.papers.gonzalezsuarez2011.model.population import simulate

RUNS, YEARS = 10, 30  # the paper's ten runs, for a tenth of its years


def races() -> Iterator[Race]:
    lizard = Lizard.of(catalogue.paper("gonzalezsuarez2011").parameters, "F&B")
    rng, work = np.random.default_rng(0), f"{RUNS} runs of F&B for {YEARS} years"

    def ours():
        return [simulate(lizard, YEARS, YEARS, seed) for seed in range(RUNS)]

    yield Race("lizard", "NumPy", ours, lambda: peer.simulate(lizard, YEARS, RUNS, rng), note=work)

    living, births = [], []
    for seed in range(RUNS):
        history = simulate(lizard, YEARS, YEARS, seed, every_day=True)
        days = history.events("day")
        living.append(np.bincount((days["year"] * SEASON + days["day"]).astype(int)))
        births.append(int(history.births.sum()) + len(history.events("litter")))
    living, food = np.concatenate(living), np.empty(4096, np.float32)
    yield Race(
        "lizard_floor",
        "draws alone",
        ours,
        lambda: _draws(living, sum(births), food),
        note=f"{work}: {living.sum():,} lizard-days",
    )


@numba.njit(error_model="numpy", fastmath={"contract"})
def _draws(living, births, food):
    """Make the runs' draws and nothing else: daily food, yearly dates, litters and death clocks."""
    total = 0.0
    for day, count in enumerate(living):
        key = substream(0, day)
        draw_food(food, count, np.float32(0.195), key)
        if day % SEASON == 0:
            for i in range(count):
                total += normal_pair(key, 2 * i)[0]
    for i in range(births):
        total += np.log(uniform64(0, i))
    return total
