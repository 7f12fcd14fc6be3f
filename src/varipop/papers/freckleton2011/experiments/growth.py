"""Our extension: growth rates of density-independent populations from states alone (eq. 11)."""

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models.density_recovery import growth_rate
from varipop.models.density_states import Chain, classify, count_transitions
from varipop.models.errors import UndeterminedError

LAMBDAS = (0.6, 0.8, 1.25, 1.6)
SIGMA, SITES, YEARS = 0.3, 500, 8
START = (100.0, 0.8)  # median density, and SD of its logarithm: lognormal, so not what is fitted
BREAKS = (35.0, 70.0, 140.0, 280.0)


def growth(run: Run) -> pd.DataFrame:
    rows = []
    for lam in run.share(LAMBDAS):
        for survey in range(run.replicates(full=30, quick=2)):
            generator = np.random.default_rng(run.seed(lam, survey))
            first = generator.normal(np.log(START[0]), START[1], SITES)
            changes = generator.normal(np.log(lam), SIGMA, (YEARS, SITES))
            states = classify(np.exp(np.cumsum([first, *changes], axis=0)), BREAKS)
            for year, counts in enumerate(
                count_transitions(states[:-1], states[1:], len(BREAKS) + 1)
            ):
                row = {
                    "lam": lam,
                    "year": year + 1,
                    "from_counts": np.exp(changes[year].mean()),
                    "in_end_state": counts.sum(axis=0)[[0, -1]].max() / SITES,
                }
                try:
                    estimate = growth_rate(Chain(counts), [0, *BREAKS, np.inf])
                    rows.append(row | {"from_states": estimate.lam, "failure": ""})
                except UndeterminedError as reason:
                    rows.append(row | {"failure": str(reason)})
    return pd.DataFrame(rows)
