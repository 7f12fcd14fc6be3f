"""Read the distinct texts of a column as dates, and never guess between day and month."""

import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.labels import label_key
from varipop._core.words import quoted
from varipop.readers.values import NO_NUMBER, CellError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)(.*)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?(?!\d)(.*)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)()")
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_SEASON = re.compile(r"(\d{4}) ?[-/–] ?(\d{4}|\d\d)")
_COUNTED = re.compile(r"([^\W\d]+)[ _.]?(\d+)")


def numbered(texts: Sequence[str]) -> FloatArray | None:
    """Read seasons such as 2001/02 as their first year, and "week 3" as 3, if all are so."""
    keys = {i: k for i, text in enumerate(texts) if (k := label_key(text)) not in NO_NUMBER}
    values = np.full(len(texts), np.nan)
    seasons = [m for k in keys.values() if (m := _SEASON.fullmatch(k))]
    if len(seasons) == len(keys) and all((int(m[2]) - int(m[1])) % 100 == 1 for m in seasons):
        values[list(keys)] = [int(m[1]) for m in seasons]
        return values
    counted = [m for k in keys.values() if (m := _COUNTED.fullmatch(k))]
    if len(counted) == len(keys) and len({m[1] for m in counted}) == 1:
        values[list(keys)] = [float(m[2]) for m in counted]
        return values
    return None


def look_like_dates(texts: Sequence[str]) -> bool:
    keys = [k for text in texts[:200] if (k := label_key(text)) not in NO_NUMBER]
    dated = sum(
        bool(_YEAR_LAST.fullmatch(k) or _MONTH.search(k) or re.match(r"\d{4}([-/]|\.\d+\.)\d", k))
        for k in keys
    )
    return dated > len(keys) / 2 or (bool(keys) and all(map(_COMPACT.fullmatch, keys)))


def days(texts: Sequence[str], order: str | None) -> FloatArray:
    """Return days since 1970, NaN for missing. `order` is day-first, month-first or None."""
    keys = {i: k for i, text in enumerate(texts) if (k := label_key(text)) not in NO_NUMBER}
    read = {}
    for way in [order] if order else ["day-first", "month-first"]:
        read[way] = np.array([_day(k, way == "day-first") for k in keys.values()])
    best = min(read.values(), key=lambda values: int(np.isnan(values).sum()))
    if np.isnan(best).any():
        i = list(keys)[int(np.isnan(best).argmax())]
        cause = f"{quoted(texts[i])} is not a date like the others"
        raise CellError(i, cause, "Write dates as 2024-03-31")
    whole = [values for values in read.values() if not np.isnan(values).any()]
    if (doubtful := whole[0] != whole[-1]).any():
        i = list(keys)[int(doubtful.argmax())]
        cause = f"{quoted(texts[i])} could have the day or the month first"
        raise CellError(i, cause, "Give `dates='day-first'` or `dates='month-first'`")
    values = np.full(len(texts), np.nan)
    values[list(keys)] = best
    return values


def written(day: float) -> str:
    return (_EPOCH + timedelta(days=day)).date().isoformat()


def _day(text: str, day_first: bool) -> float:
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year, clock = match.groups()
        day, month = (first, second) if day_first else (second, first)
        if len(year) == 2:
            year = ("19" if int(year) > 68 else "20") + year
    elif match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        year, month, day, clock = match.groups()
    elif not (_MONTH.search(text) and re.search(r"\d{4}|\d\W+[a-z]+\W+\d\d", text)):
        return np.nan
    if match:
        text = f"{year}-{month:0>2}-{day or 1:0>2}{clock}"
    try:
        try:
            moment = datetime.fromisoformat(text.upper())
        except ValueError:
            with warnings.catch_warnings(action="ignore"):
                moment = pd.Timestamp(text.upper()).to_pydatetime()
            if match and moment.month != int(month):
                return np.nan
    except (ValueError, OverflowError):
        return np.nan
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) / timedelta(days=1)
