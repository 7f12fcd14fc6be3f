"""Animals that only pass through, and animals that respond to being caught.

A *transient* is never available again after its first capture (Pradel et al. 1997). A *trap
response* changes detection on the very next occasion (Pradel and Sanz-Aguilar 2012). Both make the
first step after a release differ from later ones. So each state is given four copies, and the
likelihood of `likelihood` serves as it is.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop._core.features import Feature
from varipop.inference.candidates import Candidate, Support
from varipop.inference.capture import checks
from varipop.inference.capture.likelihood import Model, Releases, Sightings, count_releases, expect

# An animal is released as one of the first two, and is then one of the last two at each occasion.
_NEWLY_MARKED, _MARKED_BEFORE, _JUST_RELEASED, _MISSED_SINCE = range(4)
_COPIES = 4
_NEXT_COPY = np.eye(_COPIES)[:, [_JUST_RELEASED, _JUST_RELEASED, _MISSED_SINCE, _MISSED_SINCE]]
_WORTH_TRYING = 1.5  # the z of a feature's own test
_MOST_CELLS = 300_000  # occasions² × states², with the copies


@dataclass(frozen=True)
class Behaving(Model):
    """Its `rates` are those of residents that were not just caught.

    Its own parameters are the last among those of detection, where their design is 0.
    """

    passing: FloatArray  # the design of the logit of the transients' share, [occasion, parameter]
    responds: bool

    @property
    def features(self) -> tuple[Feature, ...]:
        has = {Feature.TRANSIENTS: self.passing.size > 0, Feature.TRAP_RESPONSE: self.responds}
        return tuple(feature for feature, present in has.items() if present)

    def releases(self, seen: Sightings, groups: int) -> Releases:
        size = len(self.moves)
        released = np.where(seen.first, _NEWLY_MARKED, _MARKED_BEFORE) * size + seen.state
        caught = np.where(seen.in_a_row, _JUST_RELEASED, _MISSED_SINCE) * size + seen.state
        shape = groups, self.held.size, _COPIES * size
        return count_releases(seen._replace(state=released), shape, caught)

    def transient_share(self, parameters: FloatArray) -> FloatArray:
        if not self.passing.size:
            return super().transient_share(parameters)
        logits = parameters[..., self._of_transients] @ self.passing.T
        return np.asarray(special.expit(logits.clip(-30, 30)))

    def trap_response(self, parameters: FloatArray) -> FloatArray:
        return parameters[..., self.ends[1] - 1] * self.responds

    def score(self, parameters: FloatArray, releases: Releases) -> tuple[FloatArray, FloatArray]:
        unit, p, moves = self.rates(parameters)
        resident = unit ** self.intervals[:, None]
        passing = self.transient_share(parameters)[..., :-1]
        newly_marked = resident * (1 - passing[..., None, :, None])
        survival = np.concatenate([newly_marked, resident, resident, resident], axis=-1)
        aware = responded(p, self.trap_response(parameters)[..., None, None, None])
        detection = np.concatenate([p, p, aware, p], axis=-1)
        value, deaths, flows, caught, _ = expect(
            releases, survival, detection, np.asarray(np.kron(_NEXT_COPY, moves))
        )

        size = p.shape[-1]
        by_copy = *caught.shape[:-1], _COPIES, size
        by_survival = (flows.sum(axis=-2) - deaths * ratio(survival, 1 - survival)).reshape(by_copy)
        by_detection = (caught - detection * flows.sum(axis=-1)).reshape(by_copy)
        gradient = self._gradient(
            by_survival.sum(axis=-2) * (1 - unit),
            by_detection.sum(axis=-2),
            flows.reshape(*by_copy, _COPIES, size).sum(axis=(-2, -4)),
            moves,
        )
        by_passing = -passing * by_survival[..., _NEWLY_MARKED, :].sum(axis=(-1, -3))
        gradient[..., self._of_transients] = by_passing @ self.passing[:-1]
        if self.responds:
            by_response = by_detection[..., _JUST_RELEASED, :].sum(axis=(-1, -2, -3))
            gradient[..., self.ends[1] - 1] = by_response
        return value, gradient

    @property
    def _of_transients(self) -> slice:
        end = self.ends[1] - self.responds
        return slice(end - self.passing.shape[1], end)


def responded(detection: FloatArray, response: FloatArray) -> FloatArray:
    """Return the detection of an animal that was caught on the occasion before."""
    raised = detection * np.exp(np.clip(response, -30, 30))
    return np.asarray(raised / (raised + 1 - detection))


def sizes(model: Model, parameters: FloatArray, seen: Sightings) -> dict[str, float]:
    """Return the transients' share of the newly marked, and the response, if they are fitted."""
    shares = model.transient_share(parameters)[seen.occasion]
    values = {
        Feature.TRANSIENTS: np.average(shares, weights=seen.number * seen.first),
        Feature.TRAP_RESPONSE: model.trap_response(parameters),
    }
    return {feature: float(values[feature]) for feature in model.features}


def with_features(model: Model, features: tuple[Feature, ...], seen: Sightings) -> Model:
    """Add these to a model.

    As more residents are marked, transients are more of the newly marked. So the logit of their
    share is a line in the logarithm of all those caught over the newly marked.
    """
    if not features:
        return model
    occasions = model.held.size + 1
    caught, new = (np.bincount(seen.occasion, seen.number * x, occasions) for x in (1, seen.first))
    saturation = np.log((caught + 1) / (new + 1))
    passing = np.column_stack([np.ones(occasions), saturation - np.average(saturation, None, new)])
    passing = passing if Feature.TRANSIENTS in features else passing[:, :0]
    responds = Feature.TRAP_RESPONSE in features
    detection = np.pad(model.detection, [(0, 0)] * 3 + [(0, passing.shape[1] + responds)])
    widened = replace(model, detection=detection)
    return Behaving(**vars(widened), passing=passing, responds=responds)


def called_for(
    seen: Sightings, plain_aic: float, aic_with: Callable[[tuple[Feature, ...]], float | None]
) -> tuple[Feature, ...]:
    """Return the features that the recaptures clearly support. `aic_with` fits some, or fails."""
    cells = (_COPIES * (seen.state.max() + 1) * seen.occasion.max()) ** 2 * (seen.group.max() + 1)
    if cells > _MOST_CELLS:
        return ()
    tests = checks.of_sightings(seen, alike_by_state=True)
    scores = {
        Feature.TRANSIENTS: tests["no_transients"].get("z", 0),
        Feature.TRAP_RESPONSE: abs(tests["no_trap_response"].get("z", 0)),
    }
    possible = [feature for feature, z in scores.items() if z > _WORTH_TRYING]
    weighed = [Candidate((), -plain_aic / 2)]
    for count in range(1, len(possible) + 1):
        for features in combinations(possible, count):
            if (aic := aic_with(features)) is not None:
                weighed.append(Candidate(features, -aic / 2))
    return tuple(Support(weighed).supported)
