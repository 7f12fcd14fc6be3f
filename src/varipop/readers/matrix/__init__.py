"""Read one projection matrix, or one for each year, as life cycles."""

import re
from pathlib import Path

import numpy as np

from varipop._core.errors import OptionError
from varipop._core.options.matrix import MatrixReading, Study, place_of_births
from varipop._core.words import count, listed, quoted
from varipop.models.life_cycle import LifeCycle
from varipop.readers import dates
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog, Step
from varipop.readers.matrix import fertility, parts, sense, years
from varipop.readers.matrix.cells import Matrix
from varipop.readers.matrix.order import is_serial

Years = list[tuple[str, LifeCycle]]


def read(data: Source, options: MatrixReading) -> tuple[Years, ReadLog]:
    """Return the name and the life cycle of each year, and the log."""
    log = ReadLog()
    stages, matrices = _matrices(data, log, options)
    return _life_cycles(matrices, stages, log, options), log


def read_with_reference(data: Source, options: Study) -> tuple[tuple[Years, Years], ReadLog]:
    """Return the years of the data and, with the same stages, those of any reference."""
    log = ReadLog()
    stages, matrices = _matrices(data, log, options)
    own = _life_cycles(matrices, stages, log, options)
    if options.reference is None:
        return (own, []), log

    other = ReadLog(file_names=log.file_names)
    reading = _reading_of_reference(options)
    found = parts.as_years(years.read(options.reference, other, reading), other)
    found = years.aligned([matrices[0], *found], other)[1][1:]
    reference = _life_cycles(found, stages, other, reading)
    if len(found) > 1:
        _warn_unless_years([matrix.title for matrix in found], other)
    mean = f"the mean of the {len(found)} matrices in " * (len(found) > 1)
    log.layout += f" The reference is {mean}{Path(other.sources[0]).name}."
    log.notes += [f"In the reference: {note}" for note in other.notes]
    log.warn(*other.warnings)
    log.doubts |= other.doubts
    # An option is for both files, so it is stated only if both were read that way.
    log.stated = {k: v for k, v in log.stated.items() if k == "sheet" or other.stated.get(k) == v}
    return (own, reference), log


def _reading_of_reference(options: Study) -> MatrixReading:
    """Keep the options that say how a matrix is written, and not those that pick out the data."""
    reading = options.of(MatrixReading)
    reading |= {"sheet": None, "where": None}
    if options.reference_fertility is not None:
        reading |= {"fertility": options.reference_fertility, "fertility_cells": None}
    elif not place_of_births(options.fertility):
        if options.add_fertility:
            cause = "it would hold survival alone, as the data do"
            raise OptionError("reference", cause, "Give its births as `reference_fertility`")
        reading["fertility"] = None
    if place_of_births(reading["fertility"]):
        reading["add_fertility"] = False
    return MatrixReading(**reading)


def _matrices(data: Source, log: ReadLog, options: MatrixReading) -> tuple[list[str], list[Matrix]]:
    stages, matrices = years.aligned(parts.as_years(years.read(data, log, options), log), log)
    _describe(log, stages, matrices, options)
    return stages, matrices


def _life_cycles(
    matrices: list[Matrix], stages: list[str], log: ReadLog, options: MatrixReading
) -> Years:
    added = options.add_fertility
    for year in matrices:
        sense.doubt_if_elasticities(year, log)
    births = fertility.births(log, matrices, stages, options)
    if births is None:
        for year in matrices:
            sense.ask_if_percent(year, year.values[1:], options)
        return [(m.name, LifeCycle.from_matrix(m.values, stages=stages)) for m in matrices]

    if not added and (added := fertility.left_out_of(matrices, births)):
        log.stated["add_fertility"] = True
        log.warn(
            "The matrix does not hold the fertility, so it was taken as survival alone and the "
            "fertility was added to it. Give `add_fertility=True` to confirm that."
        )
    cycles = [
        (year.name, fertility.life_cycle(year, own, stages, log, options, added=added))
        for year, own in zip(matrices, births, strict=True)
    ]
    poisson = options.offspring == "poisson"
    law = "a Poisson number of offspring" if poisson else "one offspring or none"
    log.assume(f"Each step an individual has {law}, whether or not it survives.")
    return cycles


def _describe(
    log: ReadLog, stages: list[str], matrices: list[Matrix], options: MatrixReading
) -> None:
    origin = "row" if (options.origin or log.stated.get("origin")) == "rows" else "column"
    form = log.layout or f"Each {origin} is a stage of origin."
    named = "" if is_serial(stages) else f" ({listed(map(quoted, stages))})"
    each = ", one for each year" * (len(matrices) > 1)
    size = f"{count(len(matrices), 'matrix', 'matrices')} of {count(len(stages), 'stage')}"
    log.layout = f"{size}{named}{each}. {form}"
    years = sorted(int(year[:4]) for m in matrices if len(year := dates.year_in(m.title)) >= 4)
    if len(years) == len(matrices) and 1 in np.diff(years) and not log.step.length:
        log.step = Step(1.0, "year")

    files, _, sheets = zip(*(source.partition(", sheet “") for source in log.sources), strict=True)
    if len(set(files)) == 1 and not (options.sheet or options.where):
        _warn_unless_years([matrix.title for matrix in matrices], log)
        if log.unused_sheets and all(sheets) and options.fertility is None:
            log.stated["sheet"] = [sheet.removesuffix("”") for sheet in sheets]


def _warn_unless_years(titles: list[str], log: ReadLog) -> None:
    """Titles that are neither different years nor merely numbered may be sites or treatments."""
    years = [year for title in titles if (year := dates.year_in(title))]
    numbered = len({re.sub(r"\d+", "", title) for title in titles}) == 1
    if len(set(years)) < len(years) or not (numbered or len(years) == len(titles)):
        log.warn(
            f"{listed(map(quoted, titles), 6)} were taken as years of one population. If they are "
            "not, give only those that are; `sheet` chooses among sheets."
        )
