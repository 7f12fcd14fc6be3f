"""The likelihood of a census's yearly effects, by Kalman's filter, for many parameters at once.

    a year's effect = level + what the terms and drivers explain + its own effect + sampling error

Each has a part through survivors and a part through offspring, or else just their sum. The years'
own effects may be autocorrelated. The level, and the slopes on any drivers, have flat priors and
are integrated out.
"""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Filtered:
    """Each has a value for each set of parameters, and is of the parts' sum."""

    log_likelihood: FloatArray
    level: FloatArray
    level_variance: FloatArray
    last_effect: FloatArray  # the last year's own
    driven_variance: FloatArray  # of what the drivers explain


class YearLikelihood:
    def __init__(self, steps: IntArray, errors: FloatArray, drivers: FloatArray) -> None:
        """`errors` are the covariances of sampling, [step, part, part]. `drivers` average 0."""
        self._design = np.column_stack([np.ones(steps.size), drivers])
        self._gaps = np.diff(steps, prepend=steps[0])
        # Along these axes the errors of a year are independent, and so can be taken in one by one.
        variances, axes = np.linalg.eigh(errors)
        self._variances = np.maximum(variances, 1e-3 * variances.max(axis=1, keepdims=True) + 1e-12)
        self._axes = axes.mT

    def filtered(
        self, unexplained: FloatArray, among_years: FloatArray, autocorrelation: FloatArray
    ) -> Filtered:
        """`unexplained` is [step, part, set], and `among_years` is [part, part, set]."""
        parts, _, sets = among_years.shape
        # The data are filtered, and beside them each column of the design for each part.
        columns = 1 + self._design.shape[1] * parts
        state = np.zeros((parts, columns, sets))
        covariance = among_years
        products, log_volume = np.zeros((columns, columns, sets)), np.zeros(sets)
        values = np.empty((columns, sets))
        for step, gap in enumerate(self._gaps):
            kept = autocorrelation**gap
            state = kept * state
            covariance = among_years + kept**2 * (covariance - among_years)
            for axis, sampling in zip(self._axes[step], self._variances[step], strict=True):
                values[0] = axis @ unexplained[step]
                values[1:] = np.outer(self._design[step], axis).reshape(-1, 1)
                surprise = values - (axis @ state.reshape(parts, -1)).reshape(values.shape)
                with_value = axis @ covariance
                total = np.maximum(axis @ with_value, 0) + sampling
                products += surprise[:, None] * (surprise / total)
                log_volume += np.log(total)
                state += (with_value / total)[:, None] * surprise
                covariance = covariance - with_value[:, None] * (with_value / total)

        information, cross = products[1:, 1:].T, products[0, 1:]
        errors = np.linalg.inv(information)
        fitted = np.einsum("sij,js->is", errors, cross)
        squares = products[0, 0] - (fitted * cross).sum(axis=0)
        level, *slopes = fitted.reshape(-1, parts, sets).sum(axis=1)
        driven = self._design[:, 1:] @ np.reshape(slopes, (-1, sets))
        return Filtered(
            log_likelihood=-(log_volume + np.linalg.slogdet(information)[1] + squares) / 2,
            level=level,
            level_variance=errors[:, :parts, :parts].sum(axis=(1, 2)).clip(0),
            last_effect=(state[:, 0] - (state[:, 1:] * fitted).sum(axis=1)).sum(axis=0),
            driven_variance=driven.var(axis=0),
        )
