"""Turn a matrix that was pasted from R, MATLAB or Python into a table with tabs between cells."""

import re
from collections.abc import Iterator

_NUMBERS = r"[-+\d\s.,;eE]*\d[-+\d\s.,;eE]*"
_NAME = r"(?:([\w.]+)\s*(?:=|<-)\s*)?"
_LITERAL = re.compile(rf"{_NAME}(?:[\w.]*(?:array|matrix)\()?\[+({_NUMBERS})\]+")
_R_CALL = re.compile(rf"{_NAME}matrix\(\s*(?:data\s*=\s*)?c\(({_NUMBERS})\)([^()]*)")
_R_MARKS = re.compile(r"\[,\s*\d+\]|^\s*\[\d+,\]|^(?:\$\S+|\[\[\d+\]\]|, , \S+)\s*$", re.M)
_PROMPT = re.compile(r"^(?:##|#>) ?|^>>? (?![^\n]*[\[(]).*", re.M)
_MOST = 5_000_000  # characters; nobody pastes more


def as_table(text: str) -> str:
    """Return any other text as it is."""
    if len(text) > _MOST:
        return text
    bare = _PROMPT.sub("", text.replace("\r\n", "\n"))
    if calls := _R_CALL.findall(bare):
        return "\n\n".join(_written(name, _r_rows(*call)) for name, *call in calls)
    if not _R_MARKS.search(bare) and re.match(rf"\s*(%.*\s*|>+ )*{_NAME}[\w.]*\(?\[", bare):
        code = re.sub(r"\]\s*,?\s*\[", ";", re.sub(r"[%#].*|\.\.\.[ \t]*\n", " ", bare))
        if literals := _LITERAL.findall(code):
            return "\n\n".join(_written(name, _rows(body)) for name, body in literals)
    aligned = not re.search(r"[,;\t|]", bare) and re.search(r"^ +\S", bare, re.M)
    return _from_console(bare) if aligned or _R_MARKS.search(bare) else text


def _rows(body: str) -> list[list[str]]:
    wrapped = re.sub(r",\s*\n", ",", body) if ";" in body else body  # as NumPy wraps a long row
    return [row for line in re.split(r"[;\n]", wrapped) if (row := re.findall(r"[^\s,]+", line))]


def _r_rows(body: str, arguments: str) -> list[list[str]]:
    entries = re.findall(r"[^\s,]+", body)
    size = round(len(entries) ** 0.5)
    if size**2 != len(entries):
        return [entries]
    if re.search(r"byrow\s*=\s*T|,\s*T(RUE)?\b", arguments):
        return [entries[i * size : (i + 1) * size] for i in range(size)]
    return [entries[i::size] for i in range(size)]


def _written(name: str, rows: list[list[str]]) -> str:
    return "\n".join(filter(None, [name, *map("\t".join, rows)]))


def _from_console(text: str) -> str:
    raw = text.split("\n")
    lines = [_cells(line) for line in raw]
    for cells, below, line in zip(lines, lines[1:], raw, strict=False):
        if line[:1] == " " and cells and len(cells) + 1 == len(below):  # R leaves the corner empty
            cells.insert(0, "")
    # MATLAB prints a wide matrix in pieces, each headed by the numbers of its columns.
    first: list[list[str]] = []
    rows: Iterator[list[str]] | None = None
    for cells, line in zip(lines, raw, strict=True):
        if piece := re.match(r"\s*Columns? (\d+)", line):
            first, rows = ([], None) if piece[1] == "1" else (first, iter(first))
            cells.clear()
        elif cells and rows and (row := next(rows, None)) is not None:
            row.extend(cells)
            cells.clear()
        elif cells:
            first.append(cells)
    return "\n".join(map("\t".join, lines))


def _cells(line: str) -> list[str]:
    if title := re.fullmatch(r"(?:\$|, , |\[\[)`?([^`\]]+)[`\]]*|(\S+) =", line.strip()):
        return [title[1] or title[2]]
    cells = re.findall(r'"[^"]*"|\S+', re.sub(r"\[,\s*", "[,", line))
    return [re.sub(r"^\[,?(\d+),?\]$", r"\1", cell) for cell in cells]
