"""One look for every figure, safe for colour-blind readers."""

from typing import Any

from cycler import cycler
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from varipop._core.words import printable

# Okabe and Ito's palette, without its yellow.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#6E6E6E"

RC: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[*COLOURS, "black"]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "font.size": 8.5,
    "image.cmap": "cividis",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # TrueType, since some journals refuse matplotlib's Type 3
}


def new_axes() -> Axes:
    from matplotlib import pyplot  # which shows the figure in a notebook

    axes: Axes = pyplot.subplots(figsize=(5.6, 3.7), layout="constrained")[1]
    axes.spines[["right", "top"]].set_visible(False)
    return axes


def fix_layout(figure: Figure) -> None:
    """Lay a figure out once. While it has a layout engine, every save draws it twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)


def legend_above(ax: Axes, columns: int = 3) -> None:
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, frameon=False)


def logarithmic(axis: Axis) -> None:
    """Make an axis logarithmic, with plain numbers: a report does not typeset mathematics."""
    across = axis is axis.axes.xaxis
    axis.axes.set(**{"xscale" if across else "yscale": "log"})
    low, high = axis.get_view_interval()
    powers = LogLocator(numticks=5 if across else 7)  # side by side, long numbers touch
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high < 300 * low else powers)
    axis.set_major_formatter("{x:,.7g}")
    axis.set_minor_formatter("{x:.3g}" if high < 2.5 * low else "")


def short(labels: Any, most: int = 16) -> list[str]:
    """Cut a user's labels to fit, and keep them from being read as mathematics."""
    cut = [printable(text if len(text) <= most else text[: most - 1] + "…") for text in labels]
    return [text.replace("$", r"\$") for text in cut] if rcParams["text.parse_math"] else cut


def name_ticks(ax: Axes, places: Any, names: Any) -> None:
    """Label the x axis, on a slant if the names would touch."""
    ax.set_xticks(places, short(names))
    if len(names) * max(map(len, names)) > 32:
        for label in ax.get_xticklabels():
            label.set(rotation=30, ha="right")
