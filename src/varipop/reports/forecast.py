"""Report a forecast's numbers, and put its chances into words."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.words import number, percent
from varipop.inference.forecast import DECLINES, MOST_STAGES, Forecast
from varipop.reports.report import Report, Section

RISKS = ("extinction_probability", "extinction_probability_at_estimate")
LEAST_SHOWN = 0.001
NOBODY = "There is nobody at the start, so only a release can found a population."
_QUANTITIES = ("mean", "median", "low", "high")


def add_forecast_section(
    report: Report, forecast: Forecast, by_stage: bool = False, *, of_index: bool = False
) -> str:
    """Return the answer's sentence on numbers."""
    section = report.section("forecast", "The forecast")
    report.options["years"] = forecast.horizon.years
    numbers = forecast.numbers()
    findings = numbers_by_step(forecast)
    declines = {f"{share:g}": forecast.decline(share) for share in DECLINES}
    thresholds = forecast.risk_by_threshold().drop(columns="se").dropna(axis=1)
    findings |= {
        "decline": declines,
        "risk_by_threshold": thresholds.reset_index().to_dict("list"),
    }

    if not forecast.start.any():
        report.value("forecast", findings)
        del report.sections["forecast"]
        return ""

    doubt = "the error of the estimates" if forecast.draws > 1 else "no error in the rates"
    observed = "The observed numbers, and then the" if forecast.history else "The"
    unplanned = ", if nothing is done" if forecast.plans else ""
    section.figure(
        forecast.plot,
        f"{observed} median and bands of the simulated populations{unplanned}. They allow for "
        f"{doubt}.",
        height=3.0,
        leads=True,
    )
    section.table(_sizes(forecast, numbers), "A few lucky runs raise the mean above the median.")
    section.say(
        f"The expected minimum is {size(forecast.expected_minimum)}. That is the mean, over the "
        "runs, of the lowest number in each."
    )
    losses = {
        "Decline": [f"Over {share:.0%}" if share else "Any" for share in DECLINES],
        "Chance": [chance(p, forecast.runs) for p in declines.values()],
    }
    section.table(pd.DataFrame(losses), f"The chance of being smaller after {forecast.horizon}.")
    if by_stage and 1 < forecast.start.size <= MOST_STAGES:
        table = forecast.by_stage()
        findings["by_stage"] = {
            stage: table.loc[stage, list(_QUANTITIES)].to_dict("list")
            for stage in forecast.simulation.population.stages
        }
        caption = "The median number in each class."
        section.figure(partial(forecast.plot, by="stage"), caption, height=3.3)
    report.value("forecast", findings)
    if forecast.subject.weighed_by_prior or forecast.subject.classes is None:
        report.assume(
            "Few populations keep up a fast rise or fall. So where the data leave growth "
            "uncertain, the forecast leans towards no change, by a prior that was learnt from real "
            "series. The estimates of growth and their intervals do not."
        )

    last = numbers.iloc[-1]
    noun, written = ("index", number) if of_index else ("number", size)
    noun += f" of {forecast.who}" if forecast.who else ""
    if last["low"] == last["high"]:
        return f"After {forecast.horizon} the {noun} is {written(last['median'])}."
    return (
        f"After {forecast.horizon} the median {noun} is {written(last['median'])}, and 95% of the "
        f"runs lie from {written(last['low'])} to {written(last['high'])}."
    )


def numbers_by_step(forecast: Forecast) -> dict[str, Any]:
    numbers = forecast.numbers()
    by_step = {name: numbers[name].to_numpy() for name in _QUANTITIES}
    return by_step | {"expected_minimum": forecast.expected_minimum}


def individuals(forecast: Forecast) -> str:
    return forecast.who or "individuals"


def fate(forecast: Forecast) -> str:
    """Say what the risk is of."""
    threshold = f"{forecast.threshold:,.10g} {forecast.who}".strip()
    if forecast.subject.classes is None:
        return f"falling to {threshold}"
    if forecast.threshold != 1:
        return f"falling below {threshold}"
    return "dying out" if forecast.counts_everyone else f"having no {forecast.who} left"


def add_threshold_figure(section: Section, forecast: Forecast) -> None:
    section.figure(
        partial(forecast.plot_risk, against="threshold"),
        f"The risk within {forecast.horizon}, for any threshold.",
    )


def shown_steps(forecast: Forecast) -> np.ndarray:
    """Choose five steps for a table."""
    return np.unique(np.linspace(0, forecast.horizon.steps, 6).round().astype(int))[1:]


def chance(p: float, runs: int = 0) -> str:
    """Write a probability, claiming no certainty that a simulation cannot show."""
    least = max(LEAST_SHOWN, 3 / runs if runs else 0)
    if p < least:
        return "0%" if p == 0 and not runs else f"under {percent(least)}"
    if p > 1 - least:
        return "100%" if p == 1 and not runs else f"over {percent(1 - least)}"
    return percent(p)


def size(individuals: float) -> str:
    """Write a forecast number to three digits at most, since it is known no better."""
    return number(float(f"{individuals:.3g}") if individuals >= 10 else round(individuals, 1), 2)


def _sizes(forecast: Forecast, numbers: pd.DataFrame) -> pd.DataFrame:
    shown = numbers.iloc[shown_steps(forecast)]
    return pd.DataFrame(
        {
            f"{forecast.horizon.unit.capitalize()}s ahead": shown.index,
            "Median": list(map(size, shown["median"])),
            "95% of runs": [f"{size(row.low)} to {size(row.high)}" for row in shown.itertuples()],
            "Mean": list(map(size, shown["mean"])),
        }
    )
