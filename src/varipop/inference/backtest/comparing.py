"""Compare the models' scores in pairs (Diebold and Mariano 1995), and choose among them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from varipop.inference.backtest.shared_years import SharedYears

LEVEL = 0.05  # of each one-sided test
MARGIN = 0.1  # of a rival's score, within which a model does as well


@dataclass(frozen=True)
class Difference:
    """One model's mean score less another's, as a share of that of no change."""

    estimate: float
    se: float
    degrees_of_freedom: float

    def bounds(self, level: float = LEVEL) -> tuple[float, float]:
        """Each end is passed with the chance `level`. With no error known, both are infinite."""
        reach = -special.stdtrit(self.degrees_of_freedom, level) * self.se
        reach = np.inf if np.isnan(reach) else reach
        return self.estimate - reach, self.estimate + reach


class Scoreboard:
    """The scores of one target, from rows of `Trial.rows`."""

    def __init__(self, rows: pd.DataFrame) -> None:
        window = ["first", "last"]
        forecasts = rows.groupby([*window, "site", "model"], sort=False)["crps"].mean().unstack()
        self.models: list[str] = list(rows["model"].unique())
        self.forecasts = len(forecasts)
        self._sums = forecasts.groupby(window).sum()
        first, last = np.array(self._sums.index.tolist()).T
        self._years = SharedYears(first, last, forecasts.groupby(window).size().to_numpy())
        self._no_change = self._sums["no_change"].to_numpy()

    def score(self, model: str) -> float:
        """Return its mean score over that of no change. That is NaN if nothing ever changed."""
        return self._share(self._sums[model].sum())

    def difference(self, model: str, other: str) -> Difference:
        gaps = (self._sums[model] - self._sums[other]).to_numpy()
        estimate = self._share(gaps.sum())
        se, degrees_of_freedom = self._years.error(gaps - estimate * self._no_change)
        return Difference(estimate, self._share(se), degrees_of_freedom)

    @property
    def best(self) -> str:
        return min(self.models, key=self.score)

    def is_clearly_behind(self, model: str) -> bool:
        return self.difference(model, self.best).bounds()[0] > 0

    def does_as_well(self, model: str, rival: str) -> bool:
        """Say whether the model is clearly no more than the margin behind its rival."""
        return model == rival or (
            self.difference(model, rival).bounds()[1] <= MARGIN * self.score(rival)
        )

    def _share(self, total: float) -> float:
        return float(total / self._no_change.sum()) if self._no_change.any() else np.nan


@dataclass(frozen=True)
class Choice:
    """Which model is needed for one target.

    Attributes
    ----------
    simplest : str
        The simplest model that was not clearly beaten.
    rival : str or None
        A model that may yet beat it by more than a tenth: the simplest of those that came nearest
        to doing so. If there is one, the study is too short to tell.
    """

    simplest: str
    rival: str | None

    @property
    def model(self) -> str | None:
        """The simplest model that forecasts as well as the best, if the study can tell."""
        return None if self.rival else self.simplest


def chosen(board: Scoreboard) -> Choice:
    """To do as well must be shown, as in a test of equivalence. Not being beaten is not enough."""
    unbeaten = [model for model in board.models if not board.is_clearly_behind(model)]

    def rivals_of(model: str) -> list[str]:
        return [rival for rival in unbeaten if not board.does_as_well(model, rival)]

    simplest = next(model for model in board.models if model in unbeaten or not rivals_of(model))
    rivals = rivals_of(simplest)
    lowest = min(map(board.score, rivals), default=0)
    near_it = (rival for rival in rivals if board.score(rival) <= (1 + MARGIN) * lowest)
    return Choice(simplest, next(near_it, None))
