"""Grids of life cycles on which the paper's general statements are tried."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models.life_cycle import LifeCycle
from varipop.papers.vindenes2008.experiments.two_groups import Curve
from varipop.papers.vindenes2008.model.comparison import (
    compare,
    demographic_variance,
    with_growth_rate,
)
from varipop.papers.vindenes2008.model.examples import EXAMPLES, Example

_SURVIVAL = np.array([0.2, 0.5, 0.7])
_DESTINATIONS = ([0.6, 0.3, 0.1], [0.2, 0.2, 0.6], [1 / 3, 1 / 3, 1 / 3])


def _betas(cycles: Iterator[LifeCycle]) -> FloatArray:
    return np.array([compare(cycle)["beta"] for cycle in cycles])


def equal_reproductive_values() -> FloatArray:
    """Return β where p + f is the same in all groups, whatever the other rates."""
    mixing = [np.transpose(_DESTINATIONS), np.transpose(_DESTINATIONS[::-1])]
    return _betas(
        LifeCycle.from_rates(
            _SURVIVAL,
            growth_rate - _SURVIVAL,
            moves=moves,
            placement=placement,
            offspring_variance=dispersion * (growth_rate - _SURVIVAL),
            covariance=covariance,
        )
        for growth_rate, moves, placement, dispersion, covariance in product(
            (0.9, 1.2), (np.eye(3), mixing[0]), mixing, (1, 3), (-0.05, 0.04)
        )
    )


def memoryless(shared: bool) -> FloatArray:
    """Return β at λ = 1 where no destination depends on the present group.

    Adults and offspring have the same destinations if `shared`, and different ones if not.
    """
    tables = [np.outer(shares, np.ones(3)) for shares in _DESTINATIONS]
    return _betas(
        with_growth_rate(LifeCycle.from_rates(_SURVIVAL, f, moves=r, placement=q), 1)
        for r, q, f in product(tables, tables, ([1, 2, 4], [4, 2, 1]))
        if (r is q) == shared
    )


def at_most_one_offspring(panel: str) -> FloatArray:
    """Return β along curve c of Fig. 1, with Bernoulli births."""
    return _betas(
        LifeCycle(cycle.transitions, np.minimum(cycle.fertility, 0.5), offspring="bernoulli")
        for cycle in Curve().cycles(panel, 6)[1:]
    )


def closed_groups() -> FloatArray:
    """Return the fitter group's final share, and σd² then over σd² at an even start.

    Neither adults nor offspring ever leave their group. The start is measured by eq. 5, with the
    even shares in place of u, and then by eq. 6.
    """
    rows = []
    for p, loss in product((0.3, 0.6, 0.9), ([0.1, 0], [0, 0.1])):
        survival, fecundity = np.array([p - loss[0], p]), np.array([1 - p - loss[1], 1 - p]).clip(0)
        cycle = LifeCycle.from_rates(survival, fecundity, placement=np.eye(2))
        value = cycle.reproductive_value / cycle.reproductive_value.mean()
        by_eq5 = np.mean(value**2 * (survival * (1 - survival) + fecundity)) / cycle.growth_rate**2
        even = np.full((2, 2), 0.5)
        start = LifeCycle.from_rates(survival, fecundity, moves=even, placement=even)
        final = demographic_variance(cycle)
        rows.append(
            (cycle.stable_structure[1], final / by_eq5, final / compare(start)["homogeneous"])
        )
    return np.transpose(rows)


def other_rates(name: str) -> FloatArray:
    """Return β for an example of Appendix B with other rates in its two hidden groups.

    The transitions and λ stay as they were.
    """
    example, betas = EXAMPLES[name], []
    rates = example.cycle.rates
    hidden = np.array([example.stages.count(stage) > 1 for stage in example.stages])
    for survival, fecundity in product(([0.2, 0.8], [0.5, 0.5]), ([0, 2], [1, 1], [2, 0])):
        p, f = rates.survival.copy(), rates.fecundity.copy()
        p[hidden], f[hidden] = survival, fecundity
        cycle = LifeCycle.from_rates(p, f, moves=rates.moves, placement=rates.placement)
        other = Example("", with_growth_rate(cycle, example.cycle.growth_rate), example.stages)
        betas.append(compare(other.cycle, other.homogeneous)["beta"])
    return np.array(betas)
