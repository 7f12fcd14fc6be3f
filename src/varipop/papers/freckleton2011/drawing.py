"""Panels that several of the notebook's figures share."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from varipop.compendium import style
from varipop.papers.freckleton2011.model.cases import TITLES


def against_printed(axes: Axes, cells: pd.DataFrame, by: str = "scenario") -> None:
    """Plot our cells against the printed ones, with the line on which they would agree."""
    for i, value in enumerate(TITLES if by == "scenario" else sorted(cells[by].unique())):
        part, name = cells[cells[by] == value], TITLES.get(value, f"{value} {by}")
        look: dict[str, Any] = {
            "color": style.COLOURS[i],
            "markerfacecolor": "none",
            "markeredgewidth": 0.8,
        }
        axes.plot(part["printed"], part["ours"], style.MARKERS[i], label=name, zorder=6 - i, **look)
    both = cells[["printed", "ours"]].dropna().stack()
    ends = np.array([both.min(), both.max()])
    axes.plot(ends, ends, color=style.GREY, linewidth=0.8, zorder=0)
    axes.set(xlabel="Printed", ylabel="Reproduced")


def with_band(axes: Axes, x: pd.Series, table: pd.DataFrame, series: int, label: str) -> None:
    """Draw the `median`, within a band from `low` to `high`."""
    colour = style.COLOURS[series]
    axes.fill_between(x, table["low"], table["high"], color=colour, alpha=0.18, linewidth=0)
    axes.plot(x, table["median"], marker=style.MARKERS[series], color=colour, label=label)
