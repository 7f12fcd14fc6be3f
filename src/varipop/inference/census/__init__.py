"""Fit a matrix, or an integral projection model, to the fates of marked individuals."""

import warnings
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, ratio
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.features import Feature
from varipop._core.options import takes
from varipop._core.options.backtest import BacktestDesign
from varipop._core.options.census import (
    LAYERS,
    CensusModel,
    CensusScenario,
    changes,
    refuse_unless,
    seed_rates,
)
from varipop._core.words import count
from varipop.inference import candidates
from varipop.inference.backtest import Backtest
from varipop.inference.census import (
    backtesting,
    bootstrap,
    checks,
    contributions,
    curves,
    estimation,
    simplifying,
)
from varipop.inference.census.basis import Basis, Layer, Layers
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.by_stage import StageRates
from varipop.inference.census.detection import Detection
from varipop.inference.census.drivers import SIZE_CLASSES as CLIMATE_CLASSES
from varipop.inference.census.drivers import Drivers
from varipop.inference.census.ladder import Ladder
from varipop.inference.census.memory import Memory
from varipop.inference.census.quality import SIZE_CLASSES as QUALITY_CLASSES
from varipop.inference.census.quality import Quality
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.sites import SIZE_CLASSES as SITE_CLASSES
from varipop.inference.census.sites import Sites
from varipop.inference.census.survival_intervals import survival_intervals
from varipop.inference.census.terms import plainly
from varipop.inference.census.vital_rates import grouping, stage_table
from varipop.inference.census.year_terms import LEAST_STEPS, YearTerms
from varipop.inference.extinction import Extinction
from varipop.inference.fit import Check, attempt
from varipop.inference.forecast import Forecast
from varipop.inference.forecast.plans import stating
from varipop.inference.intervals import Estimated
from varipop.inference.population import PopulationModel
from varipop.inference.records import refusal
from varipop.models import variance
from varipop.models.environment import Estimate
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycleWarning
from varipop.models.seed_bank import SeedBank, SeedLayer
from varipop.models.typical_years import TypicalYears

__all__ = ["CensusFit", "CensusRecords", "fit"]


@takes(CensusModel)
def fit(records: CensusRecords, options: CensusModel) -> "CensusFit":
    """Estimate the vital rates from records.

    Parameters
    ----------
    records : CensusRecords
        The census. `varipop.fit_census` makes these from a table.

    Returns
    -------
    CensusFit
        A matrix model if the records have stages, and otherwise an integral projection model.

    Raises
    ------
    UndeterminedError
        If some stage has no known fate, too few sizes were measured twice, or nobody either dies
        or is born.

    Examples
    --------
    Of four adults, three survive, and they have two offspring between them.

    >>> records = CensusRecords(
    ...     individual=["a", "b", "c", "d"], step=0, stages=["adult"], state=0,
    ...     survived=[1, 1, 1, 0], next_state=[0, 0, 0, None], offspring=[0, 1, 1, 0],
    ... )
    >>> fit(records).life_cycle.growth_rate
    1.25
    """
    refuse_unless(records.kind, "size", options, "scale", "bounds", "mesh", "memory")
    if not records.known.any():
        raise refusal("no individual's fate is known", "Give `survived` for some")
    return CensusFit(records, options)


class CensusFit(PopulationModel):
    """A population model that was fitted to a census, with its uncertainty.

    `varipop.fit_census` and `fit` make these. The bootstrap runs when an interval is first needed.

    Attributes
    ----------
    life_cycle : LifeCycle
        The rates of the average year. By size, it is the IPM on its mesh.
    environment : Environment
        The years that were seen, scaled to the estimated environmental variance.
    ipm : IPM or None
        The integral projection model, if the census is by size.
    scale : {"log", "linear", None}
        The scale of size. With "log", every size in the fit is a natural logarithm.
    detection : Detection or None
        The chance of finding a living individual, if it was estimated.
    undetected : str
        Why it was not, if many were missed and the attempt failed.
    records : CensusRecords
        The data, on that scale.
    seed_bank : SeedBank or None
        The seed bank, if one was stated.
    replicates : int
        The number of bootstrap replicates.
    """

    def __init__(self, records: CensusRecords, options: CensusModel) -> None:
        try:
            self.seed_bank = (
                SeedBank(**seed_rates(options.seed_bank)) if options.seed_bank else None
            )
        except ValueError as error:
            raise OptionError("seed_bank", str(error), "Check its rates") from None
        groups = grouping(records, options.seed)
        self._as_read = records
        self._rewind: backtesting.Rewind | None = None  # a reader sets it
        self._options = options
        self._groups = groups
        self._estimation = estimation.estimate(records, groups, options)
        self._detected = self._estimation.detection
        self.records = self._estimation.records
        self.rates = self._estimation.rates
        self.scale = self._estimation.scale
        self.detection = Detection(self._detected) if self._detected else None
        self.undetected = self._estimation.undetected
        self.ipm = self.rates.ipm if isinstance(self.rates, SizeRates) else None
        affordable = int(np.clip(round(5e7 / self.rates.states.size**3, -2), 200, 2_000))
        self.replicates = options.replicates or affordable
        parts = attempt(lambda: self._contributions)
        self._census = bootstrap.Census(self.rates, parts, self._year_terms(parts))
        super().__init__(self.rates.cycle, seed=options.seed)
        population = self._census.as_seen()
        if population.estimate["environmental_variance"].item() > 0:
            years = TypicalYears.of(population, population.estimate)
            self.environment = years.environment(population.stages)
        self._sites = Sites(parts.sites, self._basis) if parts and parts.sites else None
        if self._sites is None and self._estimation.formulas.demands(Feature.SITES):
            cause = "the effects of sites cannot be fitted where detection is, or with no births"
            raise OptionError("formula", cause, "Remove that term")
        shapes = self.rates.curves if isinstance(self.rates, SizeRates) else None
        chosen = (self._detected, shapes, self._census.terms, self._sites)
        self.support = candidates.combined(part.support for part in chosen if part)

    def _year_terms(self, parts: contributions.Contributions | None) -> YearTerms | None:
        formulas = self._estimation.formulas
        if parts and parts.years.steps.size > 1:
            return YearTerms(parts, self._estimation, self._options.seed)
        if formulas.demands(Feature.DENSITY) or formulas.demands(Feature.TREND):
            cure = f"Remove density and time, which need {LEAST_STEPS} steps"
            raise OptionError("formula", "no two years can be compared", cure)
        return None

    @property
    def _contributions(self) -> contributions.Contributions:
        return self._estimation.contributions

    @cached_property
    def _basis(self) -> Basis:
        return Basis(
            estimation=self._estimation,
            census=self._census,
            groups=self._groups.shape[0],
            replicates=self.replicates,
            seed=self._seed,
        )

    @cached_property
    def intervals(self) -> dict[str, Any]:
        """The 95% intervals, by the names in `summary`; also of `survival` and `variance_ratio`."""
        draws = self._basis.population.draws
        intervals = self._census.intervals(draws)
        if self.records.stages and not (self._detected and intervals):
            runs = draws.get("widening_by_runs")
            survival = survival_intervals(self.records, self.rates.step_weights, self._seed, runs)
            return intervals | {"survival": tuple(survival)}
        return intervals

    @takes(CensusScenario)
    def forecast(self, scenario: CensusScenario) -> Forecast:
        """Forecast the numbers and the risk, with all the `layers`. Nothing is fitted again.

        Parameters
        ----------

        Returns
        -------
        Forecast
            The sizes by step and by stage, the chances of decline and extinction, and their plots.
        """
        basis = self._basis.without(scenario.without or ())
        return basis.forecast(self._added(scenario), scenario, self.step_years)

    @takes(CensusScenario)
    def extinction(self, scenario: CensusScenario) -> Extinction:
        """Find the risk in that `forecast`, and compare it with the risk in simpler models.

        Parameters
        ----------

        Returns
        -------
        Extinction
            The risk by each step, with a band that allows for the errors of the estimates.
        """
        basis = self._basis.without(scenario.without or ())
        return basis.extinction(self, self._added(scenario), scenario)

    def backtest(self, hold_out: int | None = None, *, ahead: int | None = None) -> Backtest:
        """Refit before each of the last censuses, and score each model's forecasts of them.

        The models run from "no change" to lasting quality and memory of growth, whether or not
        those were asked for. With sites, each is forecast.

        Parameters
        ----------
        hold_out : int, optional
            How many of the last censuses to hold out. By default half, and at most 20.
        ahead : int, optional
            The most censuses ahead that each origin forecasts. By default 5.

        Returns
        -------
        Backtest
            Each model's score and coverage, the errors of their differences, and the `verdict`.

        Raises
        ------
        UndeterminedError
            If there are fewer than four censuses, if they follow only a sample, or if the fit was
            made from `CensusRecords` and not by `varipop.fit_census`.
        """
        if self._rewind is None:
            raise UndeterminedError(
                "a record's fate may rest on later censuses, so a back-test must cut the table "
                "itself. Give that to `fit_census`"
            )
        ladder = partial(
            Ladder, fitter=CensusFit, options=self._options, step_years=self.step_years
        )
        design = BacktestDesign(hold_out=hold_out, ahead=ahead)
        trials = backtesting.trials(self._as_read, self._rewind, ladder, design)
        return Backtest(trials, self.records.kind)

    @cached_property
    def layers(self) -> list[str]:
        """Those of "quality" and "memory" that were asked for, and that the data can give."""
        return [name for name in LAYERS if getattr(self._options, name) and self._has_layer(name)]

    @cached_property
    def demographic_variance(self) -> float:
        """σd², measured as the variance of contributions among individuals of a class and year."""
        return self._contributions.demographic_variance

    @property
    def demographic_parts(self) -> variance.Parts:
        """What each source of chance adds to the σd² of the fitted life cycle."""
        return variance.demographic_parts(self.life_cycle)

    @cached_property
    def homogeneous_variance(self) -> float:
        """The demographic variance that one would find by ignoring stage, age or size."""
        centring = ratio(self.demographic_variance, variance.demographic_variance(self.life_cycle))
        return float(centring * variance.homogeneous_variance(self.life_cycle))

    @cached_property
    def environmental_variance(self) -> float:
        """σe², the variance of growth among years beyond what sampling error explains."""
        if self._contributions.years.steps.size < 2:
            raise UndeterminedError(
                "Fewer than two steps have both fates and births, so the environmental variance "
                "and the stochastic growth rate cannot be estimated. The risk and all intervals "
                "take every year to be like those seen, and so understate the uncertainty."
            )
        return self._contributions.years.variance()

    @cached_property
    def log_stochastic_growth(self) -> Estimate:
        """The growth in the logarithm of a typical population, and its simulation error."""
        _ = self.environmental_variance  # without it, this is undetermined too
        return super().log_stochastic_growth

    @property
    def _sample_factor(self) -> float:
        return 1.0  # the estimate of σe² already takes the years as a sample

    @cached_property
    def diagnostics(self) -> dict[str, Check]:
        """The checks, each a dictionary of statistics with an attribute `passed`."""
        rate = self.life_cycle.growth_rate
        checked = checks.of_the_reading(self._estimation, self._alive)
        checked |= self._detected.checks() if self._detected else checks.of_detection(self.records)
        checked["no_deciding_value"] = checks.no_deciding_value(self._as_read, rate, self._refit)
        if isinstance(self.rates, SizeRates):
            checked |= checks.of_sizes(self.rates, self._lines)
        else:
            checked |= checks.of_stages(self.records)
        if parts := attempt(lambda: self._contributions):
            checked |= checks.of_individuals_and_years(self.records, parts)
            if self._options.is_plain:  # the default fits what these would look for
                checked |= checks.of_plain_years(parts, self.support.supported)
        if self.environment.varies:
            simulated = self.environment.mean
            checked["years_keep_rates"] = checks.years_keep_rates(self.life_cycle, simulated)
        return checked

    @property
    def _alive(self) -> FloatArray:
        """The numbers, [census, class]. An estimate of them has the make-up of those seen."""
        records, states = self.records, self.rates.states
        alive = np.zeros((records.step.max() + 1, states.size))
        classes = np.searchsorted((states[1:] + states[:-1]) / 2, records.state)
        np.add.at(alive, (records.step, classes), records.frequency)
        if self._detected is None:
            return alive
        estimated = self._detected.point.alive[0]
        if records.stages:
            return np.asarray(estimated)
        return np.outer(estimated.sum(axis=1), alive.sum(axis=0) / alive.sum())

    @property
    def _lines(self) -> list[str]:
        """The rates that were held to the plain model's shape, with no look at the data."""
        if self._options.is_plain:
            return [
                rate for rate in curves.FEATURES if rate not in self._estimation.formulas.stated
            ]
        return ["survival"] if self._detected else []

    @cached_property
    def quality(self) -> Quality | None:
        """Lifelong differences among individuals, if `quality` was asked for."""
        return Quality(self, self._basis) if self._options.quality else None

    @cached_property
    def memory(self) -> Memory | None:
        """How growth depends on the last step's, if `memory` was asked for."""
        return Memory(self, self._basis) if self._options.memory else None

    @cached_property
    def drivers(self) -> Drivers | None:
        """How the rates depend on yearly drivers, if there are any."""
        return Drivers(self, self._basis) if self.records.drivers else None

    def vital_rates(self) -> pd.DataFrame:
        """Tabulate the estimates behind the model.

        Returns
        -------
        DataFrame
            By stage or age: each class's number of fates, its survival with a 95% interval, and the
            mean and variance of its offspring. By size: the `terms` of each regression, and the
            coefficients of a straight line.
        """
        if isinstance(self.rates, StageRates):
            return stage_table(self.records, self.rates, self.intervals["survival"])
        rows = {}
        for name, best in self.rates.regressions.items():
            if name == "survival" or (best.response.size and np.ptp(best.response) > 0):
                line = self.rates.curves.curves[name].simplest
                intercept, slope = np.append(line.coefficients, 0)[:2]
                slope_se = np.append(line.se, 0)[1]
                terms = plainly(best.terms.formula)
                rows[name] = best.link, best.size.size, intercept, slope, slope_se, terms
        columns = ["link", "n", "intercept", "slope", "slope_se", "terms"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns)

    def site_growth(self) -> pd.DataFrame:
        """Tabulate each site's λ, from its own survival, growth and recruits.

        Returns
        -------
        DataFrame
            By `site`: its number of `fates`, the `estimate`, and the `low` and `high` ends of its
            95% interval.

        Raises
        ------
        UndeterminedError
            If no column of sites was read, or if detection was fitted.
        """
        if self._sites is None:
            raise UndeterminedError(
                "λ by site needs two sites or more, with births, in which everyone alive was found"
            )
        return self._sites.growth()

    def growth_without(self) -> dict[Feature, float]:
        """Find what each supported shape of a rate does to λ.

        Returns
        -------
        dict
            By feature, λ with a straight line or an even scatter in its place. Without fatal
            breeding, it is that of the plain model.
        """
        with warnings.catch_warnings(action="ignore", category=LifeCycleWarning):
            return simplifying.growth_without(self._estimation, self._groups)

    def latest_growth(self) -> Estimated:
        """Find λ at the rates of the last step, which a forecast keeps if they have a trend.

        Returns
        -------
        Estimated
            λ, with its 95% interval. If no trend is supported, that is the average year's.
        """
        population = self._basis.population
        estimate, draws = (
            part["growth_rate"] + part["trend_shift"].sum(axis=1)
            for part in (population.estimate, population.draws)
        )
        return Estimated(estimate[0].clip(0), np.quantile(draws, bootstrap.LEVELS).clip(0))

    def yearly_growth(self) -> pd.DataFrame:
        """Tabulate the growth of total reproductive value in each step.

        Returns
        -------
        DataFrame
            The census at which the `step` starts, the `growth`, and its sampling error `se`.
        """
        years = self._contributions.years
        steps = [self.records.labels[t] for t in years.steps]
        growth = self.life_cycle.growth_rate + years.effects
        return pd.DataFrame({"step": steps, "growth": growth, "se": np.sqrt(years.sampling)})

    def plot_rate(self, rate: str = "survival", ax: Axes = None) -> Axes:
        """Draw a fitted vital rate over the data.

        Parameters
        ----------
        rate : str
            By stage or age, "survival" or "fecundity". By size, a row of `vital_rates`.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        rates = list(self.vital_rates().index) if self.ipm else ["survival", "fecundity"]
        if rate not in rates:
            raise ValueError(f"rate must be one of {', '.join(rates)}, not {rate!r}")
        return draw("census.regression" if self.ipm else "census.stage_rate", self, ax, rate=rate)

    def plot_years(self, ax: Axes = None) -> Axes:
        """Draw each step's growth, with two standard errors of sampling.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("census.years", self, ax)

    def _refit(self, records: CensusRecords) -> float:
        """Return λ from other records. Any correction for detection is kept as it was."""
        growth_rate = self._growth_as_seen(records)
        if self._detected:
            growth_rate *= ratio(self.life_cycle.growth_rate, self._growth_as_seen(self._as_read))
        return float(growth_rate)

    def _growth_as_seen(self, records: CensusRecords) -> Any:
        groups = grouping(records, self._seed)
        with warnings.catch_warnings(action="ignore", category=LifeCycleWarning):
            as_seen = estimation.as_seen(records, groups, self._options, self.rates.step_weights)
            return as_seen.rates.cycle.growth_rate

    def _classes(self) -> dict[str, Any]:
        return {"sizes": self.ipm.states, "name": self.records.state_name} if self.ipm else {}

    def _has_layer(self, name: str) -> bool:
        return attempt(lambda: getattr(self, name)._layer()) is not None

    def _added(self, scenario: CensusScenario) -> Layers:
        """Choose the layers, and a mesh of sizes that they can afford together."""
        without = scenario.without or ()
        names = [name for name in self.layers if name not in without]
        planned = stating.climates(stating.checked(scenario.plans))
        climate = self._climate(scenario, any(action.sd_factor != 1 for action in planned))
        mesh = self._basis.mesh(CLIMATE_CLASSES if climate else None)
        dividing: list[Layer] = []
        sites = self._sites if Feature.SITES in self.support.supported else None
        if Feature.SITES in without:
            sites = None
        together = len(names) + bool(sites) > 1
        if sites:
            mesh = self._basis.mesh(SITE_CLASSES)
        if "quality" in names and self.quality:
            mesh = self._basis.mesh(QUALITY_CLASSES)
            dividing.append(self.quality._layer((2, 2)) if together else self.quality._layer())
        if "memory" in names and self.memory:
            memory = self.memory._layer(QUALITY_CLASSES) if together else self.memory._layer()
            mesh = memory.mesh
            dividing.append(memory)
        if sites:
            dividing.append(sites.layer(mesh, alone=not together))
        bank = self.seed_bank if "seed_bank" not in without else None
        seeds = SeedLayer(bank, self._seed) if bank else None
        layers = Layers(mesh, climate, tuple(dividing), seeds)
        if not ((climate or planned) and self.drivers):
            return layers
        layers = replace(layers, drivers=self.drivers._sd_by_name)
        slopes = self.drivers._layer().slopes_alone
        return layers if climate else replace(layers, climate=slopes, changes_years=False)

    def _climate(self, scenario: CensusScenario, plans_change_sd: bool) -> Layer | None:
        """Return no layer for the present climate: the census's own years hold all that varied.

        But they do not say how much of each year was a driver's doing, as a change of its SD needs.
        """
        shift = changes("shift", scenario.shift)
        sd_factor = changes("sd_factor", scenario.sd_factor)
        if not (shift or sd_factor or (plans_change_sd and self.drivers)):
            return None
        if self.drivers is None:
            option = "shift" if shift else "sd_factor"
            raise OptionError(option, "there is no table of drivers", "Fit with `drivers`")
        return self.drivers._layer(shift, sd_factor)

    def _heading(self) -> str:
        seen = self.records.counts
        state = self.records.state_name if self.ipm else self.records.kind
        return (
            f"Census by {state}: {count(seen['fates'], 'fate')} of "
            f"{count(seen['individuals'], 'individual')} over {count(seen['steps'], 'step')}"
        )
