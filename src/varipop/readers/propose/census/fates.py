"""Propose which columns tell of fates, what their codes mean, and when a death is recorded."""

from collections.abc import Iterator

import numpy as np

from varipop._core.arrays import Mask
from varipop._core.errors import Answer
from varipop._core.options.census import CensusReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import names, values
from varipop.readers.execute.census.rows import Rows
from varipop.readers.execute.opening import codes_in
from varipop.readers.propose import evidence, vocabulary
from varipop.readers.propose.census import codes, lives
from varipop.readers.propose.census.lives import Lives
from varipop.readers.propose.draft import Draft, coded, no_bearing

_MOST_CODES, _MOST_NUMBERS = 30, 4  # with more, a named column holds remarks or counts
_MOST_MARKS = 8  # in a column that nothing names
_TIMINGS = {
    "at": "if they were found dead at the row's own census",
    "before": "if they were alive then, and died before the next",
}


def propose(draft: Draft[CensusReading], rows: Rows) -> None:
    reading = draft.reading
    _columns_of_marks(draft)
    codes.share_out(draft)
    codes.among_states(draft, rows)
    followed = lives.of(rows, reading, with_fates=False)
    if not (reading.fate_columns or reading.dead) and draft.is_open("status", "survival"):
        _unnamed_fates(draft, followed)
    for column in reading.fate_columns:
        _explain(draft, followed, column)
    _timing(draft, followed)
    _censoring(draft, rows)
    codes.order_of_stages(draft)
    if reading.next_state and draft.is_open("blank_next"):
        draft.state(blank_next="unknown" if reading.dead else "dead")
    _last_fates(draft, lives.of(rows, reading))


def if_not_dead(draft: Draft[CensusReading]) -> Iterator[Answer]:
    """Offer that the codes which were taken for dead in a status mean only not seen."""
    stated = draft.stated.dead or []
    for column in draft.reading.status or []:
        deadly = [
            code
            for code in codes_in(draft.whole, column, draft.reading.dead)
            if code and code not in stated
        ]
        if deadly:
            yield Answer(
                f"if {listed(map(quoted, deadly))} means only not seen",
                {"unseen": coded(column, *deadly)},
            )


def _mark_of(column: str) -> str:
    """Return what a yes means in a column whose name says so."""
    if vocabulary.hints(column, vocabulary.CENSORING_WORDS - {"collar"}):
        return "censored"
    return next(
        (meaning for meaning, usual in vocabulary.MARKS.items() if names.plain(column) in usual), ""
    )


def _columns_of_marks(draft: Draft[CensusReading]) -> None:
    """Add to the status the columns of yes and no that are named for a fate, or for being seen."""
    reading, table = draft.reading, draft.whole
    if not draft.is_open("status"):
        return
    flags = [name for name in draft.free() if table[name].is_yes_or_no]
    meanings = ["dead"] if reading.next_state else list(vocabulary.MARKS)
    marks = [] if reading.survival else [name for name in flags if _mark_of(name) in meanings]
    sightings = [name for name in flags if vocabulary.hints(name, vocabulary.DETECTION_WORDS)]
    if not reading.next_state:
        marks += sightings[:1]
    if marks:
        draft.state(status=marks)


def _unnamed_fates(draft: Draft[CensusReading], followed: Lives) -> None:
    """Look for a column of any name with a code that ends lives, or that says who was seen."""
    table = followed.rows.table
    few_labels = [name for name in draft.free() if table[name].levels <= _MOST_MARKS]
    for name in sorted(few_labels, key=lambda name: not table[name].keys & values.DEAD):
        if table[name].keys & values.DEAD and not vocabulary.is_aside(name):
            draft.state(status=[name])
            return
        if _sightings(draft, followed, name) or _deaths(draft, followed, name):
            return


def _sightings(draft: Draft[CensusReading], followed: Lives, name: str) -> bool:
    """Where everyone has a row to the end, a column of two codes may say who was seen."""
    column, rows = followed.rows.table[name], followed.rows
    if len(column.keys) != 2 or not rows.linked or followed.ends.any():
        return False
    at_first = column.texts[np.bincount(column.codes[followed.first]).argmax()]
    seen = column.says(*values.YES) if column.is_yes_or_no else column.says(at_first)
    linked = np.flatnonzero(rows.panel.followed)
    starts_seen = evidence.lie_among(followed.first, seen, ~seen)
    if not (starts_seen or evidence.are_associated(column.codes[linked], column.codes[linked + 1])):
        return False
    if not (np.diff(column.codes)[linked].any() and seen.any() and not seen.all()):
        return False
    yes, no = column.texts[column.codes[seen][0]], column.texts[column.codes[~seen][0]]
    options = {"status": [name], "alive": coded(name, yes), "unseen": coded(name, no)}
    answers = [Answer(f"if {quoted(no)} in {quoted(name)} means not seen", options)]
    if not (starts_seen and column.is_yes_or_no):
        answers.append(no_bearing(name))
    draft.ask("sightings", name, "nobody ever lacks a row, so it may say who was seen", answers)
    return True


def _final_codes(followed: Lives, name: str) -> list[str]:
    column = followed.rows.table[name]
    if vocabulary.is_about_births(name) or column.levels > _MOST_MARKS:
        return []
    spellings = {values.flag_key(text): text for text in column.sample}.values()
    # Several rare codes, such as causes of death, may be evident only together.
    never_followed = [text for text in spellings if followed.are_never_followed(column.says(text))]
    if followed.are_final(column.says(*never_followed)):
        return never_followed
    return [text for text in spellings if followed.are_final(column.says(text))]


def _no_of_the_dying(followed: Lives, name: str) -> list[str]:
    """Return a no that every life ends with, even if a few that have it seem to go on."""
    column = followed.rows.table[name]
    if not column.is_yes_or_no or vocabulary.is_about_births(name):
        return []
    no, yes = column.says(*values.NO), column.says(*values.YES)
    mostly_ends = (no & followed.ends).sum() > 3 * (no & followed.goes_on).sum()
    # So exact a match is worth a question even in a table too small for the usual level.
    ends = followed.ends & followed.present
    if mostly_ends and evidence.lie_among(ends, no, yes, 10 * evidence.CHANCE):
        return [text for text in column.sample if values.flag_key(text) in values.NO]
    return []


def _deaths(draft: Draft[CensusReading], followed: Lives, name: str) -> bool:
    """A no that ends every life is a survival. Any other code that ends lives is asked about."""
    column = followed.rows.table[name]
    final = _final_codes(followed, name) or _no_of_the_dying(followed, name)
    if not final or codes_in(draft.whole, name, draft.reading.censored, bare=False):
        return False
    marked = column.says(*final)
    others = [text for text in column.sample if text not in final]
    timings = _timings(followed, marked, is_survival=False)
    is_no = column.is_yes_or_no and not (marked & column.says(*values.YES)).any()
    if is_no and timings[0] == "before":
        draft.state(survival=name)
        return True
    ends_all = (followed.ends & followed.present & ~marked).sum() <= marked.sum() / 20
    deaths = {
        "status": [name],
        "dead": coded(name, *final),
        "alive" if ends_all or is_no else "real": coded(name, *others),
    }
    code = listed(map(quoted, final), 3)
    answers = [
        Answer(
            f"if {code} in {quoted(name)} means dead, and {_TIMINGS[timing].removeprefix('if ')}",
            deaths | {"death_recorded": timing},
        )
        for timing in (timings[:1] if ends_all else timings)
    ]
    if not ends_all:
        answers.append(
            Answer(
                f"if {code} in {quoted(name)} means that it left the study",
                {"censored": coded(name, *final)},
            )
        )
    cause = f"nobody marked {code} is seen again, so it may tell of fates"
    draft.ask(
        "unnamed_fates",
        name,
        cause,
        [*answers, no_bearing(name)],
        where=draft.where_code(name, final[0]),
    )
    return True


def _explain(draft: Draft[CensusReading], followed: Lives, name: str) -> None:
    """Give each code of a fate its meaning: by its word, or by what became of its holders."""
    column = draft.whole[name]
    texts = [
        text
        for text in column.sample
        if values.flag_key(text) not in values.NO_NUMBER - vocabulary.MISSING
    ]
    # F is false only beside T, and N is no only beside Y: they may be flowering, or new.
    letters_are_flags = {key for key in column.keys if len(key) == 1} <= values.YES | values.NO
    unknown = []
    for text in codes.unexplained(draft, name, texts):
        key = values.flag_key(text)
        if (
            key in values.YES | values.NO
            and key not in ("alive", *values.DEAD)
            and (letters_are_flags or key.isdigit() or len(key) > 1)
        ):
            meaning = _flag(draft, followed, name, is_yes=key in values.YES)
        else:
            meaning = vocabulary.meaning_of(text)
        if meaning:
            draft.state(**{meaning: coded(name, text)})
        elif key not in values.NO - {"f", "n"}:
            unknown.append(text)
    if len(unknown) > _MOST_CODES or sum(map(values.is_number, unknown)) > _MOST_NUMBERS:
        cause = f"{listed(map(quoted, unknown), 3)} are neither yes nor no"
        cure = "Give one fate in each row, or set `survival` and `status` to other columns"
        raise draft.whole.error(cause, cure, None, name)
    for text in unknown:
        meanings = _plausible(followed, followed.rows.table[name].says(text))
        cause = f"nothing shows that those marked {quoted(text)} were alive"
        codes.ask(draft, [name], text, meanings, cause)


def _flag(draft: Draft[CensusReading], followed: Lives, name: str, *, is_yes: bool) -> str:
    """Return the meaning of a yes or a no, or "" if it says nothing."""
    mark, column = _mark_of(name), followed.rows.table[name]
    if mark:
        return mark if is_yes else ""
    if vocabulary.hints(name, vocabulary.DETECTION_WORDS):
        return "alive" if is_yes else "unseen"
    yes, no = column.says(*values.YES), column.says(*values.NO)
    stated = {values.flag_key(code) for code in codes_in(draft.whole, name, draft.reading.dead)}
    yes_is_dead = bool(stated & values.YES) or (
        followed.are_final(yes)
        and not followed.are_final(no)
        and bool((no & followed.goes_on).any())
    )
    return "dead" if is_yes == yes_is_dead else "alive"


def _plausible(followed: Lives, marked: Mask) -> list[str]:
    """A code is for the living if its holders have a state, and go on about as often as any."""
    has_state = followed.state.now.known[marked].mean() >= 0.5 if marked.any() else False
    judged = followed.present & (followed.goes_on | followed.ends)
    going_on = (marked & judged & followed.goes_on).sum()
    if (
        has_state
        and going_on
        and going_on >= 0.6 * followed.goes_on[judged].mean() * (marked & judged).sum()
    ):
        return ["alive"]
    if not followed.are_never_followed(marked):
        return ["unseen", "alive"]
    return ["dead", "censored", "unseen", *(["alive"] if has_state else [])]


def _timings(followed: Lives, dying: Mask, *, is_survival: bool) -> list[str]:
    """Return when the deaths in these rows may have been, from the likeliest.

    Many die after their first census, but hardly any is first recorded as a corpse.
    """
    has_state = followed.state.now.known
    if has_state[dying].mean() <= 0.5:
        return ["at"]
    if followed.state.after or not followed.rows.linked:
        return ["before"]
    first_deaths = (dying & followed.first).sum()
    expected = followed.first.sum() * dying[has_state].mean()
    too_few = first_deaths <= expected / 2 and evidence.are_too_few(first_deaths, expected)
    if is_survival:
        return ["at", "before"] if too_few and first_deaths <= expected / 4 else ["before"]
    if first_deaths <= expected / 10:
        return ["at"]
    return ["at", "before"] if too_few else ["before", "at"]


def _timing(draft: Draft[CensusReading], followed: Lives) -> None:
    reading, table = draft.reading, followed.rows.table
    timings = {}
    for name in reading.fate_columns:
        dying = table[name].says(*codes_in(table, name, reading.dead))
        if dying.any():
            timings[name] = _timings(followed, dying, is_survival=name == reading.survival)
    if (
        draft.is_open("death_recorded")
        and len({plausible[0] for plausible in timings.values()}) == 1
    ):
        name, plausible = next(iter(timings.items()))
        if name == draft.stated.survival and "before" in plausible:
            plausible = ["before"]
        answers = [Answer(_TIMINGS[timing], {"death_recorded": timing}) for timing in plausible]
        cause = "the rows that it marks as dead also have a state, so they may be last sightings"
        draft.ask("death_recorded", name, cause, answers)
    # If only the deaths before the next census are marked, the rest live.
    for name in reading.fate_columns:
        if _mark_of(name) == "dead" and reading.looks_ahead(name):
            noes = [text for text in draft.whole[name].sample if values.flag_key(text) in values.NO]
            draft.state(alive=coded(name, *codes.unexplained(draft, name, noes or [""])))


def _censoring(draft: Draft[CensusReading], rows: Rows) -> None:
    """Look for a column that marks some of the last records, of those who may only have left."""
    reading, table = draft.reading, draft.whole
    if draft.is_open("censored"):
        followed = lives.of(rows, reading)
        for name in draft.free():
            is_flag = table[name].is_yes_or_no and not table[name].says(*values.YES).all()
            if is_flag and _mark_of(name) == "censored":
                draft.state(censored=coded(name, *sorted(table[name].keys & values.YES)))
            elif reading.dead:
                _unnamed_censoring(draft, followed, name)
    for name in draft.free():
        if codes_in(table, name, reading.censored, bare=False):
            others = [
                text
                for text in codes.unexplained(draft, name, table[name].sample)
                if values.flag_key(text) not in values.NO
            ]
            draft.state(status=[*(reading.status or []), name], real=coded(name, *others))


def _unnamed_censoring(draft: Draft[CensusReading], followed: Lives, name: str) -> None:
    column = followed.rows.table[name]
    final = [text for text in _final_codes(followed, name) if not names.words(text) & values.DEAD]
    worded = [
        text for text in final if vocabulary.hints(text, vocabulary.CENSORING_WORDS | {"lost"}, ())
    ]
    if vocabulary.is_aside(name):
        final = worded
    some_of_the_ends = [
        text
        for text in worded or final
        if 0 < (column.says(text) & followed.ends).sum() < 0.9 * followed.ends.sum()
    ]
    answers = [
        Answer(
            f"if {quoted(text)} in {quoted(name)} means that it left the study",
            {"censored": coded(name, text)},
        )
        for text in some_of_the_ends[:4]
    ]
    if answers:
        answers.insert(len(answers) if worded or len(answers) == 1 else 0, no_bearing(name))
        cause = "it marks only some of those whose records end, who may be censored and not dead"
        draft.ask("censored", name, cause, answers)


def _last_fates(draft: Draft[CensusReading], followed: Lives) -> None:
    """If nobody at the last census is marked as surviving, their fates were not yet known."""
    step = followed.rows.step
    last = followed.present & (step == step[followed.present].max(initial=0))
    only_deaths = followed.dead[last].any() and not followed.goes_on[last].any()
    suspect = step[last].any() and (draft.reading.blank_next == "dead" or last.sum() >= 10)
    if only_deaths and suspect and draft.is_open("last_fates") and not draft.reading.as_recorded:
        draft.state(last_fates="unknown")
