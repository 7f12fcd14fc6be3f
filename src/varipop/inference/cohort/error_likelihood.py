"""Fit measurement error with α and β, by maximum likelihood in a state-space model.

What the regression leaves of a step's growth is its noise, plus the errors of three measurements.
Neighbouring steps share two of those, and Kalman's filter follows them along each run of steps. A
run's first two errors are judged by how far its first size and growth lie from the others'.
"""

import math

import numpy as np
from scipy import optimize

from varipop._core.arrays import FloatArray, IntArray, centred
from varipop.inference.cohort.measurements import Steps, error_loads
from varipop.inference.growth_regression import Jackknife
from varipop.models.errors import UndeterminedError

MOST_INDIVIDUALS, _LONGEST_RUN = 2_000, 50
_LEAST_FOLLOWED = 10  # steps that follow another in a run
_MOST_ERROR = 0.95  # of the variance of first size and growth, that error may explain
_MOST_BETA = 1.5
_BETA_STEP = 0.05
_HALF_CHI_SQUARED = 1.92  # the fall in log likelihood at the ends of a 95% interval
_NUDGE = 1e-4
_QUIETLY = np.errstate(over="ignore", invalid="ignore")  # a fit that runs wild is refused later
_ALPHA, _BETA, _NOISE, _ERROR = range(4)  # the last two are variances


class _Runs:
    """The steps of a regression, laid out [place in the run, run]."""

    def __init__(self, steps: Steps, rows: IntArray) -> None:
        individual = np.unique(steps.data.individual[rows], return_inverse=True)[1]
        every = math.ceil((individual.max() + 1) / MOST_INDIVIDUALS)
        cell = steps.cell[rows]
        freedom = np.sqrt(1 - 1 / np.bincount(cell)[cell])
        columns = steps.data.size, steps.before(steps.growth), steps.growth
        variables = np.array([centred(column[rows], cell) / freedom for column in columns])

        begins = np.diff(rows, prepend=-2) > 1
        run = begins.cumsum() - 1
        place = np.arange(rows.size) - np.flatnonzero(begins)[run]
        kept = (individual % every == 0) & (place < _LONGEST_RUN)
        starts = np.flatnonzero(begins & kept)
        if kept.sum() - starts.size < _LEAST_FOLLOWED:
            raise UndeterminedError("too few were followed through four censuses to fit an error")
        index = np.full((place[kept].max() + 1, starts.size), -1)
        index[place[kept], np.unique(run[kept], return_inverse=True)[1]] = np.flatnonzero(kept)
        self.present = index >= 0
        self.variables = variables[:, index]  # [size, previous growth or growth, place, run]
        self.loads = error_loads(steps, rows)[..., index]  # [measurement, variable, place, run]
        self.individual = np.unique(individual[starts], return_inverse=True)[1]

        first = np.array([centred(values[starts], cell[starts]) for values in variables[:2]])
        spare = starts.size - np.unique(cell[starts]).size
        self._first = first.T[..., None]
        self._first_loads = self.loads[:2, :2, 0].T  # [run, variable, measurement]
        self._first_errors = self._first_loads @ self._first_loads.mT
        self._first_covariance = first @ first.T / max(spare, 1)
        true_variances = np.linalg.eigvals(
            np.linalg.solve(self._first_errors.mean(axis=0), self._first_covariance)
        )
        self.most_error = _MOST_ERROR * float(true_variances.real.min())
        if spare < 3 or self.most_error < 1e-9 * true_variances.real.max():
            raise UndeterminedError("the first sizes vary too little to fit an error")

    def log_likelihoods(self, parameters: FloatArray) -> FloatArray:
        """Return each individual's, given its first two sizes."""
        alpha, beta, noise, error = parameters
        observed = self._first_covariance + error * (
            self._first_errors - self._first_errors.mean(axis=0)
        )
        gain = error * np.linalg.solve(observed, self._first_loads).mT
        mean = (gain @ self._first)[..., 0].T
        covariance = np.moveaxis(error * (np.eye(2) - gain @ self._first_loads), 0, -1)

        contrast = np.array([-alpha, -beta, 1])
        residuals = np.tensordot(contrast, self.variables, 1)
        loads = np.tensordot(contrast, self.loads, (0, 1)).swapaxes(0, 1)
        total = np.zeros(self.individual.size)
        for residual, load, present in zip(residuals, loads, self.present, strict=True):
            with_residual = np.vstack([(covariance * load[:2]).sum(axis=1), error * load[2:]])
            variance = np.maximum((load * with_residual).sum(axis=0) + noise, 1e-300)
            surprise = residual - (load[:2] * mean).sum(axis=0)
            total -= present * (np.log(variance) + surprise**2 / variance) / 2
            # The oldest error is done with, and the newest joins.
            carried = with_residual[1:]
            mean = carried * surprise / variance + [[1], [0]] * mean[1]
            kept = covariance[1, 1]
            covariance = -carried[:, None] * carried / variance
            covariance[0, 0] += kept
            covariance[1, 1] += error
        return np.asarray(np.bincount(self.individual, total), float)


class ErrorFit:
    """The best fit with an error. Its points are α, β and the two variances, in units near 1."""

    @_QUIETLY
    def __init__(self, steps: Steps, rows: IntArray) -> None:
        self._runs = runs = _Runs(steps, rows)
        size, previous, growth = runs.variables[:, runs.present]
        predictors = np.column_stack([size, previous])
        slopes = np.linalg.lstsq(predictors, growth)[0]
        noise = float(np.mean((growth - predictors @ slopes) ** 2))
        if noise < 1e-12 * np.mean(growth**2) or not noise:
            raise UndeterminedError("growth has no noise")
        per_error = np.mean(runs.loads[2, 2][runs.present] ** 2)
        self._units = np.array([np.sqrt(noise) / size.std(), 1, noise, noise / per_error])
        self._most_error = runs.most_error / self._units[_ERROR]

        exact = np.array([*slopes, noise, 0]) / self._units
        start = [exact[_ALPHA] / 2, max(exact[_BETA], 0.3), 0.5, min(0.1, self._most_error / 2)]
        best = self._climbed(np.array(start), (-_MOST_BETA, _MOST_BETA))
        gain = float(self._by_individual(best).sum() - self._by_individual(exact).sum())
        self._best = best if gain > 0 else exact
        #: Against exact measurements.
        self.log_likelihood_ratio = max(gain, 0)

    @_QUIETLY
    def jackknife(self) -> Jackknife:
        """Leave out each individual, by one Newton step."""
        nudges = _NUDGE * np.eye(self._units.size)

        def scores(point: FloatArray) -> FloatArray:
            changes = [
                self._by_individual(point + h) - self._by_individual(point - h) for h in nudges
            ]
            return np.asarray(np.transpose(changes) / (2 * _NUDGE))

        individual_scores = scores(self._best)
        slope = individual_scores.sum(axis=0)
        information = np.array([slope - scores(self._best + h).sum(axis=0) for h in nudges])
        information = (information + information.T) / (2 * _NUDGE)
        if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0):
            raise UndeterminedError("the sizes do not determine an error of measurement")
        left_out = self._best - individual_scores @ np.linalg.inv(information)
        return Jackknife(self._units * self._best, self._units * left_out)

    @_QUIETLY
    def farthest(self, beta: float, direction: int) -> FloatArray | None:
        """Return the parameters at the end of β's profile-likelihood interval, if beyond `beta`.

        With little memory, more error and a higher β fit almost as well as less and a lower. The
        curvature at the best fit does not show how far that ridge runs, so it is followed.
        """
        lowest = self._by_individual(self._best).sum() - _HALF_CHI_SQUARED
        inside, height = None, 0.0
        for next_beta in np.arange(beta, direction * _MOST_BETA, direction * _BETA_STEP):
            point = self._climbed(self._best if inside is None else inside, (next_beta, next_beta))
            next_height = self._by_individual(point).sum() - lowest
            if next_height >= 0:
                inside, height = point, next_height
                continue
            if inside is not None and np.isfinite(next_height):
                inside += (point - inside) * height / (height - next_height)
            break
        return None if inside is None else self._units * inside

    def _by_individual(self, point: FloatArray) -> FloatArray:
        return self._runs.log_likelihoods(self._units * point)

    def _climbed(self, start: FloatArray, betas: tuple[float, float]) -> FloatArray:
        """Return the likeliest point whose β lies between these."""
        records = self._runs.present.sum()
        best = optimize.minimize(
            lambda point: -self._by_individual(point).sum() / records,
            start,
            method="L-BFGS-B",
            bounds=[(None, None), betas, (1e-4, None), (0, self._most_error)],
        )
        return np.asarray(best.x)
