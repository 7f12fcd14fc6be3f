"""Figures of structure and risk."""

from typing import TYPE_CHECKING

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.studies._population.subject import Subject
from varipop.studies._report.drawing import canvas
from varipop.studies._words import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MODELS = {"structured": "Structured", "diffusion": "Diffusion", "unstructured": "All alike"}
_MOST_BARS = 16


def structure(subject: Subject) -> "Figure":
    cycle = subject.cycle
    held = cycle.sensitivity.diagonal()
    settled = cycle.sensitivity.sum(axis=0)  # proportional to u
    shares = {"Individuals": settled / settled.sum(), "Reproductive value": held}
    places = np.arange(len(cycle.stages))
    bars = subject.sizes is None and places.size <= _MOST_BARS
    figure, axes, _ = canvas(height=1.3 + 0.3 * places.size if bars else 2.9)
    for offset, (name, share) in zip((-0.2, 0.2), shares.items(), strict=True):
        if bars:
            axes.barh(places + offset, 100 * share, 0.38, label=name)
        else:
            x = places + 1 if subject.sizes is None else subject.sizes
            axes.plot(x, 100 * share, "-" if offset < 0 else "--", label=name)
    if bars:
        axes.set_yticks(places, [printable(stage)[:24] for stage in cycle.stages])
        axes.set(xlabel="Share (%)", ylim=(places.size - 0.4, -0.6))
    else:
        axes.set(xlabel=subject.size_name or "Class, in order", ylabel="Share in each class (%)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def extinction(curves: dict[str, FloatArray], interval: tuple[float, float] | None) -> "Figure":
    figure, axes, style = canvas(height=3.1)
    for (name, curve), dashes in zip(curves.items(), ("-", "--", ":"), strict=False):
        axes.plot(100 * curve, dashes, label=MODELS[name], clip_on=False)
    if interval is not None:
        last = curves["structured"].size - 1
        axes.plot([last, last], 100 * np.array(interval), "_-", color=style.BLUE, linewidth=0.9)
    axes.set(xlabel="Step", ylabel="Chance of extinction (%)")
    axes.set_ylim(0, min(max(axes.get_ylim()[1], 1), 101))
    axes.locator_params(axis="x", integer=True)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
