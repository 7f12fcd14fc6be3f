"""Read a table of covariates by year, and line it up with a census's steps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from varipop._core.options.census import CensusReading
from varipop._core.options.reading import RecordReading
from varipop._core.words import count, listed
from varipop.inference.census.records import CensusRecords
from varipop.readers.cells import times
from varipop.readers.cells.table import Table
from varipop.readers.execute.opening import Data, format_beside, other_columns
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code

_SPARE_STEPS = 3  # for the mean, and for the years' own effects


def table_of(data: Data, reading: CensusReading) -> Table:
    table = data.beside("drivers", reading.drivers).table(_reading_of(reading))
    return replace(table, name=table.name.replace("the table", "the table of drivers"))


def added(
    data: Data, records: CensusRecords, reading: CensusReading, log: ReadLog
) -> CensusRecords:
    table = table_of(data, reading)
    drivers = _by_time(table, reading, log)
    labels = records.labels
    if not drivers.index.isin(labels).any() and len({label[:4] for label in labels}) == len(labels):
        labels = [label[:4] for label in labels]  # the census has dates, and the drivers years
    aligned = drivers.reindex(labels)
    steps = np.unique(records.step[records.known])
    lacking = aligned.iloc[steps].isna().any(axis=1).to_numpy()
    if lacking.all():
        cause = (
            f"it has no complete row for any step of the census, which start at "
            f"{listed((labels[t] for t in steps), 3)}; its own times are {listed(drivers.index, 3)}"
        )
        raise table.error(cause, "Write the times alike in both, or choose fewer with `driver`")
    _refuse_if_uninformative(table, aligned.iloc[steps[~lacking]])

    log.opened(table.name)
    log.add(*table.log.notices)
    if lacking.any():
        log.notice(Code.DRIVERS_LACKING, censuses=[labels[t] for t in steps[lacking]])
    log.notice(Code.DRIVERS, drivers=list(drivers), first=labels[steps[~lacking][0]])
    return replace(records, drivers={name: column.to_numpy() for name, column in aligned.items()})


def _reading_of(reading: CensusReading) -> RecordReading:
    """Keep the options that say how numbers and times are written."""
    return RecordReading(**format_beside(reading), time_unit="year")


def _by_time(table: Table, reading: CensusReading, log: ReadLog) -> pd.DataFrame:
    """Return the drivers, with a row for each time. A time may recur if its values do."""
    if not reading.driver_time:
        raise table.error("it has no column of times", "Name it with `driver_time`")
    if not reading.driver:
        raise table.error("it has no column of numbers beside its times", "Add the drivers")
    time = table.spelt("driver_time", reading.driver_time)
    columns = table.spelt("driver", reading.driver)
    unused = other_columns(table, [*time, *columns])
    if unused:
        log.notice(Code.DRIVERS_UNUSED, columns=unused)
    when = times.read(table, time, _reading_of(reading))
    by_time = pd.DataFrame({column: table.numbers(column) for column in columns}).groupby(
        when.values
    )
    for column, distinct in by_time.nunique().items():
        if (distinct > 1).any():
            moment = distinct.idxmax()
            cause = f"it has several values for {when.label(moment)}"
            cure = "Give one for each year, such as a season's mean, or choose others with `driver`"
            raise table.error(cause, cure, when.values == moment, column)
    return by_time.first().rename(when.label)


def _refuse_if_uninformative(table: Table, drivers: pd.DataFrame) -> None:
    steps, size = drivers.shape
    if size + _SPARE_STEPS > steps:
        cause = f"{count(steps, 'step')} cannot show the effects of {count(size, 'driver')}"
        cure = f"Choose fewer with `driver`: there must be {_SPARE_STEPS} more steps than drivers"
        raise table.error(cause, cure)
    for name in drivers:
        if drivers[name].nunique() < 2:
            raise table.error(
                "it is the same in every step", "Leave it out of `driver`", None, name
            )
