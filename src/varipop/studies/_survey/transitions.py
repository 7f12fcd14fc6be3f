"""The transitions of a survey, and the matrix, long run and forecast with their intervals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.models.density_states import Chain, count_transitions
from varipop.studies._statistics import wilson
from varipop.studies._survey.clustering import Spread, indicators


@dataclass(frozen=True)
class Transitions:
    """One element of each array per transition."""

    states: list[str]
    before: IntArray
    after: IntArray
    cluster: IntArray
    step: IntArray  # the census at which it starts

    def take(self, chosen: np.ndarray) -> "Transitions":
        arrays = ("before", "after", "cluster", "step")
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})

    @cached_property
    def counts(self) -> IntArray:
        return count_transitions(self.before, self.after, len(self.states))

    @cached_property
    def chain(self) -> Chain:
        return Chain(self.counts, self.states)

    @cached_property
    def spread(self) -> Spread:
        """The spread of the counts, whose cells are in the order of `counts.ravel()`."""
        size = len(self.states)
        return Spread(indicators(self.after * size + self.before, size**2), self.cluster, self.step)

    def matrix_interval(self) -> FloatArray:
        """Return Wilson's intervals, for as many independent transitions as would be as precise."""
        size = len(self.states)
        ends = np.full((2, size, size), np.nan)
        for origin in np.unique(self.before):
            own, p = self.before == origin, self.chain.matrix[:, origin]
            n, binomial = own.sum(), p * (1 - p)
            spread = Spread(indicators(self.after[own], size), self.cluster[own], self.step[own])
            errors = spread.errors((np.eye(size) - p[:, None]) / n)
            # A move that was never seen has no spread of its own, and takes its column's.
            seen, inflation = binomial > 0, np.ones(size)
            if seen.any():
                inflation[:] = n * (errors.se**2).sum() / binomial.sum()
                inflation[seen] = n * errors.se[seen] ** 2 / binomial[seen]
            # No interval is narrower than it would be for independent transitions.
            ends[:, :, origin] = wilson(p, np.maximum(np.sqrt(inflation) * errors.t, 1.96), n)
        ends[0][self.chain.matrix == 0], ends[1][self.chain.matrix == 1] = 0, 1
        return ends

    def stationary_gradient(self) -> FloatArray:
        """Return how much one more transition in each cell would move each long-run share."""
        shares, matrix = self.chain.stationary(), self.chain.matrix
        fundamental = np.eye(len(shares)) - matrix + shares[:, None]
        return np.asarray(np.linalg.solve(fundamental, self._next_gradient(shares)))

    def stationary_interval(self) -> FloatArray:
        errors = self.spread.errors(self.stationary_gradient())
        return errors.around_shares(self.chain.stationary())

    def forecast_interval(self, forecast: FloatArray) -> FloatArray:
        """Return intervals for the expected shares, taking the first row as known."""
        matrix, size = np.nan_to_num(self.chain.matrix), len(self.states)
        gradient, ends = np.zeros((size, size**2)), np.array([forecast, forecast])
        for year in range(1, len(forecast)):
            gradient = matrix @ gradient + self._next_gradient(forecast[year - 1])
            ends[:, year] = self.spread.errors(gradient).around_shares(forecast[year])
        return ends

    def _next_gradient(self, shares: FloatArray) -> FloatArray:
        size, totals = len(shares), np.maximum(self.counts.sum(axis=0), 1)
        change = np.eye(size)[:, :, None] - np.nan_to_num(self.chain.matrix)[:, None, :]
        return np.asarray(change * shares / totals).reshape(size, size**2)
