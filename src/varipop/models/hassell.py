"""An annual plant with a seed bank in a random environment (Freckleton et al. 2011, eqs. 2 and 4).

    N(t+1) = gamma(t) N(t) + lam(t) N(t) (1 + a N(t))^-b

Both rates are lognormal and are drawn afresh for each site and year. Only simulating loads numba.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import elementwise

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.models._numerics import state_edges
from varipop.models._numerics.hassell_operator import Step

__all__ = ["Hassell", "Stationary", "simulate"]

_MOST_SITES = 2_000_000  # a year's draws share one stream
_MOST_VALUES = 200_000_000


@dataclass(frozen=True, kw_only=True)
class Hassell:
    """The rates. `lam` and `gamma` are medians, and their SDs are on the log scale."""

    lam: float  # rate of increase from new seed, at low density
    sigma: float  # SD of ln lam
    equilibrium: float = 100.0  # density at which the median rates balance
    b: float = 1.0  # 1 compensates; above 1 overcompensates
    gamma: float = 0.0  # recruits from the seed bank, per plant of the year before
    gamma_sd: float = 0.2  # SD of ln gamma

    def __post_init__(self) -> None:
        checks.positive("lam", self.lam)
        checks.positive("equilibrium", self.equilibrium)
        checks.number("b", self.b, 0.1, 100)
        checks.number("sigma", self.sigma, 0, 10)
        checks.number("gamma_sd", self.gamma_sd, 0, 10)
        if checks.number("gamma", self.gamma, 0) >= 1:
            raise ValueError(
                f"gamma must be below 1, not {self.gamma:g}: the bank alone would grow"
            )
        if self.lam + self.gamma <= 1:
            raise ValueError(
                f"lam + gamma must exceed 1 for an equilibrium, not {self.lam + self.gamma:g}"
            )

    @property
    def a(self) -> float:
        """The strength of crowding that gives `equilibrium`."""
        return math.expm1(math.log(self.lam / (1 - self.gamma)) / self.b) / self.equilibrium

    def expected(self, density: ArrayLike) -> FloatArray:
        """Return the mean of next year's density."""
        now = _densities("density", density)
        from_seed = self.lam * math.exp(self.sigma**2 / 2) * (1 + self.a * now) ** -self.b
        return now * (self.gamma * math.exp(self.gamma_sd**2 / 2) + from_seed)


class Stationary:
    """The long-run distribution of a model's density, computed without simulation."""

    def __init__(self, model: Hassell) -> None:
        if model.sigma == 0 or (model.gamma > 0 and model.gamma_sd == 0):
            raise ValueError(
                "the transfer operator needs sigma above 0, and gamma_sd too if there is a seed "
                "bank; simulate the model instead"
            )
        self.model = model
        self._step = Step(model.lam, model.sigma, model.a, model.b, model.gamma, model.gamma_sd)
        self._grid, self._mass = self._step.stationary(math.log(model.equilibrium))
        self.mean_log = float(self._mass @ self._grid)
        self.sd_log = math.sqrt(self._mass @ (self._grid - self.mean_log) ** 2)

    def pdf_log(self, density: ArrayLike) -> FloatArray:
        """Return the probability density of ln N at each density N."""
        return self._step.pdf(np.log(_densities("density", density)), self._grid) @ self._mass

    def shares(self, edges: ArrayLike) -> FloatArray:
        """Return the share of sites between each pair of `edges`, which may run from 0 to inf."""
        return np.diff(self._below(state_edges.logs(edges)))

    def quantile(self, probability: ArrayLike) -> FloatArray:
        """Return the density below which each `probability` of the sites lie."""
        wanted = checks.vector("probability", probability)
        if (abs(wanted - 0.5) > 0.5 - 1e-9).any():
            raise ValueError("probability must be between 1e-9 and 1 - 1e-9")
        # On the probit scale the distribution is nearly straight, so the search is short.
        root = elementwise.find_root(
            lambda x, z: special.ndtri(self._below(x).clip(1e-15, 1 - 1e-15)) - z,
            (self._grid[0], self._grid[-1]),
            args=(special.ndtri(wanted),),
            tolerances={"fatol": 1e-7},
        )
        return np.asarray(np.exp(root.x))

    def transition_matrix(self, edges: ArrayLike) -> FloatArray:
        """Return the exact matrix `[to, from]` at stationarity (eq. 9), with open end states."""
        bounds = state_edges.opened(state_edges.logs(edges))
        spacing, columns = self._grid[1] - self._grid[0], []
        for state, (low, high) in enumerate(pairwise(bounds.clip(*self._grid[[0, -1]]))):
            if low == high:
                raise ValueError(f"the model all but never reaches state {state}: move the edges")
            x, weights = state_edges.quadrature(low, high, 8 + math.ceil((high - low) / spacing))
            weights = weights * (self._step.pdf(x, self._grid) @ self._mass)
            columns.append(np.diff(self._step.cdf(bounds, x), axis=0).clip(0) @ weights)
        flows = np.column_stack(columns)
        return np.asarray(flows / flows.sum(axis=0))

    def simulate(self, *, sites: int, years: int, seed: int) -> FloatArray:
        """Like the function `simulate`, with year 0 drawn from this distribution."""
        generator = np.random.default_rng(checks.whole("seed", seed))
        sites = checks.whole("sites", sites, 1, _MOST_SITES)
        # One step from the grid's points gives the continuous distribution.
        start = generator.choice(np.exp(self._grid), sites, p=self._mass)
        return simulate(self.model, sites=sites, years=years, seed=seed, start=start, burn_in=1)

    def _below(self, x: FloatArray) -> FloatArray:
        return self._step.cdf(x, self._grid) @ self._mass


def simulate(
    model: Hassell,
    *,
    sites: int,
    years: int,
    seed: int,
    start: ArrayLike | None = None,
    burn_in: int = 0,
) -> FloatArray:
    """Return the density of independent sites (rows) in years 0 to `years` (columns).

    Sites begin at `start`, one density for all or one each, or else at the equilibrium. Year 0
    comes `burn_in` years later. The arithmetic is in single precision.
    """
    # Imported here so that fitting a survey does not wait for numba.
    from varipop._core import draws, jit
    from varipop.models._kernels import hassell_loop

    sites = checks.whole("sites", sites, 1, _MOST_SITES)
    years = checks.whole("years", years)
    burn_in = checks.whole("burn_in", burn_in, 0, _MOST_VALUES)
    checks.whole("sites × (years + 1)", sites * (years + 1), 1, _MOST_VALUES)
    first = _densities("start", model.equilibrium if start is None else start)
    if len(first) not in (1, sites):
        raise ValueError(
            f"start must be one density or one for each of {sites} sites, not {len(first)}"
        )

    key, log_a = draws.root_key(seed), math.log(model.a)
    log_gamma = math.log(model.gamma) if model.gamma else -math.inf
    rates = np.array([math.log(model.lam), model.sigma, model.b, log_gamma, model.gamma_sd], "f4")
    u = np.broadcast_to(np.log(first) + log_a, sites).astype(np.float32)
    densities = np.empty((sites, years + 1))

    def block(low: int, high: int) -> None:
        kept = hassell_loop.advance(u[low:high], rates, burn_in, years, key, low)
        np.subtract(kept.T, log_a, out=densities[low:high], dtype=np.float64)
        np.exp(densities[low:high], out=densities[low:high])

    jit.in_threads(block, sites)
    return densities


def _densities(name: str, values: ArrayLike) -> FloatArray:
    result = checks.vector(name, values)
    if (result <= 0).any():
        raise ValueError(f"{name} must be above 0, not {result.min():g}")
    return result
