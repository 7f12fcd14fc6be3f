"""Lifelong differences among individuals in survival and in fecundity."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from varipop._core.display import Axes, draw
from varipop.inference.census.quality.life_cycle import divided
from varipop.inference.census.quality.likelihood import Lives
from varipop.inference.census.quality.profiles import Search
from varipop.inference.census.variant import Basis, Division, Variant, normal_scores
from varipop.inference.fit import Summarised, estimates
from varipop.models.errors import UndeterminedError

__all__ = ["Quality"]

_NAMES = ("survival_sd", "fecundity_sd", "correlation")
_Z = 1.959964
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

    def __init__(self, basis: Basis, *, all_found: bool) -> None:
        self._basis, lives = basis, Lives(basis, with_survival=all_found)
        self.closed, self.undetermined = bool(lives.closed), {}
        self.parents = lives.parents
        if not lives.has_survival:
            missed = (
                "where many are missed, it cannot be told from lasting differences in detection"
            )
            self.undetermined["survival_sd"] = _TOO_FEW if all_found else missed
        if not lives.has_fecundity:
            unknown = "no column gives each individual's own births"
            self.undetermined["fecundity_sd"] = (
                unknown if basis.records.shared_equally else _TOO_FEW
            )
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
            low, high = profile.at(np.array([-_Z, _Z])) * self._units[i]
            zero = profile.values[0] == 0 and -profile.roots[0] < (
                _Z_AT_ZERO if self._free[2] else _Z
            )
            values[name] = self._estimate[i]
            intervals[name] = 0 if zero else low, high if profile.roots[-1] >= _Z else np.inf
        if self._free[2] and min(low for low, _ in intervals.values()) > 0:
            profile = self._profiles[2]
            low, high = profile.at(np.array([-_Z, _Z]))
            values["correlation"] = self._estimate[2]
            intervals["correlation"] = (
                low if profile.roots[0] <= -_Z else -1,
                high if profile.roots[-1] >= _Z else 1,
            )
        return estimates(values, intervals)

    @cached_property
    def model(self) -> Variant:
        """The population with each class divided by quality, calibrated to keep its mean rates."""
        if not self._basis.cycle.fertility.any():
            raise UndeterminedError("nobody is born, so there is no life cycle over quality")
        scores = normal_scores(self._basis.seed, 3).T
        draws = np.array([own.at(z) for own, z in zip(self._profiles, scores, strict=True)]).T
        divide = partial(divided, points=(3 if self._free[0] else 1, 5 if self._free[1] else 1))
        return Division(self._basis, divide, self._estimate, draws * self._units).variant()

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

    def _heading(self) -> str:
        return "Lasting differences among individuals"
