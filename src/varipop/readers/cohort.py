"""Read a table of repeated sizes."""

import numpy as np

from varipop._core.errors import InputError
from varipop._core.options.cohort import CohortReading
from varipop._core.words import count, quoted
from varipop.inference.cohort.measurements import Measurements, shared_times
from varipop.readers import limits
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog
from varipop.readers.panel import (
    ID_NAMES,
    TIME_NAMES,
    Panel,
    by_individual,
    censuses,
    lengthen,
    time_columns,
    unnamed_as_times,
)
from varipop.readers.table import Table, read_table

_SIZE_NAMES = (
    *("weight", "mass", "body mass", "body weight", "body size", "wt", "length", "body length"),
    *("total length", "height", "ht", "diameter", "dbh", "area", "volume", "biomass", "svl"),
)


def read(data: Source, options: CohortReading) -> tuple[Measurements, ReadLog]:
    log = ReadLog()
    table, wide = _long(read_table(data, log, options), options.time, options.size)
    time = table.need("time", "time" if wide else options.time, (*TIME_NAMES, "age"))
    size = table.need("size", options.size, _SIZE_NAMES)
    group = table.find("group", options.group)
    ids = table.need_all("id", options.id, (*ID_NAMES, *(["row"] if wide else [])))
    if size == time:
        cause = f"{quoted(size)} cannot be both the time and the size"
        raise table.error(cause, "Check `time` and `size`")

    panel = by_individual(table, ids, time)
    sizes = panel.table.numbers(size)
    panel, sizes = panel.without(np.isnan(sizes), "no size"), sizes[~np.isnan(sizes)]
    codes, groups = np.zeros(sizes.size, np.int64), [""]
    if group:
        (labels,) = panel.table.labels(group)
        known = labels.codes >= 0
        panel, sizes = panel.without(~known, "no group"), sizes[known]
        codes, groups = labels.codes[known], labels.names
        _check_groups(panel, codes, len(groups), group)
    else:
        _suggest_group(panel)
    if sizes.min() <= 0 < np.quantile(sizes, 0.2):
        table.log.warn(
            f"{count(int((sizes <= 0).sum()), 'size')} of zero or below, the first in row "
            f"{panel.table.rows[sizes <= 0].min()}, counted as real. Write NA for dead or unseen."
        )
    measurements = Measurements(
        individual=panel.individual,
        time=panel.times.values,
        size=sizes,
        group=codes,
        census=_censuses(panel),
        groups=groups,
        size_name=size,
        time_name=time,
        dated=panel.times.dated,
        row=panel.table.rows,
    )
    return measurements, log


def _long(table: Table, time: str | None, size: str | None) -> tuple[Table, bool]:
    """Return the table with one row per measurement, and whether it had a column per time."""
    if not (time or size):
        table = unnamed_as_times(table)
    stems = time_columns(table)
    long_form = table.named(size) if size else any(map(table.named, ("size", *_SIZE_NAMES)))
    if time or long_form or all(len(columns) < 3 for columns in stems.values()):
        return table, False
    stem = next(iter(stems)) if len(stems) == 1 else ""
    return lengthen(table, size or (stem if stem in _SIZE_NAMES else "size")) or table, True


def _censuses(panel: Panel) -> np.ndarray | None:
    census = shared_times(panel.individual, panel.times.values)
    if census is None:
        try:
            census = shared_times(panel.individual, censuses(panel, warn=False).index.astype(float))
        except InputError:
            return None
        if census is not None:
            panel.table.log.note("Measurements made at nearly the same time count as one census.")
    return census


def _check_groups(panel: Panel, codes: np.ndarray, groups: int, column: str) -> None:
    if groups > limits.MAX_STAGES:
        cause = f"{groups:,} groups are past the limit of {limits.MAX_STAGES}"
        raise panel.table.error(
            cause, "Set `group` to a column of treatments or sites", None, column
        )
    moved = panel.followed & (codes != np.roll(codes, -1))
    if moved.any():
        at = int(moved.argmax()) + 1
        cure = "Correct it or, if ids repeat across groups, add this column to `id`"
        raise panel.table.error(f"{panel.name(at)} changes group", cure, at, column)


def _suggest_group(panel: Panel) -> None:
    table, linked = panel.table, panel.followed[:-1]
    taken = {column for columns in table.log.columns.values() for column in columns}
    for column in (c for c in table.columns[:30] if c not in taken):
        codes = table.text(column).dictionary_encode().indices.to_numpy()
        if (
            0 < codes.max() < min(12, panel.individual.max() / 4)
            and not np.diff(codes)[linked].any()
        ):
            table.log.warn(
                f"The column {quoted(column)} divides the individuals into {codes.max() + 1} "
                "groups. If they grow differently, that counts towards α and β; to set it aside, "
                "name the column with `group`."
            )
            return
