"""A population whose life cycles are given: its growth, its two variances and its risk."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from varipop._core import checks
from varipop._core.display import Axes, draw
from varipop._core.options import takes
from varipop._core.options.extinction import ForecastScenario
from varipop._core.words import count
from varipop.inference import extinction
from varipop.inference.comparing import Comparison
from varipop.inference.extinction import Extinction, Risk
from varipop.inference.fit import Check, Fit, attempt, estimates
from varipop.inference.forecast import Forecast, planning, statistics, tally
from varipop.inference.forecast.subject import Classes, Subject
from varipop.models import exact, swings, variance
from varipop.models.crowding import DensityDependent, Model, environment_of
from varipop.models.diffusion import Diffusion
from varipop.models.environment import Environment, Estimate
from varipop.models.errors import UndeterminedError
from varipop.models.ipm import IPM
from varipop.models.life_cycle import LifeCycle
from varipop.models.ties import Ties

__all__ = ["PopulationModel"]

ENOUGH_YEARS = 10
ORDINARY_SDS = (0.1, 0.2)  # of growth among years, as a share of λ
_SLIP = 8  # times the same entry in any other year, as when a decimal point has moved


class PopulationModel(Fit):
    """A life cycle, or one for each kind of year, taken as exact.

    A property that the life cycles do not determine raises `UndeterminedError`.

    Parameters
    ----------
    model : LifeCycle, Environment, IPM, list of IPM or DensityDependent
        The life cycle, or the years. If the rates depend on density, λ and the variances are those
        of a sparse population.
    seed : int
        The seed of the simulation behind `log_stochastic_growth`.
    step_years : float, optional
        The length of a step in years. Without it, a forecast's `years` are steps.

    Attributes
    ----------
    life_cycle : LifeCycle
        The life cycle of the mean rates.
    environment : Environment
        The years that are drawn from in a simulation.

    Examples
    --------
    >>> bird = vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]], "first-row")
    >>> risk = vp.PopulationModel(bird).extinction(start=20, years=50)
    >>> round(risk.probability, 2)
    0.5
    """

    def __init__(
        self, model: Model | DensityDependent, *, seed: int = 1, step_years: float | None = None
    ) -> None:
        self._crowded = model if isinstance(model, DensityDependent) else None
        self.environment = (
            model.sparse if isinstance(model, DensityDependent) else environment_of(model)
        )
        self.life_cycle = self.environment.mean
        first = model[0] if isinstance(model, Sequence) else model
        self._sizes = first.states if isinstance(first, IPM) else None
        self._seed = checks.whole("seed", seed)
        if step_years is not None:
            self.step_years = checks.positive("step_years", step_years)

    @property
    def intervals(self) -> dict[str, Any]:
        """The 95% intervals, by the names in `summary`. Rates that are exact have none."""
        return {}

    @cached_property
    def demographic_variance(self) -> float:
        """σd², the chance in individual lives."""
        return variance.demographic_variance(self.environment)

    @property
    def demographic_parts(self) -> variance.Parts:
        """What each source of chance adds to the model's σd²."""
        return variance.demographic_parts(self.environment)

    @cached_property
    def homogeneous_variance(self) -> float:
        """The demographic variance that one would find by ignoring stage."""
        return variance.homogeneous_variance(self.environment)

    @cached_property
    def environmental_variance(self) -> float:
        """σe², the variance of growth among years."""
        return variance.environmental_variance(self.environment) if self.environment.varies else 0.0

    @cached_property
    def log_stochastic_growth(self) -> Estimate:
        """The growth in the logarithm of a typical population, and its simulation error."""
        if not self.environment.varies:
            rate = self.life_cycle.growth_rate
            return Estimate(math.log(rate) if rate else -math.inf, 0.0)
        steps = 50_000 if len(self.life_cycle.stages) <= 32 else 10_000
        return self.environment.log_stochastic_growth(seed=self._seed, years=steps)

    @property
    def tuljapurkar_growth(self) -> float:
        """ln λ − s²/2λ² (Tuljapurkar 1990), where s² is σe² with the divisor n − 1."""
        if (rate := self.life_cycle.growth_rate) == 0:
            raise UndeterminedError("λ is 0, so it has no logarithm")
        if self.environment.autocorrelation:
            raise UndeterminedError("the approximation takes years to be independent")
        sample = self.environmental_variance * self._sample_factor
        return Diffusion(rate, 0.0, sample).log_stochastic_growth

    @property
    def _sample_factor(self) -> float:
        years = len(self.environment.cycles)
        return years / max(years - 1, 1)

    @cached_property
    def diagnostics(self) -> dict[str, Check]:
        """The checks, each a dictionary of statistics with an attribute `passed`."""
        cycle, years = self.life_cycle, len(self.environment.cycles)
        largest = max(cycle.communicating_classes, key=len)
        apart = [stage for stage in cycle.stages if stage not in largest]
        checked = {"irreducible": Check(not apart, stages_apart=apart)}
        if cycle.has_rates:
            survival, fecundity = (rate.max() for rate in cycle.rates[:2])
            checked["has_offspring"] = Check(fecundity > 0, fecundity=fecundity, survival=survival)
        if years > 1:
            checked["enough_years"] = Check(years >= ENOUGH_YEARS, years=years)
        if years > 2:
            checked["no_deciding_value"] = _no_deciding_value(self.environment)
        return checked

    def summary(self) -> pd.DataFrame:
        """Tabulate the growth rates and the variances.

        Returns
        -------
        DataFrame
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval. What the
            data do not determine is NaN.
        """
        values = {
            "lambda": self.life_cycle.growth_rate,
            "R0": attempt(lambda: self.life_cycle.net_reproductive_rate),
            "log_stochastic_growth": attempt(lambda: self.log_stochastic_growth.value),
            "demographic_variance": attempt(lambda: self.demographic_variance),
            "homogeneous_variance": attempt(lambda: self.homogeneous_variance),
            "environmental_variance": attempt(lambda: self.environmental_variance),
        }
        return estimates(values, self.intervals)

    @takes(ForecastScenario)
    def forecast(self, scenario: ForecastScenario) -> Forecast:
        """Forecast the numbers and the risk. Nothing is fitted again.

        Parameters
        ----------

        Returns
        -------
        Forecast
            The sizes by step and by stage, the chances of decline and extinction, and their plots.
        """
        return self._forecast(scenario)

    @takes(ForecastScenario)
    def extinction(self, scenario: ForecastScenario) -> Extinction:
        """Find the risk of extinction, and compare it with that of simpler models.

        Parameters
        ----------

        Returns
        -------
        Extinction
            The risk by each step, with a band if the rates were estimated from a census.
        """
        return self._extinction(scenario)

    def plot_structure(self, ax: Axes = None) -> Axes:
        """Draw each class's share of a settled population, and of its reproductive value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("models.structure", self.life_cycle, ax, **self._classes())

    def _classes(self) -> dict[str, Any]:
        return {}

    def _forecast(self, scenario: ForecastScenario) -> Forecast:
        horizon = planning.horizon(scenario.years, self.step_years)
        start = planning.founders(self.life_cycle, scenario)
        if scenario.demographic_noise:
            exact.require_whole_offspring(self.environment)
        population = exact.population_of(self._crowded or self.environment)
        simulation = planning.simulation(population, start, scenario, horizon.steps)
        subject = Subject(
            growth_rate=self.life_cycle.growth_rate,
            classes=Classes.of(self.life_cycle, self._sizes),
            undivided=simulation.population,
            ties=Ties.stacked([cycle.ties for cycle in self.environment.cycles]),
            size_is_known=scenario.start is not None,
        )
        return Forecast(
            simulation, horizon, scenario.threshold, subject=subject, plans=scenario.plans
        )

    def _extinction(self, scenario: ForecastScenario) -> Extinction:
        forecast = self._forecast(scenario)
        return Comparison(
            forecast=forecast,
            scenario=scenario,
            environment=self.environment,
            demographic_variance=attempt(lambda: self.demographic_variance) or 0.0,
            environmental_variance=attempt(lambda: self.environmental_variance) or 0.0,
            unlike="the rates depend on density" if self._crowded else "",
        ).extinction()

    def _heading(self) -> str:
        stages, years = len(self.life_cycle.stages), len(self.environment.cycles)
        return f"Population of {count(stages, 'stage')}, with {count(years, 'kind')} of year"


def risk_if_years_varied(forecast: Forecast, cycle: LifeCycle, sd: float) -> Risk:
    """Repeat one exact life cycle's runs, in years whose growth has this SD as a share of λ."""
    simulation = forecast.simulation
    population = swings.with_normal_years(
        simulation.population, cycle, (sd * cycle.growth_rate) ** 2
    )
    varied = replace(simulation, population=population)
    fallen = statistics.FallenByEachStep(forecast.threshold, forecast.founded)
    return extinction.simulated(tally.mean_by_draw(varied, fallen))


def _no_deciding_value(environment: Environment) -> Check:
    """Leave out the year that has one entry far above the same entry in all the others."""
    matrices, stages = np.array([c.matrix for c in environment.cycles]), environment.stages
    second, top = np.sort(matrices, axis=0)[-2:]
    usual = (matrices > 0).mean(axis=0) > 0.5
    excess = np.where(usual & (top > _SLIP * second), top - second, 0)
    to, origin = np.unravel_index(excess.argmax(), excess.shape)
    year, rate = int(matrices[:, to, origin].argmax()), environment.mean.growth_rate
    if excess.any():
        others = np.average(
            np.delete(matrices, year, 0), 0, np.delete(environment.probabilities, year)
        )
        if abs((without := LifeCycle.from_matrix(others).growth_rate) - rate) > 0.1 * rate:
            entry = {"value": top[to, origin], "origin": stages[origin], "to": stages[to]}
            return Check(False, **entry, year=year + 1, without=without)
    return Check(True)
