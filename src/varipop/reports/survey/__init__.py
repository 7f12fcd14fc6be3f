"""The report on a survey of density states."""

from varipop._core.options.survey import MOST_STEPS, USUAL_YEARS, Study
from varipop.inference.horizon import Horizon
from varipop.inference.survey import TransitionFit
from varipop.inference.survey.checks import MIN_FROM_A_STATE, MISFIT
from varipop.readers.log import ReadLog
from varipop.reports.report import Report, Wording
from varipop.reports.survey import chain, models

_CHECKS = {
    "enough_from_each_state": Wording(
        warning=f"Fewer than {MIN_FROM_A_STATE} transitions start in {{rare_states}}, too few to "
        "trust what depends on them."
    ),
    "years_alike": Wording(
        "Years are alike",
        "Years differ",
        "Whole years vary {ratio:2} times as much as chance would make them.",
        "The matrix and the forecast describe an average year. The default `model` allows for it.",
        "There are too few steps or changes of state to tell.",
    ),
    "present_state_enough": Wording(
        "The present state is enough",
        "Earlier states matter too",
        "Among sites that are now in the same state, being one state higher a step ago raises the "
        "next state by {slope:2} on average (95% interval {interval:2}).",
        "Lasting differences among sites, a seed bank or coarse states can do that. Forecasts "
        "beyond one step are then approximate.",
        "It needs a row per census, for sites seen three times running.",
    ),
    "odds_proportional": Wording(
        "The odds are proportional",
        "The odds are not proportional",
        if_passed=f"No move’s chance clearly differs from the regression’s by more than {MISFIT}.",
        if_failed="The regression misses the chance of moving {move} by {miss:2}.",
    ),
    "log_gamma_fits": Wording(
        "The log-gamma fits",
        "The log-gamma does not fit",
        "χ² = {chi_square}, p = {p:2}, on the {sites} occupied sites of {census}, the fullest "
        "census. The test takes sites to be independent, and rejects too often if they are "
        "clustered.",
        untested="It was not tested ({reason}).",
    ),
    "continuous_model_fits": Wording(
        "The continuous model matches the matrix",
        "The continuous model misses the matrix",
        f"Its chances differ from those observed with an SD of {{residual_sd:2}}. "
        f"The check allows {MISFIT}.",
    ),
}


def write(fit: TransitionFit, log: ReadLog, options: Study) -> Report:
    report = Report.begin(log, "survey", "How do sites move between density states?")
    shown = ("states", "breaks", "unlisted", "years", "never_left", "seed")
    report.options = {name: getattr(options, name) for name in shown}
    report.options["years"] = Horizon.of(
        options.years, fit.step_years, USUAL_YEARS, MOST_STEPS
    ).years
    report.add_step()
    chain.add_transitions_section(report, fit)
    chain.add_model(report, fit, options)
    report.add_checks(fit.diagnostics, _CHECKS)
    chain.add_forecast_section(report, fit, options)
    chain.add_skill_section(report, fit)
    chain.add_groups_section(report, fit)
    models.add_ordinal_section(report, fit)
    if options.breaks:
        models.add_density_section(report, fit)
    return report
