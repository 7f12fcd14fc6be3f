"""Report the risk of extinction, and how far simpler models stray from it."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.studies._population import figures, risk
from varipop.studies._population.question import Question
from varipop.studies._population.risk import Risk
from varipop.studies._population.subject import Subject, attempt
from varipop.studies._report.draft import Draft
from varipop.studies._words import count, listed, number, percent, quoted

_CLOSE = 0.05  # curves nearer than this, at every step, tell the same story


def tell(draft: Draft, subject: Subject, question: Question) -> tuple[str, str]:
    """Record the findings, and return the answer's sentences on risk and on heterogeneity."""
    cycle, years = subject.cycle, subject.environment
    start, why = attempt(lambda: risk.founders(cycle, question))
    if start is None:
        why = "A total cannot be spread over the stages: for the risk, give --start for each stage."
    else:
        main, why = attempt(lambda: risk.structured(years, start, question))
    if start is None or main is None:
        draft.value("extinction_probability", math.nan, why=why)
        return "The risk of extinction needs more than was given; see the warnings.", ""

    variances = draft.values["demographic_variance"], draft.values["environmental_variance"]
    demographic, environmental = np.nan_to_num(variances).tolist()
    alike = replace(question, runs=main.runs or question.runs)
    others = {
        "diffusion": lambda: risk.diffused(cycle, demographic, environmental, start, question),
        "unstructured": lambda: risk.unstructured(years, start, alike),
    }
    risks = {"structured": main}
    for name, compute in others.items():
        other, why = attempt(compute)
        if other:
            risks[name] = other
        else:
            draft.warn(why)
    subject.record(
        draft,
        "extinction_probability",
        lambda: main.final,
        label=f"Extinct within {count(question.years, 'step')}",
        write=lambda p: chance(p, main.runs),
    )
    draft.values["monte_carlo_se"]["extinction_probability"] = main.se
    draft.value("extinction_curves", {name: found.curve for name, found in risks.items()})
    draft.value("start", start)
    draft.options["runs"] = main.runs
    _section(draft, subject, question, risks)
    _assumptions(draft, subject, question, start)

    size = float(question.weights(cycle.stages) @ start)
    who = "counted individuals" if question.counted else "individuals"
    fate = "dying out" if question.threshold == 1 else f"falling below {question.threshold:,.10g}"
    ends = subject.within(
        "extinction_probability", lambda pair: " to ".join(chance(p, main.runs) for p in pair)
    )
    sentence = (
        f"Starting from {number(round(size, 6))} {who}, its chance of {fate} within "
        f"{count(question.years, 'step')} is {chance(main.final, main.runs)}{ends}."
    )
    return sentence, _heterogeneity(draft, subject, risks)


def chance(p: float, runs: int = 0) -> str:
    """Write a probability, claiming no certainty that a simulation cannot show."""
    least = max(0.001, 3 / runs if runs else 0)
    if p < least:
        return "0%" if p == 0 and not runs else f"under {percent(least)}"
    if p > 1 - least:
        return "100%" if p == 1 and not runs else f"over {percent(1 - least)}"
    return percent(p)


def _heterogeneity(draft: Draft, subject: Subject, risks: dict[str, Risk]) -> str:
    if "unstructured" not in risks or len(subject.cycle.stages) == 1:
        return ""
    main, alike = risks["structured"], risks["unstructured"]
    step, gap = _widest(main, alike)
    text = f"Ignoring differences of {subject.kind} among individuals would "
    if abs(gap) < _CLOSE:
        text += "change this risk little: "
        text += f"by under {int(1000 * abs(gap) + 1) / 10} percentage points."
    else:
        text += (
            f"{'overstate' if gap > 0 else 'understate'} the risk: by step {step:,} it would give "
            f"{chance(alike.curve[step], alike.runs)} in place of "
            f"{chance(main.curve[step], main.runs)}."
        )
    if draft.values["demographic_variance"] > 1e-12:
        ratio = draft.values["homogeneous_variance"] / draft.values["demographic_variance"]
        subject.record(draft, "variance_ratio", lambda: ratio)
        text += (
            f" It would multiply the demographic variance by {number(ratio)}"
            f"{subject.within('variance_ratio')}."
        )
    return text


def _widest(main: Risk, other: Risk) -> tuple[int, float]:
    gaps = other.curve - main.curve
    step = int(np.abs(gaps).argmax())
    return step, float(gaps[step])


def _section(draft: Draft, subject: Subject, question: Question, risks: dict[str, Risk]) -> None:
    section, main = draft.section("extinction", "Extinction"), risks["structured"]
    method = "is exact"
    if main.runs:
        method = (
            f"comes from {main.runs:,} simulated populations, with a simulation error of at most "
            f"{50 / math.sqrt(main.runs):.1f} percentage points"
        )
    section.say(
        f"The structured model follows the numbers of each {subject.kind}; its curve {method}. "
        "The diffusion keeps only λ and the two variances, and follows total reproductive value. "
        "The third model gives everyone the rates of the average individual: it has the same λ, "
        "but no structure."
    )
    interval = subject.intervals.get("extinction_probability")
    section.figure(
        lambda: figures.extinction({name: r.curve for name, r in risks.items()}, interval),
        "The chance of having fallen below the threshold by each step."
        + " The bar is the 95% interval at the last." * (interval is not None),
    )
    steps = np.unique(np.linspace(0, question.years, 6).round().astype(int))[1:]
    columns = {
        figures.MODELS[k]: [chance(p, r.runs) for p in r.curve[steps]] for k, r in risks.items()
    }
    section.table(pd.DataFrame({"By step": steps} | columns), "The chance of extinction.")
    if "diffusion" in risks:
        step, gap = _widest(main, risks["diffusion"])
        draft.check(
            "The diffusion can stand in for the structured model",
            abs(gap) < 2 * _CLOSE,
            f"They differ most at step {step:,}, by {100 * abs(gap):.1f} percentage points; under "
            f"{200 * _CLOSE:.0f} passes. The risk reported is the structured model's either way.",
        )


def _assumptions(draft: Draft, subject: Subject, question: Question, start: FloatArray) -> None:
    stages = subject.cycle.stages
    weights = question.weights(stages)
    if question.start is None:
        draft.assume(f"With no --start, the population starts from {risk.DEFAULT_START:g}.")
    if len(question.start or [0]) < len(stages):
        draft.assume("The starting total is spread over the stable structure.")
    if weights @ start < question.threshold:
        draft.warn("The population starts below the threshold, so it is extinct from the outset.")
    if not weights.all():
        hidden = listed(quoted(stage) for stage, w in zip(stages, weights, strict=True) if not w)
        draft.assume(
            f"The count leaves out {hidden}. A population is extinct the first time that its count "
            "is below the threshold, even if those stages could restore it."
        )
    if not question.noise:
        draft.assume(
            "Demographic noise is off: numbers are multiplied by each year's matrix"
            + ", and each stage is rounded before it is counted" * question.rounded
            + ". That understates the chance in a small population."
        )
    draft.assume(
        "Rates do not depend on density and have no trend. Years are independent of one another, "
        "and nobody arrives from elsewhere."
    )
