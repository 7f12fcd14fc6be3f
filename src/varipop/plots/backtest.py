"""Plots of a back-test: each model's score, and its forecasts beside what was found."""

import math

import numpy as np
from matplotlib.axes import Axes

from varipop.inference.backtest import Backtest
from varipop.plots import style

_MOST_TICKS = 8


def scores(backtest: Backtest, ax: Axes, target: str) -> None:
    table = backtest.summary().loc[target]
    places = np.arange(len(table))
    ax.axvline(1, color="black", linewidth=0.8)
    reach = table["se"].fillna(0)
    ax.hlines(places, table["crps"] - reach, table["crps"] + reach, color=style.BLUE)
    ax.plot(table["crps"], places, "o", color=style.BLUE)
    ax.set_yticks(places, [backtest.name_of(model).capitalize() for model in table.index])
    ax.set(xlabel="Score over that of no change (less is better)", ylim=(len(table) - 0.4, -0.6))


def forecasts(backtest: Backtest, ax: Axes, site: str) -> None:
    rows = backtest.forecasts()
    rows = rows[(rows["target"] == "total") & (rows["model"] == backtest.usual_model)]
    rows = rows[rows["site"] == site]
    observed = rows.groupby("census", sort=False)["observed"].first()
    # Each census's forecasts stand side by side, with the most distant on the left.
    turn = rows.groupby("census").cumcount(ascending=False)
    places = observed.index.get_indexer(rows["census"]) - 0.12 - 0.6 * turn / backtest.ahead
    ax.vlines(places, rows["low"], rows["high"], color=style.BLUE, alpha=0.5, label="95% range")
    ax.plot(places, rows["median"], "o", color=style.BLUE, markersize=2.5, label="Median")
    ax.plot(np.arange(observed.size), observed, "D", color="black", label="Found")
    ticks = np.arange(0, observed.size, math.ceil(observed.size / _MOST_TICKS))
    style.name_ticks(ax, ticks, observed.index[ticks])
    # A few changes leave a range so wide that it would hide all the rest.
    ax.set_ylim(0, min(ax.get_ylim()[1], 3 * max(observed.max(), rows["median"].max())))
    ax.set(xlabel="Census", ylabel="Number counted")
    style.legend_above(ax)
