"""Read one projection matrix, or one for each year, with their stages in one order."""

import os
from dataclasses import replace

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.labels import label_key
from varipop._core.options.reading import Reading
from varipop._core.words import count, listed, quoted
from varipop.readers import limits
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog
from varipop.readers.matrix.cells import Matrix, read_matrices

_LARGEST_RATE = 1e12
_MAX_MATRICES = 1_000
_MAX_ENTRIES = 10_000_000


def read(data: Source, log: ReadLog, reading: Reading, *, square: bool = True) -> list[Matrix]:
    """Read every matrix in `data`, and refuse entries that no rate could have."""
    sources = _several(data)
    matrices: list[Matrix] = []
    for i, source in enumerate(sources, 1):
        for matrix in read_matrices(source, log, reading, square=square):
            unnamed = len(sources) > 1 and not isinstance(source, str | os.PathLike)
            matrices.append(replace(matrix, name=f"matrix {i}") if unnamed else matrix)
            _check_rates(matrices[-1])
        expected = max(len(sources), len(matrices))
        if expected > _MAX_MATRICES or expected * matrices[0].values.size > _MAX_ENTRIES:
            limit = f"{_MAX_MATRICES:,} matrices and {_MAX_ENTRIES:,} entries in all"
            raise InputError(
                matrices[0].name, f"the years are past the limit of {limit}", "Give fewer"
            )
    return matrices


def aligned(matrices: list[Matrix], log: ReadLog) -> tuple[list[str], list[Matrix]]:
    """Return the stages, and the matrices with their rows and columns in that order."""
    first = next((matrix for matrix in matrices if matrix.labels), matrices[0])
    if (size := len(first.values)) > limits.MAX_STAGES:
        cause = f"it is past the limit of {limits.MAX_STAGES} stages"
        raise InputError(first.name, cause, "Merge some stages")
    stages = first.labels or [str(i + 1) for i in range(size)]
    ordered = []
    for matrix in matrices:
        if len(matrix.values) != size:
            cause = f"it has {count(len(matrix.values), 'stage')}, but {first.name} has {size}"
            raise InputError(matrix.name, cause, "Give every year the same stages")
        order = np.argsort(places(matrix.labels, stages, matrix.name, size))
        if (np.diff(order) < 0).any():
            log.note(f"The stages of {matrix.name} were put in the order of {first.name}.")
        labels = stages if matrix.labels else None
        rows = [matrix.rows[i] for i in order]
        ordered.append(
            Matrix(matrix.name, matrix.values[np.ix_(order, order)], labels, labels, rows)
        )
    return stages, ordered


def places(labels: list[str] | None, stages: list[str], name: str, size: int) -> list[int]:
    """Return the place of each label among the stages; without labels, the first places."""
    keys = [label_key(stage) for stage in stages]
    unlabelled = keys == [str(i + 1) for i in range(len(keys))]
    if labels is None or (unlabelled and not set(map(label_key, labels)) <= set(keys)):
        return list(range(size))
    for label in labels:
        if label_key(label) not in keys:
            cause = f"its stage {quoted(label)} is not among {listed(map(quoted, stages), 20)}"
            raise InputError(name, cause, "Label the stages alike in every file")
    return [keys.index(label_key(label)) for label in labels]


def _several(data: Source) -> list[Source]:
    """Tell a list of matrices from one matrix written as a list of rows."""

    def is_matrix(item: object) -> bool:
        if isinstance(item, list | tuple):
            return any(isinstance(row, list | tuple | np.ndarray) for row in item)
        return isinstance(item, str | os.PathLike | pd.DataFrame) or np.ndim(item) == 2  # type: ignore[arg-type]

    if isinstance(data, np.ndarray) and data.ndim == 3:
        data = list(data)
    if not isinstance(data, list | tuple):
        return [data]
    if not data:
        raise InputError("the data", "there is no matrix", "Give one, or one for each year")
    return list(data) if all(map(is_matrix, data)) else [data]


def _check_rates(matrix: Matrix) -> None:
    if 0 < matrix.values.max() < 1 / _LARGEST_RATE:
        cause = f"every entry is below {1 / _LARGEST_RATE:g}"
        raise InputError(matrix.name, cause, "Give rates per individual and step")
    if (impossible := (matrix.values < 0) | (matrix.values > _LARGEST_RATE)).any():
        row, column = np.argwhere(impossible)[0]
        cause = f"{matrix.values[row, column]:g} is not a possible rate"
        raise InputError(matrix.where(row, column), cause, f"Give 0 to {_LARGEST_RATE:g}")
