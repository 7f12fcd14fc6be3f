"""Read a table of covariates by year, and line it up with a census's steps."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from varipop._core.errors import AmbiguousError, InputError
from varipop._core.options.census import CensusReading
from varipop._core.options.reading import Reading
from varipop._core.words import count, listed, quoted
from varipop.inference.census.records import CensusRecords
from varipop.readers import dates, names, times
from varipop.readers.log import ReadLog
from varipop.readers.opening import read_table
from varipop.readers.table import Table

_SPARE_STEPS = 3  # for the mean, and for the years' own effects
_MEASUREMENT = re.compile(r"[<>~≈]? ?[-+−]?[.,]?\d")  # how one begins, whatever unit follows


def add(records: CensusRecords, log: ReadLog, options: CensusReading) -> CensusRecords:
    own = ReadLog(file_names=log.file_names)
    try:
        table = read_table(
            options.drivers,
            own,
            Reading(encoding=options.encoding, decimal=options.decimal, dates=options.dates),
        )
        table = replace(table, name=table.name.replace("the table", "the table of drivers"))
        values = _by_time(table, log, options)
    except AmbiguousError as error:
        if all(set(chosen) <= {"encoding", "decimal", "dates"} for _, chosen in error.readings):
            raise
        cure = "Keep one sheet of drivers, and name its column of times “year”"
        raise InputError(error.where, error.cause, cure) from None

    labels = records.labels
    if not values.index.isin(labels).any() and len({label[:4] for label in labels}) == len(labels):
        labels = [label[:4] for label in labels]  # the census has dates, and the drivers years
    steps, aligned = np.unique(records.step[records.known]), values.reindex(labels)
    lacking = steps[aligned.iloc[steps].isna().any(axis=1)]
    if lacking.size == steps.size:
        cause = (
            f"it has no complete row for any step of the census, which start at "
            f"{listed((labels[t] for t in steps), 3)}; its own times are {listed(values.index, 3)}"
        )
        raise table.error(cause, "Write the times alike in both, or choose fewer with `driver`")
    if values.shape[1] + _SPARE_STEPS > (known := steps.size - lacking.size):
        cause = (
            f"{count(known, 'step')} cannot show the effects of {count(values.shape[1], 'driver')}"
        )
        raise table.error(
            cause,
            f"Choose fewer with `driver`: there must be {_SPARE_STEPS} more steps than drivers",
        )
    for name in values:
        if aligned[name].iloc[np.setdiff1d(steps, lacking)].nunique() < 2:
            raise table.error(
                "it is the same in every step", "Leave it out of `driver`", None, name
            )
    if lacking.size:
        log.warn(
            f"Not every driver is known for {listed(labels[t] for t in lacking)}, so the slopes "
            "rest on the other steps."
        )
    log.opened(table.name, own.warnings)
    for note in own.notes:
        log.note(f"In the table of drivers: {note}")
    log.state_labels("driver", list(values))
    first = int(np.setdiff1d(steps, lacking)[0])
    log.note(
        f"The drivers are {listed(map(quoted, values))}. The values for {labels[first]} apply to "
        "the step from that census to the next, and so on."
    )
    return replace(records, drivers={name: x.to_numpy() for name, x in aligned.items()})


def _by_time(table: Table, census: ReadLog, options: CensusReading) -> pd.DataFrame:
    """Return the drivers, with a row for each time. A time may recur if its values do."""
    shared = census.columns.get("time", [])
    shared = shared if shared and all(map(table.named, shared)) else []
    if not (time := times.find(table, shared or None, names.TIME, needed=False)):
        raise table.error("it has no column of times", "Name that column “year”")
    when = times.read(table, time)
    if options.driver is not None:
        columns = table.need_all("driver", options.driver)
    else:
        columns = _numeric_columns(table, census)
    values = pd.DataFrame({column: table.numbers(column) for column in columns})
    by_time = values.groupby(when.values)
    for column, distinct in by_time.nunique().items():
        if (distinct > 1).any():
            moment = distinct.idxmax()
            cause = f"it has several values for {when.label(moment)}"
            cure = (
                "Give one for each year, such as the mean of a season, or choose others with "
                "`driver`"
            )
            raise table.error(cause, cure, when.values == moment, column)
    return by_time.first().rename(when.label)


def _numeric_columns(table: Table, census: ReadLog) -> list[str]:
    """Return the named columns of numbers that are not times, and say which others go unused."""
    columns = [c for c in table.free if table.holds_numbers(c) and not c.startswith("column ")]
    if not columns:
        raise table.error("it has no column of numbers beside its times", "Add the drivers")
    used = {*columns, *(column for role in table.log.columns.values() for column in role)}
    unused = [
        column
        for column in table.columns
        if column not in used and (column in table.free or not column.startswith("column "))
    ]
    for column in unused:
        texts = table.sample(column)
        measured = sum(bool(_MEASUREMENT.match(text)) for text in texts) > len(texts) / 2
        if measured and not column.startswith("column ") and not dates.look_like_dates(texts):
            cause = f"it looks like a driver, but {quoted(texts[0])} cannot be read as a number"
            cure = "Write the numbers alone, or name the other columns with `driver`"
            raise table.error(cause, cure, None, column)
    if unused:
        census.note(
            f"Of the table of drivers, {listed(map(quoted, unused), 30)} went unused. A driver "
            "needs a name, and numbers."
        )
    return columns
