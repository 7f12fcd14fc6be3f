"""When, and in which state, each marked animal was caught."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from varipop.inference.records import refusal, require


@dataclass(kw_only=True, eq=False, repr=False)
class CaptureHistories:
    """A row for each animal, or for all those with one history.

    Parameters
    ----------
    captures : array_like
        Either strings such as "0110" or "0AB0", in which 0 is not caught; or numbers,
        [history, occasion], in which 1, 2 and so on are the states.
    frequency : array_like of int, optional
        The number of animals with each history. As in MARK, it is negative if they were not
        released after their last capture.
    group : array_like, optional
        The label of each history's group, such as its sex.
    intervals : array_like, optional
        The time from each occasion to the next. Survival is per unit of that time.
    held : array_like of bool, optional
        Whether anybody was looked for on each occasion. By default, if anybody was caught.
    states, labels : sequence of str, optional
        The names of the states, and of the occasions.
    """

    captures: Any
    frequency: Any = 1
    group: Any = "all"
    intervals: Any = 1.0
    held: Any = None
    states: Sequence[str] = ()
    labels: Sequence[str] = ()

    def __post_init__(self) -> None:
        captures = np.asarray(self.captures)
        if captures.ndim == 1 and captures.size and isinstance(captures[0], str):
            captures = captures.astype(str)
            lengths = np.strings.str_len(captures)
            require(lengths == lengths[0], "captures", "equally long")
            letters = captures.view("U1").reshape(captures.size, -1)
            self.states = list(self.states) or np.setdiff1d(letters, ["0"]).tolist()
            require(np.isin(letters, ["0", *self.states]).all(axis=1), "captures", "0 or a state")
            captures = (letters[..., None] == self.states) @ np.arange(1, len(self.states) + 1)
        if captures.ndim != 2 or captures.shape[1] < 2 or captures.dtype.kind not in "biuf":
            cure = "Give a string, or a row of numbers, for each animal"
            raise refusal("`captures` does not hold histories of two or more occasions", cure)
        most = len(self.states) or np.nan_to_num(captures).max()
        sound = (captures >= 0) & (captures <= most) & (captures % 1 == 0)
        require(sound.all(axis=1), "captures", "0 or the number of a state")
        self.captures = captures.astype(np.int64)
        require(self.captures.any(axis=1), "captures", "of animals that were caught")
        rows, occasions = captures.shape
        self.states = list(self.states) or [str(i + 1) for i in range(int(most))]
        self.labels = list(self.labels) or [str(t + 1) for t in range(occasions)]
        require(len(self.labels) == occasions, "labels", "one for each occasion")
        self.frequency = _each("frequency", self.frequency, rows, float)
        require((self.frequency % 1 == 0) & (self.frequency != 0), "frequency", "whole, and not 0")
        self.group = _each("group", self.group, rows, str)
        self.intervals = _each("intervals", self.intervals, occasions - 1, float)
        require(np.isfinite(self.intervals) & (self.intervals > 0), "intervals", "above 0")
        caught = self.captures.any(axis=0)
        self.held = caught if self.held is None else _each("held", self.held, occasions, bool)
        require(self.held | ~caught, "held", "true where any was caught")

    @property
    def groups(self) -> list[str]:
        """The labels of the groups, in order."""
        return list(np.unique(self.group).tolist())


def _each(name: str, values: Any, length: int, kind: type) -> np.ndarray:
    try:
        return np.broadcast_to(np.asarray(values, kind), length)
    except ValueError:
        raise refusal(
            f"`{name}` does not suit the histories", f"Give one value, or {length}"
        ) from None
