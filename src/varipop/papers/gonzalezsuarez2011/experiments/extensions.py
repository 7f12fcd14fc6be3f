"""Our own extension: the test that the paper proposes, of whether variation damps cohort cycles.

Among a hundred lizards chance alone makes births swing nearly as much as a cycle does, so the test
is repeated in a habitat that holds ten times as many.
"""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.gonzalezsuarez2011.model.lizard import VARIANTS, Lizard
from varipop.papers.gonzalezsuarez2011.model.population import FOUNDERS, simulate

WIDE = "Wide births"
CASES: dict[str, dict[str, Any]] = {variant: {"variant": variant} for variant in VARIANTS}
CASES[WIDE] = {"variant": "Birth", "birth_period": 90, "birth_spread": "sd"}
HABITATS = (1, 10)  # times B0
# Sparse in the middle, where Det is far from any cycle.
KAPPAS = tuple(k / 100 for k in (*range(16, 37, 2), 42, 48, 54, *range(58, 69, 2)))


def cycles(run: Run) -> pd.DataFrame:
    """The CV of births among years, per κP, habitat, case and run."""
    years, watched = run.scaled((120, 90), (44, 24))
    work = list(product(run.scaled(KAPPAS, (0.3, 0.32)), HABITATS, CASES))
    rows = []
    for kappa, habitat, case in run.share(work):
        changes = CASES[case] | {"kappa_p": kappa, "b0": habitat * run.parameters["b0"]}
        changes["smallest_cohort"] = (
            habitat * run.parameters["smallest_cohort"]
        )  # so Det only scales
        lizard = Lizard.of(run.parameters, **changes)
        runs, length = run.replicates(2 if habitat == 1 else 1, 1), years
        if case == "Det":
            runs, length = 1, 300
        for index in range(runs):
            seed = run.seed(kappa, habitat, case, index)
            history = simulate(lizard, length, watched, seed, habitat * FOUNDERS)
            cv = history.births.std() / history.births.mean() if history.census[-1] else np.nan
            rows.append(
                {"kappa_p": kappa, "habitat": habitat, "case": case, "run": index, "cv": cv}
            )
    return pd.DataFrame(rows)
