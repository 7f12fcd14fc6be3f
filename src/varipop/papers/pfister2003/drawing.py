"""The one kind of panel that Figs. 1, 2, 4, 7 and 8 share."""

from collections.abc import Collection

import pandas as pd
from matplotlib.axes import Axes

from varipop.compendium import style
from varipop.papers.pfister2003.model.variants import ALPHAS


def against_alpha(
    axes: Axes, table: pd.DataFrame, column: str, ringed: Collection[tuple[float, float]] = ()
) -> None:
    """Draw `column` against alpha, a line per beta, with bars of one SD among matrices."""
    for (beta, line), marker in zip(table.groupby("beta"), style.MARKERS, strict=False):
        bars = line[f"{column}_sd"]
        axes.errorbar(line["alpha"], line[column], bars, marker=marker, label=f"β = {beta:g}")
    if ringed:
        points = table.set_index(["alpha", "beta"]).loc[list(ringed), column].droplevel("beta")
        axes.plot(points, "ko", ms=8, mfc="none", mew=0.6, label="Significant in the paper")
    axes.axhline(0, color=style.GREY, linewidth=0.6)
    axes.set_xticks(ALPHAS, ["−0.03", "−0.005    ", "   0.005", "0.03"], size=7)  # padded apart
    axes.set_xlabel("Size dependence of growth, α")
