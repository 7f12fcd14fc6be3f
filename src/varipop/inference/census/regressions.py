"""Regressions of a vital rate on size, each with the individuals' influence on its coefficients.

They are generalised linear models (McCullagh and Nelder 1989). For a record with predictors x, the
influence is (Xᵀ W X)⁻¹ x (y − μ), where W holds the variances at μ. Records of one size are fitted
as one, which changes nothing and spares time.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, IntArray, Mask, cell_means
from varipop.inference.census.terms import CONSTANT, LINE, Terms

# A variance is fitted on the log scale too, but its errors are in proportion to it, as a gamma's.
Link = Literal["identity", "logit", "log", "log variance"]
_STEEPEST = 15.0  # change in the link per SD of size, beyond which the fit has run away
_MOST_OUTPUT, _WIDEST = 25.0, 300.0  # as logarithms


@dataclass(frozen=True)
class Sample:
    """The values of one rate, by record. Those that are NaN are left out."""

    link: Link
    all_sizes: FloatArray
    all_responses: FloatArray
    all_weights: FloatArray
    groups: sparse.csr_array  # [group of individuals, record]

    @cached_property
    def used(self) -> Mask:
        return np.asarray(~np.isnan(self.all_responses))

    @cached_property
    def size(self) -> FloatArray:
        return self.all_sizes[self.used]

    @cached_property
    def response(self) -> FloatArray:
        return self.all_responses[self.used]

    @cached_property
    def weight(self) -> FloatArray:
        return self.all_weights[self.used]

    @cached_property
    def distinct(self) -> tuple[FloatArray, IntArray]:
        """The different sizes, and each record's place among them."""
        return np.unique(self.size, return_inverse=True)

    @property
    def varies(self) -> bool:
        return bool(self.size.size > 2 and np.ptp(self.size) > 0 and np.ptp(self.response) > 0)

    def by_group(self, values: FloatArray, design: FloatArray) -> FloatArray:
        """Sum each record's value times its size's row of `design`, within each group."""
        places = np.flatnonzero(self.used), self.distinct[1]
        by_size = sparse.csr_array((values, places), (self.used.size, len(design)))
        return np.asarray(self.groups @ by_size @ design)


@dataclass(frozen=True)
class Regression:
    link: Link
    terms: Terms
    coefficients: FloatArray
    influence: FloatArray  # [group, coefficient]: the change that counting a group twice makes
    se: FloatArray  # of each coefficient, if the records are independent
    size: FloatArray  # of the records used
    response: FloatArray
    flat: bool = False  # no slope could be estimated

    def __call__(self, size: FloatArray) -> FloatArray:
        return mean_of(self.link, self.terms(size) @ self.coefficients)

    @cached_property
    def fitted(self) -> FloatArray:
        sizes, place = np.unique(self.size, return_inverse=True)
        return self(sizes)[place]

    @property
    def residuals(self) -> FloatArray:
        return self.response - self.fitted

    @property
    def weights(self) -> FloatArray:
        return _information(self.link, self.fitted)

    def deviance(self, weight: FloatArray) -> float:
        """Return −2 times the log quasi-likelihood, up to a constant."""
        y, mean = self.response, self.fitted
        if self.link == "identity":
            return float(weight @ (y - mean) ** 2)
        mean = mean.clip(1e-300)
        if self.link == "logit":
            heights = special.xlogy(y, mean) + special.xlogy(1 - y, (1 - mean).clip(1e-300))
        else:
            heights = y * np.log(mean) - mean if self.link == "log" else -y / mean - np.log(mean)
        return float(-2 * weight @ heights)

    def dispersion(self, weight: FloatArray) -> float:
        """Return what the deviance must be divided by, for the scatter and for unequal weights."""
        unequal = float(weight @ weight / weight.sum())
        if self.link == "logit":
            return unequal
        residuals = _working(self.link, self.response, self.fitted)
        return float(weight**2 @ residuals**2 / (weight @ self.weights))


def mean_of(link: Link, linear: FloatArray) -> FloatArray:
    if link == "identity":
        return linear
    if link == "logit":
        return np.asarray(special.expit(linear))
    return np.asarray(np.exp(np.minimum(linear, _MOST_OUTPUT if link == "log" else _WIDEST)))


def constant(sample: Sample) -> Regression:
    mean = np.average(sample.response, weights=sample.weight) if sample.size.size else 0.0
    with np.errstate(divide="ignore"):
        linked = special.logit(mean) if sample.link == "logit" else np.log(abs(mean))
    level = mean if sample.link == "identity" else np.clip(linked, -700, 700)
    return _with_influence(sample, Terms(CONSTANT, sample.size), np.array([level]), flat=True)


def line(sample: Sample) -> Regression:
    """Fit by maximum likelihood. Where a slope cannot be fitted, the rate is constant."""
    if sample.link == "logit" and sample.varies and (step := _step(sample)) is not None:
        none = np.zeros((sample.groups.shape[0], 2))
        terms = Terms(LINE, sample.size)
        return Regression("logit", terms, step, none, np.zeros(2), sample.size, sample.response)
    return regress(sample, LINE) or constant(sample)


def regress(sample: Sample, formula: str) -> Regression | None:
    """Fit these terms, or return None if the data do not determine them."""
    if formula == CONSTANT:
        return constant(sample)
    if not sample.varies:
        return None
    terms = Terms(formula, sample.size)
    coefficients = _maximised(sample, terms(sample.distinct[0]))
    return None if coefficients is None else _with_influence(sample, terms, coefficients)


def _with_influence(
    sample: Sample, terms: Terms, coefficients: FloatArray, flat: bool = False
) -> Regression:
    influence = np.zeros((sample.groups.shape[0], coefficients.size))
    se = np.zeros(coefficients.size)
    if sample.size.size and np.ptp(sample.response) > 0:
        sizes, place = sample.distinct
        design = terms(sizes)
        mean = mean_of(sample.link, design @ coefficients)
        root = np.sqrt(np.bincount(place, sample.weight) * _information(sample.link, mean))
        scale = np.abs(design).max(axis=0)
        inverse = np.linalg.pinv(root[:, None] * design / scale) / scale[:, None]
        per_residual = design @ (inverse @ inverse.T)
        residuals = sample.weight * _working(sample.link, sample.response, mean[place])
        influence = sample.by_group(residuals, per_residual)
        se = np.sqrt(np.bincount(place, residuals**2) @ per_residual**2)
    return Regression(
        sample.link, terms, coefficients, influence, se, sample.size, sample.response, flat
    )


def _information(link: Link, mean: FloatArray) -> FloatArray:
    if link == "logit":
        return mean * (1 - mean)
    return mean if link == "log" else np.ones_like(mean)


def _working(link: Link, response: FloatArray, mean: FloatArray) -> FloatArray:
    return response / mean - 1 if link == "log variance" else response - mean


def _step(sample: Sample) -> FloatArray | None:
    """Return a steep curve if many small individuals all fail and many large ones all succeed."""
    x, y = sample.size, sample.response
    below, above = x[y == 0].max(), x[y == 1].min()
    if below >= above or min(y.sum(), (1 - y).sum()) < 5:
        return None
    slope = _STEEPEST / x.std()
    return np.array([-slope * (below + above) / 2, slope])


def _maximised(sample: Sample, design: FloatArray) -> FloatArray | None:
    """`design` has a row for each distinct size."""
    from statsmodels.genmod import families  # slow to import
    from statsmodels.genmod.generalized_linear_model import GLM

    place = sample.distinct[1]
    records = np.bincount(place)
    centre = np.average(design, axis=0, weights=records)
    sd = np.sqrt(np.average((design - centre) ** 2, axis=0, weights=records))
    centre[0], sd[0] = 0, 1
    if not sd.all() or np.linalg.matrix_rank(standard := (design - centre) / sd) < sd.size:
        return None
    family = {
        "identity": families.Gaussian(),
        "logit": families.Binomial(),
        "log": families.Poisson(),
        "log variance": families.Gamma(families.links.Log()),
    }[sample.link]
    weights = np.bincount(place, sample.weight)
    means = cell_means(sample.response * sample.weight, place) * records / weights
    if sample.link == "logit":
        means = means.clip(0, 1)
    with warnings.catch_warnings(action="ignore"):  # of separation, which the steepness shows
        try:
            fit = GLM(means, standard, family, var_weights=weights).fit(maxiter=50, scale=1.0)
        except ValueError:  # the iterations overflowed
            return None
    coefficients = np.asarray(fit.params)
    linear = standard @ coefficients
    steepness = np.sqrt(np.cov(linear, fweights=records, bias=True))
    if sample.link != "identity" and not (fit.converged and steepness < _STEEPEST):
        return None
    coefficients = np.asarray(coefficients / sd)
    coefficients[0] -= coefficients @ centre
    return coefficients
