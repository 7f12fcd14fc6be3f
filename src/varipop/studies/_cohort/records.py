"""Turn repeated sizes into steps of growth, each with the growth that came before it."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Measurements:
    """Known sizes, sorted by individual and time."""

    who: IntArray
    time: FloatArray
    size: FloatArray
    group: IntArray
    census: IntArray | None  # None where individuals share no censuses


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


def steps_of(data: Measurements, *, by_interval: bool = True) -> Steps:
    linked = np.append(data.who[1:] == data.who[:-1], False)
    spans, cell = int(linked.sum()), data.group
    if data.census is not None:
        start = np.unique(data.group * (data.census.max() + 1) + data.census, return_inverse=True)[
            1
        ]
        following = np.roll(data.census, -1)
        linked &= following == _commonest(start[linked], following[linked], start.max() + 1)[start]
        cell = start if by_interval else cell
    duration = np.where(linked, np.roll(data.time, -1) - data.time, np.nan)
    growth = (np.roll(data.size, -1) - data.size) / duration
    return Steps(data, duration, growth, cell, spans - int(linked.sum()))


def shared_times(who: IntArray, time: FloatArray) -> IntArray | None:
    """Number the times if individuals were measured together, whatever the waits between."""
    census = np.unique(time, return_inverse=True)[1]
    linked = who[1:] == who[:-1]
    start, end = census[:-1][linked], census[1:][linked]
    usual = end == _commonest(start, end, census.max() + 1)[start]
    together = np.bincount(start[usual], minlength=census.max() + 1)[start] >= 3
    return census if not linked.any() or (usual & together).mean() >= 0.7 else None


def _commonest(keys: IntArray, values: IntArray, size: int) -> IntArray:
    """Return the commonest value for each key; of equals, the smallest."""
    base = values.max(initial=0) + 1
    pairs, counts = np.unique(keys * base + values, return_counts=True)
    pairs = pairs[np.lexsort((pairs, -counts))]
    known, first = np.unique(pairs // base, return_index=True)
    found = np.full(size, -1)
    found[known] = pairs[first] % base
    return found
