"""Fit a matrix, or an integral projection model, to the fates of marked individuals."""

import warnings
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import ratio
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.options import takes
from varipop._core.options.census import CensusModel, refuse_unless
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.words import count
from varipop.inference.census import batch, bootstrap, checks, contributions, estimation
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.by_stage import StageRates
from varipop.inference.census.detection import Detection
from varipop.inference.census.drivers import Drivers
from varipop.inference.census.memory import Memory
from varipop.inference.census.quality import Quality
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.variant import Basis
from varipop.inference.census.vital_rates import grouping, stage_table
from varipop.inference.extinction import Extinction
from varipop.inference.fit import Check, attempt
from varipop.inference.population import PopulationModel
from varipop.inference.records import refusal
from varipop.models import variance
from varipop.models.environment import Estimate
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycleWarning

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
    replicates : int
        The number of bootstrap replicates.
    """

    def __init__(self, records: CensusRecords, options: CensusModel) -> None:
        groups = grouping(records, options.seed)
        self._given, self._options, self._groups = records, options, groups.shape[0]
        self._estimation = found = estimation.estimate(records, groups, options)
        self.records, rates, self.scale = found.records, found.rates, found.scale
        self._detected = found.detection
        self.detection = Detection(found.detection) if found.detection else None
        self.undetected = found.undetected
        super().__init__(rates.cycle, seed=options.seed)
        self.rates = rates
        self.ipm = rates.ipm if isinstance(rates, SizeRates) else None
        affordable = int(np.clip(round(5e7 / rates.states.size**3, -2), 200, 2_000))
        self.replicates = options.replicates or affordable
        if attempt(lambda: self._contributions):
            mean, years = batch.of_one(rates.cycle), self._contributions.years
            self.environment = bootstrap.environment(rates.cycle, mean, years, years.variance())

    @property
    def _contributions(self) -> contributions.Contributions:
        return self._estimation.contributions

    @cached_property
    def _bootstrap(self) -> bootstrap.Bootstrap:
        given = self.rates, self._contributions, self._groups, self.replicates, self._seed
        return bootstrap.Bootstrap(*given)

    @cached_property
    def intervals(self) -> dict[str, Any]:
        """The 95% intervals, by the names in `summary`; also of `survival` and `variance_ratio`."""
        intervals = attempt(lambda: self._bootstrap.intervals) or {}
        if self.records.stages and not (self._detected and intervals):
            survival = tuple(
                bootstrap.survival_intervals(self.records, self.rates.step_weights, self._seed)
            )
            return intervals | {"survival": survival}
        return intervals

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
        numbers = np.bincount(self.records.step, self.records.frequency).astype(float)
        if self._detected:
            numbers = self._detected.point.alive[0].sum(axis=1)
        checked = checks.of_the_reading(self.records, rate, numbers, self.rates.step_weights)
        checked |= self._detected.checks() if self._detected else checks.of_detection(self.records)
        checked["no_deciding_value"] = checks.no_deciding_value(self._given, rate, self._refit)
        if isinstance(self.rates, SizeRates):
            checked |= checks.of_sizes(self.rates)
        else:
            checked |= checks.of_stages(self.records)
        if parts := attempt(lambda: self._contributions):
            checked |= checks.of_individuals_and_years(self.records, parts)
        if self.environment.varies:
            simulated = self.environment.mean
            checked["years_keep_rates"] = checks.years_keep_rates(self.life_cycle, simulated)
        return checked

    @cached_property
    def quality(self) -> Quality | None:
        """Lifelong differences among individuals, if `quality` was asked for."""
        if not self._options.quality:
            return None
        basis = self._basis(20)
        if self.detection is None:  # otherwise no individual's survival is looked at
            basis = replace(basis, records=self.records.one_by_one())
        return Quality(basis, all_found=self.detection is None)

    @cached_property
    def memory(self) -> Memory | None:
        """How growth depends on the last step's, if `memory` was asked for."""
        return Memory(self._basis(48)) if self._options.memory else None

    @cached_property
    def drivers(self) -> Drivers | None:
        """How the rates depend on yearly drivers, if there are any."""
        return Drivers(self._basis(16), self._detected) if self.records.drivers else None

    def _basis(self, most_classes: int) -> Basis:
        given = self._bootstrap, self.demographic_variance, self._completed, self._seed
        return Basis(self.records, self.rates, *given, most_classes)

    def vital_rates(self) -> pd.DataFrame:
        """Tabulate the estimates behind the model.

        Returns
        -------
        DataFrame
            By stage or age: each class's number of fates, its survival with a 95% interval, and the
            mean and variance of its offspring. By size: the coefficients of each regression.
        """
        if isinstance(self.rates, StageRates):
            return stage_table(self.records, self.rates, self.intervals["survival"])
        rows = {
            name: (r.link, r.size.size, *r.coefficients, np.linalg.norm(r.influence[:, 1]))
            for name, r in self.rates.regressions.items()
            if name == "survival" or (r.response.size and np.ptp(r.response) > 0)
        }
        columns = ["link", "n", "intercept", "slope", "slope_se"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns)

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
        known = list(self.vital_rates().index) if self.ipm else ["survival", "fecundity"]
        if rate not in known:
            raise ValueError(f"rate must be one of {', '.join(known)}, not {rate!r}")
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
        with warnings.catch_warnings(action="ignore", category=LifeCycleWarning):

            def rate(own: CensusRecords) -> float:
                given = grouping(own, self._seed), self._options, self.rates.step_weights
                return estimation.as_seen(own, *given).rates.cycle.growth_rate

            detected = (
                ratio(self.life_cycle.growth_rate, rate(self._given)) if self._detected else 1
            )
            return float(detected * rate(records))

    def _classes(self) -> dict[str, Any]:
        return {"sizes": self.ipm.states, "name": self.records.state_name} if self.ipm else {}

    def _extinction(self, scenario: ExtinctionScenario) -> Extinction:
        risk = super()._extinction(scenario := self._completed(scenario))
        given = self.life_cycle, risk.start, scenario
        risk.interval = attempt(lambda: bootstrap.risk_interval(self._bootstrap.futures, *given))
        return risk

    def _completed(self, scenario: ExtinctionScenario) -> ExtinctionScenario:
        """Refuse what does not suit sizes, and by default start from the last census."""
        if self.ipm and (scenario.counted or len(scenario.start or []) > 1):
            cure = "Leave out `counted`, and give one total as `start`"
            raise OptionError("size", "sizes have no stages to count or to start from", cure)
        if scenario.start is not None:
            return scenario
        states, seen, each = self.rates.states, self.records.last_seen, None
        if self._detected:
            last = self.records.step == self.records.step.max()
            seen = self.records.state[last]
            chance = self._detected.chance(self.records.step[last], seen)
            each = self.records.frequency[last] / chance
        numbers = np.bincount(
            np.searchsorted((states[1:] + states[:-1]) / 2, seen), each, states.size
        )
        return replace(scenario, start=np.diff(numbers.cumsum().round(), prepend=0).tolist())

    def _heading(self) -> str:
        seen = self.records.counts
        state = self.records.state_name if self.ipm else self.records.kind
        return (
            f"Census by {state}: {count(seen['fates'], 'fate')} of "
            f"{count(seen['individuals'], 'individual')} over {count(seen['steps'], 'step')}"
        )
