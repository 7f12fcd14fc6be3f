"""What the matrix and census reports share: growth, the variances and the risk of extinction."""

import numpy as np

from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.words import number, span
from varipop.inference.extinction import Extinction
from varipop.inference.forecast import planning
from varipop.inference.population import PopulationModel
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports import methods
from varipop.reports.forecast import RISKS, add_forecast_section
from varipop.reports.population.extinction import Phrases, add_extinction_section, cost_of_ignoring
from varipop.reports.population.growth import add_growth_section
from varipop.reports.population.variances import add_variance_section
from varipop.reports.report import Report, why_not


def begin(log: ReadLog, study: str, scenario: ExtinctionScenario) -> Report:
    report = Report.begin(log, study, "Will this population last?")
    report.options = {
        "years": planning.horizon(scenario.years, log.step.years).years,
        "threshold": scenario.threshold,
        "ceiling": scenario.ceiling,
        "counted": ",".join(scenario.counted or ["all"]),
        "demographic_noise": scenario.demographic_noise,
        "rounded": scenario.rounded,
        "seed": scenario.seed,
    }
    return report


def add_sections(
    report: Report,
    model: PopulationModel,
    risk: Extinction | UndeterminedError,
    scenario: ExtinctionScenario,
    phrases: Phrases,
) -> None:
    """Add the sections and the answer."""
    change = add_growth_section(report, model, phrases.kind)
    typical = add_variance_section(report, model, phrases.kind)
    numbers = ignoring = ""
    if isinstance(risk, UndeterminedError):
        report.undetermined(why_not(risk), *RISKS, value=float("nan"))
        report.undetermined(why_not(risk), "forecast")
        danger = f"The risk of extinction is not given. {why_not(risk)}"
    else:
        danger = add_extinction_section(report, model, risk, scenario, phrases)
        numbers = add_forecast_section(report, risk.forecast, by_stage=phrases.kind != "size")
        is_exact = risk.risks["structured"].runs == 0
        methods.add_forecast(report, risk.forecast, has_risk=True, exact_risk=is_exact)
        ignoring = cost_of_ignoring(report, model, risk, phrases)
    verdict = " ".join(filter(None, [change, phrases.latest, danger]))
    paragraphs = [verdict, numbers, _add_per_year(report), typical, ignoring]
    report.answer += filter(None, paragraphs)


def _add_per_year(report: Report) -> str:
    """Return the answer's sentence on growth per year, if a step is some other time."""
    if (years := report.step.years) is None:
        report.add_step()
        return ""
    with np.errstate(over="ignore"):
        rate, *ends = np.power(
            [report.values["lambda"], *report.intervals.get("lambda", ())], 1 / years
        )
    report.add_step(
        **{"lambda": rate, "log_stochastic_growth": report.values["log_stochastic_growth"] / years}
    )
    if report.step.yearly:
        return ""
    interval = f" (95% interval {span(ends)})" if ends else ""
    return f"A step is {report.step}, so λ per year is {number(rate, 4)}{interval}."
