"""Report a census's vital rates, by stage or by size."""

from functools import partial

import numpy as np
import pandas as pd

from varipop._core.features import Feature
from varipop._core.options.census import Study
from varipop._core.words import count, number, quoted, span
from varipop.inference.census import CensusFit, CensusRecords
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.checks import of_stages
from varipop.inference.census.terms import CONSTANT, LINE
from varipop.reports.census.wordings import STAGE_CHECKS
from varipop.reports.report import Report, Wording


def add_stages(report: Report, records: CensusRecords, rates: pd.DataFrame) -> None:
    fates, survival, low, high, fecundity, variance = (x.to_numpy() for _, x in rates.items())
    report.value("survival", survival, (low, high), why=None)
    report.value("fecundity", fecundity)
    table = {records.kind.capitalize(): records.stages, "Fates": fates, "Survival": survival}
    table["95% interval"] = [span(pair, 2) for pair in zip(low, high, strict=True)]
    table |= {"Fecundity": fecundity, "Variance of offspring": variance}
    report.section("rates").table(
        pd.DataFrame(table), f"Rates per {report.unit}, in the average year."
    )
    cure = "`last_age`" if records.kind == "age" else "`stages`, joining them with +"
    report.add_checks(of_stages(records), STAGE_CHECKS, cure=cure)


def add_sizes(report: Report, fit: CensusFit, rates: SizeRates, options: Study) -> None:
    section, table = report.section("rates"), fit.vital_rates()
    ipm, name = rates.ipm, fit.records.state_name
    report.options["scale"] = fit.scale
    as_measured = np.exp if fit.scale == "log" else np.asarray
    bounds = span(as_measured(ipm.bounds))
    if fit.scale == "log" and options.scale is None:
        report.note(
            "log_scale",
            f"Growth fits the logarithm of size better, so the model is of {quoted(name)}. To "
            "prevent that, give `scale='linear'`.",
        )
    report.value("regressions", table.drop(columns="slope_se").to_dict("index"))
    coefficients = {
        key: dict(zip(curve.best.terms.names, curve.best.coefficients, strict=True))
        for key, curve in rates.curves.curves.items()
        if key in table.index or key not in rates.titles
    }
    report.value("coefficients", coefficients)
    report.value("growth_sd", rates.growth_sd)
    report.value("recruit_size", {"mean": rates.recruit_mean, "sd": rates.recruit_sd})
    report.value("recruits_per_unit", rates.recruits_per_unit)
    report.value("mesh", rates.states)
    report.value("survival", fit.life_cycle.rates.survival, fit.intervals.get("survival"))
    report.value("fecundity", fit.life_cycle.rates.fecundity)

    shown = table.rename(rates.titles).reset_index()
    shown.columns = ["Rate", "Link", "Records", "Intercept", "Slope", "SE of slope", "Terms"]
    caption = f"Regressions on {name}. The SEs take records as independent."
    if not table["terms"].isin([CONSTANT, LINE]).all():
        caption += " Where the terms are a curve, these numbers are of the best straight line."
    section.table(shown, caption)
    sds = np.sqrt(rates.curves.curves["scatter"].best.fitted)
    scatter = f"SD {number(rates.growth_sd)}"
    if Feature.CHANGING_SCATTER in fit.support.supported:
        scatter = f"an SD that depends on size, from {span((sds.min(), sds.max()))}"
    unlogged = f", which is {bounds} as measured" if fit.scale == "log" else ""
    section.say(
        f"Next size is normally distributed about its mean, with {scatter}. "
        f"Recruits' sizes are normal with mean {number(rates.recruit_mean)} and SD "
        f"{number(rates.recruit_sd)}, whatever the parent. The model has {ipm.points} classes from "
        f"{span(ipm.bounds)}{unlogged}."
    )
    for key in table.index:
        title, points = rates.titles[key], "means of size classes, with two SEs"
        caption = f"{title}: the fitted curve, and {'individuals' if key == 'growth' else points}."
        section.figure(partial(fit.plot_rate, key), caption, height=2.6)
        if rates.regressions[key].flat:
            report.note(
                "rate_constant", f"{title} could not be related to size, and was taken as constant."
            )
        advice = (
            "The default `model` fits curves, unless the rate is survival and detection is fitted."
        )
        wording = Wording(
            f"{title} needs no curve in size",
            f"{title} curves with size",
            "For a squared term, {p:p}.",
            advice,
        )
        report.add_checks(fit.diagnostics, {f"{key}_straight": wording})
    caption = "The kernel: the survivors and recruits of each size that one individual leaves."
    section.figure(partial(ipm.plot, name=name), caption, height=3.4)
    report.assume("Beyond the sizes that were seen, survival and fecundity stay level.")
    if rates.is_floored:
        report.assume("No size is below 0, so the normal distribution of growth is cut off there.")
    elif ipm.warnings:
        # The default bounds lie beyond the sizes seen, where rates are level, so λ hardly moves.
        say = report.warn if options.bounds or options.is_plain else report.note
        say(
            "evicted",
            f"Each {report.unit} {ipm.evicted:.1%} of individuals are evicted beyond the sizes "
            f"{bounds}, and are kept inside them. Wider `bounds` may be better.",
        )
    if (measured := fit.records.entry.size) < 2 and fit.life_cycle.fertility.any():
        report.warn(
            "few_recruits_measured",
            f"With {count(measured, 'recruit')} measured, their sizes were assumed to be "
            f"about {number(float(as_measured(rates.recruit_mean)))}. λ may depend on that.",
        )
