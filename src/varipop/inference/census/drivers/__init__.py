"""How the vital rates and the risk depend on yearly drivers (van de Pol et al. 2010)."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.options import as_number, takes
from varipop._core.options.extinction import ForecastScenario
from varipop._core.progress import track
from varipop._core.words import count, listed, quoted
from varipop.inference import extinction
from varipop.inference.census.basis import Basis, Layers
from varipop.inference.census.bootstrap import LEVELS
from varipop.inference.census.drivers import fitting
from varipop.inference.census.drivers.layer import (
    RATES,
    ClimateLayer,
    growth_sensitivities,
    present_climate,
)
from varipop.inference.census.layered import LayeredModel
from varipop.inference.fit import Summarised, estimates
from varipop.inference.forecast.by_draw import ByDraw
from varipop.inference.population import PopulationModel
from varipop.models.draws import Draws

__all__ = ["Drivers"]

SIZE_CLASSES = 16
_MOST_YEARS = 40  # that stand for the present climate
_SENSITIVITY_DRAWS = 600
_STEPS = np.array([0.1, 0.3])  # of a driver's SD, by which its mean and its SD go up and down

Changes = Mapping[str, float] | None


class Drivers(Summarised):
    """Yearly drivers of survival and fecundity, as a `CensusFit` estimated them.

    Each rate has one slope for all classes, and a residual effect of the year. The present climate
    is that of the study's own years, drawn independently.

    Attributes
    ----------
    values : DataFrame
        The drivers, in each step for which all are known.
    undetermined : dict of str
        For a rate that could not be related to the drivers, the reason. It is then held constant.
    """

    def __init__(self, plain: PopulationModel, basis: Basis) -> None:
        self._plain = plain
        self._basis = basis
        table, self.values = fitting.tables(basis.estimation)
        self._mean = self.values.mean().to_numpy()
        self._sd = self.values.std().to_numpy()
        self._scaled = self._standardised(table)
        self._rates, self.undetermined = fitting.regressions(basis.estimation, self._scaled)
        years = self._standardised(self.values)
        ranks = np.linspace(0, len(years) - 1, min(len(years), _MOST_YEARS)).round().astype(int)
        self._present = years[np.argsort(years[:, 0])[ranks]]

    def summary(self) -> pd.DataFrame:
        """Tabulate the slopes per unit of each driver: of logit survival, and of ln fecundity.

        Returns
        -------
        DataFrame
            Rows such as `survival[rain]`, and `survival_residual_sd` for the years' own effects.
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval.
        """
        values: dict[str, float | None] = {}
        intervals: dict[str, FloatArray] = {}
        for rate in RATES:
            keys = [*(f"{rate}[{name}]" for name in self.values), f"{rate}_residual_sd"]
            values |= dict.fromkeys(keys)
            if rate in self._rates:
                fit = self._rates[rate].regression
                size = self._sd.size
                per_unit = np.append(fit.slopes[:size] / self._sd, fit.variance**0.5)
                ends = np.column_stack(
                    [fit.interval[:, :size] / self._sd, fit.variance_interval**0.5]
                )
                values |= dict(zip(keys, per_unit, strict=True))
                intervals |= {
                    key: pair for key, pair in zip(keys, ends.T, strict=True) if pair.any()
                }
        return estimates(values, intervals)

    def scenario(self, shift: Changes = None, sd_factor: Changes = None) -> LayeredModel:
        """Build the model of another climate.

        Parameters
        ----------
        shift : dict of float, optional
            By driver, what is added to its mean.
        sd_factor : dict of float, optional
            By driver, what its SD is multiplied by.

        Returns
        -------
        LayeredModel
            The population in that climate. Its forecasts allow for the errors of the slopes.
        """
        return LayeredModel(self._plain, self._basis, self._alone(self._layer(shift, sd_factor)))

    def outside(self, shift: Changes = None, sd_factor: Changes = None) -> float:
        """Find how far another climate is an extrapolation.

        Parameters
        ----------
        shift, sd_factor : dict of float, optional
            As for `scenario`.

        Returns
        -------
        float
            The share of its years in which some driver is outside the range that the study saw.
        """
        years = self._years(shift, sd_factor)
        seen = self._standardised(self.values)
        beyond = (years < seen.min(axis=0) - 1e-9) | (years > seen.max(axis=0) + 1e-9)
        return float(beyond.any(axis=1).mean())

    def growth_sensitivity(self) -> pd.DataFrame:
        """Find how log stochastic growth changes with each driver's mean and with its SD.

        Returns
        -------
        DataFrame
            A row for each `driver` and `change` ("mean" or "sd"). The `estimate` is per unit of the
            driver, with the `low` and `high` ends of its 95% interval, and the parts that act
            through `survival` and through `fecundity`.
        """
        layer = self._layer()
        layers = self._alone(layer)
        population = layers(self._basis.population)

        def per_unit(draws: Draws) -> FloatArray:
            per_sd = growth_sensitivities(population, layer.climate, layers.mesh.cycle, draws)
            return np.reshape(per_sd / self._sd[:, None, None], (draws.count, -1, len(RATES)))

        (parts,) = per_unit(layer.estimate)
        totals = per_unit(layer.draws.take(slice(_SENSITIVITY_DRAWS))).sum(axis=2)
        low, high = np.quantile(totals, LEVELS, axis=0)
        by_rate = dict(zip(RATES, parts.T, strict=True))
        return self._table(estimate=parts.sum(axis=1), low=low, high=high, **by_rate)

    @takes(ForecastScenario)
    def risk_sensitivity(self, scenario: ForecastScenario) -> pd.DataFrame:
        """Find how the risk of extinction changes with each driver's mean and with its SD.

        The mean is moved up and down by 0.1 of the driver's SD, and the SD by 0.3. The runs are
        paired, and span the draws.

        Parameters
        ----------

        Returns
        -------
        DataFrame
            As for `growth_sensitivity`, but with the simulation's error `se` in place of an
            interval. The risk is bounded, so its slope depends on where the true risk lies, and
            could be anywhere down to 0.
        """
        present = self._present
        layer = self._layer()
        forecast = self._basis.forecast(self._alone(layer), scenario, self._plain.step_years)
        simulation = forecast.simulation

        def risk(for_survival: FloatArray, for_fecundity: FloatArray) -> ByDraw:
            population = layer.changed(for_survival, for_fecundity)(simulation.population)
            changed = replace(simulation, population=population)
            return extinction.risk_by_draw(changed, scenario.threshold)

        moves = [
            driver * move
            for driver in np.eye(self._sd.size)
            for move in (_STEPS[0], _STEPS[1] * present)
        ]
        rows = []
        for move in track(moves, "Sensitivities of the risk"):
            up, down = present + move, present - move
            total = extinction.difference(risk(up, up), risk(down, down))
            survival = extinction.difference(risk(up, present), risk(down, present)).value
            rows.append((total.value, total.se, survival, total.value - survival))
        columns = np.array(rows).T / (2 * np.outer(self._sd, _STEPS).ravel())
        return self._table(**dict(zip(("estimate", "se", *RATES), columns, strict=True)))

    def plot(self, driver: str, rate: str = "survival", ax: Axes = None) -> Axes:
        """Draw each year's effect on a rate against a driver, with the other drivers taken out.

        Parameters
        ----------
        driver : str
            One of the drivers.
        rate : {"survival", "fecundity"}
            The rate.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        if rate not in self._rates:
            raise ValueError(f"rate must be {listed(self._rates, last='or')}, not {rate!r}")
        j = self._place("driver", driver)
        fit = self._rates[rate].regression
        contrasts = self._rates[rate].contrasts
        residuals = (fit.effects - fit.design @ fit.slopes) @ contrasts
        points = pd.DataFrame(
            {
                "x": self._mean[j] + self._sd[j] * self._scaled[:, j],
                "y": residuals + fit.slopes[j] * self._scaled[:, j],
                "se": np.sqrt(fit.sampling @ contrasts**2),
            }
        )
        shown = ((contrasts**2).sum(axis=0) > 0.6) & ~np.isnan(self._scaled).any(axis=1)
        slope = self.summary().loc[f"{rate}[{self.values.columns[j]}]"]
        return draw(
            "census.driver",
            points[shown],
            ax,
            slope=slope,
            centre=self._mean[j],
            names=(driver, rate),
        )

    def _heading(self) -> str:
        return f"{count(self._sd.size, 'driver')} over {count(len(self.values), 'step')}"

    def _table(self, **columns: FloatArray) -> pd.DataFrame:
        index = pd.MultiIndex.from_product(
            [self.values.columns, ["mean", "sd"]], names=["driver", "change"]
        )
        return pd.DataFrame(columns, index)

    def _standardised(self, drivers: pd.DataFrame) -> FloatArray:
        return np.asarray((drivers.to_numpy() - self._mean) / self._sd)

    def _place(self, option: str, name: str) -> int:
        """Find a driver by its name: as it is written or, failing that, in any case."""
        names = list(self.values.columns)
        if name in names:
            return names.index(name)
        lower_case = [driver.lower() for driver in names]
        if name.lower() not in lower_case:
            cure = f"Give {listed(map(quoted, names), last='or')}"
            raise OptionError(option, f"there is no driver {quoted(name)}", cure)
        return lower_case.index(name.lower())

    def _years(self, shift: Changes, sd_factor: Changes) -> FloatArray:
        """Return a climate's standardised drivers, [year, driver]."""
        years: FloatArray = self._present.copy()
        for name, factor in (sd_factor or {}).items():
            years[:, self._place("sd_factor", name)] *= as_number("sd_factor", factor, 0)
        for name, change in (shift or {}).items():
            j = self._place("shift", name)
            years[:, j] += as_number("shift", change) / self._sd[j]
        return years

    @cached_property
    def _present_layer(self) -> ClimateLayer:
        return present_climate(self._rates, self._present, self._basis.replicates, self._basis.seed)

    def _layer(self, shift: Changes = None, sd_factor: Changes = None) -> ClimateLayer:
        years = self._years(shift, sd_factor)
        return self._present_layer.changed(years, years)

    def _alone(self, layer: ClimateLayer) -> Layers:
        return Layers(self._basis.mesh(SIZE_CLASSES), climate=layer, drivers=self._sd_by_name)

    @property
    def _sd_by_name(self) -> dict[str, float]:
        return dict(zip(self.values.columns, self._sd.tolist(), strict=True))
