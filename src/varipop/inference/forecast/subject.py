"""What a plan, or an assessment, must know of the model behind a forecast."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask, ratio
from varipop._core.errors import OptionError
from varipop._core.labels import chosen
from varipop._core.words import listed, number, quoted
from varipop.inference.fit import attempt
from varipop.models.draws import Draws
from varipop.models.life_cycle import LifeCycle, LifeCycleWarning
from varipop.models.population import Population
from varipop.models.ties import Ties


@dataclass(frozen=True)
class Classes:
    """The stages or sizes of a fitted life cycle. A forecast may have merged some into `groups`."""

    cycle: LifeCycle
    groups: IntArray
    sizes: FloatArray | None = None  # of an IPM's classes, on the model's scale
    logged: bool = False  # whether that is the logarithm of size as it was measured

    @staticmethod
    def of(cycle: LifeCycle, sizes: FloatArray | None = None) -> "Classes":
        return Classes(cycle, np.arange(len(cycle.stages)), sizes)

    @property
    def structure(self) -> FloatArray:
        """Each group's share of a settled population. If there is none, the shares are even."""
        return np.bincount(self.groups, self._stable_structure).astype(float)

    @property
    def breeding(self) -> Mask:
        """The classes whose members have offspring."""
        newborns = self.cycle.ties.newborns
        return (self.cycle.rates.fecundity if newborns is None else newborns) > 0

    @property
    def measured_edges(self) -> FloatArray:
        """The sizes between the classes, with the two ends, as they were measured."""
        assert self.sizes is not None
        half = (self.sizes[1] - self.sizes[0]) / 2
        edges = np.append(self.sizes - half, self.sizes[-1] + half)
        return np.exp(edges) if self.logged else edges

    def among_stages(self, option: str, names: Sequence[str]) -> FloatArray:
        """Return 1 for each stage that is named, and 0 for the rest."""
        if self.sizes is not None:
            cure = f"Give sizes. The model's run from {self._range}"
            raise OptionError(option, "the model is by size, and has no stages", cure)
        return chosen(option, names, self.cycle.stages).astype(float)

    def among_sizes(self, option: str, smallest: float, largest: float) -> FloatArray:
        """Return the part of each class that lies in a range of sizes."""
        if self.sizes is None:
            cure = f"Give stages: {listed(map(quoted, self.cycle.stages), 20, 'or')}"
            raise OptionError(option, "the model is by stage, and has no sizes", cure)
        edges = self.measured_edges
        inside = np.diff(edges.clip(smallest, largest)) / np.diff(edges)
        if not inside.any():
            raise OptionError(option, "no class has such sizes", f"Give some from {self._range}")
        return inside

    def merged(self, values: FloatArray) -> FloatArray:
        """Average a value for each class within the groups, as in a settled population."""
        if self.groups[-1] + 1 == self.groups.size:
            return values
        shares = self._stable_structure + 1e-300
        return ratio(np.bincount(self.groups, shares * values), np.bincount(self.groups, shares))

    @property
    def _stable_structure(self) -> FloatArray:
        with warnings.catch_warnings(action="ignore", category=LifeCycleWarning):  # of a period
            structure = attempt(lambda: self.cycle.stable_structure)
        return np.full(self.groups.size, 1 / self.groups.size) if structure is None else structure

    @property
    def _range(self) -> str:
        return " to ".join(map(number, self.measured_edges[[0, -1]]))


@dataclass(frozen=True)
class Past:
    """The numbers at some past times, which are in steps. Variances are of their logarithms."""

    times: FloatArray
    sizes: FloatArray
    step_variance: FloatArray  # by draw
    error_variance: FloatArray  # [draw, time]


@dataclass(frozen=True)
class Uncertain:
    """Something that was estimated: a vital rate, perhaps of one stage, or another parameter."""

    name: str
    of: str = ""  # the stage or the driver


@dataclass(frozen=True, kw_only=True)
class Subject:
    growth_rate: float
    classes: Classes | None = None  # counts have none
    #: The forecast's population, but with no stage divided and no seed bank.
    undivided: Population | None = None
    ties: Ties = field(default_factory=Ties)  # with a row for each kind of year
    #: Each driver's SD, if the draws have `driver_slopes`.
    drivers: Mapping[str, float] = field(default_factory=dict)
    size_is_known: bool = True  # in individuals
    females_only: bool = False
    weighed_by_prior: bool = False  # that of `prior`, on growth
    breeding_is_fatal: bool = False
    #: From draws to the value of each thing that was estimated. Exact rates have none.
    uncertain: Callable[[Draws], dict[Uncertain, FloatArray]] | None = None
    #: From a weight for each class to the numbers that were seen.
    past: Callable[[FloatArray], Past] | None = None
