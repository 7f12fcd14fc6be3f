"""Experiments on what the paper leaves open: rival readings, and a search of them all."""

from dataclasses import asdict, replace
from itertools import product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.vandepol2010.estimators import YEARS, by_scores, quantile
from varipop.papers.vandepol2010.model import SWITCHES, Model, Reading
from varipop.papers.vandepol2010.simulation import extinction_times

LITERAL, SWAPPED, OURS, CANDIDATE = "Literal", "Swapped", "Our default", "Best candidate"
_SWAPPED = Reading(swap_intercepts=True, move_before_breeding=True)
_OURS = replace(_SWAPPED, uncentred_floods=True)
RIVALS = {
    LITERAL: Reading(),
    "Literal, moves first": Reading(move_before_breeding=True),
    SWAPPED: _SWAPPED,
    "Swapped, halved": replace(_SWAPPED, halve_fecundity=True),
    "Swapped, log mean, Eq. 2": Reading(swap_intercepts=True, intercept_is_log_mean=True),
    "Swapped, deaths, Eq. 2": Reading(swap_intercepts=True, vacancies_from_deaths=True),
    "Default, Eq. 2": replace(_OURS, move_before_breeding=False),
    OURS: _OURS,
    "Default, recruits at three": replace(_OURS, recruit_at_three=True),
    "Default, recruits at three, Eq. 2": replace(
        _OURS, recruit_at_three=True, move_before_breeding=False
    ),
    CANDIDATE: replace(_OURS, recruit_at_three=True, ragworm_noise_is_variance=True),
}
SHORTLIST = (275, 650)  # years: a pilot's T outside these is too far from the paper's to pursue


def _model(run: Run, reading: Reading) -> Model:
    return Model.of({**run.parameters, **asdict(reading)})


def rivals(run: Run) -> pd.DataFrame:
    """One row per reading and quantity: T, its sensitivities, and the risk now and 1 °C warmer."""
    tables = []
    for name, reading in run.share(list(RIVALS.items())):
        model, few, seed = _model(run, reading), run.replicates(2_000, 64), run.seed(name)
        times = [extinction_times(model.in_climate(c, 0), few, YEARS, seed) for c in (0, 1)]
        risk = np.isfinite(times).mean(axis=1)
        risks = {"quantity": ["risk", "risk_warmer"], "value": risk}
        risks["se"] = np.sqrt(risk * (1 - risk) / few)
        runs = run.replicates(200_000, 2_000) if name == CANDIDATE else run.replicates(30_000, 500)
        found = by_scores(model, runs if risk[0] > 0.4 else few, seed)  # else there is no median
        tables.append(pd.concat([found, pd.DataFrame(risks)]).assign(reading=name))
    return pd.concat(tables, ignore_index=True)


def search(run: Run) -> pd.DataFrame:
    """One row for every setting of the switches, with sensitivities for those on the shortlist."""
    rows = []
    for switches in run.share(list(product((False, True), repeat=len(SWITCHES)))):
        model, seed = _model(run, Reading(*switches)), run.seed(switches)
        pilot = extinction_times(model, run.replicates(512, 64), SHORTLIST[1], seed)
        row = dict(zip(SWITCHES, switches, strict=True)) | {"T": quantile(pilot, 0.5)}
        if SHORTLIST[0] <= row["T"] <= SHORTLIST[1]:
            found = by_scores(model, run.replicates(25_000, 256), seed)
            row |= found.set_index("quantity")["value"].to_dict()
        rows.append(row)
    return pd.DataFrame(rows)
