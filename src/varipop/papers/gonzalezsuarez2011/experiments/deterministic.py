"""Experiments on Det: Figs. 1 and 2, the checks in the text, and what each switch changes."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.gonzalezsuarez2011.model import measures
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON, Lizard
from varipop.papers.gonzalezsuarez2011.model.population import FOUNDERS, History, simulate
from varipop.papers.gonzalezsuarez2011.model.readings import EQUATIONS, OURS

CYCLING = 0.32  # the κP of Fig. 2B
# The paper's ranges are not in its text, so these are ours: lowest, highest, step.
RANGES = {
    "kappa_p": (0.1, 0.85, 0.005),
    "kappa_a": (0.05, 0.95, 0.02),
    "delta": (0.1, 5.0, 0.1),
    "sun": (0.5, 8.0, 0.125),
}
# All of Table 1 that was measured, but for the conversion to wet mass, which nothing depends on.
EMPIRICAL = (
    *("lambda1", "lambda2", "gamma1", "gamma2", "x_mat", "m0", "omega", "q_n", "q_r", "q_s"),
    *("tau", "epsilon", "sigma0", "rho1", "rho2", "phi", "psi", "mu0", "alpha", "beta", "l_min"),
)
SWITCHES: dict[str, dict[str, Any]] = {
    OURS: {},
    **EQUATIONS,
    "Those four together": {k: v for changes in EQUATIONS.values() for k, v in changes.items()},
    "smallest_cohort 0.001": {"smallest_cohort": 0.001},
    "scheme euler": {"scheme": "euler"},
    "steps_per_day 2": {"steps_per_day": 2},
}


def _settle(run: Run, founders: int = FOUNDERS, **changes: Any) -> History:
    lizard = Lizard.of(run.parameters, **changes)
    return simulate(lizard, run.scaled(300, 100), 36, founders=founders)


def bifurcation(run: Run) -> pd.DataFrame:
    """Fig. 1: the last 36 censuses at each value of each parameter, all from the same start.

    The rival equations get a coarser grid, without κP.
    """
    tables = []
    for reading, (name, (low, high, step)) in product((OURS, *EQUATIONS), RANGES.items()):
        if reading != OURS and name == "kappa_p":
            continue
        every = run.scaled(1, 8) * (1 if reading == OURS else 3)
        for value in np.arange(low, high + step / 2, step).round(3)[::every]:
            changes = EQUATIONS.get(reading, {}) | {name: value}
            history = _settle(run, **changes)
            ages = history.events("death")["matured"]
            columns = {"reading": reading, "parameter": name, "value": value, "year": history.years}
            columns |= {"census": history.census, "births": history.births}
            tables.append(pd.DataFrame(columns | {"earliest": ages.min(), "latest": ages.max()}))
    return pd.concat(tables, ignore_index=True)


def series(run: Run) -> pd.DataFrame:
    """Fig. 2: every cohort on every day of twelve years."""
    tables = []
    for panel, changes in (("A", {}), ("B", {"kappa_p": CYCLING})):
        lizard = Lizard.of({**run.parameters, **changes})
        history = simulate(lizard, 300, 12, every_day=True)
        days = history.events("day")
        year, day = (days["year"] - history.years[0]).astype(int), days["day"].astype(int)
        columns = {
            "panel": panel,
            "kappa_p": lizard.kappa_p,
            "time": year + (day + 1) / SEASON,
            "cohort": (days["born"] - history.years[0]).astype(int),
            "density": history.density[year, day].astype(float),
            "births": history.births[year],
        }
        tables.append(days[["age", "number", "length", "matured"]].assign(**columns))
    return pd.concat(tables, ignore_index=True)


def settings(run: Run) -> pd.DataFrame:
    """One summary of Det per case."""
    rows = []
    for test, case, level, changes in _cases(run):
        means = measures.overall(measures.yearly(_settle(run, **changes)))
        rows.append({"test": test, "case": case, "level": level} | means)
    return pd.DataFrame([*rows, {"test": "collapse", "case": "kappa_p", "level": _collapse(run)}])


def _cases(run: Run) -> Iterator[tuple[str, str, float, dict[str, Any]]]:
    stated = run.parameters
    for name, changes in SWITCHES.items():
        yield "switch", name, stated["kappa_p"], changes
        yield "switch when cycling", name, CYCLING, changes | {"kappa_p": CYCLING}
    for factor in (0.5, 2):
        yield "habitat", "b0", factor, {"b0": factor * stated["b0"]}
    for reading, name in product((OURS, *EQUATIONS), EMPIRICAL[:: run.scaled(1, 7)]):
        for factor in (0.9, 1.1):
            value = factor * stated[name]
            value = min(value, 1.0) if name in ("omega", "epsilon") else value
            yield (
                f"sensitivity, {reading}",
                name,
                factor,
                EQUATIONS.get(reading, {}) | {name: value},
            )
    for kappa in run.scaled(np.arange(0.12, 0.79, 0.02).round(2).tolist(), [CYCLING, 0.42]):
        for founders in (10, 50, 250):
            yield "start", str(founders), kappa, {"kappa_p": kappa, "founders": founders}


def _collapse(run: Run) -> float:
    """Bisect for the highest κP at which the population persists."""
    low, high = 0.5, 1.0
    if not _settle(run, kappa_p=low).census[-1]:
        return np.nan
    while high - low > 2e-4:
        middle = (low + high) / 2
        low, high = (middle, high) if _settle(run, kappa_p=middle).census[-1] else (low, middle)
    return low
