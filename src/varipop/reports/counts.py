"""The report on a series of counts."""

import math
from functools import partial

import numpy as np

from varipop._core.options.counts import Study
from varipop._core.words import count, from_to, number, percent, span
from varipop.inference.counts import CountFit, CountRisk
from varipop.inference.forecast import Forecast, planning
from varipop.inference.population import ENOUGH_YEARS
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports.forecast import RISKS, add_forecast_section, add_threshold_figure, chance
from varipop.reports.report import Report, Wording, why_not

_REFERENCE = (
    "Dennis, B., P. L. Munholland and J. M. Scott. 1991. Estimation of growth and extinction "
    "parameters for endangered species. Ecological Monographs 61:115–143."
)
_FEW_STEPS = "That needs seven or more counts that scatter about their trend."
_SMALL = 20  # individuals, below which the chance in their own lives matters
_CHECKS = {
    "no_deciding_value": Wording(
        warning="One count gives most of the variance: the {value:6} in {row}. Without it, σ² is "
        "{without}. If it is a slip, correct it.",
        undermines="the {value:6} in {row} decides it",
    ),
    "no_density_dependence": Wording(
        "Growth shows no clear link to numbers",
        "Growth falls as numbers rise",
        "Their correlation is {correlation:.2f} ({p:p}, against simulated random walks).",
        "Crowding can make the risk higher or lower than this model says. Errors of counting give "
        "the same pattern.",
        _FEW_STEPS,
        undermines="growth falls as numbers rise, which the model leaves out",
    ),
    "no_observation_error": Wording(
        "The counts show no clear sign of error",
        "The counts seem to have errors",
        "Errors would make falls follow rises. For that pattern, {p:p}.",
        "They inflate σ² and the risk. To allow for them, give `observation_error='estimate'`.",
        _FEW_STEPS,
        if_passed="A short series can hide errors that matter.",
    ),
    "no_trend": Wording(
        "Growth shows no clear trend in time",
        "Growth has a trend in time",
        "The correlation is {correlation:.2f} ({p:p}).",
        "The recent past may be a better guide than the whole: choose it with `where`.",
        _FEW_STEPS,
    ),
    "enough_years": Wording(
        "There are enough years to stand for the future",
        "Too few years",
        f"The number of intervals is {{years}}. Fewer than {ENOUGH_YEARS} often miss the rare bad "
        "years that decide extinction.",
    ),
}


def write(
    fit: CountFit,
    risk: CountRisk | UndeterminedError,
    forecast: Forecast | None,
    log: ReadLog,
    options: Study,
) -> Report:
    """Write the report. An index has a `forecast`, though it gives no risk."""
    report = Report.begin(log, "counts", "Will this population last?", _REFERENCE)
    names = ("years", "threshold", "demographic_variance", "observation_error", "seed")
    report.options = {name: getattr(options, name) for name in names}
    report.options["years"] = planning.horizon(options.years, fit.step_years).years
    trend = _add_growth(report, fit, options)
    if isinstance(risk, UndeterminedError):
        report.undetermined(why_not(risk), *RISKS, value=math.nan)
        report.answer.insert(0, f"{trend} These counts do not give its risk of extinction.")
        if forecast is None:
            report.undetermined(why_not(risk), "forecast")
        else:
            report.answer.insert(1, add_forecast_section(report, forecast))
    else:
        report.answer.insert(0, f"{trend} {_add_risk(report, fit, risk, options)}")
        report.answer.insert(1, add_forecast_section(report, risk.forecast))
    per_year = 1 / (report.step.years or 1)
    report.add_step(mu=fit.mu * per_year, sigma2=fit.sigma2 * per_year)
    report.add_checks(fit.diagnostics, _CHECKS)
    report.assume(
        "Growth does not depend on numbers, and has no trend. Years are independent of one "
        "another, and none is far worse than those seen.",
        "Every count is of the same share of the population. Changes in its make-up by age or size "
        "are taken for differences among years.",
    )
    return report.conclude()


def _add_growth(report: Report, fit: CountFit, options: Study) -> str:
    labels = {"mu": "Mean log growth μ", "sigma2": "Its variance σ²", "lambda": "Growth rate λ"}
    labels["observation_sd"] = "SD of the error in ln count"
    for key, value in fit.summary()["estimate"].items():
        why = f"The counts give no whole interval for {key}."
        write = partial(number, digits=4 if key == "lambda" else 3)
        report.value(key, value, fit.intervals.get(key), label=labels[key], why=why, write=write)
    series, section = fit.series, report.section("growth", "Growth and its variance")
    report.value(
        "observed",
        {"counts": series.time.size, "span": np.ptp(series.time), "last": series.count[-1]},
    )
    section.say(
        f"The logarithm of the population is taken to change by μ = {number(fit.mu)} a step, give "
        f"or take a normal amount with variance σ² = {number(fit.sigma2)}. λ = exp(μ + σ²/2) is "
        "the growth of the expected population, which a few lucky runs of years raise above the "
        "typical."
    )
    section.figure(fit.plot, "The counts. On this scale, steady growth is a straight line.")
    section.figure(
        fit.plot_density, "Growth against numbers. Under crowding, the points fall to the right."
    )

    if options.demographic_variance:
        report.assume(
            f"The demographic variance is {number(options.demographic_variance)}, as given. Its "
            "part was taken out of the counts' scatter, so μ and σ² are those of a large "
            "population."
        )
    error = options.observation_error or fit.observation_sd
    how = (
        "as estimated"
        if error == "estimate"
        else "as given"
        if options.observation_error
        else "on average"
    )
    report.assume(
        f"Each ln count has its own error, with SD {number(fit.observation_sd)}, {how}."
        if error
        else "The counts are exact."
    )
    if error == "estimate":
        report.warn(
            "error_poorly_known",
            "A series says little about how much of its scatter is error. Trust the intervals "
            "more than the estimates of σ² and the risk.",
        )
    if fit.sigma2 == 0 and (error or options.demographic_variance):
        report.warn(
            "no_variance_left",
            "Errors of counting, or chance in individual lives, explain all the scatter, so σ² was "
            "cut off at zero. Real years differ, so the risk is probably higher than its estimate.",
            "no variance was left for the years",
        )
    low, high = fit.intervals["mu"]
    change = f"{'grows' if fit.mu > 0 else 'shrinks'} by {percent(abs(math.expm1(fit.mu)))} a step"
    doubt = ", so the counts allow both growth and decline" if low < 0 < high else ""
    return (
        f"A typical population like this {change if abs(fit.mu) >= 5e-4 else 'holds steady'}: "
        f"μ = {number(fit.mu)} (95% interval {span((low, high))}){doubt}."
    )


def _add_risk(report: Report, fit: CountFit, risk: CountRisk, options: Study) -> str:
    forecast = risk.forecast
    horizon = forecast.horizon
    written = partial(chance, runs=forecast.runs)
    label = f"Down to {risk.threshold:,.10g} within {horizon}"
    report.value(
        "extinction_probability", risk.probability, risk.interval, label=label, write=written
    )
    report.value("extinction_probability_at_estimate", risk.probability_at_estimate)
    report.value(
        "monte_carlo_se", {"extinction_probability": forecast.risk_by_time()["se"].iloc[-1]}
    )
    report.value("extinction_curve", risk.curve)
    report.value("extinction_curve_at_estimate", risk.curve_at_estimate)
    report.value("start", risk.start)
    report.options["runs"] = forecast.runs
    section = report.section("extinction", "Extinction")
    section.say(
        f"The risk comes from {forecast.runs:,} simulated populations, which share "
        f"{forecast.draws:,} values of μ and σ² that the counts allow. Each is counted once a "
        "step. Most packages give the other curve: a diffusion that takes the estimates as exact, "
        "and also notices a dip between two counts."
    )
    caption = "The chance of having fallen to the threshold. The band holds it in 95% of the draws."
    section.figure(risk.plot, caption)
    add_threshold_figure(section, forecast)
    if options.start is None:
        report.assume("The population starts from its last count.")
    if risk.start <= risk.threshold:
        report.warn(
            "starts_extinct",
            "The population starts at or below the threshold, so it is extinct from the outset.",
        )
    elif risk.threshold < _SMALL and not options.demographic_variance:
        report.warn(
            "low_threshold",
            "The chance in individual lives is left out, though it matters most near a threshold "
            f"so low. Give a `threshold` of {_SMALL} or more, or a `demographic_variance`.",
        )
    length = float(np.ptp(fit.series.time))
    if horizon.steps > length:
        report.warn(
            "horizon_past_data",
            f"The forecast looks {count(horizon.steps, 'step')} ahead from counts that span "
            f"{number(length)}. The interval does not allow for conditions that they never saw.",
        )
    return (
        f"Starting from {number(risk.start)}, its chance of falling to {risk.threshold:,.10g} "
        f"within {horizon} is {written(risk.probability)} (95% interval "
        f"{from_to(map(written, risk.interval))}). That allows for the error of the estimates: "
        f"the diffusion that takes them as exact gives {written(risk.probability_at_estimate)}."
    )
