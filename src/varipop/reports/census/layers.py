"""Report lasting differences and memory of growth, and what each does to the risk."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.words import from_to, number, sentence, span
from varipop.inference.census import CensusFit
from varipop.inference.census.memory import Memory
from varipop.inference.census.quality import Quality
from varipop.inference.census.risks import LayerEffect
from varipop.models.errors import UndeterminedError
from varipop.reports.census.captures import intervals
from varipop.reports.forecast import RISKS, chance
from varipop.reports.population.extinction import in_points
from varipop.reports.report import Report

_MATTERS = 1.0  # an SD of logit survival that would take 0.7 to between 0.46 and 0.86
_SDS = {"survival_sd": "logit survival", "fecundity_sd": "ln fecundity"}


def add_quality_section(
    report: Report, fit: CensusFit, quality: Quality, effect: LayerEffect | None
) -> str:
    """Return the answer's paragraph."""
    table, section = quality.summary(), report.section("quality", "Lasting differences")
    section.say(
        f"Each individual was given lifelong effects on its survival and fecundity, beyond its "
        f"{fit.records.kind} and the year. The intervals are of the profile likelihood."
    )
    titles = [*(f"SD of {name}" for name in _SDS.values()), "Their correlation"]
    shown = {
        "Among newborns": titles,
        "Estimate": table["estimate"].to_numpy(),
        "95% interval": intervals(table),
    }
    section.table(
        pd.DataFrame(shown), "The correlation is given only if both SDs are clearly above 0."
    )
    section.figure(
        quality.plot,
        "The values below the dashed line make up each 95% interval. A flat curve means that the "
        "data cannot tell.",
    )
    findings = []
    for key, name in _SDS.items():
        (value, low, high), rate = table.loc[key], key.removesuffix("_sd")
        if key in quality.undetermined:
            report.warn(
                "no_lasting_differences_estimate",
                f"There is no estimate of lasting differences in {rate}: "
                f"{quality.undetermined[key]}.",
            )
            continue
        detail = (
            f"the SD of {name} is {number(round(value, 3), 2)} (95% interval "
            f"{span((low, high), 2)})"
        )
        if low > 0:
            findings.append(f"Individuals differ for life in {rate}: {detail}.")
        elif high >= _MATTERS * (1 if key == "survival_sd" else 0.5):
            findings.append(
                f"The data cannot tell whether individuals differ for life in {rate}: {detail}."
            )
            report.note(
                "lasting_differences_unclear",
                f"The data cannot tell lasting differences in {rate} from none, nor rule out "
                "large ones.",
            )
        else:
            findings.append(f"There is no clear sign of lasting differences in {rate}: {detail}.")
    if quality.closed and "survival_sd" not in quality.undetermined:
        report.warn(
            "few_joined",
            "Few joined after the first census, so lasting differences in survival cannot be told "
            "from a change in survival with age or year.",
        )
    report.assume(
        "Quality is normal among newborns, is not inherited, and never changes. Any effect of age "
        "that the classes leave out is taken for it."
    )
    section.say(
        "Each class was then divided by quality. That life cycle is calibrated to keep each "
        "class's mean rates, and so λ. Only the chance in it differs."
    )
    comparison = _compare(report, "quality", fit, quality, effect)
    return " ".join([*findings, comparison]).strip()


def add_memory_section(
    report: Report, fit: CensusFit, memory: Memory, effect: LayerEffect | None
) -> str:
    table, section = memory.summary(), report.section("memory", "Memory of growth")
    value, low, high = table.loc["beta"]
    verdict = "Growth shows no clear memory"
    if low > 0:
        verdict = "Fast growers stay fast"
    elif high < 0:
        verdict = "A good step of growth is followed by a poor one"
    finding = (
        f"{verdict}: the slope on last growth is {number(value, 2)} (95% interval "
        f"{span((low, high), 2)})."
    )
    section.say(
        f"{finding} It comes from {memory.runs:,} runs of three sizes, and compares individuals of "
        "one size. The IPM was then built over size and last growth, which is our own extension of "
        "Pfister and Stevens (2003)."
    )
    if high < 0:
        report.warn(
            "memory_may_be_error",
            "Errors of measurement also make the slope on last growth negative. If that is the "
            "cause, the model with memory is no better than the one without.",
        )
    return f"{finding} {_compare(report, 'memory', fit, memory, effect)}".strip()


def _compare(
    report: Report, key: str, fit: CensusFit, part: Quality | Memory, effect: LayerEffect | None
) -> str:
    """Record the findings under `key`, and return the sentence that compares the two models."""
    table = part.summary()
    values: dict[str, Any] = table["estimate"].to_dict()
    ends: dict[str, Any] = {name: (row.low, row.high) for name, row in table.dropna().iterrows()}
    report.value(key, values, why=None)
    report.intervals[key] = ends  # the warnings say why any is null
    if np.isinf(table["high"]).any():
        report.warn(
            "no_upper_limit",
            "The data set no upper limit on an SD, so that end of its interval is null.",
        )
    values |= dict.fromkeys(("lambda", "demographic_variance", *RISKS))
    try:
        model = part.model
    except UndeterminedError as reason:
        report.warn(
            "no_layered_risk", f"There is no risk for the model with {key}. {sentence(reason)}"
        )
        return ""
    if effect is None:  # the warnings say why there is no risk at all
        return ""
    values |= {
        "lambda": model.life_cycle.growth_rate,
        "demographic_variance": model.demographic_variance,
        "extinction_probability": effect.alone.probability,
        "extinction_probability_at_estimate": effect.at_estimate.probability,
        "extinction_probability_without": effect.plain.probability,
    }
    ends |= model.intervals | {"extinction_probability": effect.alone.interval}
    written = partial(chance, runs=effect.alone.runs)
    without = [
        number(fit.life_cycle.growth_rate, 4),
        number(fit.demographic_variance),
        written(effect.plain.probability),
    ]
    with_layer = [
        number(values["lambda"], 4),
        number(model.demographic_variance),
        written(effect.alone.probability),
    ]
    spans = [
        span(ends["lambda"]),
        span(ends["demographic_variance"]),
        from_to(map(written, effect.alone.interval or ())),
    ]
    columns = {"Finding": ["λ", "σd²", "Extinction"], "Without": without}
    columns |= {f"With {key}": with_layer, "Its 95% interval": spans}
    report.section(key).table(pd.DataFrame(columns), f"What {key} does, with no other difference.")
    growth, variance, risk = (
        f"{new} ({interval}) in place of {old}"
        for new, interval, old in zip(with_layer, spans, without, strict=True)
    )
    opening = f"λ is {growth}, " if key == "memory" else ""
    return (
        f"With {key} alone, {opening}σd² is {variance}, and the risk is {risk}: "
        f"{in_points(effect.difference)}."
    )
