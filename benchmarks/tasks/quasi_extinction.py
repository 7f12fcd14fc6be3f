"""Quasi-extinction of Hudsonia among four yearly matrices, by popbio's rule.

The matrices come from popbio. Without it, invented ones of the same shape stand in, and the note
says so: the time depends on the shape and on how long runs last, not on the values.
"""

from collections.abc import Iterator

import numpy as np

from benchmarks.floors import year_uniforms
from benchmarks.peers import popbio
from benchmarks.peers.stages import quasi_extinction_curve
from benchmarks.race import Race
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle
from varipop.models.simulation import simulate

YEARS, RUNS, THRESHOLD = 50, 5_000, 10
MANY_RUNS = 1_000_000  # NumPy takes several seconds
START = np.array([4264, 3, 30, 16, 25, 5])
COUNTED = np.array([0, 1, 1, 1, 1, 1])  # all but seeds


def stand_in() -> np.ndarray:
    """Six stages with a seed bank, declining so that some runs end within the horizon."""
    matrix = np.diag([0.5, 0, 0.7, 0.6, 0.6, 0.8]) + np.diag([0.001, 0.5, 0.2, 0.3, 0.3], -1)
    matrix[0, 2:] = 5, 10, 20, 50
    matrix /= LifeCycle.from_matrix(matrix).growth_rate
    return np.multiply.outer([0.85, 0.96, 1.01, 1.02], matrix)


def races() -> Iterator[Race]:
    matrices = popbio.hudsonia() if popbio.installed() else stand_in()
    source = "Hudsonia" if popbio.installed() else "invented stand-in for Hudsonia"
    note, rng = f"{source}, {RUNS} runs of {YEARS} years", np.random.default_rng(0)
    environment = Environment(map(LifeCycle.from_matrix, matrices))

    def ours(runs: int = RUNS) -> np.ndarray:
        rule = {"count": COUNTED, "threshold": THRESHOLD, "rounded": True}
        return simulate(
            environment, START, years=YEARS, runs=runs, seed=0, demographic_noise=False, **rule
        ).extinction_curve

    def in_popbio() -> object:
        return popbio.timed(
            "data(hudsonia)",
            f"stoch.quasi.ext(hudsonia, {popbio.literal(START)}, {THRESHOLD}, tmax = {YEARS}, "
            f"maxruns = 1, nreps = {RUNS}, sumweight = {popbio.literal(COUNTED)}, verbose = FALSE)",
        )

    def in_numpy(runs: int = RUNS) -> object:
        return quasi_extinction_curve(matrices, START, COUNTED, THRESHOLD, YEARS, runs, rng)

    if popbio.installed():
        yield Race("quasi_extinction", "popbio", ours, in_popbio, rounds=3, note=note)
    else:
        yield Race("quasi_extinction", "popbio", ours, None, note=popbio.MISSING)
    yield Race("quasi_extinction", "NumPy", ours, in_numpy, note=note)
    yield Race(
        "quasi_extinction",
        "NumPy, many runs",
        lambda: ours(MANY_RUNS),
        lambda: in_numpy(MANY_RUNS),
        rounds=2,
        note=f"{source}, {MANY_RUNS} runs of {YEARS} years",
    )
    lived = round(RUNS * (1 - ours()[:-1]).sum())
    note = f"a uniform for each of {lived} years"
    yield Race(
        "quasi_extinction_floor", "draws alone", ours, lambda: year_uniforms(lived), note=note
    )
