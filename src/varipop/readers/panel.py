"""Things seen again and again: ids of several columns, time steps, gaps, a column per year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pyarrow as pa

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.labels import label_key
from varipop._core.words import count, listed, number, quoted
from varipop.readers import dates, limits, values
from varipop.readers.table import Labels, Table, Times

ID_NAMES = (
    *("individual", "individual id", "ind", "indiv", "ind id", "animal id", "plant id", "tag"),
    *("tag id", "tag number", "ring", "band", "animal", "plant", "tree", "bird", "chick", "fish"),
    *("subject", "name"),
)
TIME_NAMES = ("year", "yr", "date", "day", "days", "week", "month", "census", "occasion", "t")
_PLACES = ("plot", "site", "quadrat", "subplot", "transect", "population", "field", "farm", "tank")


@dataclass(frozen=True)
class Panel:
    """A table sorted by individual and time, with one row at most for each pair of them."""

    table: Table
    individual: IntArray  # 0, 1, 2, ... in the natural order of the ids
    times: Times
    ids: list[Labels]

    @property
    def followed(self) -> Mask:
        """Return which rows have a later one of the same individual: it is the next row."""
        return np.append(self.individual[1:] == self.individual[:-1], False)

    def name(self, position: int) -> str:
        """Return the quoted id of the individual in a row."""
        return quoted(", ".join(part.name(position) for part in self.ids))

    def without(self, mask: Mask, why: str) -> "Panel":
        """Leave rows out, and say so in the report."""
        table, kept = self.table.without(mask, why), ~mask
        individual = np.unique(self.individual[kept], return_inverse=True)[1]
        ids = [replace(part, codes=part.codes[kept]) for part in self.ids]
        return Panel(table, individual, replace(self.times, values=self.times.values[kept]), ids)


@dataclass(frozen=True)
class Censuses:
    """The censuses of a panel, on a regular scale where a census that was skipped has a place."""

    index: IntArray  # of each row's census, from 0
    labels: list[str]  # of every census, held or skipped
    length: float  # of a step, in the unit of the times

    def pairs(self, individual: IntArray, known: Mask) -> tuple[IntArray, IntArray, IntArray]:
        """Link each `known` row to its individual's next: return both, and the steps between.

        One step makes a transition; more make a gap.
        """
        rows = np.flatnonzero(known)
        same = individual[rows[1:]] == individual[rows[:-1]]
        before, after = rows[:-1][same], rows[1:][same]
        return before, after, self.index[after] - self.index[before]


def identify(table: Table, columns: Sequence[str]) -> IntArray:
    """Number the combinations of labels in `columns`; -1 where any of them is missing."""
    return _combine([table.labels(column)[0] for column in columns])


def by_individual(table: Table, ids: Sequence[str], time: str, option: str = "id") -> Panel:
    """Sort the table, leaving out rows with no id or time, and exact repeats of a row."""
    parts = [table.labels(column)[0] for column in ids]
    times, individual = table.times(time), _combine(parts)
    order = np.lexsort((table.rows, times.values, individual))
    parts = [replace(part, codes=part.codes[order]) for part in parts]
    panel = Panel(
        table.take(order), individual[order], replace(times, values=times.values[order]), parts
    )
    panel = panel.without(panel.individual < 0, f"no {option}")
    panel = panel.without(np.isnan(panel.times.values), "no time")

    twice = _repeats(panel.individual, panel.times.values)
    if not twice.any():
        return panel
    later = np.flatnonzero(twice)
    alike = np.ones(later.size, bool)
    for cells in panel.table.cells:
        alike &= np.asarray(cells.take(later)) == np.asarray(cells.take(later - 1))
    if alike.all():
        table.log.warn(f"{count(later.size, 'row')} repeated another exactly, and counted once.")
        return panel.without(twice, "an exact repeat of another row")
    at = int(later[~alike][0])
    raise panel.table.error(
        f"{panel.name(at)} is recorded twice at {time} "
        f"{panel.times.label(panel.times.values[at])}, "
        f"here and in row {panel.table.rows[at - 1]}",
        _cure_for_repeats(panel, ids, time, option, int(alike.sum())),
        at,
    )


def censuses(panel: Panel, length: float | None = None, *, warn: bool = True) -> Censuses:
    """Group the times into censuses one step apart. Visits on nearby days are one census."""
    times, table = panel.times, panel.table
    distinct, place = np.unique(times.values, return_inverse=True)
    waits = np.diff(times.values)[panel.followed[:-1]]
    waits = waits if waits.size else np.diff(distinct)
    if length is None:
        length = float(np.quantile(waits, 0.25, method="lower")) if waits.size else 1.0
        if waits.size and not times.dated and length <= 5 * waits.min() <= 5:
            length = float(waits.min())
        elif waits.size:
            length = float(np.median(waits[waits < 1.5 * length]))
    census = np.append(0, np.cumsum(np.diff(distinct) >= length / 2))
    middles = np.bincount(census, distinct) / np.bincount(census)
    apart = np.maximum(1, np.round(np.diff(middles) / length))
    if apart.sum() > limits.MAX_YEARS:
        far = distinct[np.abs(distinct - np.median(times.values)).argmax()]
        cause = f"the times span more than the limit of {limits.MAX_YEARS:,} steps"
        raise table.error(cause, f"Check the time {times.label(far)}", times.values == far)
    position = np.append(0, np.cumsum(apart)).astype(np.int64)
    index = position[census[place]]
    if (twice := _repeats(panel.individual, index)).any():
        at = int(twice.argmax())
        raise table.error(
            f"{panel.name(at)} is recorded again well within the usual step of {number(length)}, "
            "so the times do not fall into censuses",
            "Add a column that numbers the censuses, and name it with `time`",
            at,
        )
    spans = np.diff(middles) / apart
    if warn and spans.size and np.ptp(spans) > 0.25 * length:
        table.log.warn(
            f"The censuses are {number(spans.min())} to {number(spans.max())} "
            f"{'days' if times.dated else 'units of time'} apart, but "
            "each interval counts as one step."
        )
    when = np.interp(np.arange(position[-1] + 1), position, middles)
    labels = [times.label(value) for value in when]
    if times.dated and 330 < length < 400 and len({x[:4] for x in labels}) == len(labels):
        labels = [label[:4] for label in labels]
    return Censuses(index, labels, length)


def unnamed_as_times(table: Table) -> Table:
    """Take the columns of a bare array for times 0, 1, 2 and so on."""
    if not all(name.startswith("column ") for name in table.columns):
        return table
    return replace(table, columns=[str(j) for j in range(len(table.columns))])


def time_columns(table: Table) -> dict[str, dict[str, str]]:
    """Return the columns named after times, such as 2001 or size_2001: by stem, then by time."""
    stems: dict[str, dict[str, str]] = {}
    for column in table.columns:
        name = re.sub(r"\s*[(\[].*[)\]]$", "", label_key(column))
        if name.startswith("column "):
            continue
        if values.is_number(name) or (name[:1].isdigit() and dates.look_like_dates([name])):
            stems.setdefault("", {})[name] = column
        elif match := re.fullmatch(r"(\D+?)[ _.]*(\d+|\d{4}-\d\d-\d\d)", name):
            stems.setdefault(match[1], {})[match[2]] = column
        elif match := re.fullmatch(r"(\d+)[ _.]*(\D+)", name):
            stems.setdefault(match[2], {})[match[1]] = column
    return {stem: columns for stem, columns in stems.items() if len(columns) > 1}


def lengthen(table: Table, value: str) -> Table | None:
    """Turn one column per time into one row per time, or return None if there are none such.

    The new table has a column "time", and one for each stem; `value` names the column if there is
    only one stem. Its column "row" serves as an id where the file has none.
    """
    stems = time_columns(table)
    if not stems:
        return None
    times = list(dict.fromkeys(time for columns in stems.values() for time in columns))
    yearly = [column for columns in stems.values() for column in columns.values()]
    if len(table) * len(times) > limits.MAX_ROWS:
        raise table.error(f"it is past the limit of {limits.MAX_ROWS:,} records", "Split it")
    table.log.note(f"The columns {listed(map(quoted, yearly), 4)} were read as one per time.")
    again = np.tile(np.arange(len(table)), len(times))
    new = {"time": pa.array(times).take(np.repeat(np.arange(len(times)), len(table)))}
    for stem, columns in stems.items():
        blank = pa.repeat("", len(table))
        parts = [table.text(columns[t]) if t in columns else blank for t in times]
        new[value if len(stems) == 1 or not stem else stem] = pa.concat_arrays(parts)
    new["row"] = pa.array(table.rows[again]).cast(pa.string())
    for column, cells in zip(table.columns, table.cells, strict=True):
        if column not in yearly:
            name = column if column not in new or column == "row" else f"{column} (own)"
            new[name] = cells.take(again)
    return replace(table, columns=list(new), cells=list(new.values()), rows=table.rows[again])


def _combine(parts: Sequence[Labels]) -> IntArray:
    individual = parts[0].codes
    for part in parts[1:]:
        missing = (individual < 0) | (part.codes < 0)
        joined = np.where(missing, -1, individual * len(part.names) + part.codes)
        individual = np.unique(joined, return_inverse=True)[1] - missing.any()
    return individual


def _repeats(individual: IntArray, when: FloatArray | IntArray) -> Mask:
    return np.append(False, (individual[1:] == individual[:-1]) & (when[1:] == when[:-1]))


def _cure_for_repeats(panel: Panel, ids: Sequence[str], time: str, option: str, exact: int) -> str:
    """Suggest the columns that would tell the rows apart, if there are any."""
    table = panel.table
    taken = {time, *ids, *(c for columns in table.log.columns.values() for c in columns)}
    others = [column for column in table.columns if column not in taken]
    others.sort(key=lambda column: not label_key(column).startswith(_PLACES))
    codes = {c: table.text(c).dictionary_encode().indices.to_numpy() for c in others[:8]}
    few = [c for c in codes if codes[c].max() < max(2, len(table) / 4) or c == others[0]]
    for extra in (*combinations(few, 1), *combinations(few[:4], 2)):
        keys = np.column_stack([panel.individual, panel.times.values, *(codes[c] for c in extra)])
        keys = keys[np.lexsort(keys.T)]
        if (keys[1:] == keys[:-1]).all(axis=1).sum() <= exact:
            return (
                f"If ids repeat across {listed(map(quoted, extra))}, give "
                f"`{option}={','.join([*extra, *ids])!r}`; otherwise remove one row"
            )
    return f"Remove one row, or add the column that tells them apart to `{option}`"
