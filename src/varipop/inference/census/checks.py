"""Test what a census's model takes for granted about individuals, years and sizes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, centred, ratio
from varipop._core.features import Feature
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.contributions import Contributions
from varipop.inference.census.estimation import ENOUGH_FATES, Estimation
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.regressions import Regression
from varipop.inference.census.size_scale import share_outside
from varipop.inference.fit import Check, attempt
from varipop.inference.outliers import lone_extreme
from varipop.inference.population import ENOUGH_YEARS
from varipop.models.life_cycle import LifeCycle

LEVEL = 0.01  # of each test, since several are made
ENOUGH_STEPS, ENOUGH_IN_A_STAGE = 5, 10  # see the coverage in docs/validation.md
_HEAD_COUNT = 0.1  # by which ln λ may differ from the growth in numbers, as structure settles
_DECIDES = 0.02  # the share by which one value may move λ


def of_individuals_and_years(records: CensusRecords, parts: Contributions) -> dict[str, Check]:
    steps, fates = parts.years.steps.size, records.total(records.known)
    small = fates < ENOUGH_FATES or 1 < steps < ENOUGH_STEPS
    return {
        "no_lasting_differences": _lasting_differences(records, parts),
        "enough_data": Check(not small, fates=fates, steps=steps),
        "enough_years": Check(steps >= ENOUGH_YEARS, years=steps),
    }


def of_plain_years(parts: Contributions, fitted: Sequence[Feature]) -> dict[str, Check]:
    """Test for the terms that are not `fitted`, by Student's test of a weighted correlation."""
    years, steps = parts.years, parts.years.steps.size
    checked = {}
    for name, feature, x, shared_error in (
        ("no_trend", Feature.TREND, years.steps, np.zeros(steps)),
        ("no_density_dependence", Feature.DENSITY, parts.numbers, parts.shared_error.sum(axis=1)),
    ):
        if steps < 2 or feature in fitted:
            continue
        checked[name] = Check()
        if steps >= 6 and np.ptp(x) > 0 and years.effects.var(ddof=1) >= 1e-20:
            precision = 1 / (years.variance() + years.sampling)
            moments = np.cov(x, years.effects, aweights=precision)
            moments[0, 1] -= np.average(shared_error, weights=precision)
            r = np.clip(moments[0, 1] / np.sqrt(moments.diagonal().prod()), -0.999999, 0.999999)
            p = 2 * special.stdtr(steps - 2, -abs(r) * np.sqrt((steps - 2) / (1 - r**2)))
            checked[name] = Check(p >= LEVEL, correlation=r, p=p)
    return checked


def of_stages(records: CensusRecords) -> dict[str, Check]:
    fates = records.fates_by_step()[0].sum(axis=1)
    counted = np.isin(range(fates.size), records.state[~np.isnan(records.offspring)])
    silent, thin = counted.any() & ~counted & (fates > 0), (fates > 0) & (fates < ENOUGH_IN_A_STAGE)
    return {
        name: Check(not lacking.any(), lacking=list(compress(records.stages, lacking)))
        for name, lacking in (("births_recorded", silent), ("enough_in_each_stage", thin))
    }


def of_detection(records: CensusRecords) -> dict[str, Check]:
    """For a fit that takes everyone alive to be found."""
    missed, share = records.missed
    return (
        {"everyone_found": Check(False, missed=share)}
        if records.often_missed or (missed >= 3 and share >= 0.1)
        else {}
    )


def of_the_reading(estimation: Estimation, alive: FloatArray) -> dict[str, Check]:
    """Look for what real populations seldom do, and misread files often.

    `alive` is [census, class]. A structure that is far from stable may explain the head count.
    """
    records, cycle = estimation.records, estimation.rates.cycle
    checked = {"some_die": Check(0 in records.survived, fates=records.total(records.known))}
    if len(records.stages) > 1 and records.kind == "stage":
        fates, survivors = (counts.sum(axis=1) for counts in records.fates_by_step())
        final = (fates >= ENOUGH_IN_A_STAGE) & (survivors == 0)
        checked["stages_outlived"] = Check(
            not final.any(), final=list(compress(records.stages, final))
        )
    totals = alive.sum(axis=1)
    both = (totals[:-1] > 0) & (totals[1:] > 0)
    checked["matches_head_count"] = Check()
    has_births = records.shared or records.recruit_step.size  # or only a cohort was followed
    if both.any() and has_births and records.keeps_its_sites:
        weights = estimation.rates.step_weights[: both.size] * both  # as the years count in λ
        before = weights @ alive[:-1]
        after = max(float(weights @ (totals[1:] - estimation.immigrants[: both.size])), 1e-9)
        expected = np.array([cycle.growth_rate * before.sum(), (cycle.matrix @ before).sum()])
        allowed = max(_HEAD_COUNT, 2 / float(totals[:-1] @ both) ** 0.5)
        near = np.abs(np.log(expected.clip(1e-300) / after)).min() <= allowed
        checked["matches_head_count"] = Check(
            near, fitted=cycle.growth_rate, head_count=after / before.sum()
        )
    return checked


def no_deciding_value(
    records: CensusRecords, growth_rate: float, refit: Callable[[CensusRecords], float]
) -> Check:
    """Fit again without a size, or a number of offspring, that is far from every other."""
    sizes = np.concatenate([records.state, records.next_state, records.recruit_state])
    suspects = [] if records.stages else [("size", lone_extreme(sizes))]
    suspects.append(("offspring", lone_extreme(records.offspring)))
    for name, value in suspects:
        if value is None:
            continue
        rest, rows = _without(records, name, value)
        without = attempt(partial(refit, rest))
        if without is not None and abs(without - growth_rate) > _DECIDES * max(
            without, growth_rate
        ):
            return Check(False, value=value, row=int(rows.min()), without=without)
    return Check(True)


def _without(records: CensusRecords, name: str, value: float) -> tuple[CensusRecords, IntArray]:
    """Return the records in which the value is unknown, and the rows that held it."""
    blank = ("offspring",) if name == "offspring" else ("next_state", "recruit_state")
    held = records.offspring == value if name == "offspring" else records.state == value
    rows = records.row[held if held.any() else records.next_state == value]
    kept: dict[str, Any] = {field: getattr(records, field) for field in blank}
    kept = {field: np.where(column == value, np.nan, column) for field, column in kept.items()}
    rest = replace(records, **kept)
    if name == "size":
        rest = rest.take(~held)
    return rest, rows if rows.size else np.zeros(1, np.int64)


def years_keep_rates(fitted: LifeCycle, simulated: LifeCycle) -> Check:
    """Notice swings too wide for the pooled rates, which cannot fall below zero to balance them."""
    u, pairs = fitted.stable_structure, zip(fitted.rates[:2], simulated.rates[:2], strict=True)
    change = max(float(ratio(abs(u @ (b - a)), u @ a)) for a, b in pairs)
    return Check(change < 0.1, change=change)


def of_sizes(rates: SizeRates, lines: Sequence[str]) -> dict[str, Check]:
    """`lines` are the rates whose shapes were not chosen by the data, and so are tested."""
    regressions, ipm = rates.regressions, rates.ipm
    checked = {
        f"{name}_straight": _straight(regression)
        for name, regression in regressions.items()
        if name in lines and not regression.flat
    }
    growth = regressions["growth"]
    if growth.residuals.std() >= 1e-9 * growth.size.std():
        if "scatter" in lines:
            checked["growth_variance_even"] = _even_scatter(growth)
        variances = rates.curves.curves["scatter"].best.fitted
        checked["growth_normal"] = _normal(growth.residuals / np.sqrt(variances))
    if not rates.is_floored:
        checked["few_evicted"] = Check(not ipm.warnings, evicted=ipm.evicted)
    share = share_outside(regressions["survival"].size, ipm.bounds)
    checked["bounds_hold_the_data"] = Check(share <= 0.05, outside=share)
    if mesh := attempt(ipm.check_mesh):
        fine = mesh.growth_rate < 1e-3 and mesh.demographic_variance < 0.02
        checked["fine_mesh"] = Check(
            fine, lambda_change=mesh.growth_rate, variance_change=mesh.demographic_variance
        )
    return checked


def _score_test(
    residuals: FloatArray, direction: FloatArray, frequency: IntArray | int = 1
) -> float:
    """Return the P value of z = Σ r d / √Σ (r d)², which allows residuals of any variance."""
    terms = residuals * direction
    se = np.sqrt((frequency * terms**2).sum())
    return float(2 * special.ndtr(-abs((frequency * terms).sum()) / se)) if se > 1e-9 else 1.0


def _lasting_differences(records: CensusRecords, parts: Contributions) -> Check:
    """Test whether an individual that did well one step, for its class, does well the next."""
    residuals, step = parts.residuals, records.step
    linked = (np.diff(records.individual) == 0) & (np.diff(step) == 1)
    first = np.flatnonzero(linked & ~np.isnan(residuals[:-1] + residuals[1:]))
    # Comparing like with like, in one year, keeps a run of good years out of it.
    cell = step[first] * (parts.classes.max() + 1) + parts.classes[first + 1]
    frequency = records.frequency[first]
    if frequency.sum() < 30:
        return Check()
    before = centred(residuals[first], cell, frequency)
    after = centred(residuals[first + 1], cell, frequency)
    moments = np.cov(before, after, fweights=frequency, bias=True)
    if moments.diagonal().min() < 1e-18:
        return Check()
    p = _score_test(before, after, frequency)
    r = moments[0, 1] / np.sqrt(moments.diagonal().prod())
    return Check(p >= LEVEL or abs(r) < 0.05, correlation=r, p=p)


def _straight(regression: Regression) -> Check:
    """Test for a term in size squared."""
    x = (regression.size - regression.size.mean()) / regression.size.std()
    line, root = np.column_stack([np.ones_like(x), x]), np.sqrt(regression.weights)
    curve = x**2 - line @ np.linalg.lstsq(line * root[:, None], x**2 * root)[0]
    p = _score_test(regression.residuals, curve)
    return Check(p >= LEVEL, p=p)


def _even_scatter(growth: Regression) -> Check:
    residuals, x = growth.residuals, growth.size
    small = x <= np.median(x)
    p = _score_test((residuals / residuals.std()) ** 2 - 1, x - x.mean())
    low, high = (residuals[half].std() if half.any() else np.nan for half in (small, ~small))
    return Check(p >= LEVEL, sd_small=low, sd_large=high, p=p)


def _normal(residuals: FloatArray) -> Check:
    """Make the test of Jarque and Bera (1980). A slight departure passes, however clear."""
    z = residuals / residuals.std()
    skewness, kurtosis = (z**3).mean(), (z**4).mean() - 3
    p = float(np.exp(-z.size / 12 * (skewness**2 + kurtosis**2 / 4)))
    normal = p >= LEVEL or (abs(skewness) < 0.3 and abs(kurtosis) < 0.5)
    return Check(normal, skewness=skewness, kurtosis=kurtosis, p=p)
