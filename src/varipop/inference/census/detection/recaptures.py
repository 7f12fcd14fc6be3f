"""Fit survival, moves and detection to a census's recaptures, and choose among the models.

Survival may differ among years by a normal effect on the logit scale. Without that, detection that
varies in time would be made to explain the bad years. Its variance counts as one parameter, and the
effects are integrated out by Laplace's method.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.features import Feature
from varipop.inference.capture import behaviour
from varipop.inference.capture.likelihood import Model, Releases
from varipop.inference.census.detection.captures import Captures
from varipop.inference.fit import attempt
from varipop.inference.meta_regression import MetaRegression
from varipop.inference.optimum import information, maximise

KINDS = ("constant", "stage", "time", "stage + time")
# A logit is free within ±3, and is drawn back from beyond. That keeps a rate off 0 and 1.
_FREE, _PULL = 3.0, 1 / 1.5**2
VAGUE = 1 / 3.0**2  # the precision of a logit about which the data say nothing
_TOLERANCE = 2e-3


@dataclass(frozen=True)
class Recaptures:
    """A fitted model. Its parameters of survival end with an effect for each year."""

    kind: str
    model: Model
    parameters: FloatArray
    year_variance: float  # 0 if survival is the same in all years
    gradient: FloatArray  # of the log likelihood, without its penalties
    information: FloatArray
    neg2lnl: float

    @property
    def years(self) -> slice:
        return slice(self.model.ends[0] - self.model.held.size, self.model.ends[0])

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self.parameters.size - self.model.held.size + (self.year_variance > 0)

    @property
    def aic(self) -> float:
        return self.neg2lnl + 2 * self.size

    def covariance(self, year_variance: float) -> FloatArray:
        """Return that of the parameters, if the years' effects had this variance."""
        prior = np.where(np.abs(self.parameters) > _FREE, _PULL, 1e-2)
        prior[self.years] = 1 / max(year_variance, 1e-9)
        values, vectors = np.linalg.eigh(self.information)
        return np.linalg.inv(vectors * values.clip(0) @ vectors.T + np.diag(prior))

    def year_information(self) -> tuple[FloatArray, FloatArray]:
        """Return the years' score and information, when all else is free to adjust."""
        others = self.covariance(0)
        linked = self.information[self.years]
        profile = linked[:, self.years] - linked @ others @ linked.T
        centring = np.eye(len(profile)) - 1 / len(profile)
        return centring @ self.gradient[self.years], centring @ profile @ centring

    def year_regression(self) -> tuple[MetaRegression, FloatArray]:
        """Return independent contrasts among years: as a bare regression, and as weights."""
        score, profile = self.year_information()
        values, vectors = np.linalg.eigh(profile)
        values, contrasts = values[values > VAGUE], vectors[:, values > VAGUE].T
        effects = contrasts @ self.parameters[self.years] + contrasts @ score / values
        return MetaRegression(effects, 1 / values, contrasts[:, :0]), contrasts


def fit(
    captures: Captures, kinds: list[str], features: tuple[Feature, ...] = ()
) -> list[Recaptures]:
    """Return the models that converged, best first."""
    fits = []
    for kind in kinds:
        model = behaviour.with_features(_model(captures, kind), features, captures.seen)
        releases = model.releases(captures.seen, 1)
        if not (steady := attempt(partial(_steady, kind, model, releases))):
            continue
        fits.append(steady)
        if varying := attempt(partial(_varying, steady, releases)):
            fits.append(varying)
    return sorted(fits, key=lambda fit: round(fit.aic, 2))


def _model(captures: Captures, kind: str) -> Model:
    (steps, size), held = captures.shape, captures.held[1:]
    by_class = np.eye(size)
    # A stage that nobody comes back to shows no detection of its own, and takes the average.
    recaptured = captures.recaptured > 0
    shares = captures.recaptured[recaptured] / captures.recaptured.sum()
    of_recaptured = np.where(recaptured[:, None], by_class[:, recaptured], shares)
    contrasts = (of_recaptured - shares)[:, 1:]
    if captures.by_size:
        contrasts = ((captures.states - captures.states.mean()) / captures.states.std())[:, None]
        by_class = of_recaptured = np.column_stack([np.ones(size), contrasts])

    def design(of_class: FloatArray, of_step: FloatArray) -> FloatArray:
        parts = np.tile(of_class, (steps, 1, 1)), np.tile(of_step[:, None], (1, size, 1))
        return np.concatenate(parts, axis=-1)[None]

    by_step, none = np.eye(steps)[:, held], np.empty((steps, 0))
    detection = {
        "constant": (np.ones((size, 1)), none),
        "stage": (of_recaptured, none),
        "time": (np.empty((size, 0)), by_step),
        "stage + time": (contrasts, by_step),
    }
    of_survival, of_detection = design(by_class, np.eye(steps)), design(*detection[kind])
    return Model(of_survival, of_detection, captures.movement, captures.moves, np.ones(steps), held)


def _steady(kind: str, model: Model, releases: Releases) -> Recaptures:
    steps = model.held.size
    plain = replace(model, survival=model.survival[..., :-steps])
    bounded = np.arange(plain.ends[-1]) < plain.ends[1]
    start, none = np.where(bounded, 0.5, 0.0), np.zeros(bounded.size)
    best = maximise(partial(_penalised, plain, releases, bounded, none), start, _TOLERANCE)
    parameters = np.insert(best.parameters, plain.ends[0], np.zeros(steps))
    score = partial(model.score, releases=releases)
    value, gradient = score(parameters)
    curvature = information(score, parameters)
    return Recaptures(kind, model, parameters, 0.0, gradient, curvature, -2 * float(value))


def _varying(fitted: Recaptures, releases: Releases) -> Recaptures | None:
    model, years = fitted.model, fitted.years
    bounded, precision = np.arange(model.ends[-1]) < model.ends[1], np.zeros(model.ends[-1])
    bounded[years] = False
    for _ in range(4):
        regression = fitted.year_regression()[0]
        if regression.df < 2 or regression.variance == 0:
            return None
        variance = min(regression.variance, 1 / VAGUE)
        if abs(variance - fitted.year_variance) < 0.15 * variance:
            break
        precision[years] = 1 / variance
        objective = partial(_penalised, model, releases, bounded, precision)
        x, _, curvature = maximise(objective, fitted.parameters, _TOLERANCE)
        curvature -= np.diag(precision + _PULL * bounded * (np.abs(x) > _FREE))
        value, gradient = model.score(x, releases)
        fitted = Recaptures(fitted.kind, model, x, variance, gradient, curvature, 0.0)
        volume = np.log1p(variance * np.linalg.eigvalsh(fitted.year_information()[1]).clip(0)).sum()
        fitted = replace(fitted, neg2lnl=float(precision @ x**2 + volume - 2 * value))
    return fitted


def _penalised(
    model: Model, releases: Releases, bounded: np.ndarray, precision: FloatArray, x: FloatArray
) -> tuple[FloatArray, FloatArray]:
    value, gradient = model.score(x, releases)
    beyond = bounded * (x - x.clip(-_FREE, _FREE))
    penalty = (_PULL * beyond**2 + precision * x**2).sum(axis=-1) / 2
    return value - penalty, gradient - _PULL * beyond - precision * x
