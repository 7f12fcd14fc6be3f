"""What a forecast asks of each run. Each takes sizes, [step, run], and gives values [..., run].

They are frozen dataclasses so that equal questions are one key, and are simulated for only once.

A population that starts from nobody is `founded` at the step of its last release. What its numbers
were before then does not count against it.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from varipop._core.arrays import FloatArray


class Statistic(Protocol):
    def __call__(self, sizes: FloatArray) -> np.ndarray: ...


@dataclass(frozen=True)
class Size:
    def __call__(self, sizes: FloatArray) -> np.ndarray:
        return sizes


@dataclass(frozen=True)
class Minimum:
    founded: int | None = None

    def __call__(self, sizes: FloatArray) -> np.ndarray:
        return np.asarray(sizes[self.founded :].min(axis=0))


@dataclass(frozen=True)
class FallenByEachStep:
    """A founded population has fallen if it is below the threshold, or has ever dropped below."""

    threshold: float
    founded: int | None = None

    def __call__(self, sizes: FloatArray) -> np.ndarray:
        fallen = sizes < self.threshold
        if self.founded is not None:
            below = fallen[self.founded :]
            below[1:] |= np.logical_or.accumulate(below[1:] & ~below[:-1])
            return fallen
        for step in range(1, len(fallen)):
            fallen[step] |= fallen[step - 1]
        return fallen


@dataclass(frozen=True)
class FallenBelowEach:
    thresholds: tuple[float, ...]
    founded: int | None = None

    def __call__(self, sizes: FloatArray) -> np.ndarray:
        if self.founded is not None:
            each = (FallenByEachStep(threshold, self.founded) for threshold in self.thresholds)
            return np.array([fallen(sizes)[-1] for fallen in each])
        return np.asarray(np.greater.outer(self.thresholds, sizes.min(axis=0)))


@dataclass(frozen=True)
class Declined:
    share: float
    ever: bool = False

    def __call__(self, sizes: FloatArray) -> np.ndarray:
        lowest = sizes.min(axis=0) if self.ever else sizes[-1]
        return np.asarray((lowest < (1 - self.share) * sizes[0]) | (lowest == 0))
