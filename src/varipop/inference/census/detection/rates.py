"""Vital rates in which the model of detection supplies survival, moves and recruits.

Growth, and how births are spread among parents, still come from those that were caught.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, cell_means, ratio
from varipop.inference.census import curves, size_curves
from varipop.inference.census.by_size import Grid, SizeRates
from varipop.inference.census.by_stage import StageRates
from varipop.inference.census.detection.detected import Detected
from varipop.inference.census.formulas import Formulas
from varipop.inference.census.regressions import Regression
from varipop.inference.census.terms import LINE, Terms
from varipop.inference.census.vital_rates import Supplied
from varipop.models.draws import Draws


def with_detection(
    detection: Detected,
    groups: sparse.csr_array,
    step_weights: FloatArray,
    earlier: StageRates | SizeRates,
    formulas: Formulas,
) -> StageRates | SizeRates:
    """Fit the rates again. The `earlier` ones give reproductive values, and an IPM's mesh."""
    totals = _Totals.of(detection, step_weights, detection.value(earlier))
    if isinstance(earlier, SizeRates):
        grid = Grid(list(earlier.ipm.bounds), earlier.ipm.points)
        return _by_size(detection, groups, step_weights, totals, grid=grid, formulas=formulas)
    parameters = Draws(
        survival=special.expit(totals.logits),
        moves=np.where(totals.moves > 1e-7, totals.moves, 0),
        births=totals.births,
        parents=totals.parents,
    )
    if detection.records.recruit_step.size:
        parameters |= {"enter": ratio(totals.entry, totals.entry.sum(axis=1, keepdims=True))}
    if not detection.fates_stated:  # a parent's own fate is then unknown
        parameters |= {"covariance": np.zeros_like(totals.logits)}
    return StageRates(detection.records, groups, step_weights, _supplied(parameters))


@dataclass(frozen=True)
class _Totals:
    """Sums over the steps, by class. Row 0 is the estimate, and the others are replicates."""

    logits: FloatArray  # of survival
    moves: FloatArray
    parents: FloatArray
    births: FloatArray  # in all
    entry: FloatArray

    @staticmethod
    def of(detection: Detected, step_weights: FloatArray, value: FloatArray) -> "_Totals":
        numbers, recruitment = detection.replicates, detection.recruitment
        weights = step_weights[: recruitment.steps.size]
        alive = numbers.alive[0, :-1].sum(axis=1)
        share = weights * np.where(alive > 0, alive, np.median(alive))
        survival = np.tensordot(share / share.sum(), numbers.survival, (0, 1))
        centre = survival[0].clip(1e-6, 1 - 1e-6)
        parents = np.tensordot(
            weights * recruitment.steps, numbers.alive[:, :-1] * detection.captures.watched, (0, 1)
        )
        return _Totals(
            logits=special.logit(centre) + (survival - survival[0]) / (centre * (1 - centre)),
            moves=numbers.moves,
            parents=parents.clip(0),
            births=(recruitment.births(numbers, value) @ weights).clip(0),
            entry=recruitment.entry(numbers),
        )


def _by_size(
    detection: Detected,
    groups: sparse.csr_array,
    step_weights: FloatArray,
    totals: _Totals,
    *,
    grid: Grid,
    formulas: Formulas,
) -> SizeRates:
    records = detection.records
    # Those that grew to a size that is hard to find stand for more.
    next_census = np.minimum(records.step + 1, len(detection.chances) - 1)
    chances = detection.chance(next_census, np.nan_to_num(records.next_state)).clip(0.05)
    fitted = size_curves.fit(records, groups, step_weights, formulas, chances)

    lines = _survival_lines(detection, totals.logits)
    survived = detection.survived()
    known = ~np.isnan(survived)
    survival = Regression(
        link="logit",
        terms=Terms(LINE, records.state),
        coefficients=lines[0],
        influence=np.zeros((groups.shape[0], 2)),  # the replicates take its place
        se=np.sqrt(((lines[1:] - lines[0]) ** 2).mean(axis=0)),
        size=records.state[known],
        response=survived[known],
    )
    fitted = replace(fitted, curves=fitted.curves | {"survival": curves.only(survival)})

    parameters = Draws(survival=lines)
    if records.shared and fitted.estimate["recruits_per_unit"].item():
        expected = fitted.mean_output(fitted.estimate, records.state)[0]
        output = np.where(np.isnan(records.offspring), expected, records.offspring)
        by_class = cell_means(output, detection.captures.seen.state)
        parameters |= {"recruits_per_unit": ratio(totals.births, totals.parents @ by_class)}
    if not detection.recruitment.labelled and totals.births[0] > 0:
        mean, sd = detection.recruitment.sizes(detection.replicates)
        parameters |= {"recruit_mean": mean, "recruit_sd": sd}
    return SizeRates(records, fitted, grid, step_weights, _supplied(parameters))


def _survival_lines(detection: Detected, logits: FloatArray) -> FloatArray:
    """Fit a line to each row of logits. The mean of the years' curves is nearly logistic too."""
    chance = special.expit(logits[0])
    precision = np.sqrt(detection.point.alive[0].sum(axis=0) * chance * (1 - chance))
    sizes = detection.captures.states
    return np.asarray(np.polynomial.polynomial.polyfit(sizes, logits.T, 1, w=precision).T)


def _supplied(parameters: Draws) -> Supplied:
    return Supplied(parameters.take(slice(1)), parameters.take(slice(1, None)))
