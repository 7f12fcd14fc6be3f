"""Tables with a column for each time, such as 2001, size_2001 or Veg.04."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from varipop._core.labels import spelling
from varipop.readers import limits
from varipop.readers.cells import dates, names, values
from varipop.readers.cells.column import Column
from varipop.readers.cells.table import Table

Series = dict[str, str]  # one quantity's columns by time, earliest first
TIME, ROW = "(time)", "(row)"  # the columns that `lengthened` adds
_DATE = r"\d{4}[-.]\d\d[-.]\d\d"


def series_of(columns: Iterable[str]) -> dict[str, Series]:
    """Return the columns that are named after times, by what is left of the name: its stem."""
    parts = {column: pair for column in columns if (pair := _stem_and_time(column))}
    full = {time[2:]: time for _, time in parts.values() if re.fullmatch(r"(19|20)\d\d", time)}
    stems: dict[str, Series] = {}
    spelt: dict[str, str] = {}
    for column, (stem, time) in parts.items():
        first_spelling = spelt.setdefault(names.plain(stem), stem)
        stems.setdefault(first_spelling, {})[full.get(time, time)] = column
    return {stem: _in_order(series) for stem, series in stems.items() if len(series) > 1}


def by_time(censuses: list[str]) -> Series:
    """Give each column the time in its name or, if some name has none, its place from 0."""
    for series in series_of(censuses).values():
        if len(series) == len(censuses):
            return series
    return {str(j): column for j, column in enumerate(censuses)}


def is_calendar(series: Series) -> bool:
    """Say whether the numbers in the names can only be times, unlike those of kid1 and kid2."""
    return all(len(time) > 1 for time in series)


def is_dated(series: Series) -> bool:
    """Say whether they are whole years or dates, which hold even beside a column of times."""
    return all(len(time) > 3 for time in series)


def lengthened(table: Table, censuses: list[str], name: str) -> Table:
    """Turn a column for each time into a row for each time.

    The `censuses` become the column `name`. Every other series of the same times becomes a column
    that is named by its stem.
    """
    alike = (s for s in series_of(table.columns).values() if list(s.values()) == censuses)
    main = next(alike, None) or by_time(censuses)  # beside dead1988, size88 is of 1988 too
    others = series_of(column for column in table.columns if column not in censuses)
    stems = {stem or "value": series for stem, series in others.items() if series.keys() & main}
    stems[name] = main
    times = list(main)
    for series in filter(is_calendar, stems.values()):  # a last census may list only the living
        times += [time for time in series if time not in times]
    if len(table) * len(times) > limits.MAX_ROWS:
        raise table.error(f"it is past the limit of {limits.MAX_ROWS:,} records", "Split it")

    row = np.tile(np.arange(len(table)), len(times))
    cells = {
        TIME: pa.array(times).take(np.repeat(np.arange(len(times)), len(table))),
        ROW: pa.array(row).cast(pa.string()),
    }
    blank = pa.repeat("", len(table))
    for stem, series in stems.items():
        parts = [table[series[time]].cells if time in series else blank for time in times]
        cells[stem] = pa.concat_arrays(parts)
    stacked = {series.get(time) for series in stems.values() for time in times}
    for column in table.columns:
        if column not in stacked:
            cells[f"{column} (own)" if column in cells else column] = table[column].cells.take(row)
    columns = {column: Column(text) for column, text in cells.items()}
    return replace(table, columns=columns, rows=table.rows[row])


def _stem_and_time(column: str) -> tuple[str, str] | None:
    name = re.sub(r"\s*[(\[].*[)\]]$", "", spelling(column))
    if name.startswith("column "):
        return None
    if values.is_number(name) or dates.month_number(name) > 0:
        return "", name
    if name[:1].isdigit() and dates.look_like_dates([name]):
        return "", name
    if match := re.fullmatch(rf"(.*?[^\d _.-]\d?)[ _.-]+({_DATE}|\d+)|(\D+?)({_DATE}|\d+)", name):
        return match[1] or match[3], match[2] or match[4]
    if (match := re.fullmatch(r"(.+?)[ _.-]+(\D+)", name)) and dates.month_number(match[2]) > 0:
        return match[1], match[2]
    if match := re.fullmatch(r"(\D+?[ _.]*)((?:19|20)\d\d)[ _.]+(\D+)", name):
        return match[1] + match[3], match[2]
    if match := re.fullmatch(r"(\d+)[ _.]*(\D+)", name):
        return match[2], match[1]
    return None


def _in_order(series: Series) -> Series:
    if not all(map(str.isdecimal, series)):
        return series
    numbers = np.array(list(series), float)
    full = dates.with_centuries(numbers) if is_calendar(series) else None
    items = list(series.items())
    return dict(items[i] for i in np.argsort(numbers if full is None else full))
