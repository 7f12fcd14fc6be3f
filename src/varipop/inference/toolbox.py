"""A study's use of the toolbox: from which start, and at what cost in time.

Each method raises `UndeterminedError` if the matrices do not determine its result.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import OptionError
from varipop._core.labels import chosen
from varipop._core.options import as_numbers
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.words import count
from varipop.inference.forecast import planning
from varipop.models import comparison, ltre, starting, transients
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.models.stochastic_sensitivity import StochasticSensitivity, stochastic_sensitivity

MOST_STEPS = 200  # of the projection, and of the risk that is decomposed
_MOST_WORK = 2e6  # eigenvalue problems × entries, in an exact LTRE: about a second


class Toolbox:
    def __init__(
        self,
        years: Environment,
        options: ExtinctionScenario,
        steps: int,
        *,
        reference: LifeCycle | None = None,
        cohort: list[str] | None = None,
    ) -> None:
        self.years, self.cycle, self.reference = years, years.mean, reference
        self.steps, self._options = min(steps, MOST_STEPS), options
        self.stated_cohort = _cohort(cohort, years.stages)
        start = options.start or []
        #: Whether the number in each stage is known, and not a total to be spread.
        self.has_structure = len(start) == len(years.stages) > 1 and any(start)

    def cohort(self) -> FloatArray:
        _ = self.cycle.rates  # without them, no cohort would help
        try:
            return starting.shares(self.cycle, self.stated_cohort)
        except UndeterminedError as error:
            raise UndeterminedError(
                "the matrix does not say where newborns start, so the life table needs `cohort`"
            ) from error

    def start(self) -> FloatArray:
        start = planning.founders(self.cycle, self._options)
        if not start.any():
            raise UndeterminedError("there is nobody at the start to project")
        return start

    def projection(self) -> FloatArray:
        return transients.project(self.cycle, self.start(), years=self.steps)

    def stochastic_sensitivity(self) -> StochasticSensitivity:
        years = 100_000 if len(self.cycle.stages) <= 32 else 10_000
        return stochastic_sensitivity(self.years, seed=self._options.seed, years=years)

    def year_effects(self) -> list[float]:
        designs = (ltre.fixed_design(self.cycle, year) for year in self.years.cycles)
        return [float(design.contributions.sum()) for design in designs]

    def random_interactions(self) -> ltre.Interactions | None:
        return _affordable(partial(ltre.exact_random_design, self.years), self.years.cycles)

    def fixed_interactions(self, reference: LifeCycle) -> ltre.Interactions | None:
        pair = reference, self.cycle
        return _affordable(partial(ltre.exact_fixed_design, *pair), pair)

    def by_rate(self, reference: LifeCycle, measure: str) -> comparison.Contributions:
        if self.cycle.has_rates and not reference.has_rates:
            raise UndeterminedError(
                "the reference does not say which entries are births, so the difference is not "
                "shared among vital rates. Give `reference_fertility`"
            )
        if measure == "lambda":
            return comparison.growth_rate(reference, self.cycle)
        if measure == "demographic_variance":
            return comparison.demographic_variance(reference, self.cycle)
        start = np.rint(self.start())
        return comparison.extinction_probability(reference, self.cycle, start, years=self.steps)


def _cohort(stated: list[str] | None, stages: tuple[str, ...]) -> FloatArray | None:
    if stated is None:
        return None
    if len(stated) <= 1:
        return chosen("cohort", stated, stages).astype(float)
    if len(stated) != len(stages):
        cause = f"it has {len(stated)} values for {count(len(stages), 'stage')}"
        raise OptionError("cohort", cause, "Give one stage, or a number for each")
    if not any(numbers := as_numbers("cohort", stated, 0, 1e15)):
        raise OptionError("cohort", "there is nobody in it", "Give a number above 0")
    return np.array(numbers)


def _affordable(
    design: Callable[..., ltre.Interactions], cycles: tuple[LifeCycle, ...]
) -> ltre.Interactions | None:
    """Make an exact LTRE by entry or, if that would be slow, by stage; or else none."""
    differs: Any = np.ptp([cycle.matrix for cycle in cycles], axis=0) > 0
    for by, terms in (("entry", differs.sum()), ("stage", differs.any(axis=0).sum())):
        if terms**2 / 2 * len(cycles) * max(differs.size, 64) <= _MOST_WORK:
            return design(by=by)
    return None
