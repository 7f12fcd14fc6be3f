"""Fit the log-gamma to replicate surveys, keeping the reason for each that fails."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.models import gamma_fit
from varipop.papers.freckleton2011.model import nelder_mead

REDUCIBLE = "the counted matrix is reducible, or has a state that was never left"


class Surveys(NamedTuple):
    """Replicates of one design. A row of `shares` is NaN if its matrix could not be solved."""

    labels: dict[str, Any]
    shares: FloatArray
    log_edges: FloatArray
    mean: FloatArray | float  # the true mean and SD of ln N
    sd: FloatArray | float
    simplex: bool = False  # fit by Nelder and Mead's method


def fit_all(designs: Iterable[Surveys], *, from_truth: bool = True) -> pd.DataFrame:
    """Return a row per replicate: its labels, fitted over true `mean` and `sd`, and `failure`."""
    alike = defaultdict(list)
    for design in designs:
        alike[design.shares.shape[1], design.simplex].append(design)
    return pd.concat([_fit(group, from_truth) for group in alike.values()], ignore_index=True)


def summarise(replicates: pd.DataFrame, design: list[str]) -> pd.DataFrame:
    """Return a row per design, with the bias and the coefficient of variation of the fitted SD.

    A design that keeps under a quarter of its replicates has only a `reason`, its commonest.
    """
    deviation = replicates["sd"] - replicates.groupby(design)["sd"].transform("mean")
    table = (
        replicates.assign(fourth=deviation**4, reducible=replicates["failure"] == REDUCIBLE)
        .groupby(design)
        .agg(
            replicates=("sd", "size"),
            kept=("sd", "count"),
            reducible=("reducible", "sum"),
            mean=("mean", "mean"),
            mean_spread=("mean", "std"),
            ratio=("sd", "mean"),
            spread=("sd", "std"),
            fourth=("fourth", "mean"),
        )
    )
    kept = table["kept"].where(4 * table["kept"] >= table["replicates"])
    table.loc[kept.isna(), ["mean", "ratio", "spread"]] = np.nan
    cv, kurtosis = table["spread"] / table["ratio"], table.pop("fourth") / table["spread"] ** 4
    failures = replicates[replicates["failure"] != ""].value_counts([*design, "failure"])
    commonest = failures.reset_index().drop_duplicates(design).set_index(design)["failure"]
    return table.assign(
        bias=1 - table["ratio"],  # the sign of the printed table: positive means too low
        cv=cv,
        # The SD of one replicate's contribution to cv; never less than for a normal sample.
        cv_spread=cv * np.sqrt((kurtosis.clip(lower=3) - 1) / 4 + cv**2),
        reason=commonest.reindex(table.index).fillna(""),
    ).reset_index()


def _fit(group: list[Surveys], from_truth: bool) -> pd.DataFrame:
    sizes = [len(design.shares) for design in group]
    shares = np.concatenate([design.shares for design in group])
    edges = np.concatenate(
        [np.broadcast_to(d.log_edges, (len(d.shares), shares.shape[1] + 1)) for d in group]
    )
    mean = np.concatenate([np.broadcast_to(d.mean, len(d.shares)) for d in group])
    sd = np.concatenate([np.broadcast_to(d.sd, len(d.shares)) for d in group])
    solved = ~np.isnan(shares[:, 0])
    truth = mean[solved], sd[solved]
    if group[0].simplex:
        fits = nelder_mead.fit(shares[solved], edges[solved], truth)
    else:
        fits = gamma_fit.fit(shares[solved], edges[solved], truth if from_truth else None)

    table = pd.DataFrame([design.labels for design in group])
    table = table.loc[table.index.repeat(sizes)].reset_index(drop=True)
    table = table.assign(states=shares.shape[1], mean=np.nan, sd=np.nan, failure=REDUCIBLE)
    table.loc[solved, "mean"] = fits.mean / mean[solved]
    table.loc[solved, "sd"] = fits.sd / sd[solved]
    table.loc[solved, "failure"] = fits.failure
    return table
