"""Follow each individual from census to census: who lived, who died, and who is new."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.options.census import CensusReading
from varipop._core.words import count, listed, quoted
from varipop.inference.census.records import CensusRecords
from varipop.readers.census import states
from varipop.readers.census.columns import Columns
from varipop.readers.census.rows import Rows, arrange
from varipop.readers.table import Table


@dataclass(frozen=True)
class _Signs:
    """What each row says of its own census, and of the next."""

    seen: Mask
    dead: Mask
    missing: Mask
    survives: FloatArray
    blank_is_death: bool


def read(table: Table, columns: Columns, options: CensusReading) -> tuple[CensusRecords, bool]:
    """Return the records, and whether newcomers can be told from those seen before."""
    rows = arrange(table, columns)
    table, step = rows.table, rows.step
    classes, (now, *following) = states.read(table, columns, options.stages)
    after = following[0] if following else None
    signs = _signs(rows, columns, now, after)
    stated = ~np.isnan(now.value) & ~signs.dead
    if not stated.any():
        raise table.error(f"no living individual has a {columns.kind}", "Check the columns")
    _check_deaths(rows, signs, after, options.as_recorded)

    held = np.bincount(step[stated | signs.dead], minlength=len(rows.labels) + 1) > 0
    alive = _survival(rows, columns, signs, stated, held, options)
    later = rows.following(stated)
    adjacent = (later >= 0) & (step[later] == step + 1)
    state_after = np.where(adjacent, now.value[later], np.nan)
    if after is not None:
        state_after = np.where(np.isnan(after.value), state_after, after.value)
    state_after[alive != 1] = np.nan

    first = signs.seen & (rows.preceding(signs.seen) < 0)
    entering = first & ~stated & ~np.isnan(after.value) if after else np.zeros_like(first)
    if entering.any():  # rows with no state but a next one
        new, born, born_as, searched = entering, step, (after or now).value, held[:-1]
    else:
        searched = held[:-1] & held[1:]
        new, born, born_as = first & (step > 0) & searched[step - 1], step - 1, now.value
        new = _flagged(table, columns, new)
    _account(rows, columns, signs, stated, entering, held)

    births = columns.offspring or columns.fecundity
    offspring = _offspring(table, births, stated) if births else np.full(len(table), np.nan)
    records = CensusRecords(
        individual=rows.individual[stated],
        step=step[stated],
        state=now.value[stated],
        survived=alive[stated],
        next_state=state_after[stated],
        offspring=offspring[stated],
        stages=classes,
        recruit_step=born[new],
        recruit_state=born_as[new],
        searched=searched,
        labels=rows.labels,
        kind=columns.kind,
        state_name=str(columns.state),
    )
    return records, bool(columns.id or entering.any())


def _signs(rows: Rows, columns: Columns, now: states.Column, after: states.Column | None) -> _Signs:
    table, stated = rows.table, ~np.isnan(now.value)
    seen, dead, missing = stated.copy(), now.dead.copy(), now.missing.copy()
    survives, blank = np.full(len(table), np.nan), np.nan
    first = rows.preceding(np.ones(len(table), bool)) < 0
    for role, column in (("status", columns.status), ("survival", columns.survival)):
        if column is None:
            continue
        said = states.fates(table, column, strict=role == "survival")
        # The dead have no state, and nobody is first recorded as a measured corpse.
        ahead = bool((said.dead & stated & first).any())
        if role == "survival":
            ahead = not said.dead.any() or stated[said.dead].mean() > 0.5
        if ahead or after is not None:
            survives = np.where(np.isnan(said.value), survives, said.value)
            table.log.note(f"{quoted(column)} was read as survival to the next census.")
        else:
            seen, dead, missing = seen | (said.value == 1), dead | said.dead, missing | said.missing
            table.log.note(f"{quoted(column)} was read as alive or dead at the row's own census.")
    if after is not None:
        grown = ~np.isnan(after.value)
        # Where nothing else marks a death, a blank must.
        blank = 0.0 if np.isnan(survives).all() and not after.dead.any() else np.nan
        implied = np.select([grown, after.dead, after.missing | ~stated], [1, 0, np.nan], blank)
        if blank == 0:
            table.log.assume(f"An individual with nothing in {quoted(columns.next)} has died.")
        survives, seen = np.where(np.isnan(survives), implied, survives), seen | grown
    seen = (seen | (survives == 1)) & ~dead
    return _Signs(seen, dead, missing | (~seen & ~dead & (not columns.wide)), survives, blank == 0)


def _check_deaths(
    rows: Rows, signs: _Signs, after: states.Column | None, as_recorded: bool
) -> None:
    table, died = rows.table, signs.seen & (signs.survives == 0)
    death = rows.preceding(signs.dead | died)
    risen = signs.seen & (death >= 0)
    doubled = died & ~np.isnan(after.value) if after else np.zeros_like(died)
    if not (wrong := risen | doubled).any():
        return
    at = int(wrong.argmax())
    if not as_recorded:
        cause = "is recorded as dying, but has a next state"
        if risen[at]:
            when = rows.labels[rows.step[death[at]]]
            cause = f"is recorded after its death in {when} (row {table.rows[death[at]]})"
        cure = "Correct the record, or give `as_recorded=True` to take every row as it stands"
        raise table.error(f"{rows.name(at)} {cause}", cure, at)
    table.log.warn(
        f"{count(np.unique(rows.individual[wrong]).size, 'individual')} had a record after a "
        f"recorded death, first {rows.name(at)} in row {table.rows[at]}. Every row was taken as it "
        "stands, so such a death counts."
    )


def _survival(
    rows: Rows, columns: Columns, signs: _Signs, stated: Mask, held: Mask, options: CensusReading
) -> FloatArray:
    """Return survival to the next census: as stated, or else as the later rows show."""
    log, step, survives = rows.table.log, rows.step, signs.survives.copy()
    last = stated & (step == step[stated].max())
    suspect = step[last][0] > 0 and (signs.blank_is_death or last.sum() >= 10)
    if suspect and not options.as_recorded and (survives[last] == 0).all():
        survives[last] = np.nan
        log.warn(
            "Everyone at the last census is marked as dying, which was taken to mean that their "
            "fates are unknown. If they did all die, give `as_recorded=True`."
        )
    news = rows.following(signs.seen | signs.dead)
    shown = np.where(news >= 0, signs.seen[news], np.nan)
    looked = stated & held[step + 1]
    if missed := int((looked & (shown == 1) & (step[news] > step + 1)).sum()):
        log.note(
            f"An individual was missed and then seen again {count(missed, 'time')}. It counts as "
            f"alive meanwhile, of unknown {columns.kind}, and not as a recruit."
        )
    if np.isnan(survives).all():
        gone = looked & (news < 0)
        doubtful = gone & (signs.dead.any() | (rows.following(signs.missing) >= 0))
        shown[gone] = 0
        if options.missing == "unknown":
            shown[doubtful] = np.nan
        _say_missing(rows, int(doubtful.sum()), options.missing)
    return np.where(np.isnan(survives), np.where(looked, shown, np.nan), survives)


def _say_missing(rows: Rows, doubtful: int, missing: str) -> None:
    log = rows.table.log
    if not doubtful:
        log.assume(
            "An individual that is never seen again died in the step after its last record: none "
            "left, lost its mark or was overlooked to the end."
        )
        return
    who = f"{count(doubtful, 'individual')} went missing for good, with no recorded death"
    if missing == "dead":
        log.warn(
            f"{who}. Each counts as dying in the step after it was last seen, which understates "
            "survival if some are alive. For the other extreme, give `missing='unknown'`."
        )
    else:
        log.warn(f"{who}. Their fates were left out, which overstates survival if they died.")
    log.assume(f"The fate of an individual last recorded as missing is: {missing}.")


def _flagged(table: Table, columns: Columns, new: Mask) -> Mask:
    if columns.recruit is None:
        return new
    flagged = table.flags(columns.recruit) == 1
    if late := int((new & ~flagged).sum()):
        table.log.note(
            f"{count(late, 'new individual')} not marked in {quoted(columns.recruit)} were taken "
            "as overlooked earlier, and not as recruits."
        )
    return np.asarray(new & flagged)


def _offspring(table: Table, column: str, stated: Mask) -> FloatArray:
    offspring = table.numbers(column, 0, 1e9)
    if blanks := int(np.isnan(offspring[stated]).sum()):
        zeros = (offspring == 0).any()
        table.log.note(
            f"{quoted(column)} is blank in {count(blanks, 'row')}, which was taken to mean "
            + ("unknown, since it has zeros too." if zeros else "none, since it has no zeros.")
        )
        return offspring if zeros else np.nan_to_num(offspring)
    return offspring


def _account(
    rows: Rows, columns: Columns, signs: _Signs, stated: Mask, entering: Mask, held: Mask
) -> None:
    """Say which rows and censuses told nothing."""
    table = rows.table
    sign_before: IntArray = rows.preceding(signs.seen | signs.dead)
    death = signs.dead & (sign_before >= 0) & signs.seen[sign_before]
    used = stated | entering | death
    unused = ~np.isin(table.rows, table.rows[used]) if columns.wide else ~used
    table.log.leave_out(table.name, table.rows[unused & signs.dead], "dead, with no life before")
    why = f"no {columns.kind} at that census"
    table.log.leave_out(table.name, table.rows[unused & ~signs.dead], why)
    if (skipped := np.flatnonzero(~held[:-1])).size:
        table.log.warn(
            f"Nobody was recorded in {listed(rows.labels[t] for t in skipped)}. Fates and recruits "
            "that span such a gap were left out, since they cover more than one step."
        )
