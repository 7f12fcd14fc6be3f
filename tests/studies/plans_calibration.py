"""Measure what is said of plans, and of the Red List, against the truth of simulated species.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.plans_calibration [SPECIES]
The species are the textbook's, of `calibration`.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import varipop as vp
from data.examples.make_census import follow
from studies.calibration import DESIGNS, RUNS, YEARS, census, records_of, species
from varipop.inference import census as census_inference

TARGET = 0.1  # the risk that is solved for
PLANS = {
    "protect": vp.Scale("mortality", 0.85, stages=3),
    "drought": vp.Catastrophe(0.1, survival=0.7),
    # Which way this goes depends on the species' rates.
    "trade": [vp.Scale("fecundity", 1.2), vp.Harvest(share=0.035, stages=3)],
}


def threatened_by_a3(forecast):
    return 1 - forecast.red_list(mature=3, generation_length=5).criteria["A3"].chances["none"]


def study(seed, founders, steps):
    years = species(np.random.default_rng([seed, 1]))
    rows = follow(years, founders, steps, seed)
    start = np.bincount(rows.loc[rows["year"] == steps, "stage"], minlength=3)
    if start.sum() < 10 or not start[2]:
        return None
    question = {"years": YEARS, "threshold": start.sum() / 5, "runs": RUNS, "seed": seed}
    fit = census_inference.fit(records_of(rows), replicates=400, seed=seed)
    stated = fit.forecast(plans=PLANS, **question)
    release = stated.solve(vp.Release("solve", risk=TARGET, stages=3, years=(1, 10)))
    truth = vp.PopulationModel(years).forecast(
        start=start, plans=PLANS | {"solved": release.actions}, **question
    )
    row = {"stated A3": threatened_by_a3(stated), "true A3": threatened_by_a3(truth)}
    for name in PLANS:
        said, true = stated.plans[name].difference, truth.plans[name].difference
        (low, high), slack = said.risk_interval, true.risk_se + 0.002
        row[f"covered, {name}"] = low - slack <= true.risk <= high + slack
    row |= {"stated better": said.chance_better, "truly better": true.chance_better}
    if release.solution.amount:
        row["true risk when solved"] = truth.plans["solved"].probability
    return row


def by_band(table, stated, true):
    bands = pd.cut(table[stated], [0, 0.1, 0.3, 0.7, 0.9, 1], include_lowest=True)
    columns = {"stated": (stated, "mean"), "true": (true, "mean"), "se": (true, "sem")}
    return table.groupby(bands, observed=True).agg(studies=(true, "size"), **columns).round(2)


if __name__ == "__main__":
    for design in DESIGNS[census]:
        with warnings.catch_warnings(action="ignore"):
            studies = [study(seed, *design) for seed in range(int([*sys.argv, 200][1]))]
        table = pd.DataFrame(filter(None, studies))
        print(
            design, table.filter(regex="covered|solved").agg(["count", "mean", "sem"]).T, sep="\n"
        )
        print(by_band(table, "stated better", "truly better"))
        print(by_band(table, "stated A3", "true A3"), flush=True)
