"""An integral projection of a cohort over size and previous growth."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, special

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.models.cohort import Cohort

__all__ = ["survivorship"]

_NEGLIGIBLE = 1e-11  # share of the founders in a cell that is no longer followed
_REACH = 6  # of the growth noise, in SDs


def survivorship(cohort: Cohort, start: ArrayLike, steps: int, *, refine: int = 1) -> FloatArray:
    """Find the expected share of a cohort that is alive after each step, without simulation.

    Size and growth share one mesh, so that adding growth to size lands on a cell. The mesh follows
    the cohort, so nobody is lost over its bounds.

    Parameters
    ----------
    cohort : Cohort
        The rates, with no density dependence and no lifelong quality.
    start : array_like
        The founders' sizes.
    steps : int
        The number of steps.
    refine : int
        Divides the spacing of the mesh.

    Returns
    -------
    ndarray
        The share alive after 0 to `steps` steps.

    Examples
    --------
    >>> survivorship(Cohort(delta=0.0, survival=0.9), [10, 12], 2).round(2)
    array([1.  , 0.9 , 0.81])
    """
    start, steps = checks.vector("start", start), checks.whole("steps", steps)
    checks.whole("the number of founders", start.size, 1)
    if cohort.density_survival or cohort.density_growth or cohort.quality_sd:
        raise ValueError("the projection has no density dependence and no lifelong quality")
    if cohort.growth_sd <= 0:
        raise ValueError("growth_sd must be above 0 for an integral projection")
    spacing = min(cohort.growth_sd, np.std(start) / 8 or np.inf) / checks.whole("refine", refine, 1)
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
