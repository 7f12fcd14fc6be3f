"""Plots of a fitted survey."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from varipop.inference.intervals import Estimated
from varipop.inference.survey import Density, Skill, Transitions
from varipop.models.density_states import Chain
from varipop.plots import style

_MOST_BARS = 100  # censuses


def history(survey: Transitions, ax: Axes) -> None:
    shares = survey.tallies / np.maximum(survey.tallies.sum(axis=1, keepdims=True), 1)
    places = np.arange(len(shares))
    bars: list[Any] = []
    for share, top, colour in zip(
        shares.T, shares.cumsum(1).T, _colours(survey.states), strict=True
    ):
        if len(shares) <= _MOST_BARS:
            bars.append(ax.bar(places, share, 0.9, top - share, color=colour))
        else:  # each bar is an object of its own, and so many would take gigabytes
            band: dict[str, Any] = {
                "step": "mid",
                "color": colour,
                "linewidth": 0,
                "rasterized": True,
            }
            bars.append(ax.fill_between(places, top - share, top, **band))
    _name_censuses(ax, range(len(shares)), survey.censuses[: len(shares)])
    ax.set(ylabel="Share of sites", ylim=(0, 1))
    _legend(ax, bars, survey.states)


def forecast(path: Estimated, ax: Axes, states: Sequence[str]) -> None:
    (shares, ends), lines = path, []
    for state, colour in enumerate(_colours(states)):
        ax.fill_between(range(len(shares)), *ends[:, :, state], color=colour, alpha=0.2, lw=0)
        lines += ax.plot(shares[:, state], color=colour)
    ax.set(xlabel="Steps after the last census", ylabel="Expected share of sites", ylim=(0, None))
    ax.locator_params(axis="x", integer=True)
    _legend(ax, lines, states)


def skill(result: Skill, ax: Axes) -> None:
    rules = {"matrix": "Matrix", "no_change": "No change", "usual_shares": "Usual shares"}
    for (rule, name), marker, colour in zip(rules.items(), "os^", style.COLOURS, strict=False):
        ax.plot(result.scores["step"], result.scores[rule], marker, c=colour, label=name, alpha=0.8)
    _name_censuses(ax, result.scores["step"].tolist(), result.censuses)
    ax.set(xlabel="Start of the step held out", ylabel="Error (states)", ylim=(0, None))
    style.legend_above(ax)


def density(fitted: Density, ax: Axes, chain: Chain) -> None:
    occupied = fitted.edges[1:] > 1
    shares, places = chain.stationary()[occupied] / fitted.model.occupancy, range(occupied.sum())
    ax.bar(places, shares, color=style.SKY, label="Stationary distribution")
    ax.plot(fitted.model.shares(fitted.edges)[occupied], "o", color=style.RED, label="Log-gamma")
    style.name_ticks(ax, places, chain.states[-len(places) :])
    ax.set(ylabel="Share of occupied sites")
    style.legend_above(ax)


def _colours(states: Sequence[str]) -> Any:
    return colormaps["viridis"](np.linspace(0.9, 0, len(states)))


def _legend(ax: Axes, handles: list[Any], states: Sequence[str]) -> None:
    names, columns = style.short(states)[::-1], 1 + len(states) // 14
    beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    ax.legend(handles[::-1], names, title="State", ncols=columns, **beside)


def _name_censuses(ax: Axes, steps: Sequence[int], censuses: Sequence[str]) -> None:
    every = math.ceil(len(steps) / 6)
    names = style.short(censuses[::every], 22)
    ax.set_xticks(steps[::every], names, rotation=30 if max(map(len, names)) > 6 else 0)
