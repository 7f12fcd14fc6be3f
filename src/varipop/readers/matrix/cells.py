"""Read a matrix, with labels on its rows, its columns, both or neither."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError, input_error
from varipop._core.labels import label_key, spelling
from varipop._core.options.reading import Reading
from varipop._core.words import count, quoted
from varipop.readers import layout, limits, values
from varipop.readers.grid import Grid
from varipop.readers.log import ReadLog
from varipop.readers.matrix.blocks import Lines, has_numbers

_MARGINS = {*layout.TOTALS, "sums", "all", "colsums", "rowsums"}


@dataclass(frozen=True)
class Matrix:
    """Finite numbers. If it is square and labelled both ways, its rows follow its columns."""

    name: str
    values: FloatArray
    row_labels: list[str] | None
    column_labels: list[str] | None
    rows: list[int]  # the file's own numbers
    title: str = ""  # of its sheet, block or file
    corner: str = ""  # the cell above the row labels
    births: FloatArray | None = None  # the part of `values` that is, if the file says

    @property
    def labels(self) -> list[str] | None:
        return self.column_labels or self.row_labels

    @property
    def stages(self) -> list[str]:
        return self.labels or [str(i + 1) for i in range(len(self.values))]

    def where(self, row: int, column: int) -> str:
        """Name a cell for a message; `row` and `column` count from 0."""
        place = f"{self.name}, row {row + 1}, column {column + 1}"
        extra = [f"row {self.rows[row]} of the file"] if self.rows[row] != row + 1 else []
        if self.column_labels and self.row_labels:
            ends = quoted(self.column_labels[column]), quoted(self.row_labels[row])
            extra.insert(0, "from {} to {}".format(*ends))
        return f"{place} ({'; '.join(extra)})" if extra else place


def parse(
    grid: Grid,
    name: str,
    lines: Lines,
    header: list[str] | None,
    log: ReadLog,
    reading: Reading,
    *,
    square: bool,
) -> Matrix:
    """Read the matrix in these lines of a grid. Without a `header`, the lines may hold one."""
    body, worded = lines, (values.is_word(cell) for row in lines.values() for cell in row)
    if header is None and (grid.widths is not None or any(worded)):
        header, body = _split(lines, grid.name, log, square)

    header, cells = _labels_first(header, list(body.values()), name, log)
    if header and cells[0][2:] and label_key(header[-1]).rstrip(":") in _MARGINS:
        log.note(f"In {name}, the column {quoted(header[-1])} is a margin, and was not used.")
        header, cells = header[:-1], [row[:-1] for row in cells]
    first = [row[0] for row in cells]
    wide = len(cells[0]) == len(cells) + 1
    labelled = len(cells[0]) > 1 and (
        sum(map(_is_label, first)) > len(first) / 2
        or (header is not None and (not header[0] or not header[-1] or (square and wide)))
    )
    row_labels, corner = [spelling(text) for text in first] if labelled else None, ""
    if header and labelled:
        cornered = header[-1] or not header[0]  # R leaves none
        corner, header = (header[0], header[1:]) if cornered else ("", header[:-1])
    column_labels = [spelling(text) for text in header] if header else None
    cells = [row[labelled:] for row in cells]
    shape = len(cells), len(cells[0])
    if min(shape) > limits.MAX_STAGES:
        limit = f"it is past the limit of {limits.MAX_STAGES} stages"
        raise InputError(name, limit, "Check that it is a matrix, or merge stages")
    lopsided = InputError(
        name,
        f"it has {count(shape[0], 'row')} and {count(shape[1], 'column')} of numbers",
        "Give a square matrix, with one row and one column for each stage",
    )
    if square and abs(shape[0] - shape[1]) > 1:
        raise lopsided
    matrix = Matrix(name, np.empty(shape), row_labels, column_labels, list(body), corner=corner)
    matrix.values[:] = _numbers(matrix, [text for row in cells for text in row], grid, reading)
    matrix = _without_the_dead(matrix, grid.name, log)
    matrix = _without_sums(matrix, grid.name, log) if square else matrix
    if square and len(matrix.values) != matrix.values.shape[1]:
        raise lopsided
    return matrix


def _is_label(text: str) -> bool:
    return values.is_word(values.without_percent(text))


def _without_the_dead(matrix: Matrix, source: str, log: ReadLog) -> Matrix:
    """Drop a last row and column for the dead, who would make a stage that never shrinks."""
    down, across = matrix.row_labels or [""], matrix.column_labels or [""]
    below, beside = (label_key(labels[-1]) in values.DEAD for labels in (down, across))
    below |= beside and matrix.row_labels is None and len(matrix.values) == len(across)
    if not (below and matrix.rows[1:]):
        return matrix
    log.leave_out(source, matrix.rows[-1:], "the dead, who are not a stage")
    return _cut(matrix, below, beside)


def _without_sums(matrix: Matrix, source: str, log: ReadLog) -> Matrix:
    """Drop a last row, or column, that only adds up the others, whatever it is called."""

    def sums(table: FloatArray) -> bool:
        return (
            len(table) > 2
            and np.allclose(table[-1], table[:-1].sum(axis=0), 0.005, 0.011)
            and table[-1].any()
        )

    entries = matrix.values
    height, width = entries.shape
    both = height == width and sums(entries) and sums(entries.T)
    below, beside = (
        both or (height > width and sums(entries)),
        both or (width > height and sums(entries.T)),
    )
    if below:
        log.leave_out(source, matrix.rows[-1:], "a total or a note below the matrix")
    if beside:
        log.note(f"In {matrix.name}, the last column adds up the others, and was not used.")
    return _cut(matrix, below, beside)


def _cut(matrix: Matrix, below: bool, beside: bool) -> Matrix:
    height, width = matrix.values.shape[0] - below, matrix.values.shape[1] - beside
    return replace(
        matrix,
        values=matrix.values[:height, :width],
        row_labels=matrix.row_labels and matrix.row_labels[:height],
        column_labels=matrix.column_labels and matrix.column_labels[:width],
        rows=matrix.rows[:height],
    )


def _split(lines: Lines, name: str, log: ReadLog, square: bool) -> tuple[list[str] | None, Lines]:
    """Return the labels of the columns, if there are any, and the rows of numbers."""

    def is_aside(row: list[str]) -> bool:
        return label_key(row[0]).rstrip(":") in _MARGINS or not has_numbers(row)

    rows = list(lines)
    # A result such as "lambda, 1.06" may stand a line or more below the matrix.
    apart = [i for i in range(2, len(rows)) if rows[i] > rows[i - 1] + 1]
    if apart and all(values.is_word(lines[n][0]) and not lines[n][-1] for n in rows[apart[-1] :]):
        log.leave_out(name, rows[apart[-1] :], "a total or a note below the matrix")
        del rows[apart[-1] :]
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
    worded = [j for j in range(width) if all(_is_label(row[j]) for row in cells)]
    if len(cells) < 2 or worded in ([], [0]) or len(worded) == width:
        return header, cells
    if worded[1:]:
        log.note(f"In {name}, {count(len(worded) - 1, 'column')} of words went unused.")
    # R and pandas write the numbers of the rows before everything else.
    counts = [[str(i + start) for i in range(len(cells))] for start in (0, 1)]
    numbered = (
        worded[0] > 0 and [row[0] for row in cells] in counts and width - len(worded) > len(cells)
    )
    order = [worded[0], *(j for j in range(numbered, width) if j not in worded)]
    return header and [header[j] for j in order], [[row[j] for j in order] for row in cells]


def _labelled_blank(row: list[str], lines: Lines) -> bool:
    """Say whether a row with no numbers is a stage's own, to be refused and not passed over."""
    key = label_key(row[0])
    return key not in _MARGINS and any(
        key in map(label_key, other[1:]) for other in lines.values() if key and other is not row
    )


def _numbers_as_labels(top: list[str], below: list[list[str]]) -> bool:
    """Say whether a row of numbers is really ages or stage numbers."""
    down = [label_key(row[0]) for row in below]
    across = [label_key(text) for text in top[1:]]
    if not values.is_number(top[0]) and sorted(across) == sorted(down):
        return True
    if not top[-1] and list(map(label_key, top[:-1])) == down:
        return True
    counts = [[str(i + first) for i in range(len(top))] for first in (0, 1)]
    return len(below) == len(top) and top in counts


def _numbers(matrix: Matrix, texts: list[str], grid: Grid, reading: Reading) -> FloatArray:
    width = matrix.values.shape[1]
    try:
        usual = None if grid.separator == ";" else "point"
        bare = [values.without_percent(text) for text in texts]
        entries, unit = values.numbers(bare, reading.decimal, None, usual)
        entries /= [100 if text.endswith("%") else 1 for text in texts]
        if unit:
            i = next(i for i, text in enumerate(texts) if values.is_word(text))
            raise values.CellError(i, f"{quoted(texts[i])} is not a number", "Give plain rates")
        if np.isnan(entries).any():
            i = int(np.isnan(entries).argmax())
            raise values.CellError(i, "the entry is missing", "Fill it in; write 0 for none")
    except values.CellError as error:
        cure = "Correct it" if error.cure == values.CORRECT_IT else error.cure
        raise input_error(matrix.where(*divmod(error.index, width)), error.cause, cure) from None
    return entries.reshape(-1, width)
