"""Panels of Figures 2 to 4, and the colour and marker of each variant."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from varipop.compendium import style
from varipop.papers.gonzalezsuarez2011.experiments.extensions import CASES
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON
from varipop.papers.gonzalezsuarez2011.model.measures import CLASSES

LOOKS: dict[str, dict[str, Any]] = {
    name: {"color": colour, "marker": marker}
    for name, colour, marker in zip(CASES, ("black", *style.COLOURS), style.MARKERS, strict=False)
}


def numbers_by_age(axes: Axes, days: pd.DataFrame) -> None:
    for age, (name, colour) in enumerate(zip(CLASSES.values(), style.COLOURS, strict=False)):
        counts = days[days["age"].clip(upper=2) == age].groupby("time")["number"].sum()
        yearly = counts.to_numpy().copy()
        yearly[SEASON - 1 :: SEASON] = np.nan  # lift the pen between years
        axes.plot(counts.index, yearly, color=colour, label=name)
    born = days.query("age == 0").groupby("cohort")["births"].first()
    axes.plot(born, "o", color=style.BLUE, label="Newborn")


def cohort_lengths(axes: Axes, days: pd.DataFrame, at_maturity: float) -> None:
    for _, cohort in days.groupby("cohort"):
        late = cohort["matured"].max() >= 2 * SEASON
        dashes, colour = ("-.", style.RED) if late else ("-", style.GREY)
        axes.plot(cohort["time"], cohort["length"], dashes, color=colour, linewidth=1, label="_")
    axes.axhline(at_maturity, color="black", linewidth=0.8, linestyle=":")
    axes.set(xlabel="Year", xlim=(-0.2, 8.9), xticks=range(9))


def with_bars(axes: Axes, places: np.ndarray, variants: pd.DataFrame) -> None:
    """Draw each variant's value, with a bar among years and, beside it, one among runs."""
    for at, (name, row) in zip(places, variants.iterrows(), strict=True):
        axes.errorbar(at, row["value"], row["sd_years"], linewidth=0.8, label=name, **LOOKS[name])
        beside = at + 0.45 * (places[1] - places[0])
        axes.errorbar(beside, row["value"], row["sd_runs"], color="0.3", linewidth=0.6, capsize=1.5)
