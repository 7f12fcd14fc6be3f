"""Propose what each row is of: which individual, which population, and how many."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from varipop._core.arrays import IntArray
from varipop._core.errors import Answer
from varipop._core.options.reading import PanelReading, Reading, RecordReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import names, times, values
from varipop.readers.cells.column import Column
from varipop.readers.cells.table import Table
from varipop.readers.execute import panel
from varipop.readers.execute.opening import columns_in_where
from varipop.readers.files.header import UNNAMED
from varipop.readers.propose import formats, vocabulary
from varipop.readers.propose.draft import MOST_ANSWERS, Draft

_MOST_COLUMNS = 40  # that are tried
_NOT_THE_INDIVIDUAL = vocabulary.OTHER_WORDS | vocabulary.PLACE_WORDS | vocabulary.SPECIES_WORDS
_NO_COUNTS = {"id", "tag", *_NOT_THE_INDIVIDUAL, *vocabulary.ASIDE_WORDS, *vocabulary.SIZE_WORDS}
_BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ _][a-z]{3,}(us|a|um|is|i|ae|ensis|or|ens|ans)")


def joint_codes(table: Table, columns: Sequence[str]) -> IntArray:
    """Number the combinations of texts in these columns."""
    joint = np.zeros(len(table), np.int64)
    for name in columns:
        joint = pd.factorize(joint * table[name].levels + table[name].codes)[0]
    return joint


def distinct_share(table: Table, columns: Sequence[str]) -> float:
    """Return the share of rows that these columns tell apart."""
    return float((joint_codes(table, columns).max() + 1) / len(table))


def individuals(draft: Draft[PanelReading], role: str, usual_names: Sequence[str]) -> None:
    """Take the column that is named for ids, or else one whose values recur as ids do."""
    if draft.is_open(role):
        named = draft.named(usual_names)[:1]
        if named:
            draft.state(**{role: named})
        elif not draft.reading.censuses:
            _by_values(draft, role)
        formats.typed_once(draft, draft.reading.individuals)
        _times_by_values(draft)
        if draft.reading.individuals:
            draft.state(**{role: _with_places(draft, draft.reading.individuals)})
    formats.typed_once(draft, draft.reading.individuals)
    _times_by_values(draft)
    if draft.reading.individuals and getattr(draft.stated, role) is None:
        _with_unnamed_place(draft, role)


def _by_values(draft: Draft[PanelReading], role: str) -> None:
    """An id comes back at other times, but not within one."""
    table = draft.whole
    free = [name for name in draft.free()[:_MOST_COLUMNS] if not is_measured(table[name])]
    hinted = [
        name for name in free if vocabulary.hints(name, vocabulary.ID_WORDS, _NOT_THE_INDIVIDUAL)
    ]
    clocks = (
        [draft.reading.time] if draft.reading.time else [[name] for name in _could_be_times(draft)]
    )

    def is_id(name: str) -> bool:
        if formats.is_typed_once(table[name]):
            many = table[name].levels > len(table) / 20
            return name in hinted or (many and bool(draft.reading.time))
        places = [c for c in free if c != name and vocabulary.is_place(c)]
        recurs = distinct_share(table, [*places, name]) < 0.9
        least = 0.8 if name in hinted else 0.98
        rivals = [clock for clock in clocks if name not in clock]
        most_times = min((table[clock[0]].levels for clock in rivals), default=0)
        more_than_times = table[name].levels >= max(most_times, 1 if name in hinted else 5)
        apart = any(distinct_share(table, [*places, name, *clock]) >= least for clock in rivals)
        return recurs and apart and (more_than_times or bool(draft.reading.time))

    likely = [name for name in hinted if is_id(name)]
    others = (
        name
        for name in free
        if role == "site"
        or not vocabulary.hints(name, _NOT_THE_INDIVIDUAL | vocabulary.ASIDE_WORDS, ())
    )
    draft.pick(
        role,
        likely or _finest(table, list(filter(is_id, others))),
        "id of the individual" if role == "id" else role,
    )


def _finest(table: Table, columns: list[str]) -> list[str]:
    return sorted(columns, key=lambda name: -table[name].levels)


def is_measured(column: Column) -> bool:
    return any(values.is_number(text) and values.number(text) % 1 for text in column.sample[:50])


def _could_be_times(draft: Draft[PanelReading]) -> list[str]:
    table = draft.whole
    return [
        name
        for name in draft.free()[:_MOST_COLUMNS]
        if 1 < table[name].levels <= max(len(table) / 2, 3)
        and table[name].holds_numbers
        and (not table[name].blank.any() or formats.is_typed_once(table[name]))
        and not vocabulary.is_aside(name)
    ]


def _times_by_values(draft: Draft[PanelReading]) -> None:
    """With no years or dates, the times are the numbers that tell an individual's rows apart."""
    ids = draft.reading.individuals
    if not (ids and draft.is_open("time", "censuses")):
        return
    table = draft.whole
    longest = np.bincount(joint_codes(table, ids)).max()
    if longest > 1:
        places = [name for name in draft.free() if vocabulary.is_place(name)]
        columns = [
            name
            for name in _could_be_times(draft)
            if table[name].levels <= 3 * longest
            and distinct_share(table, [*ids, *places, name]) > 0.98
        ]
        draft.pick(
            "time", sorted(columns, key=lambda name: table[name].levels), "time of the census"
        )


def _with_places(draft: Draft[PanelReading], ids: list[str]) -> list[str]:
    """Add the plot, or the species, if many ids repeat across them."""
    table, time = draft.whole, panel.time_columns(draft.reading)
    places = [name for name in draft.free() if vocabulary.is_place(name)][:4]
    if not (time and places) or distinct_share(table, [*ids, *time]) > 0.95:
        return ids
    formats.typed_once(draft, places)
    table = draft.whole
    sets = [list(extra) for size in (1, 2, 3) for extra in combinations(places, size)]
    shares = [distinct_share(table, [*extra, *ids, *time]) for extra in sets]
    fewest = next(
        extra for extra, share in zip(sets, shares, strict=True) if share > max(shares) - 0.005
    )
    return [*fewest, *ids] if max(shares) > 0.95 else ids


def _with_unnamed_place(draft: Draft[PanelReading], role: str) -> None:
    """Ask about a column that tells apart many rows of one id and time, as a plot would."""
    table, ids, time = draft.whole, draft.reading.individuals, panel.time_columns(draft.reading)
    if not time or distinct_share(table, [*ids, *time]) > 0.8:
        return
    for name in draft.free()[:_MOST_COLUMNS]:
        tells_apart = distinct_share(table, [name, *ids, *time]) > 0.98
        if tells_apart and distinct_share(table, [name, *ids]) <= 0.5:
            answer = Answer(f"if ids repeat across {quoted(name)}", {role: [name, *ids]})
            cause = f"only it tells apart the rows of one {quoted(ids[-1])} at one time"
            draft.ask("unnamed_place", name, cause, [answer], always=True)
            return


def one_species(draft: Draft[Reading], table: Table | None = None) -> None:
    """Ask about a column that names several species, each for an individual's whole life."""
    table = draft.table if table is None else table
    ids = draft.reading.individuals
    chosen = columns_in_where(table, draft.reading)
    for name in (*ids[:-1], *draft.free(table)):
        column = table[name]
        named = vocabulary.hints(name, vocabulary.SPECIES_WORDS)
        is_settled = name in chosen or name in (draft.reading.unused or [])
        if is_settled or not 1 < len(column.keys) <= len(table) / 3:
            continue
        holds_species = named or all(map(_BINOMIAL.fullmatch, column.sample))
        if not (holds_species and is_lasting(table, ids, name)):
            continue
        answers = [*each_alone(column, name), Answer("to pool them as one", {"unused": [name]})]
        examples = listed(map(quoted, column.sample[:2]))
        cause = f"it holds {len(column.keys):,} species, such as {examples}"
        draft.ask("species", name, cause, answers, where=table.where(None, name), always=True)
        return


def is_lasting(table: Table, ids: Sequence[str], name: str) -> bool:
    """Say whether nearly every row has a value, and nearly every individual keeps its own."""
    if table[name].blank.mean() > 0.1 and not formats.is_typed_once(table[name]):
        return False
    return not ids or distinct_share(table, [*ids, name]) <= 1.05 * distinct_share(table, ids)


def each_alone(column: Column, name: str, most: int = MOST_ANSWERS - 1) -> list[Answer]:
    """Offer to keep the rows of one label, for those that have the most rows."""
    uses = np.bincount(column.codes[~column.blank], minlength=column.levels)
    labels = [column.texts[i] for i in np.argsort(-uses, kind="stable")[:most] if uses[i]]
    return [
        Answer(f"for {quoted(label)} of {quoted(name)} alone", {"where": [f"{name}={label}"]})
        for label in labels
    ]


def frequency(draft: Draft[RecordReading], table: Table, keys: Sequence[str]) -> None:
    """Look for a column of how many a row stands for. A table of counts lists each kind once."""
    if not draft.is_open("frequency"):
        return
    free = [name for name in draft.free(table) if name in draft.whole.columns]
    labels = [name for name in free if vocabulary.is_place(name) or not table[name].holds_numbers]
    labels = [name for name in labels if table[name].levels <= len(table) / 2]
    tabulated = bool(keys) and distinct_share(table, [*keys, *labels]) == 1
    counts = [name for name in free if _could_count(table, name)]
    named = [
        name
        for name in draft.named(vocabulary.FREQUENCY, table)
        if name in counts or "freq" in name.lower()
    ]
    hinted = [
        name for name in counts if vocabulary.hints(name, {"freq", "frequency", "individual"})
    ]
    unnamed = [name for name in counts if tabulated and not vocabulary.hints(name, _NO_COUNTS, ())]
    columns = (named or hinted or unnamed)[:3]
    answers = [
        Answer(f"if {quoted(name)} says how many", {"frequency": [name]}) for name in columns
    ]
    if not answers:
        return
    only_other = len(table.columns) == 2 and columns[0].startswith(UNNAMED)
    if "freq" in columns[0].lower() or (tabulated and (named or only_other)):
        draft.state(**answers[0].options)
        return
    answers.append(Answer("if each row is one individual", {"frequency": []}))
    cause = "a row may stand for several individuals"
    draft.ask("frequency", columns[0], cause, answers, where=table.where(None, columns[0]))


def numbers_the_rows(column: Column) -> bool:
    numbers = column.loosely(None)
    return bool(
        numbers.size > 2 and column.levels == numbers.size and np.ptp(numbers) == numbers.size - 1
    )


def _could_count(table: Table, name: str) -> bool:
    column = table[name]
    if not column.holds_numbers or vocabulary.hints(name, vocabulary.TIME_WORDS):
        return False
    numbers = column.loosely(None)
    several = np.nanmax(np.abs(numbers), initial=0) > 1
    return bool(
        several and not np.nansum(numbers % 1) and not (len(table) > 5 and numbers_the_rows(column))
    )


def telling_apart(draft: Draft[PanelReading], role: str) -> Iterator[Answer]:
    """Offer what would tell apart rows that share an individual and a time."""
    rows = panel.arranged(draft.table, draft.reading)
    table, ids, time = rows.table, draft.reading.individuals, draft.reading.time or []
    visit = np.cumsum(1 - panel.repeated(rows.individual, rows.times.values), dtype=np.int64)
    free = draft.free()[:_MOST_COLUMNS]
    visits = np.unique(visit * len(table) + joint_codes(table, list(table.columns))).size

    def tells_apart(columns: Sequence[str]) -> bool:
        return np.unique(visit * len(table) + joint_codes(table, columns)).size == visits

    if ids and tells_apart(ids):
        yield Answer(
            "if ids that differ in case or zeros are different individuals", {"exact_ids": True}
        )
    finer = [
        name
        for name in free
        if vocabulary.hints(name, vocabulary.TIME_WORDS)
        or (_holds_months(table[name]) and table[name].levels < len(table))
    ]
    # A column that differs on every row would make each row an individual.
    coarse = [
        name
        for name in free
        if name not in finer and table[name].levels < len(table) and not table[name].blank.any()
    ]
    coarse.sort(key=lambda name: not vocabulary.is_place(name))
    for extra in (*combinations(coarse[:10], 1), *combinations(coarse[:4], 2)):
        recurs = distinct_share(table, [*extra, *ids]) <= 0.6 or all(
            map(vocabulary.is_place, extra)
        )
        if recurs and tells_apart(extra):
            yield Answer(
                f"if ids repeat across {listed(map(quoted, extra))}", {role: [*extra, *ids]}
            )
            break
    yield from finer_times(table, time, [name for name in finer if tells_apart([name])])
    yield from _other_rows(table, visit, coarse)


def finer_times(table: Table, time: list[str], columns: Sequence[str]) -> Iterator[Answer]:
    for name in columns:
        within_year = _holds_months(table[name]) or (
            names.unit_of_time(name) == "day" and len(time) > 1
        )
        yield Answer(
            f"if each {quoted(name)} is a census",
            {"time": [*time, name] if within_year else [name]},
        )


def _holds_months(column: Column) -> bool:
    numbers = column.loosely(None)
    counted = column.levels > 2 and np.isin(numbers, range(1, 13)).all()
    return bool(counted or times.month_names(column) is not None)


def _other_rows(table: Table, visit: IntArray, columns: Sequence[str]) -> Iterator[Answer]:
    """Offer to leave out the rows of one kind, such as those made at the nest."""
    clash = np.flatnonzero(np.diff(visit) == 0)[:1]
    for name in (name for name in columns if table[name].levels <= min(30, len(table) / 2)):
        for at in (*clash, *(clash + 1)):
            kept = table[name].codes != table[name].codes[at]
            if np.unique(visit[kept]).size == kept.sum() >= len(table) / 3:
                label = table[name].cells[int(at)].as_py()
                when = f"if rows with {quoted(label)} in {quoted(name)} are not of the census"
                yield Answer(when, {"where": [f"{name}!={label}"]})
