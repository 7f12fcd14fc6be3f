"""Fit the gamma as the paper did: by the simplex search that is the default of R's `optim`.

This is Nash's (1990) form of Nelder and Mead's method, on shape and rate, for many fits at once.
Its first steps are long, so where the sum of squares has two minima it may find the farther one.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray
from varipop.models.gamma_fit import BELOW_ONE, TWO_STATES, UNSETTLED, Fits

_EVALUATIONS = 500
_TOLERANCE = np.sqrt(np.finfo(float).eps)


def fit(shares: FloatArray, edges: FloatArray, start: tuple[FloatArray, FloatArray]) -> Fits:
    """Fit each row of `shares` between its `edges` of ln N, from the `start` (mean, SD)."""
    mean, sd = start
    edges = np.broadcast_to(edges, (len(shares), shares.shape[1] + 1)).clip(0)

    def loss(rows: IntArray, points: FloatArray) -> FloatArray:
        below = special.gammainc(points[:, :1], points[:, 1:] * edges[rows])
        squares = np.sum((shares[rows] - np.diff(below)) ** 2, axis=1)
        return np.where((points > 0).all(axis=1), squares, np.inf)

    failure = np.where(mean > 0, "", BELOW_ONE).astype(object)
    if shares.shape[1] <= 2:
        failure[:] = TWO_STATES
    rows = np.flatnonzero(failure == "")
    best = np.full((len(shares), 3), np.nan)  # shape, rate and loss
    best[rows] = _search(loss, rows, np.column_stack([(mean / sd) ** 2, mean / sd**2])[rows])
    failure[rows[np.isnan(best[rows, 0])]] = UNSETTLED
    shape, rate, least = best.T
    return Fits(shape / rate, np.sqrt(shape) / rate, least, failure)


def _search(
    loss: Callable[[IntArray, FloatArray], FloatArray], rows: IntArray, first: FloatArray
) -> FloatArray:
    """Return each row's best point and its loss; NaN if the evaluations ran out."""

    def scored(chosen: IntArray, points: FloatArray) -> FloatArray:
        return np.column_stack([points, loss(rows[chosen], points)])

    active, step = np.arange(len(rows)), 0.1 * first.max(axis=1, keepdims=True, initial=0)
    corners = [first, first + step * [1, 0], first + step * [0, 1]]
    simplex = np.stack([scored(active, corner) for corner in corners], axis=1)
    tolerance = _TOLERANCE * (simplex[:, 0, 2] + _TOLERANCE)
    best, used = np.full((len(rows), 3), np.nan), np.full(len(rows), 3)
    while active.size:
        order = simplex[:, :, 2].argsort(axis=1, kind="stable")
        simplex = np.take_along_axis(simplex, order[:, :, None], axis=1)
        settled = simplex[:, 2, 2] <= simplex[:, 0, 2] + tolerance[active]
        best[active[settled]] = simplex[settled, 0]
        going = ~settled & (used[active] <= _EVALUATIONS)
        active, simplex = active[going], simplex[going]

        centre, worst = simplex[:, :2, :2].mean(axis=1), simplex[:, 2]
        mirrored = scored(active, 2 * centre - worst[:, :2])
        helps, leads = (mirrored[:, 2] < simplex[:, corner, 2] for corner in (2, 0))
        kept = np.where(helps[:, None], mirrored, worst)
        # Go twice as far if that was the best point yet; otherwise try half way back.
        tried = scored(active, centre + np.where(leads, 2, 0.5)[:, None] * (kept[:, :2] - centre))
        better = tried[:, 2] < kept[:, 2]
        simplex[:, 2] = np.where(better[:, None], tried, kept)
        stuck = ~helps & ~better
        for corner in (1, 2):
            halfway = (simplex[stuck, 0, :2] + simplex[stuck, corner, :2]) / 2
            simplex[stuck, corner] = scored(active[stuck], halfway)
        used[active] += 2 + 2 * stuck
    return best
