"""Seeds that wait in the soil before they come up."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from varipop._core import checks
from varipop._core.arrays import FloatArray, ratio
from varipop.models import starting
from varipop.models.draws import Draws
from varipop.models.life_cycle import LifeCycle, Rates
from varipop.models.population import AverageYear, Population
from varipop.models.rates import possible

__all__ = ["SeedBank"]

STAGE = "seed bank"
Rate = float | tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class SeedBank:
    """A seed bank whose rates you state. Give it to `fit_census`, or add it to a life cycle.

    Each rate is a value, or a range as (low, high). A census's draws take any value in the range.

    Parameters
    ----------
    enter : float or tuple
        The share of new seeds that are in the bank at the next census.
    stay : float or tuple
        The chance that a seed in the bank is still there, and alive, a step later.
    germinate : float or tuple
        The chance that it is a recruit a step later. Any others die.
    direct : float or tuple, optional
        The share of new seeds that are recruits at the next census. By default, none are.

    Examples
    --------
    Each plant sets 20 seeds and dies. A tenth of the seeds come up after a year in the soil.

    >>> annual = vp.LifeCycle([[0.0]], [[20.0]])
    >>> round(SeedBank(enter=1, stay=0.3, germinate=0.1).added_to(annual).growth_rate, 3)
    1.572
    """

    enter: Rate
    stay: Rate
    germinate: Rate
    direct: Rate = 0.0

    def __post_init__(self) -> None:
        for name, rate in vars(self).items():
            ends = [checks.number(name, end, 0, 1) for end in np.ravel(rate).tolist()]
            if len(ends) not in (1, 2) or ends[0] > ends[-1]:
                raise ValueError(f"{name} must be a chance, or a low and a high one")
        for first, second in (("stay", "germinate"), ("enter", "direct")):
            if np.max(getattr(self, first)) + np.max(getattr(self, second)) > 1 + 1e-12:
                raise ValueError(f"{first} and {second} may add up to more than 1")
        if not (np.min(self.enter) > 0 and np.min(self.germinate) > 0):
            raise ValueError("enter and germinate must be above 0, or the bank does nothing")

    def added_to(self, cycle: LifeCycle) -> LifeCycle:
        """Add the bank as a last stage, with each rate at the middle of its range.

        Parameters
        ----------
        cycle : LifeCycle
            One whose offspring are seeds, placed where they would be as recruits.

        Returns
        -------
        LifeCycle
            The life cycle with the bank. Numbers of seeds are Poisson.
        """
        recruits = starting.shares(cycle, None)
        enter, stay, germinate, direct = (np.mean(rate) for rate in vars(self).values())
        transitions = np.pad(cycle.transitions, (0, 1))
        transitions[:, -1] = np.append(germinate * recruits, stay)
        fertility = np.pad(direct * cycle.fertility, (0, 1))
        fertility[-1, :-1] = enter * cycle.rates.fecundity
        return LifeCycle(transitions, fertility, stages=[*cycle.stages, STAGE])


@dataclass(frozen=True)
class SeedLayer:
    """Makes some of a fitted population's recruits wait in the bank.

    A census sees only recruits, and those already include any that came from the bank. So births
    are calibrated to give as many recruits as were seen, in a population that grows as it was seen
    to. That keeps λ. Only the seeds that will come up are followed, since the others change
    nothing. The draws need their `growth_rate`.
    """

    bank: SeedBank
    seed: int

    def __call__(self, population: Population) -> Population:
        rng = np.random.default_rng([self.seed, 12])
        rates = vars(self.bank).items()
        count = population.draws.count
        middles = Draws.single(**{name: np.mean(rate) for name, rate in rates})
        drawn = Draws(**{name: rng.uniform(np.min(r), np.max(r), count) for name, r in rates})
        size = len(population.stages)
        parts = np.reshape(np.array(population.classes, object), (-1, size))
        return replace(
            population.with_parameters(
                _delays(middles, population.estimate), _delays(drawn, population.draws)
            ),
            stages=(*population.stages, STAGE),
            classes=tuple(name for i, part in enumerate(parts) for name in (*part, f"{STAGE} {i}")),
            average_year=_Banked(population.average_year, size),
            dormant=tuple(range(size, parts.size + len(parts), size + 1)),
        )


def seeds_waiting(population: Population, start: FloatArray) -> float:
    """Return the seeds that will come up, in a settled bank beneath these plants."""
    estimate = population.estimate
    year = population.average_year(estimate)
    plants = np.tile(np.append(start, 0), population.divisions)
    births = float((year.rates.fecundity * year.shares)[0] @ plants)
    lasting = max(estimate["growth_rate"].item(), 1) - estimate["seeds_staying"].item()
    return births * estimate["seeds_waiting"].item() / lasting


def _delays(rates: Draws, population: Draws) -> Draws:
    """Turn the stated rates into those of the seeds that will come up."""
    later = rates["enter"] * rates["germinate"] / (1 - rates["stay"])
    waiting = later / (later + rates["direct"])
    # A population cannot shrink faster than its bank does, so such a λ is not quite kept.
    spare = np.maximum(population["growth_rate"] - rates["stay"], (1 - rates["stay"]) / 10)
    seen = 1 - waiting + waiting * (1 - rates["stay"]) / spare
    return Draws(seeds_waiting=waiting, seeds_staying=rates["stay"], seeds_per_recruit=1 / seen)


@dataclass(frozen=True)
class _Banked:
    above_ground: Callable[[Draws], AverageYear]
    stages: int

    def __call__(self, draws: Draws) -> AverageYear:
        """Each division gets a bank of its own, after its stages."""
        year, size = self.above_ground(draws), self.stages
        rates = year.rates
        classes = rates.survival.shape[1]
        after = np.arange(size, classes + 1, size)
        banks = after + np.arange(after.size)
        division = np.arange(classes + after.size) // (size + 1)

        def widened(values: FloatArray, filling: float = 0.0) -> FloatArray:
            for axis in range(1, values.ndim):
                values = np.insert(values, after, filling, axis=axis)
            return values

        placement = widened(np.broadcast_to(rates.placement, rates.moves.shape))
        placement[:, :, banks] = placement[:, :, banks - 1]  # all parents place theirs alike
        by_division = np.add.reduceat(placement, banks - size, axis=1)
        entering = placement.sum(axis=2, keepdims=True) * (division[:, None] == division[banks])
        staying = draws["seeds_staying"][:, None]
        moves = widened(rates.moves)
        moves[:, :, banks] = (1 - staying[..., None]) * ratio(entering, entering.sum(1)[:, None])
        moves[:, banks, banks] = 1 - moves[:, :, banks].sum(axis=1)
        waiting = draws["seeds_waiting"][:, None, None]
        placement *= 1 - waiting
        placement[:, banks] = waiting * by_division

        more = draws["seeds_per_recruit"][:, None]
        shares = np.broadcast_to(year.shares, rates.survival.shape)
        # A division that nobody is born into, as with memory of growth, has no seeds.
        of_banks = shares.reshape(draws.count, -1, size).mean(axis=2) * entering.any(axis=1)
        banked = Rates(
            survival=widened(rates.survival, 1.0),
            fecundity=widened(more * rates.fecundity),
            offspring_variance=widened(more * rates.offspring_variance),
            covariance=widened(more * rates.covariance),
            moves=moves,
            placement=placement,
        )
        return AverageYear(possible(banked), np.insert(shares, after, of_banks, axis=1))
