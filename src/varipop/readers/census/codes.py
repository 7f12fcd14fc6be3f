"""Decide what each code for a fate means. One that is not known is never taken on trust."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import InputError, OptionError
from varipop._core.labels import label_key, spelling
from varipop._core.options import as_names
from varipop._core.options.census import CensusReading
from varipop._core.words import listed, quoted
from varipop.readers import names, values
from varipop.readers.census import vocabulary
from varipop.readers.census.columns import Columns
from varipop.readers.table import Table

DEAD, ALIVE, UNSEEN = "dead", "alive", "not seen"
_OPTIONS = {"dead": DEAD, "alive": ALIVE, "unseen": UNSEEN}
_MOST_CODES, _MOST_NUMBERS = 30, 4  # with more, a column holds remarks or counts
Meanings = dict[str, str]  # by the key of a code


@dataclass(frozen=True)
class Fates:
    """What a column says in each row."""

    alive: FloatArray  # 1, 0 or NaN
    seen: Mask  # it says alive, and not merely "not dead"
    missing: Mask


@dataclass(frozen=True)
class Evidence:
    """What the rest of the table shows of each row's individual."""

    present: Mask  # it has a state
    followed: FloatArray  # 1 if it has a state at the next census, 0 if not, NaN if none was held


def stated(table: Table, columns: Columns, options: CensusReading) -> dict[str, Meanings]:
    """Share out the user's codes: to the columns of fates that hold them, or else of states."""
    fates = [column for column in (*columns.status, columns.survival) if column]
    states = [column for column in (columns.state, columns.next) if column]
    meanings: dict[str, Meanings] = {column: {} for column in (*fates, *states)}
    given: set[str] = set()
    for option, meaning in _OPTIONS.items():
        for code in as_names(
            getattr(options, option) if getattr(options, option) is not None else []
        ):
            if (key := label_key(code)) in given:
                raise OptionError(option, f"{quoted(code)} is given two meanings", "Give it one")
            given.add(key)
            holding = [column for column in meanings if table.says(column, [code]).any()]
            if not holding and key != "none":
                table.log.warn(f"No column of fates or states holds the code {quoted(code)}.")
            yes_or_no = key in values.YES | values.NO
            in_fates = [column for column in holding if column in fates]
            in_states = [column for column in holding if column in states]
            # Beside a column of 0 and 1, a size of 0 may be unseen, but a stage 1 is not dead.
            if yes_or_no and in_fates and in_states:
                reversing = {DEAD: values.YES, ALIVE: values.NO}.get(meaning, set())
                holding = in_fates if key in reversing else in_states
            for column in holding:
                meanings[column][key] = meaning
    return meanings


def fates(table: Table, column: str, told: Meanings, evidence: Evidence) -> Fates:
    texts, codes = table.distinct(column)
    keys = [_key(text) for text in texts]
    spelt = {key: spelling(text) for key, text in zip(keys, texts, strict=True)}
    used = {key for key in keys if key in vocabulary.MISSING or key not in values.NO_NUMBER}
    mark = next((m for m, own in vocabulary.MARKS.items() if names.plain(column) in own), "")
    meanings = {key: _usual(key, used, told, mark) for key in used} | told
    if unknown := sorted(key for key in used if meanings[key] is None):
        if len(unknown) > _MOST_CODES or sum(map(values.is_number, unknown)) > _MOST_NUMBERS:
            cause = f"{listed((quoted(spelt[key]) for key in unknown), 3)} are neither yes nor no"
            cure = "Give one fate in each row, or set `survival` and `status` to other columns"
            raise table.error(cause, cure, None, column)
        holders = {key: np.array([k == key for k in keys])[codes] for key in unknown}
        living = np.array([meanings.get(key, "") in (None, ALIVE) for key in keys])[codes]
        shown = [key for key in unknown if _shown_alive(holders[key], living, evidence)]
        if doubtful := {spelt[key]: holders[key] for key in unknown if key not in shown}:
            raise _question(
                table,
                column,
                doubtful,
                evidence,
                others_live=ALIVE in meanings.values() or bool(shown),
            )
        meanings |= dict.fromkeys(shown, ALIVE)
        table.log.stated["alive"] = [*table.log.stated.get("alive", []), *map(spelt.get, shown)]
        table.log.note(
            f"In {quoted(column)}, those marked {listed(quoted(spelt[key]) for key in shown)} are "
            "seen again, so they were alive."
        )
    table.log.codes[column] = {spelt[key]: own for key in sorted(used) if (own := meanings[key])}
    said = np.array([meanings.get(key) or "" for key in keys])
    alive = np.select([said == ALIVE, said == DEAD], [1, 0], np.nan)
    if mark == DEAD and ALIVE not in said:
        alive[said == ""] = 1  # only the deaths are marked
    return Fates(alive[codes], (said == ALIVE)[codes] & (mark != DEAD), (said == UNSEEN)[codes])


def in_state(table: Table, column: str, told: Meanings, kind: str) -> tuple[Mask, Mask, Mask]:
    """Return the rows of a column of states that say dead, not seen, or alive with no state."""
    usual = dict.fromkeys(vocabulary.DEAD, DEAD) | dict.fromkeys(vocabulary.MISSING, UNSEEN)
    usual |= {} if kind == "stage" else {"dormant": ALIVE}
    # A stage that is said to be alive is just a stage.
    meanings = {
        key: said for key, said in (usual | told).items() if said != ALIVE or kind != "stage"
    }
    meanings = {key: said for key, said in meanings.items() if said != ALIVE or values.is_word(key)}
    texts, codes = _candidates(table, column, bool(told))
    said = np.array([meanings.get(label_key(text), "") for text in texts])
    if found := {spelling(text): str(own) for text, own in zip(texts, said, strict=True) if own}:
        table.log.codes[column] = found
    dead, unseen, alive = ((said == meaning)[codes] for meaning in (DEAD, UNSEEN, ALIVE))
    return dead, unseen, alive


def question(table: Table, column: str, codes: list[str], cause: str) -> InputError:
    """Ask what the codes in a column of states mean."""
    readings = [
        (f"if {listed(map(quoted, codes))} means {_OPTIONS[option]}", {option: ",".join(codes)})
        for option in ("dead", "unseen", "alive")
    ]
    otherwise = "If it is a slip, correct it"
    return table.error(cause, readings, table.says(column, codes), column, otherwise)


def _candidates(table: Table, column: str, numbers_too: bool) -> tuple[list[str], IntArray]:
    """As `Table.distinct`, but pass quickly over a million sizes."""
    if not numbers_too:
        numeric = pc.match_substring_regex(table.text(column), r"^[-\d.]")
        table = table.blanked(column, np.asarray(numeric))
    return table.distinct(column)


def _key(text: str) -> str:
    return re.sub(r"^([01])[.,]0*(e\+?0+)?$", r"\1", label_key(text))


def _usual(key: str, used: set[str], told: Meanings, mark: str) -> str | None:
    """Return what a code means by common usage, "" if it says nothing, and None if unknown."""
    # F is false only beside T, and N is no only beside Y: they may be flowering, or new.
    family = next((own for own in ({"t", "f"}, {"y", "n"}) if key in own), None)
    if family and not {k for k in used - set(told) if k not in vocabulary.MISSING} <= family | {
        "true",
        "false",
        "yes",
        "no",
    }:
        return None
    if key in vocabulary.DEAD or key in vocabulary.MISSING:
        return DEAD if key in vocabulary.DEAD else UNSEEN
    if key not in values.YES | values.NO:
        return ALIVE if key in vocabulary.ALIVE or vocabulary.is_living_stage(key) else None
    if key != "alive" and (mark == DEAD or any(told.get(k) == DEAD for k in values.YES)):
        return DEAD if key in values.YES else ALIVE
    if mark:
        return mark if key in values.YES else ""
    return ALIVE if key in values.YES else DEAD


def _shown_alive(holders: Mask, living: Mask, evidence: Evidence) -> bool:
    """Say whether a code's holders are measured, and seen next time about as often as others."""
    chances = ~np.isnan(evidence.followed) & evidence.present
    if evidence.present[holders].mean() < 0.5 or not (holders & chances).any():
        return False
    own, usual = (evidence.followed[rows & chances].mean() for rows in (holders, living))
    return bool(own > 0 and own >= 0.6 * usual)


def _question(
    table: Table,
    column: str,
    doubtful: dict[str, Mask],
    evidence: Evidence,
    *,
    others_live: bool,
) -> InputError:
    codes = list(doubtful)
    final = [code for code in codes if not (evidence.followed[doubtful[code]] == 1).any()]
    rest = [code for code in codes if code not in final]
    splits = [{"dead": final, "unseen": rest}, {"unseen": codes}] if others_live else []
    if codes[1:]:
        splits += [
            {"dead": [c], "unseen" if others_live else "alive": [o for o in codes if o != c]}
            for c in final[:3]
        ]
    splits += (
        [{"alive": codes}]
        if others_live
        else [{"dead": codes}, {"alive": codes}][: 2 * (len(codes) == 1)]
    )
    readings = {}
    for split in splits:
        parts = {option: own for option, own in split.items() if own}
        when = ", and ".join(
            f"{listed(map(quoted, own))} mean{'s' * (len(own) == 1)} {_OPTIONS[option]}"
            for option, own in parts.items()
        )
        readings[f"if {when}"] = {option: ",".join(own) for option, own in parts.items()}
    return table.error(
        f"{listed(map(quoted, codes))} {'are' if codes[1:] else 'is'} neither yes nor no, and "
        "nothing shows that those so marked were alive",
        list(readings.items()),
        np.logical_or.reduce(list(doubtful.values())),
        column,
        "Say what each code means with `dead`, `alive` and `unseen`",
    )
