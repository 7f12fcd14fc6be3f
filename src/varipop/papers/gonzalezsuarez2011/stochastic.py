"""Experiments on the five variants: Figs. 3 and 4, and the paper's and our robustness runs."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.gonzalezsuarez2011 import measures
from varipop.papers.gonzalezsuarez2011.lizard import VARIANTS, Lizard
from varipop.papers.gonzalezsuarez2011.population import FOUNDERS, simulate

PAPERS_RUNS = 10
STOCHASTIC = VARIANTS[1:]


def _runs(
    run: Run, variant: str, runs: int, founders: int = FOUNDERS, **changes: Any
) -> Iterator[pd.DataFrame]:
    lizard = Lizard.of(run.parameters, variant, **changes)
    years, watched = run.scaled((300, 200), (50, 30))
    if variant == "Det":
        years, runs = run.scaled(300, 120), 1
    for index in range(runs):
        seed = run.seed(variant, founders, changes, index)
        yield measures.yearly(simulate(lizard, years, watched, seed, founders)).assign(run=index)


def variants(run: Run) -> pd.DataFrame:
    """One row per variant, run and year, from twice the paper's number of runs."""
    runs = run.replicates(2 * PAPERS_RUNS, 4)
    tables = [t.assign(variant=v) for v in run.share(VARIANTS) for t in _runs(run, v, runs)]
    return pd.concat(tables, ignore_index=True)


def robustness(run: Run) -> pd.DataFrame:
    """One summary per case and run."""
    rows = []
    for test, variant, level, runs, changes in run.share(list(_cases(run))):
        for table in _runs(run, variant, runs, **changes):
            case = {"test": test, "variant": variant, "level": level}
            rows.append(case | measures.overall(table))
    return pd.DataFrame(rows)


def _cases(run: Run) -> Iterator[tuple[str, str, int, int, dict[str, Any]]]:
    runs, more = run.replicates(PAPERS_RUNS, 2), run.replicates(2 * PAPERS_RUNS, 2)
    for variant in STOCHASTIC:
        yield "founders", variant, 10, runs, {"founders": 10}
    yield "shared food", "Food", 1, runs, {"shared_food": True}
    for days in (2, 15):
        yield "food interval", "Food", days, runs, {"food_interval": days}
    for days in (10, 90):
        yield "birth period", "Birth", days, runs, {"birth_period": days}
    for variant in ("Birth", "F&B"):
        yield "birth sd", variant, 1, more, {"birth_spread": "sd"}
    for scheme, steps in product(("euler", "midpoint"), (1, 2, 4, 8)):
        changes = {"scheme": scheme, "steps_per_day": steps}
        yield scheme, "Det", steps, 1, changes
        if (scheme, steps) in (("euler", 1), ("euler", 4), ("midpoint", 2)):
            yield scheme, "Dis", steps, more, changes
            yield scheme, "Food", steps, more, changes
