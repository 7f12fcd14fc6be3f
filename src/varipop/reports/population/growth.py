"""Report what the mean life cycle implies: growth, structure, and the length of a life."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import MOST_BARS
from varipop._core.words import number, percent, quoted, span
from varipop.inference.fit import attempt
from varipop.inference.population import PopulationModel
from varipop.models.life_cycle import LifeCycle
from varipop.reports.report import Report, Section

_GENERATIONS: dict[Any, str] = {
    "R0": "The population takes {} {unit}s to change by that factor.",
    "parent_age": "In a settled population, the mean age of parents is {}.",
    "cohort": "A cohort of newborns has its offspring at a mean age of {}.",
}
_MAX_GRAPHED = 8  # stages; more do not fit a phone


def add_finding(
    report: Report, model: PopulationModel, key: str, get: Callable[[], Any], **shown: Any
) -> Any:
    """Record and return a finding, with its interval. If undetermined it is NaN, with a warning."""
    value = report.attempt(get)
    interval = None if np.isnan(value).all() else model.intervals.get(key)
    report.value(key, value, interval, why=None, **shown)
    return value


def in_brackets(model: PopulationModel, key: str) -> str:
    """Return a finding's interval, to follow it in a sentence."""
    ends = model.intervals.get(key, (np.nan, np.nan))
    return "" if np.isnan(ends).all() else f" (95% interval {span(ends)})"


def add_growth_section(report: Report, model: PopulationModel, kind: str) -> str:
    """Return the answer's sentence on growth."""
    cycle, rate, varies = model.life_cycle, model.life_cycle.growth_rate, model.environment.varies
    matrix = "mean matrix" if varies else "matrix"
    for warning in cycle.warnings:
        report.warn("life_cycle", warning)
    report.value("stages", list(cycle.stages))
    report.value("matrix", cycle.matrix)
    label = "Growth rate λ of the mean matrix" if varies else "Growth rate λ"
    add_finding(report, model, "lambda", lambda: rate, label=label, write=partial(number, digits=4))
    for key in ("stable_structure", "reproductive_value", "sensitivity", "elasticity"):
        add_finding(report, model, key, partial(getattr, cycle, key))
    why = "The damping ratio is infinite, because the matrix has no second eigenvalue above 0."
    report.value("damping_ratio", cycle.damping_ratio, why=why)
    report.value("period", cycle.period)

    section = report.section("growth", "Growth and structure")
    section.say(
        f"The {matrix} multiplies a settled population by λ = {number(rate, 4)} each "
        f"{report.unit}. The damping ratio is {number(cycle.damping_ratio)}: the nearer it is to "
        f"1, the longer a disturbed structure takes to settle. {_add_lifetime(report, model)}"
    )
    if kind != "size":
        if len(cycle.stages) <= _MAX_GRAPHED:
            section.figure(cycle.plot, f"The life cycle. Each arrow is an entry of the {matrix}.")
        caption = f"The {matrix}. A column is the {kind} of origin."
        section.table(_square(cycle.stages, cycle.matrix), caption)
    if attempt(lambda: cycle.stable_structure) is not None:
        bars = kind != "size" and len(cycle.stages) <= MOST_BARS
        section.figure(
            model.plot_structure,
            "Each class's share of a settled population, and of its reproductive value. Where the "
            "two differ, a head count is a poor measure of the population.",
            height=1.3 + 0.3 * len(cycle.stages) if bars else 2.9,
        )
        if kind != "size":
            _add_stages(section, cycle, kind)

    change = "holds steady"
    if abs(rate - 1) >= 5e-4:
        change = f"{'grows' if rate > 1 else 'shrinks'} by {percent(abs(rate - 1))} a {report.unit}"
    low, high = model.intervals.get("lambda", (1, 1))
    doubt = ", so the data allow both growth and decline" if low < 1 < high else ""
    subject = "On average the" if varies else "The"
    if cycle.has_rates and not cycle.fertility.any():
        subject = "If none are born, the"
    return (
        f"{subject} population {change}: "
        f"λ = {number(rate, 4)}{in_brackets(model, 'lambda')}{doubt}."
    )


def _square(stages: tuple[str, ...], matrix: FloatArray) -> pd.DataFrame:
    frame = pd.DataFrame(matrix, columns=list(stages))
    frame.insert(0, "To ↓ from →", stages, allow_duplicates=True)
    return frame


def _add_lifetime(report: Report, model: PopulationModel) -> str:
    """These are infinite only if some stage never dies, of which the life cycle has warned."""
    cycle, label = model.life_cycle, "Growth per generation R0"
    r0 = add_finding(
        report, model, "R0", lambda: cycle.net_reproductive_rate, label=label, section="growth"
    )
    add_finding(report, model, "life_expectancy", lambda: cycle.life_expectancy)
    times = {
        name: report.attempt(partial(cycle.generation_time, name), None) for name in _GENERATIONS
    }
    report.value("generation_time", times, why=None)
    if times["R0"] is None:
        return ""
    each = " ".join(
        text.format(number(times[name]), unit=report.unit) for name, text in _GENERATIONS.items()
    )
    return f"Growth per generation, R0, is {number(r0)}. {each}"


def _add_stages(section: Section, cycle: LifeCycle, kind: str) -> None:
    elasticity = cycle.elasticity
    columns = {
        kind.capitalize(): cycle.stages,
        "Stable share": cycle.stable_structure,
        "Reproductive value": cycle.reproductive_value,
        "Elasticity": elasticity.sum(axis=0),
    }
    if cycle.has_rates:
        columns["Survival"], columns["Fecundity"] = cycle.rates[:2]
        columns["Life expectancy"] = cycle.life_expectancy
    section.table(
        pd.DataFrame(columns),
        "Reproductive value averages 1 at the stable structure. Elasticity is summed over the "
        "rates of each class. Life expectancy counts the censuses alive, with the present one.",
    )
    if len(cycle.stages) > 1:
        to, origin = np.unravel_index(elasticity.round(12).argmax(), elasticity.shape)
        section.say(
            f"No entry matters more to λ than that from {quoted(cycle.stages[origin])} to "
            f"{quoted(cycle.stages[to])}: raising it by 1% raises λ by "
            f"{number(elasticity.max(), 2)}%."
        )
        section.table(_square(cycle.stages, elasticity), "Elasticities of λ, which sum to 1.")
