"""Ask whether a matrix makes sense as read: which way round it is, and whether it is in percent."""

import re
from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import AmbiguousError
from varipop._core.labels import label_key
from varipop._core.options.matrix import MatrixReading, place_of_births
from varipop._core.words import listed, quoted
from varipop.readers import values
from varipop.readers.census.vocabulary import BREEDING
from varipop.readers.log import ReadLog
from varipop.readers.matrix.cells import Matrix
from varipop.readers.matrix.order import is_serial

_ALL = 1.02  # the most that survival can be, with rounding
_ORIGINS = [
    ("if each row is a stage of origin", {"origin": "rows"}),
    ("if each column is", {"origin": "columns"}),
]


def ask_if_unrelated(matrix: Matrix, options: MatrixReading) -> None:
    """Refuse a square table whose rows and columns are named for different things."""
    down, across = matrix.row_labels or [], matrix.column_labels or []
    if options.origin or not 1 < len(down) == len(across):
        return
    if any(is_serial(own) or not all(map(values.is_word, own)) for own in (down, across)):
        return
    pairs = [(label_key(a), label_key(b)) for a, b in zip(down, across, strict=True)]
    alike = sum(a[0] == b[0] or a[:3] in b or b[:3] in a for a, b in pairs)
    if alike < len(pairs) / 2 and {a for a, _ in pairs}.isdisjoint(b for _, b in pairs):
        raise AmbiguousError(
            matrix.name,
            f"its rows ({listed(map(quoted, down), 3)}) and its columns "
            f"({listed(map(quoted, across), 3)}) do not seem to be the same stages",
            [("if it is a projection matrix all the same", {"origin": "columns"})],
            "A table of rates needs a row for each stage, and the columns survival, growth and "
            "fecundity",
        )


def oriented(matrix: Matrix, log: ReadLog, options: MatrixReading) -> Matrix:
    """Return the matrix with a column for each stage of origin."""
    entries = matrix.values
    origin = options.origin or (
        _origin(matrix, log, options) if len(entries) == entries.shape[1] else ""
    )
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


def _origin(matrix: Matrix, log: ReadLog, options: MatrixReading) -> str:
    corner = matrix.corner.lower().replace("_", " ")
    if re.match(r"\W*from\b(?!\W*col|\s*(→|->)\s*[/,\\])", corner):
        if not re.search(r"\bto\b", corner) or _births_run_down(matrix.values.T):
            cause = f"its corner says {quoted(matrix.corner)}, so it may be transposed"
            raise AmbiguousError(matrix.name, cause, _ORIGINS)
        log.note(f"The corner says {quoted(matrix.corner)}, so the matrix was transposed.")
        log.stated["origin"] = "rows"
        return "rows"
    usual = options.fertility is None or place_of_births(options.fertility) == "first-row"
    placed = options.fertility_cells is not None or not usual
    if _births_run_down(matrix.values) and not (placed or BREEDING.match(matrix.stages[0].lower())):
        cause = "it looks transposed, since what seem to be births lie down its first column"
        raise AmbiguousError(matrix.name, cause, _ORIGINS)
    return "columns"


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
    if options.percent is not None or not chances.size or np.mean(chances > 2) <= 2 / 3:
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
