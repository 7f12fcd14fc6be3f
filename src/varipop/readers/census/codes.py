"""Decide what each code for a fate means. One that is not known is never taken on trust."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import InputError, OptionError, Readings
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
        for code in as_names(getattr(options, option)):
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
    texts, places = table.distinct(column)
    keys = list(map(values.flag_key, texts))
    spelt = {key: spelling(text) for key, text in zip(keys, texts, strict=True)}
    used = {key for key in keys if key in vocabulary.MISSING or key not in values.NO_NUMBER}
    mark = next((m for m, own in vocabulary.MARKS.items() if names.plain(column) in own), "")
    meanings = {key: _usual(key, used, told, mark) for key in used} | told
    if unknown := sorted(key for key in used if meanings[key] is None):
        codes = [spelt[key] for key in unknown]
        if len(codes) > _MOST_CODES or sum(map(values.is_number, codes)) > _MOST_NUMBERS:
            cure = "Give one fate in each row, or set `survival` and `status` to other columns"
            cause = f"{listed(map(quoted, codes), 3)} are neither yes nor no"
            raise table.error(cause, cure, None, column)
        living = np.array([meanings.get(key, "") in (None, ALIVE) for key in keys])[places]
        _show_alive(table, column, codes, living, evidence, others_live=ALIVE in meanings.values())
        meanings |= dict.fromkeys(unknown, ALIVE)
    table.log.codes[column] = {spelt[key]: own for key in sorted(used) if (own := meanings[key])}
    said = np.array([meanings.get(key) or "" for key in keys])
    alive = np.select([said == ALIVE, said == DEAD], [1, 0], np.nan)
    if mark == DEAD and ALIVE not in said:
        alive[said == ""] = 1  # only the deaths are marked
    return Fates(alive[places], (said == ALIVE)[places] & (mark != DEAD), (said == UNSEEN)[places])


def in_state(table: Table, column: str, told: Meanings, kind: str) -> tuple[Mask, Mask, Mask]:
    """Return the rows of a column of states that say dead, not seen, or alive with no state."""
    usual = dict.fromkeys(values.DEAD, DEAD) | dict.fromkeys(vocabulary.MISSING, UNSEEN)
    usual |= {} if kind == "stage" else {"dormant": ALIVE}
    # A stage or a number that is said to be alive is just a state.
    meanings = {
        key: said
        for key, said in (usual | told).items()
        if said != ALIVE or (kind != "stage" and values.is_word(key))
    }
    texts, codes = _candidates(table, column, bool(told))
    said = np.array([meanings.get(label_key(text), "") for text in texts])
    if found := {spelling(text): str(own) for text, own in zip(texts, said, strict=True) if own}:
        table.log.codes[column] = found
    dead, unseen, alive = ((said == meaning)[codes] for meaning in (DEAD, UNSEEN, ALIVE))
    return dead, unseen, alive


def question(table: Table, column: str, codes: list[str], cause: str) -> InputError:
    """Ask what the codes in a column of states mean."""
    readings = [_offer({option: codes}) for option in ("dead", "unseen", "alive")]
    otherwise = "If it is a slip, correct it"
    return table.error(cause, readings, table.says(column, codes), column, otherwise)


def _candidates(table: Table, column: str, numbers_too: bool) -> tuple[list[str], IntArray]:
    """As `Table.distinct`, but pass quickly over a million sizes."""
    if not numbers_too:
        numeric = pc.match_substring_regex(table.text(column), r"^[-\d.]")
        table = table.blanked(column, np.asarray(numeric))
    return table.distinct(column)


def _usual(key: str, used: set[str], told: Meanings, mark: str) -> str | None:
    """Return what a code means by common usage, "" if it says nothing, and None if unknown."""
    # F is false only beside T, and N is no only beside Y: they may be flowering, or new.
    others = used - set(told) - vocabulary.MISSING - {"true", "false", "yes", "no"}
    if any(key in pair and not others <= pair for pair in ({"t", "f"}, {"y", "n"})):
        return None
    if key in values.DEAD or key in vocabulary.MISSING:
        return DEAD if key in values.DEAD else "" if key == "unknown" else UNSEEN
    if key not in values.YES | values.NO:
        return ALIVE if key in vocabulary.ALIVE or vocabulary.is_living_stage(key) else None
    if key != "alive" and (mark == DEAD or any(told.get(k) == DEAD for k in values.YES)):
        return DEAD if key in values.YES else ALIVE
    if mark:
        return mark if key in values.YES else ""
    return ALIVE if key in values.YES else DEAD


def _show_alive(
    table: Table,
    column: str,
    codes: list[str],
    living: Mask,
    evidence: Evidence,
    *,
    others_live: bool,
) -> None:
    """Refuse any code unless its holders have a state, and are seen next as often as the rest."""
    chances = ~np.isnan(evidence.followed) & evidence.present
    doubtful, final = [], []
    for code in codes:
        holders = table.says(column, [code])
        seen_next = evidence.followed[holders & chances]
        measured = evidence.present[holders].mean() >= 0.5 and seen_next.any()
        if not (measured and seen_next.mean() >= 0.6 * evidence.followed[living & chances].mean()):
            doubtful.append(code)
            final += [] if 1 in evidence.followed[holders] else [code]
    if doubtful:
        raise table.error(
            f"{listed(map(quoted, doubtful))} {'are' if doubtful[1:] else 'is'} neither yes nor "
            "no, and nothing shows that those so marked were alive",
            _readings(doubtful, final, others_live=others_live or doubtful != codes),
            table.says(column, doubtful),
            column,
            "Say what each code means with `dead`, `alive` and `unseen`",
        )
    table.log.stated["alive"] = list(dict.fromkeys([*table.log.stated.get("alive", []), *codes]))
    table.log.note(
        f"In {quoted(column)}, those marked {listed(map(quoted, codes))} are seen again, so they "
        "were alive."
    )


def _readings(doubtful: list[str], final: list[str], *, others_live: bool) -> Readings:
    """Offer the likely meanings. Nobody is seen again after the `final` codes."""

    def besides(*codes: str) -> list[str]:
        return [code for code in doubtful if code not in codes]

    rest = "unseen" if others_live else "alive"
    splits = [{"dead": final, "unseen": besides(*final)}] if others_live else []
    splits += [{"dead": [code], rest: besides(code)} for code in final[:3]]
    splits += [{"unseen": doubtful}, {"alive": doubtful}] if others_live or not doubtful[1:] else []
    offers = (_offer({option: own for option, own in split.items() if own}) for split in splits)
    return list(dict(offers).items())


def _offer(split: dict[str, list[str]]) -> tuple[str, dict[str, str]]:
    meanings = (
        f"{listed(map(quoted, codes))} mean{'' if codes[1:] else 's'} {_OPTIONS[option]}"
        for option, codes in split.items()
    )
    return f"if {', and '.join(meanings)}", {k: ",".join(codes) for k, codes in split.items()}
