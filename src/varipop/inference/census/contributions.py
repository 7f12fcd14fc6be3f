"""Estimate the demographic and environmental variances from individuals' contributions.

An individual contributes W = J v(next state) + B v(offspring) to next year's reproductive value,
where J is 1 if it survives and B is its number of offspring. Then (Engen et al. 2009; Vindenes et
al. 2011, eqs. 7 and 8), with u the stable structure:

    σd² = Σ_j u_j Var(W | class j, year)        σe² = Var over years of Σ_j u_j E(W | class j, year)

A year's mean contribution is seen with sampling error, which `paule_mandel` takes out.
"""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask, ratio
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import VitalRates, within_years
from varipop.inference.meta_regression import paule_mandel


@dataclass(frozen=True)
class YearEffects:
    """How much each step's growth in reproductive value departed from the mean."""

    steps: IntArray
    parts: FloatArray  # [step, through survivors or through offspring]
    sampling: FloatArray  # the variance that chance among individuals gives each departure
    weights: FloatArray  # each step's share of the estimated rates

    @property
    def effects(self) -> FloatArray:
        return np.asarray(self.parts.sum(axis=1))

    def variance(self) -> float:
        """Return σe², corrected for sampling error and cut off at zero."""
        if self.steps.size < 2:
            return np.nan
        expected = np.array([self.steps.size - 1.0])
        return float(paule_mandel(self.effects, self.sampling, expected)[0])

    def pattern(self, most: int) -> FloatArray:
        """Return the parts of up to `most` typical years, with mean 0 and a total variance of 1."""
        precision = 1 / (self.variance() + self.sampling)
        centred = self.parts - np.average(self.parts, axis=0, weights=precision)
        parts = centred * np.sqrt(precision)[:, None]
        alike = np.array_split(parts[np.argsort(parts.sum(axis=1))], min(most, len(parts)))
        parts = np.array([group.mean(axis=0) for group in alike])
        parts -= parts.mean(axis=0)
        return ratio(parts, parts.sum(axis=1).std())


@dataclass(frozen=True)
class Contributions:
    demographic_variance: float
    years: YearEffects
    residuals: FloatArray  # of each record's contribution from its expectation; NaN if unknown
    classes: IntArray  # of each record
    numbers: FloatArray  # alive at the start of each of the years
    shared_error: (
        FloatArray  # the covariance of that estimate's error with that of the year's effect
    )


def measure(records: CensusRecords, model: VitalRates) -> Contributions:
    """Split each contribution into its own part and its offspring's, and sum their variances."""
    cycle, step, known, exposed = model.cycle, records.step, records.known, records.exposed
    u, v, rates = cycle.stable_structure, cycle.reproductive_value, cycle.rates
    n, steps = model.edges.size - 1, len(records.labels)
    classes = np.searchsorted(model.edges, records.state) - 1
    half = (model.states[1] - model.states[0]) / 2 if model.states.size > 1 else 0.5
    borders = np.append(model.states[0] - half, model.states + half)
    share = np.diff(np.interp(model.edges, borders, np.append(0, u.cumsum())))  # u, by class

    def at(states: FloatArray, values: FloatArray) -> FloatArray:
        return np.where(np.isnan(states), np.nan, np.interp(states, model.states, values))

    def class_sums(values: FloatArray | Mask) -> FloatArray:
        return np.asarray(np.bincount(classes, records.frequency * values, n), dtype=float)

    def class_means(values: FloatArray, mask: Mask) -> FloatArray:
        return ratio(class_sums(np.where(mask, values, 0)), class_sums(mask))

    def step_sums(values: FloatArray) -> FloatArray:
        known_values = records.frequency * np.nan_to_num(values)
        return np.asarray(np.bincount(step, known_values, steps), dtype=float)

    # J v(next state), less its expectation. A survivor of unknown state counts as an average one,
    # and the variance that is lost so is put back.
    alpha = v @ rates.moves  # the mean value of a survivor
    gamma = v**2 @ rates.moves - alpha**2  # and its variance
    survivor = np.where(records.moved, at(records.next_state, v), at(records.state, alpha))
    living = at(records.state, rates.survival * alpha)
    own = records.survived * survivor - living
    hidden = np.where(records.moved, 0, records.survived * at(records.state, gamma))
    own_variance = within_years(own, own, classes, records, n) + class_means(hidden, known)

    # B v(offspring), likewise. Where each offspring goes is unseen, as is B if recruits are shared.
    entry = rates.placement[:, rates.fecundity.argmax()]
    beta, square = float(v @ entry), float(v**2 @ entry)  # the mean value of an offspring
    f = at(records.state, rates.fecundity)
    young = (model.recruits_per_unit * records.offspring - f) * beta
    unseen = f * (square if records.shared else square - beta**2)
    young_variance = within_years(young, young, classes, records, n) + class_means(unseen, exposed)

    limit = np.sqrt(np.maximum(own_variance * young_variance, 0))
    covariance = np.clip(within_years(own, young, classes, records, n), -limit, limit)
    demographic = float(share @ (own_variance + young_variance + 2 * covariance))

    # A year's effect is its departure from expectation, in proportion, through each of the two
    # parts. Each record has the weight, a or b, that it has in the pooled λ.
    a, b = (m * ratio(share, class_sums(m))[classes] for m in (known, exposed))
    b = exposed.astype(float) if records.shared else b
    expected = np.array([step_sums(a * living), step_sums(b * f * beta)])
    departure = np.array([step_sums(a * own), step_sums(b * young)])
    if records.shared:
        worth = np.nan_to_num(at(records.recruit_state, v), nan=beta)
        departure[1] = np.bincount(records.recruit_step, worth, steps) - expected[1]
    usual = np.array([u @ (rates.survival * alpha), u @ rates.fecundity * beta])[:, None]
    scale = ratio(usual, expected)
    a, b = a * scale[0, step], b * scale[1, step]
    sampling = step_sums(
        a**2 * own_variance[classes]
        + b**2 * young_variance[classes]
        + 2 * a * b * covariance[classes]
    )
    complete = ((expected > 1e-12) | (usual < 1e-12)).all(axis=0) & (scale > 0).any(axis=0)
    used = np.flatnonzero(complete)
    expected *= model.step_weights
    weights = (usual * ratio(expected, expected.sum(axis=1, keepdims=True))).sum(axis=0)[used]
    parts, sampling = (scale * departure).T[used], np.maximum(sampling[used], 1e-12)
    years = YearEffects(used, parts, sampling, ratio(weights, weights.sum()))
    residuals = own + np.nan_to_num(young)
    numbers = np.bincount(step, records.frequency)[used].astype(float)
    return Contributions(max(demographic, 0), years, residuals, classes, numbers, 0 * numbers)
