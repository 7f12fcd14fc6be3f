"""Report the two kinds of chance: among individuals, and among years."""

import math
from functools import partial

import numpy as np
import pandas as pd

from varipop._core.words import number, percent
from varipop.inference.population import PopulationModel
from varipop.reports.population.growth import add_finding, in_brackets
from varipop.reports.report import Report

_SOURCES = {
    "survival": "Who survives",
    "births": "How many offspring each has",
    "covariance": "The link between those two",
    "moves": "Which class a survivor enters",
    "placement": "Which class an offspring enters",
}


def add_variance_section(report: Report, model: PopulationModel, kind: str) -> str:
    """Return the answer's sentence on varying years."""
    demographic, alike, environmental = (
        add_finding(
            report, model, key, partial(getattr, model, key), label=label, section="variance"
        )
        for key, label in (
            ("demographic_variance", "Demographic variance σd²"),
            ("homogeneous_variance", f"Demographic variance ignoring {kind}"),
            ("environmental_variance", "Environmental variance σe²"),
        )
    )
    section = report.section("variance", "Chance among individuals and among years")
    section.say(
        "If the population's total reproductive value is V, that of the next census has variance "
        "σd² V + σe² V². Neither variance includes the factor λ⁻² that some papers put in."
    )
    if not math.isnan(demographic):
        section.say(
            f"Chance in individual lives gives σd² = {number(demographic)}"
            f"{in_brackets(model, 'demographic_variance')}. Counting every individual alike, "
            f"whatever its {kind}, would give {number(alike)}."
        )
        parts = model.demographic_parts
        sums = np.sum(parts, axis=1)
        if sums.sum() > 0:
            table = {"Chance in": [_SOURCES[name] for name in parts._fields], "σd²": sums}
            table["Share"] = [percent(round(part / sums.sum(), 6) + 0.0) for part in sums]
            section.table(pd.DataFrame(table), "Where the model's demographic variance comes from.")
    if environmental > 0:
        size = number(demographic / environmental, 2)
        balance = f" That matters more than σd² once V is above {size}." if demographic > 0 else ""
        section.say(
            f"Differences among years give σe² = {number(environmental)}"
            f"{in_brackets(model, 'environmental_variance')}.{balance}"
        )

    key, label = "log_stochastic_growth", "Log stochastic growth"
    growth = add_finding(
        report,
        model,
        key,
        lambda: model.log_stochastic_growth.value,
        label=label,
        section="variance",
    )
    errors = {} if math.isnan(growth) else {key: model.log_stochastic_growth.se}
    report.value("monte_carlo_se", errors)
    if growth == -math.inf:
        report.warn(
            "some_years_leave_nobody",
            "The log of stochastic growth is minus infinity: some run of years leaves nobody.",
        )
    if not model.environment.varies or not math.isfinite(growth):
        return ""
    section.say(
        "λ describes the expected population, which is raised by a few lucky runs of years. The "
        f"logarithm of a typical population changes by {number(round(growth, 12))} a {report.unit} "
        f"(simulation error {number(round(errors[key], 12), 2)}), against "
        f"ln λ = {number(math.log(model.life_cycle.growth_rate))}."
    )
    typical = number(math.exp(growth), 4)
    return f"Because years differ, a typical population is multiplied by {typical} a {report.unit}."
