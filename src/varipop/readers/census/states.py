"""Read each row's stage, age or size as a number, and its fate where the file gives one."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import InputError, OptionError
from varipop._core.labels import label_key, place
from varipop._core.options import Names, as_names
from varipop._core.words import count, listed, quoted
from varipop.readers import limits, values
from varipop.readers.census import vocabulary
from varipop.readers.census.columns import Columns, keys
from varipop.readers.table import Table


@dataclass(frozen=True)
class Column:
    value: FloatArray  # a size, or the position of a class; NaN if there is none
    dead: Mask
    missing: Mask  # said in so many words


def read(table: Table, columns: Columns, order: Names | None) -> tuple[list[str], list[Column]]:
    """Return the classes (none for sizes), and the present and perhaps the next state."""
    names = [column for column in (columns.state, columns.next) if column]
    said = [(_says(table, c, vocabulary.DEAD), _says(table, c, vocabulary.MISSING)) for c in names]
    for column, (dead, missing) in zip(names, said, strict=True):
        text = pc.if_else(pa.array(dead | missing), "", table.text(column))
        table = _with(table, column, pc.utf8_rtrim(text, "+") if columns.kind == "age" else text)
    if columns.kind == "stage":
        classes, states = _stages(table, names, order)
    elif columns.kind == "age":
        classes, states = _ages(table, names[0])
    else:
        classes, states = [], [table.numbers(column) for column in names]
    if np.isnan(states[0]).all():
        raise table.error(f"no row has a {columns.kind}", "Check the column", None, names[0])
    return classes, [Column(value, *flags) for value, flags in zip(states, said, strict=True)]


def fates(table: Table, column: str, *, strict: bool) -> Column:
    """Read 1 for alive and 0 for dead. Unless `strict`, any other word also means alive."""
    labels, codes = keys(table, column)
    other = [x for x in labels if x not in vocabulary.FATES and not strict and values.is_word(x)]
    if other:
        table.log.note(f"In {quoted(column)}, {listed(map(quoted, other))} was taken as alive.")
    meaning = dict.fromkeys([*vocabulary.ALIVE, *other], "1") | dict.fromkeys(vocabulary.DEAD, "0")
    meaning |= dict.fromkeys(vocabulary.MISSING, "")
    plain = pa.array([meaning.get(label, label) for label in labels]).take(codes)
    alive = _with(table, column, plain).flags(column)
    return Column(alive, alive == 0, _says(table, column, vocabulary.MISSING))


def _with(table: Table, column: str, text: object) -> Table:
    cells = [
        text if c == column else old for c, old in zip(table.columns, table.cells, strict=True)
    ]
    return replace(table, cells=cells)


def _says(table: Table, column: str, wanted: set[str]) -> Mask:
    text = pc.utf8_rtrim(pc.utf8_lower(table.text(column)), ".")
    return np.asarray(pc.is_in(text, pa.array(sorted(wanted))).to_numpy(zero_copy_only=False))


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
    else:
        whole = set(map(label_key, labels))
        parts = [[x] if label_key(x) in whole else x.split("+") for x in as_names(order)]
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
    return classes, [position[column.codes] for column in read]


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
    return table.error(cause, "If it is a measurement, name it with `size`", None, column)
