"""Estimate a population's trend, variance and risk of extinction from its counts alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.options import takes
from varipop._core.options.counts import CountsModel, CountsScenario
from varipop._core.words import count
from varipop.inference.counts import checks
from varipop.inference.counts.series import CountSeries
from varipop.inference.counts.walk import Changes
from varipop.inference.fit import Check, Fit, Summarised, estimates
from varipop.inference.population import ENOUGH_YEARS
from varipop.inference.records import refusal
from varipop.models.diffusion import Diffusion, log_first_passage
from varipop.models.errors import UndeterminedError

__all__ = ["CountFit", "CountRisk", "CountSeries", "fit"]

_MOST_WITH_ERROR = 500  # counts
_NEIGHBOURS = 9  # draws whose risk is solved for at each end of the interval
_WILDEST = 25.0  # of μ and σ² in a step


@takes(CountsModel)
def fit(series: CountSeries, options: CountsModel) -> "CountFit":
    """Estimate the mean and variance of log growth from a series of counts.

    Parameters
    ----------
    series : CountSeries
        The counts. `varipop.fit_counts` makes these from a table.

    Returns
    -------
    CountFit
        The drift and variance per step, with their intervals.

    References
    ----------
    Dennis, Munholland and Scott (1991), Ecological Monographs 61:115-143.

    Examples
    --------
    >>> round(fit(CountSeries(time=[2000, 2001, 2003], count=[40, 44, 50])).mu, 3)
    0.074
    """
    return CountFit(series, options)


@dataclass(repr=False)
class CountRisk(Summarised):
    """The risk of extinction of a counted population, as `CountFit.extinction` returns it.

    Attributes
    ----------
    start, threshold : float
        The number at step 0, and that at which the population is extinct.
    curve : ndarray
        The probability of extinction by each step, from step 0.
    interval : tuple of float
        The 95% interval of `probability`.
    """

    start: float
    threshold: float
    curve: FloatArray
    interval: tuple[float, float]

    @property
    def probability(self) -> float:
        """The probability of extinction by the last step."""
        return float(self.curve[-1])

    def summary(self) -> pd.DataFrame:
        """Tabulate the probability of extinction by the last step.

        Returns
        -------
        DataFrame
            One row, with the columns `estimate`, `low` and `high`.
        """
        return estimates({"diffusion": self.probability}, {"diffusion": self.interval})

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the risk against time, with the interval at the last step.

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
        steps = count(self.curve.size - 1, "step")
        return f"Chance of falling from {self.start:,.6g} to {self.threshold:,.10g} within {steps}"


class CountFit(Fit):
    """A random walk of ln N that was fitted to counts. `varipop.fit_counts` and `fit` make these.

    Attributes
    ----------
    mu, sigma2 : float
        The mean and variance of the change in ln N over one step. With a demographic variance they
        are those of a large population.
    observation_sd : float
        The SD of the error in ln count: as stated or estimated, or else 0.
    intervals : dict
        The 95% intervals, by the names in `summary`.
    series : CountSeries
        The data.
    """

    def __init__(self, series: CountSeries, options: CountsModel) -> None:
        self.series, self._options = series, options
        self._changes = changes = Changes(series, options.demographic_variance)
        error, rng = options.observation_error, np.random.default_rng(options.seed)
        plain = Changes(series, 0.0).regression(0)
        if max(abs(plain.slopes[0]), plain.variance) > _WILDEST:
            cause = "the counts change by many powers of ten in a step"
            raise refusal(cause, "Check the counts, and that the times are in steps such as years")
        if changes.luck.max() > 1:
            cause = f"it is too large for a count of {series.count.min():g} to follow a diffusion"
            raise OptionError(
                "demographic_variance", cause, "Leave out the smallest counts, or omit it"
            )
        self._scattered = plain.variance > 0
        if error and series.time.size > _MOST_WITH_ERROR:
            cause = f"it is limited to {_MOST_WITH_ERROR} counts"
            raise OptionError("observation_error", cause, "Omit it, or use part of the series")
        if error == "estimate" and (
            series.intervals.size < checks.LEAST_STEPS or not self._scattered
        ):
            cause = (
                f"estimating it needs {checks.LEAST_STEPS + 1} counts that scatter about their "
                "trend"
            )
            raise OptionError("observation_error", cause, "Give its SD, or omit it")
        estimated = error == "estimate"
        self._walk = walk = (
            changes.estimating_error(rng) if estimated else changes.given_error(error or 0.0, rng)
        )
        self.mu, self.sigma2, self.observation_sd = walk[:3]
        growth = np.exp((walk.draws[0] + walk.draws[1] / 2).clip(max=700))
        self.intervals = walk.intervals | {"lambda": tuple(np.quantile(growth, [0.025, 0.975]))}

    @property
    def diffusion(self) -> Diffusion:
        """The fitted model, which also gives times to extinction and quantiles of size."""
        return self._diffusion(self.mu, self.sigma2)

    @cached_property
    def diagnostics(self) -> dict[str, Check]:
        """The checks, each a dictionary of statistics with an attribute `passed`."""
        series, steps = self.series, self.series.intervals.size
        checked = {
            "enough_years": Check(steps >= ENOUGH_YEARS, years=steps),
            "no_deciding_value": checks.no_deciding_value(series),
            "no_density_dependence": checks.no_density_dependence(
                self._changes, self._walk, self._options.seed
            ),
            "no_trend": checks.no_trend(series),
        }
        if self._options.observation_error is None:
            checked["no_observation_error"] = Check()
            if self._scattered and checks.LEAST_STEPS <= steps < _MOST_WITH_ERROR:
                p = self._changes.evidence_of_error()
                checked["no_observation_error"] = Check(p >= checks.LEVEL, p=p)
        return checked

    def summary(self) -> pd.DataFrame:
        """Tabulate μ, σ² and the growth of the expected population, λ = exp(μ + σ²/2).

        Returns
        -------
        DataFrame
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval.
        """
        values = {"mu": self.mu, "sigma2": self.sigma2, "lambda": self.diffusion.growth_rate}
        if self._options.observation_error is not None:
            values["observation_sd"] = self.observation_sd
        return estimates(values, self.intervals)

    @takes(CountsScenario)
    def extinction(self, scenario: CountsScenario) -> CountRisk:
        """Find the risk of extinction. Nothing is fitted again.

        Parameters
        ----------

        Returns
        -------
        CountRisk
            The risk by each step, with an interval that allows for the errors of μ and σ².
        """
        if not self._scattered:
            raise UndeterminedError(
                "the counts lie exactly on a line of constant growth, so they say nothing of chance"
            )
        start, threshold = scenario.start or float(self.series.count[-1]), scenario.threshold
        curve = self.diffusion.extinction_probability(
            start, range(scenario.years + 1), threshold=threshold
        )
        if start <= threshold:
            return CountRisk(start, threshold, curve, (1.0, 1.0))
        mu, sigma2 = self._walk.draws
        # Demographic noise acts at about the geometric mean of the start and the threshold.
        luck = self._options.demographic_variance / np.sqrt(start * threshold)
        drift, variance = mu - luck / 2, np.maximum(sigma2 + luck, 1e-12)
        ranked = np.argsort(
            log_first_passage(np.log(start / threshold), drift, variance, scenario.years)
        )

        def risk(i: int) -> float:
            model = self._diffusion(
                float(np.clip(mu[i], -_WILDEST, _WILDEST)), min(sigma2[i], _WILDEST)
            )
            return float(
                model.extinction_probability(start, [scenario.years], threshold=threshold)[0]
            )

        firsts = (round(level * ranked.size) - _NEIGHBOURS // 2 for level in (0.025, 0.975))
        low, high = (
            float(np.median([risk(i) for i in ranked[j : j + _NEIGHBOURS]])) for j in firsts
        )
        return CountRisk(start, threshold, curve, (low, high))

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the counts on a logarithmic scale, with their trend.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("counts.history", self, ax)

    def plot_density(self, ax: Axes = None) -> Axes:
        """Draw the growth in each interval against the count at its start.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("counts.density", self, ax)

    def _diffusion(self, mu: float, sigma2: float) -> Diffusion:
        large = Diffusion.from_log_scale(mu, sigma2)
        return Diffusion(
            large.growth_rate, self._options.demographic_variance, large.environmental_variance
        )

    def _heading(self) -> str:
        labels = self.series.labels
        return f"{count(len(labels), 'count')} from {labels[0]} to {labels[-1]}"
