"""A random environment: each year one of several life cycles applies."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks, stage_checks
from varipop._core.arrays import FloatArray, IntArray
from varipop._core.display import html
from varipop._core.words import count
from varipop.models.life_cycle import LifeCycle
from varipop.models.ties import Ties

__all__ = ["Environment", "Estimate"]

_CHAINS, _BURN_IN = 100, 100


class Estimate(NamedTuple):
    """A value from a simulation.

    Attributes
    ----------
    value : float
        The estimate.
    se : float
        Its standard error.
    """

    value: float
    se: float


class Environment:
    """A random environment: each year one life cycle is drawn.

    Parameters
    ----------
    cycles : iterable of LifeCycle
        One for each kind of year, all with the same stages.
    probabilities : array_like, optional
        The chance of each. By default they are equally likely.
    autocorrelation : float
        The correlation ρ of any rate with itself a year later. A year is followed by one of the
        same kind with chance ρ + (1 − ρ) × that kind's probability. By default, years are
        independent.

    Attributes
    ----------
    stages : tuple of str
        The names of the stages.

    Examples
    --------
    >>> years = Environment(vp.LifeCycle([[0.5]], [[births]]) for births in (0.2, 0.8))
    >>> years.mean.growth_rate, round(years.log_stochastic_growth(seed=1).value, 3)
    (1.0, -0.047)
    """

    def __init__(
        self,
        cycles: Iterable[LifeCycle],
        probabilities: ArrayLike | None = None,
        *,
        autocorrelation: float = 0.0,
    ) -> None:
        self.cycles = tuple(cycles)
        if not self.cycles or not all(isinstance(cycle, LifeCycle) for cycle in self.cycles):
            raise ValueError("cycles must be one or more LifeCycle objects")
        self.stages = self.cycles[0].stages
        for number, cycle in enumerate(self.cycles, 1):
            if cycle.stages != self.stages:
                raise ValueError(
                    f"life cycle {number} has stages {', '.join(cycle.stages)}, "
                    f"but the first has {', '.join(self.stages)}"
                )
        self.probabilities = stage_checks.probabilities(probabilities, len(self.cycles))
        self.autocorrelation = checks.number("autocorrelation", autocorrelation, -1, 1)
        rarest = self.probabilities[self.probabilities > 0].min()
        if self.autocorrelation + (1 - self.autocorrelation) * rarest < -1e-12:
            raise ValueError(
                f"with these {len(self.cycles)} kinds of year, autocorrelation cannot be below "
                f"{-rarest / (1 - rarest):.3g}"
            )
        if self.autocorrelation == 1:
            raise ValueError("autocorrelation must be below 1, or the first year lasts for ever")

    @staticmethod
    def of(model: "LifeCycle | Environment") -> "Environment":
        """Take any model as an environment.

        Parameters
        ----------
        model : LifeCycle or Environment
            One life cycle, or one for each kind of year.

        Returns
        -------
        Environment
            An environment as it is, and a life cycle as a constant environment.
        """
        if not isinstance(model, LifeCycle | Environment):
            raise ValueError(
                f"the model must be a LifeCycle or an Environment, not {type(model).__name__} "
                "(pass an IPM's life_cycle, or a fit's environment)"
            )
        return model if isinstance(model, Environment) else Environment([model])

    def __repr__(self) -> str:
        sizes = f"{count(len(self.cycles), 'life cycle')} of {count(len(self.stages), 'stage')}"
        linked = f", autocorrelation {self.autocorrelation:g}" if self.autocorrelation else ""
        return f"<Environment: {sizes}, mean λ = {self.mean.growth_rate:.6g}{linked}>"

    def _repr_html_(self) -> str:
        rates = [cycle.growth_rate for cycle in self.cycles]
        return html(repr(self), {"probability": self.probabilities, "λ": rates})

    @property
    def varies(self) -> bool:
        """Whether there is more than one kind of year."""
        return len(self.cycles) > 1

    @cached_property
    def mean(self) -> LifeCycle:
        """The life cycle of the mean rates. Its λ is the growth of the expected population."""
        cycles = self.cycles
        if len(cycles) == 1:
            return cycles[0]
        if not all(cycle.has_rates for cycle in cycles):
            matrix = self._average(cycle.matrix for cycle in cycles)
            return LifeCycle.from_matrix(matrix, stages=self.stages)
        transitions = self._average(cycle.transitions for cycle in cycles)
        fertility = self._average(cycle.fertility for cycle in cycles)
        p, f = transitions.sum(axis=0), fertility.sum(axis=0)
        covariance = self._average(cycle.rates.covariance for cycle in cycles)
        variance = self._average(cycle.rates.offspring_variance for cycle in cycles)
        shared = cycles[0].offspring if len({cycle.offspring for cycle in cycles}) == 1 else None
        mean = LifeCycle(
            transitions,
            fertility,
            offspring=shared or "poisson",
            offspring_variance=None if shared else variance,
            # A mean of covariances can lie outside what the mean rates allow.
            covariance=np.clip(covariance, -f * p, f * (1 - p)),
            stages=self.stages,
        )
        mean.ties = Ties.stacked([cycle.ties for cycle in cycles]).mean(self.probabilities)
        return mean

    @cached_property
    def yearly_growth(self) -> FloatArray:
        """The growth in total reproductive value, from the stable structure, in each year."""
        sensitivity = self.mean.sensitivity
        return stage_checks.frozen([np.vdot(sensitivity, cycle.matrix) for cycle in self.cycles])

    def log_stochastic_growth(self, *, seed: int, years: int = 50_000) -> Estimate:
        """Estimate the long-run growth of log population size, without demographic noise.

        The mean of log `yearly_growth` is known, so only the departure from it is simulated.
        That makes the estimate exact for one stage, and several times more precise for more.

        Parameters
        ----------
        seed : int
            The seed of the random numbers.
        years : int
            The number of years to simulate, in all.

        Returns
        -------
        Estimate
            The growth per year, with its standard error.
        """
        steps = math.ceil(checks.whole("years", years, 1, 10**9) / _CHAINS)
        rng = np.random.default_rng(checks.whole("seed", seed))
        if self.mean.growth_rate == 0:
            return Estimate(-math.inf, 0.0)
        value = self.mean.reproductive_value
        expected = np.log(np.where(self.yearly_growth > 0, self.yearly_growth, 1))
        matrices = np.array([cycle.matrix for cycle in self.cycles])
        structure = np.tile(self.mean.stable_structure, (_CHAINS, 1))
        departure = np.zeros(_CHAINS)
        for step, drawn in zip(range(-_BURN_IN, steps), self._years(rng), strict=False):
            if len(value) <= 32:
                structure = np.einsum("cij,cj->ci", matrices[drawn], structure)
            else:  # too large to copy
                structure = np.array([matrices[z] @ structure[c] for c, z in enumerate(drawn)])
            growth = structure @ value
            if not growth.all():
                return Estimate(-math.inf, 0.0)
            structure /= growth[:, None]
            if step >= 0:
                departure += (np.log(growth) - expected[drawn]) / steps
        estimate = self.probabilities @ expected + departure.mean()
        return Estimate(float(estimate), float(departure.std(ddof=1) / math.sqrt(_CHAINS)))

    def _years(self, rng: np.random.Generator) -> Iterator[IntArray]:
        """Yield the kind of year in each chain, for ever."""
        rho, chances = self.autocorrelation, self.probabilities
        while not rho:
            yield rng.choice(chances.size, _CHAINS, p=chances)
        drawn = rng.choice(chances.size, _CHAINS, p=chances)
        while True:
            yield drawn
            below = (1 - rho) * chances.cumsum() + rho * (np.arange(chances.size) >= drawn[:, None])
            drawn = (rng.random((_CHAINS, 1)) >= below[:, :-1]).sum(axis=1)

    def _average(self, values: Iterable[FloatArray]) -> FloatArray:
        pairs = zip(self.probabilities, values, strict=True)
        return np.asarray(sum(chance * value for chance, value in pairs))
