"""What a plan does to a step's rates. Each is an `Effect`.

`weights` are by stage, as in `on_numbers`.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop.models.climate import WIDEST_EFFECT
from varipop.models.life_cycle import Rates
from varipop.models.population import Block, Change, Step, StepRates, by_class
from varipop.models.ties import Ties

_ROUNDING = 1e-12
_CLOSE_ENOUGH = 1e-6  # of the range of sizes, in the mean next size
_STEEPEST = 500  # the tilt over that range


@dataclass(frozen=True)
class Factor:
    rate: str  # survival, mortality, fecundity or growth
    by: FloatArray  # for each stage
    steps: range


@dataclass(frozen=True)
class Rescaling:
    """Multiplies rates, in the order of the `factors`, and moves whatever is tied to them."""

    factors: tuple[Factor, ...]
    ties: Ties  # with a row for each kind of year
    sizes: FloatArray | None  # of the stages, in an IPM

    def prepare(self, block: Block) -> Change:
        latest: list[_Tables] = []  # they seldom change, and are slow to work out

        def change(rates: StepRates, step: Step) -> StepRates:
            factors = [factor for factor in self.factors if step.number in factor.steps]
            if not factors:
                return rates
            if not (latest and latest[0].suit(rates.tables, factors)):
                latest[:] = [self._tables(rates.tables, factors)]
            tables = latest[0]
            survival, capped = _scaled_survival(rates.survival.T, factors)
            for rate, where in capped.items():
                step.note_capped(rate, where.T)
            step.note_capped("growth", tables.capped_growth[rates.table].T)
            fecundity = rates.fecundity * tables.births[rates.table].T
            return StepRates(survival.T, fecundity, tables.changed, rates.table)

        return change

    def _tables(self, tables: Rates, factors: list[Factor]) -> "_Tables":
        """Arrays here are [table, class], or [table, to, from]."""
        shape = tables.survival.shape
        ties = Ties(*(t if t is None else np.resize(t, shape) for t in vars(self.ties).values()))
        survival = _scaled_survival(tables.survival, factors)[0]
        moves, capped = tables.moves, np.zeros(shape, bool)
        if ties.durations is not None:
            moves = np.maximum(moves + ties.change_in_moves(tables.survival, survival), 0)
        if any(factor.rate == "growth" for factor in factors):
            by = _product(factors, "growth", shape[1])
            if self.sizes is None:
                moves, capped = _with_more_moving_up(moves, by, factors[0].by.size)
            else:
                moves, capped = _with_more_gain(moves, by, np.resize(self.sizes, shape[1]))

        births = np.broadcast_to(_product(factors, "fecundity", shape[1]), shape)
        if ties.newborns is not None:
            before = tables.survival * np.einsum("ti,tij->tj", ties.newborns, tables.moves)
            after = survival * np.einsum("ti,tij->tj", births * ties.newborns, moves)
            births = ratio(after, before)
        changed = tables if moves is tables.moves else tables._replace(moves=moves)
        return _Tables(tables, factors, changed, births, capped)


@dataclass(frozen=True)
class _Tables:
    original: Rates
    factors: list[Factor]
    changed: Rates
    births: FloatArray  # what multiplies fecundity
    capped_growth: np.ndarray

    def suit(self, tables: Rates, factors: list[Factor]) -> bool:
        return tables is self.original and list(map(id, factors)) == list(map(id, self.factors))


def _product(factors: list[Factor], rate: str, classes: int) -> FloatArray:
    of_rate = [np.resize(factor.by, classes) for factor in factors if factor.rate == rate]
    return np.asarray(np.prod([np.ones(classes), *of_rate], axis=0))


def _scaled_survival(
    survival: FloatArray, factors: list[Factor]
) -> tuple[FloatArray, dict[str, np.ndarray]]:
    """Return it, [..., class], and where it or mortality was capped. Certain death stays so."""
    capped = {rate: np.zeros(survival.shape, bool) for rate in ("survival", "mortality")}
    for factor in factors:
        by = np.resize(factor.by, survival.shape[-1])
        if factor.rate == "survival":
            survival = by * survival
        elif factor.rate == "mortality":
            survival = survival + (survival > 0) * (1 - survival) * (1 - by)
        else:
            continue
        capped["survival"] |= survival > 1 + _ROUNDING
        capped["mortality"] |= survival < -_ROUNDING
        survival = survival.clip(0, 1)
    return survival, capped


def _with_more_moving_up(
    moves: FloatArray, by: FloatArray, stages: int
) -> tuple[FloatArray, np.ndarray]:
    """Multiply the chances of moving to later stages, at the cost of staying."""
    stage = np.resize(np.arange(stages), by.size)
    upward = moves * (stage[:, None] > stage)
    staying = moves.diagonal(axis1=1, axis2=2)
    wanted = (by - 1) * upward.sum(axis=1)
    extra = np.minimum(wanted, staying)
    more = upward * ratio(extra, upward.sum(axis=1))[:, None] - np.eye(by.size) * extra[:, None]
    return moves + more, wanted > staying + _ROUNDING


def _with_more_gain(
    moves: FloatArray, by: FloatArray, sizes: FloatArray
) -> tuple[FloatArray, np.ndarray]:
    """Multiply the mean gain in size, where there is a gain.

    The chances are tilted by exp(slope × next size), which moves a normal distribution and keeps
    its SD. Newton's method finds each slope. The mesh's last class caps the gain.
    """
    sizes = sizes / np.ptp(sizes)
    mean = sizes @ moves
    target = mean + (by - 1) * np.maximum(mean - sizes, 0)
    with np.errstate(divide="ignore"):
        log_moves = np.log(moves)
    tilted, slope = moves, np.zeros_like(mean)
    for _ in range(30):
        gap = target - mean
        unsettled = (np.abs(gap) > _CLOSE_ENOUGH) & (np.abs(slope) < _STEEPEST)
        if not unsettled.any():
            break
        variance = np.maximum(sizes**2 @ tilted - mean**2, 1e-12)
        slope = (slope + unsettled * gap / variance).clip(-_STEEPEST, _STEEPEST)
        tilted = special.softmax(log_moves + sizes[:, None] * slope[:, None], axis=1)
        mean = sizes @ tilted
    return tilted, np.abs(target - mean) > 1e-3


@dataclass(frozen=True, kw_only=True)
class Disaster:
    """Multiplies survival and fecundity, by stage, in the steps in which it strikes."""

    chance: float
    survival: FloatArray
    fecundity: FloatArray
    steps: range
    stream: int

    def prepare(self, block: Block) -> Change:
        def change(rates: StepRates, step: Step) -> StepRates:
            if step.number not in self.steps:
                return rates
            strikes = step.uniform(self.stream) < self.chance
            survival = np.where(strikes, by_class(self.survival, rates.survival), 1)
            fecundity = np.where(strikes, by_class(self.fecundity, rates.fecundity), 1)
            return replace(
                rates, survival=survival * rates.survival, fecundity=fecundity * rates.fecundity
            )

        return change

    def on_average(self) -> "Disaster":
        """Return one that always strikes, with the mean effect."""
        return replace(
            self,
            chance=np.inf,
            survival=1 + self.chance * (self.survival - 1),
            fecundity=1 + self.chance * (self.fecundity - 1),
        )


@dataclass(frozen=True, kw_only=True)
class Weather:
    """Changes one driver, which acts by the draws' `driver_slopes` as in `models.climate`."""

    driver: int
    change: FloatArray  # in SDs of the driver, for each kind of year
    steps: range

    def prepare(self, block: Block) -> Change:
        slopes = block.by_run(block.draws["driver_slopes"][:, :, self.driver])

        def change(rates: StepRates, step: Step) -> StepRates:
            if step.number not in self.steps:
                return rates
            return rates.moved_by(
                (slopes * self.change[step.kind]).clip(-WIDEST_EFFECT, WIDEST_EFFECT)
            )

        return change
