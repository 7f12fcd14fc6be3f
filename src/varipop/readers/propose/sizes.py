"""Know a column of sizes by its values: each individual's is like its own last one."""

import numpy as np

from varipop._core.options.reading import RecordReading
from varipop.readers.execute.panel import Panel
from varipop.readers.propose import evidence, vocabulary
from varipop.readers.propose.draft import Draft


def by_values(draft: Draft[RecordReading], rows: Panel) -> list[str]:
    """Return the likeliest free columns: those that both persist and are named so, if any."""
    numeric = [
        name
        for name in draft.free()
        if could_be_state(rows, name) and rows.table[name].holds_numbers
    ]
    hinted = [name for name in numeric if vocabulary.hints(name, vocabulary.SIZE_WORDS)]
    persisting = [name for name in numeric if persists(draft, rows, name)]
    both = [name for name in hinted if name in persisting]
    return distinct(draft, both or [*persisting, *hinted] or numeric)


def could_be_state(rows: Panel, name: str) -> bool:
    """Rule out columns of yes and no, of births, of the circumstances, and of the weather."""
    column = rows.table[name]
    if column.is_yes_or_no or vocabulary.is_aside(name) or vocabulary.is_about_births(name):
        return False
    if vocabulary.hints(name, vocabulary.TIME_WORDS) or len(column.sample) < 2:
        return False
    time = np.unique(rows.times.values, return_inverse=True)[1]
    if np.unique(time * column.levels + column.codes).size == time.max() + 1 < len(rows.table):
        return False
    return not rows.waits.size or bool(np.diff(column.codes)[rows.followed[:-1]].any())


def persists(draft: Draft[RecordReading], rows: Panel, name: str) -> bool:
    """Say whether an individual's value depends on its last one."""
    column, linked = rows.table[name], np.flatnonzero(rows.followed)
    if not column.holds_numbers:
        known = linked[~column.blank[linked] & ~column.blank[linked + 1]]
        return evidence.are_associated(column.codes[known], column.codes[known + 1])
    numbers = draft.numbers(name, rows.table)
    return evidence.rise_together(numbers[linked], numbers[linked + 1])


def distinct(draft: Draft[RecordReading], columns: list[str]) -> list[str]:
    """Leave out those that only restate the first, as its logarithm does."""
    if len(columns) < 2:
        return columns
    first = draft.numbers(columns[0])
    others = (
        name
        for name in columns[1:]
        if evidence.rank_correlation(first, draft.numbers(name)) < 0.999
    )
    return [columns[0], *others]
