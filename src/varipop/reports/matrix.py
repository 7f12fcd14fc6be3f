"""The report on one projection matrix, or on one for each year."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from varipop._core.options.matrix import Study
from varipop._core.words import count, number
from varipop.inference.decision import Decision
from varipop.inference.extinction import Extinction, Risk
from varipop.inference.fit import Check, attempt
from varipop.inference.forecast.planning import DEFAULT_START
from varipop.inference.forecast.plans import Plans
from varipop.inference.population import (
    ENOUGH_YEARS,
    ORDINARY_SDS,
    PopulationModel,
    risk_if_years_varied,
)
from varipop.inference.toolbox import Toolbox
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports import methods, population
from varipop.reports.decision import add_decision
from varipop.reports.decision.plans import label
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
        "The highest fecundity is {fecundity} a {step}, and the highest survival {survival}.",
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
    decision: Decision,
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
    _add_methods(report, model, options)
    varies = model.environment.varies
    condition = f"future years are like these {len(names):,}" if varies else "every year were alike"
    population.add_sections(
        report, model, risk, options, Phrases(setting=f"If {condition}, and starting")
    )
    is_settled = attempt(lambda: model.life_cycle.stable_structure) is not None
    if is_settled and not varies and isinstance(risk, Extinction) and risk.start.any():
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
    add_decision(report, decision, options, condition)
    if is_settled and not varies and decision.plans:
        _add_plans_in_ordinary_years(report, model, decision.plans)
    if not varies and decision.red_list:
        report.section("red_list").say(
            "One matrix has neither errors nor good and bad years. So these chances are too sure, "
            "and the risk under E is the least that it could be."
        )
    return report


def _add_methods(report: Report, model: PopulationModel, options: Study) -> None:
    cycle, years = model.life_cycle, len(model.environment.cycles)
    report.describe(
        f"We analysed {count(years, 'projection matrix', 'projection matrices')} of "
        f"{count(len(cycle.stages), 'stage')} (Caswell 2001), taking the rates as exact."
    )
    if cycle.ties.durations is not None:
        report.describe(
            "The share that leaves each stage followed from its duration and its survival (Crouse "
            "et al. 1987), and changed with that survival in any elasticity or plan."
        )
    if years > 1:
        order = "independently"
        if options.autocorrelation:
            order = f"with an autocorrelation of {options.autocorrelation:g}"
        report.describe(f"Each {report.unit} one matrix was drawn, with equal chances and {order}.")
    if cycle.has_rates:
        report.describe(f"Births were {options.offspring.capitalize()}.", methods.VARIANCES)


def _add_ordinary_years(report: Report, model: PopulationModel, risk: Extinction) -> None:
    """One matrix cannot show how years differ, so say what ordinary differences would do."""
    risks = {sd: risk_if_years_varied(risk.forecast, model.life_cycle, sd) for sd in ORDINARY_SDS}
    report.value("risk_if_years_varied", _by_sd(risks))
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
    report.describe(
        "The runs were repeated with normal years whose growth had an SD of "
        f"{' or '.join(written)}."
    )


def _add_plans_in_ordinary_years(report: Report, model: PopulationModel, plans: Plans) -> None:
    rows = []
    for outcome in plans.ranked:
        cycle = model.life_cycle
        risks = {sd: risk_if_years_varied(outcome.forecast, cycle, sd) for sd in ORDINARY_SDS}
        written = {
            f"If years vary by {sd:.0%}": chance(r.probability, r.runs) for sd, r in risks.items()
        }
        rows.append({"Plan": label(plans, outcome)} | written)
        if outcome is not plans.nothing:
            report.values["plans"][outcome.name]["risk_if_years_varied"] = _by_sd(risks)
    caption = "Each plan's risk if growth varied among years. Those years are our own extension."
    report.section("plans").table(pd.DataFrame(rows), caption)


def _by_sd(risks: dict[float, Risk]) -> list[dict[str, float]]:
    return [{"sd": sd, "extinction_probability": risk.probability} for sd, risk in risks.items()]


def _add_years(report: Report, model: PopulationModel, names: Sequence[str]) -> None:
    rates = [cycle.growth_rate for cycle in model.environment.cycles]
    report.value("yearly_lambda", rates)
    report.assume(
        f"Each {report.unit} one of the {len(names)} matrices is drawn, all equally likely. They "
        "are taken as all the years there are (divisor n), and their differences as real: any "
        "sampling error in them adds to the environmental variance."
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
