"""Report the life table response experiments: against a reference, and among years."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.words import count, number, percent, quoted
from varipop.inference.toolbox import Toolbox
from varipop.models import comparison, ltre
from varipop.models.life_cycle import LifeCycle
from varipop.reports.report import Report
from varipop.reports.toolbox.perturbations import add_by_stage

_RATES = {
    "survival": "survival",
    "moves": "where survivors go",
    "fecundity": "fecundity",
    "placement": "where offspring start",
    "dispersion": "the spread of births",
}
_MEASURES = {
    "lambda": "λ",
    "demographic_variance": "the demographic variance",
    "extinction_probability": "the chance of dying out",
}


def add_fixed_design(report: Report, toolbox: Toolbox, reference: LifeCycle) -> None:
    cycle, stages = toolbox.cycle, toolbox.cycle.stages
    midway, exact = (
        report.attempt(partial(ltre.fixed_design, reference, cycle, exact=exact), None)
        for exact in (False, True)
    )
    by_rate = {
        key: report.attempt(partial(toolbox.by_rate, reference, key), None) for key in _MEASURES
    }
    report.values.setdefault("ltre", {})["fixed"] = {
        "reference_lambda": reference.growth_rate,
        "approximate": midway and midway._asdict(),
        "exact": exact and exact._asdict(),
        "interactions": _interactions(report, toolbox.fixed_interactions(reference)),
        "by_rate": {key: parts and parts._asdict() for key, parts in by_rate.items()},
        "years": toolbox.steps,
    }

    text = f"Against the reference, λ is {number(cycle.growth_rate, 4)} in place of "
    text += f"{number(reference.growth_rate, 4)}."
    if by_rate["lambda"]:
        text += _largest_rates(by_rate["lambda"], stages)
    elif exact:
        text += _largest(exact.contributions, exact.total, partial(_entry, stages))
    report.answer.append(text)
    section = report.section("ltre", "Why it differs from the reference")
    section.say(
        "All rates are moved together from the reference's values to these, and each is credited "
        "with the change that it makes on the way. These parts have no intervals, so a small one "
        "may be sampling error."
    )
    if exact and not by_rate["lambda"]:
        series = {"All its entries": exact.contributions.sum(axis=0)}
        add_by_stage(section, stages, series, "Change in λ", "What each stage does to λ.")
    for key, parts in by_rate.items():
        if parts and np.any(parts[1:-1]):
            _add_rates(report, toolbox, key, parts)


def _add_rates(report: Report, toolbox: Toolbox, key: str, parts: comparison.Contributions) -> None:
    name, stages, section = _MEASURES[key], toolbox.cycle.stages, report.section("ltre")
    if key != "lambda":
        gist = f"It differs by {number(parts.total)}.{_largest_rates(parts, stages)}"
        gist += " This use of an LTRE is our own extension."
        section = report.section(f"ltre_{key}", f"The difference in {name}", gist)
    if key == "extinction_probability":
        section.say(
            f"It is the chance that nobody is left after {count(toolbox.steps, report.unit)}, with "
            "every year the same and no ceiling, so it can differ from the risk in the answer. "
            "Both populations start as this one does, in whole individuals."
        )
    sizes = np.abs(parts[1:-1])
    if abs(parts.remainder) > 1e-3 * sizes.sum() + 1e-12:
        report.note(
            "ltre_remainder",
            f"The rates leave {number(parts.remainder)} of the difference in {name} unexplained. "
            "It jumps on the way, as when another part of the life cycle takes the lead.",
        )
    series = {label.capitalize(): getattr(parts, rate) for rate, label in _RATES.items()}
    series = {label: x for label, x in series.items() if np.abs(x).max() > 1e-7 * sizes.max()}
    add_by_stage(section, stages, series, f"Change in {name}", f"What each rate does to {name}.")


def add_random_design(report: Report, toolbox: Toolbox) -> None:
    stages = toolbox.cycle.stages
    design = report.attempt(lambda: ltre.random_design(toolbox.years), None)
    report.values.setdefault("ltre", {})["random"] = {
        "approximate": design and design._asdict(),
        "interactions": _interactions(report, toolbox.random_interactions()),
        "year_effects": report.attempt(toolbox.year_effects, None),
    }
    if design is None or design.total < 1e-20 or not design.contributions.any():
        return
    entry, explained = _entry(stages, *_peak(design.contributions)), design.contributions.sum()
    gist = f"The largest part of the variance of λ comes from {entry}."
    section = report.section("ltre_years", "Why λ differs among years", gist)
    section.say(
        f"The years' own values of λ have a variance of {number(design.total)}. The entries' "
        f"variances and covariances, weighted by the sensitivities, give {number(explained)}, "
        f"which is σe² and {percent(explained / design.total)} of that. A negative part means that "
        "an entry tends to be high in years that are otherwise poor."
    )
    series = {"Variances": design.variances, "Covariances": design.contributions - design.variances}
    add_by_stage(
        section,
        stages,
        {name: values.sum(axis=0) for name, values in series.items()},
        "Contribution to the variance of λ",
        "A random-design LTRE, summed over the entries from each stage.",
    )


def _interactions(report: Report, interactions: ltre.Interactions | None) -> dict[str, Any] | None:
    if interactions is None:
        report.note(
            "pairs_left_out",
            "The exact LTRE with pairs of entries was left out, because it would be slow for "
            "matrices so many or so large. varipop.models.ltre has it.",
        )
        return None
    pairs = [{"terms": terms, "effect": effect} for terms, effect in interactions.pairs.items()]
    return interactions._asdict() | {
        "pairs": pairs,
        "by": "entry" if interactions.main.ndim == 2 else "stage",
    }


def _peak(values: FloatArray) -> tuple[int, int]:
    row, column = np.unravel_index(values.argmax(), values.shape)
    return int(row), int(column)


def _entry(stages: tuple[str, ...], to: int, origin: int) -> str:
    return f"the entry from {quoted(stages[origin])} to {quoted(stages[to])}"


def _largest_rates(parts: comparison.Contributions, stages: tuple[str, ...]) -> str:
    def name(rate: int, stage: int) -> str:
        return f"{list(_RATES.values())[rate]} in {quoted(stages[stage])}"

    return _largest(np.array([getattr(parts, rate) for rate in _RATES]), parts.total, name)


def _largest(parts: FloatArray, total: float, name: Callable[[int, int], str]) -> str:
    """Name the part that does most to make a difference, and any that undoes a quarter of that."""
    along = parts if total >= 0 else -parts
    if along.max() < 1e-12:
        return ""
    cause, offset = _peak(along), _peak(-along)
    text = f" The largest part of the difference, {number(parts[cause])}, is from {name(*cause)}."
    if -along[offset] >= along[cause] / 4:
        text += f" The largest against it, {number(parts[offset])}, is from {name(*offset)}."
    return text
