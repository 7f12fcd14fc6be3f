"""What the notebook and the claims both read from the experiments."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from varipop.compendium import standard as rule
from varipop.compendium.estimate import Outcome
from varipop.compendium.results import Results
from varipop.models.putter import Growth

DOWN, NONE, UP = "down", "none", "up"


def paths(results: Results, figure: str) -> dict[str, pd.DataFrame]:
    """Return each curve of a figure or panel, by its name."""
    rows = results["curves"].query(f"figure == '{figure}'").dropna(axis="columns", how="all")
    return {case: path.reset_index(drop=True) for case, path in rows.groupby("case", sort=False)}


def fig1(results: Results) -> pd.DataFrame:
    """Return the curves of Fig. 1, with the approximation's error (%) by size and by time."""
    rows = results["curves"].query("figure in ['1a', '1b', '1c']")
    return rows.assign(
        error=100 * (rows["approximate"] / rows["cv"] - 1),
        error_same_time=100 * (rows["approximate_same_time"] / rows["cv"] - 1),
    )


def check(results: Results, name: str) -> pd.Series:
    """Return one check of the experiment `endpoints`, indexed by b1, b2 and a2."""
    return results["endpoints"].query(f"check == '{name}'").set_index(["b1", "b2", "a2"])["value"]


def at_equal_size(results: Results, figure: str) -> dict[str, float]:
    """Return the greatest mean `size` that all curves of a figure reach, and each one's CV then."""
    curves = paths(results, figure)
    size = min(path["mean"].iloc[-1] for path in curves.values())
    cvs = {case: float(CubicSpline(p["mean"], p["cv"])(size)) for case, p in curves.items()}
    return {"size": size} | cvs


def direction(before: float, after: float) -> str:
    if rule.equal(after, before).surely:
        return NONE
    return UP if after > before else DOWN


def moves(before: ArrayLike, after: ArrayLike, directions: Sequence[str]) -> Outcome:
    """Say for each pair of CVs whether the change is in the stated direction."""
    signs = np.array([{DOWN: -1, NONE: 0, UP: 1}[name] for name in directions])
    same, change = rule.equal(after, before), np.subtract(np.asarray(after), np.asarray(before))
    stated_same = rule.equal(signs)
    return (stated_same & same) | (~same & rule.greater(signs * change))


def peak_size(growth: Growth) -> float:
    """Return the size at which growth per unit of size peaks, eq. 10."""
    ratio = growth.a2 * (growth.b2 - 1) / (growth.a1 * (growth.b1 - 1))
    return float(ratio ** (1 / (growth.b1 - growth.b2)))


def table2_cases(results: Results) -> pd.DataFrame:
    """Return each case's CV, with the CV at the start and that under the next lower loss."""
    cases = check(results, "table2").sort_index().reset_index()
    cases["less_loss"] = cases.groupby(["b1", "b2"])["value"].shift()
    return cases.assign(initial=check(results, "table2_start").item())


def table2(results: Results) -> pd.DataFrame:
    """Return every direction in which the exact CV moves, for each row of Table 2."""
    cases = table2_cases(results)
    without, lossy = cases.query("a2 == 0").drop_duplicates("b1"), cases.query("a2 > 0")
    rows = []
    for loss, group, other, name in (("no", without, 1, "1"), ("yes", lossy, lossy["b2"], "b₂")):
        for sign, symbol in ((-1, "<"), (0, "="), (1, ">")):
            matching = group[np.sign(group["b1"] - other) == sign]
            with_size = set(map(direction, matching["initial"], matching["value"]))
            pairs = matching[["less_loss", "value"]].dropna().to_numpy()
            rows.append(
                {
                    "loss": loss,
                    "exponents": f"b₁ {symbol} {name}",
                    "change with size": ", ".join(sorted(with_size)),
                    "effect of more loss": ", ".join(sorted({direction(*p) for p in pairs})),
                    "cases": len(matching),
                }
            )
    return pd.DataFrame(rows).replace("", "not applicable")
