"""Test what a random walk takes for granted about a series of counts."""

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.counts.series import CountSeries
from varipop.inference.counts.walk import LEAST_STEPS, Changes, Walk
from varipop.inference.fit import Check

LEVEL = 0.05  # and not 1%, since a series has little power to show any of these
_SERIES = 1_999


def no_density_dependence(changes: Changes, walk: Walk, seed: int) -> Check:
    """Regress growth on numbers, and compare with simulated walks (Dennis and Taper 1994).

    Student's table would not do: even in a random walk, the highest counts are followed by falls.
    """
    series, span = changes.series, changes.series.intervals
    if span.size < LEAST_STEPS or not walk.sigma2 + walk.error_sd + changes.demographic_variance:
        return Check()
    rng, repeats = np.random.default_rng([seed, 1]), min(_SERIES, 2_000_000 // span.size)
    sd = np.sqrt((walk.sigma2 + changes.luck) * span)
    steps = rng.normal((walk.mu - changes.luck / 2) * span, sd, (repeats, span.size))
    logs = np.cumsum(np.pad(steps, [(0, 0), (1, 0)]), axis=1)
    logs = np.vstack(
        [np.log(series.count), rng.normal(logs, walk.error_sd * np.sqrt(series.error_shares))]
    )
    numbers = np.exp(logs - logs.max(axis=1, keepdims=True))[:, :-1]
    r = _correlation(numbers, np.diff(logs) / span, span)
    p = (r <= r[0]).mean()
    return Check(p >= LEVEL, correlation=r[0], p=p)


def no_trend(series: CountSeries) -> Check:
    span = series.intervals
    if span.size < LEAST_STEPS:
        return Check()
    r = _correlation((series.time[:-1] + span / 2)[None], (series.changes / span)[None], span)[0]
    p = 2 * special.stdtr(span.size - 2, -abs(r) * np.sqrt((span.size - 2) / max(1 - r**2, 1e-12)))
    return Check(p >= LEVEL, correlation=r, p=p)


def no_deciding_value(series: CountSeries) -> Check:
    """Find the count without which the variance falls most, and test that by Bonferroni's rule."""
    span, steps = series.intervals, series.intervals.size
    if steps < LEAST_STEPS:
        return Check()
    rates = series.changes / span
    residuals = rates - np.average(rates, weights=span)
    total, ends = span @ residuals**2, span[[0, -1]]
    first, last = residuals[[0, -1]] ** 2 * ends * span.sum() / (span.sum() - ends)
    inner = np.diff(rates) ** 2 * span[1:] * span[:-1] / (span[1:] + span[:-1])
    falls = np.concatenate([[first], inner, [last]])
    worst = int(falls.argmax())
    without = max(total - falls[worst], 1e-300) / (steps - 2)
    p = falls.size * special.fdtrc(1, steps - 2, falls[worst] / without)
    if p >= 0.001 or falls[worst] < total / 2 or total < 1e-20:
        return Check(True)
    return Check(False, value=series.count[worst], row=int(series.row[worst]), without=without)


def _correlation(x: FloatArray, y: FloatArray, weights: FloatArray) -> FloatArray:
    x, y = (z - np.average(z, 1, weights, keepdims=True) for z in (x, y))
    scale = np.sqrt(x**2 @ weights * (y**2 @ weights))
    return ratio(x * y @ weights, np.where(scale > 1e-14, scale, 0))
