"""Estimate a population's trend, variance and risk of extinction from its counts alone."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.options import takes
from varipop._core.options.counts import CountsModel, CountsScenario
from varipop._core.options.extinction import ForecastScenario
from varipop._core.words import count
from varipop.inference.counts import checks
from varipop.inference.counts.series import CountSeries
from varipop.inference.counts.walk import Changes
from varipop.inference.fit import Check, Fit, Summarised, estimates
from varipop.inference.forecast import Forecast, History, planning, prior
from varipop.inference.population import ENOUGH_YEARS
from varipop.inference.records import refusal
from varipop.models import random_walk
from varipop.models.diffusion import Diffusion
from varipop.models.draws import Draws
from varipop.models.errors import UndeterminedError
from varipop.models.population import Population

__all__ = ["CountFit", "CountRisk", "CountSeries", "fit"]

_MOST_WITH_ERROR = 500  # counts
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
        The chance, given the counts, of having been at or below that by each step from 0.
    interval : tuple of float
        The ends between which `probability` lies in 95% of the draws.
    curve_at_estimate : ndarray
        The same chance in the diffusion of Dennis et al. (1991), which takes the estimates as exact
        and also notices a dip between two steps.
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
        if options.observation_error is None and series.error.any():
            options = replace(options, observation_error=min(series.usual_error, 3))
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
        growth = np.exp((walk.draws["mu"] + walk.draws["sigma2"] / 2).clip(max=700))
        self.intervals = walk.intervals | {"lambda": tuple(np.quantile(growth, [0.025, 0.975]))}

    @property
    def diffusion(self) -> Diffusion:
        """The fitted model, which also gives times to extinction and quantiles of size."""
        large = Diffusion.from_log_scale(self.mu, self.sigma2)
        return replace(large, demographic_variance=self._options.demographic_variance)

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
    def forecast(self, scenario: CountsScenario) -> Forecast:
        """Forecast the numbers and the risk. Nothing is fitted again.

        Parameters
        ----------

        Returns
        -------
        Forecast
            The sizes by step, the chances of decline and extinction, and their plots.
        """
        if not self._scattered:
            raise UndeterminedError(
                "the counts lie exactly on a line of constant growth, so they say nothing of chance"
            )
        horizon = planning.horizon(scenario.years, self.step_years)
        start = np.array([scenario.start or self.series.count[-1]], float)
        plan = ForecastScenario(runs=scenario.runs, seed=scenario.seed, no_demographic_noise=True)
        population = prior.weighed(self._population, horizon.step_years)
        simulation = planning.simulation(population, start, plan, horizon.steps)
        from_last_count = scenario.start is None
        return Forecast(
            replace(simulation, start_was_estimated=from_last_count),
            horizon,
            np.nextafter(scenario.threshold, np.inf),  # to reach it is enough
            history=self._history() if from_last_count else None,
            counting=partial(_miscounted, population.draws["error_sd"]),
        )

    @takes(CountsScenario)
    def extinction(self, scenario: CountsScenario) -> CountRisk:
        """Find the risk in that `forecast`, and that of the diffusion at the estimates.

        Parameters
        ----------

        Returns
        -------
        CountRisk
            The risk by each step. It allows for the errors of μ and σ².

        Raises
        ------
        UndeterminedError
            If the counts are an index, and neither `start` nor `threshold` is given.
        """
        if self.series.is_index and scenario.start is None and scenario.threshold == 1:
            raise UndeterminedError(
                "an index, a density or a catch per effort does not say how many individuals there "
                "are, and so gives no risk of extinction. Give that number as `start`, or a "
                "`threshold` in the index's own units"
            )
        forecast = self.forecast(**scenario.of(CountsScenario))
        start = float(forecast.start[0])
        risk = forecast.risk_by_time()
        at_estimate = self.diffusion.extinction_probability(
            start, range(len(risk)), threshold=scenario.threshold
        )
        return CountRisk(
            start=start,
            threshold=scenario.threshold,
            curve=risk["estimate"].to_numpy(),
            interval=(float(risk["low"].iloc[-1]), float(risk["high"].iloc[-1])),
            curve_at_estimate=at_estimate,
            forecast=forecast,
        )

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

    @cached_property
    def _population(self) -> Population:
        draws = self._walk.draws
        draws |= {name: draws[name].clip(-_WILDEST, _WILDEST) for name in ("mu", "sigma2")}
        draws = draws.take(np.argsort(draws["mu"]))
        rng = np.random.default_rng([self._options.seed, 2])
        last_size = self._changes.last_size(draws, rng)
        draws |= {"start_factor": last_size, "log_stochastic_growth": draws["mu"]}
        estimate = Draws.single(mu=self.mu, sigma2=self.sigma2)
        variance = self._options.demographic_variance
        return random_walk.population_of(estimate, draws, variance)

    def _history(self) -> History:
        step = self.step_years or 1.0
        return History(step * self.series.time, self.series.count, step)

    def _heading(self) -> str:
        labels = self.series.labels
        return f"{count(len(labels), 'count')} from {labels[0]} to {labels[-1]}"


def _miscounted(
    error_sd: FloatArray, sizes: FloatArray, draw: IntArray, rng: np.random.Generator
) -> FloatArray:
    return np.asarray(sizes * np.exp(error_sd[draw, None] * rng.standard_normal(sizes.shape)))
