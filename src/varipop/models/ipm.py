"""An integral projection model: vital rates as functions of a continuous state, put on a mesh."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw, html
from varipop._core.stage_checks import MAX_STAGES
from varipop.models.life_cycle import LifeCycle, LifeCycleWarning, Offspring
from varipop.models.variance import demographic_variance

__all__ = ["IPM", "MeshCheck"]

Rate = Callable[[FloatArray], ArrayLike]
# From an array of states to the distribution of the next, as in `lambda x: stats.norm(x + 1, 1)`.
NextState = Callable[[FloatArray], Any]

_NOTABLE_EVICTION = 1e-3


class MeshCheck(NamedTuple):
    """The relative changes that doubling the number of points makes.

    Attributes
    ----------
    growth_rate, demographic_variance : float
        The relative change in λ, and in σd².
    fine : bool
        Whether λ moves by under 0.01%, and σd² by under 1%.
    """

    growth_rate: float
    demographic_variance: float
    fine: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class IPM:
    """An integral projection model (IPM): vital rates that depend on a continuous state.

    Its kernel is k(y, x) = survival(x) growth(y | x) + fecundity(x) recruits(y | x), as in
    Easterling, Ellner and Dixon (2000). Each function takes an array of states x.

    Parameters
    ----------
    survival : callable
        Returns the chance of surviving a step.
    growth : callable
        Returns a SciPy distribution of a survivor's next state.
    fecundity : callable
        Returns the mean number of offspring.
    recruits : callable
        Returns a SciPy distribution of an offspring's state.
    bounds : tuple of float
        The lowest and highest state.
    points : int
        The number of points in the mesh.
    mesh : {"midpoints", "ends"}
        "ends" puts a point on each bound.
    eviction : {"truncate", "clamp", "ignore"}
        Whether those that would leave the bounds are spread over the states inside, are put at the
        nearer bound, or die.
    offspring : {"poisson", "bernoulli"}
        The distribution of the number of offspring.
    offspring_variance, covariance : callable, optional
        As for `LifeCycle`, but functions of the state.

    Examples
    --------
    >>> from scipy import special, stats
    >>> IPM(
    ...     survival=lambda x: special.expit(x - 3),
    ...     growth=lambda x: stats.norm(1.5 + 0.7 * x, 0.7),
    ...     fecundity=lambda x: 0.02 * x**2,
    ...     recruits=lambda x: stats.norm(2, 0.5),
    ...     bounds=(0, 10),
    ... )
    <IPM of 100 classes from 0 to 10, λ = 0.931087>
    """

    survival: Rate
    growth: NextState
    fecundity: Rate
    recruits: NextState
    bounds: tuple[float, float]
    points: int = 100
    mesh: Literal["midpoints", "ends"] = "midpoints"
    eviction: Literal["truncate", "clamp", "ignore"] = "truncate"
    offspring: Offspring = "poisson"
    offspring_variance: Rate | None = None
    covariance: Rate | None = None

    def __post_init__(self) -> None:
        bounds = checks.vector("bounds", self.bounds)
        if bounds.size != 2 or bounds[0] >= bounds[1]:
            raise ValueError(f"bounds must be a lower and a higher state, not {self.bounds}")
        checks.whole("points", self.points, 2, MAX_STAGES)
        if self.mesh not in ("midpoints", "ends"):
            raise ValueError(f"mesh must be 'midpoints' or 'ends', not {self.mesh!r}")
        if self.eviction not in ("truncate", "clamp", "ignore"):
            raise ValueError(
                f"eviction must be 'truncate', 'clamp' or 'ignore', not {self.eviction!r}"
            )
        for name in ("survival", "growth", "fecundity", "recruits"):
            if not callable(getattr(self, name)):
                raise ValueError(f"{name} must be a function of the state")

    def __repr__(self) -> str:
        (low, high), rate = self.bounds, self._discretised[0].growth_rate
        return f"<IPM of {self.points} classes from {low:.4g} to {high:.4g}, λ = {rate:.6g}>"

    def _repr_html_(self) -> str:
        sizes = np.linspace(*self.bounds, 6)
        return html(repr(self), self._rates_at(sizes), [f"state {size:.3g}" for size in sizes])

    def plot(self, ax: Axes = None, *, name: str = "State") -> Axes:
        """Draw the kernel: how many of each state one individual leaves, a step later.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        name : str
            The name of the state, for the axes.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("models.kernel", self, ax, name=name)

    @property
    def width(self) -> float:
        """The distance between points. Divide a stable structure by it to get a density."""
        return (self.bounds[1] - self.bounds[0]) / (self.points - (self.mesh == "ends"))

    @property
    def states(self) -> FloatArray:
        """The mesh points, which are the stages of `life_cycle`."""
        offset = 0.5 if self.mesh == "midpoints" else 0.0
        return self.bounds[0] + (np.arange(self.points) + offset) * self.width

    @cached_property
    def life_cycle(self) -> LifeCycle:
        """The model on its mesh. Warns if eviction matters."""
        for sentence in self.warnings:
            warnings.warn(sentence, LifeCycleWarning, stacklevel=3)
        return self._discretised[0]

    @property
    def evicted(self) -> float:
        """The share of a settled population that would land outside the bounds each step."""
        cycle, leaving = self._discretised
        # A rough structure will do, and costs far less than the eigenvector.
        structure = np.full(self.points, 1 / self.points)
        for _ in range(100):
            structure += cycle.matrix @ structure
            structure /= structure.sum()
        kept = cycle.matrix.sum(axis=0) @ structure
        lost = leaving @ structure
        return float(lost / (kept + lost * (self.eviction == "ignore"))) if lost else 0.0

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence on eviction, if 0.1% or more would leave the bounds each step."""
        if (share := self.evicted) < _NOTABLE_EVICTION:
            return ()
        remedy = {
            "truncate": "spread over the states inside",
            "clamp": "put at the nearer bound",
            "ignore": "counted as dead",
        }
        return (
            f"Each step {share:.1%} of individuals are evicted beyond the bounds "
            f"{self.bounds[0]:g} and {self.bounds[1]:g}. They are {remedy[self.eviction]}; "
            "wider bounds may be better.",
        )

    def check_mesh(self) -> MeshCheck:
        """Compare λ and σd² with their values on a mesh of twice as many points.

        Returns
        -------
        MeshCheck
            The relative changes, and whether they are small.
        """
        checks.whole("points, to check the mesh,", self.points, 2, MAX_STAGES // 2)
        cycles = self._discretised[0], replace(self, points=2 * self.points)._discretised[0]
        coarse, finer = (np.array([c.growth_rate, demographic_variance(c)]) for c in cycles)
        growth, variance = np.abs(coarse - finer) / np.maximum(finer, 1e-12)
        return MeshCheck(float(growth), float(variance), bool(growth < 1e-4 and variance < 1e-2))

    @cached_property
    def _discretised(self) -> tuple[LifeCycle, FloatArray]:
        """The life cycle, and the number that an individual in each state sends out of bounds."""
        rates = self._rates_at(self.states)
        moves, outgrown = self._destinations("growth")
        placement, misplaced = self._destinations("recruits")
        p, f = rates.pop("survival"), rates.pop("fecundity")
        if self.eviction == "ignore":  # losing individuals at random thins their moments
            stay, kept = moves.sum(axis=0), placement.sum(axis=0)
            if "offspring_variance" in rates:
                rates["offspring_variance"] = kept * (
                    kept * rates["offspring_variance"] + np.maximum(1 - kept, 0) * f
                )
            rates["covariance"] = rates.get("covariance", 0) * stay * kept
        labels = [f"{state:.4g}" for state in self.states]
        cycle = LifeCycle(
            moves * p,
            placement * f,
            offspring=self.offspring,
            stages=labels if len(set(labels)) == self.points else self.states,
            **rates,
        )
        return cycle, p * outgrown + f * misplaced

    def _rates_at(self, states: FloatArray) -> dict[str, FloatArray]:
        rates = {}
        for name in ("survival", "fecundity", "offspring_variance", "covariance"):
            if (function := getattr(self, name)) is None:
                continue
            values = np.asarray(function(states), dtype=np.float64)
            if values.shape not in ((), states.shape):
                raise ValueError(f"{name} must return one value per state, not {values.shape}")
            rates[name] = values = np.broadcast_to(values, states.shape)
            low, high = -np.inf if name == "covariance" else 0, 1 if name == "survival" else np.inf
            if (faulty := ~np.isfinite(values) | (values < low) | (values > high)).any():
                i = faulty.argmax()
                raise ValueError(f"{name} cannot be {values[i]:g}, as it is at state {states[i]:g}")
        return rates

    def _destinations(self, name: str) -> tuple[FloatArray, FloatArray]:
        """Return the chance of each next point [to, from], and of leaving the mesh."""
        states, shape = self.states, (self.points, self.points)
        law = getattr(self, name)(states)
        if not (hasattr(law, "pdf") and hasattr(law, "cdf")):
            raise ValueError(f"{name} must return a distribution, such as scipy.stats.norm(x, 1)")
        edges = np.append(states, states[-1] + self.width) - self.width / 2
        below, top = np.broadcast_to(law.cdf(edges[[0, -1], None]), (2, self.points))
        if (faulty := np.isnan(below + top)).any():
            raise ValueError(f"{name} is not a valid distribution at state {states[faulty][0]:g}")
        inside = top - below
        chances = np.broadcast_to(law.pdf(states[:, None]) * self.width, shape)
        # A density too narrow or steep for the mesh slips between the points: integrate it.
        missed = ~(np.abs(chances.sum(axis=0) - inside) <= 0.01 * inside + 1e-15)
        if missed.any():
            chances = np.where(missed, np.diff(law.cdf(edges[:, None]), axis=0), chances)
        # Far tails would only slow the arithmetic down.
        chances = np.where(chances > 1e-30, chances, 0)
        total = chances.sum(axis=0)
        if self.eviction == "ignore":
            return chances / np.maximum(total, 1), 1 - inside
        kept = inside if self.eviction == "clamp" else (total > 0).astype(float)
        chances *= kept / np.where(total > 0, total, 1)
        chances[0] += np.where(kept < 1, below, 0)
        chances[-1] += np.where(kept < 1, 1 - top, 0)
        return chances / chances.sum(axis=0), 1 - inside
