"""Keep the matrices that a reading names, and put each year's parts (A, U, F and C) together."""

from dataclasses import replace

import numpy as np

from varipop._core.errors import InputError, OptionError
from varipop._core.labels import label_key
from varipop._core.options.matrix import MatrixReading
from varipop._core.words import listed, quoted
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.execute.matrix.order import in_order_of
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code, Why

PARTS = ("A", "U", "F", "C")
ROUNDED = 0.02  # by which printed matrices may differ from what they should add up to


def chosen(matrices: list[Matrix], reading: MatrixReading, log: ReadLog) -> list[Matrix]:
    """Return the years. Among parts, one that comes again starts another year."""
    if not reading.matrices:
        return matrices
    by_title = {label_key(matrix.title): matrix for matrix in matrices}
    years: list[dict[str, Matrix]] = []
    for entry in reading.matrices:
        title, _, part = entry.rpartition("=")
        if not title or part not in PARTS:
            title, part = entry, ""
        if label_key(title) not in by_title:
            choices = listed((quoted(matrix.title) for matrix in matrices), 12, "or")
            raise OptionError("matrices", f"there is no matrix {quoted(title)}", f"Give {choices}")
        if not part or not years or years[-1].keys() & {"", part}:
            years.append({})
        years[-1][part] = by_title[label_key(title)]
    used = {matrix.title for parts in years for matrix in parts.values()}
    log.unused_sheets |= {m.title: Why.NOT_CHOSEN for m in matrices if m.title not in used}
    return [parts[""] if "" in parts else _joined(parts, log) for parts in years]


def _joined(parts: dict[str, Matrix], log: ReadLog) -> Matrix:
    titles = [matrix.title for matrix in parts.values()]
    first = parts.get("A") or parts.get("U")
    if first is None:
        cause = f"{listed(map(quoted, titles))} hold births, but no survival"
        raise InputError(next(iter(parts.values())).name, cause, "Give A or U too")
    entries = {part: in_order_of(first, matrix) for part, matrix in parts.items()}
    births = entries.get("F", np.zeros_like(first.values)) + entries.get("C", 0)
    whole = entries["A"] if "A" in entries else entries["U"] + births
    survivors = entries.get("U", whole - births)
    if entries.keys() == {"A"} or not (survivors.any() or births.any()):
        log.notice(Code.PARTS_EMPTY, titles=titles)
        return first
    if not entries.keys() & {"F", "C"}:
        births = whole - survivors
    error = np.maximum(np.abs(whole - births - survivors), -np.minimum(births, survivors))
    wrong = error > ROUNDED * np.maximum(whole, 1) / 2
    if wrong.any():
        cause = f"{listed(map(quoted, titles))} do not add up as A = U + F + C"
        raise InputError(
            first.where(*np.argwhere(wrong)[0]), cause, "Correct them, or see `matrices`"
        )
    log.notice(Code.PARTS_JOINED, titles=titles)
    return replace(first, values=whole, births=np.clip(births, 0, whole))
