"""The change in a cohort's coefficient of variation, beside Peacor et al.'s prediction."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.models import putter
from varipop.models.errors import UndeterminedError
from varipop.studies._cohort.fit import Jackknife
from varipop.studies._cohort.records import Steps
from varipop.studies._statistics import cell_means

_EXPONENTS = np.linspace(-6, 6, 601)
_MOST_BLOCKS = 30
_LEAST_GROWTH = 1.05  # of the mean; with less, b1 is a ratio of two noises


@dataclass(frozen=True)
class Tracks:
    """The individuals that were measured from the start to when half of them were still seen."""

    size: FloatArray  # by individual and visit
    time: FloatArray  # by visit
    group: IntArray


@dataclass(frozen=True)
class Variation:
    mean: FloatArray
    cv: FloatArray
    predicted: FloatArray
    found: Jackknife  # b1 from the CV, b1 from mean growth, and log(last CV / predicted)


def tracks(steps: Steps) -> Tracks:
    data = steps.data
    firsts = np.unique(data.who, return_index=True)[1]
    if data.census is not None:
        group, census = data.group[firsts], data.census[firsts]
        usual = {g: np.bincount(census[group == g]).argmax() for g in np.unique(group)}
        firsts = firsts[census == np.array([usual[g] for g in group])]
    breaks = np.flatnonzero(np.isnan(steps.growth))
    lengths = breaks[breaks.searchsorted(firsts)] - firsts + 1
    visits = int(np.quantile(lengths, 0.5, method="higher"))
    rows = firsts[lengths >= visits, None] + np.arange(visits)
    return Tracks(data.size[rows], data.time[rows].mean(axis=0), data.group[rows[:, 0]])


def variation(seen: Tracks, error_sd: float) -> Variation:
    count, visits = seen.size.shape
    if count < np.unique(seen.group).size + 4 or visits < 3:
        raise UndeterminedError("too few individuals were followed through three censuses")
    if seen.size.min() <= 0:
        raise UndeterminedError("some sizes are zero or below, so the CV has no meaning")
    mean, cv = _moments(seen.size, seen.group, error_sd)
    if mean[-1] < _LEAST_GROWTH * mean[0]:
        raise UndeterminedError("the mean size rose by less than 5%")
    estimate, predicted = _estimates(mean, cv, seen.time)
    block = np.arange(count) % _MOST_BLOCKS
    others = [
        _estimates(*_moments(seen.size[block != b], seen.group[block != b], error_sd), seen.time)[0]
        for b in range(block.max() + 1)
    ]
    return Variation(mean, cv, predicted, Jackknife(estimate, np.array(others)))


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
