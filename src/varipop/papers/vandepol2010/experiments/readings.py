"""Experiments on what the paper leaves open: rival readings, and a search of them all."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.vandepol2010.model.estimators import YEARS, by_scores, quantile
from varipop.papers.vandepol2010.model.oystercatcher import SWITCHES, Model, Reading
from varipop.papers.vandepol2010.model.simulation import extinction_times

LITERAL, OURS = "To the letter", "Our default"
SWAPPED, UNCENTRED = "Intercepts swapped", "Intercepts swapped, floods uncentred"
_METHODS = Reading(halve_fecundity=True, move_before_breeding=True, recruit_at_three=True)
_OURS = replace(_METHODS, exchange_rows=True)
_SWAPPED = Reading(swap_intercepts=True, move_before_breeding=True)
RIVALS = {
    OURS: _OURS,
    LITERAL: Reading(),
    "Rows as printed": _METHODS,
    "Not halved": replace(_OURS, halve_fecundity=False),
    "Moves and settling as in Eq. 2": Reading(exchange_rows=True, halve_fecundity=True),
    "Vacancies from deaths": replace(_OURS, vacancies_from_deaths=True),
    "Intercepts as log means": replace(_OURS, intercept_is_log_mean=True),
    "Ragworm noise as a variance": replace(_OURS, ragworm_noise_is_variance=True),
    SWAPPED: _SWAPPED,
    UNCENTRED: replace(_SWAPPED, uncentred_floods=True),
}
SHORTLIST = (325, 525)  # years: a pilot's T outside these is too far from the paper's to pursue


def model_under(parameters: Mapping[str, Any], reading: Reading) -> Model:
    return Model.of({**parameters, **asdict(reading)})


def rivals(run: Run) -> pd.DataFrame:
    """One row per reading and quantity: T, its sensitivities, and the risk now and 1 °C warmer."""
    tables = []
    for name, reading in run.share(list(RIVALS.items())):
        model = model_under(run.parameters, reading)
        few, seed = run.replicates(2_000, 64), run.seed(name)
        times = [extinction_times(model.in_climate(c, 0), few, YEARS, seed) for c in (0, 1)]
        risk = np.isfinite(times).mean(axis=1)
        risks = {"quantity": ["risk", "risk_warmer"], "value": risk}
        risks["se"] = np.sqrt(risk * (1 - risk) / few)
        # The ledger has a row for the literal reading's T. Of the others it asks only verdicts.
        many = run.replicates(100_000 if name == LITERAL else 40_000, 500)
        runs = many if risk[0] > 0.4 else few  # else there is no median
        estimates = by_scores(model, runs, seed)
        tables.append(pd.concat([estimates, pd.DataFrame(risks)]).assign(reading=name))
    return pd.concat(tables, ignore_index=True)


def search(run: Run) -> pd.DataFrame:
    """One row for every setting of the switches, with sensitivities for those on the shortlist."""
    settings = [Reading(*on) for on in product((False, True), repeat=len(SWITCHES))]
    rows = []
    for reading in run.share([r for r in settings if not (r.exchange_rows and r.swap_intercepts)]):
        model, seed = model_under(run.parameters, reading), run.seed(reading)
        pilot = extinction_times(model, run.replicates(512, 64), SHORTLIST[1], seed)
        row = asdict(reading) | {"T": quantile(pilot, 0.5)}
        if SHORTLIST[0] <= row["T"] <= SHORTLIST[1]:
            estimates = by_scores(model, run.replicates(16_000, 256), seed)
            row |= estimates.set_index("quantity")["value"].to_dict()
        rows.append(row)
    return pd.DataFrame(rows)
