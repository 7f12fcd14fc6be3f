"""Read a table of repeated sizes."""

from dataclasses import dataclass

import numpy as np

from varipop.studies import _options
from varipop.studies._cohort.records import Measurements, shared_times
from varipop.studies._reading import panel
from varipop.studies._reading.table import Table
from varipop.studies._words import count, quoted
from varipop.studies.errors import InputError

_SIZE_NAMES = (
    *("weight", "mass", "body mass", "body weight", "body size", "wt", "length", "body length"),
    *("total length", "height", "ht", "diameter", "dbh", "area", "volume", "biomass", "svl"),
)


@dataclass(frozen=True)
class Sizes:
    data: Measurements
    panel: panel.Panel  # its rows are those of `data`
    size_name: str
    time_name: str
    groups: list[str]

    @property
    def unit(self) -> str:
        """Name the unit of time, as in "per day"."""
        name = self.time_name.lower().removesuffix("s")
        if self.panel.times.dated:
            return "day"
        return name if name in ("hour", "day", "week", "month", "year") else "unit of time"


def read(
    table: Table, id: _options.Names | None, time: str | None, size: str | None, group: str | None
) -> Sizes:
    table, spread = _long(table, time, size)
    time = table.need("time", "time" if spread else time, (*panel.TIME_NAMES, "age"))
    size = table.need("size", size, _SIZE_NAMES)
    group = table.find("group", group)
    ids = table.need_all("id", id, (*panel.ID_NAMES, *(["row"] if spread else [])))

    if size == time:
        cause = f"{quoted(size)} cannot be both the time and the size"
        raise table.error(cause, "Check --time and --size")

    found = panel.panel(table, ids, time)
    sizes = found.table.numbers(size)
    found, sizes = found.without(np.isnan(sizes), "no size"), sizes[~np.isnan(sizes)]
    codes, groups = np.zeros(sizes.size, np.int64), [""]
    if group:
        (labels,) = found.table.labels(group)
        known = labels.codes >= 0
        found, sizes = found.without(~known, "no group"), sizes[known]
        codes, groups = labels.codes[known], labels.names
        _check_groups(found, codes, len(groups), group)
    else:
        _suggest_group(found)
    if sizes.min() <= 0 < np.quantile(sizes, 0.2):
        table.draft.warn(
            f"{count(int((sizes <= 0).sum()), 'size')} of zero or below, the first in row "
            f"{found.table.rows[sizes <= 0].min()}, counted as real. Write NA for dead or unseen."
        )
    data = Measurements(found.who, found.times.values, sizes, codes, _censuses(found))
    return Sizes(data, found, size, time, groups)


def _long(table: Table, time: str | None, size: str | None) -> tuple[Table, bool]:
    """Return the table with one row per measurement, and whether it had a column per time."""
    if not (time or size):
        table = panel.unnamed_as_times(table)
    stems = panel.time_columns(table)
    long_form = table.named(size) if size else any(map(table.named, ("size", *_SIZE_NAMES)))
    if time or long_form or all(len(columns) < 3 for columns in stems.values()):
        return table, False
    stem = next(iter(stems)) if len(stems) == 1 else ""
    return panel.lengthen(table, size or (stem if stem in _SIZE_NAMES else "size")) or table, True


def _censuses(found: panel.Panel) -> np.ndarray | None:
    census = shared_times(found.who, found.times.values)
    if census is None:
        try:
            census = shared_times(found.who, panel.steps(found, warn=False).index.astype(float))
        except InputError:
            return None
        if census is not None:
            found.table.draft.note("Measurements made at nearly the same time count as one census.")
    return census


def _check_groups(found: panel.Panel, codes: np.ndarray, groups: int, column: str) -> None:
    if groups > _options.MOST_STAGES:
        cause = f"{groups:,} groups are past the limit of {_options.MOST_STAGES}"
        raise found.table.error(cause, "Give --group a column of treatments or sites", None, column)
    moved = found.followed & (codes != np.roll(codes, -1))
    if moved.any():
        at = int(moved.argmax()) + 1
        cure = "Correct it or, if ids repeat across groups, add this column to --id"
        raise found.table.error(f"{found.name(at)} changes group", cure, at, column)


def _suggest_group(found: panel.Panel) -> None:
    table, linked = found.table, found.followed[:-1]
    taken = {column for columns in table.draft.columns.values() for column in columns}
    for column in (c for c in table.columns[:30] if c not in taken):
        codes = table.text(column).dictionary_encode().indices.to_numpy()
        if 0 < codes.max() < min(12, found.who.max() / 4) and not np.diff(codes)[linked].any():
            table.draft.warn(
                f"The column {quoted(column)} divides the individuals into {codes.max() + 1} "
                "groups. If they grow differently, that counts towards α and β; to set it aside, "
                "name the column with --group."
            )
            return
