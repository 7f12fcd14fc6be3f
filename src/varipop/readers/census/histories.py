"""Follow each individual from census to census: who lived, who died, and who is new."""

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.options.census import CensusReading
from varipop._core.words import count, listed, quoted
from varipop.inference.census.records import CensusRecords
from varipop.readers.census import codes, misreadings, signs, states
from varipop.readers.census.columns import Columns
from varipop.readers.census.rows import Rows, arrange
from varipop.readers.census.signs import Signs
from varipop.readers.table import Table

# In a column with no zeros, an NA in this share of the rows is the file's way to write none.
_USUAL_MARK = 0.2


def read(table: Table, columns: Columns, options: CensusReading) -> tuple[CensusRecords, bool]:
    """Return the records, and whether newcomers can be told from those seen before."""
    rows = arrange(table, columns, options)
    table, step = rows.table, rows.step
    told = codes.stated(table, columns, options)
    classes, (now, *following) = states.read(table, columns, options.stages, told)
    after = following[0] if following else None
    shown = signs.evidence(rows, now, after)
    said = signs.read(rows, columns, now, after, told, shown, options)
    stated = ~np.isnan(now.value) & said.seen
    if not stated.any():
        raise table.error(f"no living individual has a {columns.kind}", "Check the columns")
    misreadings.refuse_unread_deaths(rows, columns, said, shown, options)

    held = np.bincount(step[stated | said.dead], minlength=len(rows.labels) + 1) > 0
    alive = _survival(rows, columns, said, stated, held, options)
    later = rows.following(stated)
    adjacent = (later >= 0) & (step[later] == step + 1)
    state_after = np.where(adjacent, now.value[later], np.nan)
    if after is not None:
        misreadings.compare_next_states(rows, columns, after.value, state_after)
        state_after = np.where(np.isnan(after.value), state_after, after.value)
    state_after[alive != 1] = np.nan

    first = said.seen & (rows.preceding(said.seen) < 0)
    searched = held[:-1] & held[1:]
    new = _flagged(rows, columns, first & (step > 0) & searched[step - 1])
    born, born_as = step - 1, now.value
    entering = first & ~stated & ~np.isnan(after.value) if after else np.zeros_like(first)
    if after and entering.any():  # rows with no state but a next one
        # If only the last step has such rows, the earlier recruits have rows of their own.
        new &= rows.linked & (step[entering] == step.max()).all()
        born, born_as = np.where(entering, step, born), np.where(entering, after.value, born_as)
        new, searched = new | entering, held[:-1]
    _account(rows, columns, said, stated, entering, held)
    sighting = rows.following(said.seen)
    seen_next = (sighting >= 0) & (step[sighting] == step + 1)
    if after is not None:
        seen_next |= ~np.isnan(after.value) | after.alive

    births = columns.offspring or columns.fecundity
    offspring = np.full(len(table), np.nan)
    if births:
        offspring = _offspring(table, births, stated, options.missing_births)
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
        state_name=columns.state,
        row=table.rows[stated],
        seen_next=seen_next[stated],
        fates_stated=not np.isnan(said.survives).all(),
    )
    misreadings.refuse_codes_as_states(table, columns, records, told, options)
    return records, bool(rows.linked or entering.any() or columns.recruit)


def _survival(
    rows: Rows, columns: Columns, said: Signs, stated: Mask, held: Mask, options: CensusReading
) -> FloatArray:
    """Return survival to the next census: as stated, or else as the later rows show."""
    log, step, survives = rows.table.log, rows.step, said.survives.copy()
    last = stated & (step == step[stated].max())
    suspect = step[last][0] > 0 and (said.blank_is_death or last.sum() >= 10)
    only_deaths = 0 in survives[last] and 1 not in survives[last]
    if suspect and only_deaths and not options.as_recorded:
        survives[last] = np.nan
        log.warn(
            "Nobody at the last census is marked as surviving, which was taken to mean that their "
            "fates are unknown. If those marked as dying did so, give `as_recorded=True`."
        )
    news = rows.following(said.seen | said.dead)
    shown = np.where(news >= 0, said.seen[news], np.nan)
    looked = stated & held[step + 1]
    if missed := int((looked & (shown == 1) & (step[news] > step + 1)).sum()):
        log.note(
            f"An individual was missed and then seen again {count(missed, 'time')}. It counts as "
            f"alive meanwhile, of unknown {columns.kind}, and not as a recruit."
        )
    if np.isnan(survives).all():
        gone = looked & (news < 0)
        doubtful = gone & (said.dead.any() | (rows.following(said.missing) >= 0))
        shown[gone] = 0
        if options.missing == "unknown":
            shown[doubtful] = np.nan
        _say_missing(rows, int(doubtful.sum()), options.missing)
    return np.where(np.isnan(survives), np.where(looked, shown, np.nan), survives)


def _say_missing(rows: Rows, doubtful: int, missing: str) -> None:
    log, warnings = rows.table.log, []
    assumption = (
        "An individual that is never seen again died in the step after its last record: none "
        "left, lost its mark or was overlooked to the end."
    )
    if doubtful:
        who = f"{count(doubtful, 'individual')} went missing for good, with no recorded death"
        assumption = f"The fate of an individual last recorded as missing is: {missing}."
        warnings = [
            f"{who}. Each counts as dying in the step after it was last seen, which understates "
            "survival if some are alive. For the other extreme, give `missing='unknown'`."
            if missing == "dead"
            else f"{who}. Their fates were left out, which overstates survival if they died."
        ]
    log.warn(*warnings)
    log.assume(assumption)
    log.if_all_found += [*warnings, assumption] * (missing == "dead")


def _flagged(rows: Rows, columns: Columns, new: Mask) -> Mask:
    table = rows.table
    if columns.recruit is None:
        return new
    column = columns.recruit  # a number may say how sure the observer was
    flagged = (table.numbers(column) if table.holds_numbers(column) else table.flags(column)) > 0
    if rows.linked and (late := int((new & ~flagged).sum())):
        table.log.note(
            f"{count(late, 'new individual')} not marked in {quoted(columns.recruit)} were taken "
            "as overlooked earlier, and not as recruits."
        )
    return np.asarray(new & flagged)


def _offspring(table: Table, column: str, stated: Mask, meaning: str | None) -> FloatArray:
    """Return each row's births. Unless the `meaning` of a missing value is given, work it out."""
    offspring = table.numbers(column, 0, 1e9)
    missing = np.isnan(offspring) & stated
    if not missing.any():
        return offspring
    reason = ""
    if meaning is None and (offspring == 0).any():
        meaning, reason = "unknown", ", since it has zeros too"
        if missing.sum() > stated.sum() / 2:
            table.log.warn(
                f"{quoted(column)} is mostly blank. If a blank means none, births are overstated "
                "for those that have one: give `missing_births='zero'`."
            )
    elif meaning is None:
        marked = missing & ~table.left_empty(column)
        if marked.any() and missing.sum() < _USUAL_MARK * stated.sum():
            cause = "it is marked as missing, but the column has no zeros, so that may mean none"
            readings = [
                ("if those had no offspring", {"missing_births": "zero"}),
                ("if their offspring were not counted", {"missing_births": "unknown"}),
            ]
            raise table.error(cause, readings, marked, column)
        meaning, reason = "zero", ", since it has no zeros"
        table.log.stated["missing_births"] = meaning
    table.log.note(
        f"{quoted(column)} is blank in {count(int(missing.sum()), 'row')}, which was taken to mean "
        f"{'none' if meaning == 'zero' else 'unknown'}{reason}."
    )
    return np.where(np.isnan(offspring), 0, offspring) if meaning == "zero" else offspring


def _account(
    rows: Rows, columns: Columns, said: Signs, stated: Mask, entering: Mask, held: Mask
) -> None:
    """Say which rows and censuses told nothing."""
    table = rows.table
    sign_before: IntArray = rows.preceding(said.seen | said.dead)
    death = said.dead & (sign_before >= 0) & said.seen[sign_before]
    used = stated | entering | death | said.seen
    for unused, why in (
        (said.dead, "dead, with no life before"),
        (~said.dead, f"no {columns.kind} at that census"),
    ):
        table.log.leave_out(table.name, table.rows[unused & ~used], why, table.rows[used])
    if (skipped := np.flatnonzero(~held[:-1])).size:
        warning = (
            f"Nobody was recorded in {listed(rows.labels[t] for t in skipped)}. Fates and recruits "
            "that span such a gap were left out, since they cover more than one step."
        )
        if skipped.size > len(rows.labels) / 3:
            table.log.doubt("many of the censuses are missing, so the step may be wrong", warning)
        table.log.warn(warning)
