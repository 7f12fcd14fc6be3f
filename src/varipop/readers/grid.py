"""A file, DataFrame or array as a grid of trimmed text that remembers its row numbers.

Cells are kept in Arrow arrays, which cost their characters and four bytes each.
"""

import csv
import datetime
import io
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from varipop._core.errors import InputError
from varipop._core.files import expanded
from varipop._core.options import Names
from varipop._core.options.reading import Reading
from varipop._core.progress import track
from varipop._core.words import printable, quoted
from varipop.readers import encodings, limits, workbook
from varipop.readers.log import ReadLog

Source = Any  # a path, a DataFrame, an array or a list of rows
Cells = Any  # an Arrow array of text

_BATCH = 20_000  # rows
_SEPARATORS = ("\t", ";", ",", "|")
_SPACES = " \t\r\n\xa0\u2009\u202f\u3000\u200b\ufeff\x1a"


@dataclass
class Grid:
    name: str
    columns: list[Cells]
    rows: NDArray[np.int64]  # as a spreadsheet would number them
    header: list[str] | None = None  # a DataFrame's; a file's is still among its rows
    title: str = ""  # of a sheet
    separator: str = ""  # of a text file
    widths: NDArray[np.int64] | None = None  # fields in each row of a text file
    warnings: list[str] = field(default_factory=list)

    def filled(self) -> NDArray[np.bool_]:
        """Return which cells hold anything, by row and column."""
        filled = np.zeros((self.rows.size, len(self.columns)), bool, order="F")
        for j, cells in enumerate(self.columns):
            filled[:, j] = pc.not_equal(cells, "").to_numpy(zero_copy_only=False)
        return filled

    def row(self, position: int) -> list[str]:
        return [cells[int(position)].as_py() for cells in self.columns]


def load(
    source: Source, log: ReadLog, reading: Reading, rewrite: Callable[[str], str] | None = None
) -> list[Grid]:
    """Return one grid, or one for each sheet of a workbook that holds anything.

    `rewrite` is applied to a file of text before it is split into cells.
    """
    if not isinstance(source, str | os.PathLike):
        return [_from_memory(source)]
    name, content = log.name_of(source), contents(source)
    if content.startswith(workbook.MARKS):
        grids = _from_workbook(name, content, reading.sheet, log)
    else:
        decoded = encodings.decode(name, content, reading.encoding)
        if decoded.guessed_code_page:
            log.stated["encoding"] = decoded.guessed_code_page
        text = rewrite(decoded.text) if rewrite else decoded.text
        grids = [_from_text(name, text.encode(errors="replace"))]
        grids[0].warnings = decoded.warnings
    if not (grids := [grid for grid in grids if grid.filled().any()]):
        raise InputError(name, "it is empty", "Check that the data were saved")
    return grids


def contents(source: str | os.PathLike[str]) -> bytes:
    """Return a file's bytes. An error names the file as it was typed."""
    name = printable(os.fspath(source))
    path = expanded(source)
    if os.path.isdir(path):  # noqa: PTH112  (Path's own raises for a name that is too long)
        raise InputError(name, "it is a folder", "Name a file in it")
    try:
        with path.open("rb") as file:
            too_long = os.fstat(file.fileno()).st_size > limits.MAX_BYTES
            content = b"" if too_long else file.read()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(name, cause.lower(), "Check the file's name and folder") from None
    if too_long:
        raise _too_much(name, f"{limits.MAX_BYTES:,} bytes")
    return content


def text_of(cell: object) -> str:
    """Write a typed cell as a CSV file would hold it, losing no digit."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(cell)


def _from_text(name: str, content: bytes) -> Grid:
    head = content[:200_000].decode(errors="ignore")
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    declared = head[:8].replace('"', "").lower()
    told = declared.startswith("sep=") and declared[4:5] in _SEPARATORS
    separator = declared[4] if told else _separator(head)
    expected = max(content.count(b"\n"), content.count(b"\r"))
    grid = _from_rows(name, _records(name, lines, separator), expected)
    grid.separator = separator
    return grid


def _records(name: str, lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from (line.strip() for line in lines) if separator == " " else lines
        ended = True

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True)
    row = line = 0
    try:
        for row, record in enumerate(reader, 1):
            # A stray quotation mark swallows the rows after it, up to the next or to the end.
            if reader.line_num > line + 1 or ended:
                inner = (part for cell in record for part in cell.splitlines()[1:])
                if ended or any(p.count(separator) >= max(2, len(record) - 1) for p in inner):
                    row -= 1
                    raise csv.Error
            line = reader.line_num
            yield record
    except csv.Error:
        raise InputError(
            f"{name}, row {row + 1}",
            "a quotation mark opens here and is not closed, or a cell is far too long",
            "Remove the mark, or close it",
        ) from None


def _separator(head: str) -> str:
    """Choose what splits most lines alike. A tie goes to the mark that is never a decimal."""
    lines = [line for line in head.splitlines()[:200] if line.strip()]

    def evenness(separator: str) -> int:
        sample = (line.strip() if separator == " " else line for line in lines)
        try:
            rows = csv.reader(sample, delimiter=separator, skipinitialspace=True)
            widths = Counter(len(row) for row in rows)
        except csv.Error:
            return 0
        split = sum(n for width, n in widths.items() if width > 1)
        return split + max((n for width, n in widths.items() if width > 1), default=0)

    scores = {separator: evenness(separator) for separator in _SEPARATORS}
    best = next(s for s in _SEPARATORS if scores[s] >= 0.8 * max(scores.values()))
    if scores[best] < len(lines) and evenness(" ") > 1.5 * len(lines):
        return " "
    return best if scores[best] else ","


def _from_workbook(name: str, content: bytes, sheet: Names | None, log: ReadLog) -> list[Grid]:
    sheets, several = workbook.sheets(name, content, sheet, log)
    grids = []
    for title, rows in sheets.items():
        own = f"{name}, sheet {quoted(title)}" if several else name
        grids.append(_from_rows(own, ([text_of(cell) for cell in row] for row in rows), len(rows)))
        grids[-1].title = title
    return grids


def _from_rows(name: str, rows: Iterator[Sequence[str]], expected: int) -> Grid:
    if expected > limits.MAX_ROWS:
        raise _too_much(name, f"{limits.MAX_ROWS:,} rows")
    parts: list[list[Cells]] = []
    widths: list[int] = []
    fields = 0  # that the file holds; short rows are padded with more
    batches = iter(lambda: list(islice(rows, _BATCH)), [])
    for batch in track(batches, "Reading", expected // _BATCH + 1):
        lengths = list(map(len, batch))
        if max(lengths) > limits.MAX_COLUMNS:
            raise _too_much(name, f"{limits.MAX_COLUMNS:,} columns")
        fields += sum(lengths)
        if limits.is_too_empty((len(widths) + len(batch)) * max(len(parts), *lengths), fields):
            all_widths = widths + lengths
            longest = all_widths.index(max(all_widths))
            cause = f"it has {max(all_widths):,} cells, which leaves {limits.EMPTY_CELLS_PASSED}"
            cure = "Delete its stray cells, and any long run of empty lines"
            raise InputError(f"{name}, row {longest + 1}", cause, cure)
        parts += [[pa.repeat("", len(widths))] for _ in range(max(lengths) - len(parts))]
        for part, cells in zip_longest(parts, zip_longest(*batch, fillvalue="")):
            part.append(_trimmed(cells or [""] * len(batch)))
        widths += lengths
    columns = [pa.concat_arrays(part) for part in parts]
    return Grid(name, columns, np.arange(1, len(widths) + 1), widths=np.array(widths))


def _from_memory(source: Source) -> Grid:
    name = "the table" if isinstance(source, pd.DataFrame) else "the array"
    try:
        frame = source if isinstance(source, pd.DataFrame) else pd.DataFrame(source)
    except (ValueError, TypeError):
        raise InputError(
            name, "it has no rows and columns", "Give a file's name, a DataFrame or a 2-D array"
        ) from None
    if frame.empty:
        raise InputError(name, "it is empty", "Give at least one row")
    if len(frame) > limits.MAX_ROWS or frame.shape[1] > limits.MAX_COLUMNS:
        raise _too_much(name, f"{limits.MAX_ROWS:,} rows or {limits.MAX_COLUMNS:,} columns")
    named = not isinstance(frame.columns, pd.RangeIndex)
    header = [text_of(label).strip() for label in frame.columns]
    columns = [_column(frame.iloc[:, j]) for j in range(frame.shape[1])]
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        header[:0] = [text_of(label) for label in index.names]
        columns[:0] = [_column(index.get_level_values(j)) for j in range(index.nlevels)]
    return Grid(name, columns, np.arange(1, len(frame) + 1), header if named else None)


def _column(values: Any) -> Cells:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu" and values.dtype != "f2":
        return pa.array(values.to_numpy(), from_pandas=True).cast(pa.string()).fill_null("")
    return _trimmed([text_of(cell) for cell in values.tolist()])


def _trimmed(cells: Sequence[str]) -> Cells:
    return pc.utf8_trim(pa.array(cells, pa.string()), _SPACES)


def _too_much(name: str, limit: str) -> InputError:
    return InputError(name, f"it is past the limit of {limit}", "Split it, or keep only the data")
