"""Read each row's stage, age or size as a number."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import InputError, OptionError
from varipop._core.labels import merged, place
from varipop._core.options import Names, as_names
from varipop._core.words import count, quoted
from varipop.readers import limits, spellings
from varipop.readers.census import codes, vocabulary
from varipop.readers.census.columns import Columns
from varipop.readers.table import Table


@dataclass(frozen=True)
class Column:
    value: FloatArray  # a size, or the position of a class; NaN if there is none
    dead: Mask
    missing: Mask  # said in so many words
    alive: Mask  # but with no state, as a dormant plant has no size


def read(
    table: Table, columns: Columns, order: Names | None, told: dict[str, codes.Meanings]
) -> tuple[list[str], list[Column]]:
    """Return the classes (none for sizes), and the present and perhaps the next state."""
    names = [column for column in (columns.state, columns.next) if column]
    said = [codes.in_state(table, column, told[column], columns.kind) for column in names]
    for column, masks in zip(names, said, strict=True):
        table = table.blanked(column, np.logical_or.reduce(masks))
        if columns.kind != "stage" and (words := table.words_among_numbers(column)):
            raise codes.question(table, column, words, f"{quoted(words[0])} is not a number")
    if columns.kind == "stage":
        classes, states = _stages(table, names, order)
    elif columns.kind == "age":
        table = table.with_column(names[0], pc.utf8_rtrim(table.text(names[0]), "+"))
        classes, states = _ages(table, names[0])
    else:
        classes, states = [], [table.numbers(column) for column in names]
    if np.isnan(states[0]).all():
        raise table.error(f"no row has a {columns.kind}", "Check the column", None, names[0])
    return classes, [Column(value, *flags) for value, flags in zip(states, said, strict=True)]


def _stages(
    table: Table, columns: list[str], order: Names | None
) -> tuple[list[str], list[FloatArray]]:
    if len(pc.unique(table.text(columns[0]))) > 20 * limits.MAX_STAGES:
        raise _too_many(table, columns[0])
    read = table.labels(*columns)
    labels = read[0].names
    if len(labels) > limits.MAX_STAGES:
        raise _too_many(table, columns[0])
    if order is None:
        life = [vocabulary.place_in_life(label) for label in labels]
        ranked = sorted(range(len(labels)), key=lambda i: 4 if life[i] is None else life[i] or 0)
        groups = [[i] for i in ranked]
        _state_order(table, [labels[i] for i in ranked], read)
    else:
        parts = merged(as_names(order), labels)
        groups = [[place("stages", name, labels) for name in names] for names in parts]
        uses = np.bincount([i for group in groups for i in group], minlength=len(labels))
        if (uses != 1).any():
            i = int((uses != 1).argmax())
            cause = f"{quoted(labels[i])} is named {count(int(uses[i]), 'time')}"
            raise OptionError("stages", cause, "Name every stage once; join some with +")
    position = np.full(len(labels) + 1, np.nan)  # the last serves the code of a missing label
    for j, group in enumerate(groups):
        position[group] = j
    classes = ["+".join(labels[i] for i in group) for group in groups]
    table.log.codes.setdefault(columns[0], {}).update(dict.fromkeys(classes, "stage"))
    return classes, [position[column.codes] for column in read]


def _state_order(table: Table, stages: list[str], read: list[spellings.Labels]) -> None:
    """Record the order for the command, unless a stage may be a slip that it would confirm."""
    labels, used = read[0].names, np.concatenate([column.codes for column in read])
    slips = spellings.mistyped(labels, np.bincount(used[used >= 0], minlength=len(labels)))
    for rare, common in slips[:1]:
        joined = [f"{s}+{rare}" if s == common else s for s in stages if s != rare]
        at = next(c.codes == labels.index(rare) for c in read if labels.index(rare) in c.codes)
        table.log.doubt(
            f"the stage {quoted(rare)} may be mistyped",
            f"{quoted(rare)} ({table.log.place(table.rows[at].min())}) counted as a stage of its "
            f"own. If it is a slip for {quoted(common)}, give `stages={','.join(joined)!r}`.",
        )
    if not slips and len(stages) <= 12:
        table.log.state_labels("stages", stages)


def _ages(table: Table, column: str) -> tuple[list[str], list[FloatArray]]:
    ages = table.numbers(column, 0, 1e6)
    distinct = np.unique(ages[~np.isnan(ages)])
    if not distinct.size:
        return [], [ages]
    width = np.diff(distinct).min() if distinct.size > 1 else 1.0
    position = (ages - distinct[0]) / width
    if np.nanmax(np.abs(position - position.round())) > 1e-6:
        cure = "Round them to whole steps, or treat them as sizes with `size`"
        raise table.error("the ages are not whole steps apart", cure, None, column)
    if (size := round(np.nanmax(position)) + 1) > limits.MAX_STAGES:
        raise _too_many(table, column)
    return [f"{distinct[0] + i * width:g}" for i in range(size)], [position.round()]


def _too_many(table: Table, column: str) -> InputError:
    cause = f"its classes are past the limit of {limits.MAX_STAGES}"
    sizes = [own for name in vocabulary.KINDS["size"] for own in table.named(name)]
    readings = [(f"if {quoted(size)} is the size", {"size": size}) for size in sizes[:1]]
    return table.error(cause, readings, None, column, "If it is a measurement, name it with `size`")
