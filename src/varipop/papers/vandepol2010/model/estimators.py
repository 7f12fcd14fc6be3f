"""The median time to extinction, T, and two independent estimates of its sensitivities."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.papers.vandepol2010.model.estimates import WARMEST
from varipop.papers.vandepol2010.model.oystercatcher import LEVERS, Model
from varipop.papers.vandepol2010.model.simulation import censuses, extinction_times, sizes

YEARS = 2_000  # the longest that any population is followed
_MIDDLE = (0.4, 0.6)  # the times that are averaged to smooth the median
_NEAR = (0.45, 0.55)  # the times that give their density at the median


class WithError(NamedTuple):
    value: float
    se: float


UNKNOWN = WithError(np.nan, np.nan)


def quantile(times: FloatArray, share: float) -> float:
    """Return the first year by which `share` of the populations are gone; it may be infinite."""
    return float(np.quantile(times, share, method="inverted_cdf"))


def years_per_share(times: FloatArray) -> float:
    """Return the slope of the quantile function at the median; NaN if too many outlive the run."""
    low, high = (quantile(times, share) for share in _NEAR)
    return (high - low) / (_NEAR[1] - _NEAR[0]) if np.isfinite(high) else np.nan


def median(times: FloatArray) -> WithError:
    return WithError(quantile(times, 0.5), years_per_share(times) * 0.5 / np.sqrt(times.size))


def horizon(model: Model, seed: int) -> int:
    """Return a year safely past the middle of the extinctions, from a small pilot."""
    return int(min(1.15 * quantile(extinction_times(model, 512, YEARS, seed), 0.7) + 10, YEARS))


def by_differences(
    model: Model, lever: str, step: float, runs: int, years: int, seed: int
) -> WithError:
    """Take a central difference, with the same random numbers on both sides.

    T is smoothed to the mean of the middle fifth of the times. A trimmed mean varies as the mean
    of the clipped values does, over the share kept, which gives the error of the paired difference.
    """
    middles, clipped = [], []
    for sign in (1, -1):
        times = extinction_times(model.nudged(lever, sign * step), runs, years, seed)
        middle = np.sort(times)[round(_MIDDLE[0] * runs) : round(_MIDDLE[1] * runs)]
        if np.isinf(middle[-1]):
            return UNKNOWN
        middles.append(middle.mean())
        clipped.append(times.clip(middle[0], middle[-1]) * runs / middle.size)
    se = np.std(clipped[0] - clipped[1], ddof=1) / np.sqrt(runs)
    return WithError((middles[0] - middles[1]) / (2 * step), se / (2 * step))


def by_scores(model: Model, runs: int, seed: int) -> pd.DataFrame:
    """Return T and its sensitivity to every lever, without perturbing anything.

    The chance of being extinct by year T changes with a lever by the covariance of that event
    with the lever's score, the slope of the log likelihood of the population's history so far.
    """
    times = extinction_times(model, runs, horizon(model, seed), seed)
    time, years_per = median(times), years_per_share(times)
    rows = {"T": time} | dict.fromkeys(LEVERS, UNKNOWN)
    if np.isfinite(years_per):
        year, share = int(time.value), np.mean(times <= time.value)
        sums, squares = np.zeros((2, len(LEVERS)))
        to_levers = _to_levers(model)
        for census in censuses(model, runs, year, seed, scored=True):
            done = (sizes(census.birds) == 0) | (census.year == year)
            weight = (times[census.runs[done]] <= year) - share
            terms = census.scores[done] @ to_levers * weight[:, None]
            sums += terms.sum(axis=0)
            squares += np.square(terms).sum(axis=0)
        slope = sums / runs
        # The spread is itself estimated, from the gaps between the middle times.
        variance = (squares / runs - slope**2 + slope**2 * (1 / np.ptp(_NEAR) - 1)) / runs
        estimates = map(WithError, -slope * years_per, np.sqrt(variance) * years_per)
        rows |= zip(LEVERS, estimates, strict=True)
    return pd.DataFrame(list(rows.values())).assign(quantity=list(rows))


def _to_levers(model: Model) -> FloatArray:
    """Return the matrix that turns scores for log(10 - w) into scores for the mean and SD of w."""
    below, scale = WARMEST - model.mean_w, model.cold[1]
    ratio = (model.sd_w / below) ** 2
    d_variance = 2 * ratio / (1 + ratio) * np.array([1 / below, 1 / model.sd_w])
    matrix = np.eye(len(LEVERS))
    matrix[-2:, -2:] = [np.array([-1 / below, 0]) - d_variance / 2, d_variance / (2 * scale)]
    return matrix
