"""From a fitted census to the population that the shared analysis describes."""

from dataclasses import replace

import numpy as np

from varipop._core.arrays import ratio
from varipop.models import variance
from varipop.models.environment import Environment
from varipop.models.life_cycle import Rates
from varipop.studies._census import bootstrap, contributions
from varipop.studies._census.contributions import Contributions
from varipop.studies._census.fit import Fit
from varipop.studies._census.parents import Births
from varipop.studies._census.records import Records
from varipop.studies._population import risk
from varipop.studies._population.question import Question
from varipop.studies._population.subject import Subject, attempt

_ONE_STEP = (
    "Fewer than two steps have both fates and births, so the environmental variance and the "
    "stochastic growth rate cannot be estimated. The risk and all intervals take every year to be "
    "like those seen, and so understate the uncertainty."
)


def starting(records: Records, fit: Fit, question: Question) -> Question:
    """Start from the last census, unless a start was given."""
    if question.start is not None:
        return question
    nearest = np.searchsorted((fit.states[1:] + fit.states[:-1]) / 2, records.present)
    numbers = np.bincount(nearest, minlength=fit.states.size).astype(float)
    return replace(question, start=numbers.tolist())


def population(
    records: Records, births: Births, fit: Fit, groups: int, question: Question, replicates: int
) -> tuple[Subject, Contributions | None]:
    cycle = fit.cycle
    found, why = attempt(lambda: contributions.measure(records, births, fit))
    unknown = dict.fromkeys(("environmental_variance", "log_stochastic_growth"), np.nan)
    if found is None:
        return Subject(cycle, Environment([cycle]), measured=unknown, unmeasured=why), None

    spread = found.years.variance()
    centred = ratio(found.demographic_variance, variance.demographic_variance(cycle))
    measured = {
        "demographic_variance": found.demographic_variance,
        "homogeneous_variance": float(centred * variance.homogeneous_variance(cycle)),
    } | (unknown if np.isnan(spread) else {"environmental_variance": spread})
    rates = Rates(*(rate[None] for rate in cycle.rates))
    years = bootstrap.environment(fit, rates, found.years, spread)
    drawn = bootstrap.Replicates.draw(fit, found, groups, replicates, question.seed)
    intervals = drawn.intervals(risk.founders(cycle, question), question)
    if records.classes:
        intervals["survival"] = bootstrap.survival_intervals(records, question.seed)
    return Subject(
        cycle, years, measured=measured, unmeasured=_ONE_STEP, intervals=intervals
    ), found
