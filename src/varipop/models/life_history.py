"""How much individual lives differ in length and in offspring, and how much of that is luck.

A life is a Markov chain over the stages, with offspring as its rewards (van Daalen and Caswell
2017). Offspring of every kind count as one.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse import csgraph, csr_array

from varipop._core import checks
from varipop._core.arrays import FloatArray, cell_means, ratio
from varipop.models import lifetime, starting
from varipop.models._numerics import offspring_law
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.models.spectrum import reached

__all__ = [
    "Luck",
    "Moments",
    "lifespan",
    "lifetime_reproduction",
    "luck",
    "offspring_distribution",
]


class Moments(NamedTuple):
    """A lifetime total. Its mean and variance are infinite where some lives never end.

    Attributes
    ----------
    mean, variance, skewness : float
        Among the members of the cohort. Skewness is NaN if the variance is 0 or infinite.
    mean_by_stage, variance_by_stage, skewness_by_stage : ndarray
        The same among individuals that start in each stage.
    """

    mean: float
    variance: float
    skewness: float
    mean_by_stage: FloatArray
    variance_by_stage: FloatArray
    skewness_by_stage: FloatArray


class Luck(NamedTuple):
    """The parts of the variance of lifetime reproduction. All but the first are luck.

    Attributes
    ----------
    lasting : float
        From the group to which an individual belongs for life.
    birth_stage : float
        From the stage in which it starts, within that group.
    survival, moves : float
        From when it dies, and from which stages it enters on the way.
    births : float
        From how many offspring it has in each step, and the link between that and survival.
    """

    lasting: float
    birth_stage: float
    survival: float
    moves: float
    births: float

    @property
    def share(self) -> float:
        """The share of the variance that is luck; NaN if there is no variance."""
        return 1 - self.lasting / sum(self) if sum(self) else math.nan


def lifespan(cycle: LifeCycle, start: starting.Start | None = None) -> Moments:
    """Find the moments of the number of censuses alive, with the first (Caswell 2009).

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.
    start : str or array_like, optional
        The cohort's stage, or its share in each. By default, a settled population's newborns.

    Returns
    -------
    Moments
        For the cohort, and from each stage.
    """
    cohort = starting.shares(cycle, start)
    # A census is a reward of exactly 1, which is what one certain offspring would be.
    return _moments(
        LifeCycle(cycle.transitions, np.eye(cohort.size), offspring="bernoulli"), cohort
    )


def lifetime_reproduction(cycle: LifeCycle, start: starting.Start | None = None) -> Moments:
    """Find the moments of the number of offspring in a life (van Daalen and Caswell 2017).

    The variance uses the life cycle's own variance of births, and their covariance with survival.
    Skewness takes the distribution that `varipop.simulate` draws from, and is NaN if no whole
    numbers have that variance.

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.
    start : str or array_like, optional
        The cohort's stage, or its share in each. By default, a settled population's newborns.

    Returns
    -------
    Moments
        For the cohort, and from each stage.

    Examples
    --------
    >>> bird = vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]], "first-row")
    >>> life = lifetime_reproduction(bird)
    >>> round(life.mean, 2), round(life.variance, 2)
    (0.96, 3.49)
    """
    return _moments(cycle, starting.shares(cycle, start))


def luck(
    cycle: LifeCycle, start: starting.Start | None = None, *, groups: Iterable[object] | None = None
) -> Luck:
    """Split the variance of lifetime reproduction by its source (Snyder and Ellner 2018).

    A difference that the life cycle does not hold cannot be found: with one group, all is luck.

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.
    start : str or array_like, optional
        The cohort's stage, or its share in each. By default, a settled population's newborns.
    groups : iterable, optional
        A label for each stage. Differences among the groups in which individuals start count as
        lasting. By default, groups are the sets of stages between which no survivor moves.

    Returns
    -------
    Luck
        Parts that sum to the variance.
    """
    cohort, transitions = starting.shares(cycle, start), cycle.transitions
    if groups is None:
        group = csgraph.connected_components(csr_array(transitions > 0), connection="weak")[1]
    elif (group := np.unique(list(map(str, groups)), return_inverse=True)[1]).size != cohort.size:
        raise ValueError(f"groups has {group.size} labels for {cohort.size} stages")
    mean = lifetime.total(transitions, cycle.rates.fecundity)
    if np.isinf(mean[cohort > 0]).any():
        raise UndeterminedError("some of the cohort breed for ever, so the variance is infinite")
    mean[np.isinf(mean)] = 0
    of_group = ratio(cell_means(cohort * mean, group), cell_means(cohort, group))[group]
    visits = lifetime.fundamental(transitions) @ cohort
    return Luck(
        float(cohort @ (of_group - cohort @ mean) ** 2),
        float(cohort @ (mean - of_group) ** 2),
        *(_yearly_luck(cycle, mean) @ visits).tolist(),
    )


def offspring_distribution(
    cycle: LifeCycle, start: starting.Start | None = None, *, most: int = 20
) -> FloatArray:
    """Find the chance of each number of offspring in a life (Tuljapurkar et al. 2020).

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.
    start : str or array_like, optional
        The cohort's stage, or its share in each. By default, a settled population's newborns.
    most : int
        The last number. What the chances lack of 1 is the chance of more.

    Returns
    -------
    ndarray
        The exact chance of 0, 1, … `most` offspring.
    """
    cohort, law = starting.shares(cycle, start), offspring_law.law(cycle)
    numbers = np.arange(checks.whole("most", most, 0, 10_000) + 1)[:, None]
    alive, dead = (
        offspring_law.chances(law, mean, numbers) for mean in (law.if_alive, law.if_dead)
    )
    # A life is over, for this purpose, once it can have no more offspring.
    fertile = reached(cycle.transitions.T, cycle.rates.fecundity > 0)
    onward = (cycle.transitions * np.outer(fertile, fertile)).T
    last = dead * (1 - law.survival) + alive * (law.survival - onward.sum(axis=1))
    factors = linalg.lu_factor(np.eye(cohort.size) - alive[0][:, None] * onward)
    chances, later = np.zeros_like(last), np.zeros_like(last)
    for k in range(numbers.size):
        some_now = (alive[k:0:-1] * later[:k]).sum(axis=0)
        chances[k] = linalg.lu_solve(factors, last[k] + some_now)
        later[k] = onward @ chances[k]
    return np.asarray(np.clip(chances @ cohort, 0, 1))


def _yearly_luck(cycle: LifeCycle, mean: FloatArray) -> FloatArray:
    """Return what survival, moves and births add to the variance in one step, by stage."""
    p, _, variance, covariance, moves, _ = cycle.rates
    ahead = mean @ moves
    by_moves = p * (moves * (mean[:, None] - ahead) ** 2).sum(axis=0)
    return np.array([p * (1 - p) * ahead**2, by_moves, variance + 2 * covariance * ahead])


def _moments(cycle: LifeCycle, cohort: FloatArray) -> Moments:
    mean = lifetime.total(cycle.transitions, cycle.rates.fecundity)
    endless, visits = np.isinf(mean), lifetime.fundamental(cycle.transitions)
    mean[endless] = 0
    variance = np.maximum(_yearly_luck(cycle, mean).sum(axis=0) @ visits, 0)
    third = _yearly_third_moment(cycle, mean, variance) @ visits

    gap = mean - cohort @ mean
    mean = np.append(mean, cohort @ mean)
    third = np.append(third, cohort @ (third + 3 * gap * variance + gap**3))
    variance = np.append(variance, cohort @ (variance + gap**2))
    endless = np.append(endless, cohort @ endless > 0)
    skewness = np.where(endless | (variance == 0), np.nan, ratio(third, variance**1.5))
    moments = np.array([*np.where(endless, np.inf, [mean, variance]), skewness])
    return Moments(*moments[:, -1].tolist(), *moments[:, :-1])


def _yearly_third_moment(cycle: LifeCycle, mean: FloatArray, variance: FloatArray) -> FloatArray:
    """Return what one step adds to the third central moment, by stage."""
    try:
        law = offspring_law.law(cycle)
    except ValueError:
        return np.full(mean.size, np.nan)

    def about_the_mean(
        births: FloatArray, ahead: FloatArray, variance_ahead: FloatArray
    ) -> FloatArray:
        gain, (second, third) = births + ahead - mean, offspring_law.central_moments(law, births)
        return np.asarray(gain**3 + 3 * gain * (second + variance_ahead) + third)

    alive = cycle.transitions * about_the_mean(law.if_alive, mean[:, None], variance[:, None])
    dead = (1 - law.survival) * about_the_mean(law.if_dead, np.zeros(1), np.zeros(1))
    return np.asarray(alive.sum(axis=0) + dead)
