"""The diffusion approximation to a population's total reproductive value V.

Each year ln V changes with variance w = (σe² + σd²/V) / λ² and mean ln λ - w/2 (Vindenes et al.
2011). The population is extinct once V falls to a threshold.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray
from varipop.models import variance
from varipop.models._numerics import diffusion_solvers
from varipop.models._numerics.diffusion_solvers import Process
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle

__all__ = ["Diffusion"]

_LONGEST = 1e9  # years


@dataclass(frozen=True)
class Diffusion:
    """A population described by three numbers (Vindenes et al. 2011).

    Neither variance includes the factor λ⁻². No method needs a seed.

    Parameters
    ----------
    growth_rate : float
        λ, the growth of the expected population.
    demographic_variance : float
        σd², from chance in individual lives.
    environmental_variance : float
        σe², from differences among years.

    Examples
    --------
    >>> Diffusion(1.0, 0.5, 0.02).extinction_probability(50, [25, 100]).round(2)
    array([0.02, 0.44])
    """

    growth_rate: float
    demographic_variance: float = 0.0
    environmental_variance: float = 0.0

    def __post_init__(self) -> None:
        checks.positive("growth_rate", self.growth_rate)
        checks.number("demographic_variance", self.demographic_variance, 0)
        checks.number("environmental_variance", self.environmental_variance, 0)

    @staticmethod
    def of(model: LifeCycle | Environment, *, demographic_noise: bool = True) -> "Diffusion":
        """Find the diffusion that approximates a structured model.

        Parameters
        ----------
        model : LifeCycle or Environment
            One life cycle, or one for each kind of year.
        demographic_noise : bool
            Whether to include chance in individual lives.

        Returns
        -------
        Diffusion
            With the model's λ and variances.
        """
        if Environment.of(model).autocorrelation and Environment.of(model).varies:
            raise UndeterminedError("the diffusion has no autocorrelation among years")
        return Diffusion(
            Environment.of(model).mean.growth_rate,
            variance.demographic_variance(model) if demographic_noise else 0.0,
            variance.environmental_variance(model),
        )

    @staticmethod
    def from_log_scale(drift: float, variance: float) -> "Diffusion":
        """Make the diffusion of a count-based analysis.

        Parameters
        ----------
        drift, variance : float
            The mean and variance of the yearly change in log population size.

        Returns
        -------
        Diffusion
            With no demographic variance.
        """
        checks.number("variance", variance, 0)
        growth_rate = math.exp(checks.number("drift", drift, -100, 100) + variance / 2)
        return Diffusion(growth_rate, 0.0, variance * growth_rate**2)

    @property
    def log_stochastic_growth(self) -> float:
        """The drift of a large population, ln λ - σe²/2λ²: Tuljapurkar's approximation."""
        return math.log(self.growth_rate) - self.environmental_variance / self.growth_rate**2 / 2

    @property
    def critical_size(self) -> float:
        """The V below which demographic variance makes the drift negative (Lande 1998).

        It is infinite if even a large population has no upward drift.
        """
        drift = self.log_stochastic_growth
        return (
            self.demographic_variance / self.growth_rate**2 / (2 * drift) if drift > 0 else math.inf
        )

    def extinction_probability(
        self, start: float, times: ArrayLike, *, threshold: float = 1.0
    ) -> FloatArray:
        """Find the probability of extinction by given times.

        Without demographic variance it is exact, however small. With it, it is solved on a mesh,
        usually to within 0.001; that blurs a nearly certain date of extinction by about 1%.

        Parameters
        ----------
        start : float
            The total reproductive value at the start.
        times : array_like
            In years.
        threshold : float
            The total reproductive value at which the population is extinct.

        Returns
        -------
        ndarray
            The probability for each time.
        """
        process = self._process(start, threshold)
        ordered, position = _ordered(times)
        r, e, d, distance = process
        drift = r - e / 2
        if distance <= 0:
            return np.ones(position.size)
        if d > 0:
            return diffusion_solvers.absorbed(process, ordered)[position]
        if e == 0:
            return (distance + drift * ordered[position] <= 0).astype(float)
        total = log_first_passage(distance, drift, e, ordered)
        return np.asarray(np.exp(np.minimum(total, 0))[position])

    def ultimate_extinction(self, start: float, *, threshold: float = 1.0) -> float:
        """Find the probability of ever going extinct.

        Parameters
        ----------
        start : float
            The total reproductive value at the start.
        threshold : float
            The total reproductive value at which the population is extinct.

        Returns
        -------
        float
            The probability.
        """
        r, e, d, distance = self._process(start, threshold)
        if distance <= 0 or r < e / 2:
            return 1.0
        if e > 0:
            return math.exp((1 - 2 * r / e) * math.log1p(e * math.expm1(distance) / (e + d)))
        return math.exp(-2 * r * math.expm1(distance) / d) if d > 0 else 0.0

    def extinction_time(
        self, start: float, levels: ArrayLike = 0.5, *, threshold: float = 1.0
    ) -> FloatArray:
        """Find quantiles of the time to extinction.

        Parameters
        ----------
        start : float
            The total reproductive value at the start.
        levels : array_like
            The probabilities. The default gives the median.
        threshold : float
            The total reproductive value at which the population is extinct.

        Returns
        -------
        ndarray
            The time for each level; infinite if it is not reached in 10⁹ years.
        """
        wanted = _levels(levels)
        r, e, d, distance = self._process(start, threshold)
        if distance <= 0:
            return np.zeros(wanted.size)
        if e == d == 0:
            return np.full(wanted.size, -distance / r if r < 0 else np.inf)
        result = np.full(wanted.size, np.inf)
        pending = wanted < self.ultimate_extinction(start, threshold=threshold)
        horizon = 1_000.0
        while pending.any() and horizon <= _LONGEST:
            times = np.append(0, np.geomspace(horizon / 1e5, horizon, 2_999))
            curve = self.extinction_probability(start, times, threshold=threshold)
            crossed = pending & (wanted < curve[-1])
            result[crossed] = np.interp(wanted[crossed], curve, times)
            pending &= ~crossed
            horizon *= 100
        return result

    def quantiles(
        self, start: float, times: ArrayLike, levels: ArrayLike, *, threshold: float = 1.0
    ) -> FloatArray:
        """Find quantiles of total reproductive value, with extinct populations counted as 0.

        They come from a fixed lattice of paths, and each level is right to about 0.005.

        Parameters
        ----------
        start : float
            The total reproductive value at the start.
        times : array_like
            In years.
        levels : array_like
            The probabilities.
        threshold : float
            The total reproductive value at which the population is extinct.

        Returns
        -------
        ndarray
            The quantiles, [time, level].
        """
        process, wanted = self._process(start, threshold), _levels(levels)
        ordered, position = _ordered(times)
        if process.distance <= 0:
            return np.zeros((position.size, wanted.size))
        logs = diffusion_solvers.log_quantiles(process, ordered, wanted)
        with np.errstate(over="ignore"):
            return np.asarray(threshold * np.exp(logs[position]))

    def _process(self, start: float, threshold: float) -> Process:
        scale = self.growth_rate**-2
        ratio = checks.number("start", start, 0) / checks.positive("threshold", threshold)
        return Process(
            r=math.log(self.growth_rate),
            e=self.environmental_variance * scale,
            d=self.demographic_variance * scale / threshold,
            distance=math.log(max(ratio, 1)),
        )


def log_first_passage(
    distance: FloatArray | float,
    drift: FloatArray | float,
    variance: FloatArray | float,
    time: FloatArray | float,
) -> FloatArray:
    """Return the log chance of absorption by `time`, if ln V has a constant drift and variance.

    This is the inverse Gaussian, in logs: its second term is a huge number times a tiny one.
    """
    with np.errstate(divide="ignore"):
        sd = np.sqrt(variance * time)
        direct = special.log_ndtr((-distance - drift * time) / sd)
        returned = special.log_ndtr((-distance + drift * time) / sd)
    return np.asarray(np.logaddexp(direct, returned - 2 * drift * distance / variance))


def _ordered(times: ArrayLike) -> tuple[FloatArray, IntArray]:
    values = checks.vector("times", times)
    if values.size == 0 or values.min() < 0 or values.max() > _LONGEST:
        raise ValueError(f"times must be one or more numbers from 0 to {_LONGEST:,.0f}")
    ordered, position = np.unique(values, return_inverse=True)
    return ordered, position


def _levels(levels: ArrayLike) -> FloatArray:
    values = checks.vector("levels", levels)
    if ((values <= 0) | (values >= 1)).any():
        raise ValueError(f"levels must lie between 0 and 1, not {values}")
    return values
