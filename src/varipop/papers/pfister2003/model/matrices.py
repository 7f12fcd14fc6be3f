"""Matrix models of a cohort, estimated from sampled records (Pfister and Stevens 2003).

Survival is not estimated: each size class gets the true rate at its median sampled size. Given
the `lowest` size, all but the open top class get that at the midpoint of their interval instead.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.models import size_matrix
from varipop.models.cohort import Cohort
from varipop.papers.pfister2003.model.sampling import Records


def equal_breaks(values: FloatArray, classes: int) -> FloatArray:
    """Return the boundaries that put as many of `values` in every class."""
    return np.quantile(values, np.arange(1, classes) / classes)


def shares(values: FloatArray, breaks: FloatArray) -> FloatArray:
    return np.bincount(breaks.searchsorted(values), minlength=breaks.size + 1) / values.size


def project_stepwise(
    cohort: Cohort,
    lived: Records,
    breaks: FloatArray,
    counts: FloatArray,
    steps: int,
    *,
    net_flow: bool = False,
    lowest: float | None = None,
) -> FloatArray:
    """Project `counts` by the paper's eq. 7: stay, or move up one class.

    Shrinkers stay; with `net_flow` they are subtracted from those that moved up. Where the cohort
    is density dependent, so is the matrix: the share moving up is regressed on each census's
    density. Returns counts of shape (steps + 1, classes).
    """
    place, after = breaks.searchsorted(lived.size), breaks.searchsorted(lived.size + lived.growth)
    densities, census = np.unique(lived.density, return_inverse=True)
    lines = np.zeros((breaks.size + 1, 2))
    for edge in range(breaks.size):
        within = place == edge
        down = (place > edge) & (after <= edge) & net_flow
        members, flow = (
            np.bincount(census, n) for n in (within, 1.0 * (within & (after > edge)) - down)
        )
        if cohort.density_survival or cohort.density_growth:
            seen = members > 0
            share, weight = flow[seen] / members[seen], np.sqrt(members[seen])
            lines[edge] = np.polyfit(densities[seen], share, 1, w=weight)
        else:
            lines[edge, 1] = flow.sum() / members.sum()
    survival = _survival(cohort, lived.size, breaks, lowest)

    path = [counts]
    for _ in range(steps):
        density = path[-1].sum()
        alive = path[-1] * np.clip(survival + cohort.density_survival * density, 0, 1)
        rising = alive * np.clip(lines @ (density, 1), 0, 1)
        path.append(alive - rising + np.roll(rising, 1))
    return np.array(path)


def project_by_size(
    cohort: Cohort,
    lived: Records,
    start: FloatArray,
    steps: int,
    classes: int,
    growth_classes: int = 1,
    lowest: float | None = None,
) -> FloatArray:
    """Return the founders' final shares by a matrix that allows every transition.

    With `growth_classes`, each size class is divided by previous growth.
    """
    breaks = equal_breaks(lived.size, classes)
    growth_breaks = equal_breaks(lived.previous_growth, growth_classes)
    state = partial(size_matrix.classify, size_breaks=breaks, growth_breaks=growth_breaks)
    survival = np.repeat(_survival(cohort, lived.size, breaks, lowest), growth_classes)
    return _project(state, cohort, lived, start, survival, steps)


def project_by_two_sizes(
    cohort: Cohort, lived: Records, start: FloatArray, steps: int, classes: int
) -> FloatArray:
    """Return the final shares by a second-order matrix: present and previous size class."""
    breaks = equal_breaks(lived.size, classes)

    def state(size: FloatArray, growth: FloatArray | float) -> IntArray:
        return size_matrix.classify(size, size - growth, breaks, breaks)

    survival = np.repeat(_survival(cohort, lived.size, breaks), classes)
    return _project(state, cohort, lived, start, survival, steps)


def _survival(
    cohort: Cohort, sizes: FloatArray, breaks: FloatArray, lowest: float | None = None
) -> FloatArray:
    if lowest is None:
        place = breaks.searchsorted(sizes)
        centres = [np.median(sizes[place == i]) for i in range(breaks.size + 1)]
    else:
        bounded = (np.append(lowest, breaks[:-1]) + breaks) / 2
        centres = [*bounded, np.median(sizes[sizes > breaks[-1]])]
    return np.asarray(cohort.survival + cohort.delta * np.array(centres))


def _project(
    state: Callable[[FloatArray, FloatArray | float], IntArray],
    cohort: Cohort,
    lived: Records,
    start: FloatArray,
    survival: FloatArray,
    steps: int,
) -> FloatArray:
    before = state(lived.size, lived.previous_growth)
    after = state(lived.size + lived.growth, lived.growth)
    founders = state(start, cohort.first_growth)
    return np.asarray(size_matrix.project(before, after, survival, founders, steps)[-1])
