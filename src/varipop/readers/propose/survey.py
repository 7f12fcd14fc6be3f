"""Propose the reading of a survey: its states or counts, its sites, its times and its clusters."""

import re
from collections.abc import Iterator

import numpy as np

from varipop._core.errors import Answer
from varipop._core.labels import label_key
from varipop._core.options.survey import MAX_STATES, SurveyReading
from varipop._core.words import listed, percent, quoted
from varipop.inference.survey.transitions import Transitions
from varipop.readers.cells import values, wide
from varipop.readers.cells.table import Fault, ReadingError
from varipop.readers.execute import opening, panel, survey
from varipop.readers.execute.survey import pairs, unlisted
from varipop.readers.notices import Code
from varipop.readers.propose import evidence, formats, ids, odd_values, sizes, times, vocabulary
from varipop.readers.propose.draft import Draft, coded
from varipop.readers.propose.search import Gist, Rules

_STATES = (
    "state", "density state", "score", "density class", "class", "from", "from state", "before",
)  # fmt: skip
_COUNTS = ("count", "abundance", "density", "number", "n", "individuals", "plants")
_NEXT = (
    "next state", "state next", "next", "to", "to state", "after", "next score", "state t+1",
    "next count",
)  # fmt: skip
_TIMES = (*vocabulary.TIME, "survey", "season", "visit")
_VISITED = ("censused", "surveyed", "visited", "sampled", "searched", "checked")
_DENSITY_WORDS = {"state", "score", "class", "count", "abundance", "density", "cover", "domin"}
_MIN_CLUSTERS = 5
_SCALES = (
    "absent,none,zero,very low,low,medium,med,mid,moderate,high,very high",
    "absent,none,rare,occasional,frequent,common,abundant,dominant",
    "absent,present",
    "empty,unoccupied,occupied",
    "no,yes",
    "false,true",
    "0,l,m,h,vh",
)
_ONE_VISIT = [
    Answer(f"if a site's {which} state of the year stands for it", {"repeat_visits": option})
    for option, which in (("max", "highest"), ("first", "first"), ("last", "last"))
]


def propose(draft: Draft[SurveyReading]) -> None:
    reading = draft.reading
    formats.of_a_table(draft)
    role = _role(draft)
    _numbered_columns(draft, role)
    formats.spell(draft)
    if draft.is_open("next_state") and not reading.censuses:
        draft.pick("next_state", draft.named(_NEXT)[:1])
    _named_state(draft, role)
    times.column(draft, _TIMES)
    _sites(draft)
    times.notation(draft)
    ids.one_species(draft)
    if not reading.measured:
        _state_by_values(draft, role)
    if not reading.measured or draft.whole[reading.measured].blank.all():
        return
    _clusters(draft)
    if reading.next_state:
        _frequency(draft)
    if reading.state:
        _order_of_states(draft)
    if panel.time_columns(reading) and panel.id_columns(reading) and not reading.next_state:
        _visits(draft)


def gist(transitions: Transitions) -> Gist:
    size = len(transitions.states)
    moves = np.bincount(transitions.after * size + transitions.before, minlength=size**2)
    amounts = [moves.sum(), np.unique(transitions.cluster).size]
    return Gist(list(transitions.states), (moves / moves.sum()).tolist(), amounts)


def remedies(draft: Draft[SurveyReading], error: ReadingError) -> Iterator[Answer]:
    yield from odd_values.remedies(draft, error)
    if error.fault is Fault.REPEATED and draft.reading.site:
        yield from ids.telling_apart(draft, "site")
    if error.fault in (Fault.REPEATED, Fault.BUNCHED) and panel.id_columns(draft.reading):
        yield from _ONE_VISIT


def _role(draft: Draft[SurveyReading]) -> str:
    """Say whether the file is read for its states, or for counts that are cut at the breaks."""
    reading, table = draft.reading, draft.as_written
    if reading.measured:
        return "count" if reading.count else "state"
    scores = draft.is_open("state") and draft.named(_STATES, table)
    # Beside a state and a next state, a count is the number of such transitions.
    counts = (
        draft.is_open("count")
        and draft.named(_COUNTS, table)
        and not (scores and draft.named(_NEXT, table))
    )
    if counts and not (scores or reading.breaks):
        cure = "Give `breaks`, the counts at which states begin, or name the states with `state`"
        raise table.error("it has counts but no states", cure)
    return "count" if reading.breaks and (counts or not scores) else "state"


def _numbered_columns(draft: Draft[SurveyReading], role: str) -> None:
    """Look for a column for each census. Two numbered columns are the ends of one step."""
    reading, table = draft.reading, draft.as_written
    if reading.censuses:
        draft.state(**{role: reading.measured or role})
        return
    usual_names = _COUNTS if role == "count" else _STATES
    wanted = [reading.measured] if reading.measured else usual_names
    stems, has_time = formats.series(draft), times.has_column(draft)
    stem = formats.stem_called(stems, table, wanted)
    known_stem = stem is not None
    is_named = any(map(table.named, wanted))
    if stem is None and stems and not is_named:
        stem = formats.one_of(draft, role, stems)
    if (
        stem is None
        or reading.next_state
        or (has_time and is_named and not wide.is_dated(stems[stem]))
    ):
        return
    columns = list(stems[stem].values())
    if (
        len(columns) == 2
        and (has_time or not wide.is_dated(stems[stem]))
        and draft.is_open("next_state")
        and columns[1] not in table.named(reading.measured)
    ):
        _two_columns(draft, role, columns, in_doubt=has_time and not known_stem)
    elif not reading.time and (not has_time or wide.is_calendar(stems[stem])):
        formats.lengthen(draft, role, stem, "" if is_named else reading.measured)


def _two_columns(
    draft: Draft[SurveyReading], role: str, pair: list[str], *, in_doubt: bool
) -> None:
    """Beside a column of times, they may as well be two species."""
    first, second = pair
    step = Answer(
        f"if {quoted(second)} follows {quoted(first)}", {role: first, "next_state": second}
    )
    alone = [Answer(f"for {quoted(name)} alone", {role: name, "next_state": ""}) for name in pair]
    cause = f"{quoted(first)} and {quoted(second)} may be the ends of a step, or two things scored"
    draft.ask_among("next_state", pair, cause, [step, *alone] if in_doubt else [step])


def _named_state(draft: Draft[SurveyReading], role: str) -> None:
    usual, table = _COUNTS if role == "count" else _STATES, draft.whole
    if not draft.reading.measured:
        empty = [
            column for name in usual for column in table.named(name) if not table[column].sample
        ]
        draft.pick(role, (draft.named(usual) or empty)[:1])


def _state_by_values(draft: Draft[SurveyReading], role: str) -> None:
    """A state is like the same site's last one, or like the column of next states."""
    rows = panel.arranged(draft.table, draft.reading)
    table = rows.table
    possible = [
        name
        for name in draft.free()
        if (table[name].is_yes_or_no or sizes.could_be_state(rows, name))
        and (table[name].holds_numbers if role == "count" else len(table[name].keys) <= MAX_STATES)
    ]
    hinted = [name for name in possible if vocabulary.hints(name, _DENSITY_WORDS)]
    draft.pick(
        role, hinted or [name for name in possible if sizes.persists(draft, rows, name)] or possible
    )


def _places(draft: Draft[SurveyReading]) -> list[str]:
    """Return the columns that are named for places, from the largest."""
    usual = (place + end for place in vocabulary.PLACES for end in ("", " id", " number"))
    columns = (column for name in usual for column in draft.whole.named(name))
    return [name for name in dict.fromkeys(columns) if name not in (draft.reading.unused or [])]


def _sites(draft: Draft[SurveyReading]) -> None:
    """All the places together name a site. An id may number sites within one, or only rows."""
    table = draft.whole
    may_be_site = [*draft.free(), draft.reading.group, *(draft.reading.cluster or [])]
    places = [name for name in _places(draft) if name in may_be_site]
    if places and draft.is_open("site"):
        numbers = [name for name in draft.named(["id"]) if table[name].blank.mean() < 0.5]
        draft.state(
            site=places
            + [
                name
                for name in numbers
                if draft.reading.next_state or table[name].levels < len(table)
            ]
        )
    ids.individuals(draft, "site", vocabulary.ID)
    reading = draft.reading
    if draft.is_open("next_state") and reading.measured and not panel.time_columns(reading):
        now = table[reading.measured]
        alike = [
            name
            for name in draft.free()
            if table[name].keys & now.keys and evidence.are_associated(table[name].codes, now.codes)
        ]
        draft.pick("next_state", alike, "next state")


def _clusters(draft: Draft[SurveyReading]) -> None:
    """The independent units are the largest places of which there are enough."""
    reading = draft.reading
    places = [name for name in _places(draft) if name != reading.group]
    for depth in range(1, len(places) + 1):
        outer = places[:depth]
        if not draft.is_open("cluster") or set(reading.site or []) <= set(outer):
            break
        if ids.joint_codes(draft.whole, outer).max() + 1 >= _MIN_CLUSTERS:
            draft.state(cluster=outer)
            break
    formats.typed_once(draft, reading.cluster or [])


def _frequency(draft: Draft[SurveyReading]) -> None:
    reading = draft.reading
    keys = [column for columns in reading.roles.values() for column in columns]
    if not reading.count and (not reading.site or draft.named(vocabulary.FREQUENCY)):
        ids.frequency(draft, draft.whole, keys)
    if reading.frequency:
        formats.typed_once(draft, [reading.measured])


def _order_of_states(draft: Draft[SurveyReading]) -> None:
    """Order numbers by value, and words by the usual scales. Ask about a code that stands apart."""
    reading = draft.reading
    columns = [column for column in (reading.measured, reading.next_state) if column]
    declared = set(map(label_key, reading.states or []))
    table = draft.whole
    for column in columns:
        for text in table[column].sample:
            is_missing = label_key(text) in values.NO_NUMBER - {"none"} or values.is_missing_code(
                np.array(values.number(text))
            )
            if is_missing and label_key(text) not in declared:
                draft.state(unseen=coded(column, text))
        table = opening.without_unseen(table, column, reading.unseen)
    labels = table.labels(*columns)[0].names
    if not labels or not draft.is_open("states"):
        return
    if reading.unlisted == "zero" or reading.censused is not None:
        cause = "the state of a site that has no row may not be among those listed"
        raise table.error(cause, "List them all from the lowest with `states`", column=columns[0])
    if len(labels) > MAX_STATES:
        cause = f"its {len(labels):,} different values are past the limit of {MAX_STATES} states"
        raise table.error(cause, "If they are counts, give `count` and `breaks`", column=columns[0])
    ordered = _ordered(draft, labels)
    code = _stands_apart(ordered)
    if not code:
        draft.state(states=ordered or None)
        return
    others = [label for label in ordered if label != code]
    answers = [
        Answer(f"if {quoted(code)} means not seen", {"unseen": [code], "states": others}),
        Answer(f"if {quoted(code)} is a state", {"states": ordered}),
    ]
    column = next(name for name in columns if table[name].says(code).any())
    draft.ask(
        "code_for_missing",
        column,
        f"{quoted(code)} stands apart from the other states",
        answers,
        where=draft.where_code(column, code),
    )


def _ordered(draft: Draft[SurveyReading], labels: list[str]) -> list[str]:
    if all(map(values.is_number, labels)):
        return sorted(labels, key=lambda label: values.number(label, draft.reading.decimal))
    words = {label: re.sub(r"[_-]", " ", label_key(label)) for label in labels}
    for scale in (scale.split(",") for scale in _SCALES):
        if set(words.values()) <= set(scale):
            return sorted(labels, key=lambda label: scale.index(words[label]))
    lettered = all(len(label) == 1 and label.isalpha() for label in labels)
    if lettered or len({re.sub(r"\d+", "#", word) for word in words.values()}) == 1:
        draft.notice(Code.STATES_IN_ORDER, states=labels)
        return labels
    cause = f"the order of the states {listed(map(quoted, labels), MAX_STATES)} is not known"
    cure = "Correct any that is mistyped, or list them from lowest to highest with `states`"
    raise draft.whole.error(cause, cure, column=draft.reading.measured)


def _stands_apart(ordered: list[str]) -> str:
    """A 9 among scores of 0 to 4, or a −1, is more often a code for missing than a state."""
    whole = [int(label) for label in ordered if re.fullmatch(r"-?\d+", label)]
    if len(whole) < max(3, len(ordered)):
        return ""
    if whole[0] in (-1, -9) and whole[1] >= 0:
        return ordered[0]
    is_nines = whole[-1] in (9, 99, 999) and whole[-2] < min(0.6 * whole[-1], len(whole))
    return ordered[-1] if is_nines else ""


def _visits(draft: Draft[SurveyReading]) -> None:
    """Ask about visits that are bunched within years, and zeros that may have been left out."""
    reading = draft.reading
    if reading.censused is not None and draft.is_open("visited"):
        visits = unlisted.table_of_visits(draft.data, reading)
        draft.state(visited=next((c for name in _VISITED for c in visits.named(name)), ""))
    table = opening.without_unseen(draft.table, reading.measured, reading.unseen)
    rows = pairs.by_site(table, reading)
    years = pairs.seasons(rows.times)
    again = panel.repeated(rows.individual, years)
    if (
        again.any()
        and np.ptp(years)
        and np.mean(np.abs(np.log(rows.waits / np.median(rows.waits))) < 0.5) < 0.7
    ):
        cause = (
            f"{rows.name(int(again.argmax()))} was visited more than once in {years[again][0]:.0f}"
        )
        otherwise = "Or number the censuses in a column, and name it with `time`"
        draft.ask("repeat_visits", "", cause, _ONE_VISIT, otherwise=otherwise, always=True)
        rows = pairs.by_site(table, reading)
    if draft.is_open("step"):
        draft.state(step=times.usual_wait(rows))
    if reading.count and reading.breaks and draft.is_open("censused", "unlisted"):
        _unlisted(draft, rows, reading.breaks[0])


def _unlisted(draft: Draft[SurveyReading], rows: panel.Panel, lowest_break: float) -> None:
    """Counts that reach down to a few, yet have holes where the zeros would be, may lack those."""
    counts = draft.numbers(draft.reading.measured, rows.table)
    censuses = np.unique(panel.censuses(rows, draft.reading.step).index).size
    holes = 1 - counts.size / ((rows.individual.max() + 1) * censuses)
    least = np.nanmin(counts, initial=np.inf)
    if least > 0 and min(least, lowest_break) <= 2 and holes > 0.02:
        answers = [
            Answer("if every site was visited every time", {"unlisted": "zero"}),
            Answer("if no zero was left out", {"unlisted": "missing"}),
        ]
        cause = (
            f"no count is 0, and {percent(holes)} of its sites’ censuses have no row, so an absent "
            "row may be a zero or a site that was not visited"
        )
        otherwise = "If you have a table of what was visited, give it as `censused`"
        draft.ask(
            "unlisted", draft.reading.measured, cause, answers, otherwise=otherwise, always=True
        )


RULES = Rules(SurveyReading, propose, survey.read, gist, remedies)
