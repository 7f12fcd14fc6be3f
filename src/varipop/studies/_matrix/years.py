"""What only the matrix study reports: the years one by one, and checks of the matrices."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from varipop._core.stage_checks import named
from varipop.models._numerics.spectrum import classes
from varipop.studies._population.subject import Subject
from varipop.studies._population.variances import ENOUGH_YEARS
from varipop.studies._report.draft import Draft
from varipop.studies._words import count, number


def tell(draft: Draft, subject: Subject, names: list[str]) -> None:
    _check_life_cycle(draft, subject)
    draft.assume(
        "The rates are exact. A matrix does not say how many individuals it came from, so there "
        "are no intervals for sampling error; the census study gives them."
    )
    draft.assume("The matrix describes one sex, and mates are never short.")
    if not subject.varies:
        draft.assume("With one matrix every year is the same, so the environmental variance is 0.")
        return
    rates, n = [cycle.growth_rate for cycle in subject.environment.cycles], len(names)
    draft.value("yearly_lambda", rates)
    draft.assume(
        f"Each step one of the {n} matrices is drawn, all equally likely. They are taken as all "
        "the years there are (divisor n), and their differences as real: any sampling error in "
        "them adds to the environmental variance."
    )
    draft.check(
        "There are enough years to stand for the future",
        n >= ENOUGH_YEARS,
        f"There are {count(n, 'matrix', 'matrices')}. Fewer than {ENOUGH_YEARS} often miss the "
        "rare bad years that decide extinction.",
    )
    section = draft.section("variance", "")
    section.table(
        pd.DataFrame({"Matrix": [Path(name).name for name in names], "λ": rates}),
        "The growth rate if each year repeated for ever.",
        digits=4,
    )
    rate, variance = draft.values["lambda"], draft.values["environmental_variance"]
    if rate > 0 and not math.isnan(variance):
        approximate = math.log(rate) - variance * n / (n - 1) / rate / rate / 2
        draft.value("tuljapurkar_growth", approximate)
        section.say(
            "Tuljapurkar's approximation to log stochastic growth, taking the years as a sample "
            f"(divisor n − 1), is {number(approximate)}."
        )


def _check_life_cycle(draft: Draft, subject: Subject) -> None:
    cycle = subject.cycle
    parts = classes(cycle.matrix)
    detail = "The matrix is irreducible."
    if len(parts) > 1:
        outside = np.flatnonzero(~max(parts, key=np.count_nonzero))
        detail = (
            f"No loop joins {named(cycle.stages, outside)} to the rest. That is right for a "
            "post-reproductive stage, whose reproductive value is 0; otherwise an entry is missing."
        )
    draft.check("Every stage leads to every other", len(parts) == 1, detail)
    if cycle.has_rates:
        draft.check(
            "Some stage has offspring",
            cycle.fertility.any(),
            f"The highest fecundity is {number(cycle.rates.fecundity.max())} a step, and the "
            f"highest survival {number(cycle.rates.survival.max())}.",
        )
