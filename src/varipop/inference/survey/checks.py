"""Test what a survey's models take for granted, and whether it is large enough for them."""

import numpy as np
from scipy import special

from varipop._core.arrays import centred
from varipop.inference.fit import Check
from varipop.inference.survey.chain import ChainEstimate
from varipop.inference.survey.clustering import MIN_CLUSTERS, ClusterCovariance
from varipop.inference.survey.density import Density
from varipop.inference.survey.transitions import Transitions, subset
from varipop.models import log_gamma
from varipop.models.errors import UndeterminedError

MIN_FROM_A_STATE = 20
MISFIT = 0.05  # in probability
_ENOUGH_STEPS = 10
_MIN_TRANSITIONS = 30  # for a test


def of_chain(chain: ChainEstimate) -> dict[str, Check]:
    moves, totals = chain.transitions, chain.counts.sum(axis=0)
    clusters = round(chain.covariance.cluster_df + 1) if moves.clusters > 1 else 1
    rare = [
        state for state, n in zip(moves.states, totals, strict=True) if 0 < n < MIN_FROM_A_STATE
    ]
    checked = {
        "enough_clusters": Check(clusters >= MIN_CLUSTERS, effective_clusters=clusters),
        "enough_from_each_state": Check(not rare, rare_states=rare),
        "enough_years": Check(moves.steps >= _ENOUGH_STEPS, steps=moves.steps),
    }
    if chain.years is None:
        checked["years_alike"] = _years_alike(moves)
    if chain.misscoring is None:  # slips would fail it by themselves
        checked["present_state_enough"] = _present_state_enough(moves)
    return checked


def spread_is_known(chain: ChainEstimate) -> bool:
    """A few years that all sites share show too little of how widely density ranges."""
    moves = chain.transitions
    return moves.steps >= _ENOUGH_STEPS or _years_alike(moves).passed is not False


def _years_alike(moves: Transitions) -> Check:
    """Compare how whole years vary with how chance would make them, by a χ² test."""
    surprise = centred(moves.after, moves.before)
    covariance = ClusterCovariance(surprise[:, None], moves.cluster, moves.step)
    df, chance = covariance.year_df, covariance.chance[0, 0]
    if not df or surprise.size < _MIN_TRANSITIONS or chance < 1e-9:
        return Check()
    ratio = covariance.years[0, 0] / chance
    return Check((p := special.chdtrc(df, ratio * df)) > 0.05, ratio=ratio, p=p)


def _present_state_enough(moves: Transitions) -> Check:
    """Regress the next state on the one before the present, among sites now in the same state."""
    if (moves.earlier >= 0).sum() < _MIN_TRANSITIONS:
        return Check()
    runs = subset(moves, moves.earlier >= 0)
    x, y = centred(runs.earlier, runs.before), centred(runs.after, runs.before)
    if not x.any():
        return Check()
    slope = float(x @ y / (x @ x))
    covariance = ClusterCovariance((x * (y - slope * x))[:, None], runs.cluster, runs.step)
    low, high = covariance.errors(np.array([[1 / (x @ x)]])).around(np.array([slope]))[:, 0]
    return Check(low <= 0 <= high, slope=slope, interval=(low, high))


def log_gamma_fits(moves: Transitions, density: Density, seed: int) -> Check:
    """Test the fullest census alone, since the test needs each site to be counted once."""
    occupied = moves.tallies[:, density.edges[1:] > 1].sum(axis=1)
    census = np.flatnonzero(occupied == occupied.max())[-1]
    try:
        test = log_gamma.goodness_of_fit(moves.tallies[census], density.edges, seed=seed)
    except UndeterminedError as reason:
        return Check(reason=str(reason))
    tested = {"sites": int(occupied[census]), "census": moves.censuses[census]}
    return Check(test.p_value > 0.05, chi_square=test.statistic, p=test.p_value, **tested)
