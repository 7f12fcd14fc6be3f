"""Plots of the models. Every notebook's hash holds this file, so it imports no model."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from varipop._core.display import MOST_BARS
from varipop.plots import style
from varipop.plots.diagram import Diagram

MAX_NODES = 12
_MAX_LABELS = 24


def life_cycle(cycle: Any, ax: Axes) -> None:
    """Set the stages in a row. Arrows forward pass above it, and arrows back pass below."""
    if (size := len(cycle.stages)) > MAX_NODES:
        raise ValueError(
            f"a graph of more than {MAX_NODES} stages cannot be read, and this has {size}"
        )
    parts = {"adult": cycle.matrix}
    if cycle.has_rates:
        parts = {"adult": cycle.transitions, "offspring": cycle.fertility}
    labelled = sum(map(np.count_nonzero, parts.values())) <= _MAX_LABELS
    diagram, depths = Diagram(ax, radius=0.2), [0.7, -0.4]
    for j in range(size):
        diagram.stage(j, str(j + 1))
    for kind, matrix in parts.items():
        for to, origin in np.argwhere(matrix).tolist():
            rate, birth = matrix[to, origin], kind == "offspring"
            written = f"{rate:.2g}" if rate < 10 else f"{rate:.0f}"
            label = written if labelled else ""
            if to == origin:
                diagram.loop(kind, to, -1j if birth else 1j, label)
                depths.append(-0.7 if birth else 0.7)
            elif to == origin + 1 and not birth:
                diagram.arrow(kind, origin, to, label, bend=0.1)
            else:
                bend = 0.28
                if birth:
                    bend = 0.4 if abs(to - origin) == 1 else 0.6
                diagram.arrow(kind, origin, to, label, bend=bend)
                depths.append((to - origin) * bend / 2 + np.sign(to - origin) * 0.35)
    if size > 4:  # the arrows crowd their labels
        for text in ax.texts[2 * size :]:
            text.set(size=6.5, bbox={"color": "white", "pad": 0.3})
    diagram.frame(complex(-0.5, min(depths)), complex(size - 0.5, max(depths)))
    ax.set_axis_on()
    ax.set(frame_on=False, yticks=[])
    style.name_ticks(ax, range(size), cycle.stages)
    ax.tick_params(length=0)
    if cycle.has_rates:
        ax.plot([], [], "-", color=style.BLUE, label="Survivors")
        ax.plot([], [], ":", color=style.RED, label="Offspring")
        style.legend_above(ax)


def structure(cycle: Any, ax: Axes, sizes: Any = None, name: str = "Class, in order") -> None:
    settled = cycle.sensitivity.sum(axis=0)  # proportional to u
    places = np.arange(len(cycle.stages))
    bars = sizes is None and places.size <= MOST_BARS
    for label, share, offset, dashes, colour in (
        ("Individuals", settled / settled.sum(), -0.2, "-", style.BLUE),
        ("Reproductive value", cycle.sensitivity.diagonal(), 0.2, "--", style.ORANGE),
    ):
        if bars:
            ax.barh(places + offset, 100 * share, 0.38, label=label, color=colour)
        else:
            ax.plot(
                places + 1 if sizes is None else sizes, 100 * share, dashes, label=label, c=colour
            )
    if bars:
        ax.set_yticks(places, style.short(cycle.stages, 24))
        ax.set(xlabel="Share (%)", ylim=(places.size - 0.4, -0.6))
    else:
        ax.set(xlabel=style.short([name], 60)[0], ylabel="Share in each class (%)")
    style.legend_above(ax)


def kernel(ipm: Any, ax: Axes, name: str) -> None:
    from matplotlib.colors import PowerNorm

    density = ipm.life_cycle.matrix / ipm.width
    # On a scale of square roots, growth can be seen beside a peak of fecundity.
    image = ax.imshow(
        density, "Blues", PowerNorm(0.5), origin="lower", extent=2 * tuple(ipm.bounds)
    )
    ax.plot(ipm.bounds, ipm.bounds, ":", color=style.GREY)
    (name,) = style.short([name], 40)
    ax.set(xlabel=f"{name}, now", ylabel=f"{name}, at the next census")
    ax.figure.colorbar(image, ax=ax, label="Individuals per unit of size")


def chain(model: Any, ax: Axes) -> None:
    image, names = ax.imshow(model.matrix, "Blues", origin="lower", vmin=0, vmax=1), model.states
    if len(names) <= 8:
        for (to, origin), p in np.ndenumerate(model.matrix):
            text, colour = "?" if np.isnan(p) else f"{p:.2f}", "white" if p > 0.6 else "black"
            ax.text(origin, to, text, ha="center", va="center", color=colour)
    else:
        ax.figure.colorbar(image, ax=ax, label="Probability")
    style.name_ticks(ax, range(len(names)), names)
    ax.set_yticks(range(len(names)), style.short(names))
    ax.set(xlabel="State now", ylabel="State one step later")


def extinction_curve(curve: Any, ax: Axes, **line: Any) -> None:
    ax.plot(100 * curve, clip_on=False, **line)
    ax.set(xlabel="Step", ylabel="Chance of extinction (%)")
    ax.set_ylim(0, float(np.clip(1.05 * ax.dataLim.ymax, 1, 101)))
    ax.locator_params(axis="x", integer=True)
