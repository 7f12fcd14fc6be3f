"""The survey study's figures."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray
from varipop.studies._report.drawing import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TICKS = 6


def history(states: list[str], censuses: list[str], tallies: IntArray) -> "Figure":
    figure, axes, _ = canvas()
    shares = tallies / np.maximum(tallies.sum(axis=1, keepdims=True), 1)
    bars = [
        axes.bar(range(len(shares)), share, 0.9, top - share, color=colour)
        for share, top, colour in zip(shares.T, shares.cumsum(1).T, _colours(states), strict=True)
    ]
    _name_censuses(axes, np.arange(len(shares)), censuses)
    axes.set(ylabel="Share of sites", ylim=(0, 1))
    _legend(figure, bars, states)
    return figure


def matrix(states: list[str], chances: FloatArray) -> "Figure":
    figure, axes, _ = canvas(height=3.5)
    image = axes.imshow(chances, origin="lower", cmap="Blues", vmin=0, vmax=1)
    if len(states) <= 8:
        for (to, origin), p in np.ndenumerate(chances):
            text, colour = "?" if np.isnan(p) else f"{p:.2f}", "white" if p > 0.6 else "black"
            axes.text(origin, to, text, ha="center", va="center", color=colour)
    else:
        figure.colorbar(image, label="Probability")
    axes.set_xticks(range(len(states)), _short(states), rotation=30, ha="right")
    axes.set_yticks(range(len(states)), _short(states))
    axes.set(xlabel="State now", ylabel="State one step later")
    return figure


def forecast(states: list[str], shares: FloatArray, ends: FloatArray) -> "Figure":
    figure, axes, _ = canvas()
    lines = []
    for state, colour in enumerate(_colours(states)):
        axes.fill_between(range(len(shares)), *ends[:, :, state], color=colour, alpha=0.2, lw=0)
        lines += axes.plot(shares[:, state], color=colour)
    axes.set(xlabel="Steps after the last census", ylabel="Expected share of sites", ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    _legend(figure, lines, states)
    return figure


def skill(scores: pd.DataFrame, censuses: list[str]) -> "Figure":
    figure, axes, _ = canvas()
    rules = {"matrix": "Matrix", "no_change": "No change", "usual_shares": "Usual shares"}
    for (rule, name), marker in zip(rules.items(), "os^", strict=True):
        axes.plot(scores["step"], scores[rule], marker, label=name, alpha=0.8)
    _name_censuses(axes, scores["step"].to_numpy(), censuses)
    axes.set(xlabel="Start of the step held out", ylabel="Error (states)", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def fit(states: list[str], shares: FloatArray, fitted: FloatArray) -> "Figure":
    figure, axes, style = canvas()
    axes.bar(range(len(states)), shares, color=style.SKY, label="Stationary distribution")
    axes.plot(fitted, "o", color=style.RED, label="Log-gamma")
    axes.set_xticks(range(len(states)), _short(states), rotation=30, ha="right")
    axes.set(ylabel="Share of occupied sites")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _colours(states: list[str]) -> Any:
    from matplotlib import colormaps

    return colormaps["viridis"](np.linspace(0.9, 0, len(states)))


def _short(labels: list[str]) -> list[str]:
    return [label if len(label) <= 16 else label[:15] + "…" for label in labels]


def _legend(figure: "Figure", handles: list[Any], states: list[str]) -> None:
    names, columns = _short(states)[::-1], 1 + len(states) // 14
    figure.legend(handles[::-1], names, loc="outside right upper", title="State", ncols=columns)


def _name_censuses(axes: Any, steps: IntArray, censuses: list[str]) -> None:
    shown = steps[:: -(-len(steps) // _MOST_TICKS)]
    names = ["next" if censuses[i].startswith("the census after") else censuses[i] for i in shown]
    axes.set_xticks(shown, _short(names), rotation=30 * (max(map(len, names)) > 6))
