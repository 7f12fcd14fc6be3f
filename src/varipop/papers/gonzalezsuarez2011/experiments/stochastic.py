"""Experiments on the five variants: Figs. 3 and 4, and the paper's and our robustness runs."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.gonzalezsuarez2011.model import measures
from varipop.papers.gonzalezsuarez2011.model.lizard import VARIANTS, Lizard
from varipop.papers.gonzalezsuarez2011.model.population import FOUNDERS, simulate
from varipop.papers.gonzalezsuarez2011.model.readings import BIRTH_SD, EQUATIONS, OURS

PAPERS_RUNS = 10
STOCHASTIC = VARIANTS[1:]
WEAK_FOOD = "Food, weak"  # ours: Food with a quarter of the SD
_STUDIES = 12  # repeats of the paper's ten runs, enough to judge its tests


def lizard_of(parameters: Mapping[str, Any], variant: str) -> Lizard:
    if variant == WEAK_FOOD:
        return Lizard.of(parameters, "Food", food_sd=parameters["food_sd"] / 4)
    return Lizard.of(parameters, variant)


def _runs(
    run: Run, variant: str, indices: range, founders: int = FOUNDERS, **changes: Any
) -> Iterator[dict[str, Any]]:
    lizard = lizard_of({**run.parameters, **changes}, variant)
    years, watched = run.scaled((300, 200), (50, 30))
    if variant == "Det":
        years, indices = run.scaled(300, 120), range(1)
    for index in indices:
        history = simulate(
            lizard, years, watched, run.seed(variant, founders, changes, index), founders
        )
        yield {"variant": variant, "run": index} | measures.overall(measures.yearly(history))


def variants(run: Run) -> pd.DataFrame:
    """One summary per reading, variant and run. A study is as many runs as the paper made."""
    size, studies = run.scaled(PAPERS_RUNS, 2), range(run.replicates(_STUDIES, 2))
    cases: list[tuple[str, str, range, dict[str, Any]]] = []
    for name, changes in {OURS: {}, **EQUATIONS}.items():
        for variant in (*VARIANTS, WEAK_FOOD):
            repeated = name == OURS and variant in STOCHASTIC
            cases.append(
                (name, variant, studies if repeated else studies[: run.replicates(1, 1)], changes)
            )
    cases += [(BIRTH_SD, variant, studies, {"birth_spread": "sd"}) for variant in ("Birth", "F&B")]
    rows = []
    # Every other case first, so that two jobs have about as much to do.
    for name, variant, repeats, changes in run.share([*cases[::2], *cases[1::2]]):
        for row in _runs(run, variant, range(size * len(repeats)), **changes):
            rows.append(row | {"reading": name, "study": row["run"] // size})
    return pd.DataFrame(rows)


def robustness(run: Run) -> pd.DataFrame:
    """One summary per case and run."""
    rows = []
    for test, variant, level, runs, changes in run.share(list(_cases(run))):
        case = {"test": test, "level": level}
        rows += [case | row for row in _runs(run, variant, range(runs), **changes)]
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
    for scheme, steps in product(("euler", "midpoint"), (1, 2, 4, 8)):
        changes = {"scheme": scheme, "steps_per_day": steps}
        yield scheme, "Det", steps, 1, changes
        if (scheme, steps) in (("euler", 1), ("euler", 4), ("midpoint", 2)):
            yield scheme, "Dis", steps, more, changes
            yield scheme, "Food", steps, more, changes
