"""How stochastic growth λs responds to the means and SDs of a matrix's entries."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError

__all__ = ["StochasticSensitivity", "along_sequence", "stochastic_sensitivity"]

_BATCHES = 20  # of chains, whose spread gives the standard errors
_LEAST_BURN_IN, _MOST_BURN_IN = 100, 5_000


class StochasticSensitivity(NamedTuple):
    """Derivatives of ln λs by each entry of the matrix, [to, from].

    Attributes
    ----------
    sensitivity : ndarray
        By the entry's mean. Multiply by λs for the sensitivity of λs itself.
    sensitivity_to_sd : ndarray
        By its SD among years; 0 for an entry that does not vary.
    elasticity : ndarray
        For a proportional change in the entry in every year. These sum to 1.
    elasticity_to_mean, elasticity_to_sd : ndarray
        For a proportional change in its mean alone, or its SD alone. They add up to `elasticity`.
    se : dict of ndarray
        The simulation error of each of those, by name. It is empty for a given sequence.
    """

    sensitivity: FloatArray
    sensitivity_to_sd: FloatArray
    elasticity: FloatArray
    elasticity_to_mean: FloatArray
    elasticity_to_sd: FloatArray
    se: dict[str, FloatArray]


def stochastic_sensitivity(
    environment: Environment, *, seed: int, years: int = 100_000
) -> StochasticSensitivity:
    """Simulate the long-run derivatives (Tuljapurkar 1990; Tuljapurkar et al. 2003).

    The first and last years of each run are dropped, since they depend on where it starts and ends.

    Parameters
    ----------
    environment : Environment
        The years, with any autocorrelation.
    seed : int
        The seed of the random numbers.
    years : int
        The number of years to average over, in all.

    Returns
    -------
    StochasticSensitivity
        The derivatives, with their standard errors.

    Examples
    --------
    >>> years = vp.Environment(vp.LifeCycle([[0.5]], [[births]]) for births in (0.2, 0.8))
    >>> stochastic_sensitivity(years, seed=1).elasticity_to_sd.round(2)
    array([[-0.1]])
    """
    environment = Environment.of(environment)
    mean, rng = environment.mean, np.random.default_rng(checks.whole("seed", seed))
    draws = environment._years(rng)
    if mean.period > 1 or (burn_in := _burn_in(environment)) > _MOST_BURN_IN:
        raise UndeterminedError(
            "the structure forgets its start too slowly, if ever, for stochastic sensitivities"
        )
    steps = math.ceil(checks.whole("years", years, 1_000, 10**7) / next(draws).size)
    drawn = np.array(list(islice(draws, steps + 2 * burn_in)))
    matrices = np.array([cycle.matrix for cycle in environment.cycles])
    # A little of every stage, in case the mean matrix's leading class is not the years' own.
    first, last = (x + 1e-3 * x.mean() for x in (mean.stable_structure, mean.reproductive_value))
    values, structures = _terms(matrices, drawn, first, last, burn_in)
    total, squares = np.zeros((2, 5, *matrices.shape[1:]))
    for chains in np.array_split(np.arange(drawn.shape[1]), _BATCHES):
        kept = drawn[burn_in:-burn_in, chains]
        batch = _averaged(matrices, kept, values[:, chains], structures[:, chains])
        total += batch / _BATCHES
        squares += batch**2 / _BATCHES
    errors = np.sqrt(np.maximum(squares - total**2, 0) / (_BATCHES - 1))
    se = dict(zip(StochasticSensitivity._fields, errors, strict=False))
    return StochasticSensitivity(*total, se=se)  # type: ignore[misc]


def along_sequence(environment: Environment, sequence: ArrayLike) -> StochasticSensitivity:
    """Find the derivatives of the mean log growth over given years (Caswell 2001, section 14.4).

    The population starts with equal numbers in all stages, and all are counted at the end. Means
    and SDs are those of the sequence. A short one says more about its ends than about λs.

    Parameters
    ----------
    environment : Environment
        The kinds of year.
    sequence : array_like of int
        Each year's position in `environment.cycles`, from 0.

    Returns
    -------
    StochasticSensitivity
        The exact derivatives.
    """
    matrices = np.array([cycle.matrix for cycle in Environment.of(environment).cycles])
    order = checks.vector("sequence", sequence)
    if not order.size or not np.isin(order, range(len(matrices))).all():
        raise ValueError(f"sequence must hold whole numbers from 0 to {len(matrices) - 1}")
    drawn, even = order.astype(int)[:, None], np.ones(matrices.shape[1])
    derivatives = _averaged(matrices, drawn, *_terms(matrices, drawn, even, even, 0))
    return StochasticSensitivity(*derivatives, se={})  # type: ignore[misc]


def _burn_in(environment: Environment) -> int:
    """Return the steps in which the mean matrix forgets all but a thousandth of its start."""
    rate = math.log(environment.mean.damping_ratio)
    return max(math.ceil(math.log(1e3) / max(rate, 1e-9)), _LEAST_BURN_IN)


def _terms(
    matrices: FloatArray, drawn: IntArray, first: FloatArray, last: FloatArray, burn_in: int
) -> tuple[FloatArray, FloatArray]:
    """Return v(t+1) / v(t+1)·A(t)u(t), and u(t), each [year, chain, stage], less both ends."""
    steps = len(drawn) - 2 * burn_in
    structures = _walk(matrices, drawn[: burn_in + steps], first, steps)
    values = _walk(matrices.transpose(0, 2, 1), drawn[burn_in:][::-1], last, steps)[::-1]
    for t in range(steps):
        growth = (values[t] * _applied(matrices, drawn[burn_in + t], structures[t])).sum(axis=1)
        if not growth.all():
            raise UndeterminedError("some run of years leaves nobody, so λs has no sensitivities")
        values[t] /= growth[:, None]
    return values, structures


def _walk(matrices: FloatArray, drawn: IntArray, start: FloatArray, keep: int) -> FloatArray:
    """Return each chain's vector, scaled to sum to 1, before each of the last `keep` years."""
    vectors = np.tile(start, (drawn.shape[1], 1))
    kept = np.empty((keep, *vectors.shape))
    for t, kinds in enumerate(drawn, keep - len(drawn)):
        kept[max(t, 0)] = vectors = ratio(vectors, vectors.sum(axis=1, keepdims=True))
        vectors = _applied(matrices, kinds, vectors)
    return kept


def _applied(matrices: FloatArray, kinds: IntArray, vectors: FloatArray) -> FloatArray:
    if vectors.shape[1] <= 32:
        return np.asarray(np.einsum("cij,cj->ci", matrices[kinds], vectors))
    result = np.empty_like(vectors)
    for kind in np.unique(kinds):  # too large to copy for each chain
        result[kinds == kind] = vectors[kinds == kind] @ matrices[kind].T
    return result


def _averaged(
    matrices: FloatArray, drawn: IntArray, values: FloatArray, structures: FloatArray
) -> FloatArray:
    """Return the five derivatives. Measuring from the draws' own mean removes most of the noise."""
    kinds, counts = np.unique(drawn, return_counts=True)
    shares = counts / drawn.size
    # Measured from one year's, an entry that never varies departs from its mean by exactly 0.
    first = matrices[kinds[0]]
    offset = sum(
        share * (matrices[kind] - first) for kind, share in zip(kinds, shares, strict=True)
    )
    mean = first + offset
    sensitivity, to_sd, variance = np.zeros((3, *first.shape))
    for kind, share in zip(kinds, shares, strict=True):  # one at a time, since they may be large
        term = values[drawn == kind].T @ structures[drawn == kind] / drawn.size
        departure = matrices[kind] - mean
        sensitivity += term
        to_sd += term * departure
        variance += share * departure**2
    by_sd = ratio(to_sd, np.sqrt(variance))
    return np.array([sensitivity, by_sd, mean * sensitivity + to_sd, mean * sensitivity, to_sd])
