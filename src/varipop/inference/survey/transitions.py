"""A survey as transitions between density states."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop.inference.records import require, require_steps, set_columns


class Variable(NamedTuple):
    """A covariate, or the group, at the start of each transition.

    Attributes
    ----------
    name : str
        Its name in the results.
    values : ndarray
        A quantity, or a position in `levels`. NaN for missing.
    levels : sequence of str
        The names of its categories. A quantity has none.
    """

    name: str
    values: FloatArray
    levels: Sequence[str] = ()


@dataclass(kw_only=True, eq=False, repr=False)
class Transitions:
    """One record for each site and pair of successive censuses.

    Parameters
    ----------
    states : sequence of str
        The names of the states, from lowest to highest.
    before, after : array_like of int
        The positions in `states` at the start and at the end of each transition.
    cluster : array_like
        The independent unit, such as a site or a farm, of each transition: numbers or labels.
    step : array_like of int, optional
        The census at which it starts, counted from 0.
    earlier : array_like of int, optional
        The state one step before it starts, or -1 if that is unknown. Misscoring is fitted only if
        each site's transitions are also listed together, in order.
    breaks : sequence of float, optional
        The lowest density of each state but the first. Estimates of density need them.
    densities : ndarray, optional
        Every density that was counted, if the states were made from counts.
    group : Variable, optional
        Groups to fit separately.
    covariates : sequence of Variable, optional
        The terms of the ordinal regression.
    censuses : sequence of str, optional
        The name of each census.
    tallies : ndarray, optional
        The number of sites, [census, state]. By default they are counted from the transitions.
    gaps : int, optional
        How many spans over a missed census were not counted as transitions.
    """

    states: Sequence[str]
    before: Any
    after: Any
    cluster: Any
    step: Any = 0
    earlier: Any = -1
    breaks: Sequence[float] = ()
    densities: FloatArray | None = None
    group: Variable | None = None
    covariates: Sequence[Variable] = ()
    censuses: Sequence[str] = ()
    tallies: Any = None
    gaps: int = 0

    def __post_init__(self) -> None:
        set_columns(self, before=int, after=int, cluster=str, step=int, earlier=int)
        self.states, self.breaks, size = list(self.states), list(self.breaks), len(self.states)
        require_steps(self.step)
        for name, least in (("before", 0), ("after", 0), ("earlier", -1)):
            require(
                np.isin(getattr(self, name), range(least, size)), name, "a position in `states`"
            )
        require(len(self.breaks) in (0, size - 1), "breaks", "one fewer than the states")
        for name, values, _ in filter(None, [self.group, *self.covariates]):
            require(np.shape(values) == self.step.shape, name, "as long as `before`")
        if self.tallies is None:  # each census from the steps that start at it, but for the last
            final = self.step == self.step.max()
            census = np.append(self.step, self.step[final] + 1)
            self.tallies = tally(census, np.append(self.before, self.after[final]), size)
        self.censuses = self.censuses or [f"census {t + 1}" for t in range(len(self.tallies))]

    @property
    def clusters(self) -> int:
        """The number of clusters."""
        return int(self.cluster.max()) + 1

    @property
    def steps(self) -> int:
        """The number of steps in time that have a transition."""
        return np.unique(self.step).size

    @property
    def has_covariates(self) -> Mask:
        """Which transitions have a value for every covariate."""
        return np.asarray(~np.isnan([self.step, *(v.values for v in self.covariates)]).any(axis=0))


def subset(transitions: Transitions, chosen: Mask) -> Transitions:
    """Return some transitions, without what describes the whole survey."""
    names = ("before", "after", "cluster", "step", "earlier")
    arrays = {name: getattr(transitions, name)[chosen] for name in names}
    return Transitions(
        states=transitions.states,
        censuses=transitions.censuses,
        densities=transitions.densities,
        **arrays,
    )


def tally(census: IntArray, state: IntArray, size: int) -> IntArray:
    census, state = census[state >= 0], state[state >= 0]
    cells = (census.max(initial=0) + 1) * size
    return np.bincount(census * size + state, minlength=cells).reshape(-1, size)
