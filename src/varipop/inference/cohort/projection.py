"""Project a fitted cohort individual by individual, without its memory, and by a matrix."""

import math
from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, cell_means, centred, ratio
from varipop.inference.cohort.measurements import error_loads
from varipop.inference.cohort.regression import GrowthRegression
from varipop.models import size_matrix
from varipop.models.errors import UndeterminedError

_LIVES = 10_000
_MAX_RECORDS = 100_000  # lives times steps, unless that leaves under a tenth of the lives


@dataclass(frozen=True)
class SurvivalCurve:
    """Survival per step: straight lines between points, level beyond them."""

    sizes: tuple[float, ...]
    chances: tuple[float, ...]

    def __call__(self, size: FloatArray) -> FloatArray:
        return np.asarray(np.interp(size, self.sizes, self.chances))

    @classmethod
    def line(cls, small: float, large: float, first: float, second: float) -> "SurvivalCurve":
        """Extend the line through two points until it reaches 0 and 1."""
        if first == second or small == large:
            return cls((small,), ((first + second) / 2,))
        ends = sorted((small + (p - first) * (large - small) / (second - first), p) for p in (0, 1))
        return cls((ends[0][0], ends[1][0]), (ends[0][1], ends[1][1]))


@dataclass(frozen=True)
class ProjectionSetup:
    """Founders, and the mean size, previous growth, growth and duration of each step they face."""

    size: FloatArray
    growth: FloatArray
    group: IntArray
    means: FloatArray  # by quantity, step and group
    observed: int  # steps before the data run out
    rows: IntArray  # the founders among the measurements

    @property
    def horizon(self) -> int:
        return int(self.means.shape[1])


@dataclass(frozen=True)
class Forecast:
    alive: FloatArray  # share of the founders, after 0 to all steps
    mean: float  # of the survivors' sizes
    sd: float


@dataclass(frozen=True)
class Trajectories:
    """Everyone's size and previous growth at each time, had nobody died."""

    size: FloatArray
    growth: FloatArray


def set_up(fit: GrowthRegression, horizon: int | None) -> ProjectionSetup:
    """Start each group at its first fitted interval; past its last, use its average interval."""
    steps = fit.steps
    rows, data = steps.with_history(1), steps.data
    cell, previous = steps.cell[rows], steps.before(steps.growth)
    quantities = np.array([data.size, previous, steps.growth, steps.duration])[:, rows]
    means = np.array([cell_means(values, cell) for values in quantities])
    following = dict(zip(cell.tolist(), steps.cell[rows + 1].tolist(), strict=True))
    firsts = rows[np.unique(data.individual[rows], return_index=True)[1]]

    chains, founders = [], []
    for group in np.unique(data.group[firsts]):
        members = firsts[data.group[firsts] == group]
        chain = [int(np.bincount(steps.cell[members]).argmax())]
        founders.append(members[steps.cell[members] == chain[0]])
        while following[chain[-1]] in following and following[chain[-1]] > chain[-1]:
            chain.append(following[chain[-1]])
        if following[chain[0]] == chain[0]:  # one intercept serves every interval
            chain *= int(np.quantile(np.unique(data.individual[rows], return_counts=True)[1], 0.9))
        chains.append(chain)
    observed = max(map(len, chains))
    horizon = horizon or min(observed, 1_000)
    table = np.empty((4, horizon, len(chains)))
    for g, chain in enumerate(chains):
        table[:, :, g] = means[:, chain].mean(axis=1, keepdims=True)
        table[:, : len(chain), g] = means[:, chain[:horizon]]

    start = np.concatenate(founders)
    group = np.repeat(np.arange(len(chains)), [members.size for members in founders])
    state = np.array([data.size[start], previous[start]])
    if fit.error_sd > 0:
        loads = error_loads(steps, start)[:, :2]
        error = fit.error_sd**2 * np.einsum("kin,kjn->ij", loads, loads) / start.size
        state = _without_error(state, group, error)
    return ProjectionSetup(state[0], state[1], group, table, observed, start)


def simulate_growth(setup: ProjectionSetup, fit: GrowthRegression, seed: int) -> Trajectories:
    alpha, beta, sd = fit.alpha, fit.beta, fit.residual_sd
    horizon = setup.horizon
    count = max(min(_LIVES, _MAX_RECORDS // horizon), _LIVES // 10)
    rng = np.random.default_rng(seed)
    copies = math.ceil(count / setup.size.size)
    chosen = rng.permutation(np.tile(np.arange(setup.size.size), copies))[: 2 * count]
    size, growth = np.empty((2, horizon + 1, chosen.size))
    size[0], growth[0] = setup.size[chosen], setup.growth[chosen]
    for t in range(horizon):
        usual_size, usual_previous, usual_growth, duration = setup.means[:, t, setup.group[chosen]]
        ahead = alpha * (size[t] - usual_size) + beta * (growth[t] - usual_previous)
        growth[t + 1] = usual_growth + ahead + sd * rng.standard_normal(chosen.size)
        size[t + 1] = size[t] + growth[t + 1] * duration
        if np.abs(size[t + 1]).max() > 1e100:
            raise UndeterminedError("the fitted growth explodes within the horizon")
    return Trajectories(size, growth)


def simulate_without_memory(lives: Trajectories, seed: int) -> Trajectories:
    """Simulate again by an ordinary integral projection: one slope on size, and fresh noise.

    Each interval keeps its intercept, so the mean size is as it was.
    """
    means = lives.size.mean(axis=1, keepdims=True)
    ahead = lives.size - means
    now, then = ahead[:-1].ravel(), ahead[1:].ravel()
    slope = now @ then / (now @ now) if now.any() else 0.0
    noise = np.random.default_rng([seed, 1]).permutation(then - slope * now)
    for t, fresh in enumerate(noise.reshape(len(ahead) - 1, -1)):
        ahead[t + 1] = slope * ahead[t] + fresh
    return replace(lives, size=means + ahead)


def follow(lives: Trajectories, survival: SurvivalCurve) -> Forecast:
    weights = _alive(lives, survival)
    return _forecast(weights.mean(axis=1), lives.size[-1], weights[-1])


def by_matrix(
    lives: Trajectories, survival: SurvivalCurve, classes: int, growth_classes: int = 1
) -> Forecast:
    """Project by one matrix for all steps, whose classes hold equal shares of the records."""
    weights = _alive(lives, survival)
    breaks = _breaks(lives.size, weights, classes), _breaks(lives.growth, weights, growth_classes)
    state, n = size_matrix.classify(lives.size, lives.growth, *breaks), classes * growth_classes
    before, after, lasting = state[:-1].ravel(), state[1:].ravel(), weights[1:].ravel()
    chances = ratio(np.bincount(before, lasting, n), np.bincount(before, weights[:-1].ravel(), n))
    shares = size_matrix.project(before, after, chances, state[0], len(state) - 1, lasting)
    held = np.bincount(state.ravel(), weights.ravel(), n)
    sizes = ratio(np.bincount(state.ravel(), (weights * lives.size).ravel(), n), held)
    return _forecast(shares.sum(axis=1), sizes, shares[-1])


def _alive(lives: Trajectories, survival: SurvivalCurve) -> FloatArray:
    """Weight each life by its chance of having lasted, which adds no noise as deaths would."""
    return np.vstack([np.ones(lives.size.shape[1]), np.cumprod(survival(lives.size[:-1]), axis=0)])


def _breaks(values: FloatArray, weights: FloatArray, classes: int) -> FloatArray:
    some = np.s_[:-1, : max(500, 20_000 // len(values))]  # lives are in random order
    shares = np.arange(1, classes) / classes
    return np.quantile(
        values[some].ravel(), shares, weights=weights[some].ravel(), method="inverted_cdf"
    )


def _forecast(alive: FloatArray, sizes: FloatArray, weights: FloatArray) -> Forecast:
    if weights.sum() <= 0:
        return Forecast(alive, np.nan, np.nan)
    mean = np.average(sizes, weights=weights)
    sd = np.sqrt(np.average((sizes - mean) ** 2, weights=weights))
    return Forecast(alive, float(mean), float(sd))


def _without_error(state: FloatArray, group: IntArray, error: FloatArray) -> FloatArray:
    """Draw founders in towards their group's mean, until they have the true covariance."""
    deviations = np.array([centred(values, group) for values in state])
    seen = deviations @ deviations.T / max(group.size - group.max() - 1, 1)

    def root(covariance: FloatArray) -> FloatArray:
        values, vectors = np.linalg.eigh(covariance)
        return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)

    return np.asarray(
        state - deviations + root(seen - error) @ np.linalg.pinv(root(seen)) @ deviations
    )
