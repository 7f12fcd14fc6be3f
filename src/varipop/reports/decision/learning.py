"""Report which estimate it would be most useful to know better."""

import pandas as pd

from varipop._core.words import capitalised, percent, quoted
from varipop.reports.report import Report

_MORE_YEARS, _MORE_INDIVIDUALS = "more years of data", "more marked individuals"
# What each is called, and what would narrow it.
_THINGS = {
    "survival": ("survival", _MORE_INDIVIDUALS),
    "growth": ("growth", _MORE_INDIVIDUALS),
    "fecundity": ("fecundity", "more records of births"),
    "recruit_stage": ("the stage or size of recruits", "more records of recruits"),
    "average_year": ("the average of good and bad years", _MORE_YEARS),
    "environmental_variance": ("how much years differ", _MORE_YEARS),
    "demographic_variance": ("the chance in individual lives", "a census of individuals"),
    "density": ("density dependence", _MORE_YEARS),
    "trend": ("the trend in the rates", _MORE_YEARS),
    "runs_of_years": ("runs of good and bad years", _MORE_YEARS),
    "present_number": ("the present number", "a better count"),
    "quality_in_survival": ("lasting differences in survival", _MORE_INDIVIDUALS),
    "quality_in_fecundity": ("lasting differences in fecundity", _MORE_INDIVIDUALS),
    "memory": ("the memory of growth", _MORE_INDIVIDUALS),
    "seed_bank": ("how long seeds wait", "a study of the seed bank"),
    "slope_of_survival": ("survival's slope", _MORE_YEARS),
    "slope_of_fecundity": ("fecundity's slope", _MORE_YEARS),
}
_VITAL_RATES = ("survival", "growth", "fecundity")
_MOST_SHOWN = 8
_LEAST_SHARE = 0.05  # that is worth a sentence
_LEAST_AVOIDED = 0.001  # of risk


def add_what_to_measure(report: Report, table: pd.DataFrame) -> str:
    """Return the answer's paragraph."""
    report.value("what_to_measure", table.reset_index(), why=None)
    shares = table["share_of_doubt"].dropna()
    with_plans = "risk_avoided" in table
    paragraph = " ".join([*_on_the_risk(shares), *([_on_the_choice(table)] if with_plans else [])])
    if shares.empty:
        return paragraph
    shown = table[:_MOST_SHOWN]
    columns = {
        "If this were known": [capitalised(_named(*thing)) for thing in shown.index],
        "Share of the doubt": [percent(round(share, 2)) for share in shown["share_of_doubt"]],
    }
    caption = (
        "The share of the risk's variance, among the rates that the data allow, that would go."
    )
    if with_plans:
        columns["Risk avoided, in points"] = [f"{100 * x:.1f}" for x in shown["risk_avoided"]]
        caption += " The risk avoided is by choosing the plan with that knowledge."
    section = report.section("what_to_measure", "What to measure next")
    section.table(pd.DataFrame(columns), f"{caption} The shares need not add up to 100%.")
    report.describe(
        "The draws were binned by each estimate, to find its share of the variance of the risk"
        + (
            ", and its value for the choice of plan (Strong and Oakley 2013)."
            if with_plans
            else "."
        )
    )
    return paragraph


def _on_the_risk(shares: pd.Series) -> list[str]:
    if shares.empty or shares.iloc[0] < _LEAST_SHARE:
        return []
    first = shares.index[0]
    sentences = [
        f"The largest part of the doubt about the risk, {percent(round(shares.iloc[0], 2))}, comes "
        f"from {_named(*first)}. It would shrink with {_THINGS[first[0]][1]}."
    ]
    of_rates = shares[shares.index.get_level_values("rate").isin(_VITAL_RATES)]
    if first[0] not in _VITAL_RATES and of_rates.max() >= _LEAST_SHARE:
        sentences.append(
            f"Of the vital rates, {_named(*of_rates.index[0])} adds most, with "
            f"{percent(round(of_rates.iloc[0], 2))}."
        )
    return sentences


def _on_the_choice(table: pd.DataFrame) -> str:
    avoided = table["risk_avoided"]
    if not avoided.max() >= _LEAST_AVOIDED:
        return "No one estimate, if it were known exactly, would be likely to change the best plan."
    return (
        f"The choice of plan depends most on {_named(*avoided.index[avoided.argmax()])}: knowing "
        f"it first would take {100 * avoided.max():.1f} percentage points off the risk."
    )


def _named(rate: str, of: str) -> str:
    name = _THINGS[rate][0]
    return f"{name} {'in' if rate in _VITAL_RATES else 'on'} {quoted(of)}" if of else name
