"""Regress a vital rate on yearly drivers, with a residual effect of each year.

    logit survival = that of the class + slopes @ drivers + Normal(0, τ²)
    ln fecundity   = likewise

Each year's individuals are first reduced to one working value with its sampling error (Breslow and
Clayton 1993), so the slopes' errors rest on the number of years.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import linalg, special

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import VitalRates
from varipop.inference.census.yearly_births import Births
from varipop.inference.meta_regression import MetaRegression
from varipop.models.errors import UndeterminedError

# From each year's effect to its score and its information.
Scoring = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
_LEAST_DF = 2
_WIDEST = 12  # an effect on the logit or log scale beyond which the fit has run away


@dataclass(frozen=True)
class YearlyRate:
    regression: MetaRegression  # whose first slopes are those of the drivers
    contrasts: FloatArray  # [row of the regression, year]

    @property
    def residuals(self) -> FloatArray:
        """Each year's own effect, drawn towards 0 as far as its sampling error warrants."""
        fit = self.regression
        kept = ratio(fit.variance, fit.variance + fit.sampling)
        return np.asarray((kept * (fit.effects - fit.design @ fit.slopes)) @ self.contrasts)


def on_drivers(years: MetaRegression, contrasts: FloatArray, drivers: FloatArray) -> YearlyRate:
    """Give the regression its design. A year with an unknown driver gets a term of its own."""
    unknown = np.isnan(drivers).any(axis=1)
    others = contrasts @ np.column_stack([np.ones(unknown.size), np.diag(unknown)[:, unknown]])
    vectors, sizes, _ = (
        linalg.svd(others, full_matrices=False)
        if others.size
        else (others, np.zeros(others.shape[1]), 0)
    )
    design = np.column_stack([contrasts @ np.nan_to_num(drivers), vectors[:, sizes > 1e-3]])
    if len(design) - design.shape[1] < _LEAST_DF:
        needed = drivers.shape[1] + 1 + _LEAST_DF
        raise UndeterminedError(
            f"it needs {needed} steps in which the rate and the drivers are known"
        )
    if np.linalg.matrix_rank(design, 1e-4) < design.shape[1]:
        raise UndeterminedError("the drivers do not vary, or one follows from the others")
    return YearlyRate(replace(years, design=design), contrasts)


def iterated(scoring: Scoring, drivers: FloatArray) -> YearlyRate:
    """Alternate between the working values and the regression on them, until neither moves."""
    effects = np.zeros(len(drivers))
    used = scoring(effects)[1] > 1e-9
    contrasts = np.eye(used.size)[used]
    for _ in range(200):
        score, information = (x[used] for x in scoring(effects))
        working = MetaRegression(effects[used] + score / information, 1 / information, contrasts)
        rate = on_drivers(working, contrasts, drivers)
        fitted = (rate.regression.design @ rate.regression.slopes) @ contrasts + rate.residuals
        fitted[np.isnan(drivers).any(axis=1)] = 0  # such a year tells nothing, however extreme
        if np.abs(change := fitted - effects).max() < 1e-4:
            return rate
        effects += 0.7 * change.clip(-2, 2)
        if np.abs(effects).max() > _WIDEST:
            break
    raise UndeterminedError("the regression did not converge")


def of_survival(records: CensusRecords, model: VitalRates, steps: int) -> Scoring:
    survival = np.interp(records.state, model.states, model.cycle.rates.survival)
    used = records.known & (survival > 0) & (survival < 1)
    logits = special.logit(survival[used])
    step = records.step[used]
    survived = records.survived[used]
    frequency = records.frequency[used]
    apart = logits - frequency @ logits / max(frequency.sum(), 1)

    def scoring(effects: FloatArray) -> tuple[FloatArray, FloatArray]:
        # Averaging over years drew the classes' logits together, so their spread is fitted again.
        line = logits + effects[step]
        for _ in range(3):
            p = special.expit(line)
            slope = (frequency * apart) @ (survived - p)
            line += apart * slope / ((frequency * apart**2) @ (p * (1 - p)) + 1)
        p = special.expit(line)
        score = np.bincount(step, frequency * (survived - p), steps)
        information = np.bincount(step, frequency * p * (1 - p), steps)
        return score.astype(float), information.astype(float)

    return scoring


def of_births(births: Births) -> Scoring:
    return partial(_quasi_poisson, births)


def _quasi_poisson(births: Births, effects: FloatArray) -> tuple[FloatArray, FloatArray]:
    mean = births.expected.clip(0) * np.exp(effects)
    return ratio(births.observed - mean, births.dispersion), ratio(mean, births.dispersion)
