"""Plots of life tables, elasticities, LTREs and transients."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from varipop._core.arrays import FloatArray
from varipop._core.display import MOST_BARS
from varipop.plots import style

_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))


def survivorship(table: Any, ax: Axes, unit: str) -> None:
    _by_age(table.age, np.where(table.lx > 0, table.lx, np.nan), ax, unit)
    ax.set(ylabel="Share alive, lx")
    style.logarithmic(ax.yaxis)


def births(table: Any, ax: Axes, unit: str) -> None:
    _by_age(table.age, np.nan_to_num(table.lx * table.mx), ax, unit)
    ax.set(ylabel="Offspring, lx mx", ylim=(0, None))


def _by_age(ages: FloatArray, values: FloatArray, ax: Axes, unit: str) -> None:
    ax.plot(ages, values, marker="o" if ages.size <= 20 else "", color=style.BLUE)
    ax.set(xlabel=f"Age ({unit}s)")
    ax.locator_params(axis="x", integer=True)


def shares(parts: Mapping[str, float], ax: Axes) -> None:
    bars = ax.barh(list(parts), 100 * np.array(list(parts.values())), color=style.BLUE)
    ax.bar_label(bars, fmt="{:z.1f}", padding=2)
    ax.set(xlabel="Share of the variance (%)", ylim=(len(parts) - 0.4, -0.6))
    ax.margins(x=0.12)


def by_stage(series: Mapping[str, FloatArray], ax: Axes, stages: Sequence[str], axis: str) -> None:
    places, width = np.arange(len(stages)), 0.8 / len(series)
    for i, (label, values) in enumerate(series.items()):
        if len(stages) <= MOST_BARS:
            offset = (i + 0.5) * width - 0.4
            ax.barh(places + offset, values, width, label=label, color=style.COLOURS[i])
        else:
            ax.plot(places + 1, values, label=label, color=style.COLOURS[i], linestyle=_DASHES[i])
    if len(stages) <= MOST_BARS:
        ax.axvline(0, color="black", linewidth=0.8)
        ax.set_yticks(places, style.short(stages, 24))
        ax.set(xlabel=axis, ylim=(places.size - 0.4, -0.6))
        ax.locator_params(axis="x", nbins=5)
    else:
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set(xlabel="Stage, in order", ylabel=axis)
    style.legend_above(ax, 2)


def transients(paths: Mapping[str, FloatArray], ax: Axes, unit: str) -> None:
    ax.axhline(1, color=style.GREY, linewidth=0.8)
    for i, (label, path) in enumerate(zip(style.short(paths, 28), paths.values(), strict=True)):
        shown = np.where(path > 0, path, np.nan)
        ax.plot(shown, label=label, color=style.COLOURS[i], linestyle=_DASHES[i])
    ax.set(xlabel=unit.capitalize(), ylabel="Size ÷ that predicted by λ")
    style.logarithmic(ax.yaxis)
    ax.locator_params(axis="x", integer=True)
    style.legend_above(ax, 2)
