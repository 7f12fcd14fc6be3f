"""Report the risk of extinction, and how far simpler models stray from it."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from varipop._core.features import Feature
from varipop._core.labels import names_of
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.words import count, from_to, number
from varipop.inference.extinction import Extinction
from varipop.inference.population import PopulationModel
from varipop.models.environment import Estimate
from varipop.reports.forecast import (
    LEAST_SHOWN,
    NOBODY,
    add_threshold_figure,
    chance,
    fate,
    individuals,
    shown_steps,
)
from varipop.reports.population.growth import add_finding, in_brackets
from varipop.reports.report import Report, Verdict, why_not

_MODELS = {
    "structured": "Structured",
    "unstructured": "All alike",
    "at_estimate": "If exact",
    "diffusion": "Diffusion",
}
_SIMPLER = {
    "unstructured": "“All alike” gives everyone the rates of the average individual: it has the "
    "same λ, but no structure.",
    "at_estimate": "“If exact” leaves out the error of the estimates, as most packages do.",
    "diffusion": "The diffusion takes λ and the two variances as exact, keeps nothing else, and "
    "follows total reproductive value.",
}
_CLOSE = 0.05  # risks nearer than this tell the same story,
_ALIKE = 0.25  # unless the larger exceeds the smaller by more than this share of it


@dataclass(frozen=True)
class Phrases:
    """What one study calls things in the sentences on risk."""

    kind: str = "stage"  # what tells individuals apart
    setting: str = "Starting"  # opens the sentence, with any condition
    differences: str = ""  # that the answer's model has, if more than those of `kind`
    latest: str = ""  # a sentence on growth now, if that is not the average


def add_extinction_section(
    report: Report,
    model: PopulationModel,
    result: Extinction,
    scenario: ExtinctionScenario,
    phrases: Phrases,
) -> str:
    """Return the answer's sentences on the risk."""
    main = result.risks["structured"]
    written = partial(chance, runs=main.runs)
    forecast = result.forecast
    horizon = forecast.horizon
    key = "extinction_probability"
    label = f"Below {result.threshold:,.10g} {forecast.who}".strip()
    if result.threshold == 1:
        label = "Extinct" if forecast.counts_everyone else f"No {forecast.who} left"
    report.value(
        key, main.probability, result.interval, label=f"{label} within {horizon}", write=written
    )
    report.value("extinction_probability_at_estimate", result.probability_at_estimate)
    report.values["monte_carlo_se"][key] = main.se
    report.value("extinction_curves", {name: risk.curve for name, risk in result.risks.items()})
    report.value("start", result.start)
    report.options["runs"] = main.runs
    _add_assumptions(report, model, result, scenario)
    if not result.start.any():
        return NOBODY
    _add_section(report, result, phrases.kind)
    _check_diffusion(report, result)

    size = number(round(float(result.counted @ result.start), 6))
    who = individuals(forecast)
    if size == "1":
        who = re.sub(r"s( in .*)?$", r"\1", who)
    limit = f" under a ceiling of {scenario.ceiling:,.10g}" if scenario.ceiling else ""
    sentence = (
        f"{phrases.setting} from {size} {who}{limit}, its chance of {fate(forecast)} within "
        f"{horizon} is {written(main.probability)}"
    )
    if result.interval is None:
        return f"{sentence}."
    return (
        f"{sentence} (95% interval {from_to(map(written, result.interval))}). That allows for "
        f"the error of the estimates: if they were exact, it would be "
        f"{written(result.probability_at_estimate)}."
    )


def cost_of_ignoring(
    report: Report, model: PopulationModel, result: Extinction, phrases: Phrases
) -> str:
    """Return the answer's sentence on individual variation, at the horizon that was asked for."""
    cost = result.cost_of_ignoring
    if cost is None or len(result.forecast.simulation.population.classes) == 1:
        return ""
    report.value("risk_added_by_ignoring", cost.value)
    report.values["monte_carlo_se"]["risk_added_by_ignoring"] = cost.se
    main, alike = result.risks["structured"], result.risks["unstructured"]
    effect = _effect_on_risk(main.probability, cost)
    text = (
        f"Ignoring differences of {phrases.differences or phrases.kind} among individuals would "
        f"{effect}: within {result.forecast.horizon} it would give "
        f"{chance(alike.probability, alike.runs)} in place of "
        f"{chance(main.probability, main.runs)}, {in_points(cost)}."
    )
    if not phrases.differences and report.attempt(lambda: model.demographic_variance) > 1e-12:
        ratio = model.homogeneous_variance / model.demographic_variance
        add_finding(report, model, "variance_ratio", lambda: ratio)
        ends = in_brackets(model, "variance_ratio")
        text += f" It would multiply the demographic variance by {number(ratio)}{ends}."
    return text


def _effect_on_risk(risk: float, cost: Estimate) -> str:
    slight = min(_CLOSE, _ALIKE * min(risk, risk + cost.value))
    if abs(cost.value) <= max(slight, 3 * cost.se, LEAST_SHOWN):
        return "change this risk little"
    return f"{'overstate' if cost.value > 0 else 'understate'} the risk"


def in_points(difference: Estimate) -> str:
    """Write a difference between two risks, with the error of their paired runs."""
    points = f"a difference of {100 * abs(difference.value):.1f} percentage points"
    if difference.se == 0:
        return points
    return f"{points} (simulation error {number(float(f'{100 * difference.se:.1g}'), 1)})"


def _add_section(report: Report, result: Extinction, kind: str) -> None:
    risks, forecast = result.risks, result.forecast
    main = risks["structured"]
    method = "is exact"
    if main.runs:
        shared = (
            f" that share {count(forecast.draws, 'draw')} of the rates" if result.interval else ""
        )
        method = (
            f"comes from {main.runs:,} simulated populations{shared}, with a simulation error of "
            f"{100 * main.se:.1f} percentage points"
        )
    section = report.section("extinction", "The risk")
    simpler = [text for name, text in _SIMPLER.items() if name in risks]
    left_out = map(why_not, result.undetermined.values())
    opening = f"The structured model follows the numbers of each {kind}; its curve {method}."
    section.say(" ".join([opening, *simpler, *left_out]))
    band = " The band holds it in 95% of the draws." if result.interval else ""
    section.figure(result.plot, f"The chance of {fate(forecast)}.{band}")
    steps = shown_steps(forecast)
    columns = {f"By {forecast.horizon.unit}": forecast.times[steps]}
    for name in (name for name in _MODELS if name in risks):
        columns[_MODELS[name]] = [chance(p, risks[name].runs) for p in risks[name].curve[steps]]
    section.table(pd.DataFrame(columns), f"The chance of {fate(forecast)}.")
    add_threshold_figure(section, forecast)


def _check_diffusion(report: Report, result: Extinction) -> None:
    if "diffusion" not in result.risks:
        return
    structured = result.risks.get("at_estimate", result.risks["structured"])
    gaps = np.abs(result.risks["diffusion"].curve - structured.curve)
    detail = (
        f"With the same rates, they differ most at {report.unit} {gaps.argmax():,}, by "
        f"{100 * gaps.max():.1f} percentage points. The check allows {200 * _CLOSE:.0f}. The risk "
        "reported is always the structured model's."
    )
    name = "The diffusion can stand in for the structured model"
    close = bool(gaps.max() < 2 * _CLOSE)
    finding = name if close else "The diffusion strays from the structured model"
    report.checks.append(Verdict(name, close, detail, finding, "diffusion"))


def _add_assumptions(
    report: Report, model: PopulationModel, result: Extinction, scenario: ExtinctionScenario
) -> None:
    years = model.environment
    stages = years.stages
    if result.start.any() and len(scenario.start or stages) < len(stages):
        report.assume("The starting total is spread over the stable structure.")
    if result.start.any() and result.counted @ result.start < result.threshold:
        report.note(
            "starts_extinct",
            "The population starts below the threshold, so it is extinct from the outset.",
        )
    if not result.counted.all():
        report.assume(
            f"The count leaves out {names_of(stages, ~result.counted)}. A population is extinct "
            "the first time that its count is below the threshold, even if those stages could "
            "restore it."
        )
    if not scenario.demographic_noise:
        rounding = ", and each stage is rounded before it is counted" if scenario.rounded else ""
        report.assume(
            f"Demographic noise is off: numbers are multiplied by each year's matrix{rounding}. "
            "That understates the chance in a small population."
        )
    if scenario.ceiling and result.counted @ result.start > scenario.ceiling:
        report.note(
            "starts_above_ceiling",
            f"The population starts above the ceiling, and is cut to it after one {report.unit}.",
        )
    fitted = model.support.chances
    below = "Below the ceiling, rates" if scenario.ceiling else "Rates"
    runs = "are independent of one another"
    if years.autocorrelation:
        runs = f"have an autocorrelation of {number(years.autocorrelation)}"
    unfitted = {
        Feature.DENSITY: f"{below} do not depend on density.",
        Feature.TREND: "Rates have no trend.",
        Feature.RUNS_OF_YEARS: f"Years {runs}.",
    }
    sentences = [text for feature, text in unfitted.items() if feature not in fitted]
    report.assume(" ".join([*sentences, "Nobody arrives from elsewhere."]))
