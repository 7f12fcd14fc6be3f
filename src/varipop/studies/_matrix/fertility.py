"""Divide each projection matrix A into survival U and fertility F."""

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.stage_checks import ROUNDING, named
from varipop.models.life_cycle import LifeCycle, Offspring
from varipop.studies import _options
from varipop.studies._matrix import reading as matrices
from varipop.studies._population.question import place
from varipop.studies._reading.grid import Reading, Source
from varipop.studies._reading.matrices import Matrix
from varipop.studies._report.draft import Draft
from varipop.studies._words import count, quoted
from varipop.studies.errors import InputError

WORDS = ("first-row", "last-column")


def births(
    draft: Draft,
    years: list[Matrix],
    stages: list[str],
    fertility: Source,
    cells: _options.Names | None,
    reading: Reading,
) -> FloatArray | None:
    """Return F, [year, to, from], or None if it was not given and is open to doubt."""
    whole = np.array([year.values for year in years])
    if (
        isinstance(fertility, list | tuple)
        and len(fertility) == 1
        and isinstance(fertility[0], str)
    ):
        fertility = fertility[0]
    word = fertility.strip().lower().replace("_", "-") if isinstance(fertility, str) else ""
    marked = np.zeros(whole.shape[1:], bool)
    if cells is not None:
        if fertility is not None:
            raise InputError("--fertility-cells", "--fertility is given too", "Give only one")
        marked = _cells(cells, stages)
        draft.assume("The entries named by --fertility-cells are births, and all others survival.")
    elif word in WORDS:
        marked[np.s_[0, :] if word == "first-row" else np.s_[:, -1]] = True
        draft.assume(f"The {word.replace('-', ' ')} holds births, and all other entries survival.")
    elif fertility is not None:
        return _from_matrices(matrices.read(fertility, draft, reading, square=False), stages, years)
    elif _first_row_is_births(whole):
        marked[0] = True
        draft.note(
            "The first row was taken as births: nobody stays in the first stage or moves back "
            "to any other, and the row is too large to be survival. If births lie elsewhere too, "
            "give --fertility."
        )
    else:
        return None
    return np.asarray(whole * marked)


def left_out_of(years: list[Matrix], newborns: FloatArray) -> bool:
    """Say whether the matrices can only be U: no cell has room for its births, and some are 0."""
    whole = np.array([year.values for year in years])
    there = whole[newborns > 0]
    possible = (whole.sum(axis=1) <= 1 + ROUNDING).all()
    return bool(not there.any() or (possible and (there < newborns[newborns > 0]).all())) and (
        0 in there
    )


def life_cycle(
    year: Matrix, newborns: FloatArray, stages: list[str], offspring: Offspring, *, added: bool
) -> LifeCycle:
    """Return a year's life cycle. With `added`, the matrix is U and not A."""
    survivors = year.values if added else year.values - newborns
    for row, column in np.argwhere(survivors < -ROUNDING * newborns)[:1]:
        raise InputError(
            year.where(row, column),
            f"{year.values[row, column]:g} is less than the fertility {newborns[row, column]:g}",
            "Give the fertility that is part of this matrix or, if the matrix holds survival "
            "alone, add --add-fertility",
        )
    survivors = np.maximum(survivors, 0)
    survival, fecundity = survivors.sum(axis=0), newborns.sum(axis=0)
    for j in np.flatnonzero(survival > 1 + ROUNDING)[:1]:
        raise InputError(
            f"{year.name}, column {j + 1}",
            f"{named(stages, [j])} has survival {survival[j]:.12g}, above 1",
            "Correct the column or, if part of it is births, say so with --fertility or "
            "--fertility-cells. A column must be the stage of origin",
        )
    for j in np.flatnonzero((fecundity > 1 + ROUNDING) & (offspring == "bernoulli"))[:1]:
        raise InputError(
            f"{year.name}, column {j + 1}",
            f"{named(stages, [j])} has {fecundity[j]:g} offspring a step, but Bernoulli births "
            "allow at most 1",
            "Give --offspring poisson",
        )
    return LifeCycle(survivors, newborns, offspring=offspring, stages=stages)


def _first_row_is_births(whole: FloatArray) -> bool:
    """Say whether the life cycle only ever moves forward, but for a row too large for survival."""
    if whole[:, 0, 0].any() or np.triu(whole, 1)[:, 1:].any():
        return False
    rest = whole[:, 1:].sum(axis=1)
    return bool((rest <= 1 + ROUNDING).all() and (rest + whole[:, 0] > 1.01).any())


def _cells(cells: _options.Names, stages: list[str]) -> np.ndarray:
    def stretch(text: str) -> slice:
        ends = [place("fertility_cells", end, stages) for end in text.split("..")]
        return slice(min(ends), max(ends) + 1)

    marked = np.zeros((len(stages), len(stages)), bool)
    for cell in _options.names(cells) or [""]:
        if cell.count(":") != 1:
            cure = "Write ROW:COLUMN, such as 1:3, or a block such as 1..2:3..6"
            raise InputError("--fertility-cells", f"{quoted(cell)} is not a cell", cure)
        marked[tuple(map(stretch, cell.split(":")))] = True
    return marked


def _from_matrices(given: list[Matrix], stages: list[str], years: list[Matrix]) -> FloatArray:
    if len(given) not in (1, len(years)):
        cause = f"there are {len(given)} fertility matrices for {count(len(years), 'year')}"
        raise InputError("--fertility", cause, "Give one, or one for each year in the same order")
    found = np.zeros((len(given), len(stages), len(stages)))
    for newborns, matrix in zip(found, given, strict=True):
        rows, columns = matrix.values.shape
        if columns != len(stages) or rows > len(stages):
            raise InputError(
                matrix.name,
                f"it has {count(rows, 'row')} and {count(columns, 'column')}, but there are "
                f"{count(len(stages), 'stage')}",
                "Give a column for each stage, and a row for each stage that offspring enter",
            )
        down = matrices.places(matrix.row_labels, stages, matrix.name, rows)
        across = matrices.places(matrix.column_labels, stages, matrix.name, columns)
        newborns[np.ix_(down, across)] = matrix.values
    return np.broadcast_to(found, (len(years), *found.shape[1:]))
