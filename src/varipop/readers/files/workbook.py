"""The sheets of a workbook as a person sees them: merged cells, errors and all."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from varipop._core.errors import InputError
from varipop.readers.files import extent
from varipop.readers.notices import Code, Notice

_ZIP = b"PK\x03\x04"
MARKS = (_ZIP, b"\xd0\xcf\x11\xe0")
# What is raised for a damaged archive, a missing or encrypted part, and faulty XML.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    RuntimeError,
    ElementTree.ParseError,
    expat.ExpatError,
)
_ERROR = re.compile(rb'<c (?=[^>]*t="e")[^>]*r="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?<v>([^<]*)</v>', re.S)


@dataclass(frozen=True)
class Workbook:
    titles: list[str]  # of all its sheets
    sheets: dict[str, list[list[Any]]]  # the rows of those that were read
    notices: list[Notice]


def read(
    name: str, content: bytes, choose: Callable[[list[str], list[str]], list[str]]
) -> Workbook:
    """Read the sheets that `choose` picks, given the titles of all and of those in view."""
    import python_calamine as calamine

    try:
        parts = _unzipped(name, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = calamine.SheetVisibleEnum.Visible
        in_view = [sheet.name for sheet in book.sheets_metadata if sheet.visible == visible]
        titles = choose(book.sheet_names, in_view)
        extents, error_cells = [], []
        for title, xml in _xlsx_sheets(parts, titles):
            extents.append(extent.of_xlsx_sheet(title, xml))
            error_cells += [(title, *cell) for cell in _errors(xml)]
        extent.check(name, extents)
        notices: list[Notice] = []
        rows = {title: _rows(book.get_sheet_by_name(title), notices) for title in titles}
    except (calamine.CalamineError, *_DAMAGE) as error:
        raise InputError(
            name, f"this is not a workbook that can be read ({error})", "Save it as xlsx or CSV"
        ) from None
    for title, row, column, error_text in error_cells:
        if row < len(rows[title]) and column < len(rows[title][row]):
            rows[title][row][column] = error_text
    return Workbook(book.sheet_names, rows, notices[:1])


def _unzipped(name: str, content: bytes) -> zipfile.ZipFile | None:
    """Return the parts of an xlsx or ods file, if it is safe to open. An xls file has none."""
    if not content.startswith(_ZIP):
        return None
    parts = zipfile.ZipFile(io.BytesIO(content))
    extent.check_expanded_size(name, parts)
    if "content.xml" in parts.namelist():  # opening an ods file loads all its sheets
        extent.check(name, extent.of_ods(parts.read("content.xml")))
    return parts


def _xlsx_sheets(parts: zipfile.ZipFile | None, titles: list[str]) -> Iterator[tuple[str, bytes]]:
    """Yield the title and the XML of each of these sheets, if the workbook is an xlsx file."""
    if parts is None or "xl/workbook.xml" not in parts.namelist():
        return
    links = ElementTree.fromstring(parts.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {path.lower(): path for path in parts.namelist()}  # Excel ignores their case
    for sheet in ElementTree.fromstring(parts.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if (title := sheet.get("name", "")) in titles:
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            path = "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
            yield title, parts.read(paths[path.lower()])


def _rows(sheet: Any, notices: list[Notice]) -> list[list[Any]]:
    """Return a sheet's rows, in which a cell that is merged downwards is repeated."""
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        below = rows[top + 1 : bottom + 1]
        if below and left < len(rows[top]):
            notices.append(Notice(Code.MERGED_CELLS))
            for row in below:
                row[left] = rows[top][left]
    return rows


def _errors(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """Yield the row, column and text of each #DIV/0! and its like, which calamine leaves blank."""
    if b't="e"' not in xml:  # as in most sheets, and much faster
        return
    for letters, row, text in _ERROR.findall(xml):
        yield int(row) - 1, extent.column_number(letters) - 1, text.decode()
