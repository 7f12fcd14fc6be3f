"""Proportional-odds regression: logit P(next state ≤ k) = threshold[k] − terms · slopes.

statsmodels' `OrderedModel` differentiates numerically, which is too slow for a large survey. This
is Newton's method with exact derivatives; the tests hold it to statsmodels and to R's `polr`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray
from varipop.models.errors import UndeterminedError
from varipop.studies._survey.clustering import Spread

_ITERATIONS = 20


@dataclass(frozen=True)
class Ordinal:
    slopes: FloatArray
    thresholds: FloatArray  # between the states that were reached
    interval: FloatArray  # of the slopes
    log_likelihood: float

    def probabilities(self, terms: FloatArray) -> FloatArray:
        below = special.expit(self.thresholds - (terms @ self.slopes)[:, None])
        return np.asarray(np.diff(below, prepend=0, append=1))


def fit(terms: FloatArray, after: IntArray, cluster: IntArray, step: IntArray) -> Ordinal:
    _, outcome, sizes = np.unique(after, return_inverse=True, return_counts=True)
    count, centre, scale = terms.shape[1], terms.mean(axis=0), terms.std(axis=0)
    if sizes.size < 2 or not count:
        raise UndeterminedError("every transition starts, or ends, in the same state")
    x = (terms - centre) / np.where(scale > 0, scale, 1)
    if np.linalg.eigvalsh(x.T @ x / len(x))[0] < 1e-9:
        raise UndeterminedError("a covariate is constant, or follows from the others and the state")
    # Each row's upper and lower threshold, less its predictor, is linear in the parameters.
    upper, lower = (
        np.hstack([-x, np.eye(sizes.size, sizes.size - 1, shift)[outcome]]) for shift in (0, -1)
    )
    top, bottom = outcome == sizes.size - 1, outcome == 0

    def cumulative(theta: FloatArray) -> tuple[FloatArray, FloatArray, float]:
        a = np.where(top, 1, special.expit(upper @ theta))
        b = np.where(bottom, 0, special.expit(lower @ theta))
        return a, b, float(np.log(a - b).sum()) if (a > b).all() else -np.inf

    theta = np.append(np.zeros(count), special.logit(sizes.cumsum()[:-1] / len(x)))
    a, b, likelihood = cumulative(theta)
    for _ in range(_ITERATIONS):
        da, db = a * (1 - a) / (a - b), b * (1 - b) / (a - b)
        scores = upper * da[:, None] - lower * db[:, None]
        information = scores.T @ scores
        information -= (upper.T * da * (1 - 2 * a)) @ upper - (lower.T * db * (1 - 2 * b)) @ lower
        if np.linalg.eigvalsh(information)[0] < 1e-6:
            break
        move = np.linalg.solve(information, scores.sum(axis=0))
        if np.abs(move).max() < 1e-7:
            gradient = np.linalg.inv(information)[:count].astype(float)
            errors = Spread(scores, cluster, step).errors(gradient)
            slopes = theta[:count] / scale
            thresholds = theta[count:] + centre @ slopes
            return Ordinal(slopes, thresholds, errors.around(theta[:count]) / scale, likelihood)
        while (tried := cumulative(theta + move))[2] < likelihood - 1e-9 * abs(likelihood):
            move /= 2
        theta, (a, b, likelihood) = theta + move, tried
    raise UndeterminedError("some state or covariate predicts the next state without fail")
