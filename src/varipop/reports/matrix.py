"""The report on one projection matrix, or on one for each year."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from varipop._core.options.matrix import Study
from varipop._core.words import number
from varipop.inference.extinction import Extinction
from varipop.inference.fit import Check, attempt
from varipop.inference.forecast.planning import DEFAULT_START
from varipop.inference.population import (
    ENOUGH_YEARS,
    ORDINARY_SDS,
    PopulationModel,
    risk_if_years_varied,
)
from varipop.inference.toolbox import Toolbox
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports import population
from varipop.reports.forecast import chance
from varipop.reports.population.extinction import Phrases
from varipop.reports.report import Headline, Report, Wording
from varipop.reports.toolbox import add_toolbox

_CHECKS = {
    "no_deciding_value": Wording(
        warning="One value decides the result: the {value:6} from “{origin}” to “{to}” in "
        "{matrix}. Without that year, λ is {without:4}. Check that it is no slip.",
        undermines="the {value:6} in {matrix} decides it",
    ),
    "irreducible": Wording(
        "Every stage leads to every other",
        "Some stages do not lead to the rest",
        if_passed="The matrix is irreducible.",
        if_failed="No loop joins {stages_apart} to the rest. That is right for a post-reproductive "
        "stage, whose reproductive value is 0. Otherwise an entry is missing.",
    ),
    "has_offspring": Wording(
        "Some stage has offspring",
        "No stage has offspring",
        "The highest fecundity is {fecundity} a step, and the highest survival {survival}.",
    ),
    "enough_years": Wording(
        "There are enough years to stand for the future",
        "Too few years",
        f"There are {{years}} matrices. Fewer than {ENOUGH_YEARS} often miss the rare bad years "
        "that decide extinction.",
    ),
}


def write(
    model: PopulationModel,
    risk: Extinction | UndeterminedError,
    toolbox: Toolbox,
    *,
    names: Sequence[str],
    log: ReadLog,
    options: Study,
) -> Report:
    report = population.begin(log, "matrix", options)
    report.options |= {"offspring": options.offspring, "autocorrelation": options.autocorrelation}
    if options.start is None:
        report.assume(
            f"With no `start`, the population starts from {DEFAULT_START:g} individuals, spread "
            "over the stable structure."
        )
    varies = model.environment.varies
    condition = f"future years are like these {len(names):,}" if varies else "every year were alike"
    population.add_sections(
        report, model, risk, options, Phrases(setting=f"If {condition}, and starting")
    )
    if not varies and isinstance(risk, Extinction):
        _add_ordinary_years(report, model, risk)
    year = model.diagnostics.get("no_deciding_value", Check()).get("year", 1)
    report.add_checks(model.diagnostics, _CHECKS, matrix=Path(names[year - 1]).name)
    report.assume(
        "The rates are exact. A matrix does not say how many individuals it came from, so there "
        "are no intervals for sampling error; the census study gives them.",
        "The matrix describes one sex, and mates are never in short supply.",
    )
    if varies:
        _add_years(report, model, names)
    else:
        report.assume("With one matrix every year is the same, so the environmental variance is 0.")
    add_toolbox(report, toolbox)
    return report


def _add_ordinary_years(report: Report, model: PopulationModel, risk: Extinction) -> None:
    """One matrix cannot show how years differ, so say what ordinary differences would do."""
    if attempt(lambda: model.life_cycle.stable_structure) is None:
        return
    risks = {sd: risk_if_years_varied(risk, model.life_cycle, sd) for sd in ORDINARY_SDS}
    rows = [{"sd": sd, "extinction_probability": r.probability} for sd, r in risks.items()]
    report.value("risk_if_years_varied", rows)
    written = {f"{sd:.0%}": chance(r.probability, r.runs) for sd, r in risks.items()}
    report.answer[0] += (
        f" Real years differ. If growth varied among them with an SD of {' or '.join(written)}, "
        f"which is ordinary, that chance would be {' or '.join(written.values())}."
    )
    report.headlines += [
        Headline(f"The same, if years vary by {sd}", p, "") for sd, p in written.items()
    ]
    report.assume(
        "The risks in varying years are our own extension, and not from the data. Survival and "
        "fecundity swing together about the matrix's own, in independent, normal years."
    )


def _add_years(report: Report, model: PopulationModel, names: Sequence[str]) -> None:
    rates = [cycle.growth_rate for cycle in model.environment.cycles]
    report.value("yearly_lambda", rates)
    report.assume(
        f"Each step one of the {len(names)} matrices is drawn, all equally likely. They are taken "
        "as all the years there are (divisor n), and their differences as real: any sampling error "
        "in them adds to the environmental variance."
    )
    section = report.section("variance")
    table = pd.DataFrame({"Matrix": [Path(name).name for name in names], "λ": rates})
    section.table(table, "The growth rate if each year repeated for ever.", digits=4)
    if (approximate := attempt(lambda: model.tuljapurkar_growth)) is not None:
        report.value("tuljapurkar_growth", approximate)
        section.say(
            "Tuljapurkar's approximation to log stochastic growth, taking the years as a sample "
            f"(divisor n − 1), is {number(approximate)}."
        )
