"""The years that a climate brings: each year's drivers, with each of some residual effects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.inference.census import batch
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle, Rates

# Three points with the first five moments of a normal distribution, for each of two rates.
_SCORES = np.sqrt(3) * (np.indices((3, 3)).reshape(2, -1) - 1)
_CHANCES = np.outer([1, 4, 1], [1, 4, 1]).ravel() / 36


@dataclass(frozen=True)
class Response:
    """How a life cycle's survival (row 0) and fecundity (row 1) respond to the drivers.

    It is calibrated so that the `present` climate gives the life cycle's own mean rates.
    """

    cycle: LifeCycle
    present: FloatArray  # [year, driver]
    slopes: FloatArray  # [rate, driver]
    residual_sd: FloatArray
    correlation: float  # of the two residual effects

    @property
    def chances(self) -> FloatArray:
        return np.asarray(np.tile(_CHANCES, len(self.present)) / len(self.present))

    def vital_rates(self, felt: tuple[FloatArray, FloatArray]) -> tuple[FloatArray, FloatArray]:
        """Return survival, [kind of year, class], and the factor on fecundity.

        Each of the two feels its own drivers, so that the effect through one can be followed alone.
        """
        survival = self.cycle.rates.survival
        moved = special.expit(self._levels + self._effects(0, felt[0])[:, None])
        usual = self.chances @ np.exp(self._effects(1, self.present))
        factor = np.exp(self._effects(1, felt[1])) / usual
        return np.where(survival % 1 == 0, survival, moved), factor

    def growth(self, felt: tuple[FloatArray, FloatArray]) -> FloatArray:
        """Return each kind of year's growth in reproductive value, from the stable structure."""
        cycle, (survival, factor) = self.cycle, self.vital_rates(felt)
        u, v = cycle.stable_structure, cycle.reproductive_value
        return np.asarray(
            survival @ (u * (v @ cycle.rates.moves)) + factor * (v @ cycle.fertility @ u)
        )

    def environment(self, felt: tuple[FloatArray, FloatArray]) -> Environment:
        years = self._in_years(*self.vital_rates(felt))
        return batch.environment(years, self.cycle.stages, self.chances)

    def at_mean_rates(self, felt: tuple[FloatArray, FloatArray]) -> tuple[float, float]:
        """Return λ and σd² of the climate's mean life cycle."""
        survival, factor = (self.chances[None] @ rate for rate in self.vital_rates(felt))
        summary = batch.summarise(self._in_years(survival, factor))
        return summary.growth_rate[0], summary.demographic_variance[0]

    def _in_years(self, survival: FloatArray, factor: FloatArray) -> Rates:
        return batch.in_years(batch.of_one(self.cycle), survival, factor[:, None])

    def _effects(self, rate: int, drivers: FloatArray) -> FloatArray:
        mixture = [self.correlation, np.sqrt(1 - self.correlation**2)] if rate else [1, 0]
        own = self.residual_sd[rate] * (mixture @ _SCORES)
        return np.asarray(np.add.outer(drivers @ self.slopes[rate], own).ravel().clip(-20, 20))

    @cached_property
    def _levels(self) -> FloatArray:
        """Each class's logit of survival in a year with no effect."""
        target = special.logit(self.cycle.rates.survival.clip(1e-9, 1 - 1e-9))
        effects, levels = self._effects(0, self.present)[:, None], target
        for _ in range(100):
            mean = (self.chances @ special.expit(levels + effects)).clip(1e-12, 1 - 1e-12)
            if np.abs(gap := target - special.logit(mean)).max() < 1e-5:
                break
            levels = levels + gap
        return np.asarray(levels)
