"""Show what ten times the replicates cost: python -m benchmarks.scaling (Unix only)."""

import os
import resource
import subprocess
import sys
from collections.abc import Callable

from benchmarks.race import seconds

RUNS = {
    "cohort": 500,
    "demographic": 20_000,
    "individuals": 1_000,
    "fixation": 20_000,
    "oystercatcher": 10_000,
    "lizard": 5,
}


def simulator(task: str) -> Callable[[int], object]:
    from varipop.compendium.catalogue import paper

    if task == "cohort":
        from varipop.models.cohort import Cohort, simulate

        return lambda runs: simulate(Cohort(), [50], founders=10_000, steps=24, runs=runs, seed=1)
    if task == "demographic":
        from varipop.models.life_cycle import LifeCycle
        from varipop.models.simulation import simulate

        cycle = LifeCycle([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]])
        return lambda runs: simulate(cycle, 100, years=100, runs=runs, seed=1)
    if task == "individuals":
        from benchmarks.tasks.individuals import FOUNDERS, PLANT
        from varipop.models.individuals import simulate_individuals

        return lambda runs: simulate_individuals(PLANT, FOUNDERS, years=100, runs=runs, seed=1)
    if task == "fixation":
        from benchmarks.tasks.fixation import follow

        return follow
    if task == "oystercatcher":
        from varipop.papers.vandepol2010.model.oystercatcher import Model
        from varipop.papers.vandepol2010.model.simulation import extinction_times

        model = Model.of(paper("vandepol2010").parameters)
        return lambda runs: extinction_times(model, runs, years=2_000, seed=1)
    from varipop.papers.gonzalezsuarez2011.model.lizard import Lizard
    from varipop.papers.gonzalezsuarez2011.model.population import simulate

    lizard = Lizard.of(paper("gonzalezsuarez2011").parameters, "F&B")
    return lambda runs: [simulate(lizard, 300, 200, seed).census for seed in range(runs)]


def measure(task: str, runs: int) -> tuple[float, float]:
    """Return the best CPU seconds of three, and peak megabytes, from a process of its own."""
    command = [sys.executable, "-m", "benchmarks.scaling", task, str(runs)]
    said = subprocess.check_output(command, env=os.environ | {"NUMBA_NUM_THREADS": "1"})
    best, megabytes = map(float, said.split())
    return best, megabytes


if len(sys.argv) > 1:
    work = simulator(sys.argv[1])
    work(1)
    best = min(seconds(lambda: work(int(sys.argv[2]))) for _ in range(3))
    unit = 2**20 if sys.platform == "darwin" else 2**10
    print(best, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)
else:
    print(f"{'task':<15}{'runs':>8}{'time × 10 runs':>16}{'MB':>6}{'MB × 10 runs':>14}")
    for name, count in RUNS.items():
        measure(name, 1)  # compiles, which takes more memory than running
        (short, small), (long, large) = measure(name, count), measure(name, 10 * count)
        print(f"{name:<15}{count:>8}{long / short:>15.1f}×{small:>6.0f}{large:>14.0f}")
