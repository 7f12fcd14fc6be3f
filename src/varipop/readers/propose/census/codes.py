"""Propose which values in the columns of states are not states, but codes for a fate."""

from collections import Counter

import numpy as np

from varipop._core.errors import Answer
from varipop._core.labels import label_key
from varipop._core.options.census import CensusReading
from varipop._core.words import quoted
from varipop.readers import limits
from varipop.readers.cells import names, values
from varipop.readers.execute.census import codes
from varipop.readers.execute.census.rows import Rows
from varipop.readers.notices import Code
from varipop.readers.propose import odd_values, vocabulary
from varipop.readers.propose.census import lives
from varipop.readers.propose.census.lives import Lives
from varipop.readers.propose.draft import Draft, coded

_PHRASES = {
    "dead": "means dead",
    "unseen": "means not seen",
    "alive": "means alive",
    "censored": "means that it left the study, with no known fate",
    "real": "is a real value",
}
_MOST_WORDS = 3  # among numbers


def state_columns(reading: CensusReading) -> list[str]:
    return [column for column in (reading.measured, reading.next_state) if column]


def ask(
    draft: Draft[CensusReading], columns: list[str], code: str, meanings: list[str], cause: str
) -> None:
    """Ask what a code means in those of these columns that hold it."""
    holding = [column for column in columns if draft.whole[column].says(code).any()]
    if draft.reading.survival not in (None, "", *columns):  # which already says who died
        meanings = sorted(meanings, key=lambda meaning: meaning == "dead")
    qualified = [text for column in holding for text in coded(column, code)]
    answers = [
        Answer(f"if {quoted(code)} {_PHRASES[meaning]}", {meaning: qualified})
        for meaning in meanings
    ]
    where = draft.where_code(holding[0], code)
    # So many deaths are never supposed, even if no other meaning can be carried out.
    is_grave = meanings[0] == "dead" and draft.table[holding[0]].says(code).mean() > 0.05
    otherwise = "If it is a slip, correct it"
    draft.ask("code", holding[0], cause, answers, where=where, otherwise=otherwise, always=is_grave)


def unexplained(draft: Draft[CensusReading], column: str, texts: list[str]) -> list[str]:
    """Return one spelling of each of these codes that has no meaning yet."""
    stated = codes.stated(draft.whole, column, draft.reading)
    spellings = {values.flag_key(text): text for text in reversed(texts)}
    return [text for key, text in reversed(spellings.items()) if key not in stated]


def share_out(draft: Draft[CensusReading]) -> None:
    """Give each of the user's codes its column. A column may also be named for `censored`."""
    reading, table = draft.reading, draft.whole
    for option in codes.MEANINGS:
        shared = []
        for text in getattr(reading, option) or []:
            name, _, code = text.rpartition("=")
            if table.named(name):
                shared += coded(table.named(name)[0], code)
            elif (
                option == "censored"
                and table.named(text)
                and table[table.named(text)[0]].is_yes_or_no
            ):
                flags = table.named(text)[0]
                shared += coded(
                    flags, *(key for key in sorted(table[flags].keys) if key in values.YES)
                )
            else:
                shared += [f"{column}={text}" for column in _holding(draft, option, text)]
        setattr(reading, option, shared or None)


def _holding(draft: Draft[CensusReading], option: str, code: str) -> list[str]:
    table = draft.whole
    in_fates = [column for column in draft.reading.fate_columns if table[column].says(code).any()]
    in_states = [
        column for column in state_columns(draft.reading) if table[column].says(code).any()
    ]
    key = values.flag_key(code)
    if not (in_fates or in_states or key == "none"):
        draft.notice(Code.CODE_NOT_FOUND, code=code)
    if in_fates and in_states and key in values.YES | values.NO:
        # Beside a column of 0 and 1, a size of 0 may be unseen, but a stage 1 is not dead.
        reverses = key in {"dead": values.YES, "alive": values.NO}.get(option, ())
        return in_fates if reverses else in_states
    return [*in_fates, *in_states]


def among_states(draft: Draft[CensusReading], rows: Rows) -> None:
    """Explain the words among the states, and ask about a state that behaves as a code would."""
    reading = draft.reading
    columns = state_columns(reading)
    for column in columns:
        for word in unexplained(draft, column, draft.whole[column].words):
            meaning = vocabulary.meaning_of(word)
            if meaning in ("dead", "unseen", "censored") or (
                label_key(word) == "dormant" and not reading.stage
            ):
                draft.state(**{meaning: coded(column, word)})
    if reading.stage:
        _stages_as_codes(draft, rows)
        return
    for column in columns:
        _words_among_numbers(draft, rows, column)
    if reading.size:
        _sizes_as_codes(draft, rows)


def _words_among_numbers(draft: Draft[CensusReading], rows: Rows, name: str) -> None:
    words = list(filter(values.is_word, unexplained(draft, name, draft.whole[name].words)))
    if len(words) > _MOST_WORDS or not draft.whole[name].holds_numbers:
        return
    for word in words:
        marked = rows.table[name].says(word)
        measured_later = rows.following(~marked & ~rows.table[name].blank) >= 0
        meanings = ["unseen", "alive"]
        if not (marked & measured_later).any():
            meanings.insert(0, "dead")
        ask(draft, state_columns(draft.reading), word, meanings, f"{quoted(word)} is not a number")


def _stages_as_codes(draft: Draft[CensusReading], rows: Rows) -> None:
    if not draft.is_open("stages"):
        return
    columns = state_columns(draft.reading)
    followed = lives.of(rows, draft.reading, with_fates=False)
    for position, label in enumerate(followed.state.classes):
        holding = (column for column in columns if draft.whole[column].says(label).any())
        is_explained = not all(unexplained(draft, column, [label]) for column in holding)
        if is_explained or vocabulary.is_living_stage(label):
            continue
        is_placeholder = label_key(label) in vocabulary.PLACEHOLDERS
        meanings = _meanings(followed, position, is_placeholder=is_placeholder)
        if meanings:
            cause = f"{quoted(label)} behaves like a code for the dead or absent, not a stage"
            ask(draft, columns, label, [*meanings, "real"], cause)


def _sizes_as_codes(draft: Draft[CensusReading], rows: Rows) -> None:
    """A size such as 999 is always in doubt. One of 0 is, if it seems to mark the absent."""
    columns = state_columns(draft.reading)
    for column in columns:
        for code in odd_values.apart(draft, column, *codes.MEANINGS):
            size = values.number(code, draft.reading.decimal)
            followed = lives.of(rows, draft.reading, with_fates=False)
            meanings = _meanings(followed, size, is_placeholder=True)
            if meanings or size:
                cause = f"{quoted(code)} stands apart from every other size, as a code would"
                ask(draft, columns, code, [*(meanings or ["unseen"]), "real"], cause)


def _meanings(followed: Lives, value: float, *, is_placeholder: bool) -> list[str]:
    """Return what a state may stand for, if hardly any life ends but through it."""
    state, later = followed.state, followed.rows.at_next_census(followed.present)
    after = np.where(later >= 0, state.now.value[later], np.nan)
    if state.after:
        after = np.where(state.after.known, state.after.value, after)
    marked = state.now.value == value
    entries = int((followed.present & ~marked & (after == value)).sum())
    other_ends = int((followed.present & ~marked & followed.ends).sum())
    if not entries:
        return []
    if (marked & ~np.isnan(after) & (after != value)).any():
        # A mark for absence fills every gap, so that nobody is left to die.
        return ["unseen"] if is_placeholder and not followed.ends[followed.present].any() else []
    one_fate = not (marked & followed.ends).any() or not (marked & followed.goes_on).any()
    others_judged = (followed.present & ~marked & (followed.ends | followed.goes_on)).sum()
    ends_most_lives = other_ends <= entries / 10
    if is_placeholder:
        is_code = ends_most_lives or (entries > 1 and followed.are_never_followed(marked))
    else:
        is_code = ends_most_lives and entries > 1 and (one_fate or others_judged >= 20)
    return ["dead", "unseen"] if is_code else []


def order_of_stages(draft: Draft[CensusReading]) -> None:
    """Put the stages in the order of life, and ask about a rare one that may be mistyped."""
    reading, table = draft.reading, draft.whole
    if not reading.stage or not draft.is_open("stages"):
        return
    columns = state_columns(reading)
    if table[columns[0]].levels > 10 * limits.MAX_STAGES:  # the executor refuses them
        return
    uses = _uses_of_stages(draft)
    stages = sorted(uses, key=vocabulary.order_in_life)
    rare = [label for label in stages if uses[label] <= max(2, uses.total() / 200)]
    slips = {
        slip: meant
        for slip in rare
        for meant in stages
        if uses[meant] >= 5 * uses[slip] and _is_slip(slip, meant)
    }
    if not slips:
        draft.state(stages=stages or None)
        return
    sound = (stage for stage in stages if stage not in slips)
    joined = [
        "+".join([stage, *(slip for slip in slips if slips[slip] == stage)]) for stage in sound
    ]
    slip = next(iter(slips))
    answers = [
        Answer(f"if {quoted(slip)} is a slip for {quoted(slips[slip])}", {"stages": joined}),
        Answer(f"if {quoted(slip)} is a stage of its own", {"stages": stages}),
    ]
    column = next(name for name in columns if table[name].says(slip).any())
    where = draft.where_code(column, slip)
    draft.ask("mistyped_stage", column, f"{quoted(slip)} may be mistyped", answers, where=where)


def _uses_of_stages(draft: Draft[CensusReading]) -> Counter[str]:
    """Count the cells that hold each label, other than the codes for a fate."""
    table, columns = draft.whole, state_columns(draft.reading)
    for column in columns:
        meanings = codes.stated(table, column, draft.reading)
        fates = (code for code in meanings if meanings[code] not in ("alive", "real"))
        table = table.blanked(column, table[column].says(*fates))
    labelled = table.labels(*columns)
    stage = np.concatenate([labels.codes for labels in labelled])
    return Counter(
        dict(zip(labelled[0].names, np.bincount(stage[stage >= 0]).tolist(), strict=True))
    )


def _is_slip(label: str, meant: str) -> bool:
    """Say whether a label is nearly another, or is that with marks around it, as in adult?."""
    is_marked = names.plain(label) == names.plain(meant) and len(names.plain(meant)) > 2
    has_more_words = bool(names.words(meant)) and names.words(label) > names.words(meant)
    return is_marked or has_more_words or _differ_by_a_letter(label, meant)


def _differ_by_a_letter(first: str, second: str) -> bool:
    """Say whether one letter was added, dropped, changed or swapped with its neighbour."""
    a, b = label_key(first), label_key(second)
    if min(len(a), len(b)) < 4:
        return False
    while a and a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    while a and a[-1:] == b[-1:]:
        a, b = a[:-1], b[:-1]
    near = max(len(a), len(b)) == 1 or (len(a) == 2 and a == b[::-1])
    return near and not any(map(str.isdigit, a + b))
