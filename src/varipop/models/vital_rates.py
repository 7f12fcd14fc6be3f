"""How λ responds to the rates behind a matrix's entries (Franco and Silvertown 2004).

Stages are taken to be in order, so that a move to a later one is growth. Whatever a life cycle ties
to survival changes with it: the moves out of stages of fixed duration, and births that need it.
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

_NUDGE = 1e-6  # of survival, for the derivative of the moves


class RateSensitivity(NamedTuple):
    """The derivative of λ by each rate. Entries that the life cycle lacks are 0.

    Attributes
    ----------
    survival : ndarray
        By the survival of each stage. If stages have durations, this includes its effect on the
        share that moves up.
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
        Together they sum to 1, unless births need survival or stages have durations.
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
        as in a census just after the births. By default survival leaves F as it is, unless the life
        cycle was read from a life table or from post-breeding rates, whose births always need it.

    Returns
    -------
    RateSensitivity
        The derivatives.
    """
    starting.require_life_cycle(cycle)
    p, by_entry, moves = cycle.rates.survival, cycle.sensitivity, cycle.transitions > 0
    ties = cycle.ties
    births_need_survival &= ties.newborns is None  # or the ties see to it
    parents = np.where(births_need_survival & (p > 0), p, 1.0)
    by_transition = by_entry
    if ties.newborns is not None:
        by_transition = by_entry + np.outer(ties.newborns, _by_offspring(cycle))
    slope_of_moves = ties.change_in_moves(p * (1 - _NUDGE), p * (1 + _NUDGE)) / (2 * _NUDGE)
    by_survival = (by_transition * (cycle.rates.moves + slope_of_moves)).sum(axis=0)
    by_survival += births_need_survival * (by_entry * cycle.fertility).sum(axis=0) / parents
    by_move = p * (by_transition - by_transition.diagonal())
    return RateSensitivity(
        by_survival * (p > 0),
        np.where(moves & (moves.sum(axis=0) > 1), by_move, 0),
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
    if cycle.ties.newborns is not None:  # a fecundity is then that of the stage reached
        sums[-1] = cycle.ties.newborns * (cycle.transitions @ _by_offspring(cycle))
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


def _by_offspring(cycle: LifeCycle) -> FloatArray:
    """Return the derivative of λ by each stage's number of offspring."""
    return np.asarray((cycle.sensitivity * cycle.rates.placement).sum(axis=0))
