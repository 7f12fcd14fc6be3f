"""A stage-structured life cycle, and what its projection matrix A = U + F implies.

Matrices are indexed [to, from]. In the symbols of Vindenes et al. (2008), an individual in stage j
survives with probability p_j and then moves to stage i with probability r_ij. Whether or not it
survives, it has offspring (mean f_j, variance V_j, covariance C_j with survival), each placed in
stage i with probability q_ij. So U_ij = p_j r_ij and F_ij = f_j q_ij.
"""

import math
import warnings
from collections.abc import Iterable
from functools import cached_property
from itertools import compress
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks, stage_checks
from varipop._core.arrays import FloatArray, Mask
from varipop._core.display import Axes, draw, html
from varipop._core.stage_checks import ROUNDING, frozen, named, per_stage, refuse, square
from varipop.models import lifetime, spectrum
from varipop.models.errors import NoFertilityError, UndeterminedError
from varipop.models.ties import Ties, moves_up, share_moving

__all__ = ["LifeCycle", "LifeCycleWarning", "Rates"]

Offspring = Literal["poisson", "bernoulli"]


class LifeCycleWarning(UserWarning):
    """The answer is right for the model, but the model may not be what was meant."""


class Rates(NamedTuple):
    """A value for each vital rate, in the symbols of Vindenes et al. (2008).

    Attributes
    ----------
    survival : ndarray
        p, by stage.
    fecundity : ndarray
        f, the mean number of offspring.
    offspring_variance : ndarray
        V, the variance of that number.
    covariance : ndarray
        C, its covariance with survival.
    moves : ndarray
        r, the chance that a survivor enters each stage, [to, from].
    placement : ndarray
        q, the same for an offspring.
    """

    survival: FloatArray
    fecundity: FloatArray
    offspring_variance: FloatArray
    covariance: FloatArray
    moves: FloatArray
    placement: FloatArray


class LifeCycle:
    """A stage-structured life cycle, with the projection matrix A = U + F (Caswell 2001).

    Matrices are indexed [to, from]. `from_matrix` and `from_rates` are other ways to make one.
    Treat a life cycle as fixed, since its results are cached. Asking for what it does not determine
    raises `UndeterminedError`.

    Parameters
    ----------
    transitions : array_like
        U, the chance of surviving and moving between stages.
    fertility : array_like
        F, the mean number of offspring that enter each stage.
    offspring : {"poisson", "bernoulli"}
        Whether an individual has a Poisson number of offspring in a step, or one at most.
    offspring_variance : array_like, optional
        The variance of that number in each stage, if it is neither of those.
    covariance : array_like
        The covariance of that number with the parent's survival.
    stages : iterable, optional
        The names of the stages, of which there may be 2,000.

    Attributes
    ----------
    matrix : ndarray
        The projection matrix A.

    Examples
    --------
    >>> bird = LifeCycle([[0, 0], [0.4, 0.5]], [[0, 1.2], [0, 0]], stages=["young", "adult"])
    >>> round(bird.growth_rate, 3), bird.stable_structure.round(2)
    (0.987, array([0.55, 0.45]))
    """

    #: What follows from survival, if the life cycle was built from durations or after the births.
    ties = Ties()

    def __init__(
        self,
        transitions: ArrayLike,
        fertility: ArrayLike,
        *,
        offspring: Offspring = "poisson",
        offspring_variance: ArrayLike | None = None,
        covariance: ArrayLike = 0.0,
        stages: Iterable[object] | None = None,
    ) -> None:
        survivors = square("transitions", transitions)
        newborns = square("fertility", fertility, len(survivors))
        self.matrix = frozen(survivors + newborns)
        self.stages = names = stage_checks.labels(stages, len(survivors))
        total, f = survivors.sum(axis=0), newborns.sum(axis=0)
        refuse(names, total > 1 + ROUNDING, lambda j: f"has survival {total[j]:.12g}, above 1")
        p = np.minimum(total, 1)
        variance = stage_checks.offspring_variance(names, f, offspring, offspring_variance)
        linked = per_stage("covariance", covariance, names, signed=True)
        stage_checks.moments(names, p, f, variance, linked)
        # Where a rate is 0 its destinations matter only to sensitivities: survivors would stay,
        # and offspring would be placed like all others.
        stay = np.eye(len(p))
        usual = newborns.sum(axis=1, keepdims=True) / f.sum() if f.any() else stay
        moves = np.where(total > 0, survivors / np.where(total > 0, total, 1), stay)
        placement = np.where(f > 0, newborns / np.where(f > 0, f, 1), usual)
        self._rates: Rates | None = Rates(*map(frozen, (p, f, variance, linked, moves, placement)))
        #: None if the variance was stated, or births are unknown.
        self.offspring = offspring if offspring_variance is None else None

    @staticmethod
    def from_matrix(
        matrix: ArrayLike,
        fertility: Literal["first-row", "last-column"] | ArrayLike | None = None,
        *,
        offspring: Offspring = "poisson",
        stages: Iterable[object] | None = None,
    ) -> "LifeCycle":
        """Make a life cycle from a projection matrix.

        Parameters
        ----------
        matrix : array_like
            A, in which a column is the stage of origin.
        fertility : {"first-row", "last-column"} or array_like, optional
            The part of A that is births. It is never guessed: without it, there is no R0,
            generation time, life expectancy or demographic noise.
        offspring : {"poisson", "bernoulli"}
            Whether an individual has a Poisson number of offspring in a step, or one at most.
        stages : iterable, optional
            The names of the stages, of which there may be 2,000.

        Returns
        -------
        LifeCycle
            The life cycle.
        """
        whole = square("matrix", matrix)
        if fertility is None:
            cycle = object.__new__(LifeCycle)
            cycle.matrix, cycle.stages = whole, stage_checks.labels(stages, len(whole))
            cycle._rates = cycle.offspring = None
            return cycle
        if isinstance(fertility, str):
            places: dict[str, Any] = {"first-row": np.s_[0, :], "last-column": np.s_[:, -1]}
            if fertility not in places:
                raise ValueError(
                    f"fertility must be 'first-row', 'last-column' or a matrix, not {fertility!r}"
                )
            births = np.zeros_like(whole)
            births[places[fertility]] = whole[places[fertility]]
        else:
            births = square("fertility", fertility, len(whole))
        if (excess := births > whole * (1 + ROUNDING)).any():
            row, column = np.argwhere(excess)[0]
            raise ValueError(
                f"fertility {births[row, column]:g} in row {row + 1}, column {column + 1} "
                f"exceeds the whole matrix's {whole[row, column]:g}"
            )
        return LifeCycle(np.maximum(whole - births, 0), births, offspring=offspring, stages=stages)

    @staticmethod
    def from_rates(
        survival: ArrayLike,
        fecundity: ArrayLike,
        *,
        moves: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        placement: ArrayLike | None = None,
        offspring: Offspring = "poisson",
        offspring_variance: ArrayLike | None = None,
        covariance: ArrayLike = 0.0,
        stages: Iterable[object] | None = None,
    ) -> "LifeCycle":
        """Make a life cycle from vital rates by stage.

        Parameters
        ----------
        survival, fecundity : array_like
            The chance of surviving a step, and the mean number of offspring.
        moves : array_like, optional
            Where survivors go, [to, from], with columns that sum to 1. By default they stay.
        durations : array_like, optional
            In place of `moves`, the steps that each stage lasts. Survivors then move up by the
            formula of Crouse et al. (1987), and stay in the last stage. Elasticities and plans
            allow for the effect of survival on those moves.
        placement : array_like, optional
            Where offspring go, likewise. By default they enter the first stage.
        offspring : {"poisson", "bernoulli"}
            Whether an individual has a Poisson number of offspring in a step, or one at most.
        offspring_variance : array_like, optional
            The variance of that number in each stage, if it is neither of those.
        covariance : array_like
            The covariance of that number with the parent's survival.
        stages : iterable, optional
            The names of the stages, of which there may be 2,000.

        Returns
        -------
        LifeCycle
            The life cycle.
        """
        size = checks.vector("survival", survival).size
        names = stage_checks.labels(stages, checks.whole("the number of stages", size, 1))
        p, f = per_stage("survival", survival, names), per_stage("fecundity", fecundity, names)
        stay = np.eye(size)
        ties = Ties()
        if durations is not None:
            if moves is not None:
                raise ValueError("give moves or durations, and not both")
            steps = per_stage("durations", durations, names)
            refuse(names, steps < 1, lambda j: f"lasts {steps[j]:g} steps, which is less than 1")
            moves = moves_up(share_moving(p, steps))
            ties = Ties(durations=steps)
        r = stage_checks.shares("moves", stay if moves is None else moves, p, names)
        first = stay[:, [0] * size]
        q = stage_checks.shares("placement", first if placement is None else placement, f, names)
        cycle = LifeCycle(
            r * p,
            q * f,
            offspring=offspring,
            offspring_variance=offspring_variance,
            covariance=covariance,
            stages=names,
        )
        cycle._rates = cycle.rates._replace(
            moves=frozen(np.where(r.any(axis=0), r, cycle.rates.moves)),
            placement=frozen(np.where(q.any(axis=0), q, cycle.rates.placement)),
        )
        cycle.ties = ties
        return cycle

    def __repr__(self) -> str:
        return f"<LifeCycle of {len(self.stages)} stages, λ = {self.growth_rate:.6g}>"

    def _repr_html_(self) -> str:
        heading = f"{repr(self)[:-1]}. A column is the stage of origin."
        return html(heading, self.matrix, self.stages, self.stages)

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the life-cycle graph, of up to 12 stages.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("models.life_cycle", self, ax)

    @property
    def has_rates(self) -> bool:
        """Whether survival and fertility are known apart."""
        return self._rates is not None

    @property
    def rates(self) -> Rates:
        """The vital rates by stage."""
        if self._rates is None:
            raise NoFertilityError(
                "R0, generation time, life expectancy and demographic noise need survival and "
                "fertility apart, and the matrix alone does not separate them: give fertility as "
                "'first-row', 'last-column' or a matrix"
            )
        return self._rates

    @property
    def transitions(self) -> FloatArray:
        """U, the chance of surviving and moving between stages, [to, from]."""
        return self.rates.moves * self.rates.survival

    @property
    def fertility(self) -> FloatArray:
        """F, the mean number of offspring that enter each stage, [to, from]."""
        return self.rates.placement * self.rates.fecundity

    @property
    def growth_rate(self) -> float:
        """λ, the factor by which a settled population grows each step: A's dominant eigenvalue."""
        return float(self._spectra.radius[0])

    @property
    def stable_structure(self) -> FloatArray:
        """u, the share of each stage in a settled population."""
        _warn(self._oscillation)
        return self._vectors[0]

    @property
    def reproductive_value(self) -> FloatArray:
        """v, what one individual in each stage adds to the future, scaled so that v·u = 1."""
        return self._vectors[1]

    @property
    def sensitivity(self) -> FloatArray:
        """The derivative of λ by each entry of A."""
        return np.outer(self._vectors[1], self._vectors[0])

    @property
    def elasticity(self) -> FloatArray:
        """The proportional change in λ for a proportional change in each entry of A."""
        return self.sensitivity * self.matrix / self.growth_rate

    @property
    def period(self) -> int:
        """The length of the cycle in which the structure oscillates for ever; 1 if it settles."""
        if not self._spectra.periodic[0]:
            return 1
        members = self._leading_classes[0]
        return spectrum.period(self.matrix[np.ix_(members, members)])

    @property
    def communicating_classes(self) -> tuple[tuple[str, ...], ...]:
        """Groups of stages that all lead to one another. An irreducible life cycle has one."""
        classes = spectrum.classes(self.matrix)
        return tuple(tuple(compress(self.stages, members)) for members in classes)

    @property
    def damping_ratio(self) -> float:
        """λ over the modulus of the next eigenvalue; infinite if there is none above 0."""
        if self.period > 1:
            return 1.0
        second = float(self._spectra.moduli[0, 1:2].sum())
        return self.growth_rate / second if second > 1e-14 * self.growth_rate else math.inf

    @property
    def net_reproductive_rate(self) -> float:
        """R0, the growth per generation: the dominant eigenvalue of F (I − U)⁻¹."""
        _warn(self._immortality)
        return lifetime.net_reproductive_rate(self.transitions, self.fertility)

    @property
    def life_expectancy(self) -> FloatArray:
        """The expected number of censuses alive from each stage, counting the present one."""
        _warn(self._immortality)
        return lifetime.life_expectancy(self.transitions)

    def generation_time(self, definition: Literal["R0", "parent_age", "cohort"]) -> float:
        """Find the generation time, by one of three definitions.

        Parameters
        ----------
        definition : {"R0", "parent_age", "cohort"}
            "R0" is the time to grow by a factor R0, ln R0 / ln λ. "parent_age" is the mean age of
            parents at the stable structure, λ / vFu (Bienvenu and Legendre 2015). "cohort" is the
            mean age at which a cohort of newborns has its offspring.

        Returns
        -------
        float
            The time, in steps.
        """
        if definition not in ("R0", "parent_age", "cohort"):
            raise ValueError(
                f"definition must be 'R0', 'parent_age' or 'cohort', not {definition!r}"
            )
        newborns = self.fertility @ self._vectors[0]
        renewal = float(self.reproductive_value @ newborns)
        if renewal == 0:
            raise UndeterminedError("no generation time: offspring add nothing to long-run growth")
        if definition == "cohort":
            return lifetime.cohort_age(self.transitions, self.fertility, newborns)
        # At λ = 1, ln R0 / ln λ is 0/0, and its limit is the mean age of parents.
        if definition == "parent_age" or abs(self.growth_rate - 1) < 1e-8:
            return self.growth_rate / renewal
        return math.log(self.net_reproductive_rate) / math.log(self.growth_rate)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing about this life cycle that a report should mention."""
        return tuple(filter(None, (self._ambiguity, self._oscillation, self._immortality)))

    @cached_property
    def _spectra(self) -> spectrum.Spectra:
        return spectrum.Spectra(self.matrix[None])

    @cached_property
    def _leading_classes(self) -> list[Mask]:
        """The communicating classes that grow at the rate λ on their own."""
        least = (1 - spectrum.TIE) * self.growth_rate
        return [
            members
            for members in spectrum.classes(self.matrix)
            if members.all() or spectrum.radius(self.matrix[np.ix_(members, members)]) >= least
        ]

    @cached_property
    def _vectors(self) -> tuple[FloatArray, FloatArray]:
        if self._ambiguity:
            raise UndeterminedError(self._ambiguity)
        u, v = self._spectra.vectors
        return frozen(u[0]), frozen(v[0])

    @property
    def _ambiguity(self) -> str:
        if self.growth_rate == 0:
            return "No stage leads back to itself, so λ is 0 and there is no stable structure."
        if self._spectra.determined[0]:
            return ""
        parts = (named(self.stages, np.flatnonzero(part)) for part in self._leading_classes[:2])
        return (
            f"Separate parts of the life cycle ({'; '.join(parts)}) grow at the same rate, so the "
            "stable structure and reproductive value are not determined."
        )

    @property
    def _oscillation(self) -> str:
        if self.period == 1:
            return ""
        return (
            f"The life cycle has period {self.period}: the population oscillates round its stable "
            "structure and never settles."
        )

    @property
    def _immortality(self) -> str:
        if not self.has_rates or not lifetime.immortal(self.transitions).any():
            return ""
        endless = np.flatnonzero(lifetime.immortal(self.transitions))
        return (
            f"Nothing in {named(self.stages, endless)} ever dies, so life expectancy is infinite, "
            "and so is R0 if it breeds."
        )


def _warn(sentence: str) -> None:
    if sentence:
        warnings.warn(sentence, LifeCycleWarning, stacklevel=3)
