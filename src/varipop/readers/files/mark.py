"""MARK's .inp files: a history, a count for each group, any covariates, and a semicolon."""

import re

import numpy as np
import pyarrow as pa

from varipop._core.errors import InputError
from varipop._core.words import count, quoted
from varipop.readers.files.grid import Grid

HISTORY = "history"
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RECORD = re.compile(rf"\s*[0-9A-Za-z.]{{2,}}(\s+{_NUMBER})+\s*")
_SUMMARIES = {
    "recovery matrix": "recoveries of the dead",
    "nest survival": "the survival of nests",
    "known fate": "known fates by interval",
}
_SUMMARY = re.compile(rf"\s*({'|'.join(_SUMMARIES)}) +group", re.IGNORECASE)
_HEAD = 200_000  # characters, by which a file is known
_CURE = "Write a history, a count for each group, and a semicolon; close each comment"


def is_input(name: str, text: str) -> bool:
    """Say whether the text begins with a record, or with several that lack their semicolons."""
    first, semicolon, rest = _COMMENT.sub(" ", text[:_HEAD]).partition(";")
    if not semicolon:
        return False
    if name.lower().endswith(".inp"):
        return bool(_RECORD.match(first))
    return bool(_RECORD.fullmatch(first) and re.match(r"[ \t]*([\r\n]|$)", rest))


def refuse_summaries(name: str, text: str) -> None:
    """MARK also takes tables of totals, each headed by a line such as recovery matrix group=1;."""
    heading = _SUMMARY.match(_COMMENT.sub(" ", text[:_HEAD]))
    if heading:
        cause = (
            f"it is MARK's summary of {_SUMMARIES[heading[1].lower()]}, which varipop does not fit"
        )
        raise InputError(name, cause, "Give histories of live captures, or of known fates")


def remarks(text: str) -> str:
    return " ".join(_COMMENT.findall(text[:_HEAD]))


def without_comments(text: str) -> str:
    """Blank the comments, and keep the numbers of the lines."""
    text = re.sub(r"\r\n?", "\n", text).strip("\ufeff\x1a")
    return _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def records(name: str, text: str) -> Grid:
    """Return the records, under the names history, count1, count2 and so on."""
    parts = without_comments(text).split(";")
    rows: list[list[str]] = []
    first_lines = []
    line = 1
    for part in parts:
        start = line + part[: len(part) - len(part.lstrip())].count("\n")
        line += part.count("\n")
        if part.strip():
            rows.append(_fields(f"{name}, row {start}", part, rows[0] if rows else None))
            first_lines.append(start)
    if parts[-1].strip():
        cause = "it has no semicolon, so the file may be cut short"
        raise InputError(f"{name}, row {first_lines[-1]}", cause, "Add one")
    header = [HISTORY, *(f"count{j}" for j in range(1, len(rows[0])))]
    columns = [pa.array(column, pa.string()) for column in zip(*rows, strict=True)]
    return Grid(name, columns, np.array(first_lines), header)


def _fields(where: str, record: str, first: list[str] | None) -> list[str]:
    fields = record.split()
    if not _RECORD.fullmatch(record):
        cause = f"{quoted(' '.join(fields))} is not a history followed by numbers"
        raise InputError(where, cause, _CURE)
    if first and len(fields) != len(first):
        numbers = count(len(fields) - 1, "number")
        cause = f"it has {numbers} after its history, and the first record has {len(first) - 1}"
        raise InputError(where, cause, _CURE)
    return fields
