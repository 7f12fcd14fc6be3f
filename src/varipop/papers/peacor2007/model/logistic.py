"""The logistic example of appendix A, in closed form."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from varipop._core.arrays import FloatArray
from varipop.papers.peacor2007.model import taylor
from varipop.papers.peacor2007.model.cases import (
    LOGISTIC,
    LOGISTIC_CV,
    LOGISTIC_MEAN,
    LOGISTIC_TIME,
)
from varipop.papers.peacor2007.model.distribution import Start, mean_and_cv, rate

START = Start(LOGISTIC_CV, centre=LOGISTIC_MEAN, largest=15)
EXACT = "Exact"


def final_size(first: FloatArray) -> FloatArray:
    """Return eq. A.8."""
    ceiling = LOGISTIC.a1 / LOGISTIC.a2
    return np.asarray(ceiling / ((ceiling / first - 1) * np.exp(-LOGISTIC.a1 * LOGISTIC_TIME) + 1))


def densities() -> pd.DataFrame:
    """Return, by initial size, the final size and density: exact (eq. 5) and linear (eq. A.2)."""
    first, centre = np.arange(1, 551) / 50, np.array([START.centre])
    last, typical = final_size(first), final_size(centre)
    slope = rate(LOGISTIC, typical) / rate(LOGISTIC, centre)
    density = START.density(first)
    columns = {
        "initial_density": density,
        "exact_size": last,
        "exact_density": density * rate(LOGISTIC, first) / rate(LOGISTIC, last),
        "linear_size": typical + slope * (first - centre),
        "linear_density": density / slope,
    }
    return pd.DataFrame(columns, index=pd.Index(first, name="initial_size"))


def moments() -> pd.DataFrame:
    """Return the final mean and CV, exactly and to each order."""
    rows = {EXACT: mean_and_cv(final_size(START.sizes), START.weights)}
    rows |= taylor.expand(LOGISTIC, START, final_size(np.array(START.mean)))
    return pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "cv"]).astype(float)


def mode() -> float:
    """Return the final size at which the exact density peaks."""

    def depth(first: float) -> float:
        start = np.array([first])
        return -(
            START.density(start) * rate(LOGISTIC, start) / rate(LOGISTIC, final_size(start))
        ).item()

    return final_size(minimize_scalar(depth, bounds=(1, 11)).x).item()
