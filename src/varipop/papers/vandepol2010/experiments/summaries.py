"""Tables that the claims and the notebook both make from the experiments."""

import numpy as np
import pandas as pd

from varipop.compendium.results import Results
from varipop.papers.vandepol2010.model.estimates import RATES
from varipop.papers.vandepol2010.model.estimators import YEARS
from varipop.papers.vandepol2010.model.oystercatcher import LEVERS, Model

KINDS = ("mean", "sd")
GROUPS = {"fecundity": RATES[:2], "survival": RATES[2:], "all": RATES}
# The ledger's id for T and for each sensitivity.
IDS = (
    {"T": "T"}
    | {f"{kind}_{rate}": f"{kind}_sens_{rate}" for kind in KINDS for rate in RATES}
    | {"mean_w": "dT_dEw", "sd_w": "dT_dsdw"}
)


def sensitivities(results: Results, method: str = "differences") -> pd.DataFrame:
    """Return `value` and `se` by quantity. T always comes from the paper's number of runs."""
    rows = results["sensitivities"]
    estimates = rows[rows["method"] == method].set_index("quantity")[["value", "se"]]
    estimates.loc["T"] = results["extinction"].loc[0, ["value", "se"]].astype(float)
    return estimates.loc[list(IDS)]


def rival(results: Results, name: str) -> pd.DataFrame:
    rows = results["rivals"]
    return rows[rows["reading"] == name].set_index("quantity")[["value", "se"]]


def printed(results: Results) -> pd.Series:
    return pd.Series({quantity: results.printed(id_) for quantity, id_ in IDS.items()})


def slopes(model: Model) -> pd.DataFrame:
    """Return how the mean and the SD of each rate change with those of temperature."""
    return pd.DataFrame({"mean": model.temperature, "sd": abs(model.temperature)}, RATES)


def table1(results: Results) -> pd.DataFrame:
    return decomposed(sensitivities(results), Model.of(results.parameters))


def decomposed(estimates: pd.DataFrame, model: Model) -> pd.DataFrame:
    """Return `value` and `se` by the ledger's id, with the terms and sums of Eq. 4 added."""
    table = estimates.loc[list(IDS)].rename(IDS)
    for kind in KINDS:
        terms = estimates.loc[[f"{kind}_{rate}" for rate in RATES]].set_axis(RATES)
        terms = terms.mul(slopes(model)[kind], axis=0).assign(se=lambda t: t["se"].abs())
        for rate in RATES:
            table.loc[f"{kind}_contrib_{rate}"] = terms.loc[rate]
        for group, rates in GROUPS.items():
            value, se = terms.loc[list(rates)].to_numpy().T
            table.loc[f"{kind}_sum_{group}"] = value.sum(), np.linalg.norm(se)
    return table


def gap(values: pd.DataFrame, results: Results) -> pd.Series:
    """Return each row's mean absolute difference from the printed T and sensitivities."""
    return (
        (values.reindex(columns=["T", *LEVERS]) - printed(results)).abs().mean(axis=1, skipna=False)
    )


def scenario(results: Results, warming: float = 0.0, sd_change: float = 0.0) -> pd.DataFrame:
    rows = results["percentiles"]
    return rows[(rows["warming"] == warming) & (rows["sd_change"] == sd_change)].set_index("year")


def half_gone(path: pd.DataFrame) -> float:
    """Return T between the ten-yearly censuses of a scenario; infinite if it lies beyond them."""
    return float(np.interp(0.5, path["extinct"], path.index, right=np.inf))


def years(value: float) -> str:
    return f"{value:,.0f}" if np.isfinite(value) else f"over {YEARS:,}"
