"""Plots of a forecast: its numbers through time, and its risk."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import SymmetricalLogLocator

from varipop._core.arrays import FloatArray
from varipop.inference.forecast import MOST_STAGES, Forecast
from varipop.plots import style

_WIDE = 10  # times the start: beyond that, a straight axis would hide the observed numbers
_BAND: dict[str, Any] = {"color": style.BLUE, "linewidth": 0}
_LINES: dict[str, dict[str, Any]] = {
    "Structured": {"color": style.BLUE},
    "Given the counts": {"color": style.BLUE},
    "If the estimates were exact": {"color": style.GREY, "linestyle": "-."},
    "Diffusion": {"color": style.ORANGE, "linestyle": "--"},
    "All alike": {"color": style.GREEN, "linestyle": ":"},
}


def fan(forecast: Forecast, ax: Axes) -> None:
    numbers, time = forecast.numbers(), calendar(forecast)
    ax.fill_between(time, numbers["low"], numbers["high"], alpha=0.15, label="95% of runs", **_BAND)
    quartiles = numbers["lower_quartile"], numbers["upper_quartile"]
    ax.fill_between(time, *quartiles, alpha=0.3, label="50%", **_BAND)
    ax.plot(time, numbers["median"], color=style.BLUE, label="Median")
    seen = numbers["median"].iloc[0]
    if history := forecast.history:
        ax.plot(history.times, history.sizes, "ko-", linewidth=0.8, ms=2.5, label="Observed")
        seen = max(seen, history.sizes.max())
    threshold_line(ax, forecast)
    size_axis(ax, numbers["high"].max(), seen, forecast.who)
    time_axis(ax, forecast, on_calendar=True)
    style.legend_above(ax, columns=3)


def stages(forecast: Forecast, ax: Axes) -> None:
    names = forecast.simulation.population.stages
    if len(names) > MOST_STAGES:
        raise ValueError(f"over {MOST_STAGES} stages cannot be told apart: use by_stage()")
    medians = forecast.by_stage()["median"]
    colours = [*style.COLOURS, "black"]
    time = calendar(forecast)
    for i, (name, label) in enumerate(zip(names, style.short(names), strict=True)):
        dashes = "-" if i < len(colours) else "--"
        colour = colours[i % len(colours)]
        ax.plot(time, medians.loc[name], dashes, color=colour, label=f" {label}")
    size_axis(ax, medians.max(), np.median(forecast.start))
    time_axis(ax, forecast, on_calendar=True)
    style.legend_above(ax, columns=3)


def risk_by_time(forecast: Forecast, ax: Axes) -> None:
    _risk(ax, forecast.risk_by_time())
    time_axis(ax, forecast)
    ax.set_ylabel(_falling_below(forecast))


def risk_by_threshold(forecast: Forecast, ax: Axes) -> None:
    _risk(ax, forecast.risk_by_threshold())
    style.logarithmic(ax.xaxis)
    ax.set(xlabel="Threshold (log scale)", ylabel="Chance of falling below it (%)", xmargin=0)


def compared(
    forecast: Forecast, ax: Axes, curves: dict[str, FloatArray], band: FloatArray | None
) -> None:
    """Draw the answer, which is the first of the `curves`, and its band; then simpler models."""
    if band is not None:
        ax.fill_between(forecast.times, *(100 * band), alpha=0.15, **_BAND)
    for label, curve in curves.items():
        ax.plot(forecast.times, 100 * curve, clip_on=False, label=label, **_LINES[label])
    _chance_axis(ax)
    time_axis(ax, forecast)
    ax.set_ylabel(_falling_below(forecast))
    style.legend_above(ax, columns=2 if len(curves) > 3 else 3)


def threshold_line(ax: Axes, forecast: Forecast, colour: str = style.RED) -> None:
    if round(forecast.threshold, 9) > 1:
        ax.axhline(forecast.threshold, color=colour, ls="--", lw=0.8, label="Threshold")


def _falling_below(forecast: Forecast) -> str:
    if round(forecast.threshold, 9) == 1 and forecast.counts_everyone:
        return "Chance of extinction (%)"
    return f"Chance of falling below {forecast.threshold:,.6g} (%)"


def _risk(ax: Axes, risk: pd.DataFrame) -> None:
    percent = 100 * risk
    ax.plot(percent["estimate"], color=style.BLUE, clip_on=False, label="Risk")
    if risk["low"].notna().all():
        ends = percent["low"], percent["high"]
        ax.fill_between(risk.index, *ends, alpha=0.15, label="95% of draws", **_BAND)
        style.legend_above(ax)
    _chance_axis(ax)


def _chance_axis(ax: Axes) -> None:
    ax.set_ylim(0, float(np.clip(1.05 * ax.dataLim.ymax, 1, 101)))


def calendar(forecast: Forecast) -> FloatArray:
    """Return the time of each step, on from that of the last observed number."""
    history = forecast.history
    return forecast.times + history.times[-1] if history else forecast.times


def time_axis(ax: Axes, forecast: Forecast, on_calendar: bool = False) -> None:
    unit = forecast.horizon.unit.capitalize()
    dated = on_calendar and forecast.history and forecast.history.times[-1] != 0
    ax.set(xlabel=unit if dated else f"{unit}s from the start", xmargin=0.01)
    ax.locator_params(axis="x", integer=forecast.times[-1] > 3, nbins=7)


def size_axis(ax: Axes, highest: float, seen: float, who: str = "") -> None:
    name = f"Number of {style.short([who], 24)[0]}" if who else "Number"
    if highest <= _WIDE * max(seen, 1):
        ax.set(ylabel=name, ylim=(0, 1.05 * max(highest, seen, ax.dataLim.ymax, 1)))
        ax.yaxis.set_major_formatter("{x:,.10g}")
        return
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.set(ylabel=f"{name} (log scale)", ylim=(0, 1.5 * highest))
    powers = SymmetricalLogLocator(linthresh=1, base=10)
    powers.set_params(numticks=8)
    ax.yaxis.set_major_locator(powers)
    ax.yaxis.set_major_formatter("{x:,.7g}")
