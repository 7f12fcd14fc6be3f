"""A counted population whose logarithm is a wandering level plus a departure that fades.

    ln N = level + departure
    d level = drift dt + a random walk          d departure = −fading × departure dt + noise

With no departure this is the walk of Dennis et al. (1991). If the population is *regulated*, the
departure is Gompertz's density dependence, about a level that may itself rise or fall. It may
*overshoot*, so that high and low years alternate. If years come in *runs*, each shock to the level
is at first cancelled by the departure, and so is felt over several years: growth is then
autocorrelated. Time is continuous, so gaps need no special care.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop.models.draws import Draws
from varipop.models.life_cycle import Rates
from varipop.models.population import AverageYear, Block, Change, Kinds, Population, Step, StepRates

_FEWEST = 1e-6  # individuals; the chance in their lives is taken no further
_WILDEST = 50.0  # change in ln N in a step
_USUAL_RANGE = 2.0  # SDs of the departure


@dataclass(frozen=True)
class Shocks:
    """What chance adds to the level and to the departure over some time."""

    kept: FloatArray  # the share of the departure that is left
    level_variance: FloatArray
    departure_variance: FloatArray
    covariance: FloatArray

    @staticmethod
    def over(span: float, parameters: Mapping[str, FloatArray]) -> "Shocks":
        """The parameters are `walk_sd`, `shock_sd` and `fading`; `in_runs`, which is 1 or 0; and
        `swings`, the times that a departure changes its sign in a step.
        """
        faded = parameters["fading"] * span
        shocks = parameters["shock_sd"] ** 2 * span
        shared = parameters["in_runs"] * shocks
        kept = np.exp(-faded) * np.cos(np.pi * parameters["swings"] * span)
        return Shocks(
            kept=kept,
            level_variance=parameters["walk_sd"] ** 2 * span + shared,
            departure_variance=ratio(shocks, 2 * faded) * (1 - kept**2),
            covariance=-shared * special.exprel(-faded),
        )

    @property
    def variance(self) -> FloatArray:
        """Of the change in ln N."""
        return self.level_variance + self.departure_variance + 2 * self.covariance


def plain_walk(draws: Draws, demographic_variance: float) -> Draws:
    """Give draws of `mu` and `sigma2` the parameters of a level with no departure."""
    none = np.zeros(draws.count)
    absent = ("shock_sd", "fading", "swings", "in_runs", "regulated", "departure", "level")
    return draws | {
        "drift": draws["mu"],
        "walk_sd": np.sqrt(draws["sigma2"]),
        "demographic_variance": demographic_variance / np.exp(2 * draws["mu"] + draws["sigma2"]),
        **dict.fromkeys(absent, none),
    }


def population_of(estimate: Draws, draws: Draws, last_count: float) -> Population:
    """Simulate it without demographic noise: it has its own.

    Beside those of `Shocks`, the draws are the `drift`, the `demographic_variance` of ln N, whether
    it is `regulated`, the `departure` now, and the `level` now as ln of a multiple of `last_count`.
    """
    return Population(
        stages=("all",),
        classes=("all",),
        estimate=estimate,
        draws=draws,
        average_year=_average_year,
        years=_Wandering(last_count),
    )


def _average_year(draws: Draws) -> AverageYear:
    """Counts cannot tell survivors from offspring, so all are taken for offspring."""
    log_growth = draws["drift"] + Shocks.over(1, draws).variance / 2
    growth = np.exp(log_growth.clip(-_WILDEST, _WILDEST))[:, None]
    none = np.zeros_like(growth)
    stay = np.ones((draws.count, 1, 1))
    return AverageYear(Rates(none, growth, growth, none, stay, stay))


@dataclass(frozen=True)
class _Wandering:
    last_count: float

    @property
    def kinds(self) -> Kinds:
        return Kinds.equally_likely(1)

    def prepare(self, block: Block) -> Change:
        draws = block.draws.take(block.draw)
        shocks = Shocks.over(1, draws)
        regulated = draws["regulated"] > 0
        sd = np.sqrt(shocks.variance.clip(0))
        # The first score moves ln N. With the second, it says how much of that is the level's.
        level_by_first = ratio(shocks.level_variance + shocks.covariance, sd)
        level_by_second = np.sqrt((shocks.level_variance - level_by_first**2).clip(0))
        level = np.log(self.last_count) + draws["level"]
        departure = draws["departure"].copy()
        left_alone = departure.copy()  # the departure, if no plan had acted
        lowest_seen = -_USUAL_RANGE * ratio(draws["shock_sd"], np.sqrt(2 * draws["fading"]))

        def change(rates: StepRates, step: Step) -> StepRates:
            size = np.maximum(step.numbers[0], _FEWEST)
            actual = np.log(size) - level
            if step.number == 0:
                np.copyto(left_alone, actual, where=step.numbers[0] > 0)
            # Crowding answers to the numbers as they are. But nothing shows that it would go on
            # easing where a plan takes them, and to assume so would make any harvest seem safe.
            crowding = np.maximum(actual, np.minimum(left_alone, lowest_seen))
            np.copyto(departure, crowding, where=regulated)
            first, second = step.scores
            luck = draws["demographic_variance"] / size
            fading = (shocks.kept - 1) * departure
            growth = draws["drift"] + fading + np.sqrt(sd**2 + luck) * first - luck / 2
            to_level = level_by_first * first + level_by_second * second
            level[:] += draws["drift"] + to_level
            departure[:] += fading + sd * first - to_level
            by_chance = np.where(step.numbers[0] > 0, growth - fading - draws["drift"], sd * first)
            left_alone[:] = shocks.kept * left_alone + by_chance - to_level
            return replace(rates, fecundity=np.exp(growth.clip(-_WILDEST, _WILDEST))[None])

        return change
