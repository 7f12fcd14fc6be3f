"""The change in a cohort's coefficient of variation (CV), beside what size alone predicts.

If everyone grows as dw/dt = a w^b1, the CV changes as the mean size to the power b1 − 1 (Peacor et
al. 2007, eqs. 8 and 12). So b1 can be read from the CV, and also from the growth of the mean.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray, cell_means
from varipop._core.display import Axes, draw
from varipop.inference.cohort.measurements import Steps
from varipop.inference.fit import Summarised, estimates
from varipop.inference.growth_regression import Jackknife
from varipop.models import putter
from varipop.models.errors import UndeterminedError

_EXPONENTS = np.linspace(-6, 6, 601)
_MAX_BLOCKS = 30
_LEAST_GROWTH = 1.05  # of the mean; with less, b1 is a ratio of two noises


@dataclass(frozen=True, repr=False)
class Variation(Summarised):
    """How a cohort's variation in size changed, as `GrowthFit.variation` returns it.

    Attributes
    ----------
    table : DataFrame
        By census: the `time`, the `mean` size, and the `observed` and `predicted` CV.
    individuals : int
        The number that were measured at all of those censuses.
    size_name : str
        The name of the size.
    """

    table: pd.DataFrame
    individuals: int
    size_name: str
    _jackknife: Jackknife

    def summary(self) -> pd.DataFrame:
        """Tabulate the exponent of growth, as read from the CV and from the growth of the mean.

        Returns
        -------
        DataFrame
            The `estimate`, `low` and `high` of `b1`, of `b1_from_growth`, and of `log_cv_ratio`,
            which is the logarithm of the last CV over its prediction.
        """
        keys = ("b1", "b1_from_growth", "log_cv_ratio")
        intervals = {key: self._jackknife.interval(i) for i, key in enumerate(keys)}
        return estimates(dict(zip(keys, self._jackknife.estimate, strict=True)), intervals)

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the observed and the predicted CV against mean size.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("cohort.variation", self, ax)

    def _heading(self) -> str:
        return f"Variation in {self.size_name} among {self.individuals:,} individuals"


def estimate(steps: Steps, error_sd: float) -> Variation:
    rows, data = _followed(steps), steps.data
    size, time, group = data.size[rows], data.time[rows].mean(axis=0), data.group[rows[:, 0]]
    if len(size) < np.unique(group).size + 4 or time.size < 3:
        raise UndeterminedError("too few individuals were followed through three censuses")
    if size.min() <= 0:
        raise UndeterminedError("some sizes are zero or below, so the CV has no meaning")
    mean, cv = _moments(size, group, error_sd)
    if mean[-1] < _LEAST_GROWTH * mean[0]:
        raise UndeterminedError("the mean size rose by less than 5%")
    whole, predicted = _estimates(mean, cv, time)
    block = np.arange(len(size)) % _MAX_BLOCKS
    left_out = [
        _estimates(*_moments(size[block != b], group[block != b], error_sd), time)[0]
        for b in range(block.max() + 1)
    ]
    table = pd.DataFrame({"time": time, "mean": mean, "observed": cv, "predicted": predicted})
    return Variation(table, len(size), data.size_name, Jackknife(whole, np.array(left_out)))


def _followed(steps: Steps) -> IntArray:
    """Return the rows, [individual, visit], of those measured until half were still seen."""
    data = steps.data
    firsts = np.unique(data.individual, return_index=True)[1]
    if data.census is not None:
        group, census = data.group[firsts], data.census[firsts]
        usual = {g: np.bincount(census[group == g]).argmax() for g in np.unique(group)}
        firsts = firsts[census == np.array([usual[g] for g in group])]
    lengths = steps.unbroken_from(firsts) + 1
    visits = int(np.quantile(lengths, 0.5, method="higher"))
    return firsts[lengths >= visits, None] + np.arange(visits)


def _moments(size: FloatArray, group: IntArray, error_sd: float) -> tuple[FloatArray, FloatArray]:
    """Return the mean, and the CV within groups with measurement error taken out."""
    usual = np.array([cell_means(visit, group)[group] for visit in size.T])
    squares = ((size.T / usual - 1) ** 2).sum(axis=1) / (len(size) - np.unique(group).size)
    variance = squares - ((error_sd / usual) ** 2).mean(axis=1)
    if variance.min() <= 1e-20:
        raise UndeterminedError("at some census, sizes differ by no more than measurement error")
    return size.mean(axis=0), np.sqrt(variance)


def _estimates(mean: FloatArray, cv: FloatArray, time: FloatArray) -> tuple[FloatArray, FloatArray]:
    # Fit mean growth as a power of mean size by least squares, which allows it to be negative.
    rate, middle = np.diff(mean) / np.diff(time), np.sqrt(mean[1:] * mean[:-1])
    shapes = np.exp(np.outer(_EXPONENTS, np.log(middle / middle.mean())))
    fits = shapes @ rate / np.linalg.norm(shapes, axis=1)
    best = int(np.clip(fits.argmax(), 1, fits.size - 2))
    left, peak, right = fits[best - 1 : best + 2]
    # The top of a parabola, since a jackknife needs an estimate that moves smoothly.
    shift = (left - right) / (2 * (left - 2 * peak + right)) if peak > max(left, right) else 0.0
    b1 = float(_EXPONENTS[best] + shift * (_EXPONENTS[1] - _EXPONENTS[0]))
    predicted = putter.approximate_cv(putter.Growth(b1=b1), mean / mean[0], cv[0])
    return np.array([putter.estimate_b1(mean, cv), b1, np.log(cv[-1] / predicted[-1])]), predicted
