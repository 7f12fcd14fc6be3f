"""Which vital rates make two life cycles differ in growth, in chance, and in risk.

These are fixed-design LTREs (Caswell 2001, chapter 10) by vital rate. All the rates move together
from the reference's values to the treatment's, and each is credited with the change that it makes
on the way (Horiuchi, Wilmoth and Pletcher 2008). Doing so for σd² and for extinction is our own
extension.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray, ratio
from varipop.models import branching, founding, ltre, variance
from varipop.models._numerics import offspring_law
from varipop.models._numerics.path_integral import path_integral
from varipop.models.life_cycle import LifeCycle, Rates
from varipop.models.rates import possible

__all__ = ["Contributions", "demographic_variance", "extinction_probability", "growth_rate"]

_KINDS = 5
_NUDGE = 1e-5  # of the way, for a central difference


class Contributions(NamedTuple):
    """A difference, treatment less reference, shared among the vital rates of each stage.

    Attributes
    ----------
    total : float
        The difference.
    survival, moves : ndarray
        From the chance of surviving, and from where survivors go.
    fecundity, placement : ndarray
        From the mean number of offspring, and from where they start. If both life cycles have
        Poisson births, or both Bernoulli, fecundity includes the variance that follows it.
    dispersion : ndarray
        From any other change in the variance of births, and in their covariance with survival.
    remainder : float
        What these leave unexplained.
    """

    total: float
    survival: FloatArray
    moves: FloatArray
    fecundity: FloatArray
    placement: FloatArray
    dispersion: FloatArray
    remainder: float


def growth_rate(reference: LifeCycle, treatment: LifeCycle, *, exact: bool = True) -> Contributions:
    """Explain a difference in λ by vital rate (Caswell 1996).

    Parameters
    ----------
    reference, treatment : LifeCycle
        Two life cycles with the same stages, whose survival and fertility are known apart.
    exact : bool
        Follow the whole way. Otherwise the slopes are taken halfway, as in the classical LTRE.

    Returns
    -------
    Contributions
        By rate and stage.
    """
    way = _Way(reference, treatment)

    def gradient(cycle: LifeCycle) -> Rates:
        p, f, _, _, moves, placement = cycle.rates
        by_entry, none = cycle.sensitivity, np.zeros_like(p)
        by_p, by_f = ((by_entry * places).sum(axis=0) for places in (moves, placement))
        return Rates(by_p, by_f, none, none, by_entry * p, by_entry * f)

    return way.explain(lambda cycle: cycle.growth_rate, partial(way.slopes, gradient), exact)


def demographic_variance(
    reference: LifeCycle, treatment: LifeCycle, *, exact: bool = True
) -> Contributions:
    """Explain a difference in σd² by vital rate, from its slopes (Vindenes et al. 2008).

    A rate acts through the stable structure and the reproductive values too.

    Parameters
    ----------
    reference, treatment : LifeCycle
        Two life cycles with the same stages, whose survival and fertility are known apart.
    exact : bool
        Follow the whole way. Otherwise the slopes are taken halfway.

    Returns
    -------
    Contributions
        By rate and stage.
    """
    way = _Way(reference, treatment)
    slopes = partial(way.slopes, variance.demographic_sensitivity)
    return way.explain(variance.demographic_variance, slopes, exact)


def extinction_probability(
    reference: LifeCycle, treatment: LifeCycle, start: ArrayLike, *, years: int, exact: bool = True
) -> Contributions:
    """Explain a difference in the chance that nobody is left, by vital rate.

    The risk is that of `branching.extinction_curve`: exact, with every year the same.

    Parameters
    ----------
    reference, treatment : LifeCycle
        Two life cycles with the same stages, whose survival and fertility are known apart.
    start : float or array_like
        A number for each stage, or a total to spread over the reference's stable structure. Both
        populations start with the same numbers.
    years : int
        The last year.
    exact : bool
        Follow the whole way. Otherwise the slopes are taken halfway, which is poor unless the
        risks are close.

    Returns
    -------
    Contributions
        By rate and stage.

    Examples
    --------
    >>> before = vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]], "first-row")
    >>> after = vp.LifeCycle.from_matrix([[0, 1.5], [0.4, 0.4]], "first-row")
    >>> why = extinction_probability(before, after, [10, 10], years=50)
    >>> round(why.total, 2), why.survival.round(2), why.fecundity.round(2)
    (-0.12, array([0.  , 0.67]), array([ 0.  , -0.79]))
    """
    way = _Way(reference, treatment)
    founders = founding.numbers(reference, start, None, whole=True)
    years = checks.whole("years", years, 1, founding.MAX_YEARS)

    def step(rates: Rates, persists: FloatArray) -> FloatArray:
        births = offspring_law.from_moments(reference.stages, *rates[:4])
        return branching.step(rates, births, persists)[0]

    def slopes(share: float) -> FloatArray:
        persists, weights = _lines(way.cycle(share), founders, years)
        changes = (step(high, persists) - step(low, persists) for low, high in way.nudged(share))
        return np.array([(weights * change).sum(axis=0) / (2 * _NUDGE) for change in changes])

    def risk(cycle: LifeCycle) -> float:
        return float(branching.extinction_curve(cycle, founders, years=years)[-1])

    return way.explain(risk, slopes, exact)


def _lines(cycle: LifeCycle, founders: FloatArray, years: int) -> tuple[FloatArray, FloatArray]:
    """Return a line's chance of lasting t steps, and the risk's slope in that of lasting t + 1."""
    rates, births = cycle.rates, offspring_law.law(cycle)
    lasting = [np.ones(founders.size)]
    for _ in range(years):
        lasting.append(branching.step(rates, births, lasting[-1])[0])
    persists, ends = np.array(lasting[:-1]), 1 - lasting[-1]
    _, by_survivor, by_offspring = branching.step(rates, births, persists)
    weights = [-np.prod(ends**founders) * ratio(founders, ends)]
    for t in range(years - 1, 0, -1):
        through_survivors = rates.moves @ (by_survivor[t] * weights[-1])
        weights.append(through_survivors + rates.placement @ (by_offspring[t] * weights[-1]))
    return persists, np.array(weights[::-1])


class _Way:
    """The straight line from one life cycle's vital rates to another's."""

    def __init__(self, reference: LifeCycle, treatment: LifeCycle) -> None:
        ltre.difference(reference, treatment)
        self.stages = reference.stages
        self.offspring = reference.offspring if reference.offspring == treatment.offspring else None
        self.first = _with_destinations(reference.rates, treatment.rates)
        self.last = _with_destinations(treatment.rates, self.first)

    def rates(self, shares: FloatArray) -> Rates:
        """Return the rates when each kind, in the order of `Contributions`, is so far along."""
        survival, moves, fecundity, placement, dispersion = shares
        along = (survival, fecundity, dispersion, dispersion, moves, placement)
        ends = zip(self.first, self.last, along, strict=True)
        rates = Rates(*(first + share * (last - first) for first, last, share in ends))
        if self.offspring:
            f = rates.fecundity
            rates = rates._replace(
                offspring_variance=f if self.offspring == "poisson" else f - f**2
            )
        return rates

    def cycle(self, share: float) -> LifeCycle:
        p, f, spread, covariance, moves, placement = possible(self.rates(np.full(_KINDS, share)))
        return LifeCycle(
            moves * p,
            placement * f,
            offspring_variance=spread,
            covariance=covariance,
            stages=self.stages,
        )

    def nudged(self, share: float) -> Iterator[tuple[Rates, Rates]]:
        """Yield the rates with each kind in turn a little behind the rest, and a little ahead."""
        for nudge in _NUDGE * np.eye(_KINDS):
            yield possible(self.rates(share - nudge)), possible(self.rates(share + nudge))

    def slopes(self, gradient: Callable[[LifeCycle], Rates], share: float) -> FloatArray:
        by, slopes = gradient(self.cycle(share)), []
        for low, high in self.nudged(share):
            terms = (slope * (b - a) for slope, a, b in zip(by, low, high, strict=True))
            slopes.append(np.vstack(list(terms)).sum(axis=0) / (2 * _NUDGE))
        return np.array(slopes)

    def explain(
        self,
        value: Callable[[LifeCycle], float],
        slopes: Callable[[float], FloatArray],
        exact: bool,
    ) -> Contributions:
        total, parts, rest = path_integral(lambda x: value(self.cycle(x)), slopes, exact=exact)
        return Contributions(total, *parts, remainder=rest)  # type: ignore[misc]


def _with_destinations(rates: Rates, other: Rates) -> Rates:
    """Where nobody survives or is born, take the other's destinations, so that they do not vary."""
    return rates._replace(
        moves=np.where(rates.survival > 0, rates.moves, other.moves),
        placement=np.where(rates.fecundity > 0, rates.placement, other.placement),
    )
