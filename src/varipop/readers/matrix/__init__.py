"""Read one projection matrix, or one for each year, as life cycles."""

from varipop._core.options.matrix import MatrixReading
from varipop.models.life_cycle import LifeCycle
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog
from varipop.readers.matrix import fertility, years


def read(data: Source, options: MatrixReading) -> tuple[list[LifeCycle], list[str], ReadLog]:
    """Return each year's life cycle, the name of each year's matrix, and the log."""
    log, added = ReadLog(), options.add_fertility
    stages, matrices = years.aligned(years.read(data, log, options), log)
    names = [matrix.name for matrix in matrices]
    births = fertility.births(log, matrices, stages, options)
    if births is None:
        return [LifeCycle.from_matrix(year.values, stages=stages) for year in matrices], names, log

    if not added and (added := fertility.left_out_of(matrices, births)):
        log.warn(
            "The matrix does not hold the fertility, so it was taken as survival alone and the "
            "fertility was added to it. Give `add_fertility=True` to confirm that."
        )
    cycles = [
        fertility.life_cycle(year, own, stages, options.offspring, added=added)
        for year, own in zip(matrices, births, strict=True)
    ]
    poisson = options.offspring == "poisson"
    law = "a Poisson number of offspring" if poisson else "one offspring or none"
    log.assume(f"Each step an individual has {law}, whether or not it survives.")
    return cycles, names, log
