"""From transitions between density states back to a model of density (Freckleton et al. 2011).

A log-gamma says where sites lie within each state. A candidate model then gives a matrix (eq. 9
or 11), which is regressed through the origin on the observed one; the best leaves least residual.

`edges` are as in `log_gamma`. Neither model has zeros, so only transitions between occupied states
are used. The estimates come without errors: bootstrap the survey for those.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from varipop._core.arrays import FloatArray
from varipop.models import log_gamma
from varipop.models._numerics import state_edges
from varipop.models.density_states import Chain
from varipop.models.errors import UndeterminedError
from varipop.models.hassell import Hassell

__all__ = ["Growth", "Recovery", "growth_rate", "recover"]

_POINTS = 40  # per state
_TAIL = 1e-9  # of the log-gamma, left out of an open state
_LOG_SIGMA = (math.log(1e-3), math.log(10))
_LOG_RANGE = 10  # how far ln of the equilibrium or of the growth rate is searched


@dataclass(frozen=True)
class Recovery:
    """The model with b = 1 and no seed bank that best matches a transition matrix.

    Attributes
    ----------
    model : Hassell
        The fitted model.
    matrix : ndarray
        Its transition matrix, among the occupied states.
    residual_sd : float
        The SD of the regression's residuals, in units of probability.
    """

    model: Hassell
    matrix: FloatArray
    residual_sd: float


@dataclass(frozen=True)
class Growth:
    """Density-independent growth over one interval: ln N changes by Normal(ln lam, sigma).

    Attributes
    ----------
    lam : float
        The median site's growth rate.
    sigma : float
        The SD of the change in ln N.
    residual_sd : float
        The SD of the regression's residuals, in units of probability.
    """

    lam: float
    sigma: float
    residual_sd: float


def recover(chain: Chain, edges: ArrayLike, *, weighted: bool = True) -> Recovery:
    """Estimate a Hassell model from a transition matrix, taking the sites to be at stationarity.

    Parameters
    ----------
    chain : Chain
        The observed transitions.
    edges : array_like
        The densities that bound the states: one more than there are states. The first may be 0 and
        the last `math.inf`.
    weighted : bool
        Whether states count by their share of sites, because the columns of rare states are noisy.
        The paper's matrices were exact, and it did not weight them.

    Returns
    -------
    Recovery
        The model's `lam`, `sigma` and `equilibrium`.
    """
    target = _Target(chain, chain.stationary(), edges, weighted)
    centre = target.within.mean_log

    def next_log(x: FloatArray, p: FloatArray) -> FloatArray:
        # With p = (1/lam, ln equilibrium), an unbounded lam is a finite bound of the search.
        return np.asarray(x - np.log(p[0] + (1 - p[0]) * np.exp((x - p[1]).clip(max=500))))

    (inverse, log_equilibrium), sigma, matrix, residual = target.fit(
        next_log, [0.3, centre], [0, centre - _LOG_RANGE], [1, centre + _LOG_RANGE]
    )
    if inverse < 1e-4:
        raise UndeterminedError(
            "lam is unbounded: denser sites are no denser a year later, "
            "as with very fast growth, overcompensation or a small survey"
        )
    if inverse > 1 - 1e-3 or abs(log_equilibrium - centre) > _LOG_RANGE - 0.01:
        raise UndeterminedError("the transitions show no return to an equilibrium")
    model = Hassell(lam=1 / inverse, sigma=sigma, equilibrium=math.exp(log_equilibrium))
    return Recovery(model, matrix, residual)


def growth_rate(chain: Chain, edges: ArrayLike) -> Growth:
    """Estimate density-independent growth from the counts of one interval (eq. 11).

    No stationarity is assumed: the log-gamma is fitted to the states at the interval's start.

    Parameters
    ----------
    chain : Chain
        The transitions, made from counts and not from probabilities.
    edges : array_like
        The densities that bound the states: one more than there are states. The first may be 0 and
        the last `math.inf`.

    Returns
    -------
    Growth
        The median growth rate, and its variation among sites.
    """
    totals = chain.counts.sum(axis=0)
    if np.allclose(totals, 1):
        raise ValueError("growth_rate needs counts of sites, not a matrix of probabilities")
    target = _Target(chain, totals, edges, weighted=True)
    (log_lam,), sigma, _, residual = target.fit(
        lambda x, p: x + p[0], [0.0], [-_LOG_RANGE], [_LOG_RANGE]
    )
    return Growth(math.exp(log_lam), sigma, residual)


class _Target:
    """An observed matrix among the occupied states, and where sites lie within each of them."""

    def __init__(self, chain: Chain, shares: FloatArray, edges: ArrayLike, weighted: bool) -> None:
        self.within = log_gamma.fit(shares, edges)
        log_edges = state_edges.logs(edges)
        first = state_edges.unoccupied(log_edges)
        flows = np.nan_to_num(chain.matrix[first:, first:])
        staying = flows.sum(axis=0)
        self.observed = flows / np.where(staying > 0, staying, 1)
        weights = shares[first:] * staying if weighted else (staying > 0).astype(float)
        if np.count_nonzero(weights) < 2:
            raise UndeterminedError("too few sites are occupied in two successive years")
        self.weights = np.sqrt(weights / weights.mean())
        self.bounds = state_edges.opened(log_edges[first:])

        shape, rate = self.within.shape, self.within.rate
        reach = special.gammaincinv(shape, [_TAIL, 1 - _TAIL]) / rate
        ends = log_edges[first:].clip(0)
        ends[0] = max(ends[0], min(reach[0], 0.99 * ends[1]))
        ends[-1] = min(ends[-1], max(reach[1], 1.01 * ends[-2]))
        rules = [state_edges.quadrature(low, high, _POINTS) for low, high in pairwise(ends)]
        self.x, rule = np.swapaxes(rules, 0, 1)
        self.mass = special.softmax((shape - 1) * np.log(self.x) - rate * self.x + np.log(rule), 1)

    def fit(
        self,
        next_log: Callable[[FloatArray, FloatArray], FloatArray],
        start: list[float],
        low: list[float],
        high: list[float],
    ) -> tuple[list[float], float, FloatArray, float]:
        """Return the best parameters of `next_log`, then sigma, their matrix and the residual."""
        observed = (self.observed * self.weights).ravel()

        def matrix(p: FloatArray) -> FloatArray:
            z = (self.bounds[:, None, None] - next_log(self.x, p)) / math.exp(p[-1])
            below: FloatArray = (special.ndtr(z) * self.mass).sum(axis=2)
            return np.diff(below, axis=0)

        def residuals(p: FloatArray) -> FloatArray:
            candidate = (matrix(p) * self.weights).ravel()
            return np.asarray(candidate - observed * (candidate @ observed) / (observed @ observed))

        log_sigma = np.clip(math.log(0.7 * self.within.sd_log), *np.add(_LOG_SIGMA, (1, -1)))
        bounds = ([*low, _LOG_SIGMA[0]], [*high, _LOG_SIGMA[1]])
        best = optimize.least_squares(residuals, [*start, log_sigma], bounds=bounds, gtol=1e-12)
        if not best.success:
            raise UndeterminedError("the search for the continuous model did not converge")
        if np.linalg.svd(best.jac, compute_uv=False)[-1] < 1e-4 or best.active_mask[-1]:
            raise UndeterminedError("the transitions do not determine the continuous model")
        residual = math.sqrt(2 * best.cost / (observed.size - 1))
        return best.x[:-1].tolist(), math.exp(best.x[-1]), matrix(best.x), residual
