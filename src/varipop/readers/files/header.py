"""Find the header and the rows of data among titles, units, totals and notes."""

import re
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pyarrow.compute as pc

from varipop._core.arrays import IntArray
from varipop._core.errors import InputError
from varipop._core.labels import label_key
from varipop._core.words import count
from varipop.readers.cells import dates, values
from varipop.readers.files.grid import Grid
from varipop.readers.log import ReadLog
from varipop.readers.notices import Why

TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}
UNNAMED = "column "  # and its number, is the name of a column that has none
_SAMPLE = 200  # rows
_UNIT = re.compile(
    r"[(\[].*[)\]]|[kcmμn]?[gml][23]?|days?|d|weeks?|months?|years?|yrs?|%|units?|count|n|no|#"
    r"|(.+ )?per .+|.*/ ?(yr|year|female)|proportion|probability"
)


@dataclass(frozen=True)
class Parts:
    names: list[str]  # of the columns, all different
    body: IntArray  # the positions of the rows of data


def row_of(grid: Grid) -> int:
    """Return the number of the row that names the columns, or 0 if none does."""
    if grid.header is not None:
        return 0
    top = _first_full_row(grid)
    if grid.widths is None and not any(map(values.is_word, grid.row(top))):
        return 0  # a bare array
    return 0 if _is_data(grid, top) else int(grid.rows[top])


def split(grid: Grid, header_row: int, log: ReadLog) -> Parts:
    """Part a grid into its header and its data, and say which rows are neither."""
    used = np.flatnonzero(grid.filled.any(axis=1))
    names = grid.header or [""] * len(grid.columns)
    start = 0
    if grid.header is None and header_row:
        if header_row > grid.rows[-1]:
            raise InputError(grid.name, f"it has no row {header_row}", "Check `header_row`")
        start = int(np.searchsorted(grid.rows, header_row)) + 1
        names = grid.row(start - 1)
        log.leave_out(grid.name, grid.rows[used[used < start - 1]], Why.ABOVE_HEADER)
    elif grid.widths is not None:
        start = _first_full_row(grid)
        log.leave_out(grid.name, grid.rows[used[used < start]], Why.TITLE)
    body = used[used >= start]
    between = np.arange(start, body.max(initial=0))
    log.leave_out(grid.name, grid.rows[between[~grid.filled[between].any(axis=1)]], Why.EMPTY)
    if start or grid.widths is not None:
        body = _without_asides(grid, names, body, log)
    if body.size == 0:
        cause = "there is a header but no rows of data"
        raise InputError(grid.name, cause, "Check that it was all saved")
    if header_row and grid.widths is not None:
        names = _aligned(grid, names, int(grid.widths[start - 1]), body)
    return Parts(_distinct(names), body)


def _first_full_row(grid: Grid) -> int:
    """Return the position of the first row that fills most of the columns in use."""
    sample = np.flatnonzero(grid.filled.any(axis=1))[:_SAMPLE]
    busy = np.flatnonzero(grid.filled[sample].mean(axis=0) >= 0.3)
    if busy.size == 1:  # a title is then as full as the header, which is the last of the words
        cells = grid.columns[busy[0]].take(sample[:10]).to_pylist()
        words = len(list(takewhile(values.is_word, cells)))
        if 0 < words < len(cells) and not any(map(values.is_word, cells[words:])):
            return int(sample[words - 1])
    busy = busy[1:] if busy.size > 2 else busy  # row names come with no name of their own
    filled = grid.filled[np.ix_(sample, busy)].sum(axis=1)
    full = sample[filled >= min(filled.max(), 2 * busy.size // 3 + 1)]
    uncommented = (i for i in full if not grid.row(i)[0].startswith("# "))
    return int(next(uncommented, full[-1]))


def _is_data(grid: Grid, top: int) -> bool:
    """Say whether each cell of a row is like those below it, and so names nothing."""
    pairs = [
        (cell, [text for text in column[top + 1 : top + _SAMPLE].to_pylist() if text])
        for cell, column in zip(grid.row(top), grid.columns, strict=True)
        if cell
    ]
    if any(values.is_word(cell) and not _is_among(cell, below) for cell, below in pairs):
        return False
    numbers = [(cell, below) for cell, below in pairs if values.is_number(cell)]
    dated = [cell for cell, _ in pairs if dates.look_like_dates([cell])]
    return any(below for _, below in pairs) and len(dated) < 3 and not _are_times(numbers)


def _is_among(word: str, below: list[str]) -> bool:
    """Say whether a word recurs in its column, or is a code of the same pattern as the others."""
    if word in below:
        return not _is_header_again(word, below)
    patterns = [re.sub(r"\d+", "0", text) for text in below]
    return any(map(str.isdigit, word)) and re.sub(r"\d+", "0", word) in patterns


def _is_header_again(word: str, below: list[str]) -> bool:
    others = [text for text in below if text != word]
    return (
        bool(others)
        and all(values.is_number(text) for text in others)
        and len(others) > 2 * below.count(word)
    )


def _are_times(numbers: list[tuple[str, list[str]]]) -> bool:
    """Say whether a row's numbers are in order, and are years, a count, or unlike those below."""
    row = np.array([values.number(cell) for cell, _ in numbers])
    changes = np.diff(row)
    if not changes.size or not ((changes > 0).all() or (changes < 0).all()):
        return False
    if dates.are_years(row) or (changes.size > 1 and (changes == 1).all()):
        return True
    apart = 0
    for first, (_, texts) in zip(row, numbers, strict=True):
        below = [values.number(text) for text in texts if values.is_number(text)]
        margin = max(np.ptp(below) / 2, 1) if below else 0
        apart += not below or not min(below) - margin <= first <= max(below) + margin
    return apart > row.size / 2


def _without_asides(grid: Grid, names: list[str], body: IntArray, log: ReadLog) -> IntArray:
    def without(aside: IntArray, why: Why) -> IntArray:
        log.leave_out(grid.name, grid.rows[aside], why)
        return np.setdiff1d(body, aside, assume_unique=True) if aside.size else body

    again = np.ones(grid.rows.size, bool)
    for name, cells in zip(names, grid.columns, strict=True):
        again &= pc.equal(cells, name).to_numpy(zero_copy_only=False)
    body = without(body[again[body]], Why.HEADER_AGAIN)

    lone = grid.filled.sum(axis=1) == 1
    remark = pc.starts_with(grid.columns[0], "#").to_numpy(zero_copy_only=False)
    body = without(body[(lone & remark)[body]], Why.COMMENT)
    if body.size > 1 and _is_units(grid, body):
        body = without(body[:1], Why.UNITS)
    while body.size > 1:
        last = next(cell for cell in grid.row(body[-1]) if cell)
        if label_key(last).rstrip(":") in TOTALS:
            body = without(body[-1:], Why.TOTAL)
        elif (
            lone[body[-1]]
            and " " in last
            and len(names) > 1
            and not any(map(str.isdigit, last[:1]))
        ):
            body = without(body[-1:], Why.NOTE_BELOW)
        else:
            break
    return body


def _is_units(grid: Grid, body: IntArray) -> bool:
    """Say whether the first row holds units. A code such as D or M would recur further down."""
    row = grid.row(body[0])
    keys = [label_key(cell) for cell in row if cell not in values.EMPTY]
    units = sum(bool(_UNIT.fullmatch(key)) for key in keys)
    if units < len(keys) / 2 or any(map(values.is_number, keys)):
        return False
    pairs = zip(row, grid.columns, strict=True)
    return not any(
        cell not in values.EMPTY and pc.any(pc.equal(cells[body[1] :], cell)).as_py()
        for cell, cells in pairs
    )


def _aligned(grid: Grid, names: list[str], width: int, body: IntArray) -> list[str]:
    """Allow for R's row names. Refuse any other row that runs past the header."""
    beyond = grid.filled[body, width:].any(axis=1)
    if not beyond.any():
        return names
    assert grid.widths is not None
    if len(names) == width + 1 and (grid.widths[body] == width + 1).all():
        first = grid.columns[0].take(body)
        years = dates.are_years(np.array([values.number(text) for text in first[:9].to_pylist()]))
        if len(first.unique()) == body.size and not years:
            return ["", *names[:-1]]
    position = body[beyond.argmax()]
    cells = int(np.flatnonzero(grid.filled[position])[-1]) + 1
    raise InputError(
        f"{grid.name}, row {grid.rows[position]}",
        f"it has {count(cells, 'cell')} and the header has {width}",
        "Name every column, and put quotation marks round any value that holds the separator",
    )


def _distinct(names: list[str]) -> list[str]:
    distinct: dict[str, None] = {}
    for j, name in enumerate(names, 1):
        name = name or f"{UNNAMED}{j}"
        distinct[f"{name} ({j})" if name in distinct else name] = None
    return list(distinct)
