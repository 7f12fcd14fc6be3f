"""The chance of each category of the IUCN Red List under criteria A2, A3, C1 and E (version 3.1).

It informs an assessment and is not one: that also weighs other criteria, and the whole taxon.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.errors import OptionError
from varipop._core.options import as_names, as_number
from varipop._core.options.extinction import MOST_STEPS
from varipop._core.words import number, percent
from varipop.inference.fit import Summarised, attempt
from varipop.inference.forecast import past_reduction, statistics, tally
from varipop.inference.forecast.subject import Classes
from varipop.models.errors import UndeterminedError
from varipop.models.forecasting import Simulation

if TYPE_CHECKING:
    from varipop.inference.forecast import Forecast

__all__ = ["Criterion", "RedList"]

CATEGORIES = ("CR", "EN", "VU", "none")
CRITERIA = ("A2", "A3", "C1", "E")
# Each is for CR, EN and VU. A window is the longer of so many years and so many generations.
_REDUCTIONS = np.array([0.8, 0.5, 0.3])
_A_WINDOW = (10, 3)
_FEWER_THAN = np.array([250, 2_500, 10_000])
_DECLINES = np.array([0.25, 0.2, 0.1])
_C1_WINDOWS = ((3, 1), (5, 2), (10, 3))
_RISKS = np.array([0.5, 0.2, 0.1])
_E_WINDOWS = ((10, 3), (20, 5), (100, 0))
_FURTHEST = 100  # years ahead
_ROUNDING = 1e-9
_BIRTHS_TO_IMMATURE = 0.05  # the share that sizes below the default for maturity may have
_NONE_MATURE = "no individual is mature at the start"
_NO_SIZE = "the number of individuals is not known. Give it as `start`"


@dataclass(frozen=True)
class Criterion:
    """What one criterion gives.

    Attributes
    ----------
    category : {"CR", "EN", "VU", "none"}
        The gravest that is at least as likely to be met as not. Under E, the gravest whose limit
        the risk reaches.
    chances : dict of float
        The chance that each is the gravest to be met. They sum to 1.
    years : dict of float
        The window for each of CR, EN and VU.
    values : dict of float
        Over each window, the median share that is lost or, under E, the risk.
    """

    category: str
    chances: dict[str, float]
    years: dict[str, float]
    values: dict[str, float]


@dataclass(repr=False)
class RedList(Summarised):
    """The criteria that the data support, as a forecast's `red_list` returns them.

    Attributes
    ----------
    generation_length : float or None
        In years: as stated, or the mean age of the parents of a settled population's newborns.
    mature : list of str, float or None
        The mature stages, or the least mature size. Counts are all taken to be mature.
    mature_individuals : float or None
        Their number at the start.
    generation_was_stated : bool
        Whether its length was given, and not worked out.
    with_males : bool
        Whether the model is of females, whose number was doubled.
    criteria : dict of Criterion
        By name: any of A2, A3, C1 and E.
    withheld : dict of str
        For each of the others, the reason.
    """

    generation_length: float | None
    mature: list[str] | float | None
    mature_individuals: float | None
    generation_was_stated: bool
    with_males: bool
    criteria: dict[str, Criterion] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)

    def summary(self) -> pd.DataFrame:
        """Tabulate the criteria.

        Returns
        -------
        DataFrame
            By criterion: its `category`, and the chances of `CR`, `EN`, `VU` and `none`.
        """
        rows = {name: {"category": c.category} | c.chances for name, c in self.criteria.items()}
        return pd.DataFrame.from_dict(rows, "index", columns=["category", *CATEGORIES])

    def _heading(self) -> str:
        return "Red List criteria. These inform an assessment, and are not one"

    def _remarks(self) -> list[str]:
        return [f"{name} is not given, since {why}." for name, why in self.withheld.items()]


def assess(forecast: "Forecast", mature: Any, generation_length: float | None) -> RedList:
    assessor = _Assessor(forecast, mature, generation_length)
    result = RedList(
        generation_length=attempt(lambda: assessor.generation_length),
        mature=attempt(lambda: assessor.maturity.stated),
        mature_individuals=attempt(lambda: assessor.mature_individuals),
        generation_was_stated=generation_length is not None,
        with_males=forecast.subject.females_only,
    )
    methods = (assessor.a2, assessor.a3, assessor.c1, assessor.e)
    for name, method in zip(CRITERIA, methods, strict=True):
        try:
            result.criteria[name] = method()
        except UndeterminedError as reason:
            result.withheld[name] = str(reason)
    return result


@dataclass(frozen=True)
class _Maturity:
    stated: list[str] | float | None
    weights: FloatArray  # of the fitted classes


@dataclass
class _Assessor:
    forecast: "Forecast"
    stated_maturity: Any
    stated_generation: float | None

    def a2(self) -> Criterion:
        if self.forecast.subject.past is None:
            raise UndeterminedError("a matrix holds no past numbers")
        years = self._window(*_A_WINDOW, furthest=math.inf)
        past = self.forecast.subject.past(self.maturity.weights)
        covered = float(np.ptp(past.times))
        if covered < round(years / self._step) - _ROUNDING:
            raise UndeterminedError(
                f"it needs {number(years)} years, and the data cover {number(covered * self._step)}"
            )
        lost = past_reduction.reductions(past, max(round(years / self._step), 1))
        return _by_sample(np.tile(lost, (3, 1)), _REDUCTIONS, [years] * 3)

    def a3(self) -> Criterion:
        years = [self._window(*_A_WINDOW)] * 3
        return _by_sample(self._lost(years), _REDUCTIONS, years)

    def c1(self) -> Criterion:
        years = [self._window(*window) for window in _C1_WINDOWS]
        self._require_size()
        is_few = self._both_sexes * self._mature_paths[0] < _FEWER_THAN[:, None]
        return _by_sample(self._lost(years), _DECLINES, years, is_few)

    def e(self) -> Criterion:
        self._require_size()
        simulation = self.forecast.simulation
        if not (simulation.start.any() or self.forecast.founded):
            raise UndeterminedError(_NONE_MATURE)
        is_counts = self.forecast.subject.classes is None
        if not (simulation.noise or is_counts):
            raise UndeterminedError("dying out needs the chance in individual lives")
        everyone = self._simulation(_FURTHEST, np.ones(simulation.start.size)).in_depth()
        # Counts are continuous, and one individual is as good as none.
        fallen = statistics.FallenByEachStep(1 + is_counts * _ROUNDING, self.forecast.founded)
        by_draw = tally.mean_by_draw(everyone, fallen)
        risks = by_draw.mean[None] if everyone.population.exact else by_draw.means
        if attempt(lambda: self.generation_length) is None:
            return self._e_with_no_generation(risks[:, -1])
        years = [self._window(*window) for window in _E_WINDOWS]
        risks = risks[:, list(map(self._steps, years))].T
        means = risks.mean(axis=1)
        category = CATEGORIES[_gravest(means >= _RISKS)]
        chances = _chances(risks >= _RISKS[:, None])
        return Criterion(category, chances, _by_category(years), _by_category(means))

    @cached_property
    def generation_length(self) -> float:
        if self.stated_generation is not None:
            return self.stated_generation
        classes = self.forecast.subject.classes
        steps = attempt(lambda: classes.cycle.generation_time("parent_age")) if classes else None
        if steps is None:
            raise UndeterminedError(
                "the data do not give the length of a generation. Give `generation_length`"
            )
        return steps * self._step

    @cached_property
    def maturity(self) -> _Maturity:
        classes, stated = self.forecast.subject.classes, as_names(self.stated_maturity)
        if classes is None:
            if stated:
                raise OptionError("mature", "counts have neither stages nor sizes", "Omit it")
            return _Maturity(None, np.ones(1))
        if classes.sizes is not None:
            if len(stated) > 1:
                raise OptionError("mature", "the model is by size", "Give the least mature size")
            least = as_number("mature", stated[0]) if stated else _least_breeding_size(classes)
            return _Maturity(least, classes.among_sizes("mature", least, math.inf))
        weights = classes.among_stages("mature", stated) if stated else _breeding_stages(classes)
        return _Maturity(np.array(classes.cycle.stages)[weights > 0].tolist(), weights)

    @property
    def mature_individuals(self) -> float:
        self._require_size()
        return self._both_sexes * float(self._mature_stages @ self.forecast.start)

    def _e_with_no_generation(self, risks: FloatArray) -> Criterion:
        """A low risk in 100 years rules out every category, whatever their windows."""
        if risks.mean() >= _RISKS[-1]:
            raise UndeterminedError(
                f"a risk of {percent(risks.mean())} in 100 years meets Vulnerable, and graver "
                "categories need the length of a generation. Give `generation_length`"
            )
        unknown = [math.nan, math.nan]
        chances = dict.fromkeys(CATEGORIES, math.nan) | {"none": float(np.mean(risks < _RISKS[-1]))}
        years, values = _by_category([*unknown, _FURTHEST]), _by_category([*unknown, risks.mean()])
        return Criterion("none", chances, years, values)

    def _lost(self, years: list[float]) -> FloatArray:
        """Return the share of the mature that each run has lost, [window, run]."""
        paths = self._mature_paths
        if not paths[0].all():
            raise UndeterminedError(_NONE_MATURE)
        return np.asarray(1 - paths[list(map(self._steps, years))] / paths[0])

    @cached_property
    def _mature_paths(self) -> FloatArray:
        """[step, run]. A matrix of unknown size stands for a large, settled population."""
        simulation = self._simulation(self._window(*_A_WINDOW), self._mature_stages)
        classes = self.forecast.subject.classes
        if classes and not self.forecast.subject.size_is_known:
            start = classes.structure * simulation.start.sum()
            simulation = replace(simulation, start=start, noise=False)
        return tally.tally(simulation, [], kept=tally.most_kept(simulation)).first_runs.T

    @property
    def _mature_stages(self) -> FloatArray:
        classes, weights = self.forecast.subject.classes, self.maturity.weights
        weights = classes.merged(weights) if classes else weights
        return np.pad(weights, (0, self.forecast.start.size - weights.size))  # for any seeds

    def _simulation(self, years: float, recorded: FloatArray) -> Simulation:
        if self._steps(years) > MOST_STEPS:
            raise UndeterminedError(f"{number(years)} years are over {MOST_STEPS:,} steps")
        return replace(self.forecast.simulation, steps=self._steps(years), recorded=recorded)

    def _window(self, years: float, generations: float, furthest: float = _FURTHEST) -> float:
        return min(max(years, generations * self.generation_length), furthest)

    def _steps(self, years: float) -> int:
        return max(round(years / self._step), 1)

    @property
    def _step(self) -> float:
        return self.forecast.horizon.step_years or 1.0

    @property
    def _both_sexes(self) -> int:
        return 2 if self.forecast.subject.females_only else 1

    def _require_size(self) -> None:
        if not self.forecast.subject.size_is_known:
            raise UndeterminedError(_NO_SIZE)


def _breeding_stages(classes: Classes) -> FloatArray:
    if not classes.cycle.has_rates:
        raise UndeterminedError("the matrix does not say which stages breed. Give `mature`")
    return classes.breeding.astype(float)


def _least_breeding_size(classes: Classes) -> float:
    births = np.append(0, np.cumsum(classes.cycle.stable_structure * classes.cycle.rates.fecundity))
    least = np.interp(_BIRTHS_TO_IMMATURE * births[-1], births, classes.measured_edges)
    return float(f"{least:.3g}")


def _by_sample(
    lost: FloatArray, limits: FloatArray, years: list[float], is_few: Any = True
) -> Criterion:
    """`lost` is a sample of the share that is lost in each category's window, [category, case]."""
    met = (lost >= limits[:, None] - _ROUNDING) & is_few
    chances = _chances(met)
    category = CATEGORIES[_gravest(np.cumsum(list(chances.values()))[:-1] >= 0.5)]
    return Criterion(category, chances, _by_category(years), _by_category(np.median(lost, axis=1)))


def _gravest(met: np.ndarray) -> Any:
    """Return the place in `CATEGORIES`, from whether each of the first three is met."""
    return np.where(met.any(axis=0), met.argmax(axis=0), len(met))[()]


def _chances(met: np.ndarray) -> dict[str, float]:
    shares = np.bincount(_gravest(met), minlength=len(CATEGORIES)) / met.shape[1]
    return dict(zip(CATEGORIES, shares.tolist(), strict=True))


def _by_category(values: Any) -> dict[str, float]:
    return dict(zip(CATEGORIES, map(float, values), strict=False))
