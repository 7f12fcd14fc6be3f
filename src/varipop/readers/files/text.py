"""Split a file of text into cells."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator

from varipop._core.errors import InputError
from varipop._core.options.reading import SEPARATORS
from varipop.readers.files.grid import Grid, from_rows

_LINES = 200  # by which the separator is judged


def split(name: str, text: str, separator: str) -> Grid:
    content = text.encode(errors="replace")  # a quarter of the memory that StringIO would take
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    expected = max(content.count(b"\n"), content.count(b"\r"))
    return from_rows(name, _records(name, lines, SEPARATORS[separator]), expected)


def separator_of(text: str) -> str:
    """Name the separator that a first line such as sep=; declares, or that splits most lines alike.

    Decimal commas and notes can split the body too, but they leave the header whole.
    """
    first_line = text[:8].replace('"', "").lower()
    for name, mark in SEPARATORS.items():
        if first_line.startswith(f"sep={mark}"):
            return name
    lines = [line for line in text[:200_000].splitlines()[:_LINES] if line.strip()]
    widths = {name: _widths(lines, mark) for name, mark in SEPARATORS.items()}
    scores = {name: _evenness(fields) for name, fields in widths.items()}
    by_spaces = scores.pop("space")
    best = max(scores.values())
    if best < len(lines) and by_spaces > 1.5 * len(lines):
        return "space"
    rivals = [name for name, score in scores.items() if score >= 0.8 * best > 0]
    return min(rivals, key=lambda name: _top_of_table(widths[name]), default="comma")


def _widths(lines: list[str], mark: str) -> list[int]:
    stripped = (line.strip() if mark == " " else line for line in lines)
    try:
        return list(map(len, csv.reader(stripped, delimiter=mark, skipinitialspace=True)))
    except csv.Error:
        return []


def _evenness(widths: list[int]) -> int:
    """Count the lines that are split, and count again those that are split in the usual way."""
    uses = Counter(width for width in widths if width > 1)
    return uses.total() + max(uses.values(), default=0)


def _top_of_table(widths: list[int]) -> int:
    """Return the first line of the unbroken run of split lines that reaches the middle."""
    return max(
        (i + 1 for i, width in enumerate(widths[: len(widths) // 2 + 1]) if width < 2), default=0
    )


def _records(name: str, lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Yield each row's cells, and refuse a quotation mark that is left open."""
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
