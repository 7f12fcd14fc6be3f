"""Circles and arrows for life cycles. Points are complex numbers, which are easy to turn."""

from cmath import exp
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch

from varipop.plots import style

_LINES = {"adult": (style.BLUE, "-"), "offspring": (style.RED, ":")}


@dataclass(frozen=True)
class Diagram:
    axes: Axes
    radius: float = 0.3

    def frame(self, low: complex, high: complex) -> None:
        self.axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
        self.axes.set_axis_off()

    def stage(self, place: complex, name: str, detail: str = "", fill: str = "0.93") -> None:
        self.axes.add_patch(Circle(_xy(place), self.radius, facecolor=fill, edgecolor="black"))
        self._text(place + 0.53j * self.radius * bool(detail), name, weight="bold")
        self._text(place - 0.27j * self.radius, detail, size=6.5)

    def arrow(
        self, kind: str, start: complex, end: complex, label: str = "", bend: float = 0.12
    ) -> None:
        """Join two stages by an arrow for adults or offspring, bowed to its left by `bend`."""
        along, turn = (end - start) / abs(end - start), exp(3j * bend)
        tail, head = start + self.radius * along * turn, end - self.radius * along / turn
        self._curve(kind, tail, head, bend, label)

    def loop(self, kind: str, place: complex, away: complex, label: str = "") -> None:
        """Return an arrow to its own stage, on the side that the unit step `away` points to."""
        tail, head = (place + self.radius * away * exp(turn) for turn in (0.5j, -0.5j))
        self._curve(kind, tail, head, 2.2, label)

    def _curve(self, kind: str, tail: complex, head: complex, bend: float, label: str) -> None:
        colour, dashes = _LINES[kind]
        arrow = FancyArrowPatch(_xy(tail), _xy(head), arrowstyle="-|>", mutation_scale=10)
        arrow.set(connectionstyle=f"arc3,rad={-bend}", color=colour, linestyle=dashes)
        self.axes.add_patch(arrow)
        # The label starts just beyond the curve's apex, and runs away from it.
        left = 1j * (head - tail) * (1 if bend >= 0 else -1)
        side = left / abs(left)
        align = "left" if side.real > 0 else "right"
        if abs(side.real) < 0.3:
            align = "center"
        gap = self.radius * (0.2 + 0.3 * abs(side.imag))
        self._text((tail + head + left * abs(bend)) / 2 + gap * side, label, ha=align, color=colour)

    def _text(self, place: complex, text: str, **options: object) -> None:
        self.axes.text(*_xy(place), text, ha="center", va="center").set(**options)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
