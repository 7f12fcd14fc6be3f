"""The usual diploid case of Vindenes et al. (2010), with the slow life history."""

from collections.abc import Iterator

import numpy as np

from benchmarks.peers.fixation import fixed
from benchmarks.race import Race
from varipop.models.simulation import founders
from varipop.papers.vindenes2010.model.cases import Case
from varipop.papers.vindenes2010.model.simulation import simulate

CASE, RUNS = Case("slow", ploidy=2, advantage=0.002, size=200), 12_000


def start_of(case: Case) -> np.ndarray:
    carriers = case.by_class(case.population)
    everyone = founders(case.population.cycle, case.size)
    return np.column_stack([everyone - carriers, carriers, 0 * carriers])


def races() -> Iterator[Race]:
    population, rng, start = CASE.population, np.random.default_rng(0), start_of(CASE)

    def ours():
        return simulate(population, CASE.advantage, CASE.size, start[:, 1], RUNS, seed=0)

    def theirs():
        return fixed(population, CASE.advantage, CASE.size, start, RUNS, rng)

    note = f"{RUNS} runs among {CASE.size} diploids; only ours adds up a control variate"
    yield Race("fixation", "NumPy", ours, theirs, rounds=5, note=note)
