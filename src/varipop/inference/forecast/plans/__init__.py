"""Compare plans with doing nothing, in runs that share their draws and their random streams."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from varipop._core.display import Axes, draw
from varipop._core.progress import track
from varipop.inference.fit import Summarised
from varipop.inference.forecast import statistics, tally
from varipop.inference.forecast.alike import all_alike
from varipop.inference.forecast.plans import pairing, solving
from varipop.inference.forecast.plans.pairing import Fates
from varipop.inference.forecast.plans.solving import Solution
from varipop.inference.forecast.plans.stating import Plan
from varipop.models.errors import UndeterminedError
from varipop.models.forecasting import Simulation

if TYPE_CHECKING:
    from varipop.inference.forecast import Forecast

__all__ = ["Difference", "Outcome", "Plans"]

NOTHING = "(do nothing)"


@dataclass(frozen=True)
class Difference:
    """What one plan gives, less what another does.

    Each interval holds the difference in 95% of the draws. If the rates are exact, it is the 95%
    interval of the simulation's error.

    Attributes
    ----------
    risk, minimum : float
        In the risk, where below 0 is a gain; and in the expected minimum.
    risk_interval, minimum_interval : tuple of float
        Their intervals.
    risk_se : float
        The simulation's error in `risk`.
    chance_better : float
        The chance, given the data, that the first plan is the better.
    """

    risk: float
    risk_interval: tuple[float, float]
    risk_se: float
    minimum: float
    minimum_interval: tuple[float, float]
    chance_better: float


@dataclass(repr=False)
class Outcome:
    """What one plan would bring.

    Attributes
    ----------
    name : str
        The plan's.
    actions : tuple
        Its actions, with any amount that was solved for. That is 0 if none meets the target.
    forecast : Forecast
        The runs under the plan, of which more can be asked.
    probability : float
        The risk by the last step.
    growth_rate : float
        λ under the plan. Releases, ceilings and harvests of a number leave it as it was.
    solution : Solution or None
        If an amount was solved for.
    """

    name: str
    actions: Plan
    forecast: "Forecast"
    probability: float
    growth_rate: float
    solution: Solution | None = None
    _nothing: "Outcome | None" = None

    @cached_property
    def difference(self) -> Difference:
        """From doing nothing."""
        return self.against(self._nothing or self)

    @property
    def capped(self) -> dict[str, list[str]]:
        """By rate, the stages in which the plan asked for more than is possible, in some step."""
        stages = self.forecast.simulation.population.stages
        return {
            rate: [stages[j] for j in np.unique(np.flatnonzero(classes) % len(stages))]
            for rate, classes in self.forecast._tally.capped.items()
            if classes.any()
        }

    def against(self, other: "Outcome") -> Difference:
        """Compare this plan with another of the same forecast.

        Parameters
        ----------
        other : Outcome
            The other plan.

        Returns
        -------
        Difference
            This one's risk and expected minimum, less the other's.
        """
        risk = self.probability - other.probability
        minimum = self.forecast.expected_minimum - other.forecast.expected_minimum
        fates = self._fates - other._fates
        low, high = pairing.interval(fates.fell, risk)
        return Difference(
            risk=risk,
            risk_interval=(max(low, -1.0), min(high, 1.0)),
            risk_se=float((self.forecast.risk_by_draw() - other.forecast.risk_by_draw()).se[-1]),
            minimum=minimum,
            minimum_interval=pairing.interval(fates.minimum, minimum),
            chance_better=pairing.chance_better(fates),
        )

    @cached_property
    def _fates(self) -> Fates:
        forecast = self.forecast
        return Fates.of(forecast.simulation.in_depth(), forecast.threshold, forecast.founded)

    def __repr__(self) -> str:
        return f"<{self.name}: risk {self.probability:.3g}, λ = {self.growth_rate:.4g}>"


class Plans(Summarised, Mapping[str, Outcome]):
    """The `Outcome` of each plan by its name, as a forecast's `plans` holds them.

    Nothing is simulated until it is asked for.

    Examples
    --------
    >>> fit = vp.fit_census("data/examples/census_simulated.csv")
    >>> protect = [vp.Scale("mortality", by=0.9)]
    >>> plans = fit.forecast(years=20, threshold=50, plans={"protect": protect}).plans
    >>> plans.best.name, plans["protect"].difference.chance_better > 0.95
    ('protect', True)
    """

    def __init__(
        self, forecast: "Forecast", plans: Mapping[str, Plan], exact_risk: float | None = None
    ) -> None:
        self._forecast = forecast
        self._plans = plans
        self._exact_risk = exact_risk
        self._outcomes: dict[str, Outcome] = {}
        for plan in plans.values():  # so that a bad one is refused at once
            forecast._setting.applied(plan)

    def __getitem__(self, name: str) -> Outcome:
        if name not in self._outcomes:
            self._outcomes[name] = self._outcome(name, self._plans[name])
        return self._outcomes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._plans)

    def __len__(self) -> int:
        return len(self._plans)

    @cached_property
    def nothing(self) -> Outcome:
        """The outcome of doing nothing, with which each plan is compared."""
        forecast = self._forecast
        return Outcome(
            NOTHING, (), forecast, self._anchored(forecast.risk()), forecast.subject.growth_rate
        )

    @cached_property
    def ranked(self) -> list[Outcome]:
        """The plans and doing nothing, from the lowest risk up.

        Risks that agree to 0.1 of a percentage point are ranked by the expected minimum, and then
        by the median at the end.
        """

        def standing(outcome: Outcome) -> tuple[float, float, float]:
            last = outcome.forecast.numbers()["median"].iloc[-1]
            return _standing(outcome.probability, outcome.forecast.expected_minimum, last)

        outcomes = [self.nothing, *(self[name] for name in track(self, "Plans", len(self)))]
        return sorted(outcomes, key=standing)

    @property
    def best(self) -> Outcome:
        """The first of the `ranked`. No cost is counted."""
        return self.ranked[0]

    @cached_property
    def best_if_alike(self) -> Outcome:
        """The plan that a model would choose in which all have the average individual's rates.

        In it a plan changes that average by as much as it would in a settled population, and anyone
        who is taken or released is worth as much as any other. Raises `UndeterminedError` if the
        model has no differences to ignore.
        """
        forecast, subject = self._forecast, self._forecast.subject
        has_differences = len(forecast.simulation.population.classes) > 1
        if not (subject.classes and subject.undivided and has_differences):
            raise UndeterminedError("the model has no differences among individuals to ignore")
        structure, undivided = subject.classes.structure, subject.undivided

        def standing(outcome: Outcome) -> tuple[float, float, float]:
            applied = forecast._setting.applied(outcome.actions)
            planned = applied.to_rates(undivided)
            simulation, share = all_alike(applied.to(forecast.simulation), planned, structure)
            return _simulated_standing(
                simulation, forecast.threshold / share, outcome.forecast.founded
            )

        return min(self.ranked, key=standing)

    def summary(self) -> pd.DataFrame:
        """Tabulate the plans and doing nothing, from the best down.

        Returns
        -------
        DataFrame
            By plan: `lambda`, the `risk` and the `expected_minimum`; the `risk_difference` and the
            `minimum_difference` from doing nothing, each with its `_low` and `_high` end; and
            `chance_better`.
        """
        rows = []
        for outcome in self.ranked:
            difference = outcome.difference
            rows.append(
                {
                    "lambda": outcome.growth_rate,
                    "risk": outcome.probability,
                    "risk_difference": difference.risk,
                    "risk_difference_low": difference.risk_interval[0],
                    "risk_difference_high": difference.risk_interval[1],
                    "expected_minimum": outcome.forecast.expected_minimum,
                    "minimum_difference": difference.minimum,
                    "minimum_difference_low": difference.minimum_interval[0],
                    "minimum_difference_high": difference.minimum_interval[1],
                    "chance_better": difference.chance_better,
                }
            )
        return pd.DataFrame(rows, pd.Index([outcome.name for outcome in self.ranked], name="plan"))

    def plot(self, ax: Axes = None, *, show: str = "numbers") -> Axes:
        """Draw the plans side by side.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        show : {"numbers", "differences"}
            The median number through time, of the best 12 plans; or each plan's difference in risk
            from doing nothing, with its interval.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        if show not in ("numbers", "differences"):
            raise ValueError(f"show must be 'numbers' or 'differences', not {show!r}")
        return draw(f"plans.{show}", self, ax)

    def _outcome(self, name: str, plan: Plan) -> Outcome:
        solution = solving.solve(plan, self._risk_of)
        if solution:
            plan = solving.with_amount(plan, solution.amount or 0)
        forecast = self._forecast._under(plan)
        return Outcome(
            name=name,
            actions=plan,
            forecast=forecast,
            probability=self._anchored(forecast.risk()),
            growth_rate=self._forecast._setting.growth_rate(plan),
            solution=solution,
            _nothing=self.nothing,
        )

    def _risk_of(self, plan: Plan) -> float:
        forecast = self._forecast._under(plan)
        fallen = statistics.FallenByEachStep(forecast.threshold, forecast.founded)
        return self._anchored(float(tally.mean_by_draw(forecast.simulation, fallen).mean[-1]))

    def _anchored(self, risk: float) -> float:
        """Where the risk of doing nothing is known exactly, correct a simulated one by its error.

        This weighs the runs that doing nothing loses, and those that it keeps, by their true
        shares.
        """
        if self._exact_risk is None:
            return risk
        simulated = self._forecast.risk()
        if risk == simulated:
            return self._exact_risk
        return float(np.interp(risk, [0, simulated, 1], [0, self._exact_risk, 1]))

    def _heading(self) -> str:
        forecast = self._forecast
        return (
            f"Plans, by the risk of falling below {forecast.threshold:,.10g} in {forecast.horizon}"
        )


def _standing(risk: float, minimum: float, last_median: float) -> tuple[float, float, float]:
    return round(risk, 3), -float(f"{minimum:.3g}"), -last_median


def _simulated_standing(
    simulation: Simulation, threshold: float, founded: int | None
) -> tuple[float, float, float]:
    fallen, minimum = statistics.FallenByEachStep(threshold, founded), statistics.Minimum(founded)
    totals = tally.tally(simulation, [fallen, minimum], kept=2_000)
    return _standing(
        float(totals.by_draw[fallen].mean[-1]),
        float(totals.by_draw[minimum].mean),
        float(np.median(totals.first_runs[:, -1])),
    )
