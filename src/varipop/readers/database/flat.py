"""Read the flat CSV, in which each matrix is one cell that lists its entries row by row."""

import math
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError
from varipop._core.options.reading import Reading
from varipop.inference.database.records import CONSULTED, PARTS, Records
from varipop.readers.cells.table import Table
from varipop.readers.database.entries import LABELS, entry
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog

# Those that a release holds as numbers. Any other stays text, with its leading zeros.
_NUMBERS = (
    "MatrixID",
    "NumberPopulations",
    "MatrixDimension",
    "SurvivalIssue",
    "Lat",
    "Lon",
    "Altitude",
)


def read(data: Data, log: ReadLog, encoding: str | None) -> Records:
    table = data.table(Reading(encoding=encoding))
    named = {name: table.named(name) for name in (*PARTS, *LABELS, "MatrixClassNumber")}
    if not (named["matA"] or named["matU"]):
        raise InputError(
            table.name,
            "it is not one of R's files, and has no column matA",
            "Give a release of COMPADRE or COMADRE, or its flat CSV. For a single matrix, use "
            "varipop matrix",
        )
    cells = {
        k: table[spelt[0]].cells.to_pylist() if spelt else [""] * len(table)
        for k, spelt in named.items()
    }
    matrices = zip(*(map(_matrix, cells[name]) for name in PARTS), strict=True)
    labels = zip(*(map(_labels, cells[name]) for name in LABELS), strict=True)

    used = {column for spelt in named.values() for column in spelt[:1]}
    usual = {spelt[0]: name for name in (*CONSULTED, *_NUMBERS) if (spelt := table.named(name))}
    metadata = {
        usual.get(column, column): _column(table, column, usual.get(column) in _NUMBERS)
        for column in table.columns
        if column not in used
    }
    frame = pd.DataFrame(metadata, range(len(table)))
    log.opened(table.name)
    log.add(*table.log.notices)
    log.left_out |= table.log.left_out
    return Records(frame, list(map(entry, matrices, labels)), [Path(data.source).name])


def _column(table: Table, column: str, of_numbers: bool) -> pd.Series:
    if of_numbers:
        with suppress(InputError):  # it is only carried along, so it can stay as it was typed
            return pd.Series(table.numbers(column))
    text = pd.Series(table[column].cells.to_pylist(), dtype=object)
    return text.where(~text.isin(["", "NA"]))


def _matrix(text: str) -> FloatArray | None:
    """Read [a b c d], or MATLAB's [a b; c d]."""
    words = re.sub(r"[\[\];]|,(?=\s)", " ", text).split()
    if (size := math.isqrt(len(words))) ** 2 != len(words) or words == ["NA"]:
        return None
    return np.array(list(map(_number, words))).reshape(size, size)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _labels(text: str) -> list[str]:
    return text.removeprefix("[").removesuffix("]").split("||")
