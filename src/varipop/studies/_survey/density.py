"""The log-gamma and the recovered Hassell model, with intervals from their slopes on the counts."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models import density_recovery, log_gamma
from varipop.models.density_states import Chain
from varipop.models.errors import UndeterminedError
from varipop.studies._progress import track
from varipop.studies._survey.transitions import Transitions

_NUDGE = 0.002  # of a share: small, but far above the fits' own tolerances


def moments_interval(moves: Transitions, edges: FloatArray) -> FloatArray:
    """Return intervals for the mean and SD of ln N, or NaN if the fit is at the edge of failing."""

    def fitted(shares: FloatArray) -> FloatArray:
        found = log_gamma.fit(shares, edges)
        return np.array([found.mean_log, np.log(found.sd_log)])

    shares = moves.chain.stationary()
    try:
        centre = fitted(shares)
        slopes = np.array([fitted(row) - centre for row in shares + _NUDGE * np.eye(len(shares))])
    except UndeterminedError:
        return np.full((2, 2), np.nan)
    ends = moves.spread.errors(slopes.T / _NUDGE @ moves.stationary_gradient()).around(centre)
    return np.column_stack([ends[:, 0].clip(0), _exp(ends[:, 1])])


@dataclass(frozen=True)
class Recovered:
    estimates: FloatArray  # λ, σ and the equilibrium
    interval: FloatArray
    residual_sd: float


def recover(moves: Transitions, edges: FloatArray) -> Recovered:
    def scaled(found: density_recovery.Recovery) -> FloatArray:
        # 1/λ is near normal, and reaches 0 where λ has no upper bound.
        model = found.model
        return np.array([-1 / model.lam, np.log(model.sigma), np.log(model.equilibrium)])

    def unscaled(x: FloatArray) -> FloatArray:
        lam = max(1, -1 / x[0]) if x[0] < 0 else np.inf
        return np.array([lam, *_exp(x[1:])])

    found, counts = density_recovery.recover(moves.chain, edges), moves.counts
    centre, gradient = scaled(found), np.zeros((3, *counts.shape))
    try:
        for to, origin in track(np.argwhere(counts).tolist(), "Intervals of the recovered model"):
            nudged, more = counts.astype(float), _NUDGE * counts[:, origin].sum()
            nudged[to, origin] += more
            moved = scaled(density_recovery.recover(Chain(nudged), edges))
            gradient[:, to, origin] = (moved - centre) / more
    except UndeterminedError:
        return Recovered(unscaled(centre), np.full((2, 3), np.nan), found.residual_sd)
    gradient -= (gradient * moves.chain.matrix).sum(axis=1, keepdims=True)
    ends = moves.spread.errors(gradient.reshape(3, -1)).around(centre)
    return Recovered(unscaled(centre), np.array([*map(unscaled, ends)]), found.residual_sd)


def _exp(x: FloatArray) -> FloatArray:
    with np.errstate(over="ignore"):
        return np.exp(x)
