"""Proportional-odds regression: logit P(next state ≤ k) = threshold[k] − terms · slopes.

The model is McCullagh's (1980). statsmodels' `OrderedModel` differentiates numerically, which is
too slow for a large survey. This is Newton's method with exact derivatives.
The tests hold it to statsmodels and to R's `polr`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.words import quoted
from varipop.inference.survey.clustering import ClusterCovariance
from varipop.inference.survey.transitions import Transitions, subset
from varipop.models.errors import UndeterminedError

_ITERATIONS = 20
_MAX_CELLS = 50_000_000  # transitions times parameters


@dataclass(frozen=True)
class OrdinalRegression:
    """A regression of the next state with proportional odds, as R's `MASS::polr` fits it.

    Attributes
    ----------
    terms : list of str
        The starting states, each against the lowest, and then the covariates.
    slopes, interval : ndarray
        Each term's slope on the logit scale, and the 95% intervals as (low, high). A positive slope
        raises the odds of a denser state.
    thresholds : ndarray
        Those between the states that were reached.
    log_likelihood : float
        At the estimate.
    worst_miss : tuple
        The largest error in the chance of a move, beyond three binomial errors, and that move.
    """

    terms: list[str]
    slopes: FloatArray
    interval: FloatArray
    thresholds: FloatArray
    log_likelihood: float
    worst_miss: tuple[float, str] = (0.0, "nowhere")


def of_survey(survey: Transitions) -> OrdinalRegression:
    width = 2 * len(survey.states) + sum(max(1, len(v.levels)) for v in survey.covariates)
    if (complete := survey.has_covariates).sum() * width > _MAX_CELLS:
        raise UndeterminedError(f"transitions times terms are past its limit of {_MAX_CELLS:,}")
    if not complete.any():
        raise UndeterminedError("no transition has every covariate")
    moves = subset(survey, complete)
    terms = _contrasts("starting in", moves.before, moves.states)
    for name, values, levels in survey.covariates:
        if np.ptp(values := values[complete]) == 0:
            raise UndeterminedError(f"{quoted(name)} does not vary")
        terms |= _contrasts(name, values, levels) if levels else {f"{name}, per unit": values}
    if not terms:
        raise UndeterminedError("every transition starts in the same state")
    design = np.column_stack([*terms.values()])
    model = fit(design, moves.after, moves.cluster, moves.step)

    below = special.expit(model.thresholds - (design @ model.slopes)[:, None])
    fitted, reached = np.diff(below, prepend=0, append=1), np.unique(moves.after)
    misses = [(0.0, "nowhere")]
    for origin in np.unique(moves.before):
        starts_there = moves.before == origin
        expected, seen = (
            fitted[starts_there].mean(axis=0),
            (moves.after[starts_there, None] == reached).mean(axis=0),
        )
        miss = np.abs(seen - expected)
        miss[miss <= 3 * np.sqrt(expected * (1 - expected) / starts_there.sum())] = 0
        ends = (quoted(survey.states[i]) for i in (origin, reached[miss.argmax()]))
        misses.append((float(miss.max()), "from {} to {}".format(*ends)))
    return replace(model, terms=list(terms), worst_miss=max(misses))


def _contrasts(name: str, codes: np.ndarray, levels: Sequence[str]) -> dict[str, FloatArray]:
    base, *others = np.unique(codes).astype(int)
    against = quoted(levels[base])
    return {f"{name} {quoted(levels[i])}, against {against}": 1.0 * (codes == i) for i in others}


def fit(terms: FloatArray, after: IntArray, cluster: IntArray, step: IntArray) -> OrdinalRegression:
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
            errors = ClusterCovariance(scores, cluster, step).errors(gradient)
            slopes = theta[:count] / scale
            thresholds = theta[count:] + centre @ slopes
            interval = errors.around(theta[:count]) / scale
            return OrdinalRegression([], slopes, interval, thresholds, likelihood)
        while (tried := cumulative(theta + move))[2] < likelihood - 1e-9 * abs(likelihood):
            move /= 2
        theta, (a, b, likelihood) = theta + move, tried
    raise UndeterminedError("some state or covariate predicts the next state without fail")
