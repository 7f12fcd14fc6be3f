"""Vital rates in which survival, moves and recruits come from the model of detection.

Growth, and how births are spread among parents, still come from those that were caught.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, cell_means, ratio
from varipop.inference.census import batch
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.by_stage import StageRates
from varipop.inference.census.detection.detected import Detected
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.regressions import Regression, predict
from varipop.models.feasible import possible
from varipop.models.life_cycle import Rates


class _Totals:
    """Sums over the steps. Row 0 is the estimate, and the others are replicates."""

    def __init__(self, detection: Detected, weights: FloatArray, value: FloatArray) -> None:
        found, plan = detection.replicates, detection.recruitment
        weights = weights[: plan.steps.size]
        alive = found.alive[0, :-1].sum(axis=1)
        share = weights * np.where(alive > 0, alive, np.median(alive))
        survival = np.tensordot(share / share.sum(), found.survival, (0, 1))
        centre = survival[0].clip(1e-6, 1 - 1e-6)
        self.logits = special.logit(centre) + (survival - survival[0]) / (centre * (1 - centre))
        self.parents = np.tensordot(weights * plan.steps, found.alive[:, :-1], (0, 1)).clip(0)
        self.births = (plan.births(found, value) @ weights).clip(0)
        self.moves, self.entry = found.moves, plan.entry(found)

    def rows(self, replicates: int) -> np.ndarray:
        return 1 + np.arange(replicates) % (self.births.size - 1)


class DetectedStageRates(StageRates):
    def __init__(
        self,
        records: CensusRecords,
        groups: sparse.csr_array,
        weights: FloatArray,
        detection: Detected,
        value: FloatArray,
    ) -> None:
        super().__init__(records, groups, weights)
        self._totals = totals = _Totals(detection, weights, value)
        self._linked = detection.fates_stated
        self._entry_seen = records.recruit_step.size > 0
        output = ratio(self.cycle.rates.fecundity, self.recruits_per_unit)
        self._parents, claims = totals.parents[0], totals.parents @ output
        self._born = ratio(totals.births, claims) * claims[0]
        if records.shared:
            self.recruits_per_unit = float(ratio(totals.births[0], claims[0]))
        estimate = self.refit(np.ones((1, groups.shape[0])), self._recruits_in(np.zeros(1, int)))
        self.cycle = batch.life_cycle(estimate, 0, records.stages)

    def draw_recruits(self, rng: np.random.Generator, replicates: int) -> FloatArray:
        return self._recruits_in(self._totals.rows(replicates))

    def refit(self, weights: FloatArray, recruits: FloatArray) -> Rates:
        rates, rows = super().refit(weights, recruits[:, :-1]), recruits[:, -1].astype(int)
        return possible(
            rates._replace(
                survival=special.expit(self._totals.logits[rows]),
                moves=np.where(self._totals.moves[rows] > 1e-7, self._totals.moves[rows], 0),
                covariance=rates.covariance * self._linked,
            )
        )

    def _recruits_in(self, rows: np.ndarray) -> FloatArray:
        entry = (
            self._totals.entry[rows] if self._entry_seen else np.tile(self._entries, (rows.size, 1))
        )
        return np.column_stack([self._born[rows], entry, rows])


class DetectedSizeRates(SizeRates):
    def __init__(
        self,
        records: CensusRecords,
        groups: sparse.csr_array,
        naive: SizeRates,
        weights: FloatArray,
        detection: Detected,
        value: FloatArray,
    ) -> None:
        # Those that grew to a size that is hard to find stand for more.
        steps = np.minimum(records.step + 1, len(detection.chances) - 1)
        found = detection.chance(steps, np.nan_to_num(records.next_state)).clip(0.05)
        super().__init__(records, groups, list(naive.ipm.bounds), naive.ipm.points, weights, found)
        self._totals = totals = _Totals(detection, weights, value)
        sizes, plan = detection.captures.states, detection.recruitment

        # The mean of the years' curves is nearly logistic too.
        chance = special.expit(totals.logits[0])
        precision = np.sqrt(detection.point.alive[0].sum(axis=0) * chance * (1 - chance))
        self._lines = lines = np.polynomial.polynomial.polyfit(
            sizes, totals.logits.T, 1, w=precision
        ).T
        self._coefficients[:2] = lines[0]
        errors, survived = (lines[1:] - lines[0]) / np.sqrt(len(lines) - 1), detection.survived()
        known = ~np.isnan(survived)
        self.regressions["survival"] = Regression(
            "logit", lines[0], errors, records.state[known], survived[known], flat=False
        )

        self._per_unit = np.ones(len(lines))
        if records.shared and self.recruits_per_unit:
            classes = detection.captures.seen.state
            output = np.where(
                np.isnan(records.offspring),
                self.fecundity(records.state) / self.recruits_per_unit,
                records.offspring,
            )
            per_unit = ratio(totals.births, totals.parents @ cell_means(output, classes))
            self.recruits_per_unit = float(per_unit[0])
            self._per_unit = ratio(per_unit, per_unit[0])
        self._entry = None
        if not plan.labelled and totals.births[0] > 0:
            self._entry = np.column_stack(plan.sizes(detection.replicates))
            self.recruit_mean, self.recruit_sd = self._entry[0].tolist()
        self.ipm = replace(self.ipm)  # its functions are this object's, but it caches its matrix
        self.cycle = self.ipm.life_cycle

    def draw_recruits(self, rng: np.random.Generator, replicates: int) -> FloatArray:
        rows = self._totals.rows(replicates)
        entry = (
            super().draw_recruits(rng, replicates)[:, 1:]
            if self._entry is None
            else self._entry[rows]
        )
        return np.column_stack([self._per_unit[rows], entry, self._lines[rows]])

    def refit(self, weights: FloatArray, recruits: FloatArray) -> Rates:
        survival = predict("logit", recruits[:, 3:], self.states.clip(*self._seen))
        return super().refit(weights, recruits)._replace(survival=survival)
