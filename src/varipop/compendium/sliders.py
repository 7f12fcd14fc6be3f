"""Sliders that redraw a figure, for notebooks/explore.ipynb.

`ipywidgets.interact` would do, but its Output widget can hang a notebook that is run without a
browser, and hides errors there.
"""

import io
from collections.abc import Callable, Mapping
from typing import Any

from IPython.display import display
from ipywidgets import Dropdown, FloatSlider, Image, IntSlider, Label, VBox
from matplotlib.figure import Figure

_LOOK = {"style": {"description_width": "16em"}, "layout": {"width": "40em"}}


def slider(name: str, value: float, low: float, high: float, step: float) -> Any:
    kind = IntSlider if isinstance(step, int) else FloatSlider
    decimals = len(f"{step:g}".partition(".")[2])
    limits = {"min": low, "max": high, "step": step, "readout_format": f".{decimals}f"}
    return kind(value, description=name, continuous_update=False, **limits, **_LOOK)


def menu(name: str, labels: Mapping[str, str]) -> Any:
    """Return a choice among the keys of `labels`, each shown by its label."""
    options = [(label, value) for value, label in labels.items()]
    return Dropdown(options=options, description=name, **_LOOK)


class Explorer:
    """Controls, above the figure that `draw` makes from their values."""

    def __init__(self, draw: Callable[..., Figure], controls: dict[str, Any]) -> None:
        self._draw, self.controls = draw, controls
        self.image, self.problem = Image(format="png"), Label()
        self._paint()
        for control in controls.values():
            control.observe(self._changed, "value")
        display(VBox([*controls.values(), self.problem, self.image]))

    def _paint(self) -> None:
        figure = self._draw(**{name: control.value for name, control in self.controls.items()})
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=150)
        self.image.value, self.image.width = png.getvalue(), round(100 * figure.get_figwidth())

    def _changed(self, _change: object) -> None:
        self.problem.value = ""
        try:
            self._paint()
        except ValueError as error:
            self.problem.value = f"Not redrawn: {error}"


def explore(**controls: Any) -> Callable[[Callable[..., Figure]], Explorer]:
    """Decorate a function that returns a figure, with one control for each of its arguments."""
    return lambda draw: Explorer(draw, controls)
