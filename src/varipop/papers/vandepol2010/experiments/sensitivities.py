"""The experiment for Table 1: each sensitivity of T, by two methods on separate random numbers."""

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.vandepol2010.model.estimators import by_differences, by_scores
from varipop.papers.vandepol2010.model.oystercatcher import LEVERS, Model

# A difference is taken with this many runs each side of the least step, or just as precisely: its
# variance falls in proportion to the step, so a longer step needs fewer runs.
RUNS_PER_SIDE = 80_000
_LEAST_STEP, _LONGEST_STEP = 0.025, 0.1  # either way
_MOST_CHANGE = 0.1  # in T, as a share of it. A step that moves T further feels its curvature


def sensitivities(run: Run) -> pd.DataFrame:
    model, runs = Model.of(run.parameters), run.replicates(RUNS_PER_SIDE, 1_000)
    tasks = run.share([*LEVERS, "scores"])
    steps = step_sizes(by_scores(model, run.scaled(20_000, 1_000), run.seed("pilot")))
    rows = []
    for task in tasks:
        if task == "scores":
            table = by_scores(model, run.replicates(300_000, 6_000), run.seed(task))
            rows += table.assign(method="scores").to_dict("records")
        else:
            step = steps[task]
            # A seed each makes the entries independent, so the errors of their sums are known.
            fewer_runs = round(runs * _LEAST_STEP / step)
            estimate = by_differences(model, task, step, fewer_runs, run.seed(task))
            rows.append(estimate._asdict() | {"quantity": task, "method": "differences"})
    return pd.DataFrame(rows)


def step_sizes(pilot: pd.DataFrame) -> pd.Series:
    """Return the longest step of each lever that, by the pilot's estimates, moves T little."""
    estimates = pilot.set_index("quantity")
    steepest = np.abs(estimates["value"]) + estimates["se"]
    steps = _MOST_CHANGE * estimates.at["T", "value"] / steepest[list(LEVERS)]
    return steps.fillna(_LEAST_STEP).clip(_LEAST_STEP, _LONGEST_STEP)
