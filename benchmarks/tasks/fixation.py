"""The usual diploid case of Vindenes et al. (2010), with the slow life history."""

from collections.abc import Iterator

import numpy as np

from benchmarks.floors import count_uniforms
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


def follow(runs: int = RUNS) -> object:
    carriers = CASE.by_class(CASE.population)
    return simulate(CASE.population, CASE.advantage, CASE.size, carriers, runs, seed=0)


def races() -> Iterator[Race]:
    population, rng, start = CASE.population, np.random.default_rng(0), start_of(CASE)

    def theirs():
        return fixed(population, CASE.advantage, CASE.size, start, RUNS, rng)

    note = f"{RUNS} runs among {CASE.size} diploids; only ours adds up a control variate"
    yield Race("fixation", "NumPy", follow, theirs, rounds=5, note=note)
    # Three draws make the births, and each class and genotype has one for its survival.
    lived, draws = theirs()[1], 3 + 3 * np.count_nonzero(population.cycle.rates.survival)
    note = f"{draws} uniforms, not yet turned into counts, for each of {lived} years"
    yield Race(
        "fixation_floor", "draws alone", follow, lambda: count_uniforms(lived, draws), note=note
    )
