"""Report how the plans compare, with each other and with doing nothing."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from varipop._core.words import from_to, listed, number, quoted
from varipop.inference.fit import attempt
from varipop.inference.forecast.plans import Difference, Outcome, Plans
from varipop.inference.forecast.plans.solving import SHARES
from varipop.models import actions
from varipop.models.actions import Climate, Harvest, Release, Scale
from varipop.reports.decision.actions import amount, described
from varipop.reports.forecast import chance, fate, numbers_by_step, size
from varipop.reports.report import Report, Section

_SURE = 300  # as if from so many runs, a chance that a plan is better is written to 1%
_SLIGHT = 0.001  # a difference in risk
_SLIGHT_SHARE = 0.01  # of the expected minimum


def add_plans(report: Report, plans: Plans, condition: str) -> list[str]:
    """Return the answer's paragraphs. The first says which plan is best."""
    report.value("plans", {name: _findings(plans[name]) for name in plans}, why=None)
    report.value("best_plan", _name(plans, plans.best), why=None)
    _add_section(report, plans)
    _add_remarks(report, plans)
    _add_methods(report, plans)
    solved = [_solved(outcome, report.unit) for outcome in plans.values() if outcome.solution]
    if solved and condition:
        solved[0] = f"If {condition}, then i{solved[0].removeprefix('I')}"
    return [_choice(plans), " ".join(solved), _if_alike(report, plans)]


def label(plans: Plans, outcome: Outcome) -> str:
    return "Do nothing" if outcome is plans.nothing else outcome.name


def _findings(outcome: Outcome) -> dict[str, Any]:
    difference, forecast = outcome.difference, outcome.forecast
    findings = {
        "lambda": outcome.growth_rate,
        "extinction_probability": outcome.probability,
        "forecast": numbers_by_step(forecast),
        "risk_difference": difference.risk,
        "risk_difference_interval": difference.risk_interval,
        "risk_difference_se": difference.risk_se,
        "expected_minimum_difference": difference.minimum,
        "expected_minimum_difference_interval": difference.minimum_interval,
        "chance_better": difference.chance_better,
        "actions": list(map(actions.as_mapping, outcome.actions)),
        "capped": outcome.capped,
    }
    if solution := outcome.solution:
        findings["solution"] = {
            "risk": solution.action.risk,
            "met": solution.amount is not None,
            "amount": solution.amount,
            "least_risk": solution.least_risk,
        }
    return findings


def _name(plans: Plans, outcome: Outcome) -> str | None:
    return None if outcome is plans.nothing else outcome.name


def _subject(plans: Plans, outcome: Outcome) -> str:
    return "doing nothing" if outcome is plans.nothing else quoted(outcome.name)


def _risk(outcome: Outcome) -> str:
    return chance(outcome.probability, outcome.forecast.runs)


def _choice(plans: Plans) -> str:
    best, second = plans.ranked[:2]
    if best is plans.nothing:
        worst = plans.ranked[-1]
        if _risk(worst) == _risk(best):
            return "No plan lowers the risk."
        return f"No plan lowers the risk. With {quoted(worst.name)} it rises to {_risk(worst)}."
    nothing = plans.nothing
    without = f" in place of {_risk(nothing)}" if nothing.forecast.start.any() else ""
    text = f"With {quoted(best.name)}, the risk{_of_what(nothing)} is {_risk(best)}{without}."
    if _risk(best) == _risk(nothing):
        text = f"{quoted(best.name)} does best, though the risk is still {_risk(best)}."
    elif len(plans) > 1:
        text = f"{text[:-1]}, and no plan does better."
    if best.forecast.draws == 1:
        return text
    better = chance(best.against(second).chance_better, _SURE)
    rival = _subject(plans, second) + ("" if second is nothing else ", the next best,")
    return f"{text} The chance that it beats {rival} is {better}."


def _of_what(nothing: Outcome) -> str:
    """The verdict has said what the risk is of, unless nobody is there at the start."""
    forecast = nothing.forecast
    return "" if forecast.start.any() else f" of {fate(forecast)} within {forecast.horizon}"


def _solved(outcome: Outcome, unit: str) -> str:
    solution = outcome.solution
    assert solution
    action, name = solution.action, quoted(outcome.name)
    goal = f"keeps the risk to {100 * (action.risk or 0):.3g}% or less"
    least = chance(solution.least_risk, outcome.forecast.runs)
    if solution.amount is None and isinstance(action, Harvest):
        return f"In {name}, no harvest {goal}: with none, it is {least}."
    if solution.amount is None:
        return f"In {name}, no release {goal}: the least that any gives is {least}."
    if math.isinf(solution.amount):
        return f"In {name}, a harvest of any number {goal}."
    if solution.amount == 0 and isinstance(action, Harvest):
        smallest = amount(action, 1 if action.share is None else 1 / SHARES, unit)
        return f"In {name}, no harvest {goal}, not even one of {smallest}."
    extreme = "largest harvest" if isinstance(action, Harvest) else "smallest release"
    return f"In {name}, the {extreme} that {goal} is {amount(action, solution.amount, unit)}."


def _if_alike(report: Report, plans: Plans) -> str:
    choice = attempt(lambda: plans.best_if_alike)
    if choice is None:
        return ""
    best = plans.best
    report.value("best_plan_if_alike", _name(plans, choice), why=None)
    report.describe(
        "The plans were ranked again in a model that gave everyone the rates of the average "
        "individual."
    )
    opening = "Ignoring differences among individuals would"
    loss = choice.against(best)
    lowest = best.forecast.expected_minimum
    if choice is best:
        return f"{opening} not have changed the choice."
    changed = f"{opening} have changed the choice, to {_subject(plans, choice)}"
    if loss.risk > max(_SLIGHT, 3 * loss.risk_se):
        return f"{changed}, whose risk is {_risk(choice)} in place of {_risk(best)}."
    if -loss.minimum > _SLIGHT_SHARE * lowest:
        return (
            f"{changed}, whose expected minimum is {size(choice.forecast.expected_minimum)} in "
            f"place of {size(lowest)}."
        )
    return f"{changed}, but its risk and its expected minimum are much the same."


def _add_section(report: Report, plans: Plans) -> None:
    forecast = plans.nothing.forecast
    section = report.section("plans", "The plans")
    _add_risks(section, plans)
    for name, outcome in plans.items():
        section.say(f"In {quoted(name)}, {described(outcome.actions, report.step)}.")
    section.figure(plans.plot, "The median number under each plan.", height=3.4)
    if plans.best is not plans.nothing:
        caption = (
            f"The median and bands of the simulated populations under {quoted(plans.best.name)}."
        )
        section.figure(
            plans.best.forecast.plot, caption, height=3.0, leads=not forecast.start.any()
        )
    _add_numbers(section, plans)
    if forecast.draws > 1:
        section.say(
            "All plans meet the same rates and the same years. So a difference between two can be "
            "sure, even where each risk alone is very uncertain."
        )
        section.figure(
            partial(plans.plot, show="differences"),
            "The change in risk from doing nothing. Each line holds it in 95% of the draws.",
            height=0.9 + 0.3 * len(plans),
        )


def _add_risks(section: Section, plans: Plans) -> None:
    forecast = plans.nothing.forecast
    risks = {
        "Plan": _labels(plans),
        "Risk": list(map(_risk, plans.ranked)),
        "Change, in points (95% interval)": _changes(plans, _change_in_risk),
    }
    caption = f"The risk of {fate(forecast)} within {forecast.horizon}. Costs are not counted."
    if forecast.draws > 1:
        risks["Chance it is better"] = _changes(plans, lambda d: chance(d.chance_better, _SURE))
    else:
        caption += " The rates are taken as exact, so the intervals are only the simulation's."
    section.table(pd.DataFrame(risks), caption, leads=True)


def _add_numbers(section: Section, plans: Plans) -> None:
    last = [outcome.forecast.numbers().iloc[-1] for outcome in plans.ranked]
    growth = {
        "Plan": _labels(plans),
        "λ": [number(outcome.growth_rate, 4) for outcome in plans.ranked],
        "Last median": [size(numbers["median"]) for numbers in last],
        "95% of runs": [from_to(map(size, numbers[["low", "high"]])) for numbers in last],
    }
    caption = "A release, a ceiling or the harvest of a number leaves λ as it was."
    section.table(pd.DataFrame(growth), caption)
    minima = {
        "Plan": _labels(plans),
        "Expected minimum": [size(outcome.forecast.expected_minimum) for outcome in plans.ranked],
        "Change (95% interval)": _changes(plans, _change_in_minimum),
    }
    section.table(pd.DataFrame(minima), "The mean, over the runs, of the lowest number in each.")


def _labels(plans: Plans) -> list[Any]:
    return [label(plans, outcome) for outcome in plans.ranked]


def _changes(plans: Plans, write: Callable[[Difference], str]) -> list[Any]:
    """Write each plan's difference from doing nothing."""
    return [None if one is plans.nothing else write(one.difference) for one in plans.ranked]


def _change_in_risk(change: Difference) -> str:
    values = [100 * value for value in (change.risk, *change.risk_interval)]
    return _with_interval(
        values, decimals=0 if min(abs(values[0]), values[2] - values[1]) > 5 else 1
    )


def _change_in_minimum(change: Difference) -> str:
    values = [change.minimum, *change.minimum_interval]
    if max(map(abs, values)) > 1e6:
        return f"{size(values[0])} ({from_to(number(value) for value in values[1:])})"
    return _with_interval(values, decimals=0 if abs(change.minimum) > 10 else 1)


def _with_interval(values: list[float], decimals: int) -> str:
    """Write a difference and its two ends, each with its sign."""
    rounded = [round(value, decimals) for value in values]
    mean, *ends = (f"{x:+,.{decimals}f}".replace("-", "−") if x else "0" for x in rounded)
    return mean if ends[0] == ends[1] else f"{mean} ({from_to(ends)})"


def _add_remarks(report: Report, plans: Plans) -> None:
    subject = plans.nothing.forecast.subject
    by_size = subject.classes is not None and subject.classes.sizes is not None
    for name, outcome in plans.items():
        for rate, stages in outcome.capped.items():
            where = "at some sizes" if by_size else f"in {listed(map(quoted, stages))}"
            limit = "its limit" if rate == "growth" else "1"
            report.warn(
                "capped",
                f"In {quoted(name)}, {rate} {where} would at times pass {limit}, and was capped "
                "there. The plan then does less than it states.",
            )
    stated = [action for outcome in plans.values() for action in outcome.actions]
    kinds = set(map(type, stated))
    report.assume("Each plan works just as it is stated: the size of its effect has no error.")
    if Release in kinds:
        report.assume(
            "Those that are released do as well as the wild, and come at no cost to them."
        )
    if subject.classes is None and kinds & {Scale, actions.Catastrophe}:
        report.assume(
            "Counts do not tell survivors from young, so a plan's factor multiplies the whole "
            "number."
        )
    elif Scale in kinds and subject.ties.newborns is None:
        report.assume("A change of survival leaves the number of offspring as it was.")
    if any(isinstance(action, Climate) and action.sd_factor != 1 for action in stated):
        report.assume(
            "A plan changes the SD of a driver. So every forecast here, that of doing nothing too, "
            "takes its years from the regressions on the drivers."
        )


def _add_methods(report: Report, plans: Plans) -> None:
    forecast = plans.nothing.forecast
    each = [
        f"In {quoted(name)}, {described(one.actions, report.step)}." for name, one in plans.items()
    ]
    pairing = "The intervals of the differences are their simulation error."
    if forecast.draws > 1:
        deep = forecast.simulation.in_depth()
        pairing = (
            f"The intervals of the differences, and the chance of being better, came from "
            f"{deep.groups} draws with {deep.runs // deep.groups} runs each, less the noise of "
            "those runs (Louis 1984)."
        )
    report.describe(
        "Each plan was compared with doing nothing, with the same random numbers. Changes of rates "
        "came first in each step, and after survival and births came harvest, release and ceiling.",
        *each,
        pairing,
    )
    if any(outcome.solution for outcome in plans.values()):
        report.describe("Amounts that were not stated were found by bisection on the risk.")
    if any(outcome.capped for outcome in plans.values()):
        report.describe("A chance that would pass 1 was capped.")
    if not forecast.start.any():
        report.describe(
            "A population that started from nobody was lost if it ended below the threshold, or "
            "dropped below it after the last release."
        )
