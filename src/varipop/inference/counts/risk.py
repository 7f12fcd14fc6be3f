"""The risk of extinction of a population that is only counted."""

from dataclasses import dataclass

import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop.inference.fit import Summarised, estimates
from varipop.inference.forecast import Forecast
from varipop.inference.forecast.plans import Plans


@dataclass(repr=False)
class CountRisk(Summarised):
    """The risk of extinction of a counted population, as `CountFit.extinction` returns it.

    Attributes
    ----------
    start, threshold : float
        The number at step 0, and that at which the population is extinct.
    curve : ndarray
        The chance, given the counts, of having been at or below that by each step from 0.
    interval : tuple of float
        The ends between which `probability` lies in 95% of the draws.
    curve_at_estimate : ndarray
        The same chance in the diffusion of Dennis et al. (1991), which takes the plain model's
        estimates as exact and also notices a dip between two steps. It is NaN if a count is 0.
    forecast : Forecast
        The runs behind `curve`, of which more can be asked.
    """

    start: float
    threshold: float
    curve: FloatArray
    interval: tuple[float, float]
    curve_at_estimate: FloatArray
    forecast: Forecast

    @property
    def probability_at_estimate(self) -> float:
        """The diffusion's probability by the last step, which is what other packages give."""
        return float(self.curve_at_estimate[-1])

    @property
    def probability(self) -> float:
        """The chance of extinction by the last step, given the data: the mean over the draws."""
        return float(self.curve[-1])

    @property
    def plans(self) -> Plans:
        """The outcome of each plan that was given, beside that of doing nothing."""
        return self.forecast.plans

    def summary(self) -> pd.DataFrame:
        """Tabulate the probability of extinction by the last step.

        Returns
        -------
        DataFrame
            The rows `diffusion` and `at_estimate`, with the columns `estimate`, `low` and `high`.
        """
        values = {"diffusion": self.probability, "at_estimate": self.probability_at_estimate}
        return estimates(values, {"diffusion": self.interval})

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the risk against time, with its band.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("counts.extinction", self, ax)

    def _heading(self) -> str:
        fall = f"from {self.start:,.6g} to {self.threshold:,.10g}"
        return f"Chance of falling {fall} within {self.forecast.horizon}"
