"""Ask whether a matrix makes sense as read: which way round it is, and whether it is in percent."""

import re
from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import AmbiguousError
from varipop._core.options.matrix import MatrixReading
from varipop._core.words import quoted
from varipop.readers.census.vocabulary import BREEDING
from varipop.readers.log import ReadLog
from varipop.readers.matrix.cells import Matrix

_ALL = 1.02  # the most that survival can be, with rounding
_ORIGINS = [
    ("if each row is a stage of origin", {"origin": "rows"}),
    ("if each column is", {"origin": "columns"}),
]


def oriented(matrix: Matrix, log: ReadLog, options: MatrixReading) -> Matrix:
    """Return the matrix with a column for each stage of origin."""
    entries, origin = matrix.values, options.origin
    if origin is None and len(entries) == entries.shape[1]:
        says_rows = re.fullmatch(r"\W*from\W+to\W*", matrix.corner.lower().replace("_", " "))
        usual = options.fertility is None or "first-row" in str(options.fertility)
        placed = options.fertility_cells is not None or not usual
        if says_rows and _births_run_down(entries.T):
            cause = f"its corner says {quoted(matrix.corner)}, but its births lie along a row"
            raise AmbiguousError(matrix.name, cause, _ORIGINS)
        if says_rows:
            log.note(f"The corner says {quoted(matrix.corner)}, so the matrix was transposed.")
            origin = log.stated["origin"] = "rows"
        elif _births_run_down(entries) and not (placed or BREEDING.match(matrix.stages[0].lower())):
            cause = "it looks transposed, since what seem to be births lie down its first column"
            raise AmbiguousError(matrix.name, cause, _ORIGINS)
    if options.percent == "all":
        entries = entries / 100
    if origin != "rows":
        return replace(matrix, values=entries)
    rows = list(range(1, entries.shape[1] + 1))
    return replace(
        matrix,
        values=entries.T,
        row_labels=matrix.column_labels,
        column_labels=matrix.row_labels,
        rows=rows,
    )


def _births_run_down(entries: FloatArray) -> bool:
    """Say whether the rows could be fates and the first column births, but not the reverse."""
    rows_could = (entries[:, 1:].sum(axis=1) <= _ALL).all() and entries[0].sum() <= _ALL
    columns_could = (entries[1:].sum(axis=0) <= _ALL).all()
    only_upwards = len(entries) > 2 and not np.tril(entries, -1)[:, 1:].any() and entries[-1, 0] > 0
    leslie = only_upwards and not np.triu(entries, 2).any() and np.diag(entries, 1).all()
    return bool(rows_could and ((not columns_could and entries[1:, 0].max() > 1) or leslie))


def ask_if_percent(matrix: Matrix, survivors: FloatArray, options: MatrixReading) -> None:
    """Refuse a matrix most of whose entries for survival are far above 1."""
    chances = survivors[survivors > 0]
    if options.percent is not None or not chances.size or np.mean(chances > 2) <= 0.5:
        return
    readings = [
        ("if survival is in percent and births are not", {"percent": "survival"}),
        ("if every entry is in percent", {"percent": "all"}),
    ] * bool(survivors.sum(axis=0).max() <= 100 * _ALL)
    readings.append(("if they are rates as they stand", {"percent": "none"}))
    cause = (
        "most of what should be survival is above 1, as if in percent or in counts of individuals"
    )
    raise AmbiguousError(
        matrix.name,
        cause,
        readings,
        "Counts must first be divided by the number in each stage, or given to varipop census",
    )


def doubt_if_elasticities(matrix: Matrix, log: ReadLog) -> None:
    entries = matrix.values
    balanced = np.allclose(entries.sum(axis=0), entries.sum(axis=1), atol=0.005)
    if (
        len(entries) > 1
        and abs(entries.sum() - 1) < 0.011
        and balanced
        and np.triu(entries, 1).any()
    ):
        log.doubt(
            "the matrix may hold elasticities",
            f"The entries of {matrix.name} add up to 1, with each row equal to its column, as "
            "elasticities do. If that is what they are, give the projection matrix instead.",
        )
