"""Size variation in a cohort whose growth depends on size alone (Peacor et al. 2007).

An individual of size w gains and loses as powers of its size, dw/dt = a1 w^b1 - a2 w^b2.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray

__all__ = ["Growth", "approximate_cv", "estimate_b1", "grow"]


@dataclass(frozen=True, kw_only=True)
class Growth:
    """Pütter growth, dw/dt = a1 w^b1 − a2 w^b2 (Peacor et al. 2007, eq. 7).

    The defaults give exponential growth.

    Parameters
    ----------
    a1, b1 : float
        The coefficient and exponent of gain.
    a2, b2 : float
        The coefficient and exponent of loss.
    """

    a1: float = 1.0
    b1: float = 1.0
    a2: float = 0.0
    b2: float = 1.0

    def __post_init__(self) -> None:
        checks.number("a1", self.a1, low=0)
        checks.number("b1", self.b1)
        checks.number("a2", self.a2, low=0)
        checks.number("b2", self.b2)

    def relative_rate(self, sizes: ArrayLike) -> FloatArray:
        """Find the growth per unit of size and time.

        Parameters
        ----------
        sizes : array_like
            Sizes above 0.

        Returns
        -------
        ndarray
            The rate at each size.
        """
        w = _above_zero("sizes", sizes)
        return self.a1 * w ** (self.b1 - 1) - self.a2 * w ** (self.b2 - 1)


def grow(growth: Growth, sizes: ArrayLike, times: ArrayLike) -> FloatArray:
    """Follow individuals as they grow.

    Parameters
    ----------
    growth : Growth
        The rates of gain and loss.
    sizes : array_like
        Each individual's size at time 0.
    times : array_like
        The times at which to report.

    Returns
    -------
    ndarray
        The sizes, [time, individual]. One that has wasted away has size 0. With `b1` above 1, one
        can grow without bound in a finite time, and then has size `inf`.
    """
    from scipy.integrate import solve_ivp  # slow to import, and only needed here

    start = _above_zero("sizes", sizes)
    stops, order = np.unique(checks.vector("times", times), return_inverse=True)
    if stops.size and stops[0] < 0:
        raise ValueError(f"times must be at least 0, not {stops[0]:g}")
    if not stops.any():
        return np.tile(start, (stops[order].size, 1))

    # Follow the Box-Cox transform of w / w0 that makes the larger of gain and loss a constant.
    # Reaching zero or infinity is then an ordinary crossing, which stalls no solver.
    gain, loss = growth.a1 * start ** (growth.b1 - 1), growth.a2 * start ** (growth.b2 - 1)
    rising = gain >= loss
    power = 1 - np.where(rising, growth.b1, growth.b2)
    larger, smaller = np.where(rising, gain, -loss), np.where(rising, loss, -gain)
    gap = np.where(rising, 1, -1) * (growth.b2 - growth.b1) * (smaller != 0)

    def slope(_time: float, transformed: FloatArray) -> FloatArray:
        log_ratio = np.clip(_log_ratio(transformed, power), -700, 700)
        return np.asarray(larger - smaller * np.exp(np.minimum(gap * log_ratio, 300)))

    solution = solve_ivp(
        slope,
        (0, stops[-1]),
        np.zeros_like(start),
        method="LSODA",
        t_eval=stops,
        rtol=1e-10,
        atol=1e-12,
        lband=0,  # individuals do not interact
        uband=0,
    )
    if not solution.success:
        raise ValueError(f"{growth} could not be integrated: {solution.message}")
    with np.errstate(over="ignore"):
        return np.asarray(start * np.exp(_log_ratio(solution.y.T[order], power)))


def approximate_cv(growth: Growth, sizes: ArrayLike, initial_cv: float) -> FloatArray:
    """Predict a cohort's coefficient of variation (CV) as its mean size grows.

    The prediction is of first order in the initial CV (Peacor et al. 2007, eqs. 4 and 8).

    Parameters
    ----------
    growth : Growth
        The rates of gain and loss.
    sizes : array_like
        The mean sizes that the cohort passes through.
    initial_cv : float
        The CV at the first of them.

    Returns
    -------
    ndarray
        The CV at each mean size.

    Examples
    --------
    >>> approximate_cv(Growth(b1=0.5), [1, 4], 0.2)
    array([0.2, 0.1])
    """
    checks.number("initial_cv", initial_cv, low=0)
    means = _above_zero("sizes", sizes)
    rate = growth.relative_rate(means)
    if rate[0] == 0:
        raise ValueError(f"a cohort of mean size {means[0]:g} does not grow: gain equals loss")
    change = rate / rate[0]
    if (change < 0).any():
        raise ValueError(
            f"a cohort of mean size {means[0]:g} cannot reach {means[change < 0][0]:g}: "
            "gain equals loss at a size between them"
        )
    return np.asarray(initial_cv * change)


def estimate_b1(means: ArrayLike, cvs: ArrayLike) -> float:
    """Estimate the gain exponent from a cohort's mean size and CV at two or more times.

    With two times this is eq. 12 of Peacor et al. (2007); with more, one plus the least-squares
    slope of log CV on log mean. It assumes no loss, and that individuals differ only in size.

    Parameters
    ----------
    means, cvs : array_like
        The mean size and the CV at each time.

    Returns
    -------
    float
        The exponent `b1`.
    """
    x, y = np.log(_above_zero("means", means)), np.log(_above_zero("cvs", cvs))
    if x.size != y.size:
        raise ValueError(f"means and cvs must be equally long, not {x.size} and {y.size}")
    if np.ptp(x) < 1e-12:
        raise ValueError("means must hold at least two different sizes: b1 shows only in growth")
    x -= x.mean()
    return float(1 + x @ (y - y.mean()) / (x @ x))


def _log_ratio(transformed: FloatArray, power: FloatArray) -> FloatArray:
    """Undo the Box-Cox transform, as far as log(w / w0); infinite beyond the transform's range."""
    with np.errstate(divide="ignore", invalid="ignore"):
        curved = np.log1p(np.maximum(power * transformed, -1)) / power
    return np.where(power == 0, transformed, curved)


def _above_zero(name: str, values: ArrayLike) -> FloatArray:
    result = checks.vector(name, values)
    if not result.size:
        raise ValueError(f"{name} must not be empty")
    checks.positive(name, result.min())
    return result
