"""Checks of the fitted growth model against the data."""

from dataclasses import replace
from functools import partial

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, cell_means, centred
from varipop.inference.cohort import projection
from varipop.inference.cohort.measurements import Measurements, occasions, steps_of
from varipop.inference.cohort.regression import GrowthRegression
from varipop.inference.fit import Check, attempt
from varipop.inference.growth_regression import regress
from varipop.inference.outliers import lone_extreme
from varipop.models.errors import UndeterminedError

MIN_INDIVIDUALS = 20  # the smallest study whose intervals have been measured
_MIN_TO_CORRECT = 100  # steps; with about 55 the noise came out 15% too low
_JOLT = 12  # times the typical departure of growth from its median
WEAK = 10  # the usual threshold for the instruments' F statistic


def of_growth(fit: GrowthRegression, seed: int) -> dict[str, Check]:
    steps, size = fit.steps, fit.steps.data.size
    durations = np.append(steps.duration[fit.rows], steps.duration[fit.rows - 1])
    shortest, longest = durations.min(), durations.max()
    checked = {
        "equal_steps": Check(longest <= 1.1 * shortest, shortest=shortest, longest=longest),
        "enough_individuals": Check(
            fit.individuals >= MIN_INDIVIDUALS, individuals=fit.individuals
        ),
        "memory_fades": Check(abs(fit.beta) < 1, beta=fit.beta),
        "one_step_of_memory": Check(),  # measurement error would fail it by itself
        "growth_straight": _added_term(fit, steps.with_history(1), (size - size.mean()) ** 2),
        "noise_even": _noise(fit),
        "sd_reproduced": _size_sd(fit, seed),
        "drop_outs_typical": drop_outs(steps.data),
        "no_deciding_value": _no_deciding_value(fit),
    }
    if fit.error_sd > 0:
        checked["enough_to_correct"] = Check(fit.rows.size >= _MIN_TO_CORRECT, steps=fit.rows.size)
        checked["noise_left"] = Check(fit.residual_sd > 0, residual_sd=fit.residual_sd)
    else:
        earlier = steps.before(steps.growth, 2)
        checked["one_step_of_memory"] = _added_term(fit, steps.with_history(2), earlier)
    if fit.instruments:
        checked["strong_instruments"] = Check(not fit.cragg_donald_f < WEAK, F=fit.cragg_donald_f)
    return checked


def _no_deciding_value(fit: GrowthRegression) -> Check:
    """Fit again without a size that is far from every other, or from its own neighbours."""
    steps, data = fit.steps, fit.steps.data
    surprise = steps.growth - np.nanmedian(steps.growth)
    jolt = np.nan_to_num(steps.before(surprise)) - np.nan_to_num(surprise)
    typical = np.nanmedian(np.abs(surprise))
    # A slip at the end of a run jolts the measurement beside it just as much.
    worst = [at for at in np.argsort(-np.abs(jolt))[:2] if abs(jolt[at]) > _JOLT * typical]
    suspects = [data.size == lone_extreme(data.size), *(np.arange(jolt.size) == at for at in worst)]
    fields = ["individual", "time", "size", "group", "row"]
    if data.census is not None:
        fields.append("census")
    refits = []
    for held in filter(np.any, suspects):
        rest = replace(data, **{name: getattr(data, name)[~held] for name in fields})
        other_steps = steps_of(rest, by_interval=not np.array_equal(steps.cell, data.group))
        if refit := attempt(partial(fit.refitted, other_steps)):
            refits.append((refit, int(held.argmax())))
    if not refits:
        return Check(True)
    refit, at = min(refits, key=lambda pair: pair[0].residual_sd)
    ends = refit.intervals
    if all(ends[key][0] <= getattr(fit, key) <= ends[key][1] for key in ("alpha", "beta")):
        return Check(True)
    return Check(
        False, value=data.size[at], row=int(data.row[at]), alpha=refit.alpha, beta=refit.beta
    )


def _added_term(fit: GrowthRegression, rows: IntArray, term: FloatArray) -> Check:
    """Pass if the 95% interval of one more term's slope holds 0."""
    steps = fit.steps
    predictors = [x[rows] for x in (term, steps.data.size, steps.before(steps.growth))]
    individual = steps.data.individual[rows]
    if rows.size < 10 or np.unique(individual).size < 5:
        return Check()
    try:
        extended, _ = regress(predictors, steps.growth[rows], steps.cell[rows], individual)
    except UndeterminedError:
        return Check()
    low, high = extended.interval(0)
    return Check(not (low > 0 or high < 0), slope=(low, high))


def _noise(fit: GrowthRegression) -> Check:
    steps, rows = fit.steps, fit.rows
    size, previous = steps.data.size[rows], steps.before(steps.growth)[rows]
    unexplained = steps.growth[rows] - fit.alpha * size - fit.beta * previous
    residual = centred(unexplained, steps.cell[rows])
    small, large = np.quantile(size, [1 / 3, 2 / 3])
    if rows.size < 60 or not residual[size <= small].any():
        return Check()
    ratio = residual[size >= large].std() / residual[size <= small].std()
    return Check(2 / 3 <= ratio <= 3 / 2, ratio=ratio)


def _size_sd(fit: GrowthRegression, seed: int) -> Check:
    """Compare the simulated SD of size with that seen, as late as half were still measured."""
    setup = projection.set_up(fit, None)
    lengths = fit.steps.unbroken_from(setup.rows)
    late = min(int(np.median(lengths)), setup.horizon)
    seen = fit.steps.data.size[setup.rows[lengths >= late] + late]
    if seen.size < 10 or not np.ptp(seen):
        return Check()
    lives = attempt(lambda: projection.simulate_growth(setup, fit, seed))
    ours = float(np.hypot(lives.size[late].std(), fit.error_sd)) if lives else np.inf
    allowed = max(0.15, 2 / np.sqrt(2 * seen.size))  # two standard errors of log SD
    sd = seen.std(ddof=1)
    return Check(abs(np.log(ours / sd)) <= allowed, steps=late, model=ours, data=sd)


def drop_outs(data: Measurements) -> Check:
    """Test whether those that dropped out were larger or smaller than the rest, in SDs."""
    if data.census is None:
        return Check()
    cell = occasions(data)
    last = np.append(np.diff(data.individual) != 0, True)
    deviation = centred(data.size, cell)
    sd = np.sqrt(cell_means(deviation**2, cell))[cell]
    gone = last & (cell_means(last.astype(float), cell)[cell] < 1) & (sd > 0)
    if gone.sum() < 5:
        return Check()
    shift = float(np.mean(deviation[gone] / sd[gone]))
    return Check(abs(shift) * np.sqrt(gone.sum()) < 1.96, drop_outs=int(gone.sum()), shift=shift)
