"""Read a matrix, with labels on its rows, its columns, both or neither."""

from dataclasses import dataclass, field, replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError
from varipop._core.labels import label_key, spelling
from varipop._core.words import count, quoted
from varipop.models.ties import Ties
from varipop.readers import limits
from varipop.readers.cells import values
from varipop.readers.execute.matrix.blocks import Lines, has_numbers
from varipop.readers.files.grid import Grid
from varipop.readers.files.header import TOTALS
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code, Why

_MARGINS = {*TOTALS, "sums", "all", "colsums", "rowsums"}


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
    ties: Ties = field(default_factory=Ties)  # if it was built from a table of rates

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


@dataclass(frozen=True)
class Parser:
    """It reads a grid's matrices. One that is not `square` holds only some stages' births."""

    grid: Grid
    decimal: str | None
    log: ReadLog
    square: bool = True

    def parse(self, name: str, lines: Lines, header: list[str] | None = None) -> Matrix:
        """Read the matrix in these lines. Without a `header`, the lines may hold one."""
        has_words = any(values.is_word(cell) for row in lines.values() for cell in set(row))
        if header is None and (self.grid.widths is not None or has_words):
            header, lines = self._header_and_body(lines)
        matrix = self._only_stages(self._labelled(name, header, lines))
        if min(matrix.values.shape) > limits.MAX_STAGES:
            limit = f"it is past the limit of {limits.MAX_STAGES} stages"
            raise InputError(name, limit, "Check that it is a matrix, or merge stages")
        self._refuse_if_lopsided(matrix, 1)
        matrix = replace(matrix, values=self._numbers(matrix))
        matrix = self._without_sums(matrix) if self.square else matrix
        self._refuse_if_lopsided(matrix, 0)
        return matrix

    def _header_and_body(self, lines: Lines) -> tuple[list[str] | None, Lines]:
        """Return the labels of the columns, if there are any, and the rows of numbers."""
        rows = _above_the_notes(lines)
        self.log.leave_out(self.grid.name, list(lines), Why.BELOW_MATRIX, rows)
        body = [lines[number] for number in rows]
        start = _first_of_numbers(body)
        if start is None:
            raise InputError(self.grid.name, "it holds no rows of numbers", "Give a matrix")
        labels_are_numbers = len(body) - start > 1 and _are_labels(body[start], body[start + 1 :])
        if labels_are_numbers and (self.square or not body[start][0]):
            start += 1
        header = body[start - 1] if start and _is_heading(body[start - 1]) else None
        self.log.leave_out(self.grid.name, rows[: start - (header is not None)], Why.ABOVE_MATRIX)
        return header, {number: lines[number] for number in rows[start:]}

    def _labelled(self, name: str, header: list[str] | None, lines: Lines) -> Matrix:
        """Take off the labels. The matrix's values are still text."""
        cells = np.array(list(lines.values()), object)
        order = _labels_first(cells)
        cells = cells[:, order]
        header = header and [header[j] for j in order]
        has_labels = sum(map(_is_label, cells[:, 0])) > len(cells) / 2
        if header:  # row numbers have no heading, or make it one column too wide
            one_too_wide = self.square and cells.shape[1] == len(cells) + 1
            has_labels |= not header[0] or not header[-1] or one_too_wide
        labelled = has_labels and cells.shape[1] > 1
        corner = ""
        if header and labelled:
            cornered = header[-1] or not header[0]  # R leaves no corner
            corner, header = (header[0], header[1:]) if cornered else ("", header[:-1])
        return Matrix(
            name,
            values=cells[:, 1:] if labelled else cells,
            row_labels=list(map(spelling, cells[:, 0])) if labelled else None,
            column_labels=list(map(spelling, header)) if header else None,
            rows=list(lines),
            corner=corner,
        )

    def _only_stages(self, matrix: Matrix) -> Matrix:
        """Drop a last row and column for the dead, and any totals or starting numbers."""
        down = list(map(label_key, matrix.row_labels or []))
        across = list(map(label_key, matrix.column_labels or []))
        height, width = matrix.values.shape
        if across and width > 1 and across[-1].rstrip(":") in _MARGINS | values.DEAD:
            width -= 1
        dead_column = bool(across) and across[-1] in values.DEAD and height == len(across)
        if height > 1 and (down[-1] in values.DEAD if down else dead_column):
            self.log.leave_out(self.grid.name, matrix.rows[-1:], Why.THE_DEAD)
            height -= 1
        stages = set(down[:height])
        beside = matrix.values[:height, height:width].T
        if self.square and down and stages == set(across[:height]):
            width = width if any(map(_could_be_stage, beside)) else height
        if width < len(across):
            self.log.unused_columns += (matrix.column_labels or [])[width:]
        return _cut(matrix, height, width)

    def _numbers(self, matrix: Matrix) -> FloatArray:
        texts = list(map(str, matrix.values.ravel()))
        try:
            parsed = values.numbers(list(map(values.without_percent, texts)), self.decimal)
            if parsed.unit:
                i = next(i for i, text in enumerate(texts) if values.is_word(text))
                raise values.CellError(i, f"{quoted(texts[i])} is not a number", "Give plain rates")
            if np.isnan(parsed.values).any():
                i = int(np.isnan(parsed.values).argmax())
                raise values.CellError(i, "the entry is missing", "Fill it in; write 0 for none")
        except values.CellError as error:
            cure = "Correct it" if error.cure == values.CORRECT_IT else error.cure
            where = matrix.where(*divmod(error.index, matrix.values.shape[1]))
            raise InputError(where, error.cause, cure) from None
        entries = parsed.values / [100 if text.endswith("%") else 1 for text in texts]
        return np.asarray(entries.reshape(matrix.values.shape))

    def _without_sums(self, matrix: Matrix) -> Matrix:
        """Drop a last row, or column, that only adds up the others, whatever it is called."""
        height, width = matrix.values.shape
        below, beside = _ends_in_sums(matrix.values), _ends_in_sums(matrix.values.T)
        if height == width:
            below = beside = below and beside
        else:
            below, beside = below and height > width, beside and width > height
        if below:
            self.log.leave_out(self.grid.name, matrix.rows[-1:], Why.BELOW_MATRIX)
        if beside:
            self.log.notice(Code.SUMS_UNUSED, matrix=matrix.name)
        return _cut(matrix, height - below, width - beside)

    def _refuse_if_lopsided(self, matrix: Matrix, margins: int) -> None:
        height, width = matrix.values.shape
        if self.square and abs(height - width) > margins:
            cause = f"it has {count(height, 'row')} and {count(width, 'column')} of numbers"
            cure = "Give a square matrix, with one row and one column for each stage"
            raise InputError(matrix.name, cause, cure)


def _is_label(text: str) -> bool:
    return values.is_word(values.without_percent(text))


def _could_be_stage(column: np.ndarray) -> bool:
    """Say whether a spare column holds births above chances, so that its row may be lost."""
    entries = np.array(list(map(values.number, column)))
    return bool(not np.isnan(entries).any() and entries[1:].sum() <= 1)


def _is_heading(row: list[str]) -> bool:
    if len(row) == 1:
        return " " not in row[0]  # or else it is a title
    return sum(map(bool, row)) >= len(row) - 1 and bool(row[-1] or len(row) > 2)


def _ends_in_sums(table: FloatArray) -> bool:
    adds_up = np.allclose(table[-1], table[:-1].sum(axis=0), 0.005, 0.011)
    return bool(len(table) > 2 and adds_up and table[-1].any())


def _cut(matrix: Matrix, height: int, width: int) -> Matrix:
    return replace(
        matrix,
        values=matrix.values[:height, :width],
        row_labels=matrix.row_labels and matrix.row_labels[:height],
        column_labels=matrix.column_labels and matrix.column_labels[:width],
        rows=matrix.rows[:height],
    )


def _above_the_notes(lines: Lines) -> list[int]:
    """Return the numbers of the rows, without the totals and notes at the end."""
    rows = list(lines)
    # A result such as "lambda, 1.06" may stand a line or more below the matrix.
    apart = [i for i in range(2, len(rows)) if rows[i] > rows[i - 1] + 1]
    if apart and all(values.is_word(lines[n][0]) and not lines[n][-1] for n in rows[apart[-1] :]):
        del rows[apart[-1] :]
    while rows and _is_aside(lines[rows[-1]], lines):
        rows.pop()
    return rows


def _is_aside(row: list[str], lines: Lines) -> bool:
    """Say whether a row is a total or a note. A stage's own row is not, even if it is blank."""
    key = label_key(row[0])
    if key.rstrip(":") in _MARGINS:
        return True
    headings = (
        label_key(cell) for other in lines.values() if other is not row for cell in other[1:]
    )
    return not has_numbers(row) and not (key and key in headings)


def _first_of_numbers(body: list[list[str]]) -> int | None:
    """Return the position of the first row of the matrix, past details such as "Year, 2004"."""
    start = next((i for i, row in enumerate(body) if has_numbers(row)), None)
    for i in range(len(body) if start is None else start, len(body) - 1):
        if not has_numbers(body[i]) and sum(map(values.is_word, body[i][1:])) > 1:
            return i + 1 if all(sum(map(bool, row)) <= 2 for row in body[:i]) else start
    return start


def _labels_first(cells: np.ndarray) -> list[int]:
    """Order the columns: the first that holds only words, and then those of numbers."""
    height, width = cells.shape
    worded = [j for j in range(width) if all(map(_is_label, cells[:, j]))]
    if height < 2 or not 0 < len(worded) < width:
        return list(range(width))
    # R and pandas write the numbers of the rows before everything else.
    counts = [[str(i + start) for i in range(height)] for start in (0, 1)]
    numbered = worded[0] > 0 and list(cells[:, 0]) in counts and width - len(worded) > height
    return [worded[0], *(j for j in range(numbered, width) if j not in worded)]


def _are_labels(top: list[str], below: list[list[str]]) -> bool:
    """Say whether a row of numbers is really ages or stage numbers."""
    down = [label_key(row[0]) for row in below]
    across = [label_key(text) for text in top[1:]]
    if not values.is_number(top[0]) and sorted(across) == sorted(down):
        return True
    if not top[-1] and list(map(label_key, top[:-1])) == down:
        return True
    counts = [[str(i + first) for i in range(len(top))] for first in (0, 1)]
    return len(below) == len(top) and top in counts
