"""Lifelong differences among individuals in survival and in fecundity."""

from functools import cached_property

import numpy as np
import pandas as pd

from varipop._core.display import Axes, draw
from varipop.inference.census.basis import Basis, Layers
from varipop.inference.census.layered import LayeredModel
from varipop.inference.census.quality.layer import QualityLayer
from varipop.inference.census.quality.likelihood import Lives
from varipop.inference.census.quality.profiles import Search
from varipop.inference.fit import Summarised, estimates
from varipop.inference.intervals import Z_95
from varipop.inference.population import PopulationModel
from varipop.models.draws import Draws
from varipop.models.errors import UndeterminedError

__all__ = ["Quality"]

SIZE_CLASSES = 20
_NAMES = ("survival_sd", "fecundity_sd", "correlation")
_Z_AT_ZERO = 2.267  # an SD of 0 takes the correlation with it (Stram and Lee 1994)
_TOO_FEW = "fewer than ten individuals have two records that bear on it"


class Quality(Summarised):
    """Lifelong effects on survival and fecundity, as a `CensusFit` estimated them.

    Attributes
    ----------
    undetermined : dict of str
        Why `survival_sd` or `fecundity_sd` could not be estimated, if so. The model then has none.
    closed : bool
        Whether few joined after the first census. An effect on survival then cannot be told from a
        trend with age or year.
    parents : int
        The number of individuals whose births are known in two steps or more.
    """

    def __init__(self, plain: PopulationModel, basis: Basis) -> None:
        self._plain = plain
        self._basis = basis
        records = basis.estimation.records
        all_found = basis.estimation.detection is None
        if all_found:  # otherwise no individual's survival is looked at
            records = records.one_by_one()
        lives = Lives(records, basis.mesh(SIZE_CLASSES), with_survival=all_found)
        self.closed = bool(lives.closed)
        self.undetermined: dict[str, str] = {}
        self.parents = lives.parents
        if not lives.has_survival:
            missed = (
                "where many are missed, it cannot be told from lasting differences in detection"
            )
            self.undetermined["survival_sd"] = _TOO_FEW if all_found else missed
        if not lives.has_fecundity:
            unknown = "no column gives each individual's own births"
            self.undetermined["fecundity_sd"] = unknown if records.shared_equally else _TOO_FEW
        if len(self.undetermined) == 2:
            why = (
                f"in {key.removesuffix('_sd')}, {text}" for key, text in self.undetermined.items()
            )
            raise UndeterminedError(f"lasting differences cannot be estimated: {'; '.join(why)}")
        search = Search(lives)
        self._profiles, self._free = search.profiles(), search.free
        self._units = np.array([1, lives.to_log, 1])
        self._estimate = search.best[:3] * self._units

    def summary(self) -> pd.DataFrame:
        """Tabulate the SDs among newborns, and their correlation, with profile intervals.

        Returns
        -------
        DataFrame
            `survival_sd` is on the logit scale, and `fecundity_sd` on the log scale. The columns
            are `estimate`, `low` and `high`. An upper end that the data do not bound is infinite.
            There is no correlation unless both SDs are clearly above 0.
        """
        values, intervals = dict.fromkeys(_NAMES), {}
        for i in np.flatnonzero(self._free[:2]).tolist():
            profile, name = self._profiles[i], _NAMES[i]
            low, high = profile.at(np.array([-Z_95, Z_95])) * self._units[i]
            zero = profile.values[0] == 0 and -profile.roots[0] < (
                _Z_AT_ZERO if self._free[2] else Z_95
            )
            values[name] = self._estimate[i]
            intervals[name] = 0 if zero else low, high if profile.roots[-1] >= Z_95 else np.inf
        if self._free[2] and min(low for low, _ in intervals.values()) > 0:
            profile = self._profiles[2]
            low, high = profile.at(np.array([-Z_95, Z_95]))
            values["correlation"] = self._estimate[2]
            intervals["correlation"] = (
                low if profile.roots[0] <= -Z_95 else -1,
                high if profile.roots[-1] >= Z_95 else 1,
            )
        return estimates(values, intervals)

    @cached_property
    def model(self) -> LayeredModel:
        """The population with each class divided by quality, calibrated to keep its mean rates."""
        layers = Layers(self._basis.mesh(SIZE_CLASSES), dividing=(self._layer(),))
        return LayeredModel(self._plain, self._basis, layers)

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the profile likelihood of each SD.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        curves = {
            _NAMES[i]: (self._profiles[i].values * self._units[i], self._profiles[i].roots)
            for i in np.flatnonzero(self._free[:2]).tolist()
        }
        return draw("census.profiles", curves, ax)

    def _layer(self, points: tuple[int, int] = (3, 5)) -> QualityLayer:
        """`points` are the classes of quality in survival and in fecundity, if each was fitted."""
        if not self._plain.life_cycle.fertility.any():
            raise UndeterminedError("nobody is born, so there is no life cycle over quality")
        census = self._basis.population.draws
        scores = np.random.default_rng([self._basis.seed, 4]).standard_normal((census.count, 3))
        # The lives that make the census's σd² high also make the differences look large, so the
        # two errors are paired in order, and not at random.
        rank = census["demographic_variance"].argsort().argsort()
        scores = scores[np.argsort(scores[:, :2] @ self._free[:2])[rank]]
        drawn = [profile.at(z) for profile, z in zip(self._profiles, scores.T, strict=True)]
        names = ("survival_sd", "fecundity_sd", "quality_correlation")
        return QualityLayer(
            estimate=Draws.single(**dict(zip(names, self._estimate, strict=True))),
            draws=Draws(**dict(zip(names, self._units[:, None] * drawn, strict=True))),
            points=(points[0] if self._free[0] else 1, points[1] if self._free[1] else 1),
        )

    def _heading(self) -> str:
        return "Lasting differences among individuals"
