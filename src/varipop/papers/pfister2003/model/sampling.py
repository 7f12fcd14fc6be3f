"""A field worker's sample of a simulated cohort, and the rates that regressions give from it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from varipop._core.arrays import FloatArray
from varipop.inference.growth_regression import regress
from varipop.models.cohort import Cohort


@dataclass(frozen=True)
class Records:
    """One step in the life of each sampled individual. Growth is NaN for those that died in it."""

    size: FloatArray
    previous_growth: FloatArray
    growth: FloatArray
    density: FloatArray

    def survivors(self) -> "Records":
        return self.where(~np.isnan(self.growth))

    def where(self, chosen: NDArray[np.bool_]) -> "Records":
        places = np.flatnonzero(chosen)
        return Records(*(values.take(places) for values in vars(self).values()))


def sample(sizes: FloatArray, first_growth: float) -> Records:
    """Record a different quarter of the founders at each of four steps, from first to last.

    `sizes` comes from `cohort.follow`. Over 24 steps these are steps 1, 8, 16 and 24, as in
    Pfister and Stevens (2003).
    """
    steps, founders = sizes.shape[0] - 1, sizes.shape[1]
    times = (1, max(1, round(steps / 3)), max(1, round(2 * steps / 3)), steps)
    parts = []
    for quarter, step in enumerate(times):
        marked = sizes[:, founders * quarter // 4 : founders * (quarter + 1) // 4]
        alive = np.flatnonzero(~np.isnan(marked[step - 1]))
        size, after = marked[step - 1].take(alive), marked[step].take(alive)
        previous = (
            size - marked[step - 2].take(alive) if step > 1 else np.full(size.size, first_growth)
        )
        density = np.full(size.size, np.count_nonzero(~np.isnan(sizes[step - 1])))
        parts.append(Records(size, previous, after - size, density))
    return pool(parts)


def pool(samples: list[Records]) -> Records:
    return Records(*map(np.concatenate, zip(*(vars(one).values() for one in samples), strict=True)))


def mismeasure(records: Records, error_sd: float, rng: np.random.Generator) -> Records:
    """Add independent error to each of the three measurements behind a record."""
    before, now, after = rng.normal(0, error_sd, (3, records.size.size))
    return replace(
        records,
        size=records.size + now,
        previous_growth=records.previous_growth + now - before,
        growth=records.growth + after - now,
    )


def fit_growth(records: Records, known: Cohort, *, memory: bool = True) -> Cohort:
    """Return `known` with its growth regressed on size and, with `memory`, on previous growth."""
    lived = records.survivors()
    predictors = [lived.size, lived.previous_growth] if memory else [lived.size]
    record = np.arange(lived.size.size)
    fit, _ = regress(predictors, lived.growth, np.zeros_like(record), record)
    *slopes, variance, _ = fit.estimate
    return replace(
        known,
        intercept=lived.growth.mean() - np.mean(predictors, axis=1) @ slopes,
        alpha=slopes[0],
        beta=float(np.clip(slopes[1], -1, 1)) if memory else 0.0,
        growth_sd=float(np.sqrt(max(variance, 0))),
        quality_sd=0.0,
    )


def fit_survival(records: Records, known: Cohort) -> Cohort:
    """Return `known` with its survival regressed, as a straight line, on size."""
    delta, survival = np.polyfit(records.size, ~np.isnan(records.growth), 1)
    return replace(known, survival=float(np.clip(survival, 0, 1)), delta=delta)
