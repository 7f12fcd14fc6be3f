"""Tables with a column for each time, such as 2001, size_2001 or Veg.04."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from varipop._core.labels import spelling
from varipop._core.words import listed, quoted
from varipop.readers import dates, limits, names, values
from varipop.readers.table import Table

Series = dict[str, str]  # one quantity's columns by time, earliest first
TIME, ROW = "time", "row"  # the columns that `lengthen` adds
_DATE = r"\d{4}[-.]\d\d[-.]\d\d"


def unnamed_as_times(table: Table) -> Table:
    """Take the columns of a bare array for times 0, 1, 2 and so on."""
    if not all(name.startswith("column ") for name in table.columns):
        return table
    return replace(table, columns=[str(j) for j in range(len(table.columns))])


def time_columns(table: Table) -> dict[str, Series]:
    """Return the columns that are named after times, by what is left of the name: its stem."""
    parts = {column: found for column in table.columns if (found := _stem_and_time(column))}
    full = {time[2:]: time for _, time in parts.values() if re.fullmatch(r"(19|20)\d\d", time)}
    stems: dict[str, Series] = {}
    spelt: dict[str, str] = {}
    for column, (stem, time) in parts.items():
        stem = spelt.setdefault(names.plain(stem), stem)
        stems.setdefault(stem, {})[full.get(time, time)] = column
    return {stem: _in_order(series) for stem, series in stems.items() if len(series) > 1}


def stem_of(table: Table, stems: dict[str, Series], name: str) -> str | None:
    """Return the stem that is called `name`, or that has a column called so."""
    if column := table.named(name):
        return next((stem for stem, own in stems.items() if column[0] in own.values()), None)
    return next((stem for stem in stems if stem and names.bare(stem) == names.bare(name)), None)


def is_calendar(series: Series) -> bool:
    """Say whether the numbers in the names can only be times, unlike those of kid1 and kid2."""
    return all(len(time) > 1 for time in series)


def is_dated(series: Series) -> bool:
    """Say whether they are whole years or dates, which hold even beside a column of times."""
    return all(len(time) > 3 for time in series)


def only_stem(stems: dict[str, Series]) -> str | None:
    """Return the one series that could hold what was measured, if no name says which does."""
    dated = [stem for stem, series in stems.items() if is_calendar(series) and len(series) > 2]
    possible = [""] if "" in stems else dated or list(stems)
    return possible[0] if len(possible) == 1 else None


def lengthen(table: Table, stem: str, value: str) -> Table:
    """Turn a column for each time into a row for each time.

    The series `stem` becomes the column `value`, and every other of the same times becomes a column
    named by its stem. `ROW` serves as an id where the file has none.
    """
    stems = time_columns(table)
    times = list(stems[stem])
    stems = {own: series for own, series in stems.items() if set(series) & set(times)}
    for series in stems.values():  # a last census may have recorded only who was alive
        times += [time for time in series if time not in times and is_calendar(series)]
    yearly = [series[time] for series in stems.values() for time in times if time in series]
    if len(table) * len(times) > limits.MAX_ROWS:
        raise table.error(f"it is past the limit of {limits.MAX_ROWS:,} records", "Split it")
    table.log.note(
        f"The columns {listed(map(quoted, stems[stem].values()), 4)} were read as one per time."
    )
    again = np.tile(np.arange(len(table)), len(times))
    unit = names.unit_of_time(stem) if all(map(str.isdecimal, times)) else ""
    labels = pa.array([f"{unit} {time}".strip() for time in times])
    new = {TIME: labels.take(np.repeat(np.arange(len(times)), len(table)))}
    for own, series in stems.items():
        blank = pa.repeat("", len(table))
        parts = [table.text(series[t]) if t in series else blank for t in times]
        new[value if own == stem else own or "value"] = pa.concat_arrays(parts)
    ids = table.rows if np.unique(table.rows).size == len(table) else np.arange(len(table))
    new[ROW] = pa.array(ids[again]).cast(pa.string())
    for column, cells in zip(table.columns, table.cells, strict=True):
        if column not in yearly:
            new[f"{column} (own)" if column in new else column] = cells.take(again)
    return replace(table, columns=list(new), cells=list(new.values()), rows=table.rows[again])


def keys(table: Table, ids: list[str]) -> tuple[list[str], list[str]]:
    """Return the id and the time of a lengthened table. Without `ids`, each row was one."""
    table.log.stated |= {"time": None} | ({} if ids else {"id": "none"})
    return ids or table.need_all("id", ROW), table.need_all("time", TIME)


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
