"""What the population simulators share: the plan of a simulation, each census, and the result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray
from varipop._core.display import Axes, draw
from varipop._core.draws import Scalar, root_key, substream, u64, uniform64
from varipop._core.jit import inline
from varipop.models.environment import Environment
from varipop.models.founding import MAX_YEARS

_MAX_RUNS = 10_000_000
_MAX_RECORDS = 100_000_000
LARGEST = 1e250  # leaves room for one more step before floats overflow


@dataclass(frozen=True, repr=False)
class Runs:
    """What happened in each run of a simulation.

    Attributes
    ----------
    years : int
        The last year.
    extinction_time : ndarray
        The first year below the threshold; infinite if there was none.
    escape_time : ndarray
        The first year above `stop_above`, likewise.
    times : ndarray of int
        The years that were recorded.
    sizes : ndarray
        The sizes, [run, recorded year]: 0 once extinct, and infinite after an escape.
    """

    years: int
    extinction_time: FloatArray
    escape_time: FloatArray
    times: IntArray
    sizes: FloatArray

    @property
    def extinction_curve(self) -> FloatArray:
        """The share of runs extinct by each year from 0 to `years`."""
        ended = self.extinction_time[np.isfinite(self.extinction_time)].astype(np.int64)
        return np.cumsum(np.bincount(ended, minlength=self.years + 1)) / self.extinction_time.size

    def __repr__(self) -> str:
        extinct = f"{self.extinction_curve[-1]:.1%} extinct by year {self.years:,}"
        return f"<{self.extinction_time.size:,} runs, {extinct}>"

    def plot(self, ax: Axes = None, **line: object) -> Axes:
        """Draw the share of runs that are extinct by each year.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        **line
            Matplotlib's properties of the line, such as `label`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("models.extinction_curve", self.extinction_curve, ax, **line)

    def quantiles(self, levels: ArrayLike) -> FloatArray:
        """Find quantiles of population size.

        Parameters
        ----------
        levels : array_like
            The probabilities.

        Returns
        -------
        ndarray
            The quantiles, [recorded year, level].
        """
        wanted = checks.vector("levels", levels)
        return np.asarray(np.quantile(self.sizes, wanted, axis=0, method="inverted_cdf").T)


class Plan(NamedTuple):
    key: np.uint64
    first_run: int
    years: int
    threshold: float
    stop_above: float
    capacity: float


class Years(NamedTuple):
    """Which of a kernel's tables applies: they are in order of level of crowding, then of year."""

    edges: FloatArray  # that divide [0, 1] among the kinds of year
    autocorrelation: float
    levels: FloatArray  # of crowding; just one if it has no effect
    crowding: FloatArray  # what an individual in each state adds to it


class Book(NamedTuple):
    """The arrays of `Runs` that a kernel fills."""

    columns: IntArray  # of `sizes`, by year; -1 where it is not recorded
    extinction: FloatArray
    escape: FloatArray
    sizes: FloatArray


def prepare(
    years: int,
    runs: int,
    seed: int,
    first_run: int,
    threshold: float,
    stop_above: float | None,
    record: ArrayLike | None,
    capacity: float | None,
) -> tuple[Plan, Book, Runs]:
    """Check the arguments. Return the plan, and a blank result with the kernels' view of it."""
    plan = Plan(
        root_key(seed),
        checks.whole("first_run", first_run, 0, 2**62),
        checks.whole("years", years, 0, MAX_YEARS),
        checks.number("threshold", threshold, 0),
        LARGEST if stop_above is None else checks.number("stop_above", stop_above, threshold),
        np.inf if capacity is None else checks.number("capacity", capacity, threshold),
    )
    runs = checks.whole("runs", runs, 1, _MAX_RUNS)
    times = checks.vector("record", [years] if record is None else record)
    if (times % 1).any() or (np.diff(times, prepend=-1, append=years + 1) <= 0).any():
        raise ValueError(f"record must be whole years from 0 to {years}, in increasing order")
    if runs * times.size > _MAX_RECORDS:
        raise ValueError(
            f"recording {times.size:,} years of {runs:,} runs would keep more than "
            f"{_MAX_RECORDS:,} sizes: record fewer years"
        )
    recorded = times.astype(np.int64)
    columns = np.full(years + 1, -1, np.int64)
    columns[recorded] = np.arange(times.size)
    extinction, escape = np.full((2, runs), np.inf)
    book = Book(columns, extinction, escape, np.zeros((runs, times.size)))
    return plan, book, Runs(years, extinction, escape, recorded, book.sizes)


def finish(result: Runs) -> Runs:
    if np.isfinite(result.escape_time).any():
        result.sizes[result.escape_time[:, None] < result.times] = np.inf
    return result


def years_of(environment: Environment, levels: FloatArray, crowding: FloatArray) -> Years:
    edges = np.concatenate(([0.0], np.cumsum(environment.probabilities)[:-1], [1.0]))
    return Years(edges, environment.autocorrelation, levels, crowding)


@inline
def run_key(plan: Plan, run: Scalar) -> Scalar:
    return substream(plan.key, plan.first_run + run)


@inline
def draw_environment(key: Scalar, year: Scalar, years: Years, last: Scalar) -> Scalar:
    """Return the kind of year that follows `last`.

    `key` is the first substream of the run's, so every simulator gives a run the same years.
    """
    u, edges = uniform64(key, year), years.edges
    if years.autocorrelation != 0 and year > 0:
        chance = edges[last + 1] - edges[last]
        again = years.autocorrelation + (1 - years.autocorrelation) * chance
        if u < again:
            return np.int64(last)
        u = (u - again) / (1 - again) * (1 - chance)
        u = min(u + chance * (u >= edges[last]), 1 - 1e-16)
    drawn = u64(np.int64(u * (edges.size - 1)))  # already right if all are equally likely
    while u < edges[drawn]:
        drawn -= u64(1)
    while u >= edges[drawn + u64(1)]:
        drawn += u64(1)
    return np.int64(drawn)


@inline
def locate_level(levels: FloatArray, crowd: Scalar) -> tuple[Scalar, Scalar]:
    """Return the level below `crowd`, and how far that is towards the next: past 1, if beyond."""
    low, high = 0, levels.size - 2
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if levels[middle] <= crowd else (low, middle - 1)
    return low, (crowd - levels[low]) / (levels[low + 1] - levels[low])


@inline
def between(low: Scalar, high: Scalar, part: Scalar) -> Scalar:
    return low + part * (high - low)


@inline
def ends(plan: Plan, book: Book, run: Scalar, year: Scalar, size: Scalar, total: Scalar) -> Scalar:
    """Enter one census of a run, and say whether it is extinct or has escaped."""
    extinct = size < plan.threshold or total == 0
    escaped = size > plan.stop_above or not total < LARGEST
    if extinct:
        book.extinction[run] = year
    elif escaped:
        book.escape[run] = year
    if book.columns[year] >= 0 and not extinct:
        book.sizes[run, book.columns[year]] = size
    return extinct or escaped
