"""The Kalman filter of `models.wandering`, for many sets of parameters at once.

The state is the level, the departure and the drift. A count of 0 says only that the count fell
short of half the least that could have been recorded. The filter then keeps the mean and variance
of what that leaves possible, as in Tobit regression.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.counts.series import CountSeries
from varipop.models.wandering import Shocks

LEVEL, DEPARTURE, DRIFT = range(3)
_VAGUE = 100.0  # the variance of the level, before any count
_LEAST_VARIANCE = 1e-10  # of a count, which keeps the arithmetic sound


@dataclass(frozen=True)
class Filtered:
    """What is known after the last count. The last axis is the set of parameters."""

    mean: FloatArray  # [state, set]
    covariance: FloatArray  # [state, state, set]
    log_likelihood: FloatArray

    def draw(self, rng: np.random.Generator) -> FloatArray:
        """Return one state for each set."""
        variances, axes = np.linalg.eigh(self.covariance.T)
        scores = np.sqrt(variances.clip(0)) * rng.standard_normal(variances.shape)
        return np.asarray(self.mean + np.einsum("sij,sj->is", axes, scores))


def filtered(series: CountSeries, parameters: Mapping[str, FloatArray]) -> Filtered:
    """Follow the counts.

    Beside those of `wandering`, the parameters are the `drift_sd` of the prior, the time at which
    the drift is drawn afresh (`changed_at`), the `error_sd`, and whether each count is `sampled`,
    which adds a Poisson error.
    """
    sets = parameters["walk_sd"].size
    logs = np.log(series.floored)
    regulated = parameters["regulated"]
    mean, covariance = np.zeros((3, sets)), np.zeros((3, 3, sets))
    mean[LEVEL] = logs[0]
    covariance[LEVEL, LEVEL] = _VAGUE
    covariance[DEPARTURE, DEPARTURE] = ratio(parameters["shock_sd"] ** 2, 2 * parameters["fading"])
    covariance[DRIFT, DRIFT] = parameters["drift_sd"] ** 2
    log_likelihood = np.zeros(sets)

    step_of_change = np.searchsorted(series.time, parameters["changed_at"])
    shocks = {span: Shocks.over(span, parameters) for span in set(series.intervals.tolist())}
    fineness = series.resolution / series.floored  # one over the individuals that were found
    error_shares, per_individual = series.error_shares, series.time_per_individual
    for i, span in enumerate([0.0, *series.intervals.tolist()]):
        if i:
            afresh = np.flatnonzero(step_of_change == i)
            mean[DRIFT, afresh] = 0
            covariance[DRIFT, :, afresh] = covariance[:, DRIFT, afresh] = 0
            covariance[DRIFT, DRIFT, afresh] = parameters["drift_sd"][afresh] ** 2
            _advance(mean, covariance, span, shocks[span])
            luck = parameters["demographic_variance"] * per_individual[i - 1]
            for state, share in ((LEVEL, 1 - regulated), (DEPARTURE, regulated)):
                mean[state] -= share * luck / 2
                covariance[state, state] += share * luck
        error = parameters["error_sd"] ** 2 * error_shares[i] + _LEAST_VARIANCE
        error += np.where(parameters["sampled"], np.log1p(fineness[i]), fineness[i] ** 2 / 12)
        log_likelihood += _observe(mean, covariance, logs[i], error, is_zero=series.count[i] == 0)
    return Filtered(mean, covariance, log_likelihood)


def _advance(mean: FloatArray, covariance: FloatArray, span: float, shocks: Shocks) -> None:
    for rows in (mean, covariance, covariance.swapaxes(0, 1)):
        rows[LEVEL] += span * rows[DRIFT]
        rows[DEPARTURE] *= shocks.kept
    covariance[LEVEL, LEVEL] += shocks.level_variance
    covariance[DEPARTURE, DEPARTURE] += shocks.departure_variance
    covariance[LEVEL, DEPARTURE] += shocks.covariance
    covariance[DEPARTURE, LEVEL] += shocks.covariance


def _observe(
    mean: FloatArray, covariance: FloatArray, log_count: float, error: FloatArray, *, is_zero: bool
) -> FloatArray:
    """Take in one count, and return its log likelihood. For a zero, `log_count` is its limit."""
    with_count = covariance[LEVEL] + covariance[DEPARTURE]
    sd = np.sqrt(np.maximum(with_count[LEVEL] + with_count[DEPARTURE], 0) + error)
    score = (log_count - mean[LEVEL] - mean[DEPARTURE]) / sd
    if is_zero:
        log_likelihood = special.log_ndtr(score)
        surprise = -np.sqrt(2 / np.pi) / special.erfcx(-score / np.sqrt(2))
        learnt = (surprise * (surprise - score)).clip(0, 1)
    else:
        log_likelihood = -(score**2 + np.log(2 * np.pi)) / 2 - np.log(sd)
        surprise, learnt = score, 1.0
    gain = with_count / sd
    mean += gain * surprise
    covariance -= learnt * gain[:, None] * gain
    return np.asarray(log_likelihood)
