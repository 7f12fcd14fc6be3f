"""Find a small model's posterior, and its evidence, by adaptive importance sampling.

Each parameter is a function of a *score*, whose prior is standard normal. The first round of points
covers that prior. Each later round is centred on what the earlier ones found, and all are weighed
against the mixture of the rounds (Cornuet, Marin, Mira and Robert 2012).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.inference.candidates import evenly_sampled
from varipop.inference.intervals import normal_scores

_ROUNDS, _POINTS = 4, 400
_FIRST_SD = 1.5  # wider than the prior, so that data far out in its tails are found
_WIDENING = 1.3  # of each later round, over the posterior so far
_FEWEST_POINTS = 25  # that, in effect, shape the next round


@dataclass(frozen=True)
class LogNormal:
    """A prior. Two thirds of it lie within a factor of exp(`spread`) of the median."""

    median: float
    spread: float

    def at(self, scores: FloatArray) -> FloatArray:
        return np.asarray(self.median * np.exp(self.spread * scores))


@dataclass(frozen=True)
class Posterior:
    scores: FloatArray  # [point, parameter]
    log_weights: FloatArray

    @property
    def log_evidence(self) -> float:
        return float(special.logsumexp(self.log_weights) - np.log(self.log_weights.size))

    def sample(self, count: int) -> FloatArray:
        """Return the scores of `count` equally likely draws."""
        return self.scores[evenly_sampled(special.softmax(self.log_weights), count)]


@dataclass(frozen=True)
class _Normal:
    mean: FloatArray
    root: FloatArray  # of the covariance, by Cholesky's method

    def log_density(self, points: FloatArray) -> FloatArray:
        standard = (points - self.mean) @ np.linalg.inv(self.root).T
        return np.asarray(-(standard**2).sum(axis=1) / 2 - np.log(self.root.diagonal()).sum())


def posterior(
    log_likelihood: Callable[[FloatArray], FloatArray], parameters: int, rng: np.random.Generator
) -> Posterior:
    """`log_likelihood` takes scores, [point, parameter], and gives a value for each point."""
    rounds: list[_Normal] = []
    proposal = _Normal(np.zeros(parameters), _FIRST_SD * np.eye(parameters))
    scores, log_posterior = np.empty((0, parameters)), np.empty(0)
    for _ in range(_ROUNDS):
        rounds.append(proposal)
        points = proposal.mean + _stratified_normals(rng, parameters) @ proposal.root.T
        heights = np.nan_to_num(log_likelihood(points), nan=-1e200, neginf=-1e200)
        scores = np.vstack([scores, points])
        log_posterior = np.append(log_posterior, heights - (points**2).sum(axis=1) / 2)
        densities = [normal.log_density(scores) for normal in rounds]
        log_weights = log_posterior - special.logsumexp(densities, axis=0) + np.log(len(rounds))
        proposal = _fitted_to(scores, log_weights)
    return Posterior(scores, log_weights)


def _stratified_normals(rng: np.random.Generator, parameters: int) -> FloatArray:
    """Return a Latin hypercube, which covers each parameter's range more evenly than chance."""
    quantiles = normal_scores(_POINTS)
    return rng.permuted(np.tile(quantiles, (parameters, 1)), axis=1).T


def _fitted_to(scores: FloatArray, log_weights: FloatArray) -> _Normal:
    """Cap the greatest weights, or one lucky point would shrink the next round to nothing."""
    cap = np.sort(log_weights)[-_FEWEST_POINTS]
    weights = special.softmax(np.minimum(log_weights, cap))
    mean = weights @ scores
    covariance = (scores - mean).T * weights @ (scores - mean) + 1e-6 * np.eye(mean.size)
    return _Normal(mean, _WIDENING * np.linalg.cholesky(covariance))
