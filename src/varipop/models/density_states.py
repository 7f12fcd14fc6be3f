"""Sites that move between ordered density states: a Markov chain (Freckleton et al. 2011, eq. 5).

Matrices are `[to, from]`, so each column sums to 1. States are numbered from 0, lowest first.
"""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray
from varipop._core.display import Axes, draw, html
from varipop.models.errors import UndeterminedError

__all__ = ["Chain", "classify", "count_transitions", "stationary_distributions"]

_MAX_STATES = 1_000
_MAX_YEARS = 100_000


def classify(densities: ArrayLike, breaks: ArrayLike) -> IntArray:
    """Cut densities into states.

    Parameters
    ----------
    densities : array_like
        Of any shape.
    breaks : array_like
        The densities between the states. A density equal to a break is in the state above it.

    Returns
    -------
    ndarray of int
        The state of each density, counted from 0.

    Examples
    --------
    >>> classify([0, 1, 4, 5], breaks=[1, 5])
    array([0, 1, 1, 2])
    """
    cuts = checks.vector("breaks", breaks)
    if cuts.size == 0 or cuts[0] <= 0 or (np.diff(cuts) <= 0).any():
        raise ValueError(f"breaks must be above 0 and increasing, not {cuts.tolist()}")
    return np.searchsorted(cuts, _amounts("densities", densities), side="right")


def count_transitions(before: ArrayLike, after: ArrayLike, states: int) -> IntArray:
    """Count the sites that went from each state to each other.

    Parameters
    ----------
    before, after : array_like of int
        One state for each site. Leading axes, if any, are separate surveys.
    states : int
        The number of states.

    Returns
    -------
    ndarray of int
        The counts, [..., to, from].
    """
    states = checks.whole("states", states, 1, _MAX_STATES)
    origin, destination = _states("before", before, states), _states("after", after, states)
    if origin.shape != destination.shape:
        raise ValueError(f"before has shape {origin.shape} but after has {destination.shape}")
    surveys = origin.shape[:-1]
    survey = np.arange(np.prod(surveys, dtype=int)).reshape(*surveys, 1)
    cell = (survey * states + destination) * states + origin
    counts = np.bincount(cell.ravel(), minlength=survey.size * states**2)
    return counts.reshape(*surveys, states, states)


def stationary_distributions(counts: ArrayLike) -> FloatArray:
    """Solve many tables of transition counts at once, as a bootstrap needs.

    Parameters
    ----------
    counts : array_like
        The tables, [..., to, from].

    Returns
    -------
    ndarray
        Each table's long-run shares. They are NaN if some state was never left or the long run
        depends on the start; `Chain` says which.
    """
    tables = _square("counts", counts)
    size, totals = tables.shape[-1], tables.sum(axis=-2, keepdims=True)
    recurrent = np.asarray(_reaches(tables > 0).all(axis=-1))  # reached from every state
    unique = recurrent.any(axis=-1) & (totals > 0).all(axis=(-2, -1))
    matrices = tables[unique] / totals[unique]
    # (I - T) s = 0 with the sum of s added to each row: regular if one class is closed.
    shares = np.linalg.solve(np.eye(size) - matrices + 1, np.ones(size))
    shares = np.where(recurrent[unique], shares.clip(0), 0)
    result = np.full(tables.shape[:-1], np.nan)
    result[unique] = shares / shares.sum(axis=-1, keepdims=True)
    return result


class Chain:
    """The transition matrix of sites among density states, and what follows from it.

    Parameters
    ----------
    counts : array_like
        The numbers of transitions, [to, from]. Probabilities will do.
    states : sequence, optional
        The names of the states.

    Attributes
    ----------
    matrix : ndarray
        The chance of each move, [to, from]. The column of a state that was never left is NaN.

    Examples
    --------
    >>> Chain([[9, 3], [1, 7]]).stationary()
    array([0.75, 0.25])
    """

    def __init__(self, counts: ArrayLike, states: Sequence[object] | None = None) -> None:
        self.counts = _square("counts", counts).copy()
        if self.counts.ndim != 2:
            raise ValueError(f"counts must be one matrix, not of shape {self.counts.shape}")
        size, totals = len(self.counts), self.counts.sum(axis=0)
        self.states = tuple(map(str, range(size) if states is None else states))
        if len(self.states) != size or len(set(self.states)) != size:
            raise ValueError(f"counts has {size} states, which need {size} different names")
        if not totals.any():
            raise UndeterminedError("there are no transitions")
        self._known = totals > 0
        self.matrix: FloatArray = self.counts / np.where(self._known, totals, np.nan)

    def __repr__(self) -> str:
        return f"<Chain of {len(self.states)} states>"

    def _repr_html_(self) -> str:
        heading = f"{repr(self)[:-1]}. A column is the state of origin."
        return html(heading, self.matrix, self.states, self.states)

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the chance of each move.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("models.chain", self, ax)

    @property
    def never_left(self) -> tuple[str, ...]:
        """States from which no transition was seen, not even to the same state."""
        return self._names(~self._known)

    @property
    def closed_classes(self) -> tuple[tuple[str, ...], ...]:
        """Groups of states that sites enter for good. An irreducible chain has one, of all."""
        return tuple(self._names(members) for members in self._classes())

    @property
    def problems(self) -> tuple[str, ...]:
        """A sentence for each way in which the chain is incomplete or reducible."""
        problems = []
        classes = self.closed_classes
        if self.never_left:
            problems.append(
                f"no transition was seen from {_listed(self.never_left)}, "
                "so where sites go from there is not estimable"
            )
        if len(classes) > 1:
            groups = " and in ".join(_listed(members) for members in classes)
            problems.append(
                f"the chain is reducible: sites stay for good in {groups}, "
                "so the long run depends on the start"
            )
        elif classes and len(classes[0]) < self._known.sum():
            problems.append(f"the chain is reducible: sites stay for good in {_listed(classes[0])}")
        return tuple(problems)

    def assuming(self, never_left: Literal["stay", "nearest"]) -> "Chain":
        """Complete the matrix by an assumption about the states that were never left.

        Parameters
        ----------
        never_left : {"stay", "nearest"}
            Their sites stay there, or move like those of the nearest state that was left (the lower
            of two equally near).

        Returns
        -------
        Chain
            The completed chain, whose `counts` are probabilities.
        """
        if never_left not in ("stay", "nearest"):
            raise ValueError(f"never_left must be 'stay' or 'nearest', not {never_left!r}")
        size, known = len(self.states), np.flatnonzero(self._known)
        nearest = known[abs(np.arange(size)[:, None] - known).argmin(axis=1)]
        assumed = np.eye(size) if never_left == "stay" else self.matrix[:, nearest]
        return Chain(np.where(self._known, self.matrix, assumed), self.states)

    def stationary(self, start: ArrayLike | None = None) -> FloatArray:
        """Find the long-run share of sites in each state, averaged over any cycle.

        Parameters
        ----------
        start : array_like, optional
            The shares or counts at the start. A chain with several closed classes needs them.

        Returns
        -------
        ndarray
            The shares.
        """
        classes = self._classes()
        if self.never_left or (start is None and len(classes) > 1):
            raise UndeterminedError(f"no stationary distribution: {'; '.join(self.problems)}")
        size = len(self.states)
        arrived = self._shares(np.ones(size) if start is None else start)
        passing = ~np.any(classes, axis=0)
        among = self.matrix[np.ix_(passing, passing)]
        visits = np.linalg.solve(np.eye(len(among)) - among, arrived[passing])
        arrived += self.matrix[:, passing] @ visits
        result = np.zeros(size)
        for members in classes:
            within = stationary_distributions(self.matrix[np.ix_(members, members)])
            result[members] = arrived[members].sum() * within
        return result

    def project(self, start: ArrayLike, years: int) -> FloatArray:
        """Forecast the share of sites in each state.

        Parameters
        ----------
        start : array_like
            The shares or counts in year 0.
        years : int
            The last year.

        Returns
        -------
        ndarray
            The shares, [year from 0, state].
        """
        shares = [self._shares(start)]
        for year in range(checks.whole("years", years, 0, _MAX_YEARS)):
            if stranded := self._names((shares[-1] > 0) & ~self._known):
                raise UndeterminedError(
                    f"no forecast beyond year {year}: sites are then in {_listed(stranded)}, "
                    "from which no transition was seen"
                )
            shares.append(self.matrix[:, self._known] @ shares[-1][self._known])
        return np.array(shares)

    def _classes(self) -> list[NDArray[np.bool_]]:
        reaches = _reaches(self.counts > 0)
        closed = self._known & ~(reaches & ~reaches.T).any(axis=0)
        return [reaches[:, i] for i in np.flatnonzero(closed) if reaches[:, i].argmax() == i]

    def _names(self, chosen: Iterable[bool]) -> tuple[str, ...]:
        return tuple(name for name, taken in zip(self.states, chosen, strict=True) if taken)

    def _shares(self, start: ArrayLike) -> FloatArray:
        amounts = _amounts("start", start)
        if amounts.shape != (len(self.states),) or not amounts.any():
            raise ValueError(
                f"start needs one number for each of {len(self.states)} states, not all 0"
            )
        return amounts / float(amounts.sum())


def _reaches(steps: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return whether each state can be reached from each other, in any number of steps."""
    size = steps.shape[-1]
    reaches = steps | np.eye(size, dtype=bool)
    for _ in range((size - 1).bit_length()):
        paths = reaches.astype(float)
        reaches = paths @ paths > 0
    return reaches


def _listed(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"state {names[0]}"
    return f"states {', '.join(names[:-1])} and {names[-1]}"


def _amounts(name: str, values: ArrayLike) -> FloatArray:
    try:
        result = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers") from None
    bad = ~(np.isfinite(result) & (result >= 0))
    if bad.any():
        raise ValueError(f"{name} must be finite and at least 0, not {result[bad][0]:g}")
    return result


def _square(name: str, values: ArrayLike) -> FloatArray:
    result = _amounts(name, values)
    if result.ndim < 2 or result.shape[-1] != result.shape[-2]:
        raise ValueError(f"{name} must be a square matrix, not of shape {result.shape}")
    checks.whole("the number of states", result.shape[-1], 1, _MAX_STATES)
    return result


def _states(name: str, values: ArrayLike, states: int) -> IntArray:
    result = np.atleast_1d(values)
    if result.dtype.kind not in "iu":
        result = _amounts(name, result)
    bad = (result < 0) | (result >= states) | (result != result.round())
    if bad.any():
        raise ValueError(f"{name} must hold states 0 to {states - 1}, not {result[bad][0]:g}")
    return result.astype(np.int64, copy=False)
