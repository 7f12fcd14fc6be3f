"""From shares of density states to a mean and variance (Freckleton et al. 2011, eq. 10).

ln N is taken to be gamma distributed, so the fit describes densities above 1 only. States that
lie wholly below 1 count as unoccupied: they give `occupancy`, and the rest are fitted.

`edges` are the densities that bound the states, one more than there are states. The first may be
0 and the last `math.inf`.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.models import gamma_fit
from varipop.models._numerics import state_edges
from varipop.models.errors import UndeterminedError

__all__ = ["FitTest", "LogGamma", "fit", "goodness_of_fit"]

_MAX_REPLICATES = 1_000_000


@dataclass(frozen=True)
class LogGamma:
    """A distribution of density N in which ln N is gamma distributed at the occupied sites.

    Parameters
    ----------
    mean_log, sd_log : float
        The mean and SD of ln N at the occupied sites.
    occupancy : float
        The share of sites with a density of 1 or more.
    """

    mean_log: float
    sd_log: float
    occupancy: float = 1.0

    def __post_init__(self) -> None:
        checks.positive("mean_log", self.mean_log)
        checks.positive("sd_log", self.sd_log)
        checks.number("occupancy", self.occupancy, 0, 1)

    @property
    def shape(self) -> float:
        """The gamma distribution's shape."""
        return (self.mean_log / self.sd_log) ** 2

    @property
    def rate(self) -> float:
        """The gamma distribution's rate."""
        return self.mean_log / self.sd_log**2

    @property
    def mean(self) -> float:
        """The mean of N. It leans on the upper tail, and is infinite unless `rate` exceeds 1."""
        return self._moment(1)

    @property
    def variance(self) -> float:
        """The variance of N, infinite unless `rate` exceeds 2."""
        second = self._moment(2)
        return second - self.mean**2 if math.isfinite(second) else math.inf

    def shares(self, edges: ArrayLike) -> FloatArray:
        """Find the expected share of the occupied sites that is in each state.

        Parameters
        ----------
        edges : array_like
            The densities that bound the states: one more than there are states. The first may be 0
            and the last `math.inf`.

        Returns
        -------
        ndarray
            The shares.
        """
        mean, sd = np.array([self.mean_log]), np.array([self.sd_log])
        return np.asarray(np.diff(gamma_fit.cdf(state_edges.logs(edges), mean, sd)[0]))

    def _moment(self, power: int) -> float:
        if self.rate <= power:
            return math.inf
        with np.errstate(over="ignore"):
            return float(np.exp(-self.shape * math.log1p(-power / self.rate)))


@dataclass(frozen=True)
class FitTest:
    """Pearson's chi-squared over the occupied states, with a p-value from simulation.

    Attributes
    ----------
    statistic, p_value : float
        The statistic, and its p-value.
    expected : ndarray
        The expected number of sites in each occupied state.
    replicates : int
        The simulated surveys behind the p-value.
    dropped : int
        Further ones that could not be fitted.
    """

    statistic: float
    p_value: float
    expected: FloatArray
    replicates: int
    dropped: int


def fit(shares: ArrayLike, edges: ArrayLike) -> LogGamma:
    """Fit the log-gamma by least squares to the sites in each state.

    Put an edge at 1 if there are zeros: inside a wider state they pass for low densities.

    Parameters
    ----------
    shares : array_like
        The share, or the number, of sites in each state.
    edges : array_like
        The densities that bound the states: one more than there are states. The first may be 0 and
        the last `math.inf`.

    Returns
    -------
    LogGamma
        The fitted distribution.

    Raises
    ------
    UndeterminedError
        If the shares do not determine a fit.
    """
    occupied, log_edges, occupancy = _occupied("shares", shares, edges)
    mean, sd = _fit_one(occupied, log_edges)
    return LogGamma(float(mean[0]), float(sd[0]), occupancy)


def goodness_of_fit(
    counts: ArrayLike, edges: ArrayLike, *, seed: int, replicates: int = 999
) -> FitTest:
    """Test whether any log-gamma could have given these counts of independent sites.

    The two end states are taken as open. Least squares does not leave the statistic chi-squared
    distributed, so surveys are simulated from the fit and each is fitted in turn.

    Parameters
    ----------
    counts : array_like of int
        The number of sites in each state.
    edges : array_like
        The densities that bound the states: one more than there are states. The first may be 0 and
        the last `math.inf`.
    seed : int
        The seed of the random numbers.
    replicates : int
        The number of surveys to simulate.

    Returns
    -------
    FitTest
        The statistic and its p-value.
    """
    replicates = checks.whole("replicates", replicates, 19, _MAX_REPLICATES)
    generator = np.random.default_rng(checks.whole("seed", seed))
    observed, log_edges, _ = _occupied("counts", counts, edges)
    if (observed != observed.round()).any():
        raise ValueError("counts must be whole numbers of sites, not shares")
    if len(observed) < 4:
        raise UndeterminedError(
            f"the test of fit needs four occupied states, not {len(observed)}: "
            "two parameters can match the proportions of three exactly"
        )
    log_edges, sites = state_edges.opened(log_edges), int(observed.sum())
    expected = np.diff(gamma_fit.cdf(log_edges, *_fit_one(observed, log_edges)))[0].clip(0)

    simulated = generator.multinomial(sites, expected, replicates)
    refits = gamma_fit.fit(simulated / sites, log_edges)
    kept = refits.failure == ""
    if kept.mean() < 0.5:
        raise UndeterminedError(
            f"{sites} occupied sites are too few for the test of fit: "
            "most surveys simulated from the fit could not be fitted"
        )
    refitted = np.diff(gamma_fit.cdf(log_edges, refits.mean[kept], refits.sd[kept]))
    null = _pearson(simulated[kept], sites * refitted)
    statistic = float(_pearson(observed, sites * expected))
    p_value = (1 + int((null >= statistic * (1 - 1e-9)).sum())) / (1 + len(null))
    return FitTest(statistic, p_value, sites * expected, len(null), replicates - len(null))


def _occupied(
    name: str, amounts: ArrayLike, edges: ArrayLike
) -> tuple[FloatArray, FloatArray, float]:
    """Return the amounts and the log edges of the occupied states, and their share of the whole."""
    values = checks.vector(name, amounts)
    if (values < 0).any() or not values.any():
        raise ValueError(f"{name} must be at least 0 and not all 0, not {values.tolist()}")
    log_edges = state_edges.logs(edges, len(values))
    first = state_edges.unoccupied(log_edges)
    if not values[first:].any():
        raise UndeterminedError(
            "no site has a density of 1 or more, which the log-gamma needs; "
            "if densities are fractions, give them for a larger area"
        )
    return values[first:], log_edges[first:], min(1.0, float(values[first:].sum() / values.sum()))


def _fit_one(amounts: FloatArray, log_edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    if (seen := np.count_nonzero(amounts)) < 3:
        raise UndeterminedError(
            f"the log-gamma fit needs sites in three occupied states, not {seen}: "
            + gamma_fit.TWO_STATES
        )
    fits = gamma_fit.fit(amounts[None] / amounts.sum(), log_edges)
    if fits.failure[0]:
        raise UndeterminedError(f"no log-gamma fit: {fits.failure[0]}")
    return fits.mean, fits.sd


def _pearson(observed: FloatArray, expected: FloatArray) -> FloatArray:
    return np.asarray(((observed - expected) ** 2 / expected.clip(1e-12)).sum(axis=-1))
