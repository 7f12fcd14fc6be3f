"""The panels that Figs. 1, 3 and 4 share, and the life-cycle diagram of Fig. B1."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from varipop.compendium import style
from varipop.papers.vindenes2008.model.examples import Example
from varipop.plots.diagram import Diagram

FITNESS_VARIANCE = "Variance in expected fitness, Var(w)"
TITLES = {"A": "Survival differs", "B": "Fecundity differs"}


def beta_curves(table: pd.DataFrame, symbol: str, limit: float = np.inf) -> Figure:
    """Draw β against Var(w) up to `limit`. The legend calls each curve's value `symbol`."""
    figure, axes = style.panels(1, 2, height=3.7)
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.88, table["curve"].nunique()))
    for panel, (name, lines) in zip(axes, table.groupby("panel"), strict=True):
        panel.axhline(0, color=style.GREY, linewidth=0.6)
        ends = {}
        for ((curve, value), line), colour in zip(
            lines.groupby(["curve", "value"]), colours, strict=True
        ):
            x, y = line["fitness_variance"], line["beta"]
            edge = min(limit, x.max())
            shown = np.append(x[x < edge], edge)
            panel.plot(shown, np.interp(shown, x, y), color=colour, label=f"{curve}: {value:g}")
            ends[curve] = (edge, np.interp(edge, x, y))
        _name_the_ends(panel, ends)
        panel.set_xlabel(FITNESS_VARIANCE)
        style.letter(panel, name, TITLES[name])
    axes[0].set_ylabel("Relative difference in σd², β")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", title=symbol)
    return figure


def _name_the_ends(panel: Axes, ends: dict[str, tuple[float, float]]) -> None:
    """Letter each curve beside its end, moving the letters apart where curves end together."""
    panel.margins(x=0.1, y=0.08)
    width, height = np.ptp(panel.get_xlim()), np.ptp(panel.get_ylim())
    placed: list[tuple[float, float]] = []
    for curve, (x, y) in sorted(ends.items(), key=lambda end: (round(end[1][1], 6), end[0])):
        level = max([y, *(b + 0.045 * height for a, b in placed if abs(a - x) < 0.06 * width)])
        placed.append((x, level))
        line = {"arrowstyle": "-", "linewidth": 0.4, "color": style.GREY, "shrinkA": 0}
        look: dict[str, Any] = {
            "va": "center",
            "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.3},
        }
        panel.annotate(curve, (x, y), (x + 0.04 * width, level), arrowprops=line, **look)


def arrows(example: Example) -> pd.DataFrame:
    """Return every possible move of an adult or an offspring, with groups numbered from 1."""
    rates = example.cycle.rates
    kinds = {"adult": rates.moves, "offspring": rates.placement * (rates.fecundity > 0)}
    rows = [
        (kind, source + 1, target + 1, chances[target, source])
        for kind, chances in kinds.items()
        for target, source in np.argwhere(chances > 0)
    ]
    return pd.DataFrame(rows, columns=["kind", "source", "target", "probability"])


def life_cycle(axes: Axes, example: Example) -> None:
    """Draw a column of groups for each stage."""
    stages, places = list(dict.fromkeys(example.stages)), []
    for group, stage in enumerate(example.stages):
        row = (example.stages.count(stage) - 1) / 2 - example.stages[:group].count(stage)
        places.append(complex(2.4 * stages.index(stage), 1.9 * row))
    p, f = example.cycle.rates[:2]
    diagram = Diagram(axes)
    for group, place in enumerate(places):
        diagram.stage(place, str(group + 1), f"p {p[group]:g}\nf {f[group]:g}")
    for kind, source, target, probability in arrows(example).itertuples(index=False):
        start, end = places[source - 1], places[target - 1]
        if source == target:
            outward = -1 if example.stages[source - 1] == stages[0] else 1
            away = outward if kind == "adult" else 1j * (np.sign(start.imag) or 1)
            diagram.loop(kind, start, away, f"{probability:g}")
        else:
            diagram.arrow(kind, start, end, f"{probability:g}")
    diagram.frame(-0.95 - 1.8j, 3.35 + 1.4j)
