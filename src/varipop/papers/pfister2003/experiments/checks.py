"""The checks that the paper reports in its text."""

import numpy as np
import pandas as pd

from varipop._core.arrays import standard_error
from varipop.compendium.experiment import Run
from varipop.papers.pfister2003.model import matrices, sampling
from varipop.papers.pfister2003.model.variants import (
    EXCLUDED,
    EXTREME,
    PAIRS,
    RUNS,
    Variant,
    sample,
)

FOUNDERS = (200, 1_000, 5_000, 10_000, 20_000, 45_000)


def refit(run: Run) -> pd.DataFrame:
    """The individual-based model against itself, refitted to its own sampled records."""
    runs, rows = run.scaled(RUNS, 4), []
    for pair in run.share(PAIRS):
        variant = Variant.of(run.parameters, pair, noise=0.5)
        for index in range(run.replicates(20, 3)):
            records = sample(variant.follow(run.seed(variant, "sample"), index))
            fitted = sampling.fit_survival(records, sampling.fit_growth(records, variant.cohort))
            breaks = matrices.equal_breaks(records.survivors().size, 3)
            true = variant.simulate(run.seed(variant, "true", index), runs, breaks).counts
            again = variant.simulate(run.seed(variant, "again", index), runs, breaks, fitted).counts
            ss = np.sum((again.mean(axis=0) - true.mean(axis=0)) ** 2)
            error = 100 * (again.sum() / true.sum() - 1)
            rows.append(variant.columns | {"run": index, "ss": ss, "error": error})
    return pd.DataFrame(rows)


def cohorts(run: Run) -> pd.DataFrame:
    """Survival and final size by number of founders, and in the variant that was left out."""
    rows = []
    variants = [Variant.of(run.parameters, EXTREME, founders=count) for count in FOUNDERS]
    for variant in [*variants, Variant.of(run.parameters, EXCLUDED)]:
        outcome = variant.simulate(run.seed(variant), run.replicates(RUNS, 4))
        growth = np.diff(variant.follow(run.seed(variant)), axis=0)
        statistics = {
            "share_alive": outcome.survivors.mean() / variant.founders,
            "share_alive_se": standard_error(outcome.survivors) / variant.founders,
            "first_size": variant.sizes.mean(),
            "final_size": outcome.total_size.sum() / outcome.survivors.sum(),
            "final_size_se": standard_error(
                outcome.total_size.sum(axis=1) / np.maximum(outcome.survivors, 1)
            ),
            "shrinking": np.sum(growth < 0) / np.isfinite(growth).sum(),
        }
        rows.append(variant.columns | statistics)
    return pd.DataFrame(rows)
