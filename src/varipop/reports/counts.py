"""The report on a series of counts."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from varipop._core.features import Feature
from varipop._core.options.counts import Study
from varipop._core.words import count, from_to, number, percent, span
from varipop.inference.counts import CountFit, CountRisk
from varipop.inference.counts.family import MOST_COUNTS
from varipop.inference.decision import Decision
from varipop.inference.effects import Outlook
from varipop.inference.forecast import Forecast, planning
from varipop.inference.population import ENOUGH_YEARS
from varipop.models.errors import UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports import methods, model
from varipop.reports.decision import add_decision
from varipop.reports.forecast import (
    NOBODY,
    RISKS,
    add_forecast_section,
    add_threshold_figure,
    chance,
)
from varipop.reports.report import Report, Wording, why_not

_PLAIN = (
    "Growth does not depend on numbers, and has no trend. Years are independent of one another, "
    "and none is far worse than those seen."
)
_MIXED = (
    "The population is like the real ones from which the priors were learnt. If its drift has "
    "changed, the latest goes on. No year is far worse than those seen."
)
_FEW_STEPS = "That needs seven or more counts that scatter about their trend."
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
        "Crowding, or errors of counting, can do that. The default `model` fits both.",
        _FEW_STEPS,
    ),
    "no_observation_error": Wording(
        "The counts show no clear sign of error",
        "The counts seem to have errors",
        "Errors would make falls follow rises. For that pattern, {p:p}.",
        "They inflate σ² and the risk. The default `model` fits them.",
        _FEW_STEPS,
        if_passed="A short series can hide errors that matter.",
    ),
    "no_trend": Wording(
        "Growth shows no clear trend in time",
        "Growth has a trend in time",
        "The correlation is {correlation:.2f} ({p:p}).",
        "The default `model` fits a drift that has changed.",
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
    without: Mapping[Feature, Outlook],
    *,
    decision: Decision,
    log: ReadLog,
    options: Study,
) -> Report:
    """Write the report. An index has a `forecast`, though it gives no risk."""
    report = Report.begin(log, "counts", "Will this population last?")
    names = ("years", "threshold", "demographic_variance", "observation_error", "seed")
    report.options = {name: getattr(options, name) for name in names}
    if options.is_plain:  # the default has a prior for it instead
        report.options["demographic_variance"] = options.demographic_variance or 0.0
    report.options["years"] = planning.horizon(options.years, fit.step_years).years
    trend = _add_growth(report, fit, options)
    if isinstance(risk, UndeterminedError):
        report.undetermined(why_not(risk), *RISKS, value=math.nan)
        report.answer.insert(0, f"{trend} These counts do not give its risk of extinction.")
        if forecast is None:
            report.undetermined(why_not(risk), "forecast")
        else:
            report.answer.insert(1, add_forecast_section(report, forecast, of_index=True))
    else:
        report.answer.insert(0, f"{trend} {_add_risk(report, fit, risk, options)}")
        report.answer[1:1] = filter(None, [add_forecast_section(report, risk.forecast)])
        forecast = risk.forecast
    _add_methods(report, fit, options)
    if forecast:
        has_risk = isinstance(risk, CountRisk)
        methods.add_forecast(report, forecast, has_risk=has_risk, exact_risk=False)
    effects = model.on_the_outlook(Outlook.of(forecast), without) if forecast else {}
    if isinstance(risk, UndeterminedError):  # then the risks would be of nothing
        effects = {
            feature: f"without which the last median would be {number(other.median)}"
            for feature, other in without.items()
        }
    sentence = model.add_model_section(report, fit.support, effects, plain=options.is_plain)
    report.answer += filter(None, [sentence])
    per_year = 1 / (report.step.years or 1)
    report.add_step(mu=fit.mu * per_year, sigma2=fit.sigma2 * per_year)
    report.add_checks(fit.diagnostics, _CHECKS)
    report.assume(
        _PLAIN if options.is_plain else _MIXED,
        "Every count is of the same share of the population. Changes in its make-up by age or size "
        "are taken for differences among years.",
    )
    if fit.series.time.size > MOST_COUNTS and not options.is_plain:
        report.assume(f"The models were compared on {MOST_COUNTS} of the counts, evenly spaced.")
    if fit.series.returns_from_zero:
        report.assume(
            "Some were found after none were, so the counts miss individuals. The numbers and the "
            "threshold are those that a count would find on average, and not the whole population."
        )
    add_decision(report, decision, options)
    return report


def _add_methods(report: Report, fit: CountFit, options: Study) -> None:
    labels = fit.series.labels
    report.describe(
        f"The logarithms of {count(len(labels), 'count')}, from {labels[0]} to {labels[-1]}, were "
        "modelled as a random walk with drift (Dennis et al. 1991).",
        methods.of_model_choice(fit.support),
    )
    if len(fit.support.candidates) > 1:
        report.describe(
            "Each was a state-space model, fitted by the Kalman filter and importance sampling, "
            "with priors that were set from real series of counts."
        )
    if options.demographic_variance:
        report.describe(f"The demographic variance was stated as {options.demographic_variance:g}.")
    if isinstance(options.observation_error, float):
        report.describe(
            f"The SD of the error in ln count was stated as {options.observation_error:g}."
        )


def _add_growth(report: Report, fit: CountFit, options: Study) -> str:
    labels = {"mu": "Mean log growth μ", "sigma2": "Its variance σ²", "lambda": "Growth rate λ"}
    labels["observation_sd"] = "SD of the error in ln count"
    for key, value in fit.summary()["estimate"].items():
        why = f"The counts give no whole interval for {key}."
        write = partial(number, digits=4 if key == "lambda" else 3)
        section = "" if key == "lambda" else "growth"
        ends = fit.intervals.get(key)
        report.value(key, value, ends, label=labels[key], section=section, why=why, write=write)
    series, unit = fit.series, report.unit
    report.value(
        "observed",
        {"counts": series.time.size, "span": np.ptp(series.time), "last": series.count[-1]},
    )
    growth = report.section("growth", "Growth and its variance")
    growth.say(
        f"The logarithm of the population is taken to change by μ = {number(fit.mu)} a {unit}, "
        f"give or take a normal amount with variance σ² = {number(fit.sigma2)}. λ = exp(μ + σ²/2) "
        "is the growth of the expected population, which a few lucky runs of years raise above "
        "the typical."
    )
    growth.figure(fit.plot, "The counts. On this scale, steady growth is a straight line.")
    growth.figure(
        fit.plot_density, "Growth against numbers. Under crowding, the points fall to the right."
    )

    if options.demographic_variance:
        report.assume(
            f"The demographic variance is {number(options.demographic_variance)}, as given. Its "
            "part was taken out of the counts' scatter, so μ and σ² are those of a large "
            "population."
        )
    if options.observation_error or fit.observation_sd:
        source = "on average" if series.error.any() else "as estimated"
        if isinstance(options.observation_error, float):
            source = "as given"
        report.assume(
            f"Each ln count has its own error, with SD {number(fit.observation_sd)}, {source}."
        )
    elif options.is_plain:
        report.assume("The counts are exact.")
    if fit.sigma2 == 0 and (fit.observation_sd or options.demographic_variance):
        report.note(
            "no_variance_left",
            "Errors of counting, or chance in individual lives, explain all the scatter, so the "
            "estimate of σ² is 0. The forecast allows for whatever more the counts leave possible.",
        )
    low, high = fit.intervals["mu"]
    change = (
        f"{'grows' if fit.mu > 0 else 'shrinks'} by {percent(abs(math.expm1(fit.mu)))} a {unit}"
    )
    doubt = ", so the counts allow both growth and decline" if low < 0 < high else ""
    subject = "A typical population like this"
    if fit.changed_at is not None:
        since = series.labels[int(np.abs(series.time - fit.changed_at).argmin())]
        subject = f"Since about {since}, a typical population like this"
        report.value("changed_at", since)
    return (
        f"{subject} {change if abs(fit.mu) >= 5e-4 else 'holds steady'}: "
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
    why = "A count of 0 has no logarithm, so the textbook diffusion gives no risk to compare."
    report.value(
        "extinction_probability_at_estimate",
        risk.probability_at_estimate,
        why=why if risk.start else None,
    )
    report.value(
        "monte_carlo_se", {"extinction_probability": forecast.risk_by_time()["se"].iloc[-1]}
    )
    report.value("extinction_curve", risk.curve)
    report.value("extinction_curve_at_estimate", risk.curve_at_estimate, why=None)
    report.value("start", risk.start)
    report.options["runs"] = forecast.runs
    if not risk.start:
        return NOBODY
    section = report.section("extinction", "The risk")
    section.say(
        f"The risk comes from {forecast.runs:,} simulated populations, which share "
        f"{forecast.draws:,} sets of parameters that the counts allow. Each is counted once a "
        f"{report.unit}. Most packages give the textbook's risk instead: a diffusion that takes "
        "its estimates as exact, and also notices a dip between two counts."
    )
    caption = "The chance of having fallen to the threshold. The band holds it in 95% of the draws."
    section.figure(risk.plot, caption)
    add_threshold_figure(section, forecast)
    if options.start is None:
        allowing = "" if options.is_plain else ", allowing for any error in it"
        report.assume(f"The population starts from its last count{allowing}.")
    if risk.start <= risk.threshold:
        report.note(
            "starts_extinct",
            "The population starts at or below the threshold, so it is extinct from the outset.",
        )
    elif options.is_plain and not options.demographic_variance:
        report.assume(
            "The chance in individual lives is left out, though it matters in a few dozen."
        )
    length = float(np.ptp(fit.series.time))
    if horizon.steps > length:
        report.assume(
            f"The next {count(horizon.steps, report.unit)} bring no conditions that the "
            f"{number(length)} of the counts never saw."
        )
    textbook = "."
    if not math.isnan(risk.probability_at_estimate):
        textbook = f": the textbook diffusion gives {written(risk.probability_at_estimate)}."
    return (
        f"Starting from {number(risk.start)}, its chance of falling to {risk.threshold:,.10g} "
        f"within {horizon} is {written(risk.probability)} (95% interval "
        f"{from_to(map(written, risk.interval))}). That allows for the error of the estimates"
        f"{textbook}"
    )
