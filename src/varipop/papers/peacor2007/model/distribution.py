"""The exact distribution of size in a growing cohort (section 3 and appendix B)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import CubicSpline
from scipy.special import ndtr

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.models.putter import Growth, grow


@dataclass(frozen=True)
class Start:
    """Initial sizes: a normal distribution cut at zero and at `largest`, on an even grid."""

    cv: float  # before the cuts
    centre: float = 1.0
    largest: float = 5.0
    increments: int = 1000

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> Self:
        variance = checks.positive("initial_variance", parameters["initial_variance"])
        increments = checks.whole("increments", parameters["increments"], low=50)
        return cls(math.sqrt(variance), increments=increments)

    @property
    def sizes(self) -> FloatArray:
        return (np.arange(self.increments) + 0.5) * self.largest / self.increments

    @property
    def weights(self) -> FloatArray:
        density = self.density(self.sizes)
        return np.asarray(density / density.sum())

    @property
    def mean(self) -> float:
        return float(self.weights @ self.sizes)

    def moment(self, order: int) -> float:
        """Return a central moment."""
        return float(self.weights @ (self.sizes - self.mean) ** order)

    def density(self, sizes: FloatArray) -> FloatArray:
        sd = self.cv * self.centre
        inside = ndtr((self.largest - self.centre) / sd) - ndtr(-1 / self.cv)
        bell = np.exp(-0.5 * ((sizes - self.centre) / sd) ** 2) / (sd * math.sqrt(2 * math.pi))
        return np.asarray(bell / inside)

    def share_below(self, sizes: FloatArray) -> FloatArray:
        edges = np.linspace(0, self.largest, self.increments + 1)
        return np.asarray(np.interp(sizes, edges, np.append(0, self.weights.cumsum())))


def rate(growth: Growth, sizes: FloatArray) -> FloatArray:
    """Return g(w), eq. 7."""
    return sizes * growth.relative_rate(sizes)


def wasted_below(growth: Growth, times: ArrayLike) -> FloatArray:
    """Return the initial size below which individuals have shrunk to nothing by each time.

    Exchanging gain and loss runs time backwards. Finding this edge, and not counting zeros on the
    grid, keeps steps out of the CV; they would shift its flat peak in Fig. 2.
    """
    if not growth.a2 or growth.b2 >= min(growth.b1, 1):
        return np.zeros(np.shape(times))
    backwards = Growth(a1=growth.a2, b1=growth.b2, a2=growth.a1, b2=growth.b1)
    return grow(backwards, 1e-40, times)[:, 0]


def mean_and_cv(
    sizes: FloatArray, weights: FloatArray, living: FloatArray | float = 1.0
) -> tuple[FloatArray, FloatArray]:
    """Return eq. 6 for each row of `sizes`, leaving out a share 1 - `living` of size zero."""
    with np.errstate(invalid="ignore", over="ignore"):  # some have grown without bound
        mean = sizes @ weights / living
        return mean, np.sqrt(sizes**2 @ weights / living / mean**2 - 1)


def follow(growth: Growth, start: Start, times: ArrayLike) -> pd.DataFrame:
    """Return the mean and CV of the living, and the size of one that began at the centre."""
    sizes = grow(growth, np.append(start.sizes, start.centre), times)
    wasted = start.share_below(wasted_below(growth, times))
    mean, cv = mean_and_cv(sizes[:, :-1], start.weights, 1 - wasted)
    mean_of_all, cv_of_all = mean_and_cv(sizes[:, :-1], start.weights)
    table = {"time": times, "mean": mean, "cv": cv, "typical": sizes[:, -1], "wasted": wasted}
    return pd.DataFrame(table | {"mean_of_all": mean_of_all, "cv_of_all": cv_of_all})


def typical_time(growth: Growth, first: float, last: float) -> float:
    """Return the time that one individual takes to grow from size `first` to `last`."""
    return float(quad(lambda w: 1 / rate(growth, w)[0], first, last)[0])


def reach(growth: Growth, start: Start, mean: float) -> tuple[float, float]:
    """Return the time at which the cohort's mean size reaches `mean`, and its CV then."""
    guess = typical_time(growth, start.centre, mean)
    for stretch in (1.2, 2, 4):
        path = follow(growth, start, np.linspace(0, stretch * guess, 200)).dropna()
        if (path["mean"] >= mean).any():
            path = path.iloc[: (path["mean"] >= mean).argmax() + 2]
            time = CubicSpline(path["time"], path["mean"]).solve(mean, extrapolate=False)[0]
            return float(time), float(CubicSpline(path["time"], path["cv"])(time))
    raise ValueError(f"under {growth}, a cohort of CV {start.cv:.3g} does not reach size {mean:g}")


def density_sum(growth: Growth, start: Start, time: float) -> tuple[float, float]:
    """Return the mean and CV as appendix B sums them: eq. 5 times the width of each increment."""
    sizes = grow(growth, start.sizes, [time])[0]
    first, last = start.sizes[sizes > 0], sizes[sizes > 0]
    widths = np.gradient(last)
    widths[0], widths[-1] = (last[0] + last[1]) / 2, widths[-2]
    mass = start.density(first) * rate(growth, first) / rate(growth, last) * widths
    mean = float(mass @ last)
    return mean, math.sqrt(mass @ (last - mean) ** 2) / mean


def compete(b1: float, supply: float, start: Start, times: FloatArray) -> pd.DataFrame:
    """Follow a cohort that shares a constant `supply` a head, cR / n, by eq. 11.

    `smaller` and `larger` are individuals that began one SD from the centre.
    """
    marked = start.centre * np.maximum([1 - start.cv, 1 + start.cv], 0)
    weights = start.weights

    def slope(_time: float, sizes: FloatArray) -> FloatArray:
        claim = sizes**b1
        return np.asarray(supply * claim / (weights @ claim[:-2]))

    first = np.append(start.sizes, marked)
    sizes = solve_ivp(slope, (0, times[-1]), first, t_eval=times, rtol=1e-9, atol=1e-12).y.T
    mean, cv = mean_and_cv(sizes[:, :-2], weights)
    marks = {"smaller": sizes[:, -2], "larger": sizes[:, -1]}
    return pd.DataFrame({"time": times, "mean": mean, "cv": cv} | marks)
