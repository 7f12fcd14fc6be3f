"""The one form of uncertainty: values of the parameters that the data allow."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray, IntArray

_BATCH_ENTRIES = 500_000


class Draws(Mapping[str, FloatArray]):
    """Named arrays whose first axis is the draw. An estimate is a single draw.

    `draws | other` has the names of both, and the values of `other` where they share one.
    """

    def __init__(self, **parameters: ArrayLike) -> None:
        self._parameters = {name: np.asarray(values, float) for name, values in parameters.items()}
        lengths = {len(values) for values in self._parameters.values()}
        if len(lengths) > 1:
            raise ValueError(f"the parameters have {sorted(lengths)} draws, and need one number")
        self.count = max(lengths, default=1)

    @staticmethod
    def single(**parameters: ArrayLike) -> "Draws":
        """Make the one draw that has these values."""
        return Draws(**{name: np.asarray(value)[None] for name, value in parameters.items()})

    def __getitem__(self, name: str) -> FloatArray:
        return self._parameters[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parameters)

    def __len__(self) -> int:
        return len(self._parameters)

    def __or__(self, other: Mapping[str, ArrayLike]) -> "Draws":
        return Draws(**{**self, **other})

    def __repr__(self) -> str:
        return f"<{self.count:,} draws of {', '.join(self) or 'nothing'}>"

    def take(self, rows: IntArray | slice) -> "Draws":
        return Draws(**{name: values[rows] for name, values in self.items()})

    def batches(self, entries_of_each: int) -> list["Draws"]:
        """Split the draws, so that the matrices of a batch fit in a little memory."""
        size = max(_BATCH_ENTRIES // entries_of_each, 1)
        return [self.take(slice(first, first + size)) for first in range(0, self.count, size)]

    def evenly_spaced(self, count: int) -> IntArray:
        """Return `count` rows, from the middles of as many equal parts."""
        return (2 * np.arange(count) + 1) * self.count // (2 * count)


def joined(parts: list[Draws]) -> Draws:
    """Put draws of the same parameters one after another."""
    return Draws(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
