"""The layer that replaces a census's years with those that a climate brings."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.census.drivers.regression import YearlyRate
from varipop.models.climate import Climate
from varipop.models.draws import Draws
from varipop.models.life_cycle import LifeCycle
from varipop.models.population import Population
from varipop.models.typical_years import TypicalYears

RATES = ("survival", "fecundity")


@dataclass(frozen=True)
class ClimateLayer:
    climate: Climate
    estimate: Draws
    draws: Draws

    def __call__(self, population: Population) -> Population:
        return replace(population.with_parameters(self.estimate, self.draws), years=self.climate)

    def slopes_alone(self, population: Population) -> Population:
        """Give the draws their slopes, for a plan to use, and leave the years as they are."""
        return population.with_parameters(self.estimate, self.draws)

    def changed(self, for_survival: FloatArray, for_fecundity: FloatArray) -> "ClimateLayer":
        """Return the layer with other years of drivers."""
        climate = replace(self.climate, for_survival=for_survival, for_fecundity=for_fecundity)
        return replace(self, climate=climate)


def present_climate(
    rates: dict[str, YearlyRate], years: FloatArray, count: int, seed: int
) -> ClimateLayer:
    """Make the layer, with `count` draws. A rate that has no regression is held constant."""
    drivers = years.shape[1]
    rng = np.random.default_rng([seed, 5])
    slopes = np.zeros((1 + count, len(RATES), drivers))  # the estimate, and then the draws
    variances = np.zeros((1 + count, len(RATES)))
    for name, rate in rates.items():
        regression = rate.regression
        drawn_variances, drawn_slopes = regression.draws(rng, count)
        variances[:, RATES.index(name)] = np.append(regression.variance, drawn_variances)
        slopes[:, RATES.index(name)] = np.vstack([regression.slopes, drawn_slopes])[:, :drivers]
    correlation = 0.0
    if len(rates) == len(RATES):
        first, second = (rate.residuals for rate in rates.values())
        correlation = float(ratio(first @ second, np.linalg.norm(first) * np.linalg.norm(second)))
    parameters = Draws(driver_slopes=slopes, residual_sd=np.sqrt(variances))
    climate = Climate(years, years, years, float(np.clip(correlation, -1, 1)))
    return ClimateLayer(climate, parameters.take(slice(1)), parameters.take(slice(1, None)))


def growth_sensitivities(
    population: Population, climate: Climate, cycle: LifeCycle, draws: Draws
) -> FloatArray:
    """Differentiate log stochastic growth, for `draws` of the slopes and the estimated `cycle`.

    The result is [draw, driver, by its mean or its SD, through survival or fecundity].
    """
    fitted = population.estimate.take(np.zeros(draws.count, np.int64))
    years = TypicalYears.of(population, fitted | draws)
    structure, value = cycle.stable_structure, cycle.reproductive_value
    survivor = structure * (value @ cycle.rates.moves)
    offspring = years.fecundity @ (structure * (value @ cycle.rates.placement))
    growth = (years.survival @ survivor + offspring).clip(1e-9)
    # The change in a year's log growth for a unit of each rate's effect, [rate, draw, year].
    by_effect = np.array([(years.survival * (1 - years.survival)) @ survivor, offspring]) / growth
    drivers = climate.present[years.kind]
    moved_by = np.array([np.ones_like(drivers), drivers])  # [mean or SD, year, driver]
    slopes = draws["driver_slopes"]
    return np.asarray(np.einsum("rdy,y,cyj,drj->djcr", by_effect, years.chances, moved_by, slopes))
