"""Our extension: how many states and transitions a survey needs for a wanted precision."""

from itertools import product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models.density_states import stationary_distributions
from varipop.models.hassell import Stationary
from varipop.papers.freckleton2011.model.cases import SCENARIOS, Case, even_edges, open_ends, span
from varipop.papers.freckleton2011.model.fitting import Surveys, fit_all

LAMBDAS, SIGMAS = (1.5, 5.0, 10.0), (0.1, 0.3, 0.5)  # the range that the paper calls realistic
STATES = (3, 5, 7, 10)
TRANSITIONS = (50, 100, 200, 500, 1_000, 2_000, 5_000, 10_000)
PILOT_TAIL = 0.01
ASSURANCE = 0.9


def design(run: Run) -> pd.DataFrame:
    """Return the errors that `ASSURANCE` of surveys stay within, over each scenario's models.

    Breaks are fixed beforehand and the end states are open, as in the field. A survey that cannot
    be fitted has an infinite error.
    """
    surveys, designs, share_errors = run.replicates(full=100, quick=4), [], []
    for case in map(Case._make, product(LAMBDAS, SIGMAS, run.share(sorted(SCENARIOS)))):
        exact = Stationary(case.model(run.parameters))
        bounds = span(exact, PILOT_TAIL)
        for states in STATES:
            edges = open_ends(even_edges(bounds, states))
            true = exact.shares(edges)
            flows = (exact.transition_matrix(edges) * true).ravel()
            for transitions in TRANSITIONS:
                generator = np.random.default_rng(run.seed(*case, states, transitions))
                counts = generator.multinomial(transitions, flows / flows.sum(), surveys)
                shares = stationary_distributions(counts.reshape(surveys, states, states))
                labels = {"scenario": case.scenario, "transitions": transitions}
                log_edges = np.array([-np.inf, *np.log(edges[1:])])
                designs.append(Surveys(labels, shares, log_edges, exact.mean_log, exact.sd_log))
                worst = abs(shares - true).max(axis=1)
                share_errors += [labels | {"states": states, "shares": error} for error in worst]

    by = ["scenario", "states", "transitions"]
    fits = fit_all(designs, from_truth=False)
    fits = fits.assign(sd=(fits["sd"] - 1).abs(), dropped=fits["failure"] != "")
    return (
        fits.groupby(by)
        .agg(sd=("sd", _assured), surveys=("sd", "size"), dropped=("dropped", "sum"))
        .join(pd.DataFrame(share_errors).groupby(by).agg(_assured))
        .reset_index()
    )


def _assured(errors: pd.Series) -> float:
    return float(np.quantile(errors.fillna(np.inf), ASSURANCE, method="higher"))
