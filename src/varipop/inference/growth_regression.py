"""Regress growth on size and on previous growth (Pfister and Stevens 2003, eq. 1).

    G = C(cell) + α S + β G(previous) + ε

Let M hold the cross-products of the predictors x and of growth G, about each cell's means. Then the
slopes b solve M_xx b = M_xG. Measurement error adds a known multiple of its variance to M, which
can be subtracted (Fuller 1987, section 2.2). Instruments z solve M_zx b = M_zG instead. Leaving an
individual out of M is one subtraction, so the jackknife costs little.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, centred
from varipop.models.errors import UndeterminedError

_MAX_BLOCKS = 2_000  # more individuals than this are left out in blocks


@dataclass(frozen=True)
class Jackknife:
    """Estimates, with the covariance (n − 1)/n Σ (θ₍ᵢ₎ − θ̄)² of Efron and Tibshirani (1993)."""

    estimate: FloatArray
    left_out: FloatArray  # θ₍ᵢ₎: the estimate without each individual, by row

    @property
    def covariance(self) -> FloatArray:
        deviation = self.left_out - self.left_out.mean(axis=0)
        return np.asarray(deviation.T @ deviation * (1 - 1 / len(deviation)))

    def interval(self, i: int) -> tuple[float, float]:
        t_critical = special.stdtrit(len(self.left_out) - 1, 0.975)
        half = t_critical * np.sqrt(self.covariance[i, i])
        return float(self.estimate[i] - half), float(self.estimate[i] + half)


def regress(
    predictors: Sequence[FloatArray],
    growth: FloatArray,
    cell: IntArray,
    individual: IntArray,
    error_loads: FloatArray | None = None,
    error_sd: float = 0.0,
    instruments: Sequence[FloatArray] = (),
) -> tuple[Jackknife, float]:
    """Estimate the slopes, then the variances of ε and of measurement error.

    Records of one `cell` share an intercept. `error_loads[measurement, variable, record]` says how
    the error of each measurement enters each predictor, and growth. Also returns the instruments'
    F statistic, which is infinite without them.
    """
    k, unidentified = len(predictors), UndeterminedError("the predictors do not vary apart")
    if growth.size == 0:
        raise unidentified
    block = np.unique(individual, return_inverse=True)[1] % _MAX_BLOCKS
    freedom = 1 - 1 / np.bincount(cell)[cell]  # the share of a record that its intercept leaves
    moments = _products(_centred([*predictors, growth, *instruments], cell), block)
    loads = np.zeros((1, k + 1, growth.size)) if error_loads is None else error_loads
    noise = np.sum([_products(load * np.sqrt(freedom), block) for load in loads], axis=0)
    spare = _all_then_each_left_out(np.bincount(block, freedom).astype(float)) - k

    true = moments[:, : k + 1, : k + 1] - error_sd**2 * noise
    needed = [moments[0, :k, :k], true[0, :k, :k], moments[0, k + 1 :, k + 1 :]]
    if spare.min() <= 0 or not all(_has_full_rank(part) for part in needed if part.size):
        raise unidentified
    slopes = _solve(moments[:, k + 1 :, : k + 1] if instruments else true[:, :k])
    residual = np.column_stack([-slopes, np.ones(len(slopes))])
    error_variance = np.full(len(slopes), float(error_sd) ** 2)
    if instruments:  # what still ties the residual to previous growth is measurement error
        error_variance = (residual * true[:, 1]).sum(1) / (residual * noise[:, 1]).sum(1)
        true -= error_variance[:, None, None] * noise
    variance = np.einsum("ni,nij,nj->n", residual, true, residual) / spare
    estimates = np.column_stack([slopes, variance, error_variance])
    f_statistic = _cragg_donald_f(moments[0], k, spare[0]) if instruments else np.inf
    return Jackknife(estimates[0], estimates[1:]), f_statistic


def _centred(variables: list[FloatArray], cell: IntArray) -> FloatArray:
    deviations = np.array([centred(values, cell) for values in variables])
    # What is left of a constant after its mean is taken is rounding, not variation.
    varies = np.abs(deviations).max(axis=1) > 1e-10 * np.abs(variables).max(axis=1)
    return np.where(varies[:, None], deviations, 0.0)


def _products(variables: FloatArray, block: IntArray) -> FloatArray:
    sums = [[np.bincount(block, a * b) for a in variables] for b in variables]
    return _all_then_each_left_out(np.asarray(sums, dtype=float).T)


def _all_then_each_left_out(parts: FloatArray) -> FloatArray:
    whole = parts.sum(axis=0, keepdims=True)
    return np.concatenate([whole, whole - parts])


def _has_full_rank(moments: FloatArray) -> bool:
    sd = np.sqrt(np.maximum(np.diag(moments), 0))
    return bool(sd.all() and np.linalg.eigvalsh(moments / np.outer(sd, sd))[0] > 1e-9)


def _solve(equations: FloatArray) -> FloatArray:
    """Solve a stack of augmented systems; a singular one gives NaN."""
    left, right = equations[:, :, :-1], equations[:, :, -1:]
    sound = np.linalg.slogdet(left)[0] != 0
    solutions = np.full(right.shape[:2], np.nan)
    solutions[sound] = np.linalg.solve(left[sound], right[sound])[:, :, 0]
    return solutions


def _cragg_donald_f(moments: FloatArray, k: int, spare: float) -> float:
    """Return (df / k) r² / (1 − r²), r being the least canonical correlation (Cragg and Donald)."""
    x, z = np.s_[:k], np.s_[k + 1 :]
    explained = moments[x, z] @ np.linalg.solve(moments[z, z], moments[z, x])
    least = np.linalg.eigvals(np.linalg.solve(moments[x, x], explained)).real.min()
    return float(spare / k * least / max(1 - least, 1e-12))
