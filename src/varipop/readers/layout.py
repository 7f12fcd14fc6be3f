"""Find the header and the rows of data among titles, units, totals and notes."""

import re

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from varipop._core.errors import InputError
from varipop._core.labels import label_key
from varipop._core.words import count
from varipop.readers import values
from varipop.readers.grid import Grid
from varipop.readers.log import ReadLog

TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}
_SAMPLE = 200  # rows
_UNIT = re.compile(
    r"[(\[].*[)\]]|[kcmμn]?[gml][23]?|days?|d|weeks?|months?|years?|yrs?|%|units?|count|n|no|#"
)


def split(grid: Grid, log: ReadLog) -> tuple[list[str], NDArray[np.int64]]:
    """Return the name of each column and the positions of the rows of data."""
    filled = grid.filled()
    used = np.flatnonzero(filled.any(axis=1))
    if grid.header is not None:
        header, body, top = grid.header, used, -1
    elif grid.widths is None and not any(map(values.is_word, grid.row(0))):
        header, body, top = [""] * len(grid.columns), used, -1  # a bare array
    else:
        top = _header(grid, filled, used)
        header, body = grid.row(top), used[used > top]
        log.leave_out(grid.name, grid.rows[used[used < top]], "above the header")
        if _is_data(header):
            where, cure = f"{grid.name}, row {grid.rows[top]}", "Add a row that names the columns"
            raise InputError(where, "it holds numbers where the header should be", cure)
    empty = np.setdiff1d(np.arange(top + 1, body.max(initial=0)), body, assume_unique=True)
    log.leave_out(grid.name, grid.rows[empty], "empty")
    if top >= 0:
        body = _without_asides(grid, filled, header, body, log)
        if grid.separator and grid.widths is not None:
            header = _check_widths(grid, filled, header, int(grid.widths[top]), body)
    if body.size == 0:
        raise InputError(
            grid.name, "there is a header but no rows of data", "Check that it was all saved"
        )
    return [name or f"column {j + 1}" for j, name in enumerate(header)], body


def _header(grid: Grid, filled: NDArray[np.bool_], used: NDArray[np.int64]) -> int:
    """Return the first row that names most of the columns in use."""
    sample = used[:_SAMPLE]
    busy = np.flatnonzero(filled[sample].mean(axis=0) >= 0.3)
    busy = busy[1:] if busy.size > 2 else busy  # row names come with no name of their own
    named = filled[np.ix_(sample, busy)].sum(axis=1)
    enough = named >= min(named.max(), 2 * busy.size // 3 + 1)
    for position in sample[enough]:
        first = grid.row(position)[0]
        if not (first.startswith("# ") and position != sample[enough][-1]):
            break
    return int(position)


def _is_data(row: list[str]) -> bool:
    """Say whether a row is all numbers that cannot be times, as those would be in order."""
    keys = [values.natural(cell) for cell in row if cell]
    ordered = keys in (sorted(keys), sorted(keys, reverse=True))
    return all(values.is_number(cell) for cell in row if cell) and not ordered


def _without_asides(
    grid: Grid, filled: NDArray[np.bool_], header: list[str], body: NDArray[np.int64], log: ReadLog
) -> NDArray[np.int64]:
    def without(positions: NDArray[np.int64], why: str) -> NDArray[np.int64]:
        log.leave_out(grid.name, grid.rows[positions], why)
        return np.setdiff1d(body, positions, assume_unique=True) if positions.size else body

    again = np.ones(grid.rows.size, bool)
    for name, cells in zip(header, grid.columns, strict=True):
        again &= pc.equal(cells, name).to_numpy(zero_copy_only=False)
    body = without(body[again[body]], "the header again")

    lone = filled.sum(axis=1) == 1
    remark = pc.starts_with(grid.columns[0], "#").to_numpy(zero_copy_only=False)
    body = without(body[(lone & remark)[body]], "a comment")
    if body.size > 1:
        first = [label_key(cell) for cell in grid.row(body[0]) if cell]
        units = sum(bool(_UNIT.fullmatch(cell)) for cell in first)
        # A code such as D or M looks like a unit, but recurs further down its column.
        cells = zip(grid.row(body[0]), grid.columns, strict=True)
        recurs = (cell and pc.any(pc.equal(own[body[1] :], cell)).as_py() for cell, own in cells)
        if units >= len(first) / 2 and not any(map(values.is_number, first)) and not any(recurs):
            body = without(body[:1], "units")
    while body.size > 1:
        last = next(cell for cell in grid.row(body[-1]) if cell)
        if label_key(last).rstrip(":") in TOTALS:
            body = without(body[-1:], "a total")
        elif lone[body[-1]] and " " in last and sum(map(bool, header)) > 2:
            body = without(body[-1:], "a note below the data")
        else:
            break
    return body


def _check_widths(
    grid: Grid, filled: NDArray[np.bool_], header: list[str], width: int, body: NDArray[np.int64]
) -> list[str]:
    """Refuse a row that runs past the header, since its cells may all be out of place."""
    beyond = filled[body, width:].any(axis=1)
    if not beyond.any():
        return header
    if len(header) == width + 1 and beyond.all() and grid.separator != ",":
        return ["", *header[:-1]]  # R's write.table gives row names no heading
    position = body[beyond.argmax()]
    cells = int(np.flatnonzero(filled[position])[-1]) + 1
    raise InputError(
        f"{grid.name}, row {grid.rows[position]}",
        f"it has {count(cells, 'cell')} and the header has {width}",
        f"Name every column, and put quotation marks round any value that holds {grid.separator!r}",
    )
