"""Our extension: does the chi-squared test catch the models whose log-gamma fit is biased?"""

from itertools import product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models import log_gamma
from varipop.models.errors import UndeterminedError
from varipop.models.hassell import Stationary
from varipop.papers.freckleton2011.model.cases import CASES, even_edges, open_ends, span

LEVEL = 0.05
SITES = (200, 1_000)
SIMULATED = 59  # surveys behind each p-value


def fit_test(run: Run) -> pd.DataFrame:
    """Test surveys of each model, and as a control of a true log-gamma with its mean and SD."""
    rows = []
    for case in run.share(run.scaled(CASES, CASES[::11])):
        exact = Stationary(case.model(run.parameters))
        bounds = span(exact)
        for states, sites in product((5, 10), SITES):
            edges = open_ends(even_edges(bounds, states))
            sources = [("model", exact.shares(edges))] * run.replicates(full=5, quick=1)
            if exact.mean_log > 0:
                control = log_gamma.LogGamma(exact.mean_log, exact.sd_log).shares(edges)
                sources += [("control", control)] * run.replicates(full=3, quick=1)
            for survey, (source, shares) in enumerate(sources):
                labels = case._asdict() | {"states": states, "sites": sites, "source": source}
                generator = np.random.default_rng(run.seed(*labels.values(), survey))
                counts, seed = (
                    generator.multinomial(sites, shares.clip(0)),
                    generator.integers(2**62),
                )
                try:
                    test = log_gamma.goodness_of_fit(
                        counts, edges, seed=int(seed), replicates=SIMULATED
                    )
                    rows.append(labels | {"p_value": test.p_value, "failure": ""})
                except UndeterminedError as reason:
                    rows.append(labels | {"p_value": np.nan, "failure": str(reason)})
    return pd.DataFrame(rows)
