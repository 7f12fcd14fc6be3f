"""Plots of a fitted census."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from varipop._core.arrays import FloatArray, cell_means
from varipop.plots import style

_MAX_POINTS = 1_500


def years(fit: Any, ax: Axes) -> None:
    labels, growth, se = (values for _, values in fit.yearly_growth().items())
    ax.axhline(fit.life_cycle.growth_rate, color=style.GREY, lw=0.8, ls="--", label="λ, all years")
    ax.errorbar(labels.index, growth, 2 * se, fmt="o", color=style.BLUE, elinewidth=0.8)
    shown = labels[:: -(-len(labels) // (7 if len(labels[0]) <= 5 else 3))]
    ax.set_xticks(shown.index, shown)
    ax.set(xlabel="Census at the start of the step", ylabel="Growth")
    style.legend_above(ax)


def stage_rate(fit: Any, ax: Axes, rate: str) -> None:
    records, table = fit.records, fit.vital_rates()
    seen = (
        records.survived if rate == "survival" else records.offspring * fit.rates.recruits_per_unit
    )
    known, steps = ~np.isnan(seen), len(records.labels)
    cells, cell = np.unique((records.state * steps + records.step)[known], return_inverse=True)
    across = cells // steps + 0.3 * (cells % steps / steps - 0.5)
    _points(ax, across, cell_means(seen[known], cell), label="One year")
    places = np.arange(len(table))
    ax.plot(places, table[rate], "_", color=style.RED, ms=22, mew=2, label="Fitted")
    if rate == "survival":
        ax.vlines(places, table["survival_low"], table["survival_high"], color=style.RED)
    every = -(-places.size // 12)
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
    some = slice(None, None, max(-(-x.size // _MAX_POINTS), 1))
    ax.plot(x[some], y[some], "o", color=style.BLUE, ms=3, mew=0, alpha=0.5, **options)
