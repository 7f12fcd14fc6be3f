"""Read one projection matrix, or one for each year, as life cycles."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.options.matrix import MatrixReading
from varipop.models.life_cycle import LifeCycle
from varipop.readers.cells import dates
from varipop.readers.execute.matrix import fertility, order, sources, years
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog, Step
from varipop.readers.notices import Code, Notice


@dataclass(frozen=True)
class Year:
    name: str
    cycle: LifeCycle


def read(
    data: Data, reading: MatrixReading, stages: list[str] | None = None
) -> tuple[list[Year], ReadLog]:
    """Read the years. If they are to be compared with other data, those give the `stages`."""
    log = ReadLog()
    matrices = years_of(data, reading, log)
    if stages:
        model = Matrix("the data", np.eye(len(stages)), stages, stages, list(range(len(stages))))
        matrices = [
            replace(matrix, row_labels=stages, column_labels=stages)
            for matrix in order.aligned([model, *matrices], log)[1:]
        ]
    stages = matrices[0].stages
    named = [] if order.is_serial(stages) else stages
    log.notices.insert(0, Notice(Code.MATRICES, {"matrices": len(matrices), "stages": len(stages)}))
    if named:
        log.notice(Code.STAGES_NAMED, stages=named)
    if reading.layout in (None, "square"):
        log.notice(Code.ORIGIN, origin="row" if reading.origin == "rows" else "column")
    titled = [dates.year_in(matrix.title) for matrix in matrices]
    if all(len(year) >= 4 for year in titled) and not log.step.length:
        successive = 1 in np.diff(sorted(int(year[:4]) for year in titled))
        log.step = Step(1.0, "year") if successive else Step()
    cycles = fertility.life_cycles(data, matrices, reading, log)
    return [Year(m.name, cycle) for m, cycle in zip(matrices, cycles, strict=True)], log


def years_of(data: Data, reading: MatrixReading, log: ReadLog) -> list[Matrix]:
    """Return a matrix for each year, all with the same stages in the same order."""
    return order.aligned(years.chosen(sources.matrices(data, reading, log), reading, log), log)
