"""Estimate a population's trend, variance and risk of extinction from its counts alone."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop._core.features import Feature
from varipop._core.options import takes
from varipop._core.options.backtest import BacktestDesign
from varipop._core.options.counts import CountsForecast, CountsModel
from varipop._core.options.extinction import ForecastScenario
from varipop._core.words import count
from varipop.inference.backtest import Backtest
from varipop.inference.candidates import chosen_outright
from varipop.inference.counts import backtesting, checks, walk
from varipop.inference.counts.counting import Miscounted
from varipop.inference.counts.family import Family
from varipop.inference.counts.prior import PRIOR, Prior
from varipop.inference.counts.risk import CountRisk
from varipop.inference.counts.series import CountSeries
from varipop.inference.fit import Check, Fit, estimates
from varipop.inference.forecast import Forecast, History, planning, prior
from varipop.inference.forecast.subject import Past, Subject, Uncertain
from varipop.inference.population import ENOUGH_YEARS
from varipop.inference.records import refusal
from varipop.models import wandering
from varipop.models.diffusion import Diffusion
from varipop.models.draws import Draws
from varipop.models.errors import UndeterminedError
from varipop.models.population import Population

__all__ = ["CountFit", "CountRisk", "CountSeries", "fit"]

_LEVELS = (0.025, 0.975)
_DRAWS_OF_THE_PAST = 40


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


class CountFit(Fit):
    """A model of ln N that was fitted to counts. `varipop.fit_counts` and `fit` make these.

    Attributes
    ----------
    mu, sigma2 : float
        The mean and variance of the change in ln N over one step. If the drift has changed, μ is
        the latest. With a stated demographic variance they are those of a large population.
    observation_sd : float
        The SD of the error in ln count: as stated or estimated, or else 0.
    intervals : dict
        The 95% intervals, by the names in `summary`.
    changed_at : float or None
        When the drift changed, if it clearly did.
    series : CountSeries
        The data.
    """

    def __init__(self, series: CountSeries, options: CountsModel, beliefs: Prior = PRIOR) -> None:
        self._stated = options
        self._beliefs = beliefs
        if options.observation_error is None and series.error.any():
            options = replace(options, observation_error=float(min(series.usual_error, 3)))
        self.series = series
        self._options = options
        #: A reader replaces this, since its scaling and its errors can rest on later rows.
        self._rewind: backtesting.Rewind = series.up_to
        self._changes = walk.Changes(series, options.demographic_variance or 0.0)
        has_zeros = not series.count.all()
        self._scattered = walk.scatters(series) or has_zeros
        self.changed_at: float | None = None
        if has_zeros and options.is_plain:
            cause = "a count of 0 has no logarithm, which the plain model needs"
            raise refusal(cause, "Omit `model`")
        self._plain = None if has_zeros else walk.fitted(self._changes, options)
        if self._plain:
            self.mu, self.sigma2 = self._plain.mu, self._plain.sigma2
            self.observation_sd = self._plain.error_sd
            self.intervals = self._plain.intervals | {"lambda": _growth_interval(self._plain.draws)}
        self._family = None
        if self._scattered and not options.is_plain:
            self._family = Family(series, options, beliefs)
            self.support = self._family.support
            self._take_estimates(self._family)
        elif options.observation_error:
            self.support = chosen_outright(Feature.COUNTING_ERROR)

    @property
    def diffusion(self) -> Diffusion:
        """The fitted model, which also gives times to extinction and quantiles of size."""
        large = Diffusion.from_log_scale(self.mu, self.sigma2)
        return replace(large, demographic_variance=self._changes.demographic_variance)

    @cached_property
    def diagnostics(self) -> dict[str, Check]:
        """The checks, each a dictionary of statistics with an attribute `passed`."""
        series, steps = self.series, self.series.intervals.size
        checked = {"enough_years": Check(steps >= ENOUGH_YEARS, years=steps)}
        if self._plain is None:
            return checked
        checked["no_deciding_value"] = checks.no_deciding_value(series)
        if not self._options.is_plain:  # the default fits what the rest would look for
            return checked
        checked["no_density_dependence"] = checks.no_density_dependence(
            self._changes, self._plain, self._options.seed
        )
        checked["no_trend"] = checks.no_trend(series)
        if self._options.observation_error is None:
            checked["no_observation_error"] = Check()
            if self._scattered and walk.LEAST_STEPS <= steps < walk.MOST_WITH_ERROR:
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
        if self.observation_sd or self._options.observation_error is not None:
            values["observation_sd"] = self.observation_sd
        return estimates(values, self.intervals)

    @takes(CountsForecast)
    def forecast(self, scenario: CountsForecast) -> Forecast:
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
        from_last_count = scenario.start is None
        start = np.array([self.series.floored[-1] if from_last_count else scenario.start], float)
        plan = ForecastScenario(runs=scenario.runs, seed=scenario.seed, no_demographic_noise=True)
        population = self._population(scenario, horizon.step_years)
        simulation = planning.simulation(population, start, plan, horizon.steps)
        subject = Subject(
            growth_rate=self.diffusion.growth_rate,
            size_is_known=not (self.series.is_index and from_last_count),
            weighed_by_prior=self._family is None,
            uncertain=partial(_estimated, from_last_count=from_last_count),
            past=partial(self._past, population.draws),
        )
        return Forecast(
            replace(simulation, start_was_estimated=from_last_count),
            horizon,
            np.nextafter(scenario.threshold, np.inf),  # to reach it is enough
            subject=subject,
            plans=scenario.plans,
            history=self._history() if from_last_count else None,
            counting=Miscounted(population.draws, self.series.resolution[-1]),
        )

    @takes(CountsForecast)
    def extinction(self, scenario: CountsForecast) -> CountRisk:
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
        forecast = self.forecast(**scenario.of(CountsForecast))
        start = float(forecast.start[0])
        risk = forecast.risk_by_time()
        at_estimate = np.full(len(risk), np.nan)
        if self._plain and start > 0:
            diffusion = replace(
                Diffusion.from_log_scale(self._plain.mu, self._plain.sigma2),
                demographic_variance=self._changes.demographic_variance,
            )
            at_estimate = diffusion.extinction_probability(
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

    def backtest(self, hold_out: int | None = None, *, ahead: int | None = None) -> Backtest:
        """Refit before each of the last counts, and score the forecasts against "no change".

        Parameters
        ----------
        hold_out : int, optional
            How many of the last counts to hold out. By default half, and at most 20.
        ahead : int, optional
            The most counts ahead that each origin forecasts. By default 5.

        Returns
        -------
        Backtest
            Each model's score and coverage, the errors of their differences, and the `verdict`.

        Raises
        ------
        UndeterminedError
            If there are fewer than four counts.
        """
        design = BacktestDesign(hold_out=hold_out, ahead=ahead)
        return Backtest(backtesting.trials(self.series, self._rewind, self._refit, design))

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

    def _refit(self, series: CountSeries) -> "CountFit":
        fit = CountFit(series, self._stated, self._beliefs)
        fit.step_years = self.step_years
        return fit

    def _take_estimates(self, family: Family) -> None:
        """Keep the plain estimates unless the counts show more than the options stated.

        Each interval is that of all the candidates, and also holds that of the estimates' own.
        """
        mixture = _intervals(family.of_all())
        stated = {Feature.COUNTING_ERROR} if self._options.observation_error else set()
        if self._plain is None or set(self.support.supported) != stated:
            best = family.of_best()
            # The mean change is unbiased under every feature but a change of drift.
            if self._plain is None or Feature.TREND in self.support.supported:
                self.mu = float(np.median(best["expected_mu"]))
            self.sigma2 = float(np.median(best["sigma2"]))
            self.observation_sd = float(np.median(best["observation_sd"]))
            self.intervals = _intervals(best)
            if not np.ptp(best["observation_sd"]):
                del self.intervals["observation_sd"]
            if Feature.TREND in self.support.supported:
                self.changed_at = float(np.median(best["changed_at"]))
        for key, ends in self.intervals.items():
            estimate = self.diffusion.growth_rate if key == "lambda" else getattr(self, key)
            held = [*ends, *mixture[key], estimate]
            self.intervals[key] = np.nanmin(held), np.nanmax(held)

    def _population(self, scenario: CountsForecast, step_years: float | None) -> Population:
        luck = self._changes.demographic_variance
        estimate = wandering.plain_walk(Draws.single(mu=self.mu, sigma2=self.sigma2), luck)
        last_count = float(self.series.floored[-1])
        if self._family:
            start = scenario.start or 0
            # Such a start says how many the counts stand for, and not that numbers have changed.
            if start and (self.series.is_index or start > self.series.count.max()):
                last_count = start
            draws = self._family.draws(scenario.without or (), has_start=scenario.start is not None)
            return wandering.population_of(estimate, draws, last_count)
        assert self._plain
        draws = walk.for_forecast(self._changes, self._plain, self._options.seed)
        population = wandering.population_of(
            estimate, wandering.plain_walk(draws, luck), last_count
        )
        return prior.weighed(population, step_years)

    def _history(self) -> History:
        step = self.step_years or 1.0
        return History(step * self.series.time, self.series.count, step)

    def _past(self, draws: Draws, _: FloatArray) -> Past:
        series = self.series
        draws = draws.take(draws.evenly_spaced(_DRAWS_OF_THE_PAST))
        errors = np.outer(draws["error_sd"] ** 2, series.error_shares)
        if "sampled" in draws:
            errors += np.outer(draws["sampled"], np.log1p(series.resolution / series.floored))
        luck = draws["demographic_variance"] * np.mean(1 / np.maximum(series.floored, 1))
        return Past(
            series.time, series.floored, wandering.Shocks.over(1, draws).variance + luck, errors
        )

    def _heading(self) -> str:
        labels = self.series.labels
        return f"{count(len(labels), 'count')} from {labels[0]} to {labels[-1]}"


def _estimated(draws: Draws, from_last_count: bool) -> dict[Uncertain, FloatArray]:
    values = {
        "average_year": draws["drift"],
        "environmental_variance": wandering.Shocks.over(1, draws).variance,
        "density": draws["regulated"] * draws["fading"],
        "demographic_variance": draws["demographic_variance"],
    }
    if from_last_count and "start_factor" in draws:
        values["present_number"] = draws["start_factor"]
    return {Uncertain(name): by_draw for name, by_draw in values.items()}


def _growth_interval(draws: Draws) -> tuple[float, float]:
    growth = np.exp((draws["mu"] + draws["sigma2"] / 2).clip(max=700))
    return tuple(np.quantile(growth, _LEVELS))


def _intervals(draws: Draws) -> dict[str, tuple[float, float]]:
    names = ("mu", "sigma2", "observation_sd")
    intervals = {name: tuple(np.quantile(draws[name], _LEVELS)) for name in names}
    return intervals | {"lambda": _growth_interval(draws)}
