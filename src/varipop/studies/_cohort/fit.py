"""Estimate α, β and the growth noise, with a jackknife over individuals.

Every estimator is a function of the cross-products of size, previous growth and growth, taken
about each interval's means. Leaving an individual out is then one subtraction.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray
from varipop.studies._cohort.records import Steps
from varipop.studies._statistics import centred

_MOST_BLOCKS = 2_000  # more individuals than this are left out in blocks


class UnidentifiedError(Exception):
    """The data cannot tell the effects of size and of previous growth apart."""


@dataclass(frozen=True)
class Jackknife:
    estimate: FloatArray
    left_out: FloatArray  # the estimate without each individual, by row

    @property
    def covariance(self) -> FloatArray:
        deviation = self.left_out - self.left_out.mean(axis=0)
        return np.asarray(deviation.T @ deviation * (1 - 1 / len(deviation)))

    @property
    def reach(self) -> float:
        """Return the half-width of a 95% interval, in standard errors."""
        return float(special.stdtrit(len(self.left_out) - 1, 0.975))

    def interval(self, i: int) -> tuple[float, float]:
        half = self.reach * np.sqrt(self.covariance[i, i])
        return float(self.estimate[i] - half), float(self.estimate[i] + half)


@dataclass(frozen=True)
class Fit:
    rows: IntArray  # the steps that were used
    found: Jackknife  # α, β, the variance of the noise, and that of measurement error
    instruments: bool
    strength: float  # of the instruments, as an F statistic; infinite if none were used

    def again(self, steps: Steps) -> "Fit":
        """Fit other steps by the same method."""
        return fit(steps, instruments=True) if self.instruments else fit(steps, self.error_sd)

    @property
    def alpha(self) -> float:
        return float(self.found.estimate[0])

    @property
    def beta(self) -> float:
        return float(self.found.estimate[1])

    @property
    def residual_sd(self) -> float:
        return float(np.sqrt(max(self.found.estimate[2], 0)))

    @property
    def error_sd(self) -> float:
        return float(np.sqrt(max(self.found.estimate[3], 0)))

    def intervals(self) -> dict[str, tuple[float, float]]:
        def root(i: int) -> tuple[float, float]:
            low, high = self.found.interval(i)
            sd = np.sqrt(max(self.found.estimate[i], 0))
            if low <= 0 or self.error_sd > 0:
                return float(np.sqrt(max(low, 0))), float(np.sqrt(max(high, 0)))
            # A plain variance is skewed, and its root less so; a corrected one is a difference.
            return float(sd - (high - low) / (4 * sd)), float(sd + (high - low) / (4 * sd))

        slopes = {"alpha": self.found.interval(0), "beta": self.found.interval(1)}
        return slopes | {"residual_sd": root(2), "error_sd": root(3)}


def fit(steps: Steps, error_sd: float = 0.0, *, instruments: bool = False) -> Fit:
    """Fit by least squares, corrected for a stated error or by two earlier sizes."""
    rows = steps.with_history(3 if instruments else 1)
    size = steps.data.size
    variables = [size, steps.before(steps.growth), steps.growth]
    if instruments:  # measured too early to share an error with any of the three
        variables += [steps.before(size, 2), steps.before(steps.growth, 3)]
    block, freedom = _blocks(steps, rows)
    moments = _products(_centred(steps, rows, variables), block)
    noise = sum(_products(part * np.sqrt(freedom), block) for part in error_loads(steps, rows))
    spare = _all_then_each_left_out(np.bincount(block, freedom).astype(float)) - 2
    moments, noise = _all_then_each_left_out(moments), _all_then_each_left_out(np.asarray(noise))
    if spare.min() <= 0:
        raise UnidentifiedError

    true = moments[:, :3, :3] - error_sd**2 * noise
    if not (_is_spread(moments[0, :2, :2]) and _is_spread(true[0, :2, :2])):
        raise UnidentifiedError
    if instruments and not _is_spread(moments[0, 3:, 3:]):
        raise UnidentifiedError
    equations = moments[:, 3:, :3] if instruments else true[:, :2]
    slopes = _solve(equations)
    residual = np.column_stack([-slopes, np.ones(len(slopes))])
    error_variance = np.full(len(slopes), float(error_sd) ** 2)
    if instruments:  # what still ties the residual to previous growth is measurement error
        error_variance = (residual * true[:, 1]).sum(1) / (residual * noise[:, 1]).sum(1)
        true -= error_variance[:, None, None] * noise
    variance = np.einsum("ni,nij,nj->n", residual, true, residual) / spare
    found = np.column_stack([slopes, variance, error_variance])
    strength = _strength(moments[0], spare[0]) if instruments else np.inf
    return Fit(rows, Jackknife(found[0], found[1:]), instruments, strength)


def added_slope(steps: Steps, rows: IntArray, term: FloatArray) -> tuple[float, float] | None:
    """Return the 95% interval of one more term's slope, or None if it cannot be estimated."""
    variables = [term, steps.data.size, steps.before(steps.growth), steps.growth]
    if rows.size < 10:
        return None
    products = _products(_centred(steps, rows, variables), _blocks(steps, rows)[0])
    moments = _all_then_each_left_out(products)
    if len(products) < 5 or not _is_spread(moments[0, :3, :3]):
        return None
    slopes = _solve(moments[:, :3])
    return Jackknife(slopes[0], slopes[1:]).interval(0)


def error_loads(steps: Steps, rows: IntArray) -> FloatArray:
    """Return how the errors of three measurements enter size, previous growth and growth."""
    last, this = 1 / steps.duration[rows - 1], 1 / steps.duration[rows]
    zero, one = np.zeros(rows.size), np.ones(rows.size)
    return np.array([[zero, -last, zero], [one, last, -this], [zero, zero, this]])


def _centred(steps: Steps, rows: IntArray, variables: list[FloatArray]) -> FloatArray:
    found = np.array([centred(values[rows], steps.cell[rows]) for values in variables])
    # What is left of a constant after its mean is taken is rounding, not variation.
    scale = np.array([np.abs(values[rows]).max() for values in variables])
    return np.where((np.abs(found).max(axis=1) > 1e-10 * scale)[:, None], found, 0.0)


def _blocks(steps: Steps, rows: IntArray) -> tuple[IntArray, FloatArray]:
    """Return each step's block, and the share of it that its intercept leaves free."""
    if rows.size == 0:
        raise UnidentifiedError
    block = np.unique(steps.data.who[rows], return_inverse=True)[1] % _MOST_BLOCKS
    cell = steps.cell[rows]
    return block, 1 - 1 / np.bincount(cell)[cell]


def _products(variables: FloatArray, block: IntArray) -> FloatArray:
    sums = [[np.bincount(block, a * b) for a in variables] for b in variables]
    return np.asarray(sums, dtype=float).T


def _all_then_each_left_out(parts: FloatArray) -> FloatArray:
    whole = parts.sum(axis=0, keepdims=True)
    return np.concatenate([whole, whole - parts])


def _is_spread(moments: FloatArray) -> bool:
    spread = np.sqrt(np.maximum(np.diag(moments), 0))
    return bool(spread.all() and np.linalg.eigvalsh(moments / np.outer(spread, spread))[0] > 1e-9)


def _solve(equations: FloatArray) -> FloatArray:
    """Solve a stack of augmented systems; a singular one gives NaN."""
    left, right = equations[:, :, :-1], equations[:, :, -1:]
    sound = np.linalg.slogdet(left)[0] != 0
    found = np.full(right.shape[:2], np.nan)
    found[sound] = np.linalg.solve(left[sound], right[sound])[:, :, 0]
    return found


def _strength(moments: FloatArray, spare: float) -> float:
    """Return Cragg and Donald's statistic: how well the instruments predict both regressors."""
    explained = moments[:2, 3:] @ np.linalg.solve(moments[3:, 3:], moments[3:, :2])
    least = np.linalg.eigvals(np.linalg.solve(moments[:2, :2], explained)).real.min()
    return float(spare / 2 * least / max(1 - least, 1e-12))
