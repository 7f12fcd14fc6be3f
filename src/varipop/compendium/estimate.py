"""A value with its sampling error, and the three-valued outcome of comparing it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Estimate:
    """One value or an array of them, with standard errors. Arithmetic takes errors as independent.

    For paired samples, subtract or divide the samples first and take `Estimate.mean` of that.
    """

    __array_ufunc__ = None  # so that `array * estimate` comes here

    def __init__(self, value: ArrayLike, se: ArrayLike = 0.0) -> None:
        self.value, self.se = np.broadcast_arrays(np.asarray(value, float), np.asarray(se, float))

    @classmethod
    def mean(cls, samples: ArrayLike, axis: int = 0) -> Self:
        """Average independent samples. A single one has an unknown error."""
        values = np.asarray(samples, float)
        count = values.shape[axis]
        se = values.std(axis, ddof=1) / np.sqrt(count) if count > 1 else np.nan
        return cls(values.mean(axis), se)

    @classmethod
    def share(cls, share: float, trials: float) -> Self:
        """A share of independent trials. Agresti and Coull's error is not 0 at either end."""
        centre = (share * trials + 2) / (trials + 4)
        return cls(share, np.sqrt(centre * (1 - centre) / (trials + 4)))

    @classmethod
    def ratio(cls, tops: ArrayLike, bottoms: ArrayLike) -> Self:
        """Divide two totals, of which each independent run gives one part."""
        tops, bottoms = np.asarray(tops, float), np.asarray(bottoms, float)
        if not bottoms.sum():
            return cls(np.nan, np.nan)
        value = tops.sum() / bottoms.sum()
        return cls(value, cls.mean(tops - value * bottoms).se / abs(bottoms.mean()))

    @staticmethod
    def of(value: "Estimate | ArrayLike") -> "Estimate":
        """Take a plain number as exact."""
        return value if isinstance(value, Estimate) else Estimate(value)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.se[index])

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.se)

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.value), self.se)

    def __add__(self, other: "Estimate | ArrayLike") -> "Estimate":
        other = self.of(other)
        return Estimate(self.value + other.value, np.hypot(self.se, other.se))

    def __sub__(self, other: "Estimate | ArrayLike") -> "Estimate":
        return self + -self.of(other)

    def __mul__(self, other: "Estimate | ArrayLike") -> "Estimate":
        other = self.of(other)
        se = np.hypot(self.se * other.value, other.se * self.value)
        return Estimate(self.value * other.value, se)

    __rmul__ = __mul__

    def __truediv__(self, other: "Estimate | ArrayLike") -> "Estimate":
        other = self.of(other)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = self.value / other.value
            return Estimate(ratio, np.hypot(self.se, other.se * ratio) / abs(other.value))

    def __repr__(self) -> str:
        return f"Estimate({self.value}, {self.se})"


@dataclass(frozen=True, eq=False)
class Outcome:
    """Whether a test holds, for one case or an array of them. Combine with `&`, `|` and `~`."""

    surely: NDArray[np.bool_]  # it holds beyond sampling error
    possibly: NDArray[np.bool_]  # it does not fail beyond sampling error
    rules: frozenset[str] = frozenset()  # of the standard, that went into it

    def __and__(self, other: "Outcome") -> "Outcome":
        both = self.surely & other.surely, self.possibly & other.possibly
        return Outcome(*both, self.rules | other.rules)

    def __or__(self, other: "Outcome") -> "Outcome":
        return ~(~self & ~other)

    def __invert__(self) -> "Outcome":
        return Outcome(~self.possibly, ~self.surely, self.rules)

    def __getitem__(self, index: Any) -> "Outcome":
        return Outcome(self.surely[index], self.possibly[index], self.rules)

    def __bool__(self) -> bool:
        raise TypeError("an Outcome may be undecided: use &, | and ~, or ask for .surely")

    @property
    def verdict(self) -> str:
        if np.size(self.surely) != 1:
            raise ValueError("many cases have no one verdict: say how often it must hold")
        if self.surely:
            return "agrees"
        return "inconclusive" if self.possibly else "differs"
