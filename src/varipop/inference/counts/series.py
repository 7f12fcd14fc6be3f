"""A population's counts, in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray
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
        The numbers, all above 0.
    labels : sequence of str, optional
        The name of each time.
    row : array_like of int, optional
        The row of a file that each count came from.
    error : array_like, optional
        The SD of each ln count, if they are estimates whose errors are known.
    is_index : bool, optional
        Whether they only follow the numbers, as a density or a catch per effort does.
    """

    time: Any
    count: Any
    labels: Sequence[str] = ()
    row: Any = 0
    error: Any = 0.0
    is_index: bool = False

    def __post_init__(self) -> None:
        set_columns(self, time=float, count=float, row=int, error=float)
        require(self.error >= 0, "error", "0 or more")
        require(~np.isnan(self.time), "time", "known")
        require(self.count > 0, "count", "above 0")
        if not _LEAST <= self.time.size <= _MOST:
            cure = f"Give from {_LEAST} to {_MOST:,}"
            raise refusal(f"a variance cannot be estimated from {self.time.size:,} counts", cure)
        labels, order = list(self.labels) or [f"{t:.10g}" for t in self.time], self.time.argsort()
        require(len(labels) == order.size, "labels", "one for each count")
        self.time, self.count, self.row = self.time[order], self.count[order], self.row[order]
        self.error = self.error[order]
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
    def changes(self) -> FloatArray:
        """The change in ln count over each interval."""
        return np.asarray(np.diff(np.log(self.count)))
