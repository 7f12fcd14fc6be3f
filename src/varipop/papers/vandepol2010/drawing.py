"""The life cycle of Fig. 1: a diagram, with nothing in it for a reader to vary."""

import pandas as pd
from matplotlib.axes import Axes

from varipop.compendium import style
from varipop.plots.diagram import Diagram

_PLACES = {"0": 0, "1": 2, "2": 4, "N": 6, "L": 9 - 1.5j, "H": 9 + 1.5j}
_NAMES = (
    "0, fledglings; 1 and 2, juveniles of that age; N, adult nonbreeders;\n"
    "L and H, breeders in low- and high-quality habitat"
)
# From, to, rate, and the arrow's bend.
_ARROWS = [
    ("0", "1", "S_0", 0),
    ("1", "2", "S_1", 0),
    ("2", "N", "S_2", 0),
    ("N", "L", "S_N M_{NL}", -0.05),
    ("N", "H", "S_N M_{NH}", 0.05),
    ("L", "H", "S_L M_{LH}", -0.05),
    ("N", "N", "S_N M_{NN}", 0),
    ("L", "L", "S_L M_{LL}", 0),
    ("H", "H", "S_H", 0),
    ("L", "0", "S_L F_L", 0.2),
    ("H", "0", "S_H F_H", -0.2),
]


def life_cycle(axes: Axes) -> pd.DataFrame:
    """Draw the stages and transitions of Eq. 2, and return the transitions."""
    diagram = Diagram(axes, radius=0.45)
    for stage, place in _PLACES.items():
        diagram.stage(place, stage, fill={"L": style.SKY, "H": style.ORANGE}.get(stage, "0.93"))
    for source, target, rate, bend in _ARROWS:
        kind = "offspring" if "F" in rate else "adult"
        if source == target:
            diagram.loop(kind, _PLACES[source], 1, f"${rate}$")
        else:
            diagram.arrow(kind, _PLACES[source], _PLACES[target], f"${rate}$", bend)
    axes.text(5.4, -3.0, _NAMES, ha="center", va="center")
    diagram.frame(-0.6 - 3.4j, 11.5 + 2.4j)
    return pd.DataFrame([arrow[:3] for arrow in _ARROWS], columns=["from", "to", "rate"])
