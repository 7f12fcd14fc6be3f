"""Report the life table, and how much individuals differ in their lifetime's offspring."""

import math
from functools import partial
from typing import Any

import pandas as pd

from varipop._core.display import draw
from varipop._core.words import number, percent, quoted
from varipop.inference.fit import attempt
from varipop.inference.toolbox import Toolbox
from varipop.models import life_history, life_table
from varipop.reports.report import Report

_SOURCES = {
    "lasting": "Lasting differences",
    "birth_stage": "The stage at birth",
    "survival": "When it dies",
    "moves": "Which stages it enters",
    "births": "How many it bears",
}


def add_life_table(report: Report, toolbox: Toolbox) -> None:
    cycle = toolbox.cycle
    if (cohort := report.attempt(toolbox.cohort, None)) is None:
        report.values |= dict.fromkeys(["cohort", "life_table", "lifespan", "maturity", "entropy"])
        return
    table, span = life_table.life_table(cycle, cohort), life_history.lifespan(cycle, cohort)
    maturity = life_table.maturity(cycle, cohort)
    entropy = report.attempt(lambda: life_table.entropy(cycle, cohort), None)
    report.values |= {
        "cohort": cohort,
        "life_table": table._asdict(),
        "lifespan": _moments(span),
        "maturity": maturity._asdict(),
        "entropy": entropy and entropy._asdict(),
    }

    who = "A newborn" if toolbox.stated_cohort is None else "One of the cohort"
    gist = f"{who} can expect {number(span.mean)} censuses, with an SD of {_sd(span)}."
    if math.isinf(span.mean):
        gist = "Some of the cohort never die."
    section = report.section("life_table", "Life table", gist)
    where = "spread over stages as a settled population's newborns are"
    if (cohort > 0).sum() == 1:
        where = f"in {quoted(cycle.stages[cohort.argmax()])}"
    elif toolbox.stated_cohort is not None:
        where = "spread over stages as you gave it"
    text = "None reaches a stage that breeds."
    if cycle.rates.fecundity[cohort > 0].all():
        text = (
            "Every stage that it starts in breeds, if only a little, so the age at maturity says "
            "nothing. The chance of having any offspring says more."
        )
    elif maturity.probability:
        text = (
            f"Its chance of reaching a stage that breeds is {number(maturity.probability)}, at a "
            f"mean age of {number(maturity.age)} censuses, counting the first."
        )
    if entropy:
        text += (
            f" Keyfitz's entropy is {number(entropy.keyfitz)}: it is 1 if mortality is constant, "
            "and less if it rises with age."
        )
    section.say(
        f"The cohort starts at age 0, {where}. {text} These ages follow from the stages. They "
        "mislead if a stage's survival or fecundity changes with the time spent in it."
    )
    caption = "Survivorship. A straight line would be constant mortality."
    section.figure(
        partial(draw, "toolbox.survivorship", table, unit=report.unit), caption, height=2.2
    )
    if maturity.probability:
        caption = "Offspring at each age, for each member of the cohort at the start."
        section.figure(
            partial(draw, "toolbox.births", table, unit=report.unit), caption, height=2.2
        )
    section.table(
        pd.DataFrame(table._asdict()).rename(columns=lambda name: name.replace("_", " ")),
        "The share alive (lx), their offspring (mx) and chance of death (qx) in the next "
        f"{report.unit}, and the censuses left to them with the present one (ex). Totals include "
        "ages past the last.",
    )


def add_lifetime_reproduction(report: Report, toolbox: Toolbox) -> None:
    cycle, cohort = toolbox.cycle, report.values["cohort"]
    if cohort is None:
        report.values["lifetime_reproduction"] = None
        return
    life = life_history.lifetime_reproduction(cycle, cohort)
    luck = attempt(lambda: life_history.luck(cycle, cohort))
    chances = life_history.offspring_distribution(cycle, cohort)
    parts = luck and luck._asdict() | {"share": luck.share}
    more = {"distribution": chances, "luck": parts}
    report.values["lifetime_reproduction"] = _moments(life) | more
    if luck is None or not life.variance:
        return

    gist = (
        f"The mean is {number(life.mean)} offspring, with an SD of {_sd(life)}. The chance of "
        f"having any is {number(1 - chances[0])}."
    )
    section = report.section("lifetime_reproduction", "Offspring in a lifetime", gist)
    text = (
        f"Luck explains {percent(luck.share)} of the variance. The rest is lasting: it lies "
        "between sets of stages that no survivor crosses."
    )
    if luck.share > 1 - 1e-12:
        text = (
            "In this life cycle all the variance is luck, since no set of stages marks some of "
            "the cohort out for life. Real individuals may differ in ways that it leaves out."
        )
    section.say(f"{text} Offspring of every kind count as one, so the mean need not be R0.")
    shares = {_SOURCES[name]: part / life.variance for name, part in luck._asdict().items()}
    caption = "Where the variance of lifetime reproduction comes from."
    section.figure(partial(draw, "toolbox.shares", shares), caption, height=2.0)
    span = report.values["lifespan"]
    columns = {
        "From": cycle.stages,
        "Mean offspring": life.mean_by_stage,
        "Their variance": life.variance_by_stage,
        "Mean censuses": span["mean"],
        "Variance of those": span["variance"],
    }
    section.table(pd.DataFrame(columns), "The rest of a life, from each stage.")


def _moments(moments: life_history.Moments) -> dict[str, Any]:
    names = ("mean", "variance", "skewness")
    by_stage = {name: getattr(moments, f"{name}_by_stage") for name in names}
    return by_stage | {"cohort": {name: getattr(moments, name) for name in names}}


def _sd(moments: life_history.Moments) -> str:
    return number(math.sqrt(moments.variance))
