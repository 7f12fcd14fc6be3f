"""The two variances when some were missed, so that individuals' contributions cannot be measured.

σd² is the fitted life cycle's, within a year. A year's effect is estimated without drawing it
towards the others, and the simulated repeats give its sampling error.
"""

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.census import yearly_births
from varipop.inference.census.contributions import Contributions, on_last_sites
from varipop.inference.census.detection.detected import Detected
from varipop.inference.census.detection.recaptures import VAGUE
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import VitalRates
from varipop.inference.census.year_effects import YearEffects
from varipop.inference.census.yearly_births import Births
from varipop.models.variance import demographic_variance


def births(records: CensusRecords, model: VitalRates, detection: Detected) -> Births:
    if not records.shared:
        return yearly_births.of_records(records, model, detection.captures.shape[0])
    born, expected = _shared(model, detection)
    errors = born[1:] - ratio(born[0].clip(0), expected[0]) * expected[1:]
    mean = detection.world.recruits[1:].sum(axis=1)
    dispersion = ratio(errors.var(axis=0) + 1, (mean + expected[0]) / 2 + 1).clip(1)
    return Births(born[0], expected[0], dispersion)


def measure(records: CensusRecords, model: VitalRates, detection: Detected) -> Contributions:
    captures = detection.captures
    yearly = detection.yearly
    cycle = model.cycle
    u = cycle.stable_structure
    v = cycle.reproductive_value
    rates = cycle.rates
    steps = captures.shape[0]
    alpha, beta = v @ rates.moves, v @ rates.placement  # the value of a survivor, and an offspring
    classes = captures.classes(model.states)
    worth = np.bincount(classes, u * alpha, captures.states.size)
    usual = float(u @ (rates.fecundity * beta))

    survival, young = yearly.survival @ worth, np.zeros((1, steps))
    extra, usable = np.zeros((2, steps)), _identified(detection)  # the variance that repeats lack
    if records.shared and usual > 0:
        born, expected = _shared(model, detection)
        mean = ratio(born[0].clip(0), expected[0])
        young = usual * (mean + ratio(born - mean * expected, expected[0]))
        usable &= expected[0] > 0
    elif usual > 0:
        seen_births = births(records, model, detection)
        young = usual * ratio(seen_births.observed, seen_births.expected)[None]
        extra[1] = usual**2 * ratio(seen_births.dispersion, seen_births.expected)
        usable &= seen_births.expected > 0

    # Survivors that were caught at the next census show whether it was a good year to grow in.
    pair = records.moved & (records.step < steps) & (records.kind != "age")
    gain = np.interp(records.next_state[pair], model.states, v) - np.interp(
        records.state[pair], model.states, alpha
    )
    gain *= u @ rates.survival
    frequency = records.frequency[pair]
    pairs = np.bincount(records.step[pair], frequency, steps)
    survival += ratio(np.bincount(records.step[pair], frequency * gain, steps), pairs)
    extra[0] = ratio(np.cov(gain, fweights=frequency, bias=True) if gain.size else 0, pairs)

    used, alive = np.flatnonzero(usable), yearly.alive[:, :-1].sum(axis=-1)
    errors = np.stack(np.broadcast_arrays(survival, young), axis=-1)[1:, used]
    errors -= errors.mean(axis=0)
    weights = (model.step_weights[:steps] * alive[0].clip(1))[used]
    weights = ratio(weights, weights.sum())
    parts = np.column_stack([survival[0], young[0]])[used]
    covariance = np.einsum("rti,rtj->tij", errors, errors) / len(errors)
    covariance += extra.T[used, None] * np.eye(2)
    years = YearEffects(used, parts - weights @ parts, covariance, weights)

    among_years = detection.point.survival[0].var(axis=0)[classes] @ (u * alpha**2)
    expected_young = np.interp(records.state, model.states, rates.fecundity)
    caught = records.frequency.astype(float)
    caught_by_step = np.bincount(records.step, caught, len(records.labels))
    return Contributions(
        demographic_variance=max(demographic_variance(cycle) - float(among_years), 0),
        years=years,
        residuals=model.recruits_per_unit * records.offspring - expected_young,
        classes=captures.seen.state,
        numbers=(alive[0] * ratio(on_last_sites(records, caught), caught_by_step)[:steps])[used],
        numbers_are_density=records.recruit_step.size > 0,
        shared_error=(errors * alive[1:, used, None]).mean(axis=0),
    )


def _shared(model: VitalRates, detection: Detected) -> tuple[FloatArray, FloatArray]:
    """Return the recruits in each step, and the number that the living would usually have."""
    yearly = detection.yearly
    plan = detection.recruitment
    fecundity = np.interp(detection.captures.states, model.states, model.cycle.rates.fecundity)
    expected = (yearly.alive[:, :-1] * detection.captures.watched) @ fecundity * plan.steps
    return plan.births(yearly, detection.value(model)), expected


def _identified(detection: Detected) -> np.ndarray:
    """Say in which steps the recaptures tell more of survival than a vague guess does."""
    profile = detection.fit.year_information()[1]
    values, vectors = np.linalg.eigh(profile + 1)  # the added 1 holds the mean of the years
    return np.asarray(vectors**2 @ (1 / (values.clip(0) + VAGUE)) < 0.25 / VAGUE)
