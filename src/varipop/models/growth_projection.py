"""An integral projection of a cohort over size and previous growth."""

import numpy as np
from scipy import ndimage, special

from varipop._core.arrays import FloatArray
from varipop.models.cohort import Cohort

_NEGLIGIBLE = 1e-11  # share of the founders in a cell that is no longer followed
_REACH = 6  # of the growth noise, in SDs


def survivorship(cohort: Cohort, start: FloatArray, steps: int, *, refine: int = 1) -> FloatArray:
    """Return the expected share of founders alive after 0 to `steps` steps.

    Size and growth share one mesh, so that adding growth to size lands on a cell. The mesh follows
    the cohort, so nobody is evicted; `refine` divides its spacing.
    """
    if cohort.density_survival or cohort.density_growth or cohort.quality_sd:
        raise ValueError("the projection has no density dependence and no lifelong quality")
    if cohort.growth_sd <= 0:
        raise ValueError("growth_sd must be above 0 for an integral projection")
    spacing = min(cohort.growth_sd, np.std(start) / 8 or np.inf) / refine
    # Sharing a mean between two cells adds a variance of 1/6 cell squared, on average.
    blur = np.sqrt((cohort.growth_sd / spacing) ** 2 - 1 / 6)
    margin = int(_REACH * blur) + 2

    cells, counts = np.unique(np.round(start / spacing).astype(np.int64), return_counts=True)
    mass, growth = counts / start.size, np.full(cells.size, cohort.first_growth)
    alive = [1.0]
    for _ in range(steps):
        size = cells * spacing
        mass = mass * _mean_survival(cohort, size)
        alive.append(mass.sum())

        mean = (cohort.intercept + cohort.alpha * size + cohort.beta * growth) / spacing
        below = np.floor(mean).astype(np.int64)
        # Each row (a size) holds only the window of growth that its members reach.
        rows, row = np.unique(cells, return_inverse=True)
        offset = np.full(rows.size, below.max())
        np.minimum.at(offset, row, below)
        offset -= margin
        column = below - offset[row]
        grid = np.zeros((rows.size, column.max() + margin + 2))
        np.add.at(grid, (row, column), mass * (1 - (mean - below)))
        np.add.at(grid, (row, column + 1), mass * (mean - below))
        grid = ndimage.gaussian_filter1d(grid, blur, axis=1, mode="constant", truncate=_REACH)

        row, column = np.nonzero(grid > _NEGLIGIBLE)
        if row.size == 0:
            break
        moves = offset[row] + column
        cells, growth, mass = rows[row] + moves, moves * spacing, grid[row, column]
    return np.pad(alive, (0, steps + 1 - len(alive)))


def _mean_survival(cohort: Cohort, size: FloatArray) -> FloatArray:
    """Average the survival probability over its noise, with the limits at 0 and 1."""
    chance, sd = cohort.survival + cohort.delta * size, cohort.survival_sd
    if sd == 0:
        return np.clip(chance, 0, 1)

    def excess(limit: float) -> FloatArray:
        z = (chance - limit) / sd
        return np.asarray(sd * (z * special.ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi)))

    return excess(0) - excess(1)
