"""Gather what each row of a census says: who was seen, who was dead, and who lived on."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.options.census import CensusReading
from varipop._core.words import count, listed, quoted, sentence
from varipop.readers.census import codes, states
from varipop.readers.census.columns import Columns
from varipop.readers.census.rows import Rows

_EXPECTED = 4  # deaths in first rows; with so many, none happens by chance once in 55 times


@dataclass(frozen=True)
class Signs:
    """What each row says of its own census, and of the next."""

    seen: Mask
    dead: Mask
    missing: Mask
    survives: FloatArray
    blank_is_death: bool


def evidence(rows: Rows, now: states.Column, after: states.Column | None) -> codes.Evidence:
    present = ~np.isnan(now.value)
    later = rows.following(present)
    followed = (later >= 0) & (rows.step[later] == rows.step + 1)
    held = np.isin(rows.step + 1, rows.step[present]) & rows.linked
    if after is not None:
        followed, held = followed | ~np.isnan(after.value), np.ones_like(held)
    return codes.Evidence(present, np.where(held, followed, np.nan))


def read(
    rows: Rows,
    columns: Columns,
    now: states.Column,
    after: states.Column | None,
    told: dict[str, codes.Meanings],
    shown: codes.Evidence,
    options: CensusReading,
) -> Signs:
    table, stated = rows.table, ~np.isnan(now.value)
    alive, dead, missing = now.alive.copy(), now.dead.copy(), now.missing.copy()
    survives, deaths = np.full(len(table), np.nan), []
    for column in filter(None, (*columns.status, columns.survival)):
        said = codes.fates(table, column, told[column], shown)
        dying = said.alive == 0
        ahead = after is not None or _looks_ahead(rows, column, dying, stated, columns, options)
        if ahead:
            survives = np.where(np.isnan(said.alive), survives, said.alive)
        else:
            alive |= said.seen
            dead, missing = dead | dying, missing | said.missing
        when = "before the next census" if ahead else "by the row's own census"
        deaths += [f"{_codes(rows, column)}, {when}"] * bool(dying.any())
    seen = alive | (stated & ~missing)  # a state beside "missing" was copied down
    deaths += [_codes(rows, columns.state)] * bool(now.dead.any())
    blank_is_death = False
    if after is not None:
        grown = ~np.isnan(after.value) | after.alive
        deaths += [_codes(rows, str(columns.next))] * bool(after.dead.any())
        # Where nothing else marks a death, a blank must, unless the individual turns up again.
        blank_is_death = bool(np.isnan(survives).all() and not after.dead.any())
        blank = np.where(rows.following(seen | grown) >= 0, 1, 0 if blank_is_death else np.nan)
        implied = np.select([grown, after.dead, after.missing | ~stated], [1, 0, np.nan], blank)
        if blank_is_death:
            again = ", and not seen again," if rows.linked else ""
            table.log.assume(
                f"An individual with nothing in {quoted(columns.next)}{again} has died."
            )
            deaths.append(f"a blank in {quoted(columns.next)}{again.rstrip(',')}")
        survives, seen = np.where(np.isnan(survives), implied, survives), seen | grown
    seen = (seen | (survives == 1)) & ~dead
    if columns.wide:  # a row has the same mark for the time before its life and the time after
        dead &= rows.preceding(seen) >= 0
    if (np.isnan(survives).all() and options.missing == "dead") or not deaths:
        deaths.append("never being seen again" if np.isnan(survives).all() else "recorded nowhere")
    table.log.death = sentence("; or ".join(deaths))
    missing |= ~seen & ~dead & (not columns.wide)
    signs = Signs(seen, dead, missing, survives, blank_is_death)
    _check_deaths(rows, columns, signs, after, options)
    return signs


def _codes(rows: Rows, column: str) -> str:
    deadly = [
        code
        for code, meaning in rows.table.log.codes.get(column, {}).items()
        if meaning == codes.DEAD
    ]
    return f"{listed(map(quoted, deadly), last='or')} in {quoted(column)}"


def _looks_ahead(
    rows: Rows, column: str, dying: Mask, stated: Mask, columns: Columns, options: CensusReading
) -> bool:
    """Say whether a column marks the last census alive, and not the one that found it dead."""
    survival = column == columns.survival
    if not dying.any() or stated[dying].mean() <= 0.5:  # the dead have no state
        return survival and not dying.any()
    # Many die after their first census, but hardly any is first recorded as a corpse.
    first = stated & (rows.preceding(stated) < 0)
    expected = first.sum() * dying[stated].mean()
    if (dying & first).sum() > expected / 4:
        return True
    if survival and options.survival is None and expected > _EXPECTED:
        readings = [
            (
                f"if {quoted(column)} marks those found dead at the row's census",
                {"status": column, "survival": "none"},
            ),
            (f"if {quoted(column)} marks those that died after it", {"survival": column}),
        ]
        cause = "hardly anyone dies in their first row, so a death may be marked a census late"
        raise rows.table.error(cause, readings, None, column)
    return survival


def _check_deaths(
    rows: Rows, columns: Columns, signs: Signs, after: states.Column | None, options: CensusReading
) -> None:
    table, died = rows.table, signs.seen & (signs.survives == 0)
    death = rows.preceding(signs.dead | died)
    risen = signs.seen & (death >= 0)
    doubled = died & ~np.isnan(after.value) if after else np.zeros_like(died)
    if not (wrong := risen | doubled).any():
        return
    at, many = int(wrong.argmax()), wrong.sum() > max(5, signs.seen.sum() / 5)
    if options.as_recorded:
        warning = (
            f"{count(np.unique(rows.individual[wrong]).size, 'individual')} had a record after a "
            f"recorded death, first {rows.name(at)} in {table.place(at)}. Every row was taken as "
            "it stands, so such a death counts."
        )
        if many:
            table.log.doubt("many are recorded alive after their deaths", warning)
        table.log.warn(warning)
        return
    cause = "is recorded as dying, but has a next state"
    if risen[at]:
        when, row = rows.labels[rows.step[death[at]]], table.place(death[at])
        cause = f"is recorded after its death in {when} ({row})"
    meaning = table.log.death[0].lower() + table.log.death[1:-1]
    cause = f"{rows.name(at)} {cause}, a death being {meaning}"
    readings: list[tuple[str, dict[str, object]]] = []
    for column in filter(None, (*columns.status, columns.survival)):
        meanings = table.log.codes[column]
        deadly, living = ([c for c in meanings if meanings[c] == m] for m in ("dead", "alive"))
        if many and options.dead is None and len(deadly) == len(living) == 1:
            when = f"if {quoted(living[0])} in {quoted(column)} means dead"
            readings.append((when, {"dead": living[0], "alive": deadly[0]}))
        if deadly and options.unseen is None and column in columns.status:
            readings.append(
                (
                    f"if {listed(map(quoted, deadly))} means only not seen",
                    {"unseen": ",".join(deadly)},
                )
            )
    readings.append(("to take every row as it stands", {"as_recorded": True}))
    raise table.error(cause, readings, at, otherwise="If the record is wrong, correct it")
