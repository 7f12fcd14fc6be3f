"""Read all the matrices in one file, in whichever form it holds them."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from varipop._core.errors import AmbiguousError, InputError
from varipop._core.options.matrix import MatrixReading
from varipop.readers import dates, limits, names, values
from varipop.readers.grid import Grid, Source, load
from varipop.readers.log import ReadLog
from varipop.readers.matrix import blocks, cells, entries, parts, pasted, rates, sense
from varipop.readers.matrix.cells import Matrix
from varipop.readers.matrix.order import rows_as_columns
from varipop.readers.opening import as_table, chosen_rows, with_numbers
from varipop.readers.table import Table


def read_matrices(
    source: Source, log: ReadLog, options: MatrixReading, *, square: bool = True
) -> list[Matrix]:
    grids = with_numbers(load(source, log, options, pasted.as_table), log)
    matrices: list[Matrix] = []
    faults: list[tuple[Grid, InputError]] = []
    for grid in grids:
        try:
            matrices += _in_grid(grid, log, options, square)
        except InputError as error:
            faults.append((grid, error))
    for grid, fault in faults:
        if options.sheet is not None or not matrices or not _is_aside(grid, fault, matrices):
            raise fault
        log.unused_sheets[grid.title] = "not a matrix"
        log.sources.remove(grid.name)
        log.left_out = {key: rows for key, rows in log.left_out.items() if key[0] != grid.name}
    if square and options.sheet is None and matrices[1:]:
        matrices = parts.without_derived(matrices, log)
        skipped = {grid.name for grid in grids if grid.title in log.unused_sheets}
        log.sources = [name for name in log.sources if name not in skipped]
    if not matrices[1:] and isinstance(source, str | os.PathLike) and not grids[1:]:
        return [replace(matrices[0], title=Path(source).stem)]
    return matrices


def _is_aside(grid: Grid, error: InputError, matrices: list[Matrix]) -> bool:
    """Tell a sheet of details from a year with a mistake in it, which must not be passed over."""
    if isinstance(error, AmbiguousError) or dates.year_in(grid.title):
        return False
    size = len(matrices[0].values)
    rows = (grid.row(i) for i in range(min(grid.rows.size, 2 * size + 10)))
    numbers = [sum(map(values.is_number, row)) for row in rows]
    full = sum(size - 1 <= own <= size + 1 for own in numbers)
    return parts.is_derived(grid.title) or sum(numbers) <= size**2 / 2 or abs(full - size) > 1


def _in_grid(grid: Grid, log: ReadLog, options: MatrixReading, square: bool) -> list[Matrix]:
    log.opened(grid.name, grid.warnings)
    if read := _reader_of_table(grid):
        return read(chosen_rows(as_table(grid, log, options)), options)
    if options.where and square:
        raise InputError(grid.name, "it is a matrix, and has no rows to choose", "Omit `where`")
    lines, found = blocks.lines_of(grid), []
    stacked = blocks.stacked(grid, lines)
    for i, block in enumerate(stacked, 1):
        title = f"{dates.year_in(grid.title)} {block.title}".strip() if stacked[1:] else grid.title
        name = f"{grid.name}, {block.title or f'matrix {i}'}" if stacked[1:] else grid.name
        matrix = cells.parse(grid, name, block.lines, None, log, options, square=square)
        found.append(replace(matrix, title=title))
    if stacked:
        used = [row for block in stacked for row in (*block.lines, *block.wrapped)]
        log.leave_out(grid.name, list(lines), "a title or a note", used)
    else:
        matrix = cells.parse(grid, grid.name, lines, grid.header, log, options, square=square)
        found.append(replace(matrix, title=grid.title))
    for matrix in found:
        sense.ask_if_unrelated(matrix, options)
    return [sense.oriented(rows_as_columns(matrix, log), log, options) for matrix in found]


def _reader_of_table(grid: Grid) -> Callable[[Table, MatrixReading], list[Matrix]] | None:
    """Return the reader for a table whose header shows that it is not laid out as a matrix."""
    top = [grid.header] if grid.header else [grid.row(i) for i in range(min(grid.rows.size, 10))]
    for i, header in enumerate(top):
        below = slice(0 if grid.header else i + 1, i + limits.MAX_STAGES)
        labels = [text for column in grid.columns[:2] for text in column[below].to_pylist()]
        own = set(map(names.plain, header))
        if entries.has_entries(header):
            return lambda table, options: entries.one_to_a_row(table)
        if {"from", "to"} <= own:
            return lambda table, options: entries.entry_to_a_row(table)
        if own & {"id", *map(names.plain, names.ID)} and own & {"time", *names.TIME}:
            cure = "Give it to the census study: varipop census"
            raise InputError(grid.name, "it holds the records of individuals, and no matrix", cure)
        if rates.has_rates(header, labels):
            return lambda table, options: [rates.matrix(table, options)]
    return None
