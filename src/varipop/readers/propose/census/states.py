"""Propose which column holds the stage, age or size, and which holds the next one."""

import re

import numpy as np

from varipop._core.errors import Answer
from varipop._core.labels import label_key
from varipop._core.options.census import CensusReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import values, wide
from varipop.readers.cells.column import Column
from varipop.readers.execute import panel
from varipop.readers.execute.panel import Panel
from varipop.readers.propose import evidence, formats, ids, sizes, vocabulary
from varipop.readers.propose.census import captures
from varipop.readers.propose.draft import MOST_ANSWERS, Draft

KINDS = {"stage": vocabulary.STAGE, "age": vocabulary.AGE, "size": vocabulary.SIZE}
_ENOUGH_LINKS = 100  # from one row to the next, to show that a size is only noise
_MOST_STAGES = 20  # of a column that nothing names as stages


def by_name(draft: Draft[CensusReading]) -> None:
    """Take the first column that is named for a state. `rivals` weighs the rest."""
    if draft.reading.measured:
        return
    named, table = _named(draft), draft.whole
    if named:
        column, kind = next(iter(named.items()))
        draft.state(**{kind: column})
        return
    usual = (name for kind in _open_kinds(draft.reading) for name in KINDS[kind])
    empty = [column for name in usual for column in table.named(name) if not table[column].sample]
    if empty:
        draft.state(stage=empty[0])  # and the executor says that it is empty


def rivals(draft: Draft[CensusReading]) -> None:
    """Ask about other columns that would do as the state, since each makes a model of its own."""
    reading = draft.reading
    if draft.stated.measured or not reading.measured or reading.censuses:
        return
    if any(question.code == "state" for question in draft.questions):
        return
    rows = panel.arranged(draft.table, reading)
    named = _named(draft)
    kinds = {reading.measured: reading.kind}
    for name in draft.free():
        if not sizes.could_be_state(rows, name):
            continue
        if name in named:
            few_links = rows.followed.sum() < _ENOUGH_LINKS
            if few_links or sizes.persists(draft, rows, name):
                kinds[name] = named[name]
        elif _is_unnamed_size(draft, rows, name):
            kinds[name] = "size"
    _ask(draft, {name: kinds[name] for name in sizes.distinct(draft, list(kinds))})


def _is_unnamed_size(draft: Draft[CensusReading], rows: Panel, name: str) -> bool:
    if draft.reading.size or draft.stated.size == "" or not ids.is_measured(rows.table[name]):
        return False
    nexts = (other for other in draft.free() if vocabulary.hints(other, {"next"}, ()))
    has_next = any(_share_a_scale(draft, name, other) for other in nexts)
    return has_next or sizes.persists(draft, rows, name)


def _named(draft: Draft[CensusReading]) -> dict[str, str]:
    """Return the free columns whose names or labels are those of states, each with its kind."""
    table, kinds = draft.whole, _open_kinds(draft.stated)
    named = {column: kind for kind in kinds for column in draft.named(KINDS[kind])}
    for column, kind in list(named.items()):
        stages = _stages_in(table[column])
        is_counted = all(values.is_number(label.rstrip("+")) for label in stages)
        if kind == "age" and (not is_counted or next_by_name(draft, column)):
            named[column] = "stage"
        elif kind == "stage" and len(named) > 1 and len(stages - vocabulary.PLACEHOLDERS) < 2:
            del named[column]  # it says at most who is dead
    if "stage" not in kinds or "stage" in named.values() or draft.reading.stage:
        return named
    of_stages = [
        name
        for name in draft.free()
        if name not in named and holds_stages(draft, name) and _starts_a_step(name)
    ]
    if not (named or of_stages):
        of_stages = [name for name in draft.named(["status"]) if len(_stages_in(table[name])) > 2]
    return dict.fromkeys(of_stages[:1], "stage") | named


def by_values(draft: Draft[CensusReading]) -> None:
    """A state is like the same individual's last one, or has a column of next states beside it."""
    reading = draft.reading
    if reading.measured or not _open_kinds(reading):
        return
    if reading.next_state:
        _before_the_next(draft)
        return
    rows = panel.arranged(draft.table, reading)
    table = rows.table
    possible = [
        name
        for name in draft.free()
        if sizes.could_be_state(rows, name) and _kind(draft, rows, name) in _open_kinds(reading)
    ]
    nexts = {name: next_by_name(draft, name) or _twins(draft, name) for name in possible}
    possible = [name for name in possible if not any(name in after for after in nexts.values())]
    evident = [name for name in possible if nexts[name] or sizes.persists(draft, rows, name)]
    hinted = [
        name
        for name in possible
        if vocabulary.hints(name, vocabulary.SIZE_WORDS | {"stage", "age"})
    ]
    likely = [name for name in evident if name in hinted] or list(
        dict.fromkeys([*evident, *hinted])
    )
    if likely:
        _ask(draft, {name: _kind(draft, rows, name) for name in sizes.distinct(draft, likely)})
    elif possible and not captures.are_often_missed(rows):
        weak = {
            name: _kind(draft, rows, name)
            for name in possible
            if table[name].levels < len(table) or table[name].holds_numbers
        }
        _ask(
            draft, weak, Answer("if all the individuals are of one stage", dict.fromkeys(KINDS, ""))
        )


def _before_the_next(draft: Draft[CensusReading]) -> None:
    """The state is the column that is like the next state: evidently, or else at all."""
    after, (kind,) = draft.reading.next_state, _open_kinds(draft.reading)
    columns = [name for name in draft.free() if not vocabulary.is_aside(name)]
    possible = [name for name in columns if _share_a_scale(draft, name, after)]
    draft.pick(kind, [name for name in possible if _are_alike(draft, name, after)] or possible)


def next_by_its_name(draft: Draft[CensusReading]) -> None:
    """Take the column that is named for the next state, even if none is for the state itself."""
    reading = draft.reading
    if reading.age or reading.censuses or reading.next_state:
        return
    for kind in [reading.kind] if reading.measured else ["stage", "size"]:
        usual = [f"next {kind}", f"{kind} next"]
        named = next_by_name(draft, reading.measured) if reading.measured else draft.named(usual)
        if named and draft.is_open(f"next_{kind}") and getattr(reading, kind) != "":
            draft.state(**{f"next_{kind}": named[0]})
            return


def next_state(draft: Draft[CensusReading]) -> None:
    """If no column is named for the next state, take one that is much like the state."""
    next_by_its_name(draft)
    reading = draft.reading
    option = f"next_{reading.kind}"
    if reading.measured and not (reading.age or reading.censuses) and draft.is_open(option):
        twins = [name for name in _twins(draft, reading.measured) if matches_next_rows(draft, name)]
        draft.pick(option, twins, f"next {reading.kind}")


def next_by_name(draft: Draft[CensusReading], column: str) -> list[str]:
    stem = re.sub(r"[ _.]t0?$", "", column, flags=re.IGNORECASE)
    is_size = draft.whole[column].holds_numbers and not draft.reading.stage
    usual = [f"next {stem}", f"{stem} next", f"{stem} t1", f"{stem} 2", f"{stem} 1"]
    usual += ["next size" if is_size else "next stage", "next", "to"]
    for series in wide.series_of(draft.whole.columns).values():
        columns = list(series.values())
        if column in columns[:-1]:
            usual.insert(0, columns[columns.index(column) + 1])
    fates = [name for name in draft.named(["fate"]) if holds_stages(draft, name, like=column)]
    return [name for name in (*draft.named(usual), *fates) if name != column]


def holds_stages(draft: Draft[CensusReading], name: str, like: str = "") -> bool:
    """Say whether a column's labels are stages of life, or are those of the column of states."""
    table = draft.whole
    if table[name].levels > _MOST_STAGES * 5:
        return False
    labels = _stages_in(table[name])
    models = (
        [like or draft.reading.stage]
        if like or draft.reading.stage
        else draft.named(vocabulary.STAGE)
    )
    shared = any(labels & _stages_in(table[str(model)]) for model in models if model != name)
    return shared or sum(map(vocabulary.is_living_stage, labels)) > len(labels) / 2


def _open_kinds(reading: CensusReading) -> list[str]:
    if reading.next_size or reading.next_stage:
        return ["size" if reading.next_size else "stage"]
    return [kind for kind in KINDS if getattr(reading, kind) is None]


def _stages_in(column: Column) -> set[str]:
    return column.keys - vocabulary.FATES if not column.holds_numbers else column.keys


def _starts_a_step(name: str) -> bool:
    """Say whether a column of stages is the row's own, and not the next or a parent's."""
    return not vocabulary.hints(name, vocabulary.OTHER_WORDS | {"fate", "to"}, ())


def _ask(draft: Draft[CensusReading], kinds: dict[str, str], *others: Answer) -> None:
    answers = [
        Answer(f"for a model by {kind}, of {quoted(name)}", {kind: name})
        for name, kind in kinds.items()
    ]
    cause = f"the model could follow {listed(map(quoted, kinds), MOST_ANSWERS, 'or')}"
    draft.ask_among("state", list(kinds), cause, [*answers[:MOST_ANSWERS], *others])


def _kind(draft: Draft[CensusReading], rows: Panel, name: str) -> str:
    """Return what kind of state a column would be, or "" if it has too many labels for a stage."""
    column = rows.table[name]
    if not column.holds_numbers:
        return "stage" if len(column.keys) <= _MOST_STAGES else ""
    gains = np.diff(draft.numbers(name, rows.table))[rows.followed[:-1]]
    if vocabulary.hints(name, {"age"}) or (gains.size and np.mean(gains == rows.waits) > 0.9):
        return "age"
    return "size" if vocabulary.hints(name, vocabulary.SIZE_WORDS) else formats.kind_of([column])


def _twins(draft: Draft[CensusReading], column: str) -> list[str]:
    """Return the free columns that may hold this one a step later.

    Of two columns that are alike, the next is the one so named, or the one that the dead lack, or
    else the one further to the right.
    """
    table = draft.table
    order = list(table.columns)
    flags = [name for name in table.columns if table[name].is_yes_or_no]
    noes = [no for name in flags if (no := table[name].says(*values.NO)).sum() > 2]

    def lateness(name: str) -> tuple[bool, bool, int]:
        cells = table[name]
        says_dead = any(label_key(word) in values.DEAD for word in cells.words)
        marks_the_dead = says_dead or any(cells.blank[no].all() for no in noes)
        return vocabulary.hints(name, {"next", "end"}, ()), marks_the_dead, order.index(name)

    earlier = vocabulary.OTHER_WORDS - {"next"}
    others = [
        name for name in draft.free() if name != column and not vocabulary.hints(name, earlier, ())
    ]
    is_settled = column == draft.reading.measured
    later = [name for name in others if is_settled or lateness(name) > lateness(column)]
    return [name for name in later if _are_alike(draft, column, name)]


def _share_a_scale(draft: Draft[CensusReading], column: str, other: str) -> bool:
    """Say whether two different columns share their labels, or the range of their numbers."""
    first, second = draft.table[column], draft.table[other]
    if first.holds_numbers != second.holds_numbers or first.cells == second.cells:
        return False
    if first.holds_numbers:
        return formats.overlap(draft.numbers(column), draft.numbers(other))
    return len(_stages_in(first) & second.keys) >= len(_stages_in(second)) / 2 > 0


def _are_alike(draft: Draft[CensusReading], column: str, other: str) -> bool:
    """As `_share_a_scale`, and numbers must rise together, though not as a logarithm would."""
    if not _share_a_scale(draft, column, other):
        return False
    now, later = draft.numbers(column), draft.numbers(other)
    is_related = evidence.rise_together(now, later) and evidence.rank_correlation(now, later) < 1
    return is_related or not draft.table[column].holds_numbers


def matches_next_rows(draft: Draft[CensusReading], name: str) -> bool:
    """Where ids link the rows, a next state is that of the next row. Another measurement is not."""
    rows = panel.arranged(draft.table, draft.reading)
    linked = np.flatnonzero(rows.followed & ~rows.table[name].blank)
    if not linked.size:
        return True
    stated = rows.table[name].cells.take(linked)
    in_next_row = rows.table[draft.reading.measured].cells.take(linked + 1)
    return bool(np.mean(np.asarray(stated) == np.asarray(in_next_row)) > 0.8)
