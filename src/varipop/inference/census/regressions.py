"""Regressions of a vital rate on size, each with every record's influence on its coefficients.

They are generalised linear models with canonical links (McCullagh and Nelder 1989). For a record
with predictors x, the influence is (Xᵀ W X)⁻¹ x (y − μ), where W holds the variances at μ.
"""

import gc
import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray

Link = Literal["identity", "logit", "log"]
_STEEPEST = 15.0  # change in the link per SD of size, beyond which the fit has run away
_MANY = 100_000  # records


@dataclass(frozen=True)
class Regression:
    link: Link
    coefficients: FloatArray  # intercept and slope
    influence: FloatArray  # [record, coefficient]: the change that counting a record twice makes
    size: FloatArray  # of the records used
    response: FloatArray
    flat: bool  # no slope could be estimated

    def __call__(self, size: FloatArray) -> FloatArray:
        return predict(self.link, self.coefficients[None], size).ravel()

    @property
    def residuals(self) -> FloatArray:
        return self.response - self(self.size)

    @property
    def weights(self) -> FloatArray:
        mu = self(self.size)
        return {"identity": np.ones_like(mu), "logit": mu * (1 - mu), "log": mu}[self.link]


def predict(link: Link, coefficients: FloatArray, size: FloatArray) -> FloatArray:
    """Return the mean response, [row of coefficients, size]."""
    line = coefficients[:, :1] + coefficients[:, 1:2] * size
    if link == "identity":
        return line
    return np.asarray(special.expit(line) if link == "logit" else np.exp(np.minimum(line, 25)))


def regress(link: Link, size: FloatArray, response: FloatArray, weight: FloatArray) -> Regression:
    """Fit by maximum likelihood, leaving out NaN. Where a slope cannot be fitted, it is 0."""
    used = ~np.isnan(response)
    x, y, w = size[used], response[used], weight[used]
    influence = np.zeros((size.size, 2))
    mean = np.average(y, weights=w) if y.size else 0.0
    if link == "logit" and 0 < mean < 1 and (step := _step(x, y)) is not None:
        return Regression(link, step, influence, x, y, flat=False)
    fitted = _line(link, x, y, w) if y.size > 2 and np.ptp(x) > 0 and np.ptp(y) > 0 else None
    with np.errstate(divide="ignore"):
        linked = np.clip(special.logit(mean) if link == "logit" else np.log(abs(mean)), -700, 700)
    constant = np.array([mean if link == "identity" else linked, 0.0])
    fit = Regression(link, constant if fitted is None else fitted, influence, x, y, fitted is None)
    if y.size and np.ptp(y) > 0:
        weight, residuals = w * fit.weights, w * fit.residuals
        centre, slope = weight @ x / weight.sum(), np.zeros(x.size)
        if not fit.flat:
            slope = residuals * (x - centre) / (weight @ (x - centre) ** 2)
        influence[used] = np.column_stack([residuals / weight.sum() - centre * slope, slope])
    return fit


def _step(x: FloatArray, y: FloatArray) -> FloatArray | None:
    """Return a steep curve if many small individuals all fail and many large ones all succeed."""
    below, above = x[y == 0].max(), x[y == 1].min()
    if below >= above or min(y.sum(), (1 - y).sum()) < 5:
        return None
    slope = _STEEPEST / x.std()
    return np.array([-slope * (below + above) / 2, slope])


def _line(link: Link, x: FloatArray, y: FloatArray, weight: FloatArray) -> FloatArray | None:
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    family = {"identity": families.Gaussian, "logit": families.Binomial, "log": families.Poisson}
    design = np.column_stack([np.ones(x.size), (x - x.mean()) / x.std()])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of separation, which the steepness shows
        fit = GLM(y, design, family[link](), var_weights=weight).fit(maxiter=50)
    (level, slope), converged = fit.params, fit.converged
    if x.size > _MANY:  # statsmodels leaves each iteration's arrays in a cycle of references
        del fit
        gc.collect()
    if link != "identity" and not (converged and abs(slope) < _STEEPEST):
        return None
    return np.array([level - slope * x.mean() / x.std(), slope / x.std()])
