"""Read every matrix in one source or in several, and give each a title of its own."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.options.matrix import MatrixReading
from varipop.readers import files, limits
from varipop.readers.cells import dates
from varipop.readers.cells.table import Table
from varipop.readers.execute import opening
from varipop.readers.execute.matrix import blocks, cells, entries, order, rates
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.execute.opening import Data
from varipop.readers.files import Source, pasted
from varipop.readers.files.grid import Grid
from varipop.readers.log import ReadLog
from varipop.readers.notices import Why

_LARGEST_RATE = 1e12
_TABLES: dict[str | None, Callable[[Table, MatrixReading], list[Matrix]]] = {
    "matrix-rows": entries.matrix_in_each_row,
    "entries": entries.entry_in_each_row,
    "life-table": rates.from_life_table,
    "vital-rates": rates.from_vital_rates,
}


def each(data: Data) -> list[Data]:
    """Part a list of matrices or files. One matrix, written as a list of rows, stays whole."""

    def is_matrix(item: Source) -> bool:
        if isinstance(item, list | tuple):
            return any(isinstance(row, list | tuple | np.ndarray) for row in item)
        return files.is_path(item) or isinstance(item, pd.DataFrame) or np.ndim(item) == 2

    source = data.source
    stacked = isinstance(source, np.ndarray) and source.ndim == 3
    several = stacked or (isinstance(source, list | tuple) and all(map(is_matrix, source)))
    parts = list(source) if several else [source]
    if not parts:
        raise InputError("the data", "there is no matrix", "Give one, or one for each year")
    return [data.beside(str(i), part, pasted.as_table) for i, part in enumerate(parts)]


def matrices(
    data: Data, reading: MatrixReading, log: ReadLog, *, square: bool = True
) -> list[Matrix]:
    parts = each(data)
    every: list[Matrix] = []
    for i, part in enumerate(parts, 1):
        file = part.file(reading)
        log.add(*file.notices)
        log.unused_sheets |= file.unread
        in_file = [m for grid in file.grids for m in in_grid(grid, reading, log, square=square)]
        if len(in_file) == 1 and files.is_path(part.source) and len(file.grids) < 2:
            in_file = [replace(in_file[0], title=Path(part.source).stem)]
        elif len(parts) > 1 and not files.is_path(part.source):
            in_file = [replace(matrix, name=f"matrix {i}") for matrix in in_file]
        every += in_file
        _refuse_past_limit(every, len(parts))
    titles: dict[str, None] = {}
    for i, matrix in enumerate(every, 1):
        _refuse_impossible(matrix)
        title = matrix.title or f"matrix {i}"
        titles[f"{title} ({i})" if title in titles else title] = None
    return [replace(matrix, title=title) for matrix, title in zip(every, titles, strict=True)]


def in_grid(
    grid: Grid, reading: MatrixReading, log: ReadLog, *, square: bool = True
) -> list[Matrix]:
    """Return the matrices of one sheet, with a column for each stage of origin."""
    log.opened(grid.name)
    if reading.layout in _TABLES:
        table = opening.chosen_rows(opening.as_table(grid, reading, log), reading)
        reading = opening.with_spellings(table, reading)
        in_table = _TABLES[reading.layout](table, reading)
        opening.account(table, reading)
        return [replace(matrix, title=matrix.title or grid.title) for matrix in in_table]
    if reading.where:
        raise InputError(grid.name, "it is a matrix, and has no rows to choose", "Omit `where`")

    lines = blocks.lines_of(grid)
    stacked = blocks.stacked(grid, lines)
    parser = cells.Parser(grid, reading.decimal, log, square=square)
    parsed = []
    if not stacked:
        parsed.append(replace(parser.parse(grid.name, lines, grid.header), title=grid.title))
    for i, block in enumerate(stacked, 1):
        title, name = grid.title, grid.name
        if len(stacked) > 1:
            title = f"{dates.year_in(grid.title)} {block.title}".strip()
            name = f"{grid.name}, {block.title or f'matrix {i}'}"
        parsed.append(replace(parser.parse(name, block.lines), title=title))
    if stacked:
        used = [row for block in stacked for row in (*block.lines, *block.wrapped)]
        log.leave_out(grid.name, list(lines), Why.TITLE, used)
    return [_oriented(order.rows_as_columns(matrix, log), reading) for matrix in parsed]


def _oriented(matrix: Matrix, reading: MatrixReading) -> Matrix:
    entries = matrix.values / 100 if reading.percent == "all" else matrix.values
    if reading.origin != "rows":
        return replace(matrix, values=entries)
    return replace(
        matrix,
        values=entries.T,
        row_labels=matrix.column_labels,
        column_labels=matrix.row_labels,
        rows=list(range(1, entries.shape[1] + 1)),
    )


def _refuse_past_limit(so_far: list[Matrix], sources: int) -> None:
    expected = max(sources, len(so_far))
    if expected > limits.MAX_MATRICES or expected * so_far[0].values.size > limits.MAX_ENTRIES:
        limit = f"{limits.MAX_MATRICES:,} matrices and {limits.MAX_ENTRIES:,} entries in all"
        raise InputError(so_far[0].name, f"the years are past the limit of {limit}", "Give fewer")


def _refuse_impossible(matrix: Matrix) -> None:
    if 0 < matrix.values.max() < 1 / _LARGEST_RATE:
        cause = f"every entry is below {1 / _LARGEST_RATE:g}"
        raise InputError(matrix.name, cause, "Give rates per individual and step")
    impossible = (matrix.values < 0) | (matrix.values > _LARGEST_RATE)
    if impossible.any():
        row, column = np.argwhere(impossible)[0]
        cause = f"{matrix.values[row, column]:g} is not a possible rate"
        raise InputError(matrix.where(row, column), cause, f"Give 0 to {_LARGEST_RATE:g}")
