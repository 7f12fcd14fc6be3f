"""How far the diffusion is from the full model, and the appendix's numerical recipes."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray
from varipop.compendium.estimate import Estimate
from varipop.models.environment import Environment

LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
SMALL_YEARS = 100  # for which small populations are followed
USUAL_SIZE = 100  # founders of the populations whose fluctuations the ledger compares


def pair(dynamics: pd.DataFrame, example: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return an example's rows for the full model and for the diffusion, indexed by year."""
    rows = dynamics[(dynamics["start"] == "usual") & (dynamics["example"] == example)]
    rows = rows.set_index("year")
    return rows[rows["model"] == "full"], rows[rows["model"] == "diffusion"]


def quantile_errors(dynamics: pd.DataFrame, example: int) -> Estimate:
    """Return the area between each pair of quantile curves, over that under the full model's.

    A ratio year by year would be infinite whenever one curve reached zero before the other.
    """
    full, diffusion = pair(dynamics, example)
    levels, errors = list(LEVELS), full.loc[0, [f"{level}_area_se" for level in LEVELS]]
    between, under = (diffusion[levels] - full[levels]).abs().sum(), full[levels].sum()
    return Estimate(between / under, errors.to_numpy(float) / under)


def time_to(extinct: ArrayLike, level: float) -> float:
    """Return when a yearly cumulative curve reaches `level`, or NaN if it does not."""
    curve = np.asarray(extinct, dtype=float)
    year = int(np.searchsorted(curve, level))
    if year == curve.size:
        return np.nan
    return year - float((curve[year] - level) / (curve[year] - curve[year - 1])) if year else 0.0


def small_curves(dynamics: pd.DataFrame) -> pd.DataFrame:
    """Return the share extinct from each small start, with a column for each model."""
    rows = dynamics[dynamics["start"] == "small"]
    curves = rows.pivot(index=["example", "founders", "year"], columns="model", values="extinct")
    return curves.rename_axis(columns=None).reset_index()


def small_errors(curves: pd.DataFrame) -> pd.DataFrame:
    """Return each small population's median times to extinction, and errors in them (%)."""
    cases = curves.groupby(["example", "founders"])
    medians = cases[["full", "nobody_left", "diffusion", "yearly"]].agg(time_to, level=0.5)
    return medians.assign(
        error=100 * (medians["diffusion"] / medians["full"] - 1),
        error_nobody_left=100 * (medians["diffusion"] / medians["nobody_left"] - 1),
        error_yearly=100 * (medians["yearly"] / medians["full"] - 1),
    ).reset_index()


def growth_rates(years: Environment) -> FloatArray:
    """Return λ(z) for each environment by iterating its kernel, as the appendix does."""
    rates = []
    for cycle in years.cycles:
        structure = years.mean.stable_structure
        for _ in range(40):  # transients shrink about threefold a year
            structure = cycle.matrix @ (structure / structure.sum())
        rates.append(structure.sum())
    return np.array(rates)


def survival_counted_twice(years: Environment) -> float:
    """Return the integral of u μs² Var s(x, Z), by which averaging the rates first raises σd²."""
    mean = years.mean
    survivor = mean.reproductive_value @ mean.rates.moves
    survival_variance = np.var([cycle.rates.survival for cycle in years.cycles], axis=0)
    return float(mean.stable_structure @ (survivor**2 * survival_variance))
