"""Estimate a matrix from counts of fates and offspring, with a weight for each year.

Survival is survivors over fates, and a move is the share of a stage's survivors that made it: the
multinomial's maximum-likelihood estimates (Caswell 2001, chapter 6). Fecundity is the mean number
of offspring. If R recruits are shared by output b, whose total is B, a parent expects R b / B.
"""

import numpy as np
from scipy import sparse

from varipop._core.arrays import FloatArray, Mask, ratio
from varipop.inference.census import batch
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import draw_total, within_years
from varipop.models.feasible import possible
from varipop.models.life_cycle import Rates


class StageRates:
    def __init__(
        self, records: CensusRecords, groups: sparse.csr_array, weights: FloatArray
    ) -> None:
        size, stage = len(records.stages), records.state.astype(np.int64)
        self.states: FloatArray = np.arange(size, dtype=float)
        self.edges: FloatArray = np.append(self.states, size) - 0.5
        self.step_weights, weight = weights, weights[records.step]
        self._shared, self._recruits = records.shared, weights[records.recruit_step]
        self._entries = np.bincount(records.entry.astype(int), minlength=size).astype(float)
        if not records.entry.size:
            self._entries[0] = 1
        self._parents = np.bincount(stage, weight * records.frequency * records.exposed, size)

        def totals(values: FloatArray | Mask, columns: np.ndarray, width: int) -> sparse.csr_array:
            rows = np.flatnonzero(values)
            cells = (weight * values)[rows], (rows, columns[rows])
            return groups @ sparse.csr_array(cells, (stage.size, width))

        counted, both = ~np.isnan(records.offspring), records.known & ~np.isnan(records.offspring)
        alive, b = np.nan_to_num(records.survived), np.nan_to_num(records.offspring)
        sums = records.known, alive, counted, b, b**2, both, both * alive, both * b, alive * b
        self._sums = sparse.hstack([totals(values, stage, size) for values in sums], "csr")
        route = np.nan_to_num(records.next_state).astype(np.int64) * size + stage
        self._moves = totals(records.moved, route, size * size)

        self.fates, survivors, n, total, squares = self._sums.sum(axis=0).reshape(-1, size)[:5]
        moved = np.bincount(stage, records.moved, size)
        #: The stages with no known fate, or whose survivors were never seen next.
        self.unestimated: Mask = (self.fates == 0) | ((survivors > 0) & (moved == 0))
        # Variation among years must not count again among individuals.
        within = within_years(records.offspring, records.offspring, stage, records, size)
        born = self._recruits.sum()
        self._share_within = ratio(within, ratio(squares, n) - ratio(total, n) ** 2)
        output = float(self._parents @ ratio(total, n))
        self.recruits_per_unit = float(ratio(born, output)) if records.shared else 1.0
        observed = np.append(born, self._entries)[None]
        estimate = StageRates.refit(self, np.ones((1, groups.shape[0])), observed)
        self.cycle = batch.life_cycle(estimate, 0, records.stages)

    def draw_recruits(self, rng: np.random.Generator, replicates: int) -> FloatArray:
        born = draw_total(rng, self._recruits, replicates) * (self._recruits.size > 0)
        return np.column_stack(
            [born, rng.gamma(self._entries, size=(replicates, self.states.size))]
        )

    def refit(self, weights: FloatArray, recruits: FloatArray) -> Rates:
        size = self.states.size
        sums = np.moveaxis((weights @ self._sums).reshape(len(weights), -1, size), 1, 0)
        fates, alive, parents, offspring, squares, both, both_alive, both_offspring, linked = sums
        mean = ratio(offspring, parents)
        variance = np.maximum(ratio(squares, parents) - mean**2, 0) * self._share_within
        covariance = ratio(linked, both) - ratio(both_alive, both) * ratio(both_offspring, both)
        if self._shared:
            per_unit = ratio(recruits[:, 0], mean @ self._parents)[:, None]
            mean, covariance = per_unit * mean, per_unit * covariance
            variance = mean + per_unit**2 * variance
        moves = (weights @ self._moves).reshape(-1, size, size)
        seen = moves.sum(axis=1, keepdims=True)
        moves = np.where(seen > 0, ratio(moves, seen), np.eye(size))
        entries = ratio(recruits[:, 1:], recruits[:, 1:].sum(axis=1, keepdims=True))
        placement = np.broadcast_to(entries[:, :, None], moves.shape)
        survival = np.minimum(ratio(alive, fates), 1)
        return possible(Rates(survival, mean, variance, covariance, moves, placement))
