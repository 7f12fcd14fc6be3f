"""The experiment for Table 1: each sensitivity of T, by two methods on separate random numbers."""

import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.vandepol2010.model.estimators import by_differences, by_scores
from varipop.papers.vandepol2010.model.oystercatcher import LEVERS, Model

RUNS_PER_SIDE = 80_000
STEP = 0.025  # either way; a smaller step is noisier, and a larger one feels the curvature of T


def sensitivities(run: Run) -> pd.DataFrame:
    model, runs = Model.of(run.parameters), run.replicates(RUNS_PER_SIDE, 1_000)
    rows = []
    for task in run.share([*LEVERS, "scores"]):
        if task == "scores":
            table = by_scores(model, run.replicates(300_000, 6_000), run.seed(task))
            rows += table.assign(method="scores").to_dict("records")
        else:
            # A seed each makes the entries independent, so the errors of their sums are known.
            estimate = by_differences(model, task, STEP, runs, run.seed(task))
            rows.append(estimate._asdict() | {"quantity": task, "method": "differences"})
    return pd.DataFrame(rows)
