"""Two invented life histories, and the populations of one or two sexes that live them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from varipop._core import checks
from varipop.models import variance
from varipop.models.life_cycle import LifeCycle
from varipop.models.lifetime import fecundity_factor


def _by_age(survival: list[float], first_breeding: int) -> LifeCycle:
    """Return age classes with λ = 1. The last one repeats, and all adults are equally fecund."""
    ages = np.arange(len(survival))
    moves = np.eye(ages.size)[:, np.minimum(ages + 1, ages[-1])]
    cycle = LifeCycle.from_rates(survival, 1.0 * (ages + 1 >= first_breeding), moves=moves)
    survivors, births = cycle.transitions, cycle.fertility
    return LifeCycle(survivors, fecundity_factor(survivors, births, 1) * births)


HISTORIES = {"fast": _by_age([0.2, 0.4, 0.0], 2), "slow": _by_age([0.7, 0.8, 0.9, 0.9], 4)}


@dataclass(frozen=True)
class Population:
    """Who survives and breeds, and how alleles are handed on.

    `cycle` follows one copy of a rare neutral allele. In a diploid its fecundity is half the
    number of offspring, and Poisson births stay Poisson when half are picked at random.
    """

    cycle: LifeCycle
    parents: NDArray[np.bool_]  # [gamete, class]: who can supply each of a newborn's gametes

    @property
    def ploidy(self) -> int:
        return len(self.parents)

    def fecundity_factor(self, advantage: float) -> float:
        """Return the factor on a rare allele's fecundity that gives it λ = 1 + s."""
        growth_rate = 1 + checks.number("advantage", advantage, 0, 1)
        return fecundity_factor(self.cycle.transitions, self.cycle.fertility, growth_rate)

    def carriers(self, advantage: float) -> LifeCycle:
        """Return the life cycle of a rare allele with that fecundity."""
        factor = self.fecundity_factor(advantage)
        return LifeCycle(self.cycle.transitions, factor * self.cycle.fertility)


def one_sex(history: LifeCycle, ploidy: int) -> Population:
    """Return a population of haploid clones, or of diploid hermaphrodites that mate at random."""
    return Population(
        history, np.ones((checks.whole("ploidy", ploidy, 1, 2), len(history.stages)), bool)
    )


def polygynous(history: LifeCycle, sires: float, lifelong: bool) -> Population:
    """Return our two-sex population, in which a share `sires` of adult males father all young.

    Status is drawn every year, or once at maturity if `lifelong`. The classes are females by age,
    then males by age without a harem, then adult males by age with one.
    """
    checks.number("sires", checks.positive("sires", sires), 0, 1)
    p, b, _, _, ageing, _ = history.rates
    ages, adult = p.size, b > 0
    male_age = np.append(np.arange(ages), np.flatnonzero(adult))
    harem = np.arange(male_age.size) >= ages
    status = np.where(harem, sires, 1 - sires * adult[male_age])[:, None]
    if lifelong:
        status = np.where(adult[male_age], harem[:, None] == harem, status)
    male = np.arange(ages + male_age.size) >= ages
    newborn = np.append(np.arange(ages), male_age) == 0
    cycle = LifeCycle.from_rates(
        np.append(p, p[male_age]),
        np.append(b, harem * b[male_age] / sires),
        moves=block_diag(ageing, ageing[np.ix_(male_age, male_age)] * status),
        placement=np.outer(newborn / 2, np.ones(male.size)),
    )
    return Population(cycle, np.array([~male, male]))


def polygynous_variance(history: LifeCycle, sires: float, lifelong: bool) -> float:
    """Return σdg² of `polygynous` by our closed form, from the one-sex life history."""
    u, v, b = history.stable_structure, history.reproductive_value, history.rates.fecundity
    if lifelong:
        adult = (b > 0).astype(float)
        maturing = adult * (history.transitions @ (u * (1 - adult)))
        parent_variance = maturing @ v**2 + adult @ variance.demographic_parts(history).survival
    else:
        parent_variance = v[0] ** 2 * u @ b**2
    return variance.demographic_variance(history) + (1 / sires - 1) * float(parent_variance) / 2
