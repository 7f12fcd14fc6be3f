"""Plots of a fitted cohort."""

import numpy as np
from matplotlib.axes import Axes

from varipop._core.arrays import centred
from varipop.inference.cohort import GrowthFit, Measurements, ModelComparison, Variation
from varipop.plots import style


def sizes(data: Measurements, ax: Axes) -> None:
    coloured, lines = 1 < len(data.groups) <= len(style.COLOURS), {}
    for individual in _thinned(int(data.individual.max()) + 1, 60):
        rows = slice(*data.individual.searchsorted([individual, individual + 1]))
        group = int(data.group[rows.start]) if coloured else 0
        time = (86_400 * data.time[rows]).astype("datetime64[s]") if data.dated else data.time[rows]
        (lines[group],) = ax.plot(time, data.size[rows], c=style.COLOURS[group], alpha=0.6, lw=0.7)
    if coloured:
        names = style.short([data.groups[g] for g in sorted(lines)], 40)
        ax.legend([lines[g] for g in sorted(lines)], names, title="Group", frameon=False)
    ax.tick_params("x", labelrotation=30 if data.dated else 0)
    time_name, size_name = style.short([data.time_name, data.size_name], 60)
    ax.set(xlabel=time_name, ylabel=size_name)


def memory(fit: GrowthFit, ax: Axes) -> None:
    steps, unit = fit.steps, fit.measurements.unit
    size, previous, growth = (
        centred(values[fit.rows], steps.cell[fit.rows])
        for values in (steps.data.size, steps.before(steps.growth), steps.growth)
    )
    x, y = (values - size * (size @ values) / (size @ size) for values in (previous, growth))
    some, ends = _thinned(x.size, 1_500), np.array([x.min(), x.max()])
    ax.axhline(0, color=style.GREY, linewidth=0.6)
    ax.plot(x[some], y[some], "o", color=style.BLUE, markersize=3, markeredgewidth=0, alpha=0.4)
    label = "β, corrected for error" if fit.error_sd else "β"
    ax.plot(ends, fit.beta * ends, color=style.RED, label=label)
    ax.set(xlabel=f"Previous growth per {unit}", ylabel=f"Growth per {unit}")
    ax.legend(frameon=False)


def errors(comparison: ModelComparison, ax: Axes) -> None:
    ax.axhspan(-10, 10, color=style.GREY, alpha=0.12, linewidth=0)
    ax.axhline(0, color=style.GREY, linewidth=0.6)
    for name, dashes, colour in zip(
        comparison.errors, ("-", "--", "-.", ":"), style.COLOURS, strict=False
    ):
        ax.plot(100 * comparison.errors[name], dashes, color=colour, label=name)
    ax.set(xlabel="Step", ylabel="Error in the number alive (%)")
    ax.margins(x=0, y=0.15)
    ax.locator_params(axis="x", integer=True)
    style.legend_above(ax, 2)


def variation(change: Variation, ax: Axes) -> None:
    mean, observed, predicted = (change.table[key] for key in ("mean", "observed", "predicted"))
    ax.plot(mean, observed, "o-", color=style.BLUE, label="Observed")
    ax.plot(mean, predicted, "--", color=style.ORANGE, label="Predicted from size alone")
    top, (name,) = 1.1 * max(observed.max(), predicted.max()), style.short([change.size_name], 60)
    ax.set(xlabel=f"Mean {name}", ylabel="CV of size", ylim=(0, top))
    style.legend_above(ax)


def _thinned(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).astype(int)
