"""Least-squares fits of a gamma distribution to shares of intervals, many at a time.

SciPy's solvers take one problem a call, and a table or a bootstrap has up to 100,000. This is
Levenberg-Marquardt on all of them at once; the tests hold it to `scipy.optimize.least_squares`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from varipop._core.arrays import FloatArray

TWO_STATES = "two states give one proportion, which cannot identify two parameters"
BELOW_ONE = "the typical density is below 1, where the log-gamma has no mass"
FLAT = "the proportions do not determine the spread"
UNSETTLED = "the fit did not converge"

_ITERATIONS = 300
_TOLERANCE = 1e-5  # of a step, in SDs for the mean and relative for the SD
_LEAST_SENSITIVITY = 1e-3  # change in the shares per unit step, below which nothing is learnt


class Fits(NamedTuple):
    """One entry per fit. Where `failure` gives a reason, `mean` and `sd` are NaN."""

    mean: FloatArray
    sd: FloatArray
    loss: FloatArray  # the sum of squares
    failure: NDArray[np.object_]


def cdf(x: FloatArray, mean: FloatArray, sd: FloatArray) -> FloatArray:
    """Return the gamma distribution function, with one row for each `mean` and `sd`."""
    shape, rate = ((mean / sd) ** 2)[:, None], (mean / sd**2)[:, None]
    return np.asarray(special.gammainc(shape, rate * x.clip(0)))


def fit(
    shares: FloatArray, edges: FloatArray, start: tuple[FloatArray, FloatArray] | None = None
) -> Fits:
    """Fit each row of `shares`, between `edges` of ln N that are common or have a row each.

    The search is local. It starts from `start` (mean, SD), or from the moments of the midpoints.
    """
    count, states = shares.shape
    failure = np.full(count, UNSETTLED if states > 2 else TWO_STATES, dtype=object)
    if states <= 2:
        return Fits(np.full(count, np.nan), np.full(count, np.nan), np.full(count, np.nan), failure)
    edges = np.broadcast_to(edges, (count, states + 1))
    mean, sd = (np.array(x, dtype=float) for x in start or _midpoint_moments(shares, edges))
    failure[mean <= 0] = BELOW_ONE
    loss = np.full(count, np.nan)

    active = np.flatnonzero(mean > 0)
    below = cdf(edges[active], mean[active], sd[active])
    damping = np.full(len(active), 1e-4)
    for _ in range(_ITERATIONS):
        if not len(active):
            break
        x, m, s = edges[active], mean[active], sd[active]
        residual = shares[active] - np.diff(below)
        now = (residual**2).sum(axis=1)
        jacobian = _jacobian(x, m, s, below)
        step, sensitivity = _step(jacobian, residual, damping)
        promised = now - ((residual - np.einsum("ifs,if->fs", jacobian, step)) ** 2).sum(axis=1)
        m, s = m * np.exp(step[0] * np.minimum(s / m, 1)), s * np.exp(step[1])
        tried = cdf(x, m, s)
        then = ((shares[active] - np.diff(tried)) ** 2).sum(axis=1)

        better = then < now
        mean[active[better]], sd[active[better]] = m[better], s[better]
        below[better] = tried[better]
        loss[active] = np.fmin(now, then)
        # A poor fit curves more than its Jacobian says, and undamped steps would zigzag.
        damping = np.where(now - then > promised / 2, damping / 3, np.maximum(damping * 4, 0.1))

        flat = ~(sensitivity > _LEAST_SENSITIVITY)
        done = flat | (abs(step).max(axis=0) < _TOLERANCE)
        failure[active[done]] = np.where(flat[done], FLAT, "")
        active, below, damping = active[~done], below[~done], damping[~done]

    mean[failure != ""] = sd[failure != ""] = np.nan
    return Fits(mean, sd, loss, failure)


def _midpoint_moments(shares: FloatArray, edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    closed = edges.copy()  # an open state is taken to be as wide as its neighbour
    for end, inner, next_inner in ((0, 1, 2), (-1, -2, -3)):
        mirrored = 2 * edges[:, inner] - edges[:, next_inner]
        closed[:, end] = np.where(np.isfinite(edges[:, end]), edges[:, end], mirrored)
    closed = closed.clip(0)
    middles, widths = (closed[:, 1:] + closed[:, :-1]) / 2, np.diff(closed)
    mean = (shares * middles).sum(axis=1)
    return mean, np.sqrt((shares * ((middles - mean[:, None]) ** 2 + widths**2 / 12)).sum(axis=1))


def _jacobian(x: FloatArray, mean: FloatArray, sd: FloatArray, below: FloatArray) -> FloatArray:
    """Return the slopes of the shares on a step in the mean, and on a step in ln SD."""
    shape, nudge = ((mean / sd) ** 2)[:, None], 1e-6
    z = (shape * x / mean[:, None]).clip(1e-300, 1e300)
    by_scale = -np.exp(shape * np.log(z) - z - special.gammaln(shape)) * (x > 0)
    by_sd = (cdf(x, mean, sd * np.exp(nudge)) - below) / nudge
    by_mean = (by_scale - by_sd) * np.minimum(sd / mean, 1)[:, None]
    return np.diff([by_mean, by_sd])


def _step(
    jacobian: FloatArray, residual: FloatArray, damping: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the damped step, of length at most 1/2, and the Jacobian's least singular value."""
    (a, b), (_, c) = np.einsum("ifs,jfs->ijf", jacobian, jacobian)
    g, h = np.einsum("ifs,fs->if", jacobian, residual)
    least = np.sqrt(((a + c) / 2 - np.hypot((a - c) / 2, b)).clip(0))
    a, c = a * (1 + damping) + 1e-12, c * (1 + damping) + 1e-12
    step = np.array([c * g - b * h, a * h - b * g]) / (a * c - b**2)
    return step / np.maximum(1, 2 * np.hypot(*step)), least
