"""Split the spread of individual contributions into chance within years and among them.

An individual contributes its own next reproductive value, if it lives, and that of its offspring.
"""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop.studies._census.fit import Fit, within_years
from varipop.studies._census.parents import Births
from varipop.studies._census.records import Records


@dataclass(frozen=True)
class Years:
    """How much each step's growth in reproductive value departed from the mean."""

    steps: IntArray
    parts: FloatArray  # [step, through survivors or through offspring]
    sampling: FloatArray  # the variance that chance among individuals gives each departure
    weights: FloatArray  # each step's share of the pooled estimate

    @property
    def effects(self) -> FloatArray:
        return np.asarray(self.parts.sum(axis=1))

    def variance(self) -> float:
        """Return σe², corrected for sampling error and cut off at zero."""
        if self.steps.size < 2:
            return np.nan
        return float(among(self.effects, self.sampling, np.array([self.steps.size - 1.0]))[0])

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
    years: Years
    residuals: FloatArray  # of each record's contribution from its expectation; NaN if unknown
    kind: IntArray  # each record's class


def among(effects: FloatArray, sampling: FloatArray, chi_squares: FloatArray) -> FloatArray:
    """Return the variances among years at which the weighted scatter equals each χ².

    At χ² = n − 1 this is the estimate of Paule and Mandel. Random χ² give its uncertainty.
    """
    if (scatter := effects.var(ddof=1)) < 1e-24:
        return np.zeros(chi_squares.size)
    trials = np.append(0, scatter * np.geomspace(1e-6, 1e6, 240))[:, None]
    precision = 1 / (trials + sampling)
    centre = np.average(np.broadcast_to(effects, precision.shape), 1, precision, keepdims=True)
    found = (precision * (effects - centre) ** 2).sum(axis=1)
    return np.asarray(np.interp(1 / chi_squares, 1 / found, trials[:, 0]))


def measure(records: Records, births: Births, fit: Fit) -> Contributions:
    cycle, step = fit.cycle, records.step
    u, v, rates = cycle.stable_structure, cycle.reproductive_value, cycle.rates
    kinds, steps = fit.edges.size - 1, len(records.labels)
    kind = np.searchsorted(fit.edges, records.state) - 1
    half = (fit.states[1] - fit.states[0]) / 2 if fit.states.size > 1 else 0.5
    borders = np.append(fit.states[0] - half, fit.states + half)
    share = np.diff(np.interp(fit.edges, borders, np.append(0, u.cumsum())))

    def at(states: FloatArray, values: FloatArray) -> FloatArray:
        return np.where(np.isnan(states), np.nan, np.interp(states, fit.states, values))

    def by_class(values: FloatArray, mask: np.ndarray) -> FloatArray:
        return ratio(np.bincount(kind[mask], values[mask], kinds), np.bincount(kind, mask, kinds))

    # A survivor of unknown state counts as an average one, and the variance so lost is put back.
    alpha = v @ rates.moves
    gamma = v**2 @ rates.moves - alpha**2
    survivor = np.where(records.moved, at(records.after, v), at(records.state, alpha))
    living = at(records.state, rates.survival * alpha)
    own = records.alive * survivor - living
    hidden = np.where(records.moved, 0, records.alive * at(records.state, gamma))
    own_variance = within_years(own, own, kind, step, kinds) + by_class(hidden, records.known)

    entry = rates.placement[:, rates.fecundity.argmax()]
    beta, square = float(v @ entry), float(v**2 @ entry)
    f = at(records.state, rates.fecundity)
    young = (fit.per_claim * records.output - f) * beta
    unseen = f * (square if births.shared else square - beta**2)  # Poisson births, and placement
    young_variance = within_years(young, young, kind, step, kinds) + by_class(
        unseen, births.exposed
    )
    linked = within_years(own, young, kind, step, kinds)
    limit = np.sqrt(np.maximum(own_variance * young_variance, 0))
    linked = np.clip(linked, -limit, limit)
    demographic = float(share @ (own_variance + young_variance + 2 * linked))

    def by_step(values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(step, np.nan_to_num(values), steps), dtype=float)

    # Each record weighs in its year as it does in the pooled λ.
    a = records.known * ratio(share, np.bincount(kind, records.known, kinds))[kind]
    b = births.exposed * ratio(share, np.bincount(kind, births.exposed, kinds))[kind]
    b = births.exposed.astype(float) if births.shared else b
    expected = np.array([by_step(a * living), by_step(b * f * beta)])
    departure = np.array([by_step(a * own), by_step(b * young)])
    if births.shared:
        worth = np.nan_to_num(at(records.recruit_state, v), nan=beta)
        departure[1] = np.bincount(records.recruit_step, worth, steps) - expected[1]
    usual = np.array([u @ (rates.survival * alpha), u @ rates.fecundity * beta])[:, None]
    scale = ratio(usual, expected)
    a, b = a * scale[0, step], b * scale[1, step]
    sampling = by_step(
        a**2 * own_variance[kind] + b**2 * young_variance[kind] + 2 * a * b * linked[kind]
    )
    used = np.flatnonzero(
        ((expected > 1e-12) | (usual < 1e-12)).all(axis=0) & (scale > 0).any(axis=0)
    )
    weights = (usual * ratio(expected, expected.sum(axis=1, keepdims=True))).sum(axis=0)[used]
    parts = (scale * departure).T[used]
    years = Years(used, parts, np.maximum(sampling[used], 1e-12), ratio(weights, weights.sum()))
    return Contributions(max(demographic, 0), years, own + np.nan_to_num(young), kind)
