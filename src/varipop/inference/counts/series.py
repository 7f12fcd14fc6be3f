"""A population's counts, in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.inference.records import refusal, require, set_columns

_LEAST, _MOST = 3, 10_001


@dataclass(kw_only=True, eq=False, repr=False)
class CountSeries:
    """The counts of one population.

    Parameters
    ----------
    time : array_like
        When each count was made, in steps. Gaps are allowed.
    count : array_like
        The numbers. Some may be 0.
    labels : sequence of str, optional
        The name of each time.
    row : array_like of int, optional
        The row of a file that each count came from.
    error : array_like, optional
        The SD of each ln count, if they are estimates whose errors are known.
    is_index : bool, optional
        Whether they only follow the numbers, as a density or a catch per effort does.
    resolution : array_like, optional
        What one more individual found would add to each count, if they were scaled for effort. By
        default it is 1 for whole numbers, and otherwise 0, for unknown.
    """

    time: Any
    count: Any
    labels: Sequence[str] = ()
    row: Any = 0
    error: Any = 0.0
    is_index: bool = False
    resolution: Any = None

    def __post_init__(self) -> None:
        set_columns(self, time=float, count=float, row=int, error=float)
        if self.resolution is None:
            self.resolution = not (self.is_index or (self.count % 1).any())
        set_columns(self, time=float, resolution=float)
        require(self.error >= 0, "error", "0 or more")
        require(~np.isnan(self.time), "time", "known")
        require(self.count >= 0, "count", "0 or more")
        require(self.resolution >= 0, "resolution", "0 or more")
        if not _LEAST <= self.time.size <= _MOST:
            cure = f"Give from {_LEAST} to {_MOST:,}"
            raise refusal(f"a variance cannot be estimated from {self.time.size:,} counts", cure)
        if np.count_nonzero(self.count) < _LEAST:
            raise refusal("nearly all the counts are 0", f"Give at least {_LEAST} that are not")
        labels, order = list(self.labels) or [f"{t:.10g}" for t in self.time], self.time.argsort()
        require(len(labels) == order.size, "labels", "one for each count")
        self.time, self.count, self.row = self.time[order], self.count[order], self.row[order]
        self.error, self.resolution = self.error[order], self.resolution[order]
        self.labels = [labels[i] for i in order]
        require(self.intervals > 0, "time", "different for each count")

    @property
    def intervals(self) -> FloatArray:
        """The time from each count to the next."""
        return np.asarray(np.diff(self.time))

    @property
    def usual_error(self) -> float:
        """The root mean square of the errors."""
        return float(np.sqrt(np.mean(self.error**2)))

    @property
    def error_shares(self) -> FloatArray:
        """The variance of each count's error, over the mean. If none is known, all are 1."""
        return np.asarray(
            (self.error / self.usual_error) ** 2 if self.error.any() else np.ones(self.time.size)
        )

    @property
    def floored(self) -> FloatArray:
        """The counts, with each 0 replaced by half the least that could have been recorded."""
        least = np.where(self.resolution > 0, self.resolution, self.count[self.count > 0].min())
        return np.asarray(np.where(self.count > 0, self.count, least / 2))

    @property
    def changes(self) -> FloatArray:
        """The change in the logarithm of the `floored` count over each interval."""
        return np.asarray(np.diff(np.log(self.floored)))

    @property
    def returns_from_zero(self) -> bool:
        """Whether some were found after none were, so that the counts must miss individuals."""
        return bool(((self.count[:-1] == 0) & (self.count[1:] > 0)).any())

    @property
    def shows_individuals(self) -> bool:
        """Whether the counts can be taken for the whole population, whose luck then matters."""
        return not (self.is_index or self.returns_from_zero)

    @property
    def time_per_individual(self) -> FloatArray:
        """Each interval over the numbers in it. Across a gap, those in between stand in."""
        gap = (1 - 1 / np.maximum(self.intervals, 1)) / 2
        numbers = self.floored[:-1] * np.exp(gap * self.changes)
        return np.asarray(self.intervals / np.maximum(numbers, 1))

    def thinned(self, most: int) -> "CountSeries":
        """Keep evenly spaced counts, with the first and the last.

        Parameters
        ----------
        most : int
            How many to keep, if there are more.

        Returns
        -------
        CountSeries
            The shorter series.
        """
        kept = np.unique(np.linspace(0, self.time.size - 1, most).round().astype(int))
        return self._only(kept)

    def up_to(self, last: int) -> "CountSeries":
        """Keep the earlier counts.

        Parameters
        ----------
        last : int
            The position of the last to keep, from 0.

        Returns
        -------
        CountSeries
            The shorter series.
        """
        return self._only(np.arange(last + 1))

    def _only(self, kept: IntArray) -> "CountSeries":
        names = ("time", "count", "row", "error", "resolution")
        columns = {name: getattr(self, name)[kept] for name in names}
        return replace(self, labels=[self.labels[i] for i in kept], **columns)
