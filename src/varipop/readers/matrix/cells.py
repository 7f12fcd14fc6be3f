"""Read a matrix, with labels on its rows, its columns, both or neither."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError
from varipop._core.labels import label_key, spelling
from varipop._core.options.reading import Reading
from varipop._core.words import count, listed, quoted
from varipop.readers import layout, limits, values
from varipop.readers.grid import Grid, Source, load
from varipop.readers.log import ReadLog
from varipop.readers.table import with_numbers


@dataclass(frozen=True)
class Matrix:
    """Finite numbers. If it is square and labelled both ways, its rows follow its columns."""

    name: str
    values: FloatArray
    row_labels: list[str] | None
    column_labels: list[str] | None
    rows: list[int]  # the file's own numbers

    @property
    def labels(self) -> list[str] | None:
        return self.column_labels or self.row_labels

    def where(self, row: int, column: int) -> str:
        """Name a cell for a message; `row` and `column` count from 0."""
        place = f"{self.name}, row {row + 1}, column {column + 1}"
        extra = [f"row {self.rows[row]} of the file"] if self.rows[row] != row + 1 else []
        if self.column_labels and self.row_labels:
            ends = quoted(self.column_labels[column]), quoted(self.row_labels[row])
            extra.insert(0, "from {} to {}".format(*ends))
        return f"{place} ({'; '.join(extra)})" if extra else place


def read_matrices(
    source: Source, log: ReadLog, reading: Reading, *, square: bool = True
) -> list[Matrix]:
    """Return the matrix in a file, DataFrame or array, or one for each sheet of a workbook."""
    return [_matrix(grid, log, square, reading) for grid in with_numbers(load(source, reading))]


def _matrix(grid: Grid, log: ReadLog, square: bool, reading: Reading) -> Matrix:
    log.opened(grid.name, grid.warnings)
    filled = grid.filled()
    if grid.widths is None:  # in memory, an empty row or column is missing values, not a margin
        filled[:] = True
    used, kept = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if max(used.size - 50, kept.size - 1) > limits.MAX_STAGES:
        limit = f"it is past the limit of {limits.MAX_STAGES} stages"
        raise InputError(grid.name, limit, "Check that it is a matrix, or merge stages")
    columns = [grid.columns[j].take(used).to_pylist() for j in kept]
    lines = dict(zip(grid.rows[used].tolist(), map(list, zip(*columns, strict=True)), strict=True))
    header, body = grid.header, lines
    worded = (values.is_word(cell) for row in lines.values() for cell in row)
    if header is None and (grid.widths is not None or any(worded)):
        header, body = _split(lines, grid.name, log, square)

    header, cells = _labels_first(header, list(body.values()), grid.name, log)
    first = [row[0] for row in cells]
    wide = len(cells[0]) == len(cells) + 1
    labelled = len(cells[0]) > 1 and (
        sum(map(values.is_word, first)) > len(first) / 2
        or (header is not None and (not header[0] or (square and wide)))
    )
    row_labels = [spelling(text) for text in first] if labelled else None
    if header and labelled:
        header = header[1:] if header[-1] or not header[0] else header[:-1]  # R leaves no corner
    column_labels = [spelling(text) for text in header] if header else None
    cells = [row[labelled:] for row in cells]
    shape = len(cells), len(cells[0])
    if square and shape[0] != shape[1]:
        raise InputError(
            grid.name,
            f"it has {count(shape[0], 'row')} and {count(shape[1], 'column')} of numbers",
            "Give a square matrix, with one row and one column for each stage",
        )
    blank = Matrix(grid.name, np.empty(shape), row_labels, column_labels, list(body))
    blank.values[:] = _numbers(blank, [text for row in cells for text in row], grid, reading)
    return _aligned(blank, log)


def _split(
    lines: dict[int, list[str]], name: str, log: ReadLog, square: bool
) -> tuple[list[str] | None, dict[int, list[str]]]:
    """Return the labels of the columns, if there are any, and the rows of numbers."""

    def has_numbers(row: list[str]) -> bool:
        rest = row[1:] or row
        words, figures = sum(map(values.is_word, rest)), sum(map(values.is_number, rest))
        return figures >= max(words, 1) or (not words and not values.is_word(row[0]))

    def is_aside(row: list[str]) -> bool:
        return label_key(row[0]).rstrip(":") in layout.TOTALS or not has_numbers(row)

    rows = list(lines)
    while rows and is_aside(lines[rows[-1]]) and not _labelled_blank(lines[rows[-1]], lines):
        log.leave_out(name, [rows.pop()], "a total or a note below the matrix")
    start = next((i for i, n in enumerate(rows) if has_numbers(lines[n])), None)
    if start is None:
        raise InputError(name, "it holds no rows of numbers", "Give a matrix")
    width = len(lines[rows[0]])

    def is_heading(row: list[str]) -> bool:
        return sum(map(bool, row)) >= max(width - 1, 1) and bool(row[-1] or width > 2)

    for i in range(start, len(rows) - 1):  # details such as "Year, 2004" above the real header
        if not has_numbers(lines[rows[i]]) and sum(map(values.is_word, lines[rows[i]][1:])) > 1:
            start = i + 1 if all(sum(map(bool, lines[n])) <= 2 for n in rows[:i]) else start
            break
    top = lines[rows[start]]
    if len(rows) - start > 1 and _numbers_as_labels(top, [lines[n] for n in rows[start + 1 :]]):
        start += not top[0] or square
    header = lines[rows[start - 1]] if start and is_heading(lines[rows[start - 1]]) else None
    if width == 1 and header and " " in header[0]:
        header = None
    log.leave_out(name, rows[: start - (header is not None)], "above the matrix")
    return header, {n: lines[n] for n in rows[start:]}


def _labels_first(
    header: list[str] | None, cells: list[list[str]], name: str, log: ReadLog
) -> tuple[list[str] | None, list[list[str]]]:
    """Of the columns that hold only words, put the first in front and pass over the rest."""
    width = len(cells[0])
    worded = [j for j in range(width) if all(values.is_word(row[j]) for row in cells)]
    if len(cells) < 2 or worded in ([], [0]) or len(worded) == width:
        return header, cells
    if worded[1:]:
        log.note(f"In {name}, {count(len(worded) - 1, 'column')} of words went unused.")
    order = [worded[0], *(j for j in range(width) if j not in worded)]
    return header and [header[j] for j in order], [[row[j] for j in order] for row in cells]


def _labelled_blank(row: list[str], lines: dict[int, list[str]]) -> bool:
    """Say whether a row with no numbers is a stage's own, to be refused and not passed over."""
    key = label_key(row[0])
    return key not in layout.TOTALS and any(
        key in map(label_key, other[1:]) for other in lines.values() if key and other is not row
    )


def _numbers_as_labels(top: list[str], below: list[list[str]]) -> bool:
    """Say whether a row of numbers is really ages or stage numbers."""
    down = [label_key(row[0]) for row in below]
    across = [label_key(text) for text in top[1:]]
    if not values.is_number(top[0]) and sorted(across) == sorted(down):
        return True
    counts = [[str(i + first) for i in range(len(top))] for first in (0, 1)]
    return len(below) == len(top) and top in counts


def _numbers(matrix: Matrix, texts: list[str], grid: Grid, reading: Reading) -> FloatArray:
    width = matrix.values.shape[1]
    try:
        usual = None if grid.separator == ";" else "point"
        entries, unit = values.numbers(texts, reading.decimal, None, usual)
        if unit:
            i = next(i for i, text in enumerate(texts) if values.is_word(text))
            raise values.CellError(i, f"{quoted(texts[i])} is not a number", "Give plain rates")
        if np.isnan(entries).any():
            i = int(np.isnan(entries).argmax())
            raise values.CellError(i, "the entry is missing", "Fill it in; write 0 for none")
    except values.CellError as error:
        cure = error.cure.replace(", or write NA if the value is unknown", "")
        raise InputError(matrix.where(*divmod(error.index, width)), error.cause, cure) from None
    return entries.reshape(-1, width)


def _aligned(matrix: Matrix, log: ReadLog) -> Matrix:
    for labels in (matrix.row_labels, matrix.column_labels):
        keys = [label_key(label) for label in labels or ()]
        if len(set(keys)) < len(keys) or "" in keys:
            cause = (
                f"the labels {listed(map(quoted, labels or ()))} are not all different and filled"
            )
            raise InputError(matrix.name, cause, "Give each stage a name of its own")
    down, across = matrix.row_labels, matrix.column_labels
    if not down or not across or len(down) != len(across):
        return matrix
    place = {label_key(label): i for i, label in enumerate(down)}
    order = [place.get(label_key(label), -1) for label in across]
    if -1 in order:
        if any(j not in (-1, i) for i, j in enumerate(order)):
            stray = quoted(across[order.index(-1)])
            cause = f"the rows are in another order than the columns, and none is called {stray}"
            raise InputError(matrix.name, cause, "Label rows and columns alike")
        log.note(f"In {matrix.name}, rows and columns have different labels; their order was used.")
        names = across if set(order) != {-1} or not any(map(values.is_word, down)) else down
        return Matrix(matrix.name, matrix.values, names, names, matrix.rows)
    rows = [matrix.rows[i] for i in order]
    return Matrix(matrix.name, matrix.values[order], across, across, rows)
