"""Plots of what ignoring stage does across species."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from varipop.inference.database.heterogeneity import CLOSE
from varipop.plots import style

_AXES = {
    "variance_ratio": "σd², all alike ÷ structured",
    "time_ratio": "Time to extinction, all alike ÷ structured",
    "offspring": "Offspring of a breeder in a year",
    "generation_time": "Generation time (years)",
    "stages": "Number of classes",
}
_GROUPS = (("Plants and others", False, style.GREEN, "o"), ("Animals", True, style.ORANGE, "^"))


def spread(species: pd.DataFrame, ax: Axes, ratio: str, marks: pd.Series | None = None) -> None:
    shown = species[species[ratio] > 0]
    # The band within 10% is the width of one bar.
    width, logs = 2 * np.log(CLOSE), np.log(np.append(shown[ratio], 1))
    edges = np.exp(width * (np.arange(logs.min() // width, logs.max() // width + 3) - 0.5))
    below = np.zeros(edges.size - 1)
    for label, animal, colour, _ in _GROUPS:
        if (counts := np.histogram(shown[ratio][shown["animal"] == animal], edges)[0]).any():
            ax.stairs(below + counts, edges, baseline=below, fill=True, color=colour, label=label)
            below = below + counts
    ax.axvline(species[ratio].median(), color="black", linestyle="--", linewidth=1, label="Median")
    if marks is not None and marks[ratio] > 0:
        ax.axvline(marks[ratio], color=style.BLUE, label=marks.name)
    ax.set(ylabel="Species", ylim=(0, 1.05 * max(below.max(), 1)))
    ax.locator_params(axis="y", integer=True)
    _ratio_axis(ax, ratio)
    style.legend_above(ax, 2)


def intervals(table: pd.DataFrame, ax: Axes, ratio: str) -> None:
    """Draw a row for each group, under a heading for each outer level of the index."""
    counts = table["species"].groupby(level=table.index.names[:-1], sort=False).max()
    rows, ticks, heading = table.xs(ratio, level="ratio"), list[str](), ""
    for key, species in counts.items():
        *outer, name = key if isinstance(key, tuple) else [key]
        if outer and outer[0] != heading:
            ticks.append(heading := outer[0])
        if key in rows.index:
            row, y = rows.loc[key], [len(ticks)] * 2
            ax.plot(row[["q25", "q75"]], y, color=style.SKY, linewidth=1.2)
            ax.plot(row[["low", "high"]], y, color=style.BLUE, linewidth=3, solid_capstyle="butt")
            ax.plot(row["median"], y[0], "o", color="black", markeredgecolor="white", markersize=5)
        ticks.append(f"{style.short([name], 28)[0]} ({species:,})")
    ax.set_yticks(range(len(ticks)), ticks)
    for label in ax.get_yticklabels():
        label.set(weight="normal" if label.get_text().endswith(")") else "bold")
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set(ylim=(len(ticks) - 0.4, -0.6))
    _ratio_axis(ax, ratio)
    ax.set(xlabel=_AXES[ratio].replace(", ", ",\n"))


def against(
    species: pd.DataFrame, ax: Axes, ratio: str, trait: str, marks: pd.Series | None = None
) -> None:
    for label, animal, colour, marker in _GROUPS:
        if len(group := species[species["animal"] == animal]):
            look = {"color": colour, "alpha": 0.6, "markersize": 3, "markeredgewidth": 0}
            ax.plot(group[trait], group[ratio], marker, label=label, **look)  # type: ignore[arg-type]
    if marks is not None:
        look = {"markersize": 12, "markeredgecolor": "white", "color": "black"}
        ax.plot(marks[trait], marks[ratio], "*", label=marks.name, **look)  # type: ignore[arg-type]
    ax.axhspan(1 / CLOSE, CLOSE, color="0.85", zorder=0)
    ax.set(xlabel=_AXES[trait], ylabel=_AXES[ratio].replace(", ", ",\n"))
    style.logarithmic(ax.xaxis)
    style.logarithmic(ax.yaxis)
    style.legend_above(ax)


def _ratio_axis(ax: Axes, ratio: str) -> None:
    ax.axvspan(1 / CLOSE, CLOSE, color="0.85", zorder=0)
    ax.set(xlabel=_AXES[ratio])
    style.logarithmic(ax.xaxis)
