"""Years in which survival and fecundity respond to drivers, such as the weather.

    logit survival = that of the class + slopes @ drivers + Normal(0, residual SD)
    ln fecundity   = likewise

The class's own level is calibrated, so that the present climate gives its rates in an average year.
The draws are `driver_slopes`, [draw, rate, driver], and `residual_sd`, [draw, rate], where the
first rate is survival and the second is fecundity.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.models.population import Block, Change, Kinds, Step, StepRates

WIDEST_EFFECT = 20  # on the logit or log scale, beyond which it is cut off
_SCORES, _WEIGHTS = hermegauss(7)  # Gauss-Hermite quadrature over the residual effect


@dataclass(frozen=True)
class Climate:
    """Each array is [year, driver]. Years are equally likely, and drawn independently."""

    present: FloatArray
    # Each rate has its own, so that the effect of a change through one can be followed alone.
    for_survival: FloatArray
    for_fecundity: FloatArray
    correlation: float  # of the two residual effects

    @property
    def kinds(self) -> Kinds:
        return Kinds.equally_likely(len(self.present))

    def prepare(self, block: Block) -> Change:
        survival_slopes, fecundity_slopes = np.moveaxis(block.draws["driver_slopes"], 1, 0)
        survival_sd, fecundity_sd = block.draws["residual_sd"].T
        present = _effects(survival_slopes, self.present)
        levels = _survival_levels(block.rates.survival, present, survival_sd)
        with_no_effect = replace(block.average_rates(), survival=block.by_run(levels))
        on_survival = _effects(survival_slopes, self.for_survival)

        usual = np.exp(_effects(fecundity_slopes, self.present)).mean(axis=1)
        level = np.log(usual) + fecundity_sd**2 / 2
        on_fecundity = _effects(fecundity_slopes, self.for_fecundity) - level[:, None]

        by_year = np.array([on_survival.ravel(), on_fecundity.ravel()])
        first = block.draw * len(self.present)
        shared_sd = block.by_run(np.column_stack([survival_sd, self.correlation * fecundity_sd]))
        separate_sd = block.by_run(np.sqrt(1 - self.correlation**2) * fecundity_sd)

        def change(_: StepRates, step: Step) -> StepRates:
            shared, separate = step.scores
            effects = by_year.take(first + step.kind, axis=1)
            effects += shared_sd * shared
            effects[1] += separate_sd * separate
            return with_no_effect.moved_by(effects)

        return change


def _effects(slopes: FloatArray, drivers: FloatArray) -> FloatArray:
    """Return the drivers' effect, [draw, year]."""
    return np.asarray((slopes @ drivers.T).clip(-WIDEST_EFFECT, WIDEST_EFFECT))


def _survival_levels(survival: FloatArray, effects: FloatArray, sd: FloatArray) -> FloatArray:
    """Find the survival in a year with no effect that gives each mean, [draw, class]."""
    years = (effects[:, :, None] + np.outer(sd, _SCORES)[:, None]).reshape(len(sd), -1)
    multiples = np.exp(years.clip(-WIDEST_EFFECT, WIDEST_EFFECT))[:, None]  # of the odds
    chances = np.tile(_WEIGHTS, effects.shape[1]) / (_WEIGHTS.sum() * effects.shape[1])
    target = special.logit(survival.clip(1e-9, 1 - 1e-9))
    levels = target
    for _ in range(50):  # Newton's method
        death = 1 / (1 + np.exp(levels)[..., None] * multiples)
        mean = (1 - death @ chances).clip(1e-12, 1 - 1e-12)
        gap = target - special.logit(mean)
        if np.abs(gap).max() < 1e-5:
            break
        slope = (death * (1 - death)) @ chances / (mean * (1 - mean))
        levels = levels + (gap / np.maximum(slope, 0.05)).clip(-2, 2)
    # Certain death and certain survival stay so in any year.
    return np.where(survival % 1 == 0, survival, special.expit(levels))
