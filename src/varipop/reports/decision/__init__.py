"""Report what follows from a forecast: the plans, what to measure next, and the Red List."""

from typing import Any

from varipop.inference.decision import Decision
from varipop.reports.decision.learning import add_what_to_measure
from varipop.reports.decision.plans import add_plans
from varipop.reports.decision.red_list import add_red_list
from varipop.reports.report import Report


def add_decision(report: Report, decision: Decision, options: Any, condition: str = "") -> None:
    """Call this once the rest of the answer is written, since its sentences go near the top.

    `condition` is a clause on what is taken for granted, if the rates have no errors.
    """
    paragraphs = []
    if decision.plans:
        paragraphs += add_plans(report, decision.plans, condition)
        report.leading_paragraphs += 1
    elif options.plans:
        report.undetermined(
            "The plans were not compared, since there is no risk to compare.", "plans"
        )
    if decision.red_list:
        paragraphs.append(add_red_list(report, decision.red_list, condition))
    elif options.red_list:
        report.undetermined("There is no forecast, and so nothing for the Red List.", "red_list")
    report.answer[1:1] = filter(None, paragraphs)
    if decision.to_measure is not None:
        report.answer += filter(None, [add_what_to_measure(report, decision.to_measure)])
    report.put_first("plans", "red_list", "forecast", "what_to_measure", "extinction")
