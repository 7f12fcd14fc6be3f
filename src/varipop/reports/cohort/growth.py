"""Say what α and β mean, and how far they can be trusted."""

from dataclasses import replace

import numpy as np

from varipop._core.features import Feature
from varipop._core.options.cohort import Study
from varipop._core.words import count, number, percent, quoted, span
from varipop.inference.cohort import GrowthFit
from varipop.readers.log import Step
from varipop.reports.methods import of_model_choice
from varipop.reports.model import add_model_section
from varipop.reports.report import Headline, Report

_METHODS = {
    "least squares": "by least squares",
    "stated error": "with a correction for the measurement error that was stated",
    "instruments": "with earlier sizes as instruments against measurement error",
    "fitted error": "by maximum likelihood, with measurement error",
}


def add_growth_section(report: Report, fit: GrowthFit) -> None:
    data, intervals = fit.measurements, fit.intervals
    for key, label in (
        ("alpha", f"α, effect of size, per {data.unit}"),
        ("beta", "β, growth carried over, per step"),
        ("residual_sd", f"SD of growth noise, per {data.unit}"),
        ("error_sd", ""),
    ):
        report.value(key, getattr(fit, key), intervals.get(key), label=label)
    method = "stated error" if fit.error_sd else "least squares"
    if fit.instruments or fit.error_fitted:
        method = "instruments" if fit.instruments else "fitted error"
    report.value("method", method)
    report.describe(
        f"Growth was regressed on size and on the same individual's previous growth (Pfister and "
        f"Stevens 2003), from {count(fit.rows.size, 'step')} of "
        f"{count(fit.individuals, 'individual')}, {_METHODS[method]}. Errors came from a jackknife "
        "over individuals.",
        of_model_choice(fit.support),
    )
    report.value("individuals", fit.individuals)
    report.value("records", fit.rows.size)
    report.step = replace(report.step, length=float(np.median(fit.steps.duration[fit.rows])))
    year = Step(1, report.step.unit).years or np.nan
    report.add_step(alpha=fit.alpha / year)
    if report.step.unit not in ("", "year"):
        ends = span(np.divide(intervals["alpha"], year))
        report.headlines.insert(1, Headline("α per year", number(fit.alpha / year), ends))
    report.answer.append(_verdict(fit))
    _add_assumptions(report, fit)

    section = report.section("growth", "Growth")
    section.say(
        f"Growth in {quoted(data.size_name)} per {data.unit} was regressed on size (α) and on the "
        f"same individual’s growth in the step before (β), from {count(fit.rows.size, 'step')} of "
        f"{count(fit.individuals, 'individual')}. The intervals come from leaving out one "
        "individual at a time, so its repeated measures do not count as independent."
    )
    section.figure(
        fit.plot_sizes,
        "The sizes of up to 60 individuals. Lines that fan out and seldom cross are the mark of "
        "lasting differences.",
    )
    section.figure(
        fit.plot_memory,
        "Each point is one step of one individual, with the intercept and the effect of size "
        "taken out of both axes. The slope of the line is β.",
    )


def _verdict(fit: GrowthFit) -> str:
    (least, most), (low, high) = fit.intervals["alpha"], fit.intervals["beta"]
    if low > 0:
        lead = percent(fit.beta)
        memory = (
            f"Fast growers stay fast: {lead} of a lead in growth carries over to the next step."
        )
    elif high < 0:
        memory = "Slow steps tend to follow fast ones."
    elif high < 0.2:
        memory = "There is no sign that fast growers stay fast."
    else:
        memory = "These data cannot tell whether fast growers stay fast."
    if least > 0 or most < 0:
        return f"{memory} Larger individuals grow {'faster' if least > 0 else 'more slowly'}."
    return f"{memory} Size itself has no clear effect on growth."


def _add_assumptions(report: Report, fit: GrowthFit) -> None:
    steps, data, lag = fit.steps, fit.measurements, 3 if fit.instruments else 1
    used = data.row[fit.rows[:, None] + np.arange(-lag, 2)]
    report.leave_out(report.sources[0], data.row, f"not in a run of {lag + 2} censuses", used)
    if steps.gaps:
        report.note(
            "gaps_in_growth",
            f"Growth across a missed census was not used ({count(steps.gaps, 'gap')}).",
        )
    each = " in each group" if data.group.any() else ""
    if data.census is not None and not np.array_equal(steps.cell, data.group):
        report.assume(
            f"Each interval has its own intercept{each}, so a season that is good for all is not "
            "mistaken for memory."
        )
    else:
        why = "Individuals share no censuses, so one" if data.census is None else "One"
        report.warn(
            "one_intercept",
            f"{why} intercept serves all intervals{each}. A run of good or bad seasons will then "
            "be counted in β.",
        )
    report.assume(
        "All individuals share α, β and the growth noise, and grow independently.",
        "Any measurement error is independent between measurements, with one SD for all.",
    )


def add_error_section(report: Report, fit: GrowthFit, options: Study) -> None:
    section, table = report.section("error", "Measurement error"), fit.error_sensitivity()
    section.say(
        "A size that is overstated makes one step look fast and the next look slow. Measurement "
        "error therefore lowers β, and α changes to make up for it."
    )
    if fit.instruments or fit.error_fitted:
        method = "It was fitted with α and β, by maximum likelihood. That gives"
        if fit.instruments:
            method = "The sizes two and three censuses earlier served as instruments. They imply"
        section.say(
            f"{method} an error SD of {number(fit.error_sd)} ({span(fit.intervals['error_sd'])})."
        )
        report.assume(
            "Individuals do not differ for life in growth. Such differences would pass for errors "
            "of measurement, and raise β."
        )
    elif options.error_sd is not None:
        report.assume(f"The measurement error has an SD of exactly {fit.error_sd:g}, as given.")
    elif Feature.MEASUREMENT_ERROR in fit.support.chances:
        report.note(
            "error_allowed_for",
            "Measurement error would hide memory. These sizes show no clear sign of it, and the "
            "intervals allow for some.",
        )
    else:
        why = "The plain model does not" if options.is_plain else "These sizes cannot"
        report.warn(
            "error_not_corrected",
            f"{why} fit measurement error, so β is that of the sizes as "
            "measured. Error as large as the growth noise can make a β of 0.8 look like 0.15. If "
            "you know its SD, give `error_sd`.",
        )
    effect = f"SD {number(fit.error_sd)}, without which β would be {number(table['beta'][0])}"
    effects = {Feature.MEASUREMENT_ERROR: effect}
    sentence = add_model_section(report, fit.support, effects, plain=options.is_plain)
    report.answer += filter(None, [sentence])
    name = quoted(fit.measurements.size_name)
    section.table(
        table.set_axis(["Error SD", "α", "β", "Noise SD"], axis=1),
        f"The estimates if {name} were measured with each of these errors.",
    )
