"""Read one population's counts."""

from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError, RecordsError
from varipop._core.options import as_names
from varipop._core.options.counts import CountsReading
from varipop._core.words import count, listed, quoted
from varipop.inference.counts.series import CountSeries
from varipop.readers import names, times, unused, wide
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog, Step
from varipop.readers.opening import read_table, without_unseen
from varipop.readers.table import Table
from varipop.readers.times import Times

_COUNT = ("counts", "n", "number", "numbers", "abundance", "population size", "pop size", "total")
_ERROR_WORDS = {"se", "sd", "cv", "lower", "upper", "ci", "lcl", "ucl", "error"}
_PER_YEAR = {"day": 365.25, "month": 12.0}


def read(data: Source, options: CountsReading) -> tuple[CountSeries, ReadLog]:
    table, time, column = _columns(read_table(data, log := ReadLog(), options), options)
    table = without_unseen(table, [column], as_names(options.unseen))
    if words := table.words_among_numbers(column):
        readings = [("if it stands for no count", {"unseen": ",".join(words)})]
        cause, at = f"{quoted(words[0])} is not a number", table.says(column, words)
        raise table.error(cause, readings, at, column, "If it is a slip, correct it")
    table = table.without(np.isnan(table.numbers(column, low=0)), "no count")
    table = table.without(np.isnan(times.read(table, time).values), "no time")
    table = table.take(np.argsort(times.read(table, time).values, kind="stable"))
    table = _one_for_each_time(table, time, column)
    when, numbers = times.read(table, time), table.numbers(column)
    if (numbers == 0).any():
        raise table.error(
            "a count of 0 has no logarithm, and the model takes it for extinction",
            [("if the population was there but was not counted", {"unseen": "0"})],
            numbers == 0,
            column,
            "If it died out, or is often this scarce, counts alone cannot give its risk",
        )
    if "log" in names.words(column) or "ln" in names.words(column):
        warning = f"{quoted(column)} was taken as counts. If it holds logarithms, give the counts."
        log.doubt(f"{quoted(column)} may hold logarithms", warning)

    labels = [when.label(value) for value in when.values]
    try:
        series = CountSeries(
            time=_in_steps(when, log), count=numbers, labels=labels, row=table.rows
        )
    except RecordsError as error:
        raise InputError(table.name, error.cause, error.cure) from None
    whole = not (numbers % 1).any()
    log.tally = {"census": labels, "count": (numbers.astype(int) if whole else numbers).tolist()}
    if (gaps := np.flatnonzero(series.intervals > 1.5 * np.median(series.intervals))).size:
        log.note(
            f"There is a gap after {listed(labels[i] for i in gaps)}. Each interval counts by its "
            "length."
        )
    _account(table, options)
    return series, log


def _columns(table: Table, options: CountsReading) -> tuple[Table, list[str], str]:
    stems, log = wide.time_columns(table), table.log
    stem = (
        wide.only_stem(stems)
        if options.time is None and not table.has("time", *names.TIME)
        else None
    )
    if stem is not None and len(stems[stem]) > 2:
        log.layout, log.stated["count"] = "A column for each count.", None
        table = wide.lengthen(table, stem, "count")
        log.stated["time"] = None
        return table, table.need_all("time", wide.TIME), table.need("count", "count")
    log.layout = "A row for each count."
    if table.columns == ["column 1", "column 2"] and options.time is None and options.count is None:
        table = replace(table, columns=["time", "count"])  # a bare array
    if options.count is not None:
        table.need("count", options.count)
    time = times.find(table, options.time, names.TIME, needed=False) or _years(table, options)
    numeric = [c for c in table.free if table.holds_numbers(c) and not _numbers_the_rows(table, c)]
    column = table.find("count", options.count, _COUNT, table.holds_numbers)
    for empty in (c for name in ("count", *_COUNT) for c in table.named(name)):
        if column is None and table.blank(empty).all():
            raise table.error(
                "it is empty", "Fill it in, or name another with `count`", None, empty
            )
    if column is None and len(numeric) != 1:
        raise table.unknown(
            "count", [(f"if {quoted(c)} is the count", {"count": c}) for c in numeric[:6]]
        )
    return table, time, column or table.need("count", numeric[0])


def _years(table: Table, options: CountsReading) -> list[str]:
    """In a series no year recurs, so a column of years under another name is not seen as one."""
    dated = [
        c
        for c in table.free
        if all(t.isdecimal() and 1800 <= int(t) <= 2100 for t in table.sample(c))
    ]
    if options.time is None and dated:
        raise table.unknown(
            "time", [(f"if {quoted(c)} is the year", {"time": c}) for c in dated[:3]]
        )
    return times.find(table, options.time, names.TIME, needed=True)


def _numbers_the_rows(table: Table, column: str) -> bool:
    return column.startswith("column ") and table.sample(column)[:3] == ["1", "2", "3"]


def _one_for_each_time(table: Table, time: list[str], column: str) -> Table:
    when = times.read(table, time)
    if not (again := np.append(False, np.diff(when.values) == 0)).any():
        return table
    others = [c for c in table.columns if c != wide.ROW and not _numbers_the_rows(table, c)]
    if all((np.diff(table.codes(c))[again[1:]] == 0).all() for c in others):
        table.log.warn(
            f"{count(int(again.sum()), 'row')} repeated another exactly, and counted once."
        )
        return table.without(again, "an exact repeat of another row")
    readings = []
    for name in table.free:
        labels = table.sample(name)
        apart = len(set(zip(table.codes(name), when.values, strict=True))) == len(table)
        if apart and name != wide.ROW and len(labels) <= len(table) / 3:
            readings += [
                (f"for {quoted(label)} alone", {"where": f"{name}={label}"}) for label in labels[:4]
            ]
    raise table.error(
        f"there are several counts for {when.label(when.values[again][0])}",
        readings[:4],
        again,
        column,
        "Keep one population with `where`, or add up its parts. For many sites, use varipop survey",
    )


def _in_steps(when: Times, log: ReadLog) -> FloatArray:
    """Dates and months of the calendar count in years; other times, in their own unit."""
    if when.dated or when.monthly:
        log.step = Step(1, "year")
        return 1970 * when.dated + when.values / _PER_YEAR[when.unit]
    log.step = Step(1, when.unit)
    return when.values


def _account(table: Table, options: CountsReading) -> None:
    def rival(column: str) -> bool:
        return table.holds_numbers(column) and names.hints(
            column, {"count", "total", "abundance", *_COUNT}
        )

    for column in filter(unused.named_like(_ERROR_WORDS), table.free):
        if getattr(options, "observation_error", None) is None:
            table.log.warn(
                f"{quoted(column)} suggests that the counts are estimates. To allow for that, give "
                "their usual SE, divided by the count, as `observation_error`."
            )
    suspect = unused.Suspect(("count",), rival, "other counts", "To use one, name it with `count`")
    unused.account(table, options, ("time", "count"), suspect)
