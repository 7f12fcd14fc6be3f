"""Divide each projection matrix A into survival U and fertility F."""

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError, OptionError
from varipop._core.labels import place
from varipop._core.options import Names, as_names
from varipop._core.options.matrix import MatrixReading, place_of_births
from varipop._core.stage_checks import ROUNDING, named
from varipop._core.words import count, quoted
from varipop.models.life_cycle import LifeCycle
from varipop.readers.log import ReadLog
from varipop.readers.matrix import sense
from varipop.readers.matrix.cells import Matrix
from varipop.readers.matrix.order import places
from varipop.readers.matrix.years import read

_MOST_ROUNDING, _ROUNDED_BIRTHS = 0.02, 0.001


def births(
    log: ReadLog, years: list[Matrix], stages: list[str], options: MatrixReading
) -> FloatArray | None:
    """Return F, [year, to, from], or None if it was not given and is open to doubt."""
    whole, fertility = np.array([year.values for year in years]), options.fertility
    marked = np.zeros(whole.shape[1:], bool)
    if options.fertility_cells is not None:
        marked = _cells(options.fertility_cells, stages)
        log.assume("The entries named by `fertility_cells` are births, and all others survival.")
    elif word := place_of_births(fertility):
        marked[np.s_[0, :] if word == "first-row" else np.s_[:, -1]] = True
        log.assume(f"The {word.replace('-', ' ')} holds births, and all other entries survival.")
    elif fertility is not None:
        return _from_matrices(read(fertility, log, options, square=False), stages, years, log)
    elif all(year.births is not None for year in years):
        return np.array([year.births for year in years])
    elif options.percent == "survival":
        marked[0] = True
        log.assume("The first row holds births, and all other entries survival in percent.")
    elif _first_row_is_births(whole):
        marked[0] = True
        log.stated["fertility"] = "first-row"
        log.note(
            "The first row was taken as births: nobody stays in the first stage or moves back "
            "to any other, and the row is too large to be survival. If births lie elsewhere too, "
            "give `fertility`."
        )
    else:
        return None
    return np.asarray(whole * marked)


def left_out_of(years: list[Matrix], newborns: FloatArray) -> bool:
    """Say whether the matrices can only be U: no cell has room for its births, and some are 0."""
    whole = np.array([year.values for year in years])
    there = whole[newborns > 0]
    possible = (whole.sum(axis=1) <= 1 + ROUNDING).all()
    no_room = not there.any() or (possible and (there < newborns[newborns > 0]).all())
    return bool(no_room and 0 in there)


def life_cycle(
    year: Matrix,
    newborns: FloatArray,
    stages: list[str],
    log: ReadLog,
    options: MatrixReading,
    *,
    added: bool,
) -> LifeCycle:
    """Return a year's life cycle. With `added`, the matrix is U and not A."""
    survivors, offspring = year.values if added else year.values - newborns, options.offspring
    if (short := survivors < -_ROUNDED_BIRTHS * newborns).any():
        row, column = np.argwhere(short)[0]
        raise InputError(
            year.where(row, column),
            f"{year.values[row, column]:g} is less than the fertility {newborns[row, column]:g}",
            "Give the fertility that is part of this matrix or, if the matrix holds survival "
            "alone, give `add_fertility=True`",
        )
    newborns, survivors = newborns + np.minimum(survivors, 0), np.maximum(survivors, 0)
    sense.ask_if_percent(year, survivors, options)
    if options.percent == "survival" and "fecundity" not in log.columns:  # rates are scaled as read
        survivors = survivors / 100
    survival, fecundity = survivors.sum(axis=0), newborns.sum(axis=0)
    if (above := survival > 1 + _rounding(survivors)).any():
        j = int(above.argmax())
        raise InputError(
            f"{year.name}, column {j + 1}",
            f"{named(stages, [j])} has survival {survival[j]:.12g}, above 1",
            "Correct the column or, if part of it is births, say so with `fertility` or "
            "`fertility_cells`. A column must be the stage of origin",
        )
    if (above := survival > 1 + ROUNDING).any():
        log.note(
            f"In {year.name}, the survival of {named(stages, np.flatnonzero(above))} adds up to as "
            f"much as {survival.max():.6g}. That was taken for rounding, and rescaled to 1."
        )
        survivors = survivors / np.maximum(survival, 1)
    if offspring == "bernoulli" and (above := fecundity > 1 + ROUNDING).any():
        j = int(above.argmax())
        raise InputError(
            f"{year.name}, column {j + 1}",
            f"{named(stages, [j])} has {fecundity[j]:g} offspring a step, but Bernoulli births "
            "allow at most 1",
            "Give `offspring='poisson'`",
        )
    return LifeCycle(survivors, newborns, offspring=offspring, stages=stages)


def _rounding(survivors: FloatArray) -> FloatArray:
    """Return how far above 1 each column could add up, only because its entries were rounded."""
    unit = np.where(np.isclose(survivors, survivors.round(2), 0, ROUNDING).all(axis=0), 0.01, 0.001)
    others = np.maximum(np.count_nonzero(survivors, axis=0) - 1, 0)
    return np.asarray(np.minimum(others * unit, _MOST_ROUNDING) + ROUNDING)


def _first_row_is_births(whole: FloatArray) -> bool:
    """Say whether the life cycle only ever moves forward, but for a row too large for survival."""
    if whole[:, 0, 0].any() or np.triu(whole, 1)[:, 1:].any():
        return False
    rest = whole[:, 1:].sum(axis=1)
    possible = rest <= 1 + np.array([_rounding(year[1:]) for year in whole])
    return bool(possible.all() and (rest + whole[:, 0] > 1.01).any())


def _cells(cells: Names, stages: list[str]) -> np.ndarray:
    def stretch(text: str) -> slice:
        ends = [place("fertility_cells", end, stages) for end in text.split("..")]
        return slice(min(ends), max(ends) + 1)

    marked = np.zeros((len(stages), len(stages)), bool)
    for cell in as_names(cells) or [""]:
        if cell.count(":") != 1:
            cure = "Write ROW:COLUMN, such as 1:3, or a block such as 1..2:3..6"
            raise OptionError("fertility_cells", f"{quoted(cell)} is not a cell", cure)
        marked[tuple(map(stretch, cell.split(":")))] = True
    return marked


def _from_matrices(
    given: list[Matrix], stages: list[str], years: list[Matrix], log: ReadLog
) -> FloatArray:
    if len(given) not in (1, len(years)) and years[1:]:
        cause = f"there are {len(given)} fertility matrices for {count(len(years), 'year')}"
        raise OptionError("fertility", cause, "Give one, or one for each year in the same order")
    births = np.zeros((len(given), len(stages), len(stages)))
    for newborns, matrix in zip(births, given, strict=True):
        rows, columns = matrix.values.shape
        if columns != len(stages) or rows > len(stages):
            raise InputError(
                matrix.name,
                f"it has {count(rows, 'row')} and {count(columns, 'column')}, but there are "
                f"{count(len(stages), 'stage')}",
                "Give a column for each stage, and a row for each stage that offspring enter",
            )
        down = places(matrix.row_labels, stages, matrix.name, rows)
        across = places(matrix.column_labels, stages, matrix.name, columns)
        newborns[np.ix_(down, across)] = matrix.values
    if len(given) > len(years):
        log.note(
            f"With one year, the {len(given)} matrices of fertility are kinds of birth, and were "
            "added."
        )
        births = births.sum(axis=0, keepdims=True)
    return np.broadcast_to(births, (len(years), *births.shape[1:]))
