"""Read all the matrices in one file, in whichever form it holds them."""

import os
from dataclasses import replace
from pathlib import Path

from varipop._core.errors import AmbiguousError, InputError
from varipop._core.options.matrix import MatrixReading
from varipop.readers import dates, names, values
from varipop.readers.grid import Grid, Source, load
from varipop.readers.log import ReadLog
from varipop.readers.matrix import blocks, cells, entries, parts, pasted, rates, sense
from varipop.readers.matrix.cells import Matrix
from varipop.readers.opening import as_table, chosen_rows, with_numbers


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
    top = [grid.header] if grid.header else [grid.row(i) for i in range(min(grid.rows.size, 10))]
    if any(map(entries.has_entries, top)):
        return entries.one_to_a_row(chosen_rows(as_table(grid, log, options)))
    if any(map(entries.has_arrows, top)):
        return entries.entry_to_a_row(chosen_rows(as_table(grid, log, options)))
    for row in top:
        own = set(map(names.plain, row))
        if own & {"id", *map(names.plain, names.ID)} and own & {"time", *names.TIME}:
            cure = "Give it to the census study: varipop census"
            raise InputError(grid.name, "it holds the records of individuals, and no matrix", cure)
    labels = [
        text
        for column in grid.columns[:2]
        for text in column[:600].to_pylist()[grid.header is None :]
    ]
    if square and any(
        rates.has_rates(row, [text for text in labels if text not in row[:2] or row is top[0]])
        for row in top
    ):
        return [rates.matrix(chosen_rows(as_table(grid, log, options)), options)]
    if options.where and square:
        raise InputError(grid.name, "it is a matrix, and has no rows to choose", "Omit `where`")

    lines, found = blocks.lines_of(grid), []
    stacked = blocks.stacked(grid, lines)
    for i, block in enumerate(stacked, 1):
        title = " ".join(filter(None, [grid.title * bool(dates.year_in(grid.title)), block.title]))
        name = f"{grid.name}, {block.title or f'matrix {i}'}" if stacked[1:] else grid.name
        matrix = cells.parse(grid, name, block.lines, None, log, options, square=square)
        found.append(replace(matrix, title=title))
    if not stacked:
        matrix = cells.parse(grid, grid.name, lines, grid.header, log, options, square=square)
        found.append(replace(matrix, title=grid.title))
    for matrix in found:
        sense.ask_if_unrelated(matrix, options)
    return [sense.oriented(cells.aligned(matrix, log), log, options) for matrix in found]
