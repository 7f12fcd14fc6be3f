"""Life table response experiments: which entries made λ differ (Caswell 2001, chapter 10).

A fixed design explains λ of a treatment less λ of a reference. A random design explains the
variance of λ among years. `varipop.models.comparison` does the first by vital rate, and also for
the demographic variance and the risk of extinction.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop.models import starting
from varipop.models._numerics.path_integral import path_integral
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle

__all__ = [
    "FixedDesign",
    "Interactions",
    "RandomDesign",
    "exact_fixed_design",
    "exact_random_design",
    "fixed_design",
    "random_design",
]

_MOST_TERMS = 200  # whose pairs are each an eigenvalue problem


class FixedDesign(NamedTuple):
    """A difference in λ, shared among the entries of the matrix.

    Attributes
    ----------
    total : float
        λ of the treatment less λ of the reference.
    contributions : ndarray
        Of each entry, [to, from].
    remainder : float
        What they leave unexplained.
    """

    total: float
    contributions: FloatArray
    remainder: float


class RandomDesign(NamedTuple):
    """The variance of λ among years, shared among the entries of the matrix.

    Attributes
    ----------
    total : float
        The variance of each year's own λ, with divisor n.
    contributions : ndarray
        Of each entry, [to, from]: its variance and its covariances. They sum to σe².
    variances : ndarray
        The part of each that is the entry's own variance.
    remainder : float
        What the contributions leave unexplained.
    """

    total: float
    contributions: FloatArray
    variances: FloatArray
    remainder: float


class Interactions(NamedTuple):
    """The exact effects of the entries, or stages, that differ: alone and in pairs.

    Attributes
    ----------
    total : float
        The difference in λ, or its variance.
    main : ndarray
        The effect of changing each entry alone, [to, from], or each stage's column.
    pairs : dict
        What changing two together adds to their main effects, by their positions in `main`.
    remainder : float
        The effects of three or more together. It can be large.
    """

    total: float
    main: FloatArray
    pairs: dict[tuple[tuple[int, ...], tuple[int, ...]], float]
    remainder: float


def fixed_design(reference: LifeCycle, treatment: LifeCycle, *, exact: bool = False) -> FixedDesign:
    """Multiply each entry's difference by the sensitivity of λ to it (Caswell 1989).

    Parameters
    ----------
    reference, treatment : LifeCycle
        Two life cycles with the same stages.
    exact : bool
        Average the sensitivity over the whole way from one to the other, which leaves no remainder
        (Horiuchi, Wilmoth and Pletcher 2008). By default it is taken halfway.

    Returns
    -------
    FixedDesign
        The contributions.

    Examples
    --------
    >>> before = vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]])
    >>> after = vp.LifeCycle.from_matrix([[0, 1.5], [0.4, 0.4]])
    >>> fixed_design(before, after).contributions.round(3)
    array([[ 0.   ,  0.078],
           [ 0.   , -0.065]])
    """
    change = difference(reference, treatment)

    def between(share: float) -> LifeCycle:
        matrix = (1 - share) * reference.matrix + share * treatment.matrix
        return LifeCycle.from_matrix(matrix, stages=reference.stages)

    return FixedDesign(
        *path_integral(
            lambda share: between(share).growth_rate,
            lambda share: between(share).sensitivity * change,
            exact=exact,
        )
    )


def random_design(environment: Environment) -> RandomDesign:
    """Weigh the covariances of the entries by their sensitivities (Brault and Caswell 1993).

    Parameters
    ----------
    environment : Environment
        The years, which are taken as all that there are. Sensitivities are the mean matrix's.

    Returns
    -------
    RandomDesign
        The contributions.
    """
    environment = Environment.of(environment)
    mean, chances = environment.mean, environment.probabilities
    effects = mean.sensitivity * [cycle.matrix - mean.matrix for cycle in environment.cycles]
    contributions = np.tensordot(chances * effects.sum(axis=(1, 2)), effects, 1)
    total = _variance([cycle.growth_rate for cycle in environment.cycles], chances)
    variances = np.tensordot(chances, effects**2, 1)
    return RandomDesign(total, contributions, variances, total - float(contributions.sum()))


def exact_fixed_design(
    reference: LifeCycle,
    treatment: LifeCycle,
    *,
    directional: bool = True,
    by: Literal["entry", "stage"] = "entry",
) -> Interactions:
    """Change the entries one and two at a time, and see what λ does (Hernández et al. 2023).

    Parameters
    ----------
    reference, treatment : LifeCycle
        Two life cycles with the same stages.
    directional : bool
        Hold the other entries at the reference's values, as suits a control. Otherwise they are
        held halfway, and exchanging the two life cycles changes only the signs.
    by : {"entry", "stage"}
        Change single entries, or whole columns, as an IPM needs. At most 200 may differ.

    Returns
    -------
    Interactions
        The effects.
    """
    differs = difference(reference, treatment) != 0
    held = reference.matrix if directional else (reference.matrix + treatment.matrix) / 2

    def effect(free: Mask) -> float:
        before, after = (_growth_rate(cycle, free, held) for cycle in (reference, treatment))
        return after - before

    return _interactions(effect, differs, by)


def exact_random_design(
    environment: Environment, *, by: Literal["entry", "stage"] = "entry"
) -> Interactions:
    """Let the entries vary one and two at a time, and see how λ does (Hernández et al. 2023).

    Parameters
    ----------
    environment : Environment
        The years. Entries that are not varying are held at their means.
    by : {"entry", "stage"}
        Vary single entries, or whole columns, as an IPM needs. At most 200 may differ.

    Returns
    -------
    Interactions
        The effects on the variance of λ, with divisor n.
    """
    years = Environment.of(environment)

    def effect(free: Mask) -> float:
        rates = [_growth_rate(cycle, free, years.mean.matrix) for cycle in years.cycles]
        return _variance(rates, years.probabilities)

    return _interactions(effect, np.ptp([cycle.matrix for cycle in years.cycles], axis=0) > 0, by)


def difference(reference: LifeCycle, treatment: LifeCycle) -> FloatArray:
    """Return the treatment's matrix less the reference's, if they can be compared."""
    starting.require_life_cycle(reference, "reference")
    starting.require_life_cycle(treatment, "treatment")
    if reference.stages != treatment.stages:
        raise ValueError(
            f"the treatment has stages {', '.join(treatment.stages)}, "
            f"but the reference has {', '.join(reference.stages)}"
        )
    return treatment.matrix - reference.matrix


def _growth_rate(cycle: LifeCycle, free: Mask, held: FloatArray) -> float:
    return float(np.abs(np.linalg.eigvals(np.where(free, cycle.matrix, held))).max())


def _variance(rates: list[float], chances: FloatArray) -> float:
    return float(chances @ (rates - chances @ rates) ** 2)


def _interactions(effect: Callable[[Mask], float], differs: Mask, by: str) -> Interactions:
    if by not in ("entry", "stage"):
        raise ValueError(f"by must be 'entry' or 'stage', not {by!r}")
    differs = differs if by == "entry" else np.asarray(differs.any(axis=0))
    terms = list(map(tuple, np.argwhere(differs).tolist()))
    if len(terms) > _MOST_TERMS:
        cure = "give by='stage'" if by == "entry" else "use a coarser mesh"
        raise ValueError(f"{len(terms):,} terms differ, and the limit is {_MOST_TERMS}: {cure}")

    def of(*chosen: tuple[int, ...]) -> float:
        free = np.zeros_like(differs)
        for term in chosen:
            free[term] = True
        return effect(free)

    main = np.zeros(differs.shape)
    main[differs] = list(map(of, terms))
    pairs = {(a, b): of(a, b) - float(main[a] + main[b]) for a, b in combinations(terms, 2)}
    total = effect(differs)
    return Interactions(total, main, pairs, total - float(main.sum()) - sum(pairs.values()))
