"""Report the Red List's criteria, and say what they are not."""

import math
from dataclasses import asdict

import pandas as pd

from varipop._core.words import listed, number, percent, quoted
from varipop.inference.forecast.red_list import CATEGORIES, CRITERIA, Criterion, RedList
from varipop.reports.forecast import chance, size
from varipop.reports.report import Report

_NAMES = {"CR": "Critically Endangered", "EN": "Endangered", "VU": "Vulnerable"}
_MEANINGS = {
    "A2": "past reduction",
    "A3": "future reduction",
    "C1": "small and declining",
    "E": "risk of extinction",
}
_NOT_AN_ASSESSMENT = "This informs a Red List assessment, and is not one."
_SURE = 300  # as if from so many runs, chances are written to 1%


def add_red_list(report: Report, red_list: RedList, condition: str) -> str:
    """Return the answer's paragraph. A `condition` is what exact rates take for granted."""
    criteria = red_list.criteria
    findings = asdict(red_list)
    del findings["criteria"]
    findings |= {name: asdict(criteria[name]) if name in criteria else None for name in CRITERIA}
    report.value("red_list", findings, why=None)

    section = report.section("red_list", "The Red List")
    section.say(
        f"{_NOT_AN_ASSESSMENT} An assessment is of the whole taxon, weighs other criteria too, and "
        f"does not count a natural fluctuation as a decline. {_basis(report, red_list)}"
    )
    if criteria:
        table = {"Criterion": [f"{name}, {_MEANINGS[name]}" for name in criteria]}
        for category in CATEGORIES:
            chances = [criterion.chances[category] for criterion in criteria.values()]
            table[category.replace("none", "None")] = list(map(_chance, chances))
        caption = (
            "The chance that each category is the gravest to be met: Critically Endangered (CR), "
            "Endangered (EN) or Vulnerable (VU)."
        )
        section.table(pd.DataFrame(table), caption)
    for name in CRITERIA:
        if name in criteria:
            section.say(_measured(name, criteria[name]))
        else:
            section.say(f"{name} is not given, since {red_list.withheld[name]}.")
    if criteria:
        report.describe(
            f"Red List {'criteria' if len(criteria) > 1 else 'criterion'} {listed(criteria)} (IUCN "
            f"2012) {'were' if len(criteria) > 1 else 'was'} applied with no plan in force.",
            _basis(report, red_list),
        )
    return " ".join([*_verdicts(red_list, condition), _NOT_AN_ASSESSMENT])


def _verdicts(red_list: RedList, condition: str) -> list[str]:
    met = []
    for name, criterion in red_list.criteria.items():
        support = "" if condition and name != "E" else f" ({_support(name, criterion)})"
        met.append(f"{name} gives {_NAMES.get(criterion.category, 'no category')}{support}")
    opening = f"If {condition}, then of" if condition else "Of"
    sentences = [f"{opening} the Red List's criteria, {listed(met)}."] if met else []
    by_reason: dict[str, list[str]] = {}
    for name, why in red_list.withheld.items():
        by_reason.setdefault(why, []).append(name)
    for why, names in by_reason.items():
        verb = "are" if len(names) > 1 else "is"
        sentences.append(f"{listed(names)} {verb} not given, since {why}.")
    return sentences


def _support(name: str, criterion: Criterion) -> str:
    category = criterion.category
    if name == "E":
        window = category.replace("none", "VU")
        risk, years = criterion.values[window], criterion.years[window]
        return f"a risk of {_chance(risk)} in {number(years)} years"
    if category in ("none", "CR"):
        return f"chance {_chance(criterion.chances[category])}"
    graver = CATEGORIES[: CATEGORIES.index(category) + 1]
    return f"chance of that or worse {_chance(sum(criterion.chances[each] for each in graver))}"


def _basis(report: Report, red_list: RedList) -> str:
    sentences = []
    if not report.step.years:
        sentences.append("A step is taken to be a year.")
    if red_list.generation_length:
        source = "as stated"
        if not red_list.generation_was_stated:
            source = "the mean age of parents (Bienvenu and Legendre 2015)"
        sentences.append(f"A generation is {number(red_list.generation_length)} years, {source}.")
    if isinstance(red_list.mature, list):
        sentences.append(f"The mature are those in {listed(map(quoted, red_list.mature), 20)}.")
    elif red_list.mature is not None:
        sentences.append(f"The mature are those of size {red_list.mature:g} or more.")
    elif report.study == "counts":
        sentences.append("All that were counted are taken to be mature.")
    if red_list.mature_individuals is not None:
        males = ", with a male for each female" if red_list.with_males else ""
        sentences.append(
            f"There are {size(red_list.mature_individuals)}{males}, which C1 and E take to be the "
            "whole population."
        )
    return " ".join(sentences)


def _measured(name: str, criterion: Criterion) -> str:
    windows = {
        criterion.years[category]: value
        for category, value in criterion.values.items()
        if not math.isnan(value)
    }
    if name == "E":
        risks = [f"{chance(p, _SURE)} in {number(years)} years" for years, p in windows.items()]
        return (
            f"Under E, the risk that nobody is left is {listed(risks)}. The category follows from "
            "that risk. The table says how the rates that the data allow would each be classed."
        )
    changes = [
        f"{'a fall' if lost >= 0 else 'a rise'} of {percent(abs(lost))} over the "
        f"{'last' if name == 'A2' else 'next'} {number(years)} years"
        for years, lost in windows.items()
    ]
    return f"Under {name}, the median change in the mature is {listed(changes)}."


def _chance(p: float) -> str:
    return "–" if math.isnan(p) else chance(p, _SURE)
