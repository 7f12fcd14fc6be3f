"""How λ responds to the rates behind a matrix's entries (Franco and Silvertown 2004).

Stages are taken to be in order, so that a move to a later one is growth.
"""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models import starting
from varipop.models.life_cycle import LifeCycle

__all__ = [
    "RateElasticity",
    "RateSensitivity",
    "TransitionElasticity",
    "transition_elasticity",
    "vital_rate_elasticity",
    "vital_rate_sensitivity",
]


class RateSensitivity(NamedTuple):
    """The derivative of λ by each rate. Entries that the life cycle lacks are 0.

    Attributes
    ----------
    survival : ndarray
        By the survival of each stage.
    moves : ndarray
        By a survivor's chance of each move, [to, from], at the cost of its chance of staying. A
        stage whose survivors all go one way is an age class, and has 0.
    fertility : ndarray
        By each entry of F.
    """

    survival: FloatArray
    moves: FloatArray
    fertility: FloatArray


class RateElasticity(NamedTuple):
    """The proportional change in λ for a proportional change in a rate of each stage.

    Attributes
    ----------
    survival, fecundity : ndarray
        Together they sum to 1, unless births need survival.
    growth, shrinkage : ndarray
        For the chances of moving to later stages, and to earlier ones. They can be negative.
    """

    survival: FloatArray
    growth: FloatArray
    shrinkage: FloatArray
    fecundity: FloatArray


class TransitionElasticity(NamedTuple):
    """The elasticities of the matrix's entries, summed by kind. They sum to 1.

    Attributes
    ----------
    stasis, progression, retrogression : float
        Of surviving and staying, moving on, or moving back.
    fertility : float
        Of births.
    """

    stasis: float
    progression: float
    retrogression: float
    fertility: float


def vital_rate_sensitivity(
    cycle: LifeCycle, *, births_need_survival: bool = False
) -> RateSensitivity:
    """Find the derivative of λ by survival, moves and fertility (Franco and Silvertown 2004).

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.
    births_need_survival : bool
        Take F to be survival times the offspring of a survivor, in each stage that has survivors,
        as in a census just after the births. By default survival leaves F as it is.

    Returns
    -------
    RateSensitivity
        The derivatives.
    """
    starting.require_life_cycle(cycle)
    p, by_entry, moves = cycle.rates.survival, cycle.sensitivity, cycle.transitions > 0
    parents = np.where(births_need_survival & (p > 0), p, 1.0)
    scaled = cycle.rates.moves + births_need_survival * cycle.fertility / parents
    return RateSensitivity(
        (by_entry * scaled).sum(axis=0) * (p > 0),
        np.where(moves & (moves.sum(axis=0) > 1), p * (by_entry - by_entry.diagonal()), 0),
        by_entry * parents * (cycle.fertility > 0),
    )


def vital_rate_elasticity(
    cycle: LifeCycle, *, births_need_survival: bool = False
) -> RateElasticity:
    """Find the elasticity of λ to each stage's vital rates (Franco and Silvertown 2004).

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.
    births_need_survival : bool
        As in `vital_rate_sensitivity`. Survival's elasticity then includes fecundity's.

    Returns
    -------
    RateElasticity
        By stage. Sum over stages for the elasticity to a change in all of them.

    Examples
    --------
    >>> bird = vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]], "first-row")
    >>> vital_rate_elasticity(bird).survival.round(2)
    array([0.33, 0.34])
    """
    by = vital_rate_sensitivity(cycle, births_need_survival=births_need_survival)
    moves, fertility = by.moves * cycle.rates.moves, cycle.sensitivity * cycle.fertility
    sums = [part.sum(axis=0) for part in (np.tril(moves), np.triu(moves), fertility)]
    return RateElasticity(
        *np.array([by.survival * cycle.rates.survival, *sums]) / cycle.growth_rate
    )


def transition_elasticity(cycle: LifeCycle) -> TransitionElasticity:
    """Sum the elasticities of the matrix by the kind of entry (Silvertown et al. 1993).

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.

    Returns
    -------
    TransitionElasticity
        Four shares.
    """
    starting.require_life_cycle(cycle)
    survivors, births = cycle.sensitivity * [cycle.transitions, cycle.fertility] / cycle.growth_rate
    kinds = (survivors.diagonal(), np.tril(survivors, -1), np.triu(survivors, 1), births)
    return TransitionElasticity(*(float(kind.sum()) for kind in kinds))
