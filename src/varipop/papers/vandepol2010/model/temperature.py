"""The optional record of monthly temperatures (docs/temperature-record.md)."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from varipop.papers.vandepol2010.model.estimates import WARMEST

STUDY, HISTORY = slice(1983, 2007), slice(1907, 2007)
_LIMITS = {"year": (1600, 2300), "month": (1, 12), "temperature_c": (-40, 45)}
_WINTER_DAYS = {12: 31, 1: 31, 2: 28, 3: 31}
_MIN_WINTERS, _MISSING_DAYS = 10, 5


def distribution(mean: ArrayLike, sd: ArrayLike) -> Any:
    """Return the model's lognormal for how far below 10 °C a winter is."""
    below = WARMEST - np.asarray(mean)
    inflation = 1 + (np.asarray(sd) / below) ** 2
    return stats.lognorm(np.sqrt(np.log(inflation)), scale=below / np.sqrt(inflation))


def winters(path: Path) -> pd.Series:
    """Return the mean of December to March by the year of its January; NaN if a month lacks."""
    months = _read(path)
    months = months[months["month"].isin(_WINTER_DAYS)]
    days = months["month"].map(_WINTER_DAYS)
    patchy = months.get("n_days", days) < days - _MISSING_DAYS
    weighted = months["temperature_c"].mask(patchy) * days / sum(_WINTER_DAYS.values())
    year = (months["year"] + (months["month"] == 12)).astype(int)
    means = weighted.groupby(year).sum(min_count=len(_WINTER_DAYS)).dropna()
    if (winters := len(means.loc[STUDY])) < _MIN_WINTERS:
        raise _error(
            path,
            f"it has {winters} whole winters (December to March) in {STUDY.start}–{STUDY.stop}, "
            f"and at least {_MIN_WINTERS} are needed",
        )
    if means.max() >= 10:
        raise _error(
            path,
            f"the winter of {means.idxmax()} averages {means.max():.1f}, and the paper's "
            "distribution ends at 10 °C; check the station and the unit",
        )
    every_year = pd.RangeIndex(means.index.min(), means.index.max() + 1, name="year")
    return means.reindex(every_year).rename("w")


def _read(path: Path) -> pd.DataFrame:
    try:
        text = pd.read_csv(path, dtype=str, skipinitialspace=True, skip_blank_lines=False)
    except (OSError, ValueError) as error:
        raise _error(path, f"it cannot be read as CSV in UTF-8 ({str(error).strip()})") from None
    if lacking := [name for name in _LIMITS if name not in text]:
        raise _error(path, f"it has no column {', '.join(lacking)}, only {', '.join(text.columns)}")
    if not isinstance(text.index, pd.RangeIndex):
        raise _error(path, "its rows have more values than its header; write 3.5, not 3,5")
    text = text.dropna(how="all")
    limits = _LIMITS | ({"n_days": (0, 31)} if "n_days" in text else {})
    table = pd.DataFrame({name: pd.to_numeric(text[name], errors="coerce") for name in limits})
    for name, (low, high) in limits.items():
        good = table[name].between(low, high)
        if name in ("year", "month"):
            good &= table[name] % 1 == 0
        else:
            good |= text[name].isna()
        if not good.all():
            row, kind = good.idxmin(), "°C" if name == "temperature_c" else "a whole number"
            value = text[name].fillna("").at[row]
            raise _error(
                path, f"line {row + 2} has {name} {value!r}, not {kind} from {low} to {high}"
            )
    if (again := table.duplicated(["year", "month"])).any():
        raise _error(path, f"line {again.idxmax() + 2} repeats a year and month")
    return table


def _error(path: Path, problem: str) -> ValueError:
    return ValueError(f"Bad temperature record {path}: {problem}. See docs/temperature-record.md.")
