"""Report what would follow from a change: in a vital rate, in its spread, or in the structure."""

import math
from functools import partial

import numpy as np
import pandas as pd

from varipop._core.display import MOST_BARS, draw
from varipop._core.words import number, quoted, span
from varipop.inference.fit import attempt
from varipop.inference.toolbox import Toolbox
from varipop.models import transients, vital_rates
from varipop.models.stochastic_sensitivity import StochasticSensitivity
from varipop.reports.report import Report, Section


def add_vital_rates(report: Report, toolbox: Toolbox) -> None:
    cycle = toolbox.cycle
    for compute in (
        vital_rates.vital_rate_elasticity,
        vital_rates.vital_rate_sensitivity,
        vital_rates.transition_elasticity,
    ):
        by_rate = report.attempt(partial(compute, cycle), None)
        report.values[compute.__name__] = by_rate and by_rate._asdict()
    if (rates := report.values["vital_rate_elasticity"]) is None:
        return
    name = max(rates, key=lambda name: rates[name].round(12).max())
    stage = cycle.stages[rates[name].round(12).argmax()]
    gist = (
        f"No rate matters more than {name} in {quoted(stage)}: raising it by 1% raises λ by "
        f"{number(rates[name].max(), 2)}%."
    )
    section = report.section("vital_rates", "Elasticities of the vital rates", gist)
    of_births = "Survival's elasticity includes the births of those that survive to breed."
    if cycle.ties.newborns is None:
        of_births = (
            "Survival is changed with fecundity held still. If births need the parent to survive "
            "first, add fecundity's elasticity to survival's."
        )
    of_moves = "Stages last a fixed time, so better survival also lets more move up. That counts."
    if cycle.ties.durations is None:
        of_moves = "Survival leaves those chances as they are."
    section.say(
        "Growth is a survivor's chance of moving to a later stage, and shrinkage to an earlier "
        f"one, at the cost of staying. {of_moves} {of_births}"
    )
    shown = {name.capitalize(): values for name, values in rates.items() if values.any()}
    add_by_stage(section, cycle.stages, shown, "Elasticity of λ", "The elasticity to each rate.")


def add_by_stage(
    section: Section,
    stages: tuple[str, ...],
    series: dict[str, np.ndarray],
    axis: str,
    caption: str,
) -> None:
    """Add a figure of some values for each stage, and their table."""
    height = 1.2 + (0.1 + 0.09 * len(series)) * len(stages) if len(stages) <= MOST_BARS else 2.9
    plot = partial(draw, "toolbox.by_stage", series, stages=stages, axis=axis)
    section.figure(plot, caption, height=height)
    rows = {name: np.append(values, values.sum()).round(12) for name, values in series.items()}
    section.table(pd.DataFrame({"Stage": [*stages, "All"]} | rows), "The same, with the sums.")


def add_stochastic_elasticities(report: Report, toolbox: Toolbox) -> None:
    slopes = report.attempt(toolbox.stochastic_sensitivity, None)
    for name in StochasticSensitivity._fields[:-1]:
        report.values[f"stochastic_{name}"] = slopes and getattr(slopes, name)
    if slopes is None:
        return
    report.values["monte_carlo_se"] |= {f"stochastic_{name}": se for name, se in slopes.se.items()}
    to_sd = round(slopes.elasticity_to_sd.sum(), 12)
    gist = (
        f"Raising every entry's SD among years by 1% would {'raise' if to_sd > 0 else 'lower'} "
        f"stochastic growth by {number(abs(to_sd), 2)}%."
    )
    section = report.section("stochastic_elasticities", "Means against variability", gist)
    section.say(
        "An entry's stochastic elasticity has two parts: one for a change in its mean alone, and "
        "one for a change in its SD alone. They are simulated, and no entry's has an error above "
        f"{number(round(slopes.se['elasticity'].max(), 12), 1)}."
    )
    series = {"To means": slopes.elasticity_to_mean, "To SDs": slopes.elasticity_to_sd}
    add_by_stage(
        section,
        toolbox.cycle.stages,
        {name: values.sum(axis=0) for name, values in series.items()},
        "Elasticity of stochastic growth",
        "Stochastic elasticities, summed over the entries from each stage.",
    )


def add_transients(report: Report, toolbox: Toolbox) -> None:
    cycle = toolbox.cycle
    report.values["projection"] = attempt(toolbox.projection)
    if (limits := report.attempt(lambda: transients.bounds(cycle), None)) is None:
        report.values["transients"] = None
        return
    start = toolbox.start() if toolbox.has_structure else None
    from_start = None if start is None else transients.indices(cycle, start)
    report.values["transients"] = limits._asdict() | (
        {"from_start": from_start._asdict()} if from_start else {}
    )
    if len(cycle.stages) == 1:
        return

    extremes = span((limits.max_attenuation, limits.max_amplification))
    gist = f"Depending on who is there at first, numbers can be {extremes} times what λ predicts."
    section = report.section("transients", "Before the structure settles", gist)
    text = "Give `start` a number for each stage to see your own population here."
    if from_start:
        settled = f"is within 1% of λ from {report.unit} {from_start.convergence_time:,.0f}"
        if math.isinf(from_start.convergence_time):
            settled = "never settles at λ"
        text = (
            f"From your start, the population ends up {number(from_start.inertia)} times as large "
            f"as λ predicts. Its growth {settled}."
        )
    section.say(f"These sizes count every stage, with no chance and no ceiling. {text}")
    times = [limits.max_amplification_time, limits.max_attenuation_time]
    steps = int(min(2 * max([10, *filter(math.isfinite, times)]), 500))
    starts = {
        f"All in {stage}": stage
        for stage in (limits.max_amplification_stage, limits.max_attenuation_stage)
    }
    paths = {
        name: transients.relative_size(cycle, where, years=steps)
        for name, where in (starts | ({} if start is None else {"Your start": start})).items()
    }
    caption = "Numbers over those of a settled population that started as large."
    section.figure(partial(draw, "toolbox.transients", paths, unit=report.unit), caption)
    columns = {
        "Relative size": [
            f"After one {report.unit}",
            "At its most extreme",
            "In the long run",
            "Kreiss bound",
        ],
        "Highest": [
            limits.reactivity,
            limits.max_amplification,
            limits.inertia_upper,
            limits.kreiss_upper,
        ],
        "Lowest": [
            limits.first_step_attenuation,
            limits.max_attenuation,
            limits.inertia_lower,
            limits.kreiss_lower,
        ],
    }
    caption = "Bounds over all starts: reactivity, amplification and attenuation, and inertia."
    section.table(pd.DataFrame(columns), caption)
