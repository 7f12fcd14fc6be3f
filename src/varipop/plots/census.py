"""Plots of a fitted census."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from varipop._core.arrays import FloatArray, cell_means
from varipop.plots import style

_MAX_POINTS, _MAX_RATES = 1_500, 60
_PROFILES: dict[str, Any] = {
    "survival_sd": {"label": "Logit survival", "color": style.BLUE},
    "fecundity_sd": {"label": "ln fecundity", "color": style.ORANGE, "linestyle": "-."},
}


def years(fit: Any, ax: Axes) -> None:
    labels, growth, se = (values for _, values in fit.yearly_growth().items())
    ax.axhline(fit.life_cycle.growth_rate, color=style.GREY, lw=0.8, ls="--", label="λ, all years")
    ax.errorbar(labels.index, growth, 2 * se, fmt="o", color=style.BLUE, elinewidth=0.8)
    _census_ticks(ax, list(labels))
    ax.set(xlabel="Census at the start", ylabel="Growth")
    style.legend_above(ax)


def stage_rate(fit: Any, ax: Axes, rate: str) -> None:
    records, table = fit.records, fit.vital_rates()
    survived = fit._detected.survived() if fit.detection else records.survived
    seen = survived if rate == "survival" else records.offspring * fit.rates.recruits_per_unit
    known, steps = ~np.isnan(seen), len(records.labels)
    cells, cell = np.unique((records.state * steps + records.step)[known], return_inverse=True)
    across = cells // steps + 0.3 * (cells % steps / steps - 0.5)
    _points(ax, across, cell_means(seen[known], cell, records.frequency[known]), label="One year")
    places = np.arange(len(table))
    ax.plot(places, table[rate], "_", color=style.RED, ms=22, mew=2, label="Fitted")
    if rate == "survival":
        ax.vlines(places, table["survival_low"], table["survival_high"], color=style.RED)
    every = math.ceil(places.size / 12)
    style.name_ticks(ax, places[::every], records.stages[::every])
    ax.set(ylabel=rate.capitalize(), xlim=(-0.5, places.size - 0.5))
    style.legend_above(ax)


def regression(fit: Any, ax: Axes, rate: str) -> None:
    fitted = fit.rates.regressions[rate]
    order = np.argsort(fitted.size, kind="stable")
    x, y = fitted.size[order], fitted.response[order]
    if fitted.link == "identity":
        _points(ax, x, y)
        ax.plot(x[[0, -1]], x[[0, -1]], ":", color=style.GREY, label="No change")
        ax.legend(frameon=False)
    else:
        classes = np.array_split(np.arange(x.size), int(np.clip(x.size // 15, 1, 12)))
        size, mean, se = np.array(
            [(x[c].mean(), y[c].mean(), y[c].std() / c.size**0.5) for c in classes]
        ).T
        ax.errorbar(size, mean, 2 * se, fmt="o", color=style.BLUE, elinewidth=0.8)
    line = np.linspace(x[0], x[-1], 200)
    ax.plot(line, fitted(line), color=style.RED)
    ax.set(xlabel=style.short([fit.records.state_name], 60)[0], ylabel=fit.rates.titles[rate])


def _points(ax: Axes, x: FloatArray, y: FloatArray, **options: Any) -> None:
    some = slice(None, None, max(math.ceil(x.size / _MAX_POINTS), 1))
    ax.plot(x[some], y[some], "o", color=style.BLUE, ms=3, mew=0, alpha=0.5, **options)


def numbers(table: Any, ax: Axes) -> None:
    places, (caught, alive, low, high) = np.arange(len(table)), (x for _, x in table.items())
    ax.vlines(places, low, high, color=style.BLUE, lw=0.8)
    ax.plot(places, alive, "o-", color=style.BLUE, lw=0.6, label="Alive, estimated")
    ax.plot(places, caught, "s", color=style.ORANGE, ms=3, label="Found")
    _census_ticks(ax, list(table.index))
    ax.set(xlabel="Census", ylabel="Individuals", ylim=(0, None))
    style.legend_above(ax)


def captures(fit: Any, ax: Axes) -> None:
    table = fit.summary()
    table = table[~table.index.str.startswith("movement")][:_MAX_RATES]
    places, (value, low, high) = np.arange(len(table)), (x for _, x in table.items())
    colours = np.where(table.index.str.startswith("survival"), style.BLUE, style.ORANGE)
    ax.hlines(places, low, high, colours.tolist(), lw=0.9)
    ax.scatter(value, places, 12, colours.tolist(), clip_on=False)
    ax.set_yticks(places, style.short(table.index, 30))
    ax.set(xlabel="Probability", xlim=(0, 1), ylim=(len(table) - 0.5, -0.5))


def profiles(curves: dict[str, Any], ax: Axes) -> None:
    for name, (values, roots) in curves.items():
        scores = np.linspace(roots[0], roots[-1], 200)
        ax.plot(np.interp(scores, roots, values), scores**2, **_PROFILES[name])
    ax.axhline(3.84, color=style.GREY, lw=0.8, ls="--")
    ax.set(xlabel="SD among individuals", ylabel="Rise in −2 ln L", xlim=(0, None), ylim=(0, 6.5))
    style.legend_above(ax)


def driver(points: Any, ax: Axes, slope: Any, centre: float, names: tuple[str, str]) -> None:
    x = np.linspace(points["x"].min(), points["x"].max(), 101)
    line, *ends = np.outer(slope, x - centre)
    ax.fill_between(x, *ends, color=style.RED, alpha=0.15, lw=0)
    ax.plot(x, line, color=style.RED)
    ax.errorbar(
        points["x"], points["y"], 2 * points["se"], fmt="o", color=style.BLUE, elinewidth=0.8
    )
    scale = "logit survival" if names[1] == "survival" else "ln fecundity"
    ax.set(xlabel=style.short(names, 60)[0], ylabel=f"Effect on {scale}")


def _census_ticks(ax: Axes, labels: list[str]) -> None:
    every = math.ceil(len(labels) / (7 if len(labels[0]) <= 5 else 3))
    ax.set_xticks(range(0, len(labels), every), labels[::every])
