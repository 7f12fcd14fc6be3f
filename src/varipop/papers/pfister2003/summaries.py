"""Summaries of the experiments that the figures and the claims share."""

import numpy as np
import pandas as pd

from varipop.compendium.results import Results
from varipop.papers.pfister2003.variants import RUNS

PAIR = ["alpha", "beta"]
VARIANT = ["start", "noise", "steps", *PAIR]


def matrices(results: Results, design: str) -> pd.DataFrame:
    """Return one row per estimated matrix, with its errors against the mean of the IBM runs."""
    rows = results["accuracy"].query("design == @design")

    def extreme(column: str, end: str) -> pd.Series:
        """A range grows with the number of runs, so it is that of the paper's number."""
        among = rows.assign(value=rows[column].where(rows["run"] < RUNS))
        return among.groupby(VARIANT)["value"].transform(end)

    def spread(column: str) -> pd.Series:
        return extreme(column, "max") - extreme(column, "min")

    ibm = rows.groupby(VARIANT)["ibm"].transform("mean")
    return rows.assign(
        ibm_mean=ibm,
        error=100 * (rows["matrix"] / ibm - 1),
        ibm_range=100 * spread("ibm") / ibm,
        offspring_error=100 * (rows["offspring_matrix"] / rows["offspring_ibm"] - 1),
        # The other reading: class 3 has the IBM's own final mean size.
        offspring_error_final=100 * (rows["matrix3"] / rows["ibm3"] - 1),
        offspring_range=100 * spread("offspring_of_run") / rows["offspring_ibm"],
        ss_among_runs=extreme("ss_of_run", "max"),
    )


def by_variant(results: Results, design: str = "grid") -> pd.DataFrame:
    """Average over a variant's matrices; `_sd` columns give the scatter of a single one."""
    rows = matrices(results, design).groupby(VARIANT)
    scatter = rows[["error", "ss", "offspring_error", "offspring_error_final"]].std()
    return rows.mean(numeric_only=True).join(scatter.add_suffix("_sd")).reset_index()


def by_density(results: Results) -> pd.DataFrame:
    rows = results["density"]
    rows["error"] = 100 * (rows["matrix"] / rows["ibm"] - 1)
    rows["ibm_range"] *= 100 / rows["ibm"]
    groups = rows.groupby(["crowding", "noise", *PAIR])
    scatter = groups[["error", "ss"]].std().add_suffix("_sd")
    return groups.mean(numeric_only=True).join(scatter).assign(matrices=groups.size()).reset_index()


def by_classes(results: Results) -> pd.DataFrame:
    rows = results["classes"]
    rows["error"] = 100 * (rows["matrix"] / rows.groupby(PAIR)["ibm"].transform("mean") - 1)
    groups = rows.groupby([*PAIR, "classes"])
    found = groups.agg(
        error=("error", "mean"),
        error_sd=("error", "std"),
        matrix=("matrix", "mean"),
        ibm=("ibm", "mean"),
        ibm_se=("ibm", "sem"),
        matrices=("error", "size"),
    )
    # All matrices are divided by the same IBM mean, so its error does not average out.
    found["shared_se"] = (100 + found["error"]) * found["ibm_se"] / found["ibm"]
    return found.reset_index()


def at(table: pd.DataFrame, pair: tuple[float, float]) -> pd.DataFrame:
    return table[is_pair(table, pair)]


def is_pair(table: pd.DataFrame, pair: tuple[float, float]) -> pd.Series:
    return np.isclose(table["alpha"], pair[0]) & (table["beta"] == pair[1])


def pairs(table: pd.DataFrame) -> set[tuple[float, float]]:
    return set(zip(table["alpha"], table["beta"], strict=True))


def named(chosen: set[tuple[float, float]]) -> str:
    return ", ".join(f"({alpha:g}, {beta:g})" for alpha, beta in sorted(chosen)) or "none"
