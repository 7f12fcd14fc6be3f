"""Divide each class of a life cycle by lifelong quality (Vindenes et al. 2008).

Quality is drawn at birth, whatever the parent's. The rates are calibrated so that, in a settled
population, each class has on average the survival, fecundity and variance of offspring that it had
undivided. So λ is the same, and any change in the risk is due to the differences alone.
"""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy import linalg, special

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.census import batch
from varipop.models.errors import UndeterminedError
from varipop.models.feasible import possible
from varipop.models.life_cycle import LifeCycle, Rates

_NUDGE = 1e-8


def divided(cycle: LifeCycle, effects: FloatArray, points: tuple[int, int]) -> LifeCycle:
    """`effects` are the two SDs and their correlation, and `points` the classes of each score."""
    (z, z_chances), (b, b_chances) = map(hermegauss, points)
    survival_sd, fecundity_sd, rho = effects
    a = np.add.outer(np.sqrt(1 - rho**2) * z, rho * b).ravel()
    chances = np.outer(z_chances, b_chances).ravel() / (2 * np.pi)
    rates = cycle.rates
    p, shares = _calibrated(cycle, survival_sd * a, chances)

    factors = np.exp(fecundity_sd * np.tile(b, z.size))[:, None]
    f = rates.fecundity * factors / (shares * factors).sum(axis=0)
    apart = f - rates.fecundity
    variance = (rates.offspring_variance - (shares * apart**2).sum(axis=0)).clip(0)
    covariance = rates.covariance - (shares * apart * (p - rates.survival)).sum(axis=0)
    relative, moves = ratio(f, rates.fecundity), linalg.block_diag(*[rates.moves] * a.size)
    placement = np.kron(np.outer(chances, np.ones(a.size)), rates.placement)
    columns = p, f, relative * variance, relative * covariance
    whole = Rates(*(x.reshape(1, -1) for x in columns), moves[None], placement[None])  # type: ignore[call-arg]
    names = [f"{stage}, quality {q + 1}" for q in range(a.size) for stage in cycle.stages]
    return batch.life_cycle(possible(whole), 0, names)


def _calibrated(
    cycle: LifeCycle, shifts: FloatArray, chances: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return survival, [quality, class], and each quality's share of a settled class."""
    usual, moves = cycle.rates.survival, cycle.rates.moves
    target = special.logit(usual.clip(1e-12, 1 - 1e-12))
    newborns = (cycle.fertility @ cycle.stable_structure + 1e-30)[:, None]
    free = (usual % 1 > 0) & (cycle.stable_structure > 1e-9)

    def settled(levels: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        p = np.where(usual % 1 == 0, usual, special.expit(levels[..., None, :] + shifts[:, None]))
        system = (1 + 1e-12) * cycle.growth_rate * np.eye(usual.size) - moves * p[..., None, :]
        numbers = chances[:, None] * np.linalg.solve(system, newborns)[..., 0]
        shares = numbers / numbers.sum(axis=-2, keepdims=True)
        gap = target - special.logit((shares * p).sum(axis=-2).clip(1e-12, 1 - 1e-12))
        return p, shares, gap[..., free] if numbers.min() > -1e-14 else np.full(free.sum(), np.inf)

    # Newton's method, from where the best survive as the average does: with more, they could
    # outlast λ, and there would be no settled population.
    levels = target - shifts.max()
    for _ in range(300):
        p, shares, gap = settled(levels)
        if np.abs(gap).max(initial=0) < 1e-7:
            return p, shares
        slopes = (settled(levels - _NUDGE * np.eye(usual.size)[free])[2] - gap).T / _NUDGE
        step = np.zeros(usual.size)
        step[free] = np.linalg.lstsq(slopes, gap)[0]
        step /= max(np.abs(step).max() / 2, 1)
        while (
            not np.linalg.norm(settled(levels + step)[2]) < np.linalg.norm(gap)
            and np.abs(step).max() > 1e-14
        ):
            step /= 2
        levels = levels + step
    raise UndeterminedError("no life cycle with these lasting differences keeps the fitted rates")
