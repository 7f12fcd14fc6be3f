"""Plots of a population's risk."""

from matplotlib.axes import Axes

from varipop.inference.extinction import Extinction
from varipop.plots import style
from varipop.plots.models import extinction_curve

_LINES = {
    "structured": {"label": "Structured", "color": style.BLUE},
    "diffusion": {"label": "Diffusion", "color": style.ORANGE, "linestyle": "--"},
    "unstructured": {"label": "All alike", "color": style.GREEN, "linestyle": ":"},
}


def extinction(result: Extinction, ax: Axes) -> None:
    if result.interval:
        last = result.risks["structured"].curve.size - 1
        ax.plot([last, last], [100 * p for p in result.interval], "_-", color=style.BLUE, lw=0.9)
    for name, risk in result.risks.items():
        extinction_curve(risk.curve, ax, **_LINES[name])
    style.legend_above(ax)
