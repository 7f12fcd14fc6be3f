"""Match the stages of rows with those of columns, and of one matrix with those of another."""

import re
from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.errors import InputError
from varipop._core.labels import label_key
from varipop._core.words import count, listed, quoted
from varipop.models.ties import Ties
from varipop.readers.cells import values
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code


def rows_as_columns(matrix: Matrix, log: ReadLog) -> Matrix:
    """Put the rows in the order of the columns, if both are labelled."""
    for labels in (matrix.row_labels, matrix.column_labels):
        keys = [label_key(label) for label in labels or ()]
        if len(set(keys)) < len(keys) or "" in keys:
            cause = (
                f"the labels {listed(map(quoted, labels or ()))} are not all different and filled"
            )
            raise InputError(matrix.name, cause, "Give each stage a name of its own")
    down, across = matrix.row_labels, matrix.column_labels
    if not down or not across or len(down) != len(across):
        return matrix
    place = {label_key(label): i for i, label in enumerate(down)}
    order = [place.get(label_key(label), -1) for label in across]
    if -1 in order:
        if any(j not in (-1, i) for i, j in enumerate(order)):
            stray = quoted(across[order.index(-1)])
            cause = f"the rows are in another order than the columns, and none is called {stray}"
            raise InputError(matrix.name, cause, "Label rows and columns alike")
        log.notice(Code.LABELS_DIFFER, matrix=matrix.name, rows=down, columns=across)
        names = across if set(order) != {-1} or not any(map(values.is_word, down)) else down
        return replace(matrix, row_labels=names, column_labels=names)
    rows = [matrix.rows[i] for i in order]
    return replace(matrix, values=matrix.values[order], row_labels=across, rows=rows)


def aligned(matrices: list[Matrix], log: ReadLog) -> list[Matrix]:
    """Give all the matrices the stages of the first that names them, in its order."""
    named = [matrix for matrix in matrices if not is_serial(matrix.stages)]
    first = (named or [matrix for matrix in matrices if matrix.labels] or matrices)[0]
    ordered = []
    for matrix in matrices:
        order = order_of(first, matrix)
        if (np.diff(order) < 0).any():
            matrix = replace(matrix, ties=Ties())  # they take the stages in the file's order
            log.notice(Code.STAGES_REORDERED, matrix=matrix.name, first=first.name)
        cells = np.ix_(order, order)
        ordered.append(
            replace(
                matrix,
                values=matrix.values[cells],
                births=None if matrix.births is None else matrix.births[cells],
                row_labels=first.labels,
                column_labels=first.labels,
                rows=[matrix.rows[i] for i in order],
            )
        )
    return ordered


def is_serial(labels: list[str]) -> bool:
    """Say whether labels only number the stages, as 1, 2, 3 or A1, A2, A3 or V1, V2, V3 do."""
    stem = re.sub(r"\d+$", "", labels[0])
    return labels == [f"{stem}{i + 1}" for i in range(len(labels))]


def places(labels: list[str] | None, stages: list[str], name: str, size: int) -> list[int]:
    """Return the place of each label among the stages; if either are mere numbers, the first."""
    keys = [label_key(stage) for stage in stages]
    if labels is None:
        return list(range(size))
    if strange := [label for label in labels if label_key(label) not in keys]:
        if is_serial(stages) or (is_serial(labels) and len(strange) == size):
            return list(range(size))
        cause = f"its stage {quoted(strange[0])} is not among {listed(map(quoted, stages), 20)}"
        raise InputError(name, cause, "Label the stages alike in every file")
    return [keys.index(label_key(label)) for label in labels]


def in_order_of(first: Matrix, matrix: Matrix) -> FloatArray:
    """Return a matrix's entries, with its stages in the order of those of another."""
    order = order_of(first, matrix)
    return matrix.values[np.ix_(order, order)]


def order_of(first: Matrix, matrix: Matrix) -> IntArray:
    if len(matrix.values) != (size := len(first.values)):
        cause = f"it has {count(len(matrix.values), 'stage')}, but {first.name} has {size}"
        raise InputError(matrix.name, cause, "Give every year the same stages")
    return np.argsort(places(matrix.labels, first.stages, matrix.name, size))
