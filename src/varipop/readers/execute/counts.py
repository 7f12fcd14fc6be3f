"""Read one population's counts."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, Mask, ratio
from varipop._core.errors import InputError, RecordsError
from varipop._core.options.counts import CountsReading
from varipop.inference.counts.series import CountSeries
from varipop.readers.cells import wide
from varipop.readers.cells.table import Fault, Table
from varipop.readers.cells.times import Times
from varipop.readers.execute import opening, panel
from varipop.readers.execute.opening import Data
from varipop.readers.files.header import UNNAMED
from varipop.readers.log import ReadLog, Step
from varipop.readers.notices import Code, Why

_BASES = {"ln": np.e, "log10": 10.0}


def read(data: Data, reading: CountsReading) -> tuple[CountSeries, ReadLog]:
    table = data.table(reading)
    reading = opening.with_spellings(table, reading)
    opening.require(table, reading, "count", "censuses" if reading.censuses else "time")
    table = in_order(table, reading)
    series = _series(table, reading)
    opening.account(table, reading)
    return series, table.log


@dataclass(frozen=True)
class CountsTable:
    """The columns that a reading uses, from which the series of an earlier time can be read."""

    table: Table
    reading: CountsReading

    @staticmethod
    def of(data: Data, reading: CountsReading) -> "CountsTable":
        table = data.table(reading)
        reading = opening.with_spellings(table, reading)
        return CountsTable(opening.only_used(in_order(table, reading), reading), reading)

    def up_to(self, last: int) -> CountSeries:
        earlier = self.table.take(np.arange(last + 1))
        return _series(replace(earlier, log=ReadLog()), self.reading)


def _series(table: Table, reading: CountsReading) -> CountSeries:
    log, when = table.log, panel.times_of(table, reading)
    log.notice(Code.COUNT_COLUMNS if reading.censuses else Code.COUNT_ROWS)

    counts = _counts(table, reading)
    errors = _errors(table, reading, counts)
    resolution = float(reading.measure != "index" and not (counts % 1).any()) * np.ones(counts.size)
    if reading.effort:
        effort = table.numbers(reading.effort)
        counts = counts * effort[-1] / effort
        resolution *= effort[-1] / effort
        log.notice(Code.PER_EFFORT, column=reading.effort, effort=effort[-1])
    labels = [when.label(value) for value in when.values]
    try:
        series = CountSeries(
            time=_in_steps(when, log),
            count=counts,
            labels=labels,
            row=table.rows,
            error=errors,
            resolution=resolution,
            is_index=reading.measure == "index" or bool(reading.effort),
        )
    except RecordsError as error:
        raise InputError(table.name, error.cause, error.cure) from None

    shown = [round(n) if n >= 100 or n.is_integer() else float(f"{n:.3g}") for n in counts.tolist()]
    log.tally = {"census": labels, "count": shown}
    gaps = np.flatnonzero(series.intervals > 1.5 * np.median(series.intervals))
    if gaps.size:
        log.notice(Code.GAPS_IN_COUNTS, after=[labels[i] for i in gaps])
    return series


def in_order(table: Table, reading: CountsReading) -> Table:
    """Return one row for each time that has a count, earliest first."""
    column = reading.measured
    table = opening.without_unseen(table, column, reading.unseen)
    table = table.without(np.isnan(table.numbers(column)), Why.NO_COUNT)
    table = table.without(np.isnan(panel.times_of(table, reading).values), Why.NO_TIME)
    out_of_season = panel.out_of_season(panel.times_of(table, reading), reading)
    table = table.without(out_of_season, Why.NOT_CHOSEN)
    if reading.effort:
        table = table.without(~(table.numbers(reading.effort, low=0) > 0), Why.NO_EFFORT)
    table = table.take(np.argsort(panel.times_of(table, reading).values, kind="stable"))

    when = panel.times_of(table, reading)
    again = np.append(False, np.diff(when.values) == 0)
    if not again.any():
        return table
    if _are_exact_repeats(table, again):
        table.log.notice(Code.EXACT_REPEATS, rows=int(again.sum()))
        return table.without(again, Why.REPEAT)
    cause = f"there are several counts for {when.label(when.values[again][0])}"
    cure = (
        "Keep one population with `where`, or add up its parts. For many sites, use varipop survey"
    )
    raise table.error(cause, cure, again, column, fault=Fault.REPEATED)


def _are_exact_repeats(table: Table, again: Mask) -> bool:
    numbering = (wide.ROW, f"{UNNAMED}1")
    columns = [column for name, column in table.columns.items() if name not in numbering]
    return not any(np.diff(column.codes)[again[1:]].any() for column in columns)


def _counts(table: Table, reading: CountsReading) -> FloatArray:
    column = reading.measured
    if reading.measure in _BASES:
        table.log.notice(Code.LOGARITHMS, column=column, measure=reading.measure)
        return np.asarray(_BASES[reading.measure] ** table.numbers(column, -60, 60))
    return table.numbers(column, low=0)


def _errors(table: Table, reading: CountsReading, counts: FloatArray) -> FloatArray:
    """Return the SD of each ln count. One that is missing is taken to be as large as the rest."""
    if not reading.se:
        return np.zeros(counts.size)
    errors = table.numbers(reading.se, low=0)
    if np.isnan(errors).all():
        raise table.error("it is empty", "Fill it in, or give `se='none'`", None, reading.se)
    if reading.measure in _BASES:
        errors = errors * np.log(_BASES[reading.measure])
    else:
        shares = errors / np.where(counts > 0, counts, np.nan)
        errors = np.sqrt(np.log1p(shares**2))  # that of a lognormal error
    known = errors[~np.isnan(errors)]
    return np.nan_to_num(errors, nan=float(np.sqrt(ratio(known @ known, known.size))))


def _in_steps(when: Times, log: ReadLog) -> FloatArray:
    """Dates and months of the calendar count in years; other times, in their own unit."""
    years = when.in_years
    log.step = Step(1, when.unit if years is None else "year")
    return when.values if years is None else years
