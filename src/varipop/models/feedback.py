"""Growth that differs from the average year's for a reason: crowding, or a trend that has run.

    extra growth = trend shift + density slope × (ln numbers − their mean in the study)

Each has a part through survivors and a part through offspring, as a year has in `swings`. Below the
fewest that the study saw, the rates improve no further: nothing shows that they would, and to
assume it would let crowding hide a real decline.
"""

from dataclasses import dataclass, replace

import numpy as np

from varipop.models import swings
from varipop.models.population import Block, Change, Population, Step, StepRates


@dataclass(frozen=True)
class Feedback:
    """The draws are `trend_shift` and `density_slope`, [draw, part], and `swings.Worth`."""

    usual: float  # the mean of ln numbers
    fewest: float
    share_seen: float = 1.0  # of the population, by the census

    def prepare(self, block: Block) -> Change:
        worth = swings.Worth(*block.by_run(block.draws["worth"]))
        shift = block.by_run(block.draws["trend_shift"])
        slope = block.by_run(block.draws["density_slope"])

        def change(rates: StepRates, step: Step) -> StepRates:
            crowding = np.log(np.maximum(self.share_seen * step.density, self.fewest)) - self.usual
            factors = worth.factors(*(shift + slope * crowding))
            survival, fecundity = swings.swung(rates.survival, rates.fecundity, factors)
            return replace(rates, survival=survival, fecundity=fecundity)

        return change


def crowded_as(population: Population, share_seen: float) -> Population:
    """Return the population with its crowding set by that multiple of its numbers."""
    effects = tuple(
        replace(effect, share_seen=share_seen) if isinstance(effect, Feedback) else effect
        for effect in population.effects
    )
    return replace(population, effects=effects)
