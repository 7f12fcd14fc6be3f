"""Read one projection matrix, or one for each year, with their stages in one order."""

import os
from dataclasses import replace

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.options.matrix import MatrixReading
from varipop.readers import limits
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog
from varipop.readers.matrix.cells import Matrix
from varipop.readers.matrix.forms import read_matrices
from varipop.readers.matrix.order import is_serial, order_of

_LARGEST_RATE = 1e12


def read(
    data: Source, log: ReadLog, reading: MatrixReading, *, square: bool = True
) -> list[Matrix]:
    """Read every matrix in `data`, and refuse entries that no rate could have."""
    sources = _several(data)
    matrices: list[Matrix] = []
    for i, source in enumerate(sources, 1):
        for matrix in read_matrices(source, log, reading, square=square):
            unnamed = len(sources) > 1 and not isinstance(source, str | os.PathLike)
            matrices.append(replace(matrix, name=f"matrix {i}") if unnamed else matrix)
            _check_rates(matrices[-1])
        expected = max(len(sources), len(matrices))
        if (
            expected > limits.MAX_MATRICES
            or expected * matrices[0].values.size > limits.MAX_ENTRIES
        ):
            limit = f"{limits.MAX_MATRICES:,} matrices and {limits.MAX_ENTRIES:,} entries in all"
            raise InputError(
                matrices[0].name, f"the years are past the limit of {limit}", "Give fewer"
            )
    return matrices


def aligned(matrices: list[Matrix], log: ReadLog) -> tuple[list[str], list[Matrix]]:
    """Return the stages, and the matrices with their rows and columns in that order."""
    named = [matrix for matrix in matrices if not is_serial(matrix.stages)]
    first = next(iter(named or [matrix for matrix in matrices if matrix.labels] or matrices))
    ordered = []
    for matrix in matrices:
        order = order_of(first, matrix)
        if (np.diff(order) < 0).any():
            log.note(f"The stages of {matrix.name} were put in the order of {first.name}.")
        labels, cells = first.stages if matrix.labels else None, np.ix_(order, order)
        ordered.append(
            replace(
                matrix,
                values=matrix.values[cells],
                births=None if matrix.births is None else matrix.births[cells],
                row_labels=labels,
                column_labels=labels,
                rows=[matrix.rows[i] for i in order],
            )
        )
    return first.stages, ordered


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
