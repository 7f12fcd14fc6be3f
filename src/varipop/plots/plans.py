"""Plots that put plans side by side."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from varipop.inference.forecast.plans import Plans
from varipop.plots import forecast as forecast_plots
from varipop.plots import style

_MOST_LINES = 12
_DASHES = ("-", "--", "-.", ":")


def numbers(plans: Plans, ax: Axes) -> None:
    shown = [outcome for outcome in plans.ranked if outcome is not plans.nothing][:_MOST_LINES]
    labels = style.short([outcome.name for outcome in shown], 24)
    forecast = plans.nothing.forecast
    time = forecast_plots.calendar(forecast)
    for i, (outcome, label) in enumerate(zip(shown, labels, strict=True)):
        line: dict[str, Any] = {"color": style.COLOURS[i % 6], "linestyle": _DASHES[i % 4]}
        ax.plot(time, outcome.forecast.numbers()["median"], label=f" {label}", **line)
    medians = forecast.numbers()["median"]
    ax.plot(time, medians, color="black", linewidth=1, label=" Do nothing")
    forecast_plots.threshold_line(ax, forecast, style.GREY)
    # Medians are lower than a fan's top, so they need a logarithmic axis sooner.
    forecast_plots.size_axis(ax, ax.dataLim.ymax, medians.iloc[0] / 2, forecast.who)
    forecast_plots.time_axis(ax, forecast, on_calendar=True)
    style.legend_above(ax, columns=2)


def differences(plans: Plans, ax: Axes) -> None:
    shown = [outcome for outcome in plans.ranked if outcome is not plans.nothing]
    places = np.arange(len(shown))
    low, high = 100 * np.reshape([outcome.difference.risk_interval for outcome in shown], (-1, 2)).T
    ax.axvline(0, color="black", linewidth=0.8)
    ax.hlines(places, low, high, color=style.BLUE)
    ax.plot([100 * outcome.difference.risk for outcome in shown], places, "o", color=style.BLUE)
    ax.set_yticks(places, style.short([outcome.name for outcome in shown], 24))
    ax.set(xlabel="Change in risk (percentage points)", ylim=(len(shown) - 0.4, -0.6))
