"""Plots of a series of counts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter, StrMethodFormatter

from varipop.plots import forecast, style


def history(fit: Any, ax: Axes) -> None:
    time, count = fit.series.time, fit.series.floored
    ax.plot(time, count, "o-", color=style.BLUE, lw=0.7, ms=3, label="Counted")
    if (none := fit.series.count == 0).any():
        ax.plot(time[none], count[none], "v", color=style.BLUE, mfc="white", label="None found")
    lately = time >= (time[0] if fit.changed_at is None else fit.changed_at)
    trend = np.exp(np.log(count[lately]).mean() + fit.mu * (time[lately] - time[lately].mean()))
    ax.plot(time[lately], trend, "--", color=style.RED, label="Slope μ")
    ax.set(
        xlabel="Year" if fit.step_years == 1 else "Time", ylabel="Count (log scale)", yscale="log"
    )
    if (decades := np.ptp(np.log10(count))) < 3:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if decades > 0.8 else AutoLocator())
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.locator_params(axis="x", integer=True, nbins=6)
    style.legend_above(ax)


def density(fit: Any, ax: Axes) -> None:
    series = fit.series
    ax.axhline(fit.mu, color=style.RED, ls="--", lw=0.9, label="μ")
    ax.plot(series.count[:-1], series.changes / series.intervals, "o", color=style.BLUE, ms=3)
    unit = "year" if fit.step_years == 1 else "step"
    ax.set(xlabel="Count at the start", ylabel=f"Change in ln count per {unit}")
    style.legend_above(ax)


def extinction(risk: Any, ax: Axes) -> None:
    curves = {"Given the counts": risk.curve, "If the estimates were exact": risk.curve_at_estimate}
    curves = {label: curve for label, curve in curves.items() if not np.isnan(curve).any()}
    band = risk.forecast.risk_by_time()[["low", "high"]].to_numpy().T
    forecast.compared(risk.forecast, ax, curves, band)
