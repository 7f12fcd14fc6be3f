"""Summarise a simulation's paths as they come, without keeping them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.progress import track
from varipop.inference.forecast.by_draw import ByDraw
from varipop.inference.forecast.statistics import Statistic
from varipop.models.forecasting import Paths, Simulation

SAMPLED_RUNS = 10_000  # behind the quantiles of numbers
SAMPLED_CELLS = 4_000_000


@dataclass(frozen=True)
class Tally:
    by_draw: dict[Statistic, ByDraw]
    first_runs: FloatArray  # their sizes, [run, step]
    capped: dict[str, Mask]  # by rate, the classes in which a plan was ever capped


def tally(simulation: Simulation, statistics: Sequence[Statistic], kept: int = 0) -> Tally:
    """Find each statistic's mean in each draw, and keep the paths of the first `kept` runs."""
    sums: dict[Statistic, FloatArray] = {}
    capped: dict[str, Mask] = {}
    runs = np.zeros(simulation.groups)
    first_runs = np.empty((min(kept, simulation.runs), simulation.steps + 1))
    for paths in followed(simulation):
        groups, firsts, counts = np.unique(paths.group, return_index=True, return_counts=True)
        runs[groups] += counts
        for statistic in statistics:
            totals = np.add.reduceat(statistic(paths.sizes), firsts, axis=-1, dtype=float).T
            if statistic not in sums:
                sums[statistic] = np.zeros((runs.size, *totals.shape[1:]))
            sums[statistic][groups] += totals
        wanted = paths.run < kept
        first_runs[paths.run[wanted]] = paths.sizes[:, wanted].T
        for rate, classes in paths.capped.items():
            capped[rate] = capped.get(rate, False) | classes
    pool = simulation.population.draws.count
    by_draw = {key: ByDraw((total.T / runs).T, runs, pool) for key, total in sums.items()}
    return Tally(by_draw, first_runs, capped)


def most_kept(simulation: Simulation) -> int:
    """Return how many paths it is worth keeping, and memory allows."""
    return min(SAMPLED_RUNS, SAMPLED_CELLS // (simulation.steps + 1))


def by_run(simulation: Simulation, statistic: Statistic) -> FloatArray:
    """Return its values, [..., draw, run of that draw]. The draws must have as many runs each."""
    values = np.concatenate([statistic(paths.sizes) for paths in followed(simulation)], axis=-1)
    draws = 1 if simulation.population.exact else simulation.groups
    return values.reshape(*values.shape[:-1], draws, -1)


def mean_by_draw(simulation: Simulation, statistic: Statistic) -> ByDraw:
    return tally(simulation, [statistic]).by_draw[statistic]


def followed(simulation: Simulation, by_stage: bool = False) -> Iterator[Paths]:
    """Yield the blocks that have runs, and show the progress if it is slow."""
    blocks = len(simulation.blocks(by_stage))
    for paths in track(simulation.paths(by_stage), "Simulating", blocks):
        if paths.run.size:
            yield paths
