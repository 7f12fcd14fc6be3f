"""Read a table of repeated sizes."""

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.options import as_names
from varipop._core.options.cohort import CohortReading
from varipop._core.words import count, quoted
from varipop.inference.cohort.measurements import Measurements, shared_times
from varipop.readers import limits, names, times, unused, wide
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog, Step
from varipop.readers.opening import read_table, typed_once, without_unseen
from varipop.readers.panel import Panel, by_individual, censuses, find_ids
from varipop.readers.table import Table


def read(data: Source, options: CohortReading) -> tuple[Measurements, ReadLog]:
    log = ReadLog()
    table, stem = _long(read_table(data, log, options), options)
    ids, time, size, group = _columns(table, stem, options)
    table = without_unseen(table, [size], as_names(options.unseen))
    table = typed_once(table, [group] if group else [])
    if words := table.words_among_numbers(size):
        readings = [("if it stands for no size", {"unseen": ",".join(words)})]
        cause, at = f"{quoted(words[0])} is not a number", table.says(size, words)
        raise table.error(cause, readings, at, size, "If it is a slip, correct it")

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
    elif options.group is None:
        _suggest_group(panel)
    if sizes.min() <= 0 < np.quantile(sizes, 0.2):
        table.log.warn(
            f"{count(int((sizes <= 0).sum()), 'size')} of zero or below, the first in "
            f"{log.place(panel.table.rows[sizes <= 0].min())}, counted as real. If that means dead "
            "or not seen, name it with `unseen`."
        )
    measurements = Measurements(
        individual=panel.individual,
        time=panel.times.values,
        size=sizes,
        group=codes,
        census=_censuses(panel),
        groups=groups,
        size_name=size,
        time_name=time[0] if stem is None and not time[1:] else panel.times.unit or wide.TIME,
        dated=panel.times.dated,
        row=panel.table.rows,
    )
    _describe(panel, measurements)
    sizes_too = unused.named_like(names.SIZE_WORDS)
    other_size = unused.Suspect(("size",), sizes_too, "sizes", "To use one, name it with `size`")
    unused.account(table, options, ("id", "time", "size", "group"), other_size)
    return measurements, log


def _columns(
    table: Table, stem: str | None, options: CohortReading
) -> tuple[list[str], list[str], str, str | None]:
    """Return the columns of the id, the time, the size and the group."""
    group = table.find("group", options.group)
    if stem is not None:
        table.log.layout = "A row for each individual, and a column for each time."
        size = table.need("size", stem)
        return *wide.keys(table, find_ids(table, options.id, [], needed=False)), size, group
    table.log.layout = "A row for each measurement."
    time = times.find(table, options.time, (*names.TIME, "age"), needed=True)
    table.find("size", options.size, names.SIZE)  # so that it is not taken for the id
    ids, size = find_ids(table, options.id, time, needed=True), _size(table, options.size)
    if size in time:
        cause = f"{quoted(size)} cannot be both the time and the size"
        raise table.error(cause, "Check `time` and `size`")
    return ids, time if options.time else _with_month(table, time), size, group


def _long(table: Table, options: CohortReading) -> tuple[Table, str | None]:
    """Return a row for each measurement and, if there was a column per time, the sizes' name."""
    timed = options.time is not None and not table.lacks(options.time)
    if not (timed or options.size):
        table = wide.unnamed_as_times(table)
    stems = {stem: own for stem, own in wide.time_columns(table).items() if len(own) > 2}
    has_time = table.has("time", *names.TIME) or times.candidates(table)
    stems = {
        stem: own
        for stem, own in stems.items()
        if wide.is_calendar(own) or not has_time or not stem or names.unit_of_time(stem)
    }
    if timed or not stems or (not options.size and has_time and table.has("size", *names.SIZE)):
        return table, None
    wanted = [options.size] if options.size else ["size", *names.SIZE]
    found = [stem for name in wanted if (stem := wide.stem_of(table, stems, name)) is not None]
    named = options.size and table.named(options.size)
    if found and not (named and has_time and not wide.is_dated(stems[found[0]])):
        return wide.lengthen(table, found[0], found[0] or "size"), found[0] or "size"
    if named:
        return table, None
    if (only := wide.only_stem(stems)) is None:
        readings = [(f"if {quoted(stem)} is the size", {"size": stem}) for stem in stems]
        raise table.unknown("size", readings[:6])
    name = options.size or "size"
    return wide.lengthen(table, only, name), name


def _size(table: Table, given: str | None) -> str:
    if given or table.has("size", *names.SIZE):
        return table.need("size", given, names.SIZE)
    numeric = [column for column in table.free if table.holds_numbers(column)]
    likely = [c for c in numeric if names.hints(c, names.SIZE_WORDS)] or numeric
    raise table.unknown("size", [(f"if {quoted(c)} is the size", {"size": c}) for c in likely[:6]])


def _with_month(table: Table, time: list[str]) -> list[str]:
    """Growth is per unit of time, so a month beside the year can only make it more exact."""
    if names.unit_of_time(time[0]) != "year" or not table.has("month"):
        return time
    month = table.named("month")[0]
    visits = pd.DataFrame({c: table.codes(c) for c in (*table.log.columns["id"], *time, month)})
    if not visits.drop_duplicates().drop(columns=month).duplicated().any():
        return time
    return table.need_all("time", [*time, month, *table.named("day")[:1]])


def _describe(panel: Panel, measurements: Measurements) -> None:
    log, when = panel.table.log, panel.times
    waits = np.diff(when.values)[panel.followed[:-1]]
    log.step = Step(float(np.median(waits)), when.unit) if waits.size else Step()
    if (census := measurements.census) is not None:
        measured = np.bincount(census)
        middles = np.bincount(census, measurements.time) / measured
        log.tally = {"census": list(map(when.label, middles)), "measured": measured.tolist()}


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
    for column in table.free[:30]:
        codes = table.codes(column)
        if (
            0 < codes.max() < min(12, panel.individual.max() / 4)
            and not np.diff(codes)[linked].any()
        ):
            table.log.warn(
                f"The column {quoted(column)} divides the individuals into {codes.max() + 1} "
                "groups. If they grow differently, that counts towards α and β; to set it aside, "
                "name the column with `group`."
            )
            table.log.stated["group"] = None
            return
