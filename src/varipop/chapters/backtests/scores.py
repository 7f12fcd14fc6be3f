"""Back-test the real data, and make the small table of scores that the chapter shows."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from varipop.chapters.backtests import field
from varipop.chapters.backtests.findings import ALL_SITES, GPDD
from varipop.inference.backtest import Backtest
from varipop.inference.backtest.scores import LAYERED, TOTAL

COLUMNS = (
    "data", "site", "target", "model", "crps", "se", "less_default", "less_default_se", "coverage",
    "coverage_80", "forecasts", "is_default", "verdict",
)  # fmt: skip


def computed(files: Mapping[str, Path], seed: int) -> dict[str, pd.DataFrame]:
    """Back-test each set of data that has its files here, and return its rows by its title."""
    tables = {
        census.title: of_census(census.backtest(files[name], seed))
        for name, census in field.CENSUSES.items()
        if name in files
    }
    if "gpdd_data" in files:
        backtests = field.gpdd_backtests(files["gpdd_data"], files["gpdd_main"], seed)
        tables[GPDD] = of_many_series(backtests)
    return {
        title: rows.assign(data=title).reindex(columns=COLUMNS) for title, rows in tables.items()
    }


def of_census(backtest: Backtest) -> pd.DataFrame:
    """Each layer is also compared with the default. The verdict is on its target's first row."""
    whole = backtest.summary()
    differences = backtest.differences()
    for target, model in whole.index:
        if model in LAYERED and (target, model, backtest.usual_model) in differences.index:
            difference = differences.loc[(target, model, backtest.usual_model), ["estimate", "se"]]
            whole.loc[(target, model), ["less_default", "less_default_se"]] = difference.tolist()
    for target, choice in backtest.choices.items():
        whole.loc[(target, "no_change"), "verdict"] = choice.model or "too short"
    rows = [whole.reset_index().assign(site=ALL_SITES)]
    if backtest.sites:
        rows.append(backtest.summary("site").reset_index())
    table = pd.concat(rows, ignore_index=True)
    return table.assign(is_default=table["model"] == backtest.usual_model)


def of_many_series(backtests: Sequence[Backtest | None]) -> pd.DataFrame:
    """Pool independent series. The error is that of a ratio of their summed scores."""
    made = [backtest for backtest in backtests if backtest]
    rows = pd.concat([backtest.forecasts() for backtest in made], keys=range(len(made)))
    sums = (
        rows.groupby([rows.index.get_level_values(0), "model"], sort=False)["crps"].sum().unstack()
    )
    ratios = sums.sum() / sums["no_change"].sum()
    residuals = sums - np.outer(sums["no_change"], ratios)
    by_model = rows.groupby("model", sort=False)
    table = pd.DataFrame(
        {
            "crps": ratios,
            "se": residuals.std() * np.sqrt(len(sums)) / sums["no_change"].sum(),
            "coverage": by_model["in_95"].mean(),
            "coverage_80": by_model["in_80"].mean(),
            "forecasts": by_model.size(),
        }
    ).loc[["no_change", "counts"]]
    named = [backtest.choices[TOTAL].model or "too short" for backtest in made]
    tally = pd.Series(named + ["not tested"] * (len(backtests) - len(made))).value_counts()
    table.loc["no_change", "verdict"] = "; ".join(f"{name}: {n}" for name, n in tally.items())
    table = table.rename_axis("model").reset_index()
    return table.assign(site=ALL_SITES, target=TOTAL, is_default=table["model"] == "counts")
