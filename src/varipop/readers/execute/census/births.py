"""Say who the recruits are, and whose offspring they are."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import OptionError
from varipop._core.labels import chosen
from varipop._core.options import as_number
from varipop._core.options.census import CensusReading
from varipop._core.words import count, quoted
from varipop.inference.census.records import CensusRecords
from varipop.readers.cells.table import Table
from varipop.readers.execute.census.fates import Lives
from varipop.readers.execute.census.rows import Rows
from varipop.readers.execute.census.states import States
from varipop.readers.execute.opening import without_unseen
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code


@dataclass(frozen=True)
class Newcomers:
    row: IntArray  # the position of each among the rows
    step: IntArray  # that produced it
    state: FloatArray
    searched: Mask  # for each step, whether they were looked for
    traced: bool  # they can be told from those seen before; without ids, everyone looks new


def newcomers(rows: Rows, reading: CensusReading, state: States, lives: Lives) -> Newcomers:
    """Find those first seen after a census that would have found them."""
    searched = lives.held[:-1] & lives.held[1:]
    first = lives.seen & (rows.preceding(lives.seen) < 0)
    new = first & (rows.step > 0) & searched[rows.step - 1] & ~lives.founder
    step, value = rows.step - 1, state.now.value
    if state.after and lives.entering.any():
        # If only the last step has rows with no state, the earlier recruits have rows of their own.
        new &= rows.linked & (rows.step[lives.entering] == rows.step.max()).all()
        new |= lives.entering
        step = np.where(lives.entering, rows.step, step)
        value = np.where(lives.entering, state.after.value, value)
        searched = lives.held[:-1]
    traced = rows.linked or bool(lives.entering.any())
    if reading.recruit:
        flagged = _flagged(rows.table, reading.recruit)
        if traced and (new & ~flagged).any():
            late = int(rows.frequency[new & ~flagged].sum())
            rows.table.log.notice(Code.NEWCOMERS_NOT_RECRUITS, individuals=late)
        new &= flagged
    row = np.repeat(np.arange(new.size), rows.frequency * new)
    traced = traced or bool(reading.recruit)
    return Newcomers(row, step[row], value[row], searched, traced)


def of_each(table: Table, reading: CensusReading, recorded: Mask) -> FloatArray:
    """Return each row's offspring or fecundity, with NaN where that is unknown."""
    column = reading.offspring or reading.fecundity
    if not column:
        return np.full(len(table), np.nan)
    table = without_unseen(table, column, reading.unseen, bare=False)
    if table[column].blank.all():
        option = "offspring" if reading.offspring else "fecundity"
        raise table.error("it is empty", f"Fill it in, or give `{option}='none'`", None, column)
    if reading.frequency:
        table.log.notice(Code.BIRTHS_OF_EACH, column=column)
    births = table.numbers(column, 0, 1e9)
    blanks = int((np.isnan(births) & recorded).sum())
    if blanks:
        code = (
            Code.BLANK_BIRTHS_ZERO
            if reading.missing_births == "zero"
            else Code.BLANK_BIRTHS_UNKNOWN
        )
        table.log.notice(code, column=column, rows=blanks)
    return np.nan_to_num(births) if reading.missing_births == "zero" else births


def with_parents(
    table: Table, records: CensusRecords, reading: CensusReading, *, traced: bool
) -> CensusRecords:
    """Keep the newcomers that are recruits, and credit them to their parents."""
    column = reading.offspring or reading.fecundity
    if reading.breeding and column:
        raise OptionError("breeding", f"{quoted(column)} already says who breeds", "Omit it")
    records = _only_recruits(records, reading, table.log, traced=traced)
    if not reading.offspring:
        return _shared(table, records, reading)
    table.log.notice(Code.OFFSPRING_KNOWN, column=reading.offspring)
    if records.entry.size or not records.stages:
        return records
    entering = chosen(
        "recruit_stages", reading.recruit_stages or records.stages[:1], records.stages
    )
    table.log.notice(Code.ENTRY_ASSUMED, stages=np.array(records.stages)[entering].tolist())
    return replace(records, assumed_entry=np.flatnonzero(entering).astype(float))


def _flagged(table: Table, column: str) -> Mask:
    """A number may say how sure the observer was."""
    flags = table.numbers(column) if table[column].holds_numbers else table.flags(column)
    return np.asarray(flags > 0)


def _only_recruits(
    records: CensusRecords, reading: CensusReading, log: ReadLog, *, traced: bool
) -> CensusRecords:
    kept = np.full(records.recruit_step.size, traced)
    if reading.recruit_stages:
        if not records.stages:
            raise OptionError("recruit_stages", "sizes have no stages", "Give `recruit_size`")
        places = np.flatnonzero(chosen("recruit_stages", reading.recruit_stages, records.stages))
        kept = np.isin(records.recruit_state, places) | np.isnan(records.recruit_state)
        if not traced:  # then only a stage that nobody moves into shows who is new
            kept &= not np.isin(records.next_state, places).any()
    elif reading.recruit_size is not None:
        kept &= ~(records.recruit_state > reading.recruit_size)
    named = bool(reading.recruit_stages or reading.recruit) or reading.recruit_size is not None
    if traced and not kept.all():
        log.notice(Code.NEWCOMERS_NOT_RECRUITS, individuals=int((~kept).sum()))
    if kept.any() and not named:
        log.notice(Code.NEWCOMERS_ARE_RECRUITS)
    return replace(
        records,
        recruit_step=records.recruit_step[kept],
        recruit_state=records.recruit_state[kept],
        recruit_site=records.recruit_site[kept],
        recruits_named=named,
    )


def _shared(table: Table, records: CensusRecords, reading: CensusReading) -> CensusRecords:
    """Share the recruits among the parents, by their fecundity or else equally."""
    log = table.log
    claims = records.offspring if reading.fecundity else _breeders(records, reading.breeding)
    searched = records.searched[records.step] & records.watched
    records = replace(records, offspring=np.where(searched, claims, np.nan), shared=True)
    recruits = records.recruit_step.size
    if not recruits:
        log.notice(Code.NO_RECRUITS)
        return records
    by_step = np.bincount(records.step, np.nan_to_num(records.offspring), len(records.labels))
    if not by_step.any():
        cause = f"no parent has a claim on its {count(recruits, 'recruit')}"
        raise table.error(cause, "Check `fecundity` or `breeding`")

    if reading.fecundity:
        log.notice(Code.SHARED_BY_FECUNDITY, recruits=recruits, column=reading.fecundity)
    elif reading.breeding:
        code = Code.SHARED_AMONG_STAGES if records.stages else Code.SHARED_FROM_SIZE
        log.notice(code, recruits=recruits, breeding=reading.breeding)
    else:
        code = Code.SHARED_IN_ONE_STAGE if len(records.stages) == 1 else Code.SHARED_AMONG_ALL
        log.notice(code, recruits=recruits)
    log.notice(Code.SHARES_ARE_POISSON)
    orphans = records.recruit_step[by_step[records.recruit_step] == 0]
    if orphans.size:
        censuses = [records.labels[t] for t in np.unique(orphans)]
        log.notice(Code.ORPHANS, recruits=orphans.size, censuses=censuses)
    return records


def _breeders(records: CensusRecords, breeding: list[str] | None) -> FloatArray:
    """Return 1 for each record that breeds. If the reading names no stage or size, all do."""
    if not breeding:
        return np.ones(records.step.size)
    if records.stages:
        breeds = chosen("breeding", breeding, records.stages)[records.state.astype(int)]
    else:
        breeds = records.state >= as_number("breeding", ",".join(breeding))
    return np.asarray(breeds, float)
