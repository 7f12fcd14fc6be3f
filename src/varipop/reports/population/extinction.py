"""Report the risk of extinction, and how far simpler models stray from it."""

import math
from functools import partial

import numpy as np
import pandas as pd

from varipop._core.labels import names_of
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.words import count, number, percent
from varipop.inference.extinction import Extinction, Risk
from varipop.inference.population import PopulationModel
from varipop.models.environment import Environment
from varipop.reports.population.growth import add_finding, in_brackets
from varipop.reports.report import Report, Verdict, why_not

_MODELS = {"structured": "Structured", "diffusion": "Diffusion", "unstructured": "All alike"}
_SIMPLER = {
    "diffusion": "The diffusion keeps only λ and the two variances, and follows total reproductive "
    "value.",
    "unstructured": "“All alike” gives everyone the rates of the average individual: it has the "
    "same λ, but no structure.",
}
_CLOSE = 0.05  # curves nearer than this, at every step, tell the same story,
_ALIKE = 0.25  # unless the larger risk exceeds the smaller by more than this share of it
_LEAST_SHOWN = 0.001


def add_extinction_section(
    report: Report,
    model: PopulationModel,
    result: Extinction,
    scenario: ExtinctionScenario,
    kind: str,
    setting: str,
) -> tuple[str, str]:
    """Return the answer's sentences on the risk, and on the cost of ignoring differences."""
    risks, main = result.risks, result.risks["structured"]
    written, horizon = partial(chance, runs=main.runs), within(report, scenario.years)
    report.warn(*map(why_not, result.undetermined.values()))
    key = "extinction_probability"
    report.value(key, main.probability, result.interval, label=f"Extinct {horizon}", write=written)
    report.values["monte_carlo_se"][key] = main.se
    report.value("extinction_curves", {name: risk.curve for name, risk in risks.items()})
    report.value("start", result.start)
    report.options["runs"] = main.runs
    _add_assumptions(report, model.environment, result, scenario)

    section, method = report.section("extinction", "Extinction"), "is exact"
    if main.runs:
        method = (
            f"comes from {main.runs:,} simulated populations, with a simulation error of at most "
            f"{50 / math.sqrt(main.runs):.1f} percentage points"
        )
    section.say(
        f"The structured model follows the numbers of each {kind}; its curve {method}. "
        + " ".join(text for name, text in _SIMPLER.items() if name in risks)
    )
    bar = " The bar is the 95% interval at the last." if result.interval else ""
    section.figure(
        result.plot, f"The chance of having fallen below the threshold by each step.{bar}"
    )
    steps = np.unique(np.linspace(0, scenario.years, 6).round().astype(int))[1:]
    columns = {_MODELS[k]: [chance(p, r.runs) for p in r.curve[steps]] for k, r in risks.items()}
    section.table(pd.DataFrame({"By step": steps} | columns), "The chance of extinction.")
    if "diffusion" in risks:
        step, gap = _widest(main, risks["diffusion"])
        detail = (
            f"They differ most at step {step:,}, by {100 * abs(gap):.1f} percentage points. The "
            f"check allows {200 * _CLOSE:.0f}. The risk reported is always the structured model's."
        )
        name = "The diffusion can stand in for the structured model"
        close = abs(gap) < 2 * _CLOSE
        finding = name if close else "The diffusion strays from the structured model"
        report.checks.append(Verdict(name, close, detail, finding))

    size = number(round(float(result.counted @ result.start), 6))
    who = f"{'counted ' * bool(scenario.counted)}individual{'s' * (size != '1')}"
    fate = "dying out" if result.threshold == 1 else f"falling below {result.threshold:,.10g}"
    ends = (
        f" (95% interval {' to '.join(map(written, result.interval))})" if result.interval else ""
    )
    limit = f" under a ceiling of {scenario.ceiling:,.10g}" if scenario.ceiling else ""
    return (
        f"{setting} from {size} {who}{limit}, its "
        f"chance of {fate} {horizon} is {written(main.probability)}{ends}.",
        _cost_of_ignoring(report, model, risks, kind),
    )


def within(report: Report, steps: int) -> str:
    years = report.step.years
    in_years = f" ({number(steps * years)} years)" if years and not report.step.yearly else ""
    return f"within {count(steps, 'step')}{in_years}"


def chance(p: float, runs: int = 0) -> str:
    """Write a probability, claiming no certainty that a simulation cannot show."""
    least = max(_LEAST_SHOWN, 3 / runs if runs else 0)
    if p < least:
        return "0%" if p == 0 and not runs else f"under {percent(least)}"
    if p > 1 - least:
        return "100%" if p == 1 and not runs else f"over {percent(1 - least)}"
    return percent(p)


def _cost_of_ignoring(
    report: Report, model: PopulationModel, risks: dict[str, Risk], kind: str
) -> str:
    if "unstructured" not in risks or len(model.life_cycle.stages) == 1:
        return ""
    main, alike = risks["structured"], risks["unstructured"]
    effect = _effect_on_risk(main, alike)
    text = f"Ignoring differences of {kind} among individuals would {effect}."
    if report.attempt(lambda: model.demographic_variance) > 1e-12:
        ratio = model.homogeneous_variance / model.demographic_variance
        add_finding(report, model, "variance_ratio", lambda: ratio)
        ends = in_brackets(model, "variance_ratio")
        text += f" It would multiply the demographic variance by {number(ratio)}{ends}."
    return text


def _effect_on_risk(main: Risk, alike: Risk) -> str:
    """Say what the simpler model does to the risk. A small risk can be far off by a few points."""
    step, gap = _widest(main, alike)
    if abs(gap) < _CLOSE:
        final_gap = alike.probability - main.probability
        noise = 3 * math.hypot(main.se, alike.se)
        smaller = min(main.probability, alike.probability)
        if abs(final_gap) <= max(_ALIKE * smaller, noise, _LEAST_SHOWN):
            points = int(1000 * abs(gap) + 1) / 10
            return f"change this risk little: by under {points} percentage points"
        step, gap = main.curve.size - 1, final_gap
    return (
        f"{'overstate' if gap > 0 else 'understate'} the risk: by step {step:,} it would give "
        f"{chance(alike.curve[step], alike.runs)} in place of {chance(main.curve[step], main.runs)}"
    )


def _widest(main: Risk, other: Risk) -> tuple[int, float]:
    gaps = other.curve - main.curve
    step = int(np.abs(gaps).argmax())
    return step, float(gaps[step])


def _add_assumptions(
    report: Report, years: Environment, result: Extinction, scenario: ExtinctionScenario
) -> None:
    stages = years.stages
    if len(scenario.start or stages) < len(stages):
        report.assume("The starting total is spread over the stable structure.")
    if result.counted @ result.start < result.threshold:
        report.warn("The population starts below the threshold, so it is extinct from the outset.")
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
    crowding, runs = "Rates do not depend on density and", "are independent of one another"
    if scenario.ceiling:
        crowding = "Below the ceiling, rates do not depend on density. They"
        if result.counted @ result.start > scenario.ceiling:
            report.warn("The population starts above the ceiling, and is cut to it after one step.")
    if years.autocorrelation:
        runs = f"have an autocorrelation of {number(years.autocorrelation)}"
    report.assume(f"{crowding} have no trend. Years {runs}, and nobody arrives from elsewhere.")
