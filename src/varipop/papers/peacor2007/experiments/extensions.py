"""Our extension: how far the approximation can be trusted, and what more terms would buy."""

from dataclasses import replace

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.compendium.experiment import Run
from varipop.models.putter import Growth, grow
from varipop.papers.peacor2007.model import cases, taylor
from varipop.papers.peacor2007.model.distribution import (
    Start,
    mean_and_cv,
    typical_time,
    wasted_below,
)

MODELS = {
    "Gain alone, b₁ = 0.75": Growth(b1=0.75),
    "von Bertalanffy, limit 125": Growth(b1=2 / 3, a2=0.2),
    "Gain alone, b₁ = 1.1": Growth(b1=1.1),
    "Heavy loss, as in Fig. 2": cases.FIG2[cases.LOSS],
}
_MAX_GROWTH = 100


def error_map(run: Run) -> pd.DataFrame:
    """Each approximation's error in the CV (%), compared with the exact CV at equal mean size."""
    base = Start.of(run.parameters)
    spreads = np.linspace(0.05, 0.6, run.scaled(full=45, quick=12))
    folds = np.geomspace(1.2, _MAX_GROWTH, run.scaled(full=45, quick=12))
    tables = []
    for model, growth in MODELS.items():
        # The same individuals serve every initial CV; only their weights change.
        times = typical_time(growth, 1, 1.24 * _MAX_GROWTH) * np.linspace(0, 1, 1001)
        sizes, edge = grow(growth, base.sizes, times), wasted_below(growth, times)
        for start_cv in spreads:
            start = replace(base, cv=start_cv)
            exact = mean_and_cv(sizes, start.weights, 1 - start.share_below(edge))
            truth = _cv_at(folds * start.mean, *exact)
            typical = np.geomspace(start.mean, 1.249 * _MAX_GROWTH, 2001)
            for order, approximate in taylor.expand(growth, start, typical).items():
                error = 100 * (_cv_at(folds * start.mean, *approximate) / truth - 1)
                initial_cv = np.sqrt(start.moment(2)) / start.mean
                row = {"model": model, "order": order, "initial_cv": initial_cv}
                tables.append(pd.DataFrame(row | {"growth": folds, "error": error}))
    return pd.concat(tables, ignore_index=True)


def _cv_at(sizes: FloatArray, mean: FloatArray, cv: FloatArray) -> FloatArray:
    """Return the CV when the mean first reaches each of `sizes`; NaN if it never does."""
    rising = mean >= np.maximum.accumulate(mean)
    return np.asarray(np.interp(np.log(sizes), np.log(mean[rising]), cv[rising], right=np.nan))
