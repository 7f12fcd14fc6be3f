"""Make an integral projection model from the regressions of `size_curves`."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.size_curves import SizeCurves, every_size
from varipop.inference.census.vital_rates import NOTHING_SUPPLIED, Supplied
from varipop.models.draws import Draws
from varipop.models.ipm import IPM
from varipop.models.life_cycle import LifeCycleWarning, Rates
from varipop.models.rates import possible

_REGRESSED = ("survival", "growth", "breeding", "output")
_CLASSES, _PER_CLASS = 8, 30  # size classes within which contributions are compared


@dataclass(frozen=True)
class Grid:
    """The IPM's range of sizes and number of classes. None leaves either to the data."""

    bounds: list[float] | None
    points: int | None
    least: float = -np.inf  # the smallest size that is possible


class SizeRates:
    """The `VitalRates` of a census by size. `SizeCurves` names the parameters."""

    def __init__(
        self,
        records: CensusRecords,
        curves: SizeCurves,
        grid: Grid,
        step_weights: FloatArray,
        supplied: Supplied = NOTHING_SUPPLIED,
    ) -> None:
        self.curves = curves
        self._supplied = supplied
        self._range_seen = records.state.min(), records.state.max()
        self._range_of_growth = np.quantile(records.state[records.moved], [0, 1])
        self.step_weights = step_weights
        self.regressions = {name: curves.curves[name].best for name in _REGRESSED}
        self.titles = {
            "survival": "Survival if not breeding" if curves.is_fatal else "Survival",
            "growth": "Next size",
            "breeding": "Chance of breeding",
            "output": "Output if breeding" if records.shared or curves.is_fatal else "Offspring",
        }
        self.estimate = curves.estimate | supplied.estimate
        self.growth_sd = curves.growth_sd
        self.recruit_mean = self.estimate["recruit_mean"].item()
        self.recruit_sd = self.estimate["recruit_sd"].item()
        self.recruits_per_unit = self.estimate["recruits_per_unit"].item()

        sizes = every_size(records)
        sds = self._sd(self.estimate, np.quantile(sizes, np.linspace(0, 1, 11)))[0]
        lowest = max(sizes.min() - 2 * sds[0], grid.least)
        low, high = grid.bounds or (lowest, sizes.max() + 2 * sds[-1])
        enough_points = int(np.clip(np.ceil(1.25 * (high - low) / sds[1:-1].min()), 40, 200))
        self.ipm = IPM(  # of methods, since a lambda cannot be pickled
            survival=self.survival,
            fecundity=self.fecundity,
            offspring_variance=self.offspring_variance,
            covariance=self.covariance if curves.is_fatal else None,
            growth=self.growth,
            recruits=self.recruits,
            bounds=(float(low), float(high)),
            points=grid.points or enough_points,
        )
        self.states = self.ipm.states
        #: Whether the bounds begin at the least size that is possible. Then that is no eviction.
        self.is_floored = grid.bounds is None and low == grid.least
        with warnings.catch_warnings():
            if self.is_floored:
                warnings.simplefilter("ignore", LifeCycleWarning)
            self.cycle = self.ipm.life_cycle
        self.edges = _edges(records.state, low, high)

    def survival(self, x: FloatArray) -> FloatArray:
        return np.reshape(self._at_sizes(self.estimate, x).survival, np.shape(x))

    def fecundity(self, x: FloatArray) -> FloatArray:
        return np.reshape(self._at_sizes(self.estimate, x).fecundity, np.shape(x))

    def offspring_variance(self, x: FloatArray) -> FloatArray:
        return np.reshape(self._at_sizes(self.estimate, x).offspring_variance, np.shape(x))

    def covariance(self, x: FloatArray) -> FloatArray:
        return np.reshape(self._at_sizes(self.estimate, x).covariance, np.shape(x))

    def growth(self, x: FloatArray) -> Any:
        sizes, shape = np.ravel(x).astype(float), np.shape(x)
        sd = self._sd(self.estimate, sizes).reshape(shape)
        return _normal(self.regressions["growth"](sizes).reshape(shape), sd)

    def recruits(self, x: FloatArray) -> Any:
        return _normal(self.recruit_mean, self.recruit_sd)

    def draw(self, rng: np.random.Generator, weights: FloatArray) -> Draws:
        return self.curves.draw(rng, weights) | self._supplied.draws(len(weights))

    def rates(self, draws: Draws) -> Rates:
        next_size = self.curves.at("growth", draws, self.states)
        moves = self._on_mesh(next_size, self._sd(draws, self.states))
        entry = self._on_mesh(draws["recruit_mean"][:, None], draws["recruit_sd"][:, None])
        rates = self._at_sizes(draws, self.states)
        return rates._replace(moves=moves, placement=np.broadcast_to(entry, moves.shape))

    def _at_sizes(self, draws: Draws, size: FloatArray) -> Rates:
        """Return survival and births, which are level beyond the sizes seen, but no moves."""
        size = np.clip(np.ravel(size), *self._range_seen)
        per_unit = draws["recruits_per_unit"][:, None]
        if self.curves.shared:  # the more output there was, the less each unit of it gave
            per_unit = per_unit / draws["total_output"][:, None]
        fecundity = per_unit * self.curves.mean_output(draws, size)
        fecundity = np.where(fecundity > 1e-200, fecundity, 0)
        variance = fecundity * per_unit * draws["dispersion"][:, None]
        survival = self.curves.at("survival", draws, size)
        covariance = np.zeros_like(fecundity)
        if self.curves.is_fatal:
            breeding = self.curves.at("breeding", draws, size)
            if_breeding = self.curves.at("breeders_survival", draws, size)
            survival = breeding * if_breeding + (1 - breeding) * survival
            covariance = (if_breeding - survival) * fecundity
        return possible(
            Rates(
                survival=survival,
                fecundity=fecundity,
                offspring_variance=variance + fecundity if self.curves.shared else variance,
                covariance=covariance,
                moves=np.empty(0),
                placement=np.empty(0),
            )
        )

    def _sd(self, draws: Draws, size: FloatArray) -> FloatArray:
        """Return the SD of next size, which is level beyond the sizes whose growth was seen."""
        variance = self.curves.at("scatter", draws, np.clip(size, *self._range_of_growth))
        return np.maximum(np.sqrt(variance), self.curves.least_sd)

    def _on_mesh(self, mean: FloatArray, sd: FloatArray) -> FloatArray:
        """Share normal distributions among the classes, [draw, to, from]."""
        distance = (self.states[:, None] - mean[:, None]) / sd[:, None]
        return np.asarray(special.softmax(np.maximum(-(distance**2) / 2, -1e300), axis=1))


def _edges(size: FloatArray, low: float, high: float) -> FloatArray:
    """Divide the sizes into classes that have about as many records each."""
    classes = int(np.clip(size.size // _PER_CLASS, 1, _CLASSES))
    inner = np.unique(np.quantile(size, np.linspace(0, 1, classes + 1)[1:-1]))
    return np.concatenate([[min(low, size.min()) - 1], inner, [max(high, size.max()) + 1]])


def _normal(mean: FloatArray | float, sd: FloatArray | float) -> Any:
    from scipy import stats  # slow to import

    return stats.norm(mean, sd)
