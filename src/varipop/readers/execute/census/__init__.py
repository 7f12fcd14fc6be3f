"""Read a census of marked individuals, whatever its layout, as one record for each step."""

from dataclasses import replace
from typing import Any

import numpy as np

from varipop._core.arrays import IntArray, Mask
from varipop._core.errors import OptionError
from varipop._core.options import as_number, is_given
from varipop._core.options.census import CensusReading, refuse_unless
from varipop.inference.census.records import CensusRecords
from varipop.readers.cells.table import Table
from varipop.readers.execute import opening
from varipop.readers.execute.census import births, captured, drivers, fates, sexes, sites, states
from varipop.readers.execute.census.captured import SurvivalOnly
from varipop.readers.execute.census.rows import arranged
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code

#: The options that only records have a use for, and those that only captures do.
OF_RECORDS = (
    "stage", "age", "size", "next_stage", "next_size", "stages", "last_age", "site", "survival",
    "status", "dead", "alive", "censored", "offspring", "fecundity", "recruit", "sex", "female",
)  # fmt: skip
_OF_CAPTURES = ("history", "group", "intervals", "removed")


def read(data: Data, reading: CensusReading) -> tuple[CensusRecords | SurvivalOnly, ReadLog]:
    table = data.table(reading)
    of_captures = reading.layout not in (None, "records")
    for name in OF_RECORDS if of_captures else _OF_CAPTURES:
        if is_given(getattr(reading, name)):
            cause = (
                "capture histories have no use for it"
                if of_captures
                else "it is for capture histories"
            )
            raise OptionError(name, cause, "Omit it. To fit one group, keep its rows with `where`")
    reading = opening.with_spellings(table, reading)
    records = captured.read(table, reading) if of_captures else records_of(table, reading)
    opening.account(table, reading)
    if reading.drivers is not None and isinstance(records, CensusRecords):
        records = drivers.added(data, records, reading, table.log)
    return records, table.log


def records_of(
    table: Table, reading: CensusReading, *, last_births_known: bool = True
) -> CensusRecords:
    """Follow each individual from census to census: who lived, who died, and who is new."""
    _check_options(table, reading)
    rows = arranged(table, reading)
    state = states.read(rows.table, reading)
    lives = fates.read(rows, reading, state)
    newcomers = births.newcomers(rows, reading, state, lives)
    offspring = births.of_each(rows.table, reading, lives.recorded)
    if reading.offspring and rows.female_share is not None:
        offspring = sexes.daughters(offspring, rows.female_share)
        table.log.notice(Code.DAUGHTERS, column=reading.offspring, share=rows.female_share)
    if not last_births_known:
        offspring = np.where(rows.step == len(rows.labels) - 1, np.nan, offspring)
        newcomers = replace(newcomers, searched=np.append(newcomers.searched[:-1], False))
    places = sites.named(rows.table, reading.site or [])
    fields: dict[str, Any] = {
        "individual": rows.individual,
        "step": rows.step,
        "state": state.now.value,
        "survived": lives.survived,
        "next_state": lives.next_state,
        "offspring": offspring,
        "site": places.codes,
        "row": rows.table.rows,
        "seen_next": lives.seen_next,
        "watched": lives.watched,
        "founder": lives.founder,
        "frequency": rows.frequency,
    }
    fields = {name: column[lives.recorded] for name, column in fields.items()}
    records = CensusRecords(
        **(fields if state.classes else _one_by_one(fields)),
        stages=state.classes,
        sites=places.names,
        females_only=bool(reading.sex),
        recruit_site=places.codes[newcomers.row],
        recruit_step=newcomers.step,
        recruit_state=newcomers.state,
        searched=newcomers.searched,
        labels=rows.labels,
        kind=reading.kind,
        state_name=reading.measured or "stage",
        fates_stated=lives.fates_stated,
    )
    if not records.known.any():
        cure = "Give two or more censuses, or name a column with `survival` or `next_stage`"
        raise table.error("no individual's fate is known", cure)
    if reading.age:
        records = _aged(records, reading.last_age, table.log)
    records = births.with_parents(table, records, reading, traced=newcomers.traced)
    table.log.tally = records.tally().reset_index().to_dict("list")
    return records


def _check_options(table: Table, reading: CensusReading) -> None:
    """Refuse options that do not go together, and say what the rows are."""
    if reading.next_state and not reading.measured:
        opening.require(table, reading, "size" if reading.next_size else "stage")
    refuse_unless(reading.kind, "stage", reading, "stages", "next_stage")
    refuse_unless(reading.kind, "size", reading, "next_size", "recruit_size")
    refuse_unless(reading.kind, "age", reading, "last_age")
    if reading.censuses and reading.next_state:
        cause = "a column for each census already says what comes next"
        raise OptionError(f"next_{reading.kind}", cause, "Omit it")
    if reading.censuses:
        if not reading.measured:
            cause = "nothing says what those columns hold"
            raise OptionError("censuses", cause, "Give it a name with `stage`, `age` or `size`")
        table.log.notice(Code.CENSUS_COLUMNS)
    elif reading.next_state or (reading.fate_columns and not reading.size and not reading.id):
        table.log.notice(Code.TRANSITION_ROWS)
    else:
        opening.require(table, reading, "time", "id")
        table.log.notice(Code.CENSUS_ROWS)
    if reading.frequency and reading.id and not reading.censuses:
        cause = "the rows follow single individuals, so none can stand for several"
        raise OptionError("frequency", cause, "Omit it, or give `id='none'`")


def _one_by_one(fields: dict[str, Any]) -> dict[str, Any]:
    """Repeat each life as often as its frequency says, since a fit by size has no use for one."""
    frequency: IntArray = fields["frequency"]
    if (frequency == 1).all():
        return fields
    record = np.repeat(np.arange(frequency.size), frequency)
    copy = np.arange(record.size) - (frequency.cumsum() - frequency)[record]
    repeated = {name: column[record] for name, column in fields.items()}
    individual = repeated["individual"] * frequency.max() + copy
    return repeated | {"individual": individual, "frequency": 1}


def _aged(records: CensusRecords, last_age: float | None, log: ReadLog) -> CensusRecords:
    """Move every survivor up one class. The last begins at `last_age`, or the oldest death."""
    ages = np.array(records.stages, dtype=float)
    deaths = records.state[records.survived == 0]
    last = int(deaths.max() if deaths.size else records.state[records.known].max(initial=0))
    if last_age is not None:
        last = int(np.searchsorted(ages, as_number("last_age", last_age, ages[0]), "right")) - 1
    elif last < ages.size - 1:
        log.notice(Code.OLD_POOLED, age=records.stages[last])
    expected = np.minimum(records.state + 1, last)
    odd: Mask = records.moved & (np.minimum(records.next_state, last) != expected)
    if odd.sum() > max(records.moved.sum() / 2, 5):
        cure = "If individuals can stay in a class, give the column as `stage`"
        raise OptionError("age", "most survivors are not one class older a step later", cure)
    if odd.any():
        log.notice(Code.AGES_SKIP, transitions=int(odd.sum()))
    log.notice(Code.SURVIVORS_AGE, age=records.stages[last])
    return replace(
        records,
        stages=records.stages[: last + 1],
        state=np.minimum(records.state, last),
        next_state=np.where(records.survived == 1, expected, np.nan),
        recruit_state=np.minimum(records.recruit_state, last),
    )
