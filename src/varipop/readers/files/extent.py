"""Measure a zipped workbook before it is loaded, since loading fills each sheet's rectangle."""

import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from xml.parsers import expat

from varipop._core.errors import InputError
from varipop._core.words import quoted
from varipop.readers import limits

# The opening tag of an xlsx cell that holds something.
_FILLED = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>(?!</)""")


@dataclass
class Extent:
    """The rectangle from a sheet's first cell to its last row and column that hold anything."""

    title: str
    rows: int = 0
    columns: int = 0
    filled: int = 0

    @property
    def cells(self) -> int:
        return self.rows * self.columns


def check_expanded_size(name: str, parts: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in parts.infolist()) > limits.MAX_BYTES:
        cause = f"once unzipped, it is past the limit of {limits.MAX_BYTES:,} bytes"
        raise InputError(name, cause, "Split it, or keep only the data")
    if damaged := parts.testzip():  # which is so of a part that is larger than it says
        raise zipfile.BadZipFile(f"{damaged} is damaged")


def check(name: str, sheets: Iterable[Extent]) -> None:
    """Refuse sheets that reach far beyond what they hold, and name the emptiest."""
    sheets = list(sheets)
    cells = sum(sheet.cells for sheet in sheets)
    if not limits.is_too_empty(cells, sum(sheet.filled for sheet in sheets)):
        return
    worst = max(sheets, key=lambda sheet: sheet.cells - sheet.filled)
    raise InputError(
        f"{name}, sheet {quoted(worst.title)}",
        f"it reaches row {worst.rows:,} and column {_letters(worst.columns)}, which leaves "
        f"{limits.EMPTY_CELLS_PASSED}",
        "Delete the stray cells out there, or copy the data to a new workbook",
    )


def of_xlsx_sheet(title: str, xml: bytes) -> Extent:
    extent, columns = Extent(title), set()
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        extent.rows = max(extent.rows, int(cell[2]))
        extent.filled += 1
    extent.columns = max(map(column_number, columns), default=0)
    return extent


def of_ods(xml: bytes) -> list[Extent]:
    """Measure every sheet. The format gives a run of like rows or cells as one, with a count."""
    sheets: list[Extent] = []
    row = column = 0  # the last of each that has been met

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        if tag == "table:table":
            sheets.append(Extent(attributes.get("table:name", "")))
            row = 0
        elif tag == "table:table-row":
            row += int(attributes.get("table:number-rows-repeated", 1))
            column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if sheets and attributes.keys() & {"office:value-type", "office:value"}:
                sheets[-1].rows = row
                sheets[-1].columns = max(sheets[-1].columns, column)
                sheets[-1].filled += 1

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return sheets


def column_number(letters: bytes) -> int:
    """Return 1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _letters(number: int) -> str:
    letters = ""
    while number:
        number, place = divmod(number - 1, 26)
        letters = chr(ord("A") + place) + letters
    return letters
