"""A forecast of numbers and of risk, which carries the error of the estimates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.labels import members_of
from varipop.inference.fit import Summarised, estimates
from varipop.inference.forecast import learning, statistics, tally
from varipop.inference.forecast.by_draw import ByDraw
from varipop.inference.forecast.plans import Outcome, Plans, stating
from varipop.inference.forecast.plans.applying import Setting
from varipop.inference.forecast.red_list import RedList, assess
from varipop.inference.forecast.subject import Subject
from varipop.inference.horizon import Horizon
from varipop.models.actions import Release
from varipop.models.errors import UndeterminedError
from varipop.models.forecasting import Simulation

__all__ = ["Forecast", "History"]

_QUANTILES = {"low": 0.025, "lower_quartile": 0.25, "median": 0.5}
_QUANTILES |= {"upper_quartile": 0.75, "high": 0.975}
_MOST_KEPT = 100_000_000  # sizes
_THRESHOLDS = 40
MOST_STAGES = 14  # that can be told apart in a figure
DECLINES = (0.0, 0.3, 0.5, 0.8)  # the shares that a report gives

# From sizes [run, step], and the row of each run among the draws, to what a count would find.
Counting = Callable[[FloatArray, IntArray, np.random.Generator], FloatArray]


@dataclass(frozen=True)
class History:
    """The numbers that were observed, which a forecast continues.

    Attributes
    ----------
    times : ndarray
        When each was counted. The forecast starts at the last.
    sizes : ndarray
        The numbers: as counted, or as estimated if some were missed.
    step : float
        The length of a step, in the unit of `times`.
    """

    times: FloatArray
    sizes: FloatArray
    step: float = 1.0


class Forecast(Summarised):
    """What may become of a population, as the `forecast` method of a fit or a model returns it.

    The runs span the draws of the parameters, so every chance is a mean over those, and allows for
    the error of the estimates. Nothing is simulated until it is asked for, and the paths are kept
    only if you ask for `sizes` or `counts`.

    Attributes
    ----------
    times : ndarray
        The time of each step from 0: in years if the length of a step is known, or else in steps.
    start : ndarray
        The number in each stage at step 0.
    threshold : float
        The size below which a population is extinct, unless a method is given another.
    runs, draws : int
        The numbers of simulated populations, and of sets of parameters that they share.
    history : History or None
        The observed numbers, if the forecast starts from the last of them.
    founded : int or None
        If it starts from nobody, the step of the plan's last release. The risk and the minimum
        count from then.

    Examples
    --------
    >>> forecast = vp.fit_census("data/examples/census_simulated.csv").forecast(years=20, start=50)
    >>> forecast.sizes.shape
    (20000, 21)
    >>> 0.02 < forecast.risk(threshold=10) < forecast.decline(0.5) < forecast.decline()
    True
    """

    def __init__(
        self,
        simulation: Simulation,
        horizon: Horizon,
        threshold: float,
        *,
        subject: Subject,
        plans: Any = None,
        history: History | None = None,
        counting: Counting | None = None,
        founded: int | None = None,
    ) -> None:
        self.simulation = simulation
        self.horizon = horizon
        self.threshold = threshold
        self.history = history
        self.times = horizon.times
        self.start = simulation.start
        self.runs = simulation.runs
        self.draws = 1 if simulation.population.exact else simulation.groups
        self.subject = subject
        self.founded = founded
        self._counting = counting
        self._stated_plans = stating.checked(plans)
        actions = [action for plan in self._stated_plans.values() for action in plan]
        has_somebody = self.start.any() or any(isinstance(action, Release) for action in actions)
        if self._stated_plans and not has_somebody:
            raise OptionError("start", "there is nobody, and no plan releases any", "Add a release")
        _ = self.plans  # which refuses a bad one at once

    @cached_property
    def plans(self) -> Plans:
        """The outcome of each plan that was given, beside that of doing nothing."""
        return Plans(self, self._stated_plans)

    @cached_property
    def sizes(self) -> FloatArray:
        """The number counted in each run, [run, step from 0]. No threshold sets it to 0."""
        if self.runs * self.times.size > _MOST_KEPT:
            raise ValueError(f"the paths have over {_MOST_KEPT:,} sizes: ask for fewer runs")
        return tally.tally(self.simulation, [], kept=self.runs).first_runs

    @cached_property
    def counts(self) -> FloatArray:
        """What a count would find: `sizes`, with the fit's error of counting or of detection."""
        if self._counting is None:
            return self.sizes
        groups = np.resize(self.simulation.group_of_first_runs, self.runs)
        rng = np.random.default_rng([self.simulation.seed, 8])
        return self._counting(self.sizes, self.simulation.draw_of_group[groups], rng)

    @property
    def counts_everyone(self) -> bool:
        """Whether every stage is counted, apart from any seed bank."""
        return bool(self._counted_stages.all())

    @property
    def who(self) -> str:
        """Who is counted, such as "adults" or "females". It is empty if that is everyone."""
        classes = self.subject.classes
        if classes is None or self.counts_everyone:
            return "females" if self.subject.females_only else ""
        cycle = classes.cycle
        members = members_of(cycle.stages, self._counted_stages)
        are_breeders = cycle.has_rates and (self._counted_stages == classes.breeding).all()
        if members == "counted individuals" and are_breeders:
            members = "breeding individuals"
        return members.replace("individuals", "females") if self.subject.females_only else members

    @property
    def expected_minimum(self) -> float:
        """The mean over the runs of the lowest size in each, counting that at the start."""
        return float(self._by_draw(statistics.Minimum(self.founded)).mean)

    def numbers(self) -> pd.DataFrame:
        """Tabulate the size at each step. The quantiles are of the first 10,000 runs.

        Returns
        -------
        DataFrame
            By `time`: the `mean` and `median`, the `lower_quartile` and `upper_quartile`, and the
            `low` and `high` ends between which 95% of the runs lie.
        """
        columns = _quantiles(self._tally.first_runs)
        columns["mean"] = self._by_draw(statistics.Size()).mean
        return pd.DataFrame(columns, pd.Index(self.times, name="time"))

    def by_stage(self) -> pd.DataFrame:
        """Tabulate the number in each stage, from up to 10,000 runs.

        Returns
        -------
        DataFrame
            The columns of `numbers`, by `stage` and `time`. In an IPM, a stage is a class of size.
        """
        index = pd.MultiIndex.from_product(
            [self.simulation.population.stages, self.times], names=["stage", "time"]
        )
        return pd.DataFrame(self._by_stage, index)

    def risk(self, threshold: float | None = None) -> float:
        """Find the chance of falling below a threshold, at any step up to the last.

        Parameters
        ----------
        threshold : float, optional
            The size. By default, the forecast's own.

        Returns
        -------
        float
            The chance, given the data.
        """
        return float(self.risk_by_draw(threshold).mean[-1])

    def risk_by_time(self, threshold: float | None = None) -> pd.DataFrame:
        """Tabulate the chance of having fallen below a threshold by each step.

        Parameters
        ----------
        threshold : float, optional
            The size. By default, the forecast's own.

        Returns
        -------
        DataFrame
            By `time`: the `estimate`, its simulation error `se`, and the `low` and `high` ends
            between which it lies in 95% of the draws. Exact rates have no such interval.
        """
        return _chances(self.risk_by_draw(threshold), pd.Index(self.times, name="time"))

    def risk_by_threshold(self) -> pd.DataFrame:
        """Tabulate the risk by the last step, for thresholds up to the size at the start.

        Returns
        -------
        DataFrame
            The columns of `risk_by_time`, by `threshold`.
        """
        index = pd.Index(self._below_each.thresholds, name="threshold")
        return _chances(self._by_draw(self._below_each), index)

    def decline(self, share: float = 0.0, *, ever: bool = False) -> float:
        """Find the chance that the population declines by more than a share of its first size.

        Parameters
        ----------
        share : float
            From 0, for any decline at all, to 1, for the loss of everyone.
        ever : bool
            Count a decline at any step. By default, only the last step counts.

        Returns
        -------
        float
            The chance, given the data.
        """
        declined = statistics.Declined(checks.number("share", share, 0, 1), ever)
        return float(self._by_draw(declined).mean)

    def solve(self, plan: Any) -> Outcome:
        """Find the smallest release, or the largest harvest, that keeps the risk to a target.

        Parameters
        ----------
        plan : Release, Harvest or list
            An action whose amount is "solve", with its `risk`; or a plan that has one.

        Returns
        -------
        Outcome
            The plan's. Its `solution.amount` is None if no amount meets the target.

        Examples
        --------
        >>> bird = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.5]]))
        >>> forecast = bird.forecast(start=100, years=5, threshold=50, no_demographic_noise=True)
        >>> forecast.solve(vp.Harvest("solve", risk=0.05)).solution.amount
        10.0
        """
        actions = stating.plan_of(plan, "the plan")
        if not any(map(stating.is_sought, actions)):
            raise OptionError("plan", "it has no amount to find", 'Give "solve" as one, and a risk')
        return Plans(self, {"solved": actions})["solved"]

    def what_to_measure(self) -> pd.DataFrame:
        """Find which estimate's error adds most to the doubt about the risk, and the best plan.

        Returns
        -------
        DataFrame
            A row for each `rate`, and for the stage or driver that it is `of`. `share_of_doubt` is
            the share of the risk's variance among draws that knowing it exactly would remove. With
            plans, `risk_avoided` is what knowing it before choosing would take off the risk.

        Raises
        ------
        UndeterminedError
            If the rates were taken as exact.
        """
        simulation = self.simulation
        if self.subject.uncertain is None or simulation.population.exact:
            raise UndeterminedError("the rates were taken as exact, so they have no errors to rank")
        draws = simulation.population.draws.take(simulation.draw_of_group)
        ranked = self.plans.ranked if self.plans else []
        choices = [outcome.forecast.risk_by_draw() for outcome in ranked]
        # With nobody at the start, doing nothing leaves no doubt.
        risk = self.risk_by_draw() if self.start.any() else choices[0]
        return learning.worth_of_knowing(self.subject.uncertain(draws), risk, choices)

    def red_list(self, mature: Any = None, generation_length: float | None = None) -> RedList:
        """Find the chance of each Red List category, under criteria A2, A3, C1 and E.

        The criteria set their own horizons and thresholds. A step of unknown length counts as a
        year. The result informs an assessment, and is not one.

        Parameters
        ----------
        mature : str, list or float, optional
            The mature stages, or the least mature size. By default, the stages that breed, or the
            size above which 95% of the offspring are born.
        generation_length : float, optional
            In years. By default, the mean age of parents. Counts cannot give it.

        Returns
        -------
        RedList
            The criteria that the data support, and the reason for each that they do not.
        """
        if generation_length is not None:
            generation_length = checks.positive("generation_length", generation_length)
        return assess(self, mature, generation_length)

    def summary(self) -> pd.DataFrame:
        """Tabulate the final size, the expected minimum, and the chances of decline and extinction.

        Returns
        -------
        DataFrame
            The columns are `estimate`, `low` and `high`. The final size is a median, with the ends
            that hold 95% of the runs.
        """
        size = self.numbers().iloc[-1]
        risk = self.risk_by_time().iloc[-1]
        values = {
            "final_size": size["median"],
            "expected_minimum": self.expected_minimum,
            "decline": self.decline(),
            "risk": risk["estimate"],
        }
        intervals = {"final_size": size[["low", "high"]], "risk": risk[["low", "high"]]}
        return estimates(values, intervals)

    def plot(self, ax: Axes = None, *, by: str | None = None) -> Axes:
        """Draw the fan chart: the observed numbers, and then the median and bands of the runs.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        by : {None, "stage"}
            With "stage", draw the median of each stage, of which there may be 14.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        if by not in (None, "stage"):
            raise ValueError(f"by must be None or 'stage', not {by!r}")
        return draw("forecast.stages" if by else "forecast.fan", self, ax)

    def plot_risk(self, ax: Axes = None, *, against: str = "time") -> Axes:
        """Draw the risk, with the band that holds it in 95% of the draws.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        against : {"time", "threshold"}
            What to put on the horizontal axis.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        if against not in ("time", "threshold"):
            raise ValueError(f"against must be 'time' or 'threshold', not {against!r}")
        return draw(f"forecast.risk_by_{against}", self, ax)

    def risk_by_draw(self, threshold: float | None = None) -> ByDraw:
        """Find each draw's risk by each step, so that two forecasts can be compared in pairs.

        Parameters
        ----------
        threshold : float, optional
            The size. By default, the forecast's own.

        Returns
        -------
        ByDraw
            Its `means` are [draw, step]. Subtract another, and take the `mean` and its `se`.
        """
        threshold = self.threshold if threshold is None else checks.positive("threshold", threshold)
        return self._by_draw(statistics.FallenByEachStep(threshold, self.founded))

    @property
    def _counted_stages(self) -> Mask:
        stages = self.subject.classes.structure.size if self.subject.classes else 1
        return np.asarray(self.simulation.counted[:stages] > 0)

    @cached_property
    def _setting(self) -> Setting:
        last_census = float(self.history.times[-1]) if self.history else None
        return Setting(self.subject, self.simulation, self.horizon, last_census)

    def _under(self, plan: stating.Plan) -> "Forecast":
        """Return the same runs, with a plan that has all its amounts."""
        if not plan:
            return self
        applied = self._setting.applied(plan)
        return Forecast(
            applied.to(self.simulation),
            self.horizon,
            self.threshold,
            subject=self.subject,
            history=self.history,
            counting=self._counting,
            founded=None if self.start.any() else applied.last_release(self.horizon.steps),
        )

    def _by_draw(self, statistic: statistics.Statistic) -> ByDraw:
        """The same seed gives the same runs, so a new question can simulate them again."""
        answered = self._tally.by_draw
        if statistic not in answered:
            answered[statistic] = tally.mean_by_draw(self.simulation, statistic)
        return answered[statistic]

    @cached_property
    def _below_each(self) -> statistics.FallenBelowEach:
        size = max(float(self.simulation.counted @ self.start), 2 * self.threshold)
        thresholds = np.geomspace(min(1, self.threshold), size, _THRESHOLDS)
        if self.simulation.noise:
            thresholds = np.unique(thresholds.round().clip(1))
        return statistics.FallenBelowEach(tuple(thresholds.tolist()), self.founded)

    @cached_property
    def _tally(self) -> tally.Tally:
        """All that a report needs, from one pass over the runs."""
        usual: list[statistics.Statistic] = [
            statistics.Size(),
            statistics.Minimum(self.founded),
            statistics.FallenByEachStep(self.threshold, self.founded),
            self._below_each,
            *map(statistics.Declined, DECLINES),
        ]
        return tally.tally(self.simulation, usual, tally.most_kept(self.simulation))

    @cached_property
    def _by_stage(self) -> dict[str, FloatArray]:
        affordable = max(tally.SAMPLED_CELLS // (self.times.size * self.start.size), 100)
        sample = replace(self.simulation, runs=min(self.runs, tally.SAMPLED_RUNS, affordable))
        blocks = [paths.sizes for paths in tally.followed(sample, by_stage=True)]
        numbers = np.concatenate(blocks, axis=-1).T.reshape(sample.runs, -1)
        return _quantiles(numbers) | {"mean": numbers.mean(axis=0)}

    def _heading(self) -> str:
        size = self.simulation.counted @ self.start
        return (
            f"Forecast from {size:,.6g} over {self.horizon}, with the risk of falling below "
            f"{self.threshold:,.10g}"
        )


def _quantiles(sizes: FloatArray) -> dict[str, FloatArray]:
    levels = list(_QUANTILES.values())
    quantiles = np.quantile(sizes, levels, axis=0, method="inverted_cdf")
    return dict(zip(_QUANTILES, quantiles, strict=True))


def _chances(by_draw: ByDraw, index: pd.Index) -> pd.DataFrame:
    low, high = by_draw.chance_interval()
    return pd.DataFrame(
        {"estimate": by_draw.mean, "se": by_draw.se, "low": low, "high": high}, index
    )
