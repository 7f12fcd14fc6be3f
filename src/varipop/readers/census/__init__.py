"""Read a census of marked individuals, whatever its layout, as one record for each step."""

from dataclasses import replace

import numpy as np

from varipop._core.errors import OptionError
from varipop._core.options import as_number, is_given
from varipop._core.options.census import CensusReading, refuse_unless
from varipop._core.words import count
from varipop.inference.census.records import CensusRecords
from varipop.readers import mark, unused
from varipop.readers.census import (
    captured,
    captures,
    columns,
    drivers,
    histories,
    misreadings,
    parents,
)
from varipop.readers.census.captured import CapturesOnly
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog
from varipop.readers.table import Table

_ROLES = ("id", "time", "survival", "status", "offspring", "fecundity", "recruit", "frequency")
_OF_RECORDS = (  # options that say that a table is not of capture histories
    *("time", "stage", "age", "size", "next_stage", "next_size", "stages", "last_age"),
    *("survival", "status", "dead", "alive", "offspring", "fecundity", "recruit"),
)


def read(data: Source, options: CensusReading) -> tuple[CensusRecords | CapturesOnly, ReadLog]:
    table = captures.open_table(data, log := ReadLog(), options)
    of_records = [name for name in _OF_RECORDS if is_given(getattr(options, name))]
    insisted = is_given(options.history) or log.layout == mark.LAYOUT
    if insisted and of_records:
        raise OptionError(of_records[0], "capture histories have no use for it", "Omit it")
    found = None if of_records else captures.find(table, options)
    for name in ("group", "intervals"):
        if found is None and is_given(getattr(options, name)):
            cure = "Omit it. To fit one group, keep its rows with `where`"
            raise OptionError(name, "it is for capture histories, and these are not", cure)
    records = captured.as_records(table, *found, options) if found else _records(table, options)
    if options.drivers is not None and isinstance(records, CensusRecords):
        records = drivers.add(records, log, options)
    return records, log


def _records(table: Table, options: CensusReading) -> CensusRecords:
    log, (table, roles) = table.log, columns.find(table, options)
    refuse_unless(roles.kind, "stage", options, "stages")
    refuse_unless(roles.kind, "age", options, "last_age")
    records, traced = histories.read(table, roles, options)
    if not records.known.any():
        cure = "Give two or more censuses, or name a column with `survival` or `next_stage`"
        raise table.error("no individual's fate is known", cure)
    if roles.kind == "age":
        records = _aged(log, records, options.last_age)
    records = parents.assign(table, roles, records, options, traced=traced)
    log.tally = records.tally().reset_index().to_dict("list")
    states = [roles.kind, *([] if roles.kind == "age" or roles.wide else [f"next_{roles.kind}"])]
    unused.account(table, options, (*_ROLES, *states), *misreadings.suspects(table, roles))
    return records


def _aged(log: ReadLog, records: CensusRecords, last_age: float | None) -> CensusRecords:
    """Move every survivor up one class. The last holds all who are as old or older."""
    ages = np.array(records.stages, dtype=float)
    deaths = records.state[records.survived == 0]
    last = int(deaths.max() if deaths.size else records.state[records.known].max(initial=0))
    if last_age is not None:
        last = int(np.searchsorted(ages, as_number("last_age", last_age, ages[0]), "right")) - 1
    elif last < ages.size - 1:
        log.stated["last_age"] = ages[last].item()
        log.note(
            f"Ages from {records.stages[last]} up form one class, since nobody older was seen to "
            "die. To pool more, give `last_age`."
        )
    expected = np.minimum(records.state + 1, last)
    odd = records.moved & (np.minimum(records.next_state, last) != expected)
    if odd.sum() > max(records.moved.sum() / 2, 5):
        cure = "If individuals can stay in a class, rename the column and give it as `stage`"
        raise OptionError("age", "most survivors are not one class older a step later", cure)
    if odd.any():
        log.warn(
            f"In {count(int(odd.sum()), 'transition')} the next recorded age is not one class up. "
            "Survivors were moved up one class all the same."
        )
    log.assume(
        f"Survivors move up one age class, and those in the last ({records.stages[last]}) stay."
    )
    return replace(
        records,
        stages=records.stages[: last + 1],
        state=np.minimum(records.state, last),
        next_state=np.where(records.survived == 1, expected, np.nan),
        recruit_state=np.minimum(records.recruit_state, last),
    )
