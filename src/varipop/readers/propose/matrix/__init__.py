"""Propose the reading of matrices: their layout, which are years, and where their births are."""

from collections.abc import Iterator

import numpy as np

from varipop._core.errors import Answer, InputError
from varipop._core.options.matrix import MatrixReading
from varipop.readers.cells import dates, values
from varipop.readers.cells.table import Fault, ReadingError
from varipop.readers.execute import matrix
from varipop.readers.execute.matrix import Year, sources
from varipop.readers.files import File
from varipop.readers.files.grid import Grid
from varipop.readers.log import ReadLog
from varipop.readers.propose import formats
from varipop.readers.propose.draft import Draft
from varipop.readers.propose.matrix import sense, tables, titles
from varipop.readers.propose.search import Gist, Rules


def propose(draft: Draft[MatrixReading]) -> None:
    reading = draft.reading
    first, *others = sources.each(draft.data)
    file = first.file(reading)
    formats.of_text(draft, file)
    if others:  # each file has its own encoding and separator
        draft.state(encoding=draft.stated.encoding, separator=draft.stated.separator)
    tables.propose(draft, file)
    if draft.is_open("sheet") and not others and (len(file.grids) > 1 or file.unread):
        draft.state(sheet=_sheets_of_matrices(draft, file))
    if reading.layout == "square":
        log = ReadLog()
        sense.orientation(draft, sources.matrices(draft.data, reading, log))
        sense.same_stages(draft, log)
    titles.propose(
        draft, sources.matrices(draft.data, reading, ReadLog()), several_sources=bool(others)
    )
    years = matrix.years_of(draft.data, reading, ReadLog())
    sense.births_and_units(draft, years)
    sense.seeds(draft, years)


def gist(years: list[Year]) -> Gist:
    mean = np.mean([year.cycle.matrix for year in years], axis=0)
    return Gist((len(years), len(mean)), amounts=mean.ravel().tolist())


def remedies(draft: Draft[MatrixReading], error: ReadingError) -> Iterator[Answer]:
    if error.fault is Fault.ABOVE_ONE:
        yield Answer("if survival is in percent", {"percent": "survival"})


def _sheets_of_matrices(draft: Draft[MatrixReading], file: File) -> list[str]:
    """Pass over sheets of details, but not a year that has a mistake in it."""
    sizes = {}
    for grid in file.grids:
        try:
            sizes[grid.title] = len(sources.in_grid(grid, draft.reading, ReadLog())[0].values)
        except InputError:
            continue
    size = next(iter(sizes.values()), 0)
    return [
        grid.title
        for grid in file.grids
        if grid.title in sizes or not size or _is_like_a_year(grid, size)
    ]


def _is_like_a_year(grid: Grid, size: int) -> bool:
    if dates.year_in(grid.title):
        return True
    rows = map(grid.row, range(min(grid.rows.size, 2 * size + 10)))
    numbers = [sum(map(values.is_number, row)) for row in rows]
    full_rows = sum(abs(in_row - size) <= 1 for in_row in numbers)
    return (
        not titles.is_derived(grid.title)
        and sum(numbers) > size**2 / 2
        and abs(full_rows - size) <= 1
    )


RULES = Rules(MatrixReading, propose, matrix.read, gist, remedies)
