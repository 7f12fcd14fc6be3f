"""A survey's transition matrix, long run and forecast, with intervals by the delta method.

The matrix is P[i, j] = n[i, j] / n[·, j] (Anderson and Goodman 1957). The stationary shares s solve
P s = s, and a change in P moves them by (I − P + s 1ᵀ)⁻¹ dP s (Schweitzer 1968).
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from varipop._core.arrays import FloatArray, Mask
from varipop.inference.intervals import wilson
from varipop.inference.survey import misscoring
from varipop.inference.survey.clustering import ClusterCovariance, StandardErrors, indicators
from varipop.inference.survey.misscoring import Misscoring
from varipop.inference.survey.shared_years import SharedYears
from varipop.inference.survey.transitions import Transitions
from varipop.models.density_states import Chain, count_transitions


def estimate(transitions: Transitions, *, plain: bool = False) -> "ChainEstimate":
    if plain:
        return ChainEstimate(transitions)
    years, slips = SharedYears.of(transitions), misscoring.fit(transitions)
    if slips is None:
        return ChainEstimate(transitions, years)
    chosen, rival = (slips, None) if slips.is_clear else (None, slips)
    return ChainEstimate(transitions, years, chosen, ChainEstimate(transitions, years, rival))


class ChainEstimate:
    """`counts` are of the true states, if some were misscored.

    The matrix's intervals also hold those of any `rival`. Slips are never sure, since a density
    that lies near a boundary crosses it and comes back just as a slip would.
    """

    def __init__(
        self,
        transitions: Transitions,
        years: SharedYears | None = None,
        slips: Misscoring | None = None,
        rival: "ChainEstimate | None" = None,
    ) -> None:
        self.transitions = transitions
        self.size = len(transitions.states)
        self.years = years
        self.misscoring = slips
        self._rival = rival
        self.as_scored = count_transitions(transitions.before, transitions.after, self.size)
        self.counts = self.true(self.as_scored)
        self.chain = Chain(self.counts, transitions.states)

    def true(self, scored: np.ndarray) -> np.ndarray:
        """Undo any misscoring in the numbers of sites, or of transitions."""
        return self.misscoring.true_counts(scored.astype(float)) if self.misscoring else scored

    @cached_property
    def covariance(self) -> ClusterCovariance:
        """Of the counts as scored, in the order of `counts.ravel()`; and then of any slips."""
        moves = self.transitions
        features = indicators(moves.after * self.size + moves.before, self.size**2)
        if self.misscoring:
            features = sparse.hstack([features, self.misscoring.influence[:, None]], "csr")
        return ClusterCovariance(features, moves.cluster, moves.step, self.years)

    def errors(self, gradient: FloatArray) -> StandardErrors:
        """Return the errors of estimates that have these slopes on `counts.ravel()`."""
        if self.misscoring:
            gradient = self.misscoring.gradient(gradient, self.as_scored.astype(float))
        return self.covariance.errors(gradient)

    def matrix_interval(self) -> FloatArray:
        """Return Wilson's intervals, for as many independent transitions as would be as precise."""
        moves, size = self.transitions, self.size
        ends = np.full((2, size, size), np.nan)
        for origin in np.unique(moves.before):
            starts_there, p = moves.before == origin, self.chain.matrix[:, origin]
            n, binomial = starts_there.sum(), p * (1 - p)
            errors = self._errors_of_column(origin, starts_there)
            # A move that was never seen has no variance of its own, and takes its column's.
            seen, inflation = binomial > 0, np.ones(size)
            if seen.any():
                inflation[:] = n * (errors.se**2).sum() / binomial.sum()
                inflation[seen] = n * errors.se[seen] ** 2 / binomial[seen]
            # No interval is narrower than it would be for independent transitions.
            z = np.maximum(np.sqrt(inflation) * errors.t_critical, 1.96)
            ends[:, :, origin] = wilson(p, z, n)
        ends[0][self.chain.matrix == 0], ends[1][self.chain.matrix == 1] = 0, 1
        if self._rival:
            low, high = self._rival.matrix_interval()
            return np.array([np.fmin(ends[0], low), np.fmax(ends[1], high)])
        return ends

    def stationary_gradient(self) -> FloatArray:
        """Return how much one more transition in each cell would move each long-run share."""
        shares = self.chain.stationary()
        fundamental = np.eye(self.size) - self.chain.matrix + shares[:, None]
        return np.asarray(np.linalg.solve(fundamental, self._next_gradient(shares)))

    def stationary_interval(self) -> FloatArray:
        errors = self.errors(self.stationary_gradient())
        return errors.around_shares(self.chain.stationary())

    def forecast_interval(self, forecast: FloatArray) -> FloatArray:
        """Return intervals for the expected shares, taking the first row as known."""
        matrix = np.nan_to_num(self.chain.matrix)
        gradient, ends = np.zeros((self.size, self.size**2)), np.array([forecast, forecast])
        for year in range(1, len(forecast)):
            gradient = matrix @ gradient + self._next_gradient(forecast[year - 1])
            ends[:, year] = self.errors(gradient).around_shares(forecast[year])
        return ends

    def _errors_of_column(self, origin: int, starts_there: Mask) -> StandardErrors:
        """Without misscoring, a column rests only on the clusters that were in that state."""
        moves, size = self.transitions, self.size
        if self.misscoring:
            return self.errors(self._next_gradient(np.eye(size)[origin]))
        years = self.years and replace(self.years, surprises=self.years.surprises[starts_there])
        covariance = ClusterCovariance(
            indicators(moves.after[starts_there], size),
            moves.cluster[starts_there],
            moves.step[starts_there],
            years,
        )
        changes = np.eye(size) - self.chain.matrix[:, origin, None]
        return covariance.errors(changes / starts_there.sum())

    def _next_gradient(self, shares: FloatArray) -> FloatArray:
        totals = np.maximum(self.counts.sum(axis=0), 1)
        change = np.eye(self.size)[:, :, None] - np.nan_to_num(self.chain.matrix)[:, None, :]
        return np.asarray(change * shares / totals).reshape(self.size, -1)
