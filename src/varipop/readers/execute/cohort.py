"""Read a table of repeated sizes."""

import numpy as np

from varipop._core.arrays import IntArray
from varipop._core.errors import InputError
from varipop._core.options.cohort import CohortReading
from varipop.inference.cohort.measurements import Measurements, shared_times
from varipop.readers import limits
from varipop.readers.cells.spellings import Labels
from varipop.readers.cells.table import Table
from varipop.readers.execute import opening, panel
from varipop.readers.execute.opening import Data
from varipop.readers.execute.panel import Panel
from varipop.readers.log import ReadLog, Step
from varipop.readers.notices import Code, Why


def read(data: Data, reading: CohortReading) -> tuple[Measurements, ReadLog]:
    table = data.table(reading)
    reading = opening.with_spellings(table, reading)
    opening.require(table, reading, "size", *([] if reading.censuses else ["time", "id"]))
    log = table.log
    log.notice(Code.SIZE_COLUMNS if reading.censuses else Code.SIZE_ROWS)
    rows = measured(table, reading)
    groups = _groups(rows, reading.group)
    time = reading.time or []
    measurements = Measurements(
        individual=rows.individual,
        time=rows.times.values,
        size=rows.table.numbers(reading.measured),
        group=groups.codes,
        census=census_of(rows, reading),
        groups=groups.names,
        size_name=reading.measured,
        time_name=time[0] if len(time) == 1 else rows.times.unit or "time",
        dated=rows.times.dated,
        row=rows.table.rows,
    )
    if rows.waits.size:
        log.step = Step(float(np.median(rows.waits)), rows.times.unit)
    if measurements.census is not None:
        numbers = np.bincount(measurements.census)
        middles = np.bincount(measurements.census, measurements.time) / numbers
        log.tally = {"census": list(map(rows.times.label, middles)), "measured": numbers.tolist()}
    opening.account(table, reading)
    return measurements, log


def measured(table: Table, reading: CohortReading) -> Panel:
    """Return one row for each individual and time that has a size."""
    table = opening.without_unseen(table, reading.measured, reading.unseen)
    cure = "If one is a mistake, remove it; or add a column that tells them apart to `id`"
    rows = panel.one_row_each(panel.arranged(table, reading), cure)
    rows = rows.without(np.isnan(rows.table.numbers(reading.measured)), Why.NO_SIZE)
    return rows.without(rows.table[reading.group].blank, Why.NO_GROUP) if reading.group else rows


def census_of(rows: Panel, reading: CohortReading) -> IntArray | None:
    """Number the censuses, or return None if individuals were not measured together."""
    census = shared_times(rows.individual, rows.times.values)
    if census is not None:
        return census
    try:
        nearby = panel.censuses(rows, reading.step).index
    except InputError:
        return None
    census = shared_times(rows.individual, nearby.astype(float))
    if census is not None:
        times = np.unique(rows.times.values).size
        rows.table.log.notice(Code.TIMES_GROUPED, times=times, censuses=int(census.max()) + 1)
    return census


def _groups(rows: Panel, column: str | None) -> Labels:
    table = rows.table
    if not column:
        return Labels(np.zeros(len(table), np.int64), [""], [])
    (groups,) = table.labels(column)
    if len(groups.names) > limits.MAX_STAGES:
        cause = f"{len(groups.names):,} groups are past the limit of {limits.MAX_STAGES}"
        raise table.error(cause, "Set `group` to a column of treatments or sites", None, column)
    moved = rows.followed & (groups.codes != np.roll(groups.codes, -1))
    if moved.any():
        at = int(moved.argmax()) + 1
        cure = "Correct it or, if ids repeat across groups, add this column to `id`"
        raise table.error(f"{rows.name(at)} changes group", cure, at, column)
    return groups
