"""The cohort study's figures."""

from typing import TYPE_CHECKING

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.studies._cohort.fit import Fit
from varipop.studies._cohort.records import Steps
from varipop.studies._cohort.sizes import Sizes
from varipop.studies._cohort.variation import Variation
from varipop.studies._report.drawing import canvas
from varipop.studies._statistics import centred

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LINES = 60
_MOST_POINTS = 1_500


def trajectories(read: Sizes) -> "Figure":
    figure, axes, style = canvas()
    data, dated = read.data, read.panel.times.dated
    coloured = 1 < len(read.groups) <= len(style.COLOURS)
    lines = {}
    for who in _thinned(int(data.who.max()) + 1, MOST_LINES):
        own = slice(*data.who.searchsorted([who, who + 1]))
        group = int(data.group[own.start]) if coloured else 0
        time = (86_400 * data.time[own]).astype("datetime64[s]") if dated else data.time[own]
        (lines[group],) = axes.plot(
            time, data.size[own], color=style.COLOURS[group], alpha=0.6, linewidth=0.7
        )
    if coloured:
        axes.legend(
            [lines[g] for g in sorted(lines)],
            [read.groups[g] for g in sorted(lines)],
            title="Group",
        )
    if dated:
        figure.autofmt_xdate()
    axes.set(xlabel=read.time_name, ylabel=read.size_name)
    return figure


def memory(read: Sizes, steps: Steps, fit: Fit) -> "Figure":
    figure, axes, style = canvas()
    size, previous, growth = (
        centred(values[fit.rows], steps.cell[fit.rows])
        for values in (steps.data.size, steps.before(steps.growth), steps.growth)
    )
    x, y = (values - size * (size @ values) / (size @ size) for values in (previous, growth))
    some, ends = _thinned(x.size, _MOST_POINTS), np.array([x.min(), x.max()])
    axes.axhline(0, color=style.GREY, linewidth=0.6)
    axes.plot(x[some], y[some], "o", markersize=3, markeredgewidth=0, alpha=0.4)
    label = "β, corrected for error" if fit.error_sd else "β"
    axes.plot(ends, fit.beta * ends, color=style.RED, label=label)
    axes.set(xlabel=f"Previous growth per {read.unit}", ylabel=f"Growth per {read.unit}")
    axes.legend()
    return figure


def errors(by_model: dict[str, FloatArray]) -> "Figure":
    figure, axes, style = canvas(height=3.3)
    axes.axhspan(-10, 10, color=style.GREY, alpha=0.12, linewidth=0)
    axes.axhline(0, color=style.GREY, linewidth=0.6)
    for (name, error), dashes in zip(by_model.items(), ("-", "--", "-.", ":"), strict=False):
        axes.plot(100 * error, dashes, label=name)
    axes.set(xlabel="Step", ylabel="Error in the number alive (%)")
    axes.margins(x=0, y=0.15)
    axes.locator_params(axis="x", integer=True)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def variation(read: Sizes, change: Variation) -> "Figure":
    figure, axes, _ = canvas()
    axes.plot(change.mean, change.cv, "o-", label="Observed")
    axes.plot(change.mean, change.predicted, "--", label="Predicted from size alone")
    top = 1.1 * max(change.cv.max(), change.predicted.max())
    axes.set(xlabel=f"Mean {read.size_name}", ylabel="CV of size", ylim=(0, top))
    axes.legend()
    return figure


def _thinned(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).astype(int)
