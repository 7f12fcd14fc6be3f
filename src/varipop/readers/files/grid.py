"""A rectangle of trimmed text that remembers its row numbers.

Cells are kept in Arrow arrays, which cost their characters and four bytes each.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import IntArray, Mask
from varipop._core.errors import InputError
from varipop._core.progress import track
from varipop.readers import limits

Cells = Any  # an Arrow array of text

_BATCH = 20_000  # rows
_SPACES = " \t\r\n\xa0\u2009\u202f\u3000\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Grid:
    name: str
    columns: list[Cells]
    rows: IntArray  # as a spreadsheet would number them
    header: list[str] | None = None  # a DataFrame's; a file's is still among its rows
    title: str = ""  # of a sheet
    widths: IntArray | None = None  # the fields in each row of a file; None for data in memory

    @cached_property
    def filled(self) -> Mask:
        """Which cells hold anything, by row and column."""
        filled = np.zeros((self.rows.size, len(self.columns)), bool, order="F")
        for j, cells in enumerate(self.columns):
            filled[:, j] = pc.not_equal(cells, "").to_numpy(zero_copy_only=False)
        return filled

    def row(self, position: int) -> list[str]:
        return [cells[int(position)].as_py() for cells in self.columns]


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


def from_rows(name: str, rows: Iterator[Sequence[str]], expected: int) -> Grid:
    """Gather rows of text, of which about so many are `expected`."""
    if expected > limits.MAX_ROWS:
        raise too_much(name, f"{limits.MAX_ROWS:,} rows")
    parts: list[list[Cells]] = []
    widths: list[int] = []
    fields = 0  # that the file holds; short rows are padded with more
    batches = iter(lambda: list(islice(rows, _BATCH)), [])
    for batch in track(batches, "Reading", expected // _BATCH + 1):
        lengths = list(map(len, batch))
        if max(lengths) > limits.MAX_COLUMNS:
            raise too_much(name, f"{limits.MAX_COLUMNS:,} columns")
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


def from_memory(source: Any) -> Grid:
    """Write a DataFrame, an array or a list of rows as a file would hold it."""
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
        raise too_much(name, f"{limits.MAX_ROWS:,} rows or {limits.MAX_COLUMNS:,} columns")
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


def too_much(name: str, limit: str) -> InputError:
    return InputError(name, f"it is past the limit of {limit}", "Split it, or keep only the data")
