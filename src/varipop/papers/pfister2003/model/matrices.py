"""Matrix models of a cohort, estimated from sampled records (Pfister and Stevens 2003).

Survival is not estimated: each size class gets the true rate at its median sampled size. Given
the `lowest` size, all but the open top class get that at the midpoint of their interval instead.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray
from varipop.models import size_matrix
from varipop.models.cohort import Cohort
from varipop.papers.pfister2003.model.sampling import Records


def equal_breaks(values: FloatArray, classes: int) -> FloatArray:
    """Return the boundaries that put as many of `values` in every class."""
    return np.quantile(np.sort(values), np.arange(1, classes) / classes)


def shares(values: FloatArray, breaks: FloatArray) -> FloatArray:
    return np.bincount(_classes(values, breaks), minlength=breaks.size + 1) / values.size


def project_stepwise(
    cohort: Cohort,
    lived: Records,
    breaks: FloatArray,
    counts: FloatArray,
    steps: int,
    readings: Sequence[tuple[bool, float | None]],
) -> FloatArray:
    """Project `counts` by the paper's eq. 7: stay, or move up one class.

    A reading is `net_flow` and `lowest`. Shrinkers stay; with `net_flow` they are subtracted from
    those that moved up. Returns counts of shape (readings, steps + 1, classes).
    """
    medians = _medians(lived.size, breaks)
    survival = np.array([_survival(cohort, medians, breaks, lowest) for _, lowest in readings])
    lines = _rising(cohort, lived, breaks)[[int(net_flow) for net_flow, _ in readings]]

    path = np.tile(counts, (steps + 1, len(readings), 1))
    for step, now in enumerate(path[:-1]):
        if step == 0 or cohort.density_survival or cohort.density_growth:
            density = now.sum(axis=1, keepdims=True)
            surviving = (survival + cohort.density_survival * density).clip(0, 1)
            rising = (lines[..., 0] * density + lines[..., 1]).clip(0, 1)
            stay, rise = surviving * (1 - rising), (surviving * rising)[:, :-1]
        path[step + 1] = stay * now
        path[step + 1, :, 1:] += rise * now[:, :-1]
    return path.transpose(1, 0, 2)


def _rising(cohort: Cohort, lived: Records, breaks: FloatArray) -> FloatArray:
    """Return the share that moves up, [gross or net, class, slope on density or intercept].

    Where the cohort is density dependent, the share is regressed on each census's density.
    """
    census, densities = pd.factorize(lived.density)
    classes = breaks.size + 1
    place, after = _classes(lived.size, breaks), _classes(lived.size + lived.growth, breaks)
    moves = np.bincount(
        (census * classes + place) * classes + after, None, densities.size * classes**2
    )
    moves = moves.reshape(-1, classes, classes)
    lines = np.zeros((2, classes, 2))
    for edge in range(breaks.size):
        members, up = moves[:, edge].sum(axis=1), moves[:, edge, edge + 1 :].sum(axis=1)
        flows = np.column_stack([up, up - moves[:, edge + 1 :, : edge + 1].sum(axis=(1, 2))])
        if cohort.density_survival or cohort.density_growth:
            seen = members > 0
            share, weight = flows[seen] / members[seen, None], np.sqrt(members[seen])
            lines[:, edge] = np.polyfit(densities[seen], share, 1, w=weight).T
        else:
            lines[:, edge, 1] = flows.sum(axis=0) / members.sum()
    return lines


def _classes(sizes: FloatArray, breaks: FloatArray) -> IntArray:
    return np.asarray((sizes > breaks[:, None]).sum(axis=0, dtype=np.int8))  # quicker than a search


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
    survival = np.repeat(
        _survival(cohort, _medians(lived.size, breaks), breaks, lowest), growth_classes
    )
    return _project(state, cohort, lived, start, survival, steps)


def project_by_two_sizes(
    cohort: Cohort, lived: Records, start: FloatArray, steps: int, classes: int
) -> FloatArray:
    """Return the final shares by a second-order matrix: present and previous size class."""
    breaks = equal_breaks(lived.size, classes)

    def state(size: FloatArray, growth: FloatArray | float) -> IntArray:
        return size_matrix.classify(size, size - growth, breaks, breaks)

    survival = np.repeat(_survival(cohort, _medians(lived.size, breaks), breaks), classes)
    return _project(state, cohort, lived, start, survival, steps)


def _medians(sizes: FloatArray, breaks: FloatArray) -> FloatArray:
    ordered = np.sort(sizes)
    edges = np.array([0, *ordered.searchsorted(breaks, side="right"), ordered.size])
    twice = edges[:-1] + edges[1:]
    middle = ordered.take([(twice - 1) // 2, twice // 2], mode="clip").mean(axis=0)
    return np.where(np.diff(edges) > 0, middle, np.nan)


def _survival(
    cohort: Cohort, medians: FloatArray, breaks: FloatArray, lowest: float | None = None
) -> FloatArray:
    centres = medians.copy()
    if lowest is not None:
        centres[:-1] = (np.append(lowest, breaks[:-1]) + breaks) / 2
    return cohort.survival + cohort.delta * centres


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
