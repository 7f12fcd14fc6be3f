"""Work out what became of the individual in each row, from its codes and its later rows."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.options.census import CensusReading
from varipop._core.words import count, quoted
from varipop.readers.cells.table import Fault
from varipop.readers.execute.census import codes, sites
from varipop.readers.execute.census.rows import Rows
from varipop.readers.execute.census.states import StateColumn, States
from varipop.readers.notices import Code, Why


@dataclass(frozen=True)
class Signs:
    """What each row says of its own census, and of the next."""

    seen: Mask
    dead: Mask
    missing: Mask  # it says so
    censored: Mask
    survives: FloatArray  # 1, 0, or NaN if it does not say


@dataclass(frozen=True)
class Lives:
    """Each array has an element for each row, but `held`, which has one for each census."""

    seen: Mask
    recorded: Mask  # it was seen, and has a state
    entering: Mask  # it is new, and has only a next state
    survived: FloatArray
    next_state: FloatArray
    seen_next: Mask
    watched: Mask  # it was still in the study at the next census
    founder: Mask  # its site was not visited at the census before
    held: Mask
    fates_stated: bool


def read(rows: Rows, reading: CensusReading, state: States) -> Lives:
    signs = signs_of(rows, reading, state)
    _refuse_the_risen(rows, reading, signs, state.after)
    recorded = state.now.known & signs.seen
    if not recorded.any():
        raise rows.table.error(f"no living individual has a {reading.kind}", "Check the columns")
    held = np.bincount(rows.step[recorded | signs.dead], minlength=len(rows.labels) + 1) > 0
    survived = _survival(rows, reading, signs, recorded & held[rows.step + 1])

    seen_next = rows.at_next_census(signs.seen) >= 0
    entering = np.zeros_like(recorded)
    if state.after:
        seen_next |= state.after.known | state.after.marks.alive
        entering = signs.seen & ~recorded & state.after.known & (rows.preceding(signs.seen) < 0)
    visits = sites.visits(rows, reading, signs.seen | signs.dead, seen_next | (signs.survives == 1))
    left = np.isin(rows.individual, rows.individual[signs.censored]) & (survived != 1) & recorded
    survived = np.where(left | visits.fate_unknown, np.nan, survived)
    if left.any():
        rows.table.log.notice(Code.CENSORED, individuals=int(rows.frequency[left].sum()))

    _account(rows, signs, entering, held)
    return Lives(
        seen=signs.seen,
        recorded=recorded,
        entering=entering,
        survived=survived,
        next_state=np.where(survived == 1, _next_states(rows, reading, state, recorded), np.nan),
        seen_next=seen_next,
        watched=visits.watched & ~left,
        founder=visits.founder,
        held=held,
        fates_stated=_states_fates(reading),
    )


def signs_of(rows: Rows, reading: CensusReading, state: States) -> Signs:
    """Gather what the columns of states and of fates say."""
    now = state.now.marks
    alive, dead, censored = now.alive, now.dead, now.censored
    missing = now.unseen | now.censored
    survives = np.full(len(rows.table), np.nan)
    _say_death(rows, reading.measured, now.dead, Code.DEATH_AS_STATE)
    for column in reading.fate_columns:
        marks = codes.in_fates(rows.table, column, reading)
        censored = censored | marks.censored
        if reading.looks_ahead(column):
            survives = np.select([marks.alive, marks.dead | marks.censored], [1, 0], survives)
            _say_death(rows, column, marks.dead, Code.DEATH_BEFORE_NEXT)
            continue
        alive = alive | marks.alive
        dead = dead | marks.dead
        # Among codes for the living, one for the censored is no sighting. A flag of its own is.
        missing = missing | marks.unseen | (marks.censored & marks.alive.any())
        _say_death(rows, column, marks.dead, Code.DEATH_AT_CENSUS)
    seen = alive | (state.now.known & ~missing)  # a state beside "missing" was copied down
    signs = Signs(seen, dead, missing, censored, survives)
    if state.after:
        signs = _with_next_state(rows, reading, signs, state.now.known, state.after)
    seen = (signs.seen | (signs.survives == 1)) & ~dead
    if reading.censuses:  # a row has the same mark for the time before its life and the time after
        return replace(signs, seen=seen, dead=dead & (rows.preceding(seen) >= 0))
    return replace(signs, seen=seen, missing=missing | (~seen & ~dead))


def _with_next_state(
    rows: Rows, reading: CensusReading, signs: Signs, has_state: Mask, after: StateColumn
) -> Signs:
    """Add the fates that the next state implies, where no other column gives them."""
    grown = after.known | after.marks.alive
    seen = signs.seen | grown
    if_blank = np.where(rows.following(seen) >= 0, 1, 0 if reading.blank_next == "dead" else np.nan)
    unknown = after.marks.unseen | ~has_state
    ended = after.marks.dead | after.marks.censored
    implied = np.select([grown, ended, unknown], [1, 0, np.nan], if_blank)
    _say_death(rows, reading.next_state, after.marks.dead, Code.DEATH_AS_STATE)
    if reading.blank_next == "dead":
        rows.table.log.notice(Code.DEATH_AS_BLANK, column=reading.next_state)
    return replace(
        signs,
        seen=seen,
        censored=signs.censored | after.marks.censored,
        survives=np.where(np.isnan(signs.survives), implied, signs.survives),
    )


def _say_death(rows: Rows, column: str, dead: Mask, code: Code) -> None:
    if dead.any():
        meanings = rows.table.log.codes.get(column, {})
        deadly = [text for text, meaning in meanings.items() if meaning == codes.MEANINGS["dead"]]
        rows.table.log.notice(code, column=column, codes=deadly or [""])


def _states_fates(reading: CensusReading) -> bool:
    """Say whether the rows give their own fates, which otherwise come from the later rows."""
    return bool(reading.next_state) or any(map(reading.looks_ahead, reading.fate_columns))


def _survival(rows: Rows, reading: CensusReading, signs: Signs, looked_for: Mask) -> FloatArray:
    """Return survival to the next census: as stated, or else as the later rows show."""
    log, survives = rows.table.log, signs.survives
    if reading.last_fates == "unknown":
        survives = np.where(rows.step == rows.step[signs.seen].max(), np.nan, survives)
        log.notice(Code.LAST_FATES_UNKNOWN)
    news = rows.following(signs.seen | signs.dead)
    shown = np.where(news >= 0, signs.seen[news], np.nan)
    missed = looked_for & (shown == 1) & (rows.step[news] > rows.step + 1)
    if missed.any():
        log.notice(
            Code.MISSED_THEN_SEEN, times=int(rows.frequency[missed].sum()), kind=reading.kind
        )
    if not _states_fates(reading):
        gone = looked_for & (news < 0)
        # If deaths are recorded, or it is recorded as missing, its death is only a supposition.
        doubtful = gone & (bool(reading.dead) | (rows.following(signs.missing) >= 0))
        doubtful &= ~np.isin(rows.individual, rows.individual[signs.censored])
        shown[gone] = 0
        if reading.missing == "unknown":
            shown[doubtful] = np.nan
        _say_missing(rows, reading, int(rows.frequency[doubtful].sum()))
    return np.where(np.isnan(survives), np.where(looked_for, shown, np.nan), survives)


def _say_missing(rows: Rows, reading: CensusReading, doubtful: int) -> None:
    log = rows.table.log
    if doubtful and reading.missing == "unknown":
        log.notice(Code.MISSING_LEFT_OUT, individuals=doubtful)
        return
    log.notice(Code.DEATH_AS_ABSENCE)
    if doubtful:
        log.notice(Code.MISSING_AS_DEAD, individuals=doubtful)
    else:
        log.notice(Code.ABSENT_AS_DEAD)


def _next_states(rows: Rows, reading: CensusReading, state: States, recorded: Mask) -> FloatArray:
    """Return the state a step later: the row's own word for it, or else that of the next row."""
    later = rows.at_next_census(recorded)
    in_next_row = np.where(later >= 0, state.now.value[later], np.nan)
    if state.after is None:
        return in_next_row
    both = state.after.known & (later >= 0)
    rounding = 0.05 if reading.size else 0
    differ = both & ~np.isclose(state.after.value, in_next_row, rtol=rounding)
    table = rows.table
    if differ.sum() > max(1, both.sum() / 2):
        cause = (
            f"{quoted(reading.next_state)} differs from {quoted(reading.measured)} in the same "
            f"individual's next row, in {differ.sum():,} of {count(int(both.sum()), 'case')}"
        )
        raise table.error(cause, "Check the columns", differ, fault=Fault.NEXT_DIFFERS)
    if differ.any():
        first = table.log.place(table.rows[differ].min())
        table.log.notice(
            Code.NEXT_DIFFERS, column=reading.next_state, cases=int(differ.sum()), row=first
        )
    return np.where(state.after.known, state.after.value, in_next_row)


def _refuse_the_risen(
    rows: Rows, reading: CensusReading, signs: Signs, after: StateColumn | None
) -> None:
    """Refuse a record after a death, unless the rows are to be taken as they stand."""
    table = rows.table
    dying = signs.seen & (signs.survives == 0) & ~signs.censored
    death = rows.preceding(signs.dead | dying)
    risen = signs.seen & (death >= 0)
    wrong = risen | (dying & after.known) if after else risen
    if not wrong.any():
        return
    at = int(wrong.argmax())
    who = rows.panel.name(at)
    if reading.as_recorded:
        individuals = np.unique(rows.individual[wrong]).size
        table.log.notice(Code.RISEN, individuals=individuals, first=who, row=table.place(at))
        return
    cause = f"{who} is recorded as dying, but has a next state"
    if risen[at]:
        when = rows.labels[rows.step[death[at]]]
        cause = f"{who} is recorded after its death in {when} ({table.place(death[at])})"
    raise table.error(cause, "If the record is wrong, correct it", at, fault=Fault.RISEN)


def _account(rows: Rows, signs: Signs, entering: Mask, held: Mask) -> None:
    """Say which rows and censuses told nothing."""
    table, log = rows.table, rows.table.log
    last_sign = rows.preceding(signs.seen | signs.dead)
    death = signs.dead & (last_sign >= 0) & signs.seen[last_sign]
    used = signs.seen | entering | death | signs.censored
    log.leave_out(table.name, table.rows[signs.dead & ~used], Why.NEVER_ALIVE, table.rows[used])
    log.leave_out(table.name, table.rows[~signs.dead & ~used], Why.NOT_SEEN, table.rows[used])
    skipped = [rows.labels[t] for t in np.flatnonzero(~held[:-1])]
    if skipped:
        many = len(skipped) > len(rows.labels) / 3
        log.notice(Code.MANY_CENSUSES_SKIPPED if many else Code.CENSUSES_SKIPPED, censuses=skipped)
