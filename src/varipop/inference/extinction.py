"""The risk of extinction, beside that of simpler models: a diffusion, and all individuals alike."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop.inference.fit import Summarised, estimates
from varipop.inference.forecast import Forecast, statistics, tally
from varipop.inference.forecast.by_draw import ByDraw
from varipop.inference.forecast.plans import Plans
from varipop.models.environment import Estimate
from varipop.models.errors import UndeterminedError
from varipop.models.forecasting import Simulation

__all__ = ["Extinction", "Risk"]


@dataclass(frozen=True)
class Risk:
    """One model's risk of extinction.

    Attributes
    ----------
    curve : ndarray
        The probability of extinction by each step, from step 0.
    runs : int
        The number of simulated populations; 0 if the curve is exact.
    se : float
        The simulation error of `probability`.
    band : ndarray or None
        The low and the high curve between which 95% of the draws lie, if the rates were estimated.
    """

    curve: FloatArray
    runs: int = 0
    se: float = 0.0
    band: FloatArray | None = None

    @property
    def probability(self) -> float:
        """The probability of extinction by the last step."""
        return float(self.curve[-1])

    @property
    def interval(self) -> tuple[float, float] | None:
        """The ends of the `band` at the last step."""
        return None if self.band is None else (float(self.band[0, -1]), float(self.band[1, -1]))


@dataclass(repr=False)
class Extinction(Summarised):
    """The risk of extinction of a population, as its `extinction` method returns it.

    Attributes
    ----------
    start : ndarray
        The number in each stage at step 0.
    counted : ndarray of bool
        Which stages make up the count.
    threshold : float
        The count below which a population is extinct.
    risks : dict of Risk
        By model. "structured" is the answer: it follows the numbers in each class, and is the mean
        over the draws of any rates that were estimated. "at_estimate" then takes them as exact.
        "diffusion" does so too, and keeps only λ and the two variances. "unstructured" is like
        "structured", but gives everyone the average rates.
    forecast : Forecast
        The runs behind the answer, of which more can be asked.
    undetermined : dict of UndeterminedError
        Why either of the last two is missing from `risks`, if it is.
    cost_of_ignoring : Estimate or None
        What "unstructured" adds to `probability`, with the error of the paired runs.
    """

    start: FloatArray
    counted: np.ndarray
    threshold: float
    risks: dict[str, Risk]
    forecast: Forecast
    undetermined: dict[str, UndeterminedError] = field(default_factory=dict)
    cost_of_ignoring: Estimate | None = None

    @property
    def probability(self) -> float:
        """The chance of extinction by the last step, given the data: the mean over the draws."""
        return self.risks["structured"].probability

    @property
    def probability_at_estimate(self) -> float:
        """The same chance if the estimates were exact, which is what other packages give."""
        return self.risks.get("at_estimate", self.risks["structured"]).probability

    @property
    def interval(self) -> tuple[float, float] | None:
        """The ends between which the risk lies in 95% of the draws; None if rates are exact."""
        return self.risks["structured"].interval

    @cached_property
    def plans(self) -> Plans:
        """The outcome of each plan. Doing nothing has this `probability`, even if it is exact."""
        if self.risks["structured"].runs:
            return self.forecast.plans
        return Plans(self.forecast, self.forecast._stated_plans, self.probability)

    def summary(self) -> pd.DataFrame:
        """Tabulate each model's probability of extinction by the last step.

        Returns
        -------
        DataFrame
            A row for each model, with the columns `estimate`, `low` and `high`.
        """
        values = {name: risk.probability for name, risk in self.risks.items()}
        return estimates(values, {"structured": self.interval} if self.interval else {})

    def plot(self, ax: Axes = None) -> Axes:
        """Draw each model's risk against time, with the band of the answer.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("population.extinction", self, ax)

    def _heading(self) -> str:
        size = self.start @ self.counted
        return (
            f"Chance of falling from {size:,.6g} to below {self.threshold:,.10g} within "
            f"{self.forecast.horizon}"
        )


def simulated(by_draw: ByDraw) -> Risk:
    """Sum up each draw's risk by each step."""
    runs = int(by_draw.runs.sum())
    if by_draw.pool > 1:
        return Risk(by_draw.mean, runs, float(by_draw.se[-1]), by_draw.chance_interval())
    chance = float(by_draw.mean[-1])
    return Risk(by_draw.mean, runs, math.sqrt(max(chance * (1 - chance), 0) / runs))


def risk_by_draw(simulation: Simulation, threshold: float) -> ByDraw:
    return tally.mean_by_draw(simulation, statistics.FallenByEachStep(threshold))


def difference(risk: ByDraw, baseline: ByDraw) -> Estimate:
    """Return what one simulation adds to the risk by the last step, in runs that are paired."""
    paired = risk - baseline
    return Estimate(float(paired.mean[-1]), float(paired.se[-1]))


def at_estimate(forecast: Forecast) -> Risk:
    simulation = forecast.simulation
    exact = replace(simulation, population=simulation.population.at_estimate())
    return simulated(risk_by_draw(exact, forecast.threshold))
