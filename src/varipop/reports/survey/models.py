"""Report the ordinal regression, and the way back from states to densities."""

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.words import listed, number, percent, span
from varipop.inference.intervals import Estimated
from varipop.inference.survey import TransitionFit
from varipop.models.errors import UndeterminedError
from varipop.reports.report import Report
from varipop.reports.survey.chain import with_interval

_SHAPE_BIAS = 0.03  # of the mean of ln N, in SDs, on the model in docs/validation.md


def add_ordinal_section(report: Report, fit: TransitionFit) -> None:
    try:
        model, moves = fit.ordinal, fit.transitions
    except UndeterminedError as reason:
        report.undetermined(f"There is no ordinal regression: {reason}.", "ordinal")
        return
    findings = {
        key: getattr(model, key) for key in ("terms", "slopes", "thresholds", "log_likelihood")
    }
    findings["transitions"] = int(moves.has_covariates.sum())
    report.describe("The next state was regressed on the present one, with proportional odds.")
    report.value("ordinal", findings, {"slopes": model.interval})

    section = report.section("ordinal", "Ordinal regression")
    more = ", and on the covariates in the row where each step starts" if moves.covariates else ""
    section.say(
        f"The next state was regressed on the present one{more}, with proportional odds. A "
        "positive slope raises the odds of a denser state."
    )
    odds = np.exp(np.array([model.slopes, *model.interval]).clip(-700, 700))
    slopes = with_interval("Slope", Estimated(model.slopes, model.interval))
    table = pd.DataFrame({"Term": model.terms} | slopes | {"Odds ratio": odds[0]})
    section.table(table, "The slopes, on the logit scale.")
    if moves.covariates:
        first = np.unique(moves.before[moves.has_covariates]).size - 1
        report.answer.append(_effects(model.terms[first:], odds[:, first:]))


def _effects(names: list[str], odds: FloatArray) -> str:
    clear = [
        f"{number(ratio)} for {name} ({number(low)} to {number(high)})"
        for name, (ratio, low, high) in zip(names, odds.T, strict=True)
        if not low <= 1 <= high
    ]
    if not clear:
        return "No covariate has a clear effect on the next state."
    rest = " The other terms have no clear effect." if len(clear) < len(names) else ""
    return f"The odds of a denser state are multiplied by {listed(clear, 4)}.{rest}"


def add_density_section(report: Report, fit: TransitionFit) -> None:
    try:
        model, ends = fit.density.model, fit.density.interval
    except UndeterminedError as reason:
        why = f"Density and the continuous model were not estimated ({reason})."
        report.undetermined(why, "log_gamma", "recovered")
        return
    report.assume(
        "Density is at its long-run distribution, with ln N gamma distributed above N = 1."
    )
    test = fit.diagnostics["log_gamma_fits"]
    reasons = {
        "its tail is too heavy for N to have a finite variance": np.isinf(model.variance),
        "too few sites or states are occupied to test it": test.passed is None,
        "it is too near failing to have intervals": not np.isfinite(ends[:, 0]).all(),
        "its SD has no interval, since so few years cannot show how widely density ranges when "
        "sites share them": np.isfinite(ends[:, 0]).all() and np.isnan(ends[:, 1]).all(),
    }
    keys = ("mean_log", "sd_log", "occupancy", "mean", "variance")
    report.describe("A gamma distribution of ln density was fitted to the stationary shares.")
    report.value(
        "log_gamma",
        {key: getattr(model, key) for key in keys} | {"p_value": test.get("p")},
        {"mean_log": ends[:, 0], "sd_log": ends[:, 1]},
        why=f"The log-gamma is incomplete: {listed(text for text, so in reasons.items() if so)}.",
    )
    verdict = "Its shape could not be tested."
    if test.passed is not None:
        shape = f"that shape (χ² = {number(test['chi_square'])}, p = {number(test['p'], 2)})"
        rejected = f"The data reject {shape}, so take its estimates as rough."
        verdict = f"The data do not reject {shape}." if test.passed else rejected
    report.answer.append(
        "An occupied site’s typical density, its geometric mean, is "
        f"{number(np.exp(model.mean_log))} ({span(np.exp(ends[:, 0].clip(max=700)))}) by the "
        f"log-gamma fit. {verdict}"
    )
    if np.ptp(ends[:, 0]) < 9 * _SHAPE_BIAS * model.sd_log:
        report.warn(
            "sampling_error_only",
            "The intervals of the continuous model cover sampling error only. In a survey this "
            "large, the log-gamma’s error of shape can matter as much.",
        )

    section = report.section("density", "From states to densities")
    section.say(
        "A gamma distribution of ln N was fitted to the stationary distribution, in which "
        f"{percent(model.occupancy)} of sites are occupied. {verdict}"
    )
    fitted = with_interval("Fitted", Estimated(np.array([model.mean_log, model.sd_log]), ends))
    table = pd.DataFrame({"Of occupied sites": ["Mean of ln N", "SD of ln N"]} | fitted)
    counts = fit.transitions.densities
    if counts is not None and (logs := np.log(counts[counts >= 1])).size:
        table["From the counts"] = [logs.mean(), logs.std()]
    section.table(table, "Density, from the states alone.")
    section.figure(fit.plot_density, "The fit to the occupied states.")
    _add_recovered(report, fit)


def _add_recovered(report: Report, fit: TransitionFit) -> None:
    try:
        recovery, (values, ends) = fit.recovered
    except UndeterminedError as reason:
        report.undetermined(f"No continuous model was recovered ({reason}).", "recovered")
        return
    keys, section = ("lambda", "sigma", "equilibrium"), report.section("density")
    report.describe("A continuous model of density was fitted to the transition matrix.")
    report.value(
        "recovered",
        dict(zip(keys, values, strict=True)) | {"residual_sd": recovery.residual_sd},
        dict(zip(keys, ends.T, strict=True)),
        why="The survey does not bound every parameter of the continuous model.",
    )
    report.assume(
        "The continuous model has exact compensation (b = 1), no seed bank and no error of "
        "observation, which would inflate λ and σ. It uses only moves between occupied states."
    )
    doubts = {
        "continuous_model_fits": " It matches the observed moves poorly.",
        "log_gamma_fits": " It rests on the rejected shape.",
    }
    doubt = "".join(text for key, text in doubts.items() if fit.diagnostics[key].passed is False)
    if not doubt:
        report.answer.append(
            "The continuous model behind the states multiplies a sparse population by "
            f"{number(values[0])} a step ({span(ends[:, 0])}), and levels off at "
            f"{number(values[2])}."
        )
    section.say(
        "The model next N = λ N / (1 + a N), with λ lognormal among sites and years, was then "
        f"fitted to the transition matrix.{doubt}"
    )
    names = ["λ, median growth when sparse", "σ, SD of ln λ", "Equilibrium density"]
    table = pd.DataFrame({"Parameter": names} | with_interval("Estimate", fit.recovered[1]))
    section.table(table, "The recovered continuous model.")
