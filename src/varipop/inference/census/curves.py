"""One rate against size: a straight line and some splines, weighed by Schwarz's criterion (BIC)."""

from collections.abc import Sequence

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import OptionError
from varipop._core.features import Feature
from varipop._core.words import quoted
from varipop.inference import candidates
from varipop.inference.candidates import Candidate, Support
from varipop.inference.census import regressions
from varipop.inference.census.formulas import Formulas, spline
from varipop.inference.census.regressions import Regression, Sample
from varipop.inference.census.terms import CONSTANT, LINE, plainly

FEATURES = {
    "survival": Feature.CURVED_SURVIVAL,
    "growth": Feature.CURVED_GROWTH,
    "scatter": Feature.CHANGING_SCATTER,
    "breeding": Feature.CURVED_BREEDING,
    "output": Feature.CURVED_OUTPUT,
}
_SPLINES = (2, 4)  # their degrees of freedom
_PER_COEFFICIENT = 10  # records, or of a chance the rarer outcomes
_MOST_REMEMBERED = 500  # sizes, which is the finest mesh


class Curve:
    """A draw has the coefficients of all the `fits` in a row, and those of all but one are 0."""

    def __init__(
        self, fits: Sequence[Regression], support: Support, simplest: Regression | None = None
    ) -> None:
        self.fits = list(fits)
        self.support = support
        self.best = self.fits[support.best]
        self.simplest = simplest or self.fits[0]  # the plain model's
        self._edges = np.cumsum([0, *(fit.coefficients.size for fit in fits)])
        self._designs: dict[bytes, FloatArray] = {}

    @property
    def estimate(self) -> FloatArray:
        coefficients = np.zeros(self._edges[-1])
        coefficients[self._columns(self.support.best)] = self.best.coefficients
        return coefficients

    def draw(self, rng: np.random.Generator, weights: FloatArray) -> FloatArray:
        """Take one Newton step from an estimate, for each row of the groups' `weights`."""
        chosen = rng.permutation(candidates.dealt(self.support, len(weights)))
        coefficients = np.zeros((len(weights), self._edges[-1]))
        for place, fit in enumerate(self.fits):
            rows = chosen == place
            change = (weights[rows] - 1) @ fit.influence
            coefficients[rows, self._columns(place)] = fit.coefficients + change
        return coefficients

    def at(self, coefficients: FloatArray, size: FloatArray) -> FloatArray:
        """Return the mean response, [row of coefficients, size]."""
        design = self._designs.get(size.tobytes())
        if design is None:
            design = np.hstack([fit.terms(size) for fit in self.fits])
            if size.size <= _MOST_REMEMBERED:  # a forecast asks for its mesh again and again
                self._designs[size.tobytes()] = design
        return regressions.mean_of(self.best.link, coefficients @ design.T)

    def _columns(self, place: int) -> slice:
        return slice(self._edges[place], self._edges[place + 1])


def only(fit: Regression) -> Curve:
    return Curve([fit], Support())


def fit(rate: str, sample: Sample, formulas: Formulas) -> Curve:
    """Fit the terms that were stated, or else those that the data call for."""
    is_scatter = rate == "scatter"
    simplest = regressions.constant(sample) if is_scatter else regressions.line(sample)
    usual = (CONSTANT,) if is_scatter else (CONSTANT, LINE)
    if rate in formulas.stated:
        terms = formulas.stated[rate].of_size
        stated = simplest if terms == usual[-1] else regressions.regress(sample, terms)
        if stated is None:
            cause = f"the records of {rate} do not determine {quoted(plainly(terms))}"
            raise OptionError("formula", cause, "Give fewer terms")
        features = () if terms in usual else (FEATURES[rate],)
        return Curve([stated], candidates.chosen_outright(*features), simplest)
    if formulas.plain or not simplest.se.any():
        return only(simplest)

    evidence = _amount_of_evidence(sample)
    shapes = {LINE: 2} if is_scatter else {}
    shapes |= {spline(df): df + 1 for df in _SPLINES}
    rivals = [
        regressions.regress(sample, terms)
        for terms, coefficients in shapes.items()
        if evidence >= _PER_COEFFICIENT * coefficients
        and sample.distinct[0].size > 2 * coefficients
    ]
    fits = [simplest, *filter(None, rivals)]
    dispersion = fits[-1].dispersion(sample.weight)
    if len(fits) == 1 or dispersion < 1e-12 * simplest.dispersion(sample.weight):
        return only(simplest)
    weighed = []
    for regression in fits:
        deviance = regression.deviance(sample.weight) / dispersion
        bic = deviance + regression.coefficients.size * np.log(evidence)
        weighed.append(Candidate(() if regression is simplest else (FEATURES[rate],), -bic / 2))
    return Curve(fits, Support(weighed))


def _amount_of_evidence(sample: Sample) -> int:
    """Count the records that can show a shape. Of a chance or a count, many zeros show little."""
    some = int(np.count_nonzero(sample.response))
    if sample.link == "logit":
        return min(some, sample.response.size - some)
    return some if sample.link == "log" else sample.response.size
