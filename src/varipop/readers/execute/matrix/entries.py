"""Matrices that are listed in a table: one to a row, or one entry to a row."""

import re
from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.options.matrix import MatrixReading
from varipop.readers import limits
from varipop.readers.cells.table import Table
from varipop.readers.execute import opening
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.notices import Code

_ENTRY = re.compile(r"(?:mat)?([amutpfc])[_.\[]?(?:([1-9])([1-9])|(\d+)[_.,](\d+))\]?", re.I)


@dataclass(frozen=True)
class Entry:
    part: str  # A, U, F and so on
    row: int  # from 0
    column: int


def named_for_entries(names: list[str]) -> dict[str, Entry]:
    """Return the entry of each column that has a name such as a12, matU_1_2 or F[1,12]."""
    matches = {name: match for name in names if (match := _ENTRY.fullmatch(name))}
    return {
        name: Entry(
            part=match[1].upper().replace("M", "A"),
            row=max(int(match[2] or match[4]), 1) - 1,
            column=max(int(match[3] or match[5]), 1) - 1,
        )
        for name, match in matches.items()
    }


def matrix_in_each_row(table: Table, reading: MatrixReading) -> list[Matrix]:
    entries = named_for_entries(list(table.columns))
    if not entries:
        raise table.error("no column is named for an entry, as a12 is", "Check `layout`")
    table.log.notice(Code.MATRIX_ROWS)
    table.log.columns["entries"] = list(entries)
    size = max(max(entry.row, entry.column) for entry in entries.values()) + 1
    _refuse_past_limit(table, size, len(table))
    stacks: dict[str, FloatArray] = {}
    for column, entry in entries.items():
        stack = stacks.setdefault(entry.part, np.zeros((len(table), size, size)))
        stack[:, entry.row, entry.column] = _rates(table, column)
    if len(entries) < len(stacks) * size**2:
        table.log.notice(Code.UNLISTED_ENTRIES)
    years = (
        table[reading.time].cells.to_pylist()
        if reading.time
        else map(table.place, range(len(table)))
    )
    rows = list(range(1, size + 1))
    matrices = []
    for i, year in enumerate(years):
        for part, stack in stacks.items():
            title = f"{year} {part}" if len(stacks) > 1 else year
            matrices.append(Matrix(f"{table.name}, {title}", stack[i], None, None, rows, title))
    return matrices


def entry_in_each_row(table: Table, reading: MatrixReading) -> list[Matrix]:
    opening.require(table, reading, "stage", "next_stage", "rate")
    table.log.notice(Code.ENTRY_ROWS)
    origin, target = table.labels(str(reading.stage), str(reading.next_stage))
    unknown = (origin.codes < 0) | (target.codes < 0)
    if unknown.any():
        raise table.error("a stage is missing", "Fill it in", unknown)
    order = list(dict.fromkeys([*origin.codes.tolist(), *target.codes.tolist()]))
    stages, place = [origin.names[j] for j in order], np.argsort(order)
    years = table[reading.time].texts if reading.time else [""]
    year = table[reading.time].codes if reading.time else np.zeros(len(table), int)
    _refuse_past_limit(table, len(stages), len(years))
    stack = np.zeros((len(years), len(stages), len(stages)))
    cells = year, place[target.codes], place[origin.codes]
    np.add.at(stack, cells, _rates(table, str(reading.rate)))
    if len(set(zip(*cells, strict=True))) < len(table):
        table.log.notice(Code.MOVES_ADDED)
    rows = list(range(1, len(stages) + 1))
    return [
        Matrix(
            f"{table.name}, {title}" if title else table.name, entries, stages, stages, rows, title
        )
        for title, entries in zip(years, stack, strict=True)
    ]


def _refuse_past_limit(table: Table, stages: int, years: int) -> None:
    if stages > limits.MAX_STAGES or years * stages**2 > limits.MAX_ENTRIES:
        limit = f"{limits.MAX_STAGES} stages and {limits.MAX_ENTRIES:,} entries in all"
        raise table.error(f"it is past the limit of {limit}", "Choose fewer rows with `where`")


def _rates(table: Table, column: str) -> FloatArray:
    rates = table.numbers(column, 0)
    if np.isnan(rates).any():
        cure = "Fill it in; write 0 for none"
        raise table.error("the entry is missing", cure, np.isnan(rates), column)
    return rates
