"""Vital rates of many life cycles at once: each array of `Rates` gains a leading axis."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.models.environment import Environment
from varipop.models.feasible import possible
from varipop.models.life_cycle import LifeCycle, Rates

_SQUARINGS = 18
WORST_YEAR = 0.02  # the least that a bad year leaves, as a share of the usual survivors


class Summary(NamedTuple):
    growth_rate: FloatArray
    survival: FloatArray
    value: FloatArray  # reproductive
    demographic_variance: FloatArray
    homogeneous_variance: FloatArray
    r0: FloatArray


def of_one(cycle: LifeCycle) -> Rates:
    """Return a batch that holds just this life cycle's rates."""
    return Rates(*(x[None] for x in cycle.rates))


def life_cycle(rates: Rates, i: int, stages: Sequence[str]) -> LifeCycle:
    p, f, variance, covariance, moves, placement = (x[i if len(x) > 1 else 0] for x in rates)
    return LifeCycle(
        moves * p, placement * f, offspring_variance=variance, covariance=covariance, stages=stages
    )


def shifted(rates: Rates, cycle: LifeCycle, change: FloatArray) -> Rates:
    """Return the rates of years in which the reproductive value of `cycle` grows by `change` more.

    Its columns are the parts of survivors and of offspring. What one cannot give, the other does.
    """
    p, f, u, v = rates.survival, rates.fecundity, cycle.stable_structure, cycle.reproductive_value
    survivor, offspring = u * (v @ rates.moves), u * (v @ rates.placement)
    # A shift in proportion to p (1 - p) keeps survival possible, and its mean over years unmoved.
    room = (survivor * p * (1 - p)).sum(axis=1)
    shift = np.clip(ratio(change[:, 0], room), -1, 1)
    new_p = p + shift[:, None] * p * (1 - p)
    owed = change[:, 0] - shift * room

    born, wanted = (offspring * f).sum(axis=1), change[:, 1] + np.maximum(owed, 0)
    factor = np.maximum(1 + ratio(wanted, born), WORST_YEAR)
    owed = np.minimum(owed, 0) + np.minimum(wanted - (factor - 1) * born, 0)
    new_p *= np.maximum(1 + ratio(owed, (survivor * new_p).sum(axis=1)), WORST_YEAR)[:, None]

    return in_years(rates, new_p, factor[:, None])


def in_years(rates: Rates, survival: FloatArray, factor: FloatArray) -> Rates:
    """Return the rates of years with this survival, and with `factor` times the births."""
    p = rates.survival
    return possible(
        rates._replace(
            survival=survival,
            fecundity=factor * rates.fecundity,
            offspring_variance=factor * rates.offspring_variance,
            covariance=factor * rates.covariance * ratio(survival * (1 - survival), p * (1 - p)),
        )
    )


def environment(
    rates: Rates, stages: Sequence[str], chances: FloatArray | None = None
) -> Environment:
    return Environment((life_cycle(rates, i, stages) for i in range(len(rates.survival))), chances)


def summarise(rates: Rates) -> Summary:
    """Do for a batch what `LifeCycle` and `variance` do for one, about a hundred times faster."""
    p, f, variance, covariance, moves, placement = rates
    survivors = moves * p[:, None]
    matrix, identity = survivors + placement * f[:, None], np.eye(p.shape[1])
    # A high power of A + I is proportional to u v, even if A itself is periodic.
    power = matrix + identity
    for _ in range(_SQUARINGS):
        power = power / power.max(axis=(1, 2), keepdims=True)
        power[power < 1e-100] = 0
        power = power @ power
    u, v = power.sum(axis=2), power.sum(axis=1)
    u /= u.sum(axis=1, keepdims=True)
    v = ratio(v, (u * v).sum(axis=1, keepdims=True))
    growth = (u * (p + f)).sum(axis=1)

    def mean(of: FloatArray, destinations: FloatArray) -> FloatArray:
        return np.asarray((of[:, None] @ destinations)[:, 0])

    alpha, beta = mean(v, moves), mean(v, placement)
    individual = (
        mean(v**2, matrix)
        - (p * alpha) ** 2
        + (variance - f) * beta**2
        + 2 * covariance * alpha * beta
    )
    alike = p * (1 - p) + variance + 2 * covariance + (p + f - growth[:, None]) ** 2
    # Every parent places its offspring alike, so R0 is the lifetime output of one newborn.
    visits = np.linalg.solve(identity * (1 + 1e-13) - survivors, placement[:, :, :1])[..., 0]
    r0 = (f * visits).sum(axis=1)
    variances = ((u * x).sum(axis=1) for x in (individual, alike))
    return Summary(growth, p, v, *variances, np.where(r0 > 1e10, np.inf, r0))  # type: ignore[call-arg]
