"""The overview's two diagrams, after those that open the thesis of Vindenes (2010)."""

import pandas as pd
from matplotlib.figure import Figure

from varipop.compendium import style
from varipop.plots.diagram import Diagram

LABEL = "Our drawing, after the caption of Figure {} in the thesis synopsis of Vindenes (2010)."
_CYCLES = {  # the places of the states; then (from, to) for adults, and for offspring
    "Age: everyone follows one path": ({"1": 0.0, "2": 1.3, "3": 2.6}, "12 23 33", "21 31"),
    "Changing states": ({"A": 0.4, "B": 2.2}, "AA AB BA BB", "AA BB"),
    "Fixed at birth": ({"A": 0.4, "B": 2.2}, "AA BB", "AA AB BA BB"),
    "Inherited": ({"A": 0.4, "B": 2.2}, "AA BB", "AA BB"),
}
_BOXES = {  # name: place, and the kind of chance that acts there
    "Environment, z": ((0.0, 2.1), "E"),
    "Individual state, x": ((0.0, 0.9), ""),
    "Vital rates:\nsurvival, fecundity": ((2.0, 2.1), ""),
    "Transition rates:\nof adults, of offspring": ((2.0, 0.9), ""),
    "Lives or dies": ((4.0, 2.55), "D"),
    "Number of offspring": ((4.0, 1.85), "D"),
    "States of its offspring": ((4.0, 1.15), "D"),
    "Its own next state": ((4.0, 0.45), "D"),
}
_LINKS = [(0, 2), (0, 3), (1, 2), (1, 3), (2, 4), (2, 5), (3, 6), (3, 7)]


def kinds_of_difference() -> tuple[Figure, pd.DataFrame, str]:
    figure, axes = style.panels(2, 2, height=3.1)
    arrows = []
    for i, (name, (places, adults, offspring)) in enumerate(_CYCLES.items()):
        diagram = Diagram(axes.flat[i], radius=0.24)
        for state, place in places.items():
            diagram.stage(place, state)
        for kind, moves in (("adult", adults), ("offspring", offspring)):
            for source, target in map(list, moves.split()):
                start, end = places[source], places[target]
                if source == target:
                    outwards = 1 if start > 1 else -1
                    diagram.loop(kind, start, outwards if kind == "adult" else 1j)
                else:
                    diagram.arrow(kind, start, end, bend=0.12 if kind == "adult" else 0.22)
                arrows.append((name, kind, source, target))
        diagram.frame(-0.4 - 0.55j, 3.2 + 0.65j)
        style.letter(axes.flat[i], i, name)
    caption = "Four ways to differ. Solid arrows move survivors and dotted arrows place offspring."
    return figure, pd.DataFrame(arrows, columns=["life_cycle", "kind", "source", "target"]), caption


def kinds_of_chance() -> tuple[Figure, pd.DataFrame, str]:
    colours = {"E": style.SKY, "D": style.ORANGE, "": "0.93"}
    figure, axes = style.panels(height=2.7)
    figure.set_figwidth(style.WIDTH)
    names, places = list(_BOXES), [place for place, _ in _BOXES.values()]
    for name, ((x, y), chance) in _BOXES.items():
        axes.bar(x, 0.5, 1.35, y - 0.25, color=colours[chance], edgecolor="black", linewidth=0.8)
        axes.text(x, y, name, ha="center", va="center")
    for source, target in _LINKS:
        (x0, y0), (x1, y1) = places[source], places[target]
        arrow = {"arrowstyle": "-|>", "color": "black", "shrinkB": 4}
        axes.annotate("", (x1 - 0.675, y1), (x0 + 0.675, y0), arrowprops=arrow)
    axes.text(0, 2.9, "Environmental chance:\none draw for everybody", ha="center", style="italic")
    axes.text(4, 2.9, "Demographic chance:\none draw each", ha="center", style="italic")
    axes.set(xlim=(-0.8, 4.8), ylim=(0.1, 3.4))
    axes.set_axis_off()
    links = pd.DataFrame([(names[a], names[b]) for a, b in _LINKS], columns=["source", "target"])
    return figure, links, "Where chance enters one individual's year."
