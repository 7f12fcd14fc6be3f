"""From a file, a DataFrame or an array to grids of text, one for each sheet."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from varipop._core.errors import InputError
from varipop._core.files import expanded
from varipop._core.labels import label_key
from varipop._core.options.reading import Reading
from varipop._core.words import listed, printable, quoted
from varipop.readers import limits
from varipop.readers.files import encodings, grid, mark, r_data, text, workbook
from varipop.readers.files.grid import Grid
from varipop.readers.notices import Notice, Why

Source = Any  # a path, a DataFrame, an array or a list of rows


@dataclass(frozen=True)
class File:
    """What a source holds. A file of text has one grid, and says how it was split."""

    name: str
    grids: list[Grid]
    unread: dict[str, str] = field(default_factory=dict)  # the other sheets, each with the reason
    encoding: str | None = None
    separator: str | None = None
    is_mark: bool = False  # it is an input file of program MARK
    remarks: str = ""  # the comments in such a file
    notices: list[Notice] = field(default_factory=list)

    @property
    def titles(self) -> list[str]:
        return [sheet.title for sheet in self.grids if sheet.title]

    def only(self, wanted: list[str]) -> "File":
        """Keep these sheets, in this order."""
        titles = chosen_sheets(self.name, self.titles, wanted)
        grids = [self.grids[self.titles.index(title)] for title in titles]
        others = {title: Why.NOT_CHOSEN for title in self.titles if title not in titles}
        return replace(self, grids=grids, unread=self.unread | others)


def is_path(source: Source) -> bool:
    return isinstance(source, str | os.PathLike)


def load(
    source: Source, name: str, reading: Reading, rewrite: Callable[[str], str] | None = None
) -> File:
    """Read a source by its content. `rewrite` is applied to a file of text before it is split."""
    if not is_path(source):
        memory = grid.from_memory(source)
        return File(memory.name, [memory])
    content = contents(source)
    if content.startswith(workbook.MARKS):
        file = _from_workbook(name, content, reading.sheet)
    elif content.startswith(r_data.MARKS):
        file = File(name, r_data.grids(name, content))
    else:
        file = _from_text(name, content, reading, rewrite)
    grids = [sheet for sheet in file.grids if sheet.filled.any()]
    if not grids:
        raise InputError(name, "it is empty", "Check that the data were saved")
    return replace(file, grids=grids)


def contents(path: str | os.PathLike[str]) -> bytes:
    """Return a file's bytes. An error names the file as it was typed."""
    name = printable(os.fspath(path))
    if os.path.isdir(expanded(path)):  # noqa: PTH112  (Path's own raises for too long a name)
        raise InputError(name, "it is a folder", "Name a file in it")
    try:
        with expanded(path).open("rb") as file:
            too_long = os.fstat(file.fileno()).st_size > limits.MAX_BYTES
            content = b"" if too_long else file.read()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(name, cause.lower(), "Check the file's name and folder") from None
    if too_long:
        raise grid.too_much(name, f"{limits.MAX_BYTES:,} bytes")
    return content


def chosen_sheets(name: str, titles: list[str], wanted: list[str]) -> list[str]:
    """Return the titles that are wanted, as the file spells them."""
    by_key = {label_key(title): title for title in titles}
    for whole in (",".join(wanted), ", ".join(wanted)):  # a title may hold a comma
        if label_key(whole) in by_key:
            return [by_key[label_key(whole)]]
    for title in wanted:
        if label_key(title) not in by_key:
            cure = f"Set `sheet` to {listed(map(quoted, titles), last='or')}"
            raise InputError(name, f"there is no sheet {quoted(title)}", cure)
    return [by_key[label_key(title)] for title in wanted]


def _from_text(
    name: str, content: bytes, reading: Reading, rewrite: Callable[[str], str] | None
) -> File:
    decoded = encodings.decode(name, content, reading.encoding)
    file = File(name, [], encoding=decoded.encoding, notices=decoded.notices)
    mark.refuse_summaries(name, decoded.text)
    if mark.is_input(name, decoded.text):
        grids = [mark.records(name, decoded.text)]
        return replace(file, grids=grids, is_mark=True, remarks=mark.remarks(decoded.text))
    table = mark.without_comments(decoded.text) if decoded.text[:2] == "/*" else decoded.text
    table = rewrite(table) if rewrite else table
    separator = reading.separator or text.separator_of(table)
    return replace(file, grids=[text.split(name, table, separator)], separator=separator)


def _from_workbook(name: str, content: bytes, wanted: list[str] | None) -> File:
    def choose(titles: list[str], visible: list[str]) -> list[str]:
        return chosen_sheets(name, titles, wanted) if wanted else visible

    book = workbook.read(name, content, choose)
    grids = []
    for title, rows in book.sheets.items():
        source = f"{name}, sheet {quoted(title)}" if len(book.titles) > 1 else name
        cells = ([grid.text_of(cell) for cell in row] for row in rows)
        grids.append(replace(grid.from_rows(source, cells, len(rows)), title=title))
    why = Why.NOT_CHOSEN if wanted else Why.HIDDEN
    unread: dict[str, str] = {title: why for title in book.titles if title not in book.sheets}
    return File(name, grids, unread, notices=book.notices)
