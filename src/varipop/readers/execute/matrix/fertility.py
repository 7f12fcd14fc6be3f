"""Divide each projection matrix A into survival U and fertility F."""

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import InputError, OptionError
from varipop._core.labels import place
from varipop._core.options.matrix import MatrixReading, place_of_births
from varipop._core.stage_checks import ROUNDING, named
from varipop._core.words import count, quoted
from varipop.models.life_cycle import LifeCycle
from varipop.readers.execute.matrix import sources
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.execute.matrix.order import places
from varipop.readers.execute.opening import Data, format_beside
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code

_MOST_ROUNDING = 0.02  # of a column of survival
_ROUNDED_BIRTHS = 0.001  # the share by which a fertility may exceed the entry that holds it


def life_cycles(
    data: Data, years: list[Matrix], reading: MatrixReading, log: ReadLog
) -> list[LifeCycle]:
    """If nothing says where the births are, each holds its matrix alone."""
    newborns = births(data, years, reading, log)
    if newborns is None:
        return [LifeCycle.from_matrix(year.values, stages=year.stages) for year in years]
    log.notice(Code.POISSON_BIRTHS if reading.offspring == "poisson" else Code.SINGLE_BIRTHS)
    return [_life_cycle(year, f, reading, log) for year, f in zip(years, newborns, strict=True)]


def births(
    data: Data, years: list[Matrix], reading: MatrixReading, log: ReadLog
) -> FloatArray | None:
    """Return F, [year, to, from], if the reading or the file gives it."""
    whole = np.array([year.values for year in years])
    if reading.fertility_cells is not None:
        log.notice(Code.BIRTHS_IN, place="the entries that are named")
        return np.asarray(whole * _cells(reading.fertility_cells, years[0].stages))
    part = place_of_births(reading.fertility)
    if part:
        marked = np.zeros(whole.shape[1:], bool)
        marked[np.s_[0, :] if part == "first-row" else np.s_[:, -1]] = True
        log.notice(Code.BIRTHS_IN, place=f"the {part.replace('-', ' ')}")
        return np.asarray(whole * marked)
    if reading.fertility is not None:
        written = MatrixReading(
            **format_beside(reading), origin=reading.origin, percent=reading.percent
        )
        matrices = sources.matrices(
            data.beside("fertility", reading.fertility), written, log, square=False
        )
        return _from_matrices(matrices, years, log)
    if all(year.births is not None for year in years):
        return np.array([year.births for year in years])
    return None


def rounding(survivors: FloatArray) -> FloatArray:
    """Return how far above 1 each column could add up, only because its entries were rounded."""
    two_decimals = np.isclose(survivors, survivors.round(2), 0, ROUNDING).all(axis=0)
    others = np.maximum(np.count_nonzero(survivors, axis=0) - 1, 0)
    allowed = others * np.where(two_decimals, 0.01, 0.001)
    return np.asarray(np.minimum(allowed, _MOST_ROUNDING) + ROUNDING)


def _life_cycle(
    year: Matrix, newborns: FloatArray, reading: MatrixReading, log: ReadLog
) -> LifeCycle:
    survivors = year.values if reading.add_fertility else year.values - newborns
    short = survivors < -_ROUNDED_BIRTHS * newborns
    if short.any():
        row, column = np.argwhere(short)[0]
        raise InputError(
            year.where(row, column),
            f"{year.values[row, column]:g} is less than the fertility {newborns[row, column]:g}",
            "Give the fertility that is part of this matrix or, if the matrix holds survival "
            "alone, give `add_fertility=True`",
        )
    newborns = newborns + np.minimum(survivors, 0)
    survivors = np.maximum(survivors, 0)
    if reading.percent == "survival" and not reading.fecundity:  # a table's were scaled as read
        survivors = survivors / 100
    fecundity = newborns.sum(axis=0)
    if reading.offspring == "bernoulli" and (fecundity > 1 + ROUNDING).any():
        j = int(np.argmax(fecundity > 1 + ROUNDING))
        cause = (
            f"{named(year.stages, [j])} has {fecundity[j]:g} offspring a step, but Bernoulli "
            "births allow at most 1"
        )
        raise InputError(f"{year.name}, column {j + 1}", cause, "Give `offspring='poisson'`")
    survivors = _at_most_one(year, survivors, log)
    cycle = LifeCycle(survivors, newborns, offspring=reading.offspring, stages=year.stages)
    cycle.ties = year.ties
    return cycle


def _at_most_one(year: Matrix, survivors: FloatArray, log: ReadLog) -> FloatArray:
    """Rescale a survival that rounding has taken above 1, and refuse any higher."""
    survival = survivors.sum(axis=0)
    too_high = survival > 1 + rounding(survivors)
    if too_high.any():
        j = int(too_high.argmax())
        raise InputError(
            f"{year.name}, column {j + 1}",
            f"{named(year.stages, [j])} has survival {survival[j]:.12g}, above 1",
            "Correct the column or, if part of it is births, say so with `fertility` or "
            "`fertility_cells`. A column must be the stage of origin",
        )
    rounded = np.flatnonzero(survival > 1 + ROUNDING)
    if not rounded.size:
        return survivors
    stages = named(year.stages, rounded)
    log.notice(Code.SURVIVAL_RESCALED, matrix=year.name, stages=stages, survival=survival.max())
    return np.asarray(survivors / np.maximum(survival, 1))


def _cells(cells: list[str], stages: list[str]) -> Mask:
    def stretch(text: str) -> slice:
        ends = [place("fertility_cells", end, stages) for end in text.split("..")]
        return slice(min(ends), max(ends) + 1)

    marked = np.zeros((len(stages), len(stages)), bool)
    for cell in cells or [""]:
        if cell.count(":") != 1:
            cure = "Write ROW:COLUMN, such as 1:3, or a block such as 1..2:3..6"
            raise OptionError("fertility_cells", f"{quoted(cell)} is not a cell", cure)
        marked[tuple(map(stretch, cell.split(":")))] = True
    return marked


def _from_matrices(matrices: list[Matrix], years: list[Matrix], log: ReadLog) -> FloatArray:
    """Take one for all years, one for each year, or one for each kind of birth in a single year."""
    stages = years[0].stages
    if len(matrices) not in (1, len(years)) and len(years) > 1:
        cause = f"there are {len(matrices)} fertility matrices for {count(len(years), 'year')}"
        raise OptionError("fertility", cause, "Give one, or one for each year in the same order")
    stack = np.zeros((len(matrices), len(stages), len(stages)))
    for newborns, matrix in zip(stack, matrices, strict=True):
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
    if len(matrices) > len(years):
        log.notice(Code.KINDS_OF_BIRTH_ADDED, matrices=len(matrices))
        stack = stack.sum(axis=0, keepdims=True)
    return np.broadcast_to(stack, (len(years), *stack.shape[1:]))
