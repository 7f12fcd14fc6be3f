"""Figs. 1–4: two groups drawn apart in survival or in fecundity, with λ held at 1."""

from dataclasses import dataclass, replace
from string import ascii_lowercase

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.compendium.experiment import Run
from varipop.models.life_cycle import LifeCycle
from varipop.papers.vindenes2008.model.comparison import compare_all

PANELS = {"A": "survival", "B": "fecundity"}


@dataclass(frozen=True)
class Curve:
    """Where a curve starts. Both groups have p + f = 1 there."""

    first_survival: float = 0.5  # p1, which is also f2
    offspring_stay: float = 0.5  # q11 = q22
    adults_stay: float = 1.0  # r11 = r22

    def cycles(self, varied: str, points: int) -> list[LifeCycle]:
        """Lower the first group's `varied` rate and raise the second's, as far as they can go."""
        lowest = 0.0
        if varied == "survival" and not 0 <= self._balance(varied, 0, 0.0) <= 1:
            lowest = self._balance(varied, 1, 1.0)
        cycles = []
        for first in np.linspace(self._start[varied][0], lowest, points):
            pair = np.array([first, self._balance(varied, 0, first)])
            rates = self._start | {varied: pair}
            cycles.append(
                LifeCycle.from_rates(
                    np.minimum(rates["survival"], 1),
                    rates["fecundity"],
                    moves=_staying(self.adults_stay),
                    placement=_staying(self.offspring_stay),
                )
            )
        return cycles

    @property
    def _start(self) -> dict[str, FloatArray]:
        survival = np.array([self.first_survival, 1 - self.first_survival])
        return {"survival": survival, "fecundity": 1 - survival}

    def _balance(self, varied: str, group: int, rate: float) -> float:
        """Return the other group's rate that gives λ = 1. det(K − I) is linear in it."""

        def determinant(other: float) -> float:
            rates = self._start | {varied: np.roll([rate, other], group)}
            survivors = _staying(self.adults_stay) * rates["survival"]
            births = _staying(self.offspring_stay) * rates["fecundity"]
            return float(np.linalg.det(survivors + births - np.eye(2)))

        return determinant(0) / (determinant(0) - determinant(1))


def _staying(chance: float) -> FloatArray:
    return np.array([[chance, 1 - chance], [1 - chance, chance]])


# The field of `Curve` that each figure changes, and its values in the order of the paper's letters.
FIGURES = {
    "fig1": ("first_survival", [0.4, 0.45, 0.5, 0.55, 0.6]),
    "fig3": ("offspring_stay", [tenths / 10 for tenths in range(8, 0, -1)]),
    "fig4": ("adults_stay", [tenths / 10 for tenths in range(11)]),
}


def sweeps(run: Run) -> pd.DataFrame:
    """Every curve of Figs. 1, 3 and 4. Fig. 2 shows two of Fig. 1's again."""
    rows, cycles = [], []
    for figure, (field, values) in FIGURES.items():
        for curve, value in zip(ascii_lowercase, values, strict=False):
            for panel, varied in PANELS.items():
                names = {"figure": figure, "panel": panel, "curve": curve, "value": value}
                points = run.scaled(81, 17 if figure == "fig1" else 9)
                for cycle in replace(Curve(), **{field: value}).cycles(varied, points):
                    (p1, p2), (f1, f2) = cycle.rates[:2]
                    rows.append(names | {"p1": p1, "p2": p2, "f1": f1, "f2": f2})
                    cycles.append(cycle)
    return pd.DataFrame(rows).join(compare_all(cycles))
