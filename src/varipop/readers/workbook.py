"""The sheets of a workbook as a person sees them: merged cells, errors and all."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from varipop._core.errors import InputError
from varipop._core.labels import label_key
from varipop._core.options import Names, as_names
from varipop._core.words import listed, quoted
from varipop.readers.log import ReadLog

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ERROR = re.compile(rb'<c (?=[^>]*t="e")[^>]*r="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?<v>([^<]*)</v>', re.S)


def sheets(
    name: str, content: bytes, wanted: Names | None, log: ReadLog
) -> tuple[dict[str, list[list[Any]]], bool]:
    """Return the rows of the sheets `wanted`, or of all in view, and whether there are others."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = calamine.SheetVisibleEnum.Visible
        titles = [sheet.name for sheet in book.sheets_metadata if sheet.visible == visible]
        why = "hidden"
        if wanted is not None:
            titles, why = _chosen(name, book.sheet_names, wanted), "not chosen"
        log.unused_sheets |= {title: why for title in book.sheet_names if title not in titles}
        found = {title: _rows(book.get_sheet_by_name(title), log) for title in titles}
    except calamine.CalamineError as error:
        raise InputError(
            name, f"this is not a workbook that can be read ({error})", "Save it as xlsx or CSV"
        ) from None
    for title, row, column, error_text in _errors(content):
        if row < len(rows := found.get(title, [])) and column < len(rows[row]):
            rows[row][column] = error_text
    return found, len(book.sheet_names) > 1


def _chosen(name: str, titles: list[str], wanted: Names) -> list[str]:
    known = {label_key(title): title for title in titles}
    names = [str(wanted)] if label_key(str(wanted)) in known else as_names(wanted)
    for title in names or [""]:
        if label_key(title) not in known:
            cure = f"Set `sheet` to {listed(map(quoted, titles), last='or')}"
            raise InputError(name, f"there is no sheet {quoted(title)}", cure)
    return [known[label_key(title)] for title in names]


def _rows(sheet: Any, log: ReadLog) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        below = rows[top + 1 : bottom + 1]
        if below and left < len(rows[top]):
            log.note("A cell that is merged down several rows counts for each of them.")
            for row in below:
                row[left] = rows[top][left]
    return rows


def _errors(content: bytes) -> Iterator[tuple[str, int, int, str]]:
    """Find the cells of an xlsx file that hold #DIV/0! and its like: calamine gives blanks."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as parts:
            links = ElementTree.fromstring(parts.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links}
            for sheet in ElementTree.fromstring(parts.read("xl/workbook.xml")).iterfind(
                ".//{*}sheet"
            ):
                link = next(value for key, value in sheet.items() if key.endswith("}id"))
                xml = parts.read("xl/" + targets[link].removeprefix("/xl/"))
                for letters, row, text in _ERROR.findall(xml) if b't="e"' in xml else ():
                    column = sum((c - 64) * 26**i for i, c in enumerate(reversed(letters)))
                    yield sheet.get("name", ""), int(row) - 1, column - 1, text.decode()
    except (KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        return  # an xls or ods file
