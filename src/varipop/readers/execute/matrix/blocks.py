"""Cut a sheet into the matrices that are stacked on it, each with its title."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from varipop._core.errors import InputError
from varipop._core.labels import label_key
from varipop.readers import limits
from varipop.readers.cells import dates, names, values
from varipop.readers.files.grid import Grid

_YEAR_COLUMNS = ("time", "year", "yr", "date", "census", "period", "t")
Lines = dict[int, list[str]]  # the cells of each row, by its number in the file


@dataclass
class Block:
    lines: Lines = field(default_factory=dict)
    title: str = ""
    wrapped: list[int] = field(default_factory=list)  # further rows, whose cells joined these

    @property
    def width(self) -> int:
        return max(j for row in self.lines.values() for j, cell in enumerate(row) if cell) + 1

    @property
    def is_far_from_square(self) -> bool:
        """Whether it is some other table, such as a projection of the numbers over the years."""
        return len(self.body) > self.width + 1 and not dates.year_in(self.title)

    @property
    def labelled(self) -> bool:
        return all(values.is_word(row[0]) for row in self.body)

    @property
    def body(self) -> list[list[str]]:
        return [row for row in self.lines.values() if has_numbers(row)]


def lines_of(grid: Grid) -> Lines:
    """Return the rows that hold anything, without the columns that hold nothing."""
    filled = grid.filled.copy()
    if grid.widths is None:  # in memory, an empty row or column is missing values, not a margin
        filled[:] = True
    used, kept = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    most_rows = min(limits.MAX_MATRICES * (kept.size + 3), limits.MAX_ENTRIES / kept.size)
    if kept.size - 2 > limits.MAX_STAGES or used.size > most_rows:
        limit = f"it is past the limit of {limits.MAX_STAGES} stages"
        raise InputError(grid.name, limit, "Check that it is a matrix, or merge stages")
    columns = [grid.columns[j].take(used).to_pylist() for j in kept]
    lines = dict(zip(grid.rows[used].tolist(), map(list, zip(*columns, strict=True)), strict=True))
    for row, cells in lines.items():
        if re.fullmatch(r"1\.0+e[-+]\d+ ?\*", " ".join(cells).strip()):
            cause = "MATLAB has taken out a common factor, and rounded the small entries away"
            raise InputError(f"{grid.name}, row {row}", cause, "Print it with format long g")
    return lines


def has_numbers(row: list[str]) -> bool:
    """Say whether a row, its label aside, is of numbers rather than of words."""
    rest = row[1:] or row
    figures = words = 0
    for cell, times in Counter(rest).items():  # a large matrix is mostly zeros
        text = values.without_percent(cell)
        if values.is_number(text):
            figures += times
        elif values.is_word(text):
            words += times
        if 2 * figures >= len(rest):
            return True
    return figures >= max(words, 1) or (not words and not values.is_word(row[0]))


def stacked(grid: Grid, lines: Lines) -> list[Block]:
    """Return the blocks, or none if the sheet is just one matrix with what surrounds it."""
    if grid.header is not None:
        lines = {0: grid.header} | lines
    header = next(iter(lines.values()))
    if names.plain(header[0]) in _YEAR_COLUMNS and len(header) > 2:
        blocks = _by_first_column(lines)
    else:
        blocks = [part for block in _runs(lines) for part in _by_labels(block)]
    if sum(len(block.body) > 1 for block in blocks) < 2:
        return []
    blocks = _unwrapped(blocks)
    blocks = [block for block in blocks if not block.is_far_from_square] or blocks
    # Details such as "Year, 2004" have two cells to a row.
    return [block for block in blocks if block.width > 2 or not block.labelled] or blocks


def _runs(lines: Lines) -> list[Block]:
    """Start a block at each title, heading or empty row that follows rows of numbers."""
    blocks, previous, numbers = [Block()], 0, 0
    for number, row in lines.items():
        apart = number > previous + 1
        names_it = values.is_word(row[0]) or bool(dates.year_in(row[0])) or not numbers
        lone = len(row) > 1 and sum(map(bool, row)) == 1 and (names_it or apart)
        heading = not lone and (not has_numbers(row) or (not row[0] and numbers > 1))
        if numbers and (lone or heading or apart):
            blocks.append(Block())
            numbers = 0
        if lone:
            blocks[-1].title = max(row)
        else:
            blocks[-1].lines[number] = row
            numbers += not heading
            if heading and dates.year_in(row[0]):
                blocks[-1].title = row[0]
        previous = number
    return [_trimmed(block) for block in blocks if block.body]


def _trimmed(block: Block) -> Block:
    width = block.width
    return Block({number: row[:width] for number, row in block.lines.items()}, block.title)


def _by_labels(block: Block) -> list[Block]:
    """Cut a block whose row labels start again, and give each part the heading."""
    rows = [number for number, row in block.lines.items() if has_numbers(row)]
    labels = [label_key(block.lines[number][0]) for number in rows]
    size = len(set(labels))
    again = labels == labels[:size] * (len(rows) // size)
    if size < 2 or not (again and block.labelled):
        return [block]
    heading = {number: row for number, row in block.lines.items() if number < rows[0]}
    parts = (rows[first : first + size] for first in range(0, len(rows), size))
    return [Block(heading | {n: block.lines[n] for n in part}, block.title) for part in parts]


def _by_first_column(lines: Lines) -> list[Block]:
    """Cut a table whose first column gives each row's year."""
    (top, header), *rows = lines.items()
    years = [row[0] for _, row in rows]
    for i in range(1, len(years)):
        years[i] = years[i] or years[i - 1]
    return [
        Block({top: header[1:]} | {number: row[1:] for _, (number, row) in pairs}, year)
        for year, pairs in groupby(zip(years, rows, strict=True), lambda pair: pair[0])
    ]


def _unwrapped(blocks: list[Block]) -> list[Block]:
    """Join the pieces in which R prints a matrix that is wider than its window."""
    whole: list[Block] = []
    for block in blocks:
        rows = list(block.lines.values())
        before = list(whole[-1].lines.values()) if whole else []
        labelled = not block.title and [row[0] for row in rows] == [row[0] for row in before]
        if len(before) == len(rows) > len(before[0]) and labelled:
            for row, more in zip(before, rows, strict=True):
                row.extend(more[1:])
            whole[-1].wrapped += block.lines
        else:
            whole.append(block)
    return whole
