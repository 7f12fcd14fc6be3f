"""Panels of Figures 3 and A1, which need more drawing than a notebook's cell can show."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes

from varipop.compendium import style
from varipop.papers.peacor2007.model import cases

_LOOKS = {"exact": (style.BLUE, "-", "o"), "linear": (style.ORANGE, "--", "s")}


def halved_resource(axes: Axes, paths: Mapping[str, pd.DataFrame], equal_size: pd.Series) -> None:
    """Draw four cohorts' CVs, with an arrow from each to its twin with half the food."""
    for case, path in paths.items():
        colour, marker = (style.ORANGE, "o") if path["a2"][0] else (style.BLUE, "s")
        poor = path["a1"][0] < 1
        (line,) = axes.semilogx(path["mean"], path["cv"], c=colour, marker=marker, label=case)
        line.set(markevery=[-1], mfc=colour if poor else "white", lw=2.4 if poor else 1, ms=6)
    size, rich_cv, poor_cv = (equal_size[key] for key in ("size", cases.LOSS, cases.LOSS_POOR))
    axes.vlines(size, rich_cv, poor_cv, "black", linestyles=":")
    ends = {case: tuple(path.iloc[-1][["mean", "cv"]]) for case, path in paths.items()}
    arrow = {"arrowstyle": "->", "linewidth": 0.7, "shrinkA": 5, "shrinkB": 5}
    arrow["connectionstyle"] = "arc3,rad=0.2"
    for fed, starved in ((cases.NO_LOSS, cases.NO_LOSS_POOR), (cases.LOSS, cases.LOSS_POOR)):
        axes.annotate("", ends[starved], ends[fed], arrowprops=arrow)
    axes.plot(size, rich_cv, "o", color=style.ORANGE, mfc="white", markersize=6)
    axes.set_xticks([1, 3, 10, 40], ["1", "3", "10", "40"])
    axes.set_xlabel("Mean size (arbitrary units)")


def size_density(axes: Axes, densities: pd.DataFrame, kind: str, marked: Sequence[int]) -> None:
    """Draw a distribution of size, and mark the individuals that began at the sizes `marked`."""
    colour, line, marker = _LOOKS.get(kind, (style.GREY, "-", "o"))
    rows = densities.assign(initial_size=densities.index)[[f"{kind}_size", f"{kind}_density"]]
    axes.plot(*rows.to_numpy().T, line, color=colour, label=kind.capitalize())
    if len(marked) == 2:
        joining = (0, (3, 3)) if kind == "linear" else (0, (8, 4))
        axes.plot(*rows.loc[list(marked)].to_numpy().T, linestyle=joining, color=colour, lw=0.7)
    for size in marked:
        face = colour if size == 2 else "white"
        axes.plot(*rows.loc[size], marker, color=colour, markerfacecolor=face, markersize=6)
