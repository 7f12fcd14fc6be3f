"""Read the distinct texts of a column as dates, and never guess between day and month."""

import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, Mask
from varipop._core.labels import label_key
from varipop._core.words import quoted
from varipop.readers.cells.values import NO_NUMBER, CellError

ORDERS = ["day-first", "month-first"]
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)(.*)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?(?!\d)(.*)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)()")
MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
_SEASON = re.compile(r"(\d{4}|\d\d) ?[-/–] ?(\d{4}|\d\d)")
_MONTH = re.compile("|".join(name[:3] for name in MONTHS))
_COUNTED = re.compile(r"([^\W\d]+|['’])[ _.]?(\d+)")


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


def month_number(text: str) -> float:
    """Return 1 to 12 for the name of a month, whole or cut short, and otherwise NaN."""
    key = label_key(text)
    return next(
        (i for i, name in enumerate(MONTHS, 1) if len(key) > 2 and name.startswith(key)), np.nan
    )


def year_in(title: str) -> str:
    """Return the year in the title of a sheet or a matrix, or "" if there is not just one."""
    if re.fullmatch(r"\d{4}([-/–_]\d\d){1,2}|\d{4}[-/–_]\d{4}|\d\d", title := title.strip()):
        return title.replace("_", "-")
    years = re.findall(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)", title)
    return years[0] if len(years) == 1 else ""


def with_centuries(years: FloatArray) -> FloatArray | None:
    """Write years such as 98, 99, 00 and 01 in full, if they run through the turn of a century."""
    known = np.unique(years[~np.isnan(years)])
    if known.size < 2 or known[0] < 0 or (known % 1).any():
        return None
    short = known[known < 100]
    if short.size < known.size:  # some are in full, and the short ones lie beside them
        nearest = years + 100 * np.round((known[-1] - years) / 100)
        close = short.size and known[short.size] > 1800 and np.nanmax(abs(nearest - known[-1])) < 30
        return nearest if close else None
    gaps = np.diff(known)
    if gaps.max() <= 50 or known[0] + 100 - known[-1] > 10:
        return None
    return years + np.where(years > known[gaps.argmax()], 1900, 2000)


def could_be_years(numbers: FloatArray) -> Mask:
    return (numbers >= 1700) & (numbers <= 2100)


def are_years(numbers: FloatArray) -> bool:
    known = numbers[~np.isnan(numbers)]
    return bool(known.size and could_be_years(known).all())


def look_like_dates(texts: Sequence[str]) -> bool:
    keys = [k for text in texts[:200] if (k := label_key(text)) not in NO_NUMBER]
    dated = sum(
        bool(YEAR_LAST.fullmatch(k) or _MONTH.search(k) or re.match(r"\d{4}([-/]|\.\d+\.)\d", k))
        for k in keys
    )
    return dated > len(keys) / 2 or (bool(keys) and all(map(_COMPACT.fullmatch, keys)))


def days(texts: Sequence[str], order: str | None) -> FloatArray:
    """Return days since 1970, NaN for missing. With no `order`, only one of the two may fit."""
    keys = list(map(label_key, texts))
    present = np.array([key not in NO_NUMBER for key in keys], bool)
    ways = [order] if order else ORDERS
    read = [np.array([_day(key, way == "day-first") for key in keys]) for way in ways]
    faults = [present & np.isnan(way) for way in read]
    whole = [way for way, fault in zip(read, faults, strict=True) if not fault.any()]
    if not whole:
        i = int(min(faults, key=np.count_nonzero).argmax())
        cause = f"{quoted(texts[i])} is not a date like the others"
        raise CellError(i, cause, "Write dates as 2024-03-31")
    doubtful = present & (whole[0] != whole[-1])
    if doubtful.any():
        i = int(doubtful.argmax())
        cause = f"{quoted(texts[i])} could have the day or the month first"
        raise CellError(i, cause, "Say which with `dates`")
    return whole[0]


def written(day: float) -> str:
    return (_EPOCH + timedelta(days=day)).date().isoformat()


def _day(text: str, day_first: bool) -> float:
    if match := YEAR_LAST.fullmatch(text):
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
