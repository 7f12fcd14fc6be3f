"""Report how the rates and the risk depend on yearly drivers."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.options.census import Study, changes
from varipop._core.words import count, listed, number, percent, quoted, span
from varipop.inference.census.drivers import Drivers
from varipop.inference.census.drivers.layer import RATES
from varipop.inference.forecast.plans import Plans
from varipop.inference.population import ENOUGH_YEARS
from varipop.models.actions import Climate
from varipop.reports.census.captures import intervals
from varipop.reports.report import Report

_MOST_DRAWN = 3  # drivers


def add_drivers_section(
    report: Report, drivers: Drivers, risk: pd.DataFrame | None, options: Study
) -> list[str]:
    """Return the answer's paragraphs. `risk` holds the risk's sensitivities, if there is a risk."""
    slopes, growth, names = drivers.summary(), drivers.growth_sensitivity(), list(drivers.values)
    _record(report, drivers, slopes, growth, risk)
    section = report.section("drivers", "Climate and other drivers")
    section.say(
        "Logit survival and ln fecundity were regressed on the drivers, with one slope for all "
        f"classes. Each year has an effect of its own too, so the errors are those of "
        f"{count(len(drivers.values), report.unit)}, however many individuals each had."
    )
    terms = [
        f"{rate.capitalize()}: {term}"
        for rate in RATES
        for term in (*(f"slope on {n}" for n in names), "SD of the years' own effects")
    ]
    shown = {
        "Term": terms,
        "Estimate": slopes["estimate"].to_numpy(),
        "95% interval": intervals(slopes),
    }
    section.table(pd.DataFrame(shown), "Slopes are per unit of the driver.")
    for name in names[:_MOST_DRAWN]:
        for rate in (rate for rate in RATES if rate not in drivers.undetermined):
            caption = (
                f"Each year's effect on {rate}, with two SEs, and the slope with its 95% interval."
            )
            section.figure(partial(drivers.plot, name, rate), caption, height=2.6)

    def by_change(table: pd.DataFrame, scale: float, error: dict[str, Any]) -> pd.DataFrame:
        columns = {
            "Raise": [f"{change.replace('sd', 'SD')} of {name}" for name, change in table.index]
        }
        columns |= {"Change": scale * table["estimate"].to_numpy()} | error
        return pd.DataFrame(columns | {f"Through {r}": scale * table[r].to_numpy() for r in RATES})

    caption = "The change in log stochastic growth, per unit of the driver."
    section.table(by_change(growth, 1, {"95% interval": intervals(growth)}), caption, digits=2)
    if risk is not None:
        section.table(
            by_change(risk, 100, {"Simulation SE": 100 * risk["se"].to_numpy()}),
            "The change in the risk, in percentage points per unit of the driver.",
            digits=2,
        )
        report.warn(
            "no_sensitivity_intervals",
            "The risk's sensitivities to the drivers have no intervals, since they depend on where "
            "between 0 and 1 the risk lies. Those of stochastic growth have, and so has the risk "
            "under `shift` or `sd_factor`.",
        )
    _warn(report, drivers, options)
    return [_finding(name, drivers, slopes, risk) for name in names]


def add_climates_of_plans(report: Report, drivers: Drivers, plans: Plans) -> None:
    for name, outcome in plans.items():
        climates = [action for action in outcome.actions if isinstance(action, Climate)]
        outside = drivers.outside(
            {climate.driver: climate.shift for climate in climates},
            {climate.driver: climate.sd_factor for climate in climates},
        )
        _warn_of_extrapolation(report, f"The climate of {quoted(name)}", outside)


def _warn_of_extrapolation(report: Report, climate: str, share: float) -> None:
    if share:
        report.warn(
            "extrapolation",
            f"{climate} is an extrapolation: in {percent(share)} of its years a driver is outside "
            "the range that the study saw. The interval takes the slopes to hold there too.",
        )


def scenario(options: Study) -> str:
    """Put the changed climate into words, or return nothing if it is the present one."""
    parts = [
        f"the mean of {quoted(name)} {'raised' if x >= 0 else 'lowered'} by {abs(x):g}"
        for name, x in changes("shift", options.shift).items()
    ]
    factors = changes("sd_factor", options.sd_factor)
    return listed(
        [*parts, *(f"the SD of {quoted(name)} multiplied by {x:g}" for name, x in factors.items())]
    )


def _record(
    report: Report,
    drivers: Drivers,
    slopes: pd.DataFrame,
    growth: pd.DataFrame,
    risk: pd.DataFrame | None,
) -> None:
    values: dict[str, Any] = {}
    ends: dict[str, Any] = {}
    for name, seen in drivers.values.items():
        rows = {rate: slopes.loc[f"{rate}[{name}]"] for rate in RATES}
        rows |= {f"growth_per_{change}": growth.loc[name, change] for change in ("mean", "sd")}
        values[name] = {key: row["estimate"] for key, row in rows.items()}
        ends[name] = {key: (row["low"], row["high"]) for key, row in rows.items()}
        for change in ("mean", "sd"):
            row = None if risk is None else risk.loc[name, change]
            values[name][f"risk_per_{change}"] = None if row is None else row["estimate"]
            values[name][f"risk_per_{change}_through"] = (
                None if row is None else row[list(RATES)].to_dict()
            )
            ends[name][f"risk_per_{change}"] = None
        values[name] |= {"mean": seen.mean(), "sd": seen.std(), "range": [seen.min(), seen.max()]}
    report.value("drivers", values, why=None)
    report.intervals["drivers"] = ends  # the warnings say why any is null
    residual = {rate: slopes.loc[f"{rate}_residual_sd", "estimate"] for rate in RATES}
    report.value("residual_year_sd", residual, why=None)


def _finding(name: str, drivers: Drivers, slopes: pd.DataFrame, risk: pd.DataFrame | None) -> str:
    effects = []
    for rate in RATES:
        value, low, high = slopes.loc[f"{rate}[{name}]"]
        if not np.isnan(value):
            verb = "no clear change in"
            if low > 0:
                verb = "higher"
            elif high < 0:
                verb = "lower"
            effects.append(
                f"{verb} {rate} (slope {number(value, 2)}, 95% interval {span((low, high), 2)})"
            )
    text = f"More {quoted(name)} goes with {listed(effects)}."
    if risk is None or all("no clear" in effect for effect in effects):
        return text
    unit = float(f"{drivers.values[name].std() / 10:.1g}")
    moves = []
    for change, words in (("mean", "its mean"), ("sd", "its SD")):
        row = risk.loc[name, change]
        points, rate = 100 * unit * row["estimate"], row[list(RATES)].abs().idxmax()
        effect = (
            f"{'adds' if points > 0 else 'takes'} {number(abs(points), 2)} percentage points "
            f"{'to' if points > 0 else 'off'} the risk, chiefly through {rate}"
        )
        if abs(row["estimate"]) <= 2 * row["se"]:
            effect = "changes the risk by less than the simulation can show"
        moves.append(f"{unit:g} on {words} {effect}")
    return f"{text} An extra {'; an extra '.join(moves)}."


def _warn(report: Report, drivers: Drivers, options: Study) -> None:
    for rate, why in drivers.undetermined.items():
        report.warn(
            "rate_not_driven",
            f"{rate.capitalize()} could not be related to the drivers, and was held constant: "
            f"{why}.",
        )
    steps, size = drivers.values.shape
    if steps < ENOUGH_YEARS * size:
        report.note(
            "many_drivers",
            f"With {count(size, 'driver')} and {count(steps, report.unit)}, some slope may look "
            f"clear by chance, and a real one may not. About {ENOUGH_YEARS} {report.unit}s for "
            "each driver are wanted.",
        )
    outside = drivers.outside(
        changes("shift", options.shift), changes("sd_factor", options.sd_factor)
    )
    _warn_of_extrapolation(report, "The changed climate", outside)
    report.assume(
        "The drivers cause the changes that go with them, in a straight line on the logit or log "
        "scale. They affect survival and fecundity alone, and not growth or moves between stages.",
        "The present climate is that of the study's own years, drawn independently. It is "
        "calibrated to give the fitted mean rates. A changed climate begins at once.",
    )
