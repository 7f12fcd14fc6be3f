"""Turn repeated sizes into steps of growth, each with the growth that came before it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.inference.records import require, set_columns, sort


@dataclass(kw_only=True, eq=False, repr=False)
class Measurements:
    """Repeated sizes of marked individuals, with one record for each measurement.

    Parameters
    ----------
    individual : array_like
        Who was measured: numbers or labels.
    time, size : array_like
        When, and the size. Leave out measurements that are missing.
    group : array_like of int, optional
        The position of the individual's group in `groups`. Each group has its own intercepts.
    groups : sequence of str, optional
        The names of the groups.
    census : array_like of int, optional
        Which measurements were made together, counted from 0. By default, those of the same time.
        It is None if individuals share no censuses.
    size_name, time_name : str, optional
        Their names in a figure.
    dated : bool, optional
        Whether the times are days since 1970.
    row : array_like of int, optional
        The row of a file that each record came from.
    """

    individual: Any
    time: Any
    size: Any
    group: Any = 0
    groups: Sequence[str] = ("",)
    census: Any = None
    size_name: str = "size"
    time_name: str = "time"
    dated: bool = False
    row: Any = 0

    def __post_init__(self) -> None:
        numbered = {} if self.census is None else {"census": int}
        set_columns(self, individual=str, time=float, size=float, group=int, row=int, **numbered)
        require(
            self.size.size > 0 and ~np.isnan(self.size + self.time), "size", "known, with its time"
        )
        require(np.isin(self.group, range(len(self.groups))), "group", "a position in `groups`")
        sort(self, "time", "size", "group", "census", "row")
        if self.census is None:
            self.census = shared_times(self.individual, self.time)

    @property
    def unit(self) -> str:
        """The name of the unit of time, as in "per day"."""
        name = "day" if self.dated else self.time_name.lower().removesuffix("s")
        return name if name in ("hour", "day", "week", "month", "year") else "unit of time"


@dataclass(frozen=True)
class Steps:
    """The step that starts at each measurement. Growth is per unit of time, NaN if unknown."""

    data: Measurements
    duration: FloatArray
    growth: FloatArray
    cell: IntArray  # steps with the same number share an intercept
    gaps: int  # spans over a missed census, which are not steps

    def before(self, values: FloatArray, lag: int = 1) -> FloatArray:
        """Return `values` as they were `lag` unbroken steps earlier."""
        for _ in range(lag):
            values = np.append(np.nan, np.where(np.isnan(self.growth), np.nan, values)[:-1])
        return values

    def with_history(self, lag: int) -> IntArray:
        """Return the steps that follow `lag` others and share their intercept with another."""
        rows = np.flatnonzero(~np.isnan(self.growth + self.before(self.growth, lag)))
        return rows[np.bincount(self.cell[rows])[self.cell[rows]] > 1]

    def unbroken_from(self, rows: IntArray) -> IntArray:
        """Return the number of steps that follow each of `rows` without a break."""
        breaks = np.flatnonzero(np.isnan(self.growth))
        return breaks[breaks.searchsorted(rows)] - rows


def steps_of(data: Measurements, *, by_interval: bool = True) -> Steps:
    linked = np.append(data.individual[1:] == data.individual[:-1], False)
    spans, cell = int(linked.sum()), data.group
    if data.census is not None:
        start = occasions(data)
        following = np.roll(data.census, -1)
        linked &= following == _commonest(start[linked], following[linked], start.max() + 1)[start]
        cell = start if by_interval else cell
    duration = np.where(linked, np.roll(data.time, -1) - data.time, np.nan)
    growth = (np.roll(data.size, -1) - data.size) / duration
    return Steps(data, duration, growth, cell, spans - int(linked.sum()))


def occasions(data: Measurements) -> IntArray:
    """Number each pairing of a group and a census."""
    return np.unique(data.group * (data.census.max() + 1) + data.census, return_inverse=True)[1]


def shared_times(individual: IntArray, time: FloatArray) -> IntArray | None:
    """Number the times if individuals were measured together, whatever the waits between."""
    census = np.unique(time, return_inverse=True)[1]
    linked = individual[1:] == individual[:-1]
    start, end = census[:-1][linked], census[1:][linked]
    usual = end == _commonest(start, end, census.max() + 1)[start]
    together = np.bincount(start[usual], minlength=census.max() + 1)[start] >= 3
    return census if not linked.any() or (usual & together).mean() >= 0.7 else None


def _commonest(keys: IntArray, values: IntArray, size: int) -> IntArray:
    """Return the commonest value for each key; of equals, the smallest."""
    base = values.max(initial=0) + 1
    pairs, counts = np.unique(keys * base + values, return_counts=True)
    pairs = pairs[np.lexsort((pairs, -counts))]
    distinct, first = np.unique(pairs // base, return_index=True)
    commonest = np.full(size, -1)
    commonest[distinct] = pairs[first] % base
    return commonest


def error_loads(steps: Steps, rows: IntArray) -> FloatArray:
    """Return how the errors of three measurements enter size, previous growth and growth."""
    last, this = 1 / steps.duration[rows - 1], 1 / steps.duration[rows]
    zero, one = np.zeros(rows.size), np.ones(rows.size)
    return np.array([[zero, -last, zero], [one, last, -this], [zero, zero, this]])
