"""The chance that a beneficial allele is fixed in a structured population (Vindenes et al. 2010).

The allele's frequency is its share p of the total reproductive value. With an advantage s a step
and M gene copies, it is fixed with probability

    (1 - exp(-c p)) / (1 - exp(-c)),   c = 2 s M / σd².

We had the paper only as the synopsis of Vindenes's thesis, whose eq. 7 this is for diploids. The
haploid form is our inference.
"""

import math

from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.stage_checks import per_stage
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.models.variance import demographic_variance

__all__ = ["fixation_probability", "large_population_limit", "selection_strength"]


def fixation_probability(
    cycle: LifeCycle, advantage: float, size: float, carriers: ArrayLike, *, ploidy: int = 1
) -> float:
    """Return the probability that an allele is fixed, by the diffusion approximation.

    Parameters
    ----------
    cycle : LifeCycle
        The life cycle of one gene copy without the allele, with λ near 1. For diploids its
        variances must include the chance in which copy a parent passes on.
    advantage : float
        s, how much faster a line of the allele grows each step. It should be small.
    size : float
        The number of individuals, which is constant.
    carriers : array_like
        The copies of the allele in each stage at the start.
    ploidy : int
        The gene copies in one individual: 1 or 2.

    Returns
    -------
    float
        The probability that the allele replaces all others.

    Examples
    --------
    Without an advantage, one copy among 100 is fixed once in 100 times.

    >>> cycle = vp.LifeCycle([[0.5]], [[0.5]])
    >>> fixation_probability(cycle, 0.0, 100, [1])
    0.01
    >>> round(fixation_probability(cycle, 0.01, 100, [1]), 3)
    0.028
    """
    strength = selection_strength(cycle, advantage, size, ploidy=ploidy)
    frequency = _value(cycle, carriers) / (ploidy * size)
    checks.number("the carriers' share of the reproductive value", frequency, 0, 1)
    if strength < 0:  # the same ratio, in a form that cannot overflow
        shift = math.exp(strength * (1 - frequency))
        return shift * math.expm1(strength * frequency) / math.expm1(strength)
    return math.expm1(-strength * frequency) / math.expm1(-strength) if strength else frequency


def selection_strength(
    cycle: LifeCycle, advantage: float, size: float, *, ploidy: int = 1
) -> float:
    """Return c = 2 s M / σd², the strength of selection beside genetic drift.

    Parameters
    ----------
    cycle, advantage, size, ploidy
        As for `fixation_probability`.

    Returns
    -------
    float
        Far below 1, the allele behaves as if it had no advantage.
    """
    copies = checks.whole("ploidy", ploidy, 1, 2) * checks.positive("size", size)
    return 2 * checks.number("advantage", advantage) * copies / _drift_variance(cycle)


def large_population_limit(cycle: LifeCycle, advantage: float, carriers: ArrayLike) -> float:
    """Return 2 s v / σd², the chance of fixation in a large population when s is small.

    Parameters
    ----------
    cycle, advantage, carriers
        As for `fixation_probability`. v is the carriers' total reproductive value.

    Returns
    -------
    float
        Haldane's 2s, corrected for the life history.
    """
    value = _value(cycle, carriers)
    return 2 * checks.number("advantage", advantage, 0) * value / _drift_variance(cycle)


def _value(cycle: LifeCycle, carriers: ArrayLike) -> float:
    return float(cycle.reproductive_value @ per_stage("carriers", carriers, cycle.stages))


def _drift_variance(cycle: LifeCycle) -> float:
    if (variance := demographic_variance(cycle)) <= 0:
        raise UndeterminedError("the life cycle has no demographic variance, so there is no drift")
    return variance
