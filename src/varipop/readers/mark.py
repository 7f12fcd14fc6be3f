"""MARK's .inp files: a history, a count for each group, any covariates, and a semicolon."""

import os
import re
from pathlib import Path

import numpy as np
import pyarrow as pa

from varipop._core.errors import InputError
from varipop._core.files import expanded
from varipop._core.options.reading import Reading
from varipop._core.words import count, quoted
from varipop.readers import encodings, limits
from varipop.readers.grid import Grid, Source, contents
from varipop.readers.log import ReadLog

HISTORY, LAYOUT = "history", "MARK's input"
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RECORD = re.compile(rf"\s*[0-9A-Za-z.]{{2,}}(\s+{_NUMBER})+\s*")


def load(source: Source, log: ReadLog, reading: Reading) -> Grid | None:
    """Return the file's records, or None if it is another kind of file."""
    if not isinstance(source, str | os.PathLike) or not _begins_as_one(expanded(source)):
        return None
    name = log.name_of(source)
    decoded = encodings.decode(name, contents(source), reading.encoding)
    text = re.sub(r"\r\n?", "\n", decoded.text).strip("\ufeff\x1a")
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    records: list[list[str]] = []
    lines, line = [], 1
    for part in (parts := text.split(";")):
        fields, start = part.split(), line + part[: len(part) - len(part.lstrip())].count("\n")
        line += part.count("\n")
        if not fields:
            continue
        if fault := _fault(part, fields, len(records[0]) if records else len(fields)):
            cure = "Write a history, a count for each group, and a semicolon; close each comment"
            raise InputError(f"{name}, row {start}", fault, cure)
        records.append(fields)
        lines.append(start)
    if parts[-1].strip():
        raise InputError(
            f"{name}, row {lines[-1]}",
            "it has no semicolon, so the file may be cut short",
            "Add one",
        )
    header = [HISTORY, *(f"count{j}" for j in range(1, len(records[0])))]
    columns = [pa.array(column, pa.string()) for column in zip(*records, strict=True)]
    return Grid(name, columns, np.array(lines), header, title=LAYOUT, warnings=decoded.warnings)


def _fault(part: str, fields: list[str], usual: int) -> str:
    if not _RECORD.fullmatch(part):
        return f"{quoted(' '.join(fields))} is not a history followed by numbers"
    if len(fields) != usual:
        return (
            f"it has {count(len(fields) - 1, 'number')} after its history, and the first record "
            f"has {usual - 1}"
        )
    return ""


def _begins_as_one(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(200_000) if path.stat().st_size <= limits.MAX_BYTES else b""
    except (OSError, ValueError):
        return False  # the usual reader says why
    text = head.replace(b"\0", b"").decode("ascii", "ignore")
    first, semicolon, _ = _COMMENT.sub(" ", text).partition(";")
    named = path.suffix.lower() == ".inp" and bool(first.strip())
    alone = re.match(r"[ \t]*(/\*|[\r\n]|$)", text.partition(first[-5:] + ";")[2])
    return bool(semicolon and _RECORD.fullmatch(first) and (named or alone)) or (
        named and "," not in first
    )
