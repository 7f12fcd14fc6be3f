"""The census study's own figures."""

from typing import TYPE_CHECKING

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.studies._census.regressions import Regression
from varipop.studies._report.drawing import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 1_500


def years(labels: list[str], growth: FloatArray, se: FloatArray, rate: float) -> "Figure":
    figure, axes, style = canvas()
    places = np.arange(len(labels))
    axes.axhline(rate, color=style.GREY, linewidth=0.8, linestyle="--", label="λ, all years")
    axes.errorbar(places, growth, 2 * se, fmt="o", elinewidth=0.8)
    every = -(-len(labels) // (7 if len(labels[0]) <= 5 else 3))
    axes.set_xticks(places[::every], labels[::every])
    axes.set(xlabel="Census at the start of the step", ylabel="Growth")
    figure.legend(loc="outside upper right")
    return figure


def regression(fitted: Regression, size_name: str, title: str) -> "Figure":
    figure, axes, style = canvas(height=2.6)
    order = np.argsort(fitted.size, kind="stable")
    x, y = fitted.size[order], fitted.response[order]
    if fitted.link == "identity":
        some = slice(None, None, -(-x.size // _MOST_POINTS))
        axes.plot(x[some], y[some], "o", markersize=3, markeredgewidth=0, alpha=0.4)
        axes.plot(x[[0, -1]], x[[0, -1]], ":", color=style.GREY, label="No change")
        axes.legend()
    else:
        classes = np.array_split(np.arange(x.size), int(np.clip(x.size // 15, 1, 12)))
        means = np.array([(x[c].mean(), y[c].mean(), y[c].std() / c.size**0.5) for c in classes])
        axes.errorbar(means[:, 0], means[:, 1], 2 * means[:, 2], fmt="o", elinewidth=0.8)
    line = np.linspace(x[0], x[-1], 200)
    axes.plot(line, fitted(line), color=style.RED)
    axes.set(xlabel=size_name, ylabel=title)
    return figure
