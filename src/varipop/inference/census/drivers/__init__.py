"""How the vital rates and the risk depend on yearly drivers (van de Pol et al. 2010)."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, ratio
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.options import as_number, takes
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.progress import track
from varipop._core.words import count, listed, quoted
from varipop.inference import extinction
from varipop.inference.census import yearly_births
from varipop.inference.census.bootstrap import LEVELS, Futures
from varipop.inference.census.detection import years
from varipop.inference.census.detection.detected import Detected
from varipop.inference.census.drivers import regression
from varipop.inference.census.drivers.climate import Response
from varipop.inference.census.drivers.regression import YearlyRate
from varipop.inference.census.variant import Basis, Variant
from varipop.inference.fit import Summarised, estimates
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError

__all__ = ["Drivers"]

RATES = ("survival", "fecundity")
_MOST_YEARS = 40  # that stand for the present climate
_DRAWS = 600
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

    def __init__(self, basis: Basis, detection: Detected | None) -> None:
        records, self._basis = basis.records, basis
        steps = (
            detection.captures.shape[0] if detection else int(records.step[records.known].max()) + 1
        )
        table = pd.DataFrame({name: pd.Series(x) for name, x in records.drivers.items()})
        table = table.reindex(range(steps)).set_axis(records.labels[:steps])
        self.values = table[np.isin(range(steps), records.step)].dropna()
        if len(self.values) < 2 or (flat := self.values.std() == 0).any():
            fault = (
                "are known in fewer than two steps"
                if len(self.values) < 2
                else f"{listed(map(quoted, flat.index[flat]))} do not vary"
            )
            raise UndeterminedError(f"the drivers {fault}")
        self._mean, self._sd = self.values.mean().to_numpy(), self.values.std().to_numpy()
        self._scaled = scaled = (table.to_numpy() - self._mean) / self._sd
        present = (self.values.to_numpy() - self._mean) / self._sd
        ranks = np.linspace(0, len(present) - 1, min(len(present), _MOST_YEARS)).round().astype(int)
        self._present = present[np.argsort(present[:, 0])[ranks]]

        def survival() -> YearlyRate:
            if detection:
                return regression.on_drivers(*detection.fit.year_regression(), scaled)
            return regression.iterated(regression.of_survival(records, basis.rates, steps), scaled)

        def fecundity() -> YearlyRate:
            births = (
                years.births(records, basis.rates, detection)
                if detection
                else yearly_births.of_records(records, basis.rates, steps)
            )
            return regression.iterated(regression.of_births(births), scaled)

        self._rates: dict[str, YearlyRate] = {}
        self.undetermined: dict[str, str] = {}
        for name, fit in zip(RATES, (survival, fecundity), strict=True):
            try:
                self._rates[name] = fit()
            except UndeterminedError as error:
                self.undetermined[name] = str(error)
        if not self._rates:
            raise UndeterminedError(
                f"no rate can be related to the drivers: {self.undetermined[RATES[0]]}"
            )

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
                fit, size = self._rates[rate].regression, self._sd.size
                found = np.append(fit.slopes[:size] / self._sd, fit.variance**0.5)
                ends = np.column_stack(
                    [fit.interval[:, :size] / self._sd, fit.variance_interval**0.5]
                )
                values |= dict(zip(keys, found, strict=True))
                intervals |= {
                    key: pair for key, pair in zip(keys, ends.T, strict=True) if pair.any()
                }
        return estimates(values, intervals)

    def scenario(self, shift: Changes = None, sd_factor: Changes = None) -> Variant:
        """Build the model of another climate.

        Parameters
        ----------
        shift : dict of float, optional
            By driver, what is added to its mean.
        sd_factor : dict of float, optional
            By driver, what its SD is multiplied by.

        Returns
        -------
        Variant
            The population in that climate. Its `extinction` has an interval that allows for the
            errors of the slopes.
        """
        felt = self._climate(shift, sd_factor)
        return Variant(
            self._basis, self._response.environment((felt, felt)), partial(self._futures, felt)
        )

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
        felt, seen = self._climate(shift, sd_factor), (self.values - self._mean) / self._sd
        beyond = (felt < seen.min().to_numpy() - 1e-9) | (felt > seen.max().to_numpy() + 1e-9)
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

        def parts(response: Response) -> FloatArray:
            def growth(felt: tuple[FloatArray, FloatArray]) -> float:
                return float(response.chances @ np.log(response.growth(felt).clip(1e-9)))

            present, rows = self._present, []
            for up, down in self._changes(np.full(2, 1e-3)):
                through_survival = growth((up, present)) - growth((down, present))
                rows.append((through_survival, growth((present, up)) - growth((present, down))))
            return np.asarray(np.array(rows) / (2e-3 * self._sd.repeat(2)[:, None]))

        found = parts(self._response)
        totals = [parts(response).sum(axis=1) for response in self._responses]
        low, high = np.quantile(totals, LEVELS, axis=0)
        return self._table(
            estimate=found.sum(axis=1),
            low=low,
            high=high,
            survival=found[:, 0],
            fecundity=found[:, 1],
        )

    @takes(ExtinctionScenario)
    def risk_sensitivity(self, scenario: ExtinctionScenario) -> pd.DataFrame:
        """Find how the risk of extinction changes with each driver's mean and with its SD.

        The mean is moved up and down by 0.1 of the driver's SD, and the SD by 0.3, at the fitted
        rates.

        Parameters
        ----------

        Returns
        -------
        DataFrame
            As for `growth_sensitivity`, but with the simulation's error `se` in place of an
            interval. The risk is bounded, so its slope depends on where the true risk lies, and
            could be anywhere down to 0.
        """
        start, own = self.scenario()._posed(scenario)
        runs = own.runs or extinction.default_runs(self._basis.cycle, 2 * self._sd.size * own.years)
        own, rows = replace(own, runs=runs), []
        for pair in track(self._changes(_STEPS), "Sensitivities of the risk"):
            (up, alone_up), (down, alone_down) = (
                [
                    extinction.structured(self._response.environment((felt, other)), start, own)
                    for other in (felt, self._present)
                ]
                for felt in pair
            )
            total = up.probability - down.probability
            alone = alone_up.probability - alone_down.probability
            rows.append((total, np.hypot(up.se, down.se), alone, total - alone))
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

    def _place(self, option: str, name: str) -> int:
        known = list(self.values.columns)
        if not (
            places := [j for j, own in enumerate(known) if own == name]
            or [j for j, own in enumerate(known) if own.lower() == name.lower()]
        ):
            cure = f"Give {listed(map(quoted, known), last='or')}"
            raise OptionError(option, f"there is no driver {quoted(name)}", cure)
        return places[0]

    def _climate(self, shift: Changes, sd_factor: Changes) -> FloatArray:
        felt: FloatArray = self._present.copy()
        for name, factor in (sd_factor or {}).items():
            felt[:, self._place("sd_factor", name)] *= as_number("sd_factor", factor, 0)
        for name, change in (shift or {}).items():
            j = self._place("shift", name)
            felt[:, j] += as_number("shift", change) / self._sd[j]
        return felt

    def _changes(self, steps: FloatArray) -> list[tuple[FloatArray, FloatArray]]:
        """Return the climates with each driver's mean, and then its SD, a step up and down."""
        each = steps[0], steps[1] * self._present
        moves = [own * move for own in np.eye(self._sd.size) for move in each]
        return [(self._present + move, self._present - move) for move in moves]

    @cached_property
    def _response(self) -> Response:
        slopes, variances = np.zeros((2, self._sd.size)), np.zeros(2)
        for name, rate in self._rates.items():
            i = RATES.index(name)
            slopes[i] = rate.regression.slopes[: self._sd.size]
            variances[i] = rate.regression.variance
        a, b = (
            self._rates[n].residuals if n in self._rates else 0 * self._scaled[:, 0] for n in RATES
        )
        correlation = float(np.nan_to_num(ratio(a @ b, np.sqrt(a @ a * (b @ b)))))
        return Response(self._basis.cycle, self._present, slopes, np.sqrt(variances), correlation)

    @cached_property
    def _responses(self) -> list[Response]:
        rng = np.random.default_rng([self._basis.seed, 5])
        draws = min(_DRAWS, len(self._basis.bootstrap.weights))
        slopes, variances = np.zeros((draws, 2, self._sd.size)), np.zeros((draws, 2))
        for name, rate in self._rates.items():
            i = RATES.index(name)
            variances[:, i], drawn = rate.regression.draws(rng, draws)
            slopes[:, i] = drawn[:, : self._sd.size]
        pairs = zip(slopes, np.sqrt(variances), strict=True)
        return [replace(self._response, slopes=own, residual_sd=sd) for own, sd in pairs]

    def _futures(self, felt: FloatArray) -> Futures:
        census, responses = self._basis.bootstrap.futures, self._responses
        chances, n = self._response.chances, len(responses)
        # Each replicate of the census changes in the proportion that its own slopes give.
        changed = [response.at_mean_rates((felt, felt)) for response in responses]
        present = self._response.at_mean_rates((self._present, self._present))
        factors = ratio(np.array(changed), np.array(present))
        mean = census.growth_rate[:n] * factors[:, 0]
        growth = np.array([response.growth((felt, felt)) for response in responses])
        growth *= ratio(mean, growth @ chances)[:, None]
        return Futures(
            mean,
            np.log(growth.clip(1e-9)) @ chances,
            census.demographic_variance[:n] * factors[:, 1],
            (growth - mean[:, None]) ** 2 @ chances,
            census.value[:n],
            partial(self._replicate, felt),
        )

    def _replicate(self, felt: FloatArray, i: int) -> Environment:
        return replace(self._responses[i], cycle=self._basis.replicate(i)).environment((felt, felt))
