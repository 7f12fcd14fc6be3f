"""Experiments that project the population: the time to extinction and Fig. 4."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray
from varipop.compendium.experiment import Run
from varipop.compendium.settings import Settings
from varipop.papers.vandepol2010.model.estimates import STAGES
from varipop.papers.vandepol2010.model.estimators import YEARS, median, quantile
from varipop.papers.vandepol2010.model.oystercatcher import Model
from varipop.papers.vandepol2010.model.simulation import (
    censuses,
    enter,
    extinction_times,
    sizes,
    trajectories,
)

RUNS = 300_000
EXAMPLES = 5  # the populations of Fig. 4A
PERCENTILES = (5, 25, 50, 75, 95)
CHANGES = (-1.0, -0.5, 0.5, 1.0)  # °C; the text names only a warming of 1 and a steadying of 1
BANDS = {"small": (1, 19), "intermediate": (20, 59), "large": (60, np.inf)}  # birds


def extinction(run: Run) -> pd.DataFrame:
    """The time to extinction from the assumed start (the first row), and from three others."""
    model, rows = Model.of(run.parameters), []
    young = model.start[:4]
    starts = {
        "As assumed": model.start,
        "Half as many": tuple(-(-birds // 2) for birds in model.start),
        "High-quality habitat full": (*young, model.start[4], model.high_territories),
        "Both habitats full": (*young, model.low_territories, model.high_territories),
    }
    for name, start in run.share(list(starts.items())):
        if name == "As assumed":
            times = _the_papers_runs(run.settings.to_json()).times
        else:
            runs = run.replicates(20_000, 500)
            times = extinction_times(replace(model, start=start), runs, YEARS, run.seed())
        rows.append(
            {"start": name, "birds": sum(start), "runs": times.size}
            | {"extinct": np.isfinite(times).mean()}
            | median(times)._asdict()
            | {f"p{p}": quantile(times, p / 100) for p in PERCENTILES}
        )
    return pd.DataFrame(rows)


def percentiles(run: Run) -> pd.DataFrame:
    """Fig. 4B-D: the distribution of population size every ten years, by climate."""
    model, tables = Model.of(run.parameters), []
    climates = [(0.0, 0.0), *((c, 0.0) for c in CHANGES), *((0.0, c) for c in CHANGES)]
    for warming, sd_change in run.share(climates):
        if warming or sd_change:
            changed = model.in_climate(warming, sd_change)
            projection = _project(changed, run.replicates(10_000, 256), run.seed())
        else:
            projection = _the_papers_runs(run.settings.to_json())
        climate = {"warming": warming, "sd_change": sd_change, "runs": projection.times.size}
        tables.append(projection.percentiles.assign(**climate))
    return pd.concat(tables, ignore_index=True)


@dataclass(frozen=True)
class _Projection:
    times: FloatArray  # to extinction, of each population
    percentiles: pd.DataFrame  # of size, every ten years


@cache
def _the_papers_runs(settings: str) -> _Projection:
    """Follow the paper's populations once, for both the time to extinction and Fig. 4B."""
    run = Run(Settings.from_json(settings), "vandepol2010", "extinction")
    return _project(Model.of(run.parameters), run.replicates(RUNS, 4_000), run.seed())


def _project(model: Model, runs: int, seed: int) -> _Projection:
    times = np.zeros(runs)
    # A histogram per census keeps memory from growing with the number of runs.
    counts: dict[int, IntArray] = defaultdict(lambda: np.zeros(1, np.int64))
    counts[0] = runs * np.bincount([sum(model.start)])
    for census in censuses(model, runs, YEARS, seed, every=10):
        enter(times, census)
        before = counts[census.year]
        counts[census.year] = np.bincount(sizes(census.birds).astype(int), minlength=before.size)
        counts[census.year][: before.size] += before
    rows = []
    for year in range(0, YEARS + 1, 10):
        up_to = (runs - counts[year].sum() + counts[year].cumsum()) / runs
        percentiles = {f"p{p}": up_to.searchsorted(p / 100) for p in PERCENTILES}
        rows.append({"year": year, "extinct": up_to[0]} | percentiles)
    return _Projection(times, pd.DataFrame(rows))


def examples(run: Run) -> pd.DataFrame:
    """Fig. 4A: the first five populations."""
    birds = trajectories(Model.of(run.parameters), EXAMPLES, YEARS, run.seed())
    year, index = np.indices(birds.shape[:2]).reshape(2, -1)
    table = pd.DataFrame(birds.reshape(-1, len(STAGES)), columns=[f"n_{s}" for s in STAGES])
    table = table.assign(birds=table.sum(axis=1), run=index + 1, year=year)
    return table[table["birds"] > 0]


def growth(run: Run) -> pd.DataFrame:
    """One row per population: its years and its log growth in each band of size.

    The step to no birds has no logarithm, and is left out.
    """
    model, runs = Model.of(run.parameters), run.replicates(10_000, 300)
    size = np.full(runs, float(sum(model.start)))
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(runs))
    for census in censuses(model, runs, YEARS, run.seed(), every=1):
        before, after = size[census.runs], sizes(census.birds)
        size[census.runs] = after
        change = np.log(np.maximum(after, 1) / before)
        for band, (low, high) in BANDS.items():
            inside = (low <= before) & (before <= high) & (after > 0)
            totals[f"years_{band}"][census.runs] += inside
            totals[f"growth_{band}"][census.runs] += inside * change
        few = (after > 0) & (after < BANDS["large"][0])
        totals["years_few"][census.runs] += few
        totals["years_few_low_empty"][census.runs] += few & (
            census.birds[:, STAGES.index("L")] == 0
        )
        descent = totals["last_descent"]
        descent[census.runs] = (descent[census.runs] + 1) * (after <= BANDS["small"][1])
    return pd.DataFrame(totals).assign(extinct=size == 0)
