"""What the matrix and census reports share: growth, the variances and the risk of extinction."""

import numpy as np

from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.words import number, span
from varipop.inference.extinction import Extinction
from varipop.inference.population import PopulationModel
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports.population.extinction import add_extinction_section
from varipop.reports.population.growth import add_growth_section
from varipop.reports.population.variances import add_variance_section
from varipop.reports.report import Report, why_not

_REFERENCES = (
    "Caswell, H. 2001. Matrix Population Models. Second edition. Sinauer.",
    "Vindenes, Y., S. Engen and B.-E. Sæther. 2008. Individual heterogeneity in vital "
    "parameters and demographic stochasticity. The American Naturalist.",
    "Vindenes, Y., S. Engen and B.-E. Sæther. 2011. Integral projection models for finite "
    "populations in a stochastic environment. Ecology.",
)


def begin(log: ReadLog, study: str, scenario: ExtinctionScenario) -> Report:
    report = Report.begin(log, study, "Will this population last?", *_REFERENCES)
    report.options = {
        "years": scenario.years,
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
    kind: str = "stage",
    setting: str = "Starting",
) -> None:
    """Add the sections and the answer. `kind` is what tells individuals apart."""
    change = add_growth_section(report, model, kind)
    typical = add_variance_section(report, model, kind)
    if isinstance(risk, UndeterminedError):
        report.undetermined(why_not(risk), "extinction_probability", value=float("nan"))
        danger, ignoring = "The risk of extinction needs more than was given; see the warnings.", ""
    else:
        danger, ignoring = add_extinction_section(report, model, risk, scenario, kind, setting)
    report.answer += filter(None, [f"{change} {danger}", _add_per_year(report), typical, ignoring])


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
    interval = f" (95% interval {span(ends)})" if ends else ""
    return (
        ""
        if report.step.yearly
        else f"A step is {report.step}, so λ per year is {number(rate, 4)}{interval}."
    )
