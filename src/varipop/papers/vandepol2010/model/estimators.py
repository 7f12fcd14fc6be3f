"""The median time to extinction, T, and two independent estimates of its sensitivities."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.papers.vandepol2010.model.estimates import WARMEST
from varipop.papers.vandepol2010.model.kernel import SCORES
from varipop.papers.vandepol2010.model.oystercatcher import LEVERS, Model
from varipop.papers.vandepol2010.model.simulation import censuses, enter, extinction_times

YEARS = 2_000  # the longest that any population is followed
_MIDDLE = (0.4, 0.6)  # the times that are averaged to smooth the median
_CENSUSES = 16  # at least, before the median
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


def by_differences(model: Model, lever: str, step: float, runs: int, seed: int) -> WithError:
    """Take a central difference, with the same random numbers on both sides.

    T is smoothed to the mean of the middle fifth of the times. A trimmed mean varies as the mean
    of the clipped values does, over the share kept, which gives the error of the paired difference.
    """
    middles, clipped = [], []
    for sign in (1, -1):
        times = extinction_times(model.nudged(lever, sign * step), runs, YEARS, seed, _MIDDLE[1])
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
    One pass gives both T and that covariance, which is interpolated between the censuses around T.
    """
    pilot = min(quantile(extinction_times(model, 64, YEARS, seed, 0.5), 0.5), YEARS)
    every = int(np.clip(pilot // _CENSUSES, 1, 20))
    # [census, newly extinct or alive]: the scores' sums in the last row, and their products above
    moments = np.zeros((YEARS // every + 2, 2, SCORES + 1, SCORES))
    times = np.zeros(runs)
    for census in censuses(model, runs, YEARS, seed, every, scored=True, needed=_NEAR[1]):
        gone, own = enter(times, census), moments[census.began // every + 1]
        for sums, scores in zip(own, (census.scores[gone], census.scores), strict=True):
            sums[:-1] += scores.T @ scores
            sums[-1] += np.ones(len(scores), np.float32) @ scores
    time, years_per = median(times), years_per_share(times)
    rows = {"T": time} | dict.fromkeys(LEVERS, UNKNOWN)
    if np.isfinite(years_per):
        extinct, alive = moments[:, 0].cumsum(axis=0), moments[:, 1] - moments[:, 0]
        before, part = divmod(int(time.value), every)
        to_levers, sums, squares = _to_levers(model), *np.zeros((2, len(LEVERS)))
        for at, weight in ((before, 1 - part / every), (before + 1, part / every)):
            share = np.mean(times <= at * every)
            for group, deviation in ((extinct[at], 1 - share), (alive[at], -share)):
                sums += weight * deviation * group[-1] @ to_levers
                squares += weight * deviation**2 * np.diag(to_levers.T @ group[:-1] @ to_levers)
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
