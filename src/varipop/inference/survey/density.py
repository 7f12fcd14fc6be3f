"""From states back to densities (Freckleton et al. 2011, eqs. 9 and 10), with intervals.

`models.log_gamma` and `models.density_recovery` give the estimates. Their slopes on the counts of
transitions are found by small changes, and carry the counts' covariance to the estimates.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, special

from varipop._core.arrays import FloatArray
from varipop._core.progress import track
from varipop.inference.fit import attempt
from varipop.inference.intervals import Estimated, normal_scores
from varipop.inference.survey.chain import ChainEstimate
from varipop.inference.survey.transitions import Transitions
from varipop.models import density_recovery, log_gamma
from varipop.models.density_states import Chain
from varipop.models.errors import UndeterminedError

_NUDGE = 0.002  # of a share: small, but far above the fits' own tolerances
_SCORES = normal_scores(2_000)


@dataclass(frozen=True)
class Density:
    """The long-run distribution of density, estimated from the states alone.

    Attributes
    ----------
    model : LogGamma
        The fitted gamma distribution of ln N.
    interval : ndarray
        The 95% intervals, [low or high, mean or SD of ln N]. NaN if the fit is near failing,
        and for the SD if years differ and there are fewer than ten steps.
    edges : ndarray
        The densities that bound the states.
    """

    model: log_gamma.LogGamma
    interval: FloatArray
    edges: FloatArray


def edges_of(transitions: Transitions) -> FloatArray:
    breaks, counts = transitions.breaks, transitions.densities
    if not breaks:
        raise UndeterminedError("the densities between the states are unknown, so give `breaks`")
    edges = np.array([0, *breaks, np.inf])
    if counts is not None and breaks[0] > 1 and (counts == 0).any():
        raise UndeterminedError("zeros share a state with low counts, so add a break at 1")
    if counts is not None and not (counts % 1).any():
        # A whole count of 5 stands for the densities from 4.5 up.
        halfway = np.where(edges > 1, np.ceil(edges) - 0.5, edges)
        return halfway if (np.diff(halfway) > 0).all() else edges
    return edges


def estimate(chain: ChainEstimate, edges: FloatArray, *, sd_is_known: bool = True) -> Density:
    """Fit the log-gamma. Each interval spans its own and that of a shape which fits any shares.

    In a large survey, the log-gamma's error of shape is greater than the error of sampling.
    """

    def log_gamma_moments(shares: FloatArray) -> FloatArray:
        fitted = log_gamma.fit(shares, edges)
        return np.array([fitted.mean_log, np.log(fitted.sd_log)])

    def interval(moments: Callable[[FloatArray], FloatArray]) -> FloatArray:
        centre = moments(shares)
        slopes = np.array([moments(row) - centre for row in shares + _NUDGE * np.eye(len(shares))])
        gradient = slopes.T / _NUDGE @ chain.stationary_gradient()
        return chain.errors(gradient).around(centre)

    shares = chain.chain.stationary()
    model = log_gamma.fit(shares, edges)
    if (ends := attempt(lambda: interval(log_gamma_moments))) is None:
        return Density(model, np.full((2, 2), np.nan), edges)
    inner = (edges[1:] > 1) & (shares > 0)
    if inner.sum() > 2:
        free = interval(lambda nudged: _free_moments(nudged[inner], edges[1:][inner][:-1]))
        ends = np.array([np.minimum(ends[0], free[0]), np.maximum(ends[1], free[1])])
    sd = _exp(ends[:, 1]) if sd_is_known else np.full(2, np.nan)
    return Density(model, np.column_stack([ends[:, 0].clip(0), sd]), edges)


def _free_moments(shares: FloatArray, breaks: FloatArray) -> FloatArray:
    """Return the mean and ln SD of ln N, if it is piecewise linear in its normal score."""
    scores = special.ndtri(shares.cumsum()[:-1] / shares.sum())
    logs = interpolate.make_interp_spline(scores, np.log(breaks), k=1)(_SCORES).clip(0)
    return np.array([logs.mean(), np.log(logs.std())])


def recover(chain: ChainEstimate, edges: FloatArray) -> tuple[density_recovery.Recovery, Estimated]:
    """Return the continuous model, and its λ, σ and equilibrium with their intervals."""

    def scaled(recovery: density_recovery.Recovery) -> FloatArray:
        # 1/λ is near normal, and reaches 0 where λ has no upper bound.
        model = recovery.model
        return np.array([-1 / model.lam, np.log(model.sigma), np.log(model.equilibrium)])

    def unscaled(x: FloatArray) -> FloatArray:
        return np.array([max(1, -1 / x[0]) if x[0] < 0 else np.inf, *_exp(x[1:])])

    recovery, counts = density_recovery.recover(chain.chain, edges), chain.counts
    centre, gradient = scaled(recovery), np.zeros((3, *counts.shape))
    try:
        for to, origin in track(np.argwhere(counts).tolist(), "Intervals of the recovered model"):
            nudged, more = counts.astype(float), _NUDGE * counts[:, origin].sum()
            nudged[to, origin] += more
            moved = scaled(density_recovery.recover(Chain(nudged), edges))
            gradient[:, to, origin] = (moved - centre) / more
    except UndeterminedError:
        return recovery, Estimated(unscaled(centre), np.full((2, 3), np.nan))
    gradient -= (gradient * chain.chain.matrix).sum(axis=1, keepdims=True)
    ends = chain.errors(gradient.reshape(3, -1)).around(centre)
    return recovery, Estimated(unscaled(centre), np.array([*map(unscaled, ends)]))


def _exp(x: FloatArray) -> FloatArray:
    with np.errstate(over="ignore"):
        return np.exp(x)
