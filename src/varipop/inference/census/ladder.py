"""The models that a back-test compares, all fitted to the records up to one origin."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError
from varipop._core.features import Feature
from varipop._core.options.census import LAYERS, CensusModel, CensusScenario
from varipop._core.options.counts import CountsModel
from varipop.inference.backtest.scores import DOES_NOT_APPLY, RUNS, Runs
from varipop.inference.census.head_counts import Bins
from varipop.inference.census.one_site import SiteBasis, with_local_years
from varipop.inference.census.records import CensusRecords
from varipop.inference.counts import CountFit, CountSeries, backtesting
from varipop.inference.forecast import Forecast
from varipop.inference.forecast.alike import all_alike
from varipop.inference.forecast.subject import Classes
from varipop.models.errors import UndeterminedError
from varipop.models.forecasting import Simulation
from varipop.models.population import Population

if TYPE_CHECKING:
    from varipop.inference.census import CensusFit

_OF_INDIVIDUALS = ("alike", "stage_or_size", *LAYERS)
_REPLICATES = 200
_DRAWS = 100
_MOST_COUNTED = 1e15
_ABOVE_ONE = 2  # a threshold at which a seed bank is not counted


class Ladder:
    """Each model is the one that a user would get, and forecasts what a census would find."""

    def __init__(
        self,
        records: CensusRecords,
        *,
        fitter: Callable[[CensusRecords, CensusModel], "CensusFit"],
        options: CensusModel,
        step_years: float | None,
    ) -> None:
        self.bins = Bins.of(records)
        self._records = records
        self._fitter = fitter
        # Each origin and site has its own seed, so that the errors of simulation average out.
        self._options = replace(options, seed=options.seed + len(records.labels))
        self._step_years = step_years

    def forecasts(
        self, site: str | None, times: FloatArray, totals: FloatArray, steps: int
    ) -> dict[str, Runs | str]:
        """Return each model's runs, or the reason why it has none."""
        forecasts = {"counts": self._from_counts(times, totals, steps)}
        for model in _OF_INDIVIDUALS:
            try:
                forecasts[model] = self._reasons.get(model) or self._runs(model, site, steps)
            except UndeterminedError as reason:
                forecasts[model] = str(reason)
        return forecasts

    def _from_counts(self, times: FloatArray, totals: FloatArray, steps: int) -> Runs | str:
        def fit_counts(series: CountSeries) -> CountFit:
            fit = CountFit(series, CountsModel(model=self._options.model, seed=self._options.seed))
            fit.step_years = self._step_years
            return fit

        try:
            series = CountSeries(time=times, count=totals)
        except InputError as error:
            return error.cause
        return backtesting.forecast_of(series, fit_counts, steps)

    @cached_property
    def _fit(self) -> "CensusFit":
        by_size = not self._records.stages
        options = replace(self._options, quality=True, memory=by_size, replicates=_REPLICATES)
        fit = self._fitter(self._records, options)
        fit.step_years = self._step_years
        return fit

    @cached_property
    def _reasons(self) -> dict[str, str]:
        """Why each model that cannot be fitted cannot."""
        reasons = {}
        if self._records.stages:
            reasons["memory"] = DOES_NOT_APPLY
        if len(self._records.stages) == 1:
            reasons["stage_or_size"] = DOES_NOT_APPLY
        try:
            fit = self._fit
        except (InputError, UndeterminedError) as error:
            reason = error.cause if isinstance(error, InputError) else str(error)
            return dict.fromkeys(_OF_INDIVIDUALS, reason) | reasons
        for name in LAYERS:
            try:
                if part := getattr(fit, name):
                    part._layer()
            except UndeterminedError as reason:
                reasons[name] = str(reason)
        return reasons

    @cached_property
    def _local(self) -> Population:
        return with_local_years(self._fit._basis)

    def _runs(self, model: str, site: str | None, steps: int) -> Runs:
        forecast = self._forecast(model, site, steps)
        classes = forecast.subject.classes
        assert classes
        rng = np.random.default_rng([forecast.simulation.seed, 12])
        if model != "alike":
            return self._as_counted(forecast.simulation, classes, rng)
        assert forecast.subject.undivided
        simulation, _ = all_alike(
            forecast.simulation, forecast.subject.undivided, classes.structure
        )
        totals = _numbers(simulation)[:, :, 0]
        catching = self._fit._basis.catching
        return Runs(catching(totals, np.zeros(RUNS, np.int64), rng) if catching else totals)

    def _forecast(self, model: str, site: str | None, steps: int) -> Forecast:
        fit = self._fit
        without = [name for name in LAYERS if name != model]
        place = 0 if site is None else list(self._records.sites).index(site)
        scenario = CensusScenario(
            years=fit._years_in(steps),
            runs=RUNS,
            draws=_DRAWS,
            seed=self._options.seed * (len(self._records.sites) + 1) + place,
            threshold=_ABOVE_ONE,
            without=without if site is None else [*without, Feature.SITES],
        )
        added = fit._added(scenario)
        if site is None:
            return fit._basis.forecast(added, scenario, fit.step_years)
        if fit._sites and Feature.SITES in fit.support.supported:
            added = replace(added, site=fit._sites.layer_of_one(place))
        basis = SiteBasis.of(fit._basis, self._local, place)
        return basis.forecast(added, scenario, fit.step_years)

    def _as_counted(
        self, simulation: Simulation, classes: Classes, rng: np.random.Generator
    ) -> Runs:
        """Miss some, as one of the past censuses did, and deal the rest among the bins."""
        numbers = _numbers(simulation)[:, :, : classes.structure.size].astype(np.int64)
        if detection := self._fit._detected:
            states = self._fit.rates.states
            censuses = np.unique(self._records.step)
            chances = [classes.merged(detection.chance(census, states)) for census in censuses]
            chosen = rng.integers(censuses.size, size=numbers.shape[:2])
            numbers = rng.binomial(numbers, np.clip(chances, 0, 1)[chosen])
        if classes.sizes is not None:
            numbers = rng.multinomial(numbers, self._parts_in_bins(classes)).sum(axis=2)
        totals = numbers.sum(axis=2).astype(float)
        shares = numbers / np.where(totals > 0, totals, np.nan)[..., None]
        return Runs(totals, shares.mT)

    def _parts_in_bins(self, classes: Classes) -> FloatArray:
        """Return the part of each of the model's classes of size in each bin, [class, bin]."""
        assert self.bins.breaks is not None
        edges = classes.measured_edges
        below = [np.diff(edges.clip(max=size)) / np.diff(edges) for size in self.bins.breaks]
        merged = np.reshape(list(map(classes.merged, below)), (-1, classes.structure.size))
        return np.diff(merged.T.clip(0, 1), prepend=0, append=1).clip(0)


def _numbers(simulation: Simulation) -> FloatArray:
    """Return the numbers after each step, [step, run, stage]."""
    blocks = [paths.sizes[1:] for paths in simulation.paths(by_stage=True)]
    return np.asarray(np.concatenate(blocks, axis=-1).mT.clip(max=_MOST_COUNTED))
