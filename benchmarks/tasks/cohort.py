from collections.abc import Iterator

import numba
import numpy as np

from benchmarks.peers.cohort import final_sizes
from benchmarks.race import Race
from varipop._core.draws import normal_pair, substream, uniform
from varipop.models.cohort import Cohort, follow, simulate
from varipop.papers.pfister2003.model.variants import starting_sizes

FOUNDERS, STEPS, RUNS = 10_000, 24, 100


def races() -> Iterator[Race]:
    cohort, start = Cohort(intercept=1.14, alpha=0.005, beta=0.4), starting_sizes("normal")
    rng = np.random.default_rng(0)
    design = {"founders": FOUNDERS, "steps": STEPS, "seed": 0}

    def ours():
        return simulate(cohort, start, runs=RUNS, **design)

    def theirs():
        return [final_sizes(cohort, start, FOUNDERS, STEPS, rng).size for _ in range(RUNS)]

    work = f"{RUNS} runs of {FOUNDERS} founders for {STEPS} steps"
    yield Race("cohort", "NumPy", ours, theirs, note=work)

    living = np.tile(np.isfinite(follow(cohort, start, **design)[:-1]).sum(axis=1), RUNS)
    room = np.empty((2, FOUNDERS), np.float32)
    yield Race("cohort_floor", "draws alone", ours, lambda: _draws(living, *room), note=work)


@numba.njit(error_model="numpy", fastmath={"contract"})
def _draws(living, growth, fate):
    """Draw two normals and a uniform for each living individual and step, and do nothing else."""
    for step, count in enumerate(living):
        key, fates = substream(0, step), substream(1, step)
        for i in range(count):
            growth[i], noise = normal_pair(key, 2 * i)
            fate[i] = noise + uniform(fates, i)
