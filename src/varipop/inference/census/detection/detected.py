"""The best model of a census's recaptures, the numbers that it implies, and their errors."""

from functools import cached_property

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop._core.features import Feature
from varipop._core.options.census import CensusModel
from varipop._core.words import count
from varipop.inference.candidates import chosen_outright
from varipop.inference.capture import behaviour, checks
from varipop.inference.capture.likelihood import count_releases, expect
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.by_stage import StageRates
from varipop.inference.census.detection import numbers, recaptures, recruitment, simulation
from varipop.inference.census.detection.captures import Captures, Counts
from varipop.inference.census.detection.numbers import Numbers
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import VitalRates
from varipop.inference.fit import Check, attempt
from varipop.models.errors import UndeterminedError

_MOST_CLASSES, _MOST_CENSUSES = 40, 60
_LEAST_RECAPTURES = 3
_LEAST_DETECTION = 0.02
_VALUE_RANGE = 3


class Detected:
    def __init__(
        self, records: CensusRecords, naive: StageRates | SizeRates, options: CensusModel
    ) -> None:
        _require_recaptures(records)
        self.records, self.seed = records, options.seed
        self.captures = captures = Captures(records, naive)
        kinds = [
            k for k in recaptures.KINDS if "stage" not in k or (captures.recaptured > 0).sum() > 1
        ]
        kinds = kinds if options.detection == "auto" else [options.detection]
        self.fits = recaptures.fit(captures, kinds)
        if not self.fits:
            raise UndeterminedError("the model of detection did not converge")
        self.plain_fit = self.fits[0]
        if records.histories and not options.is_plain and (features := self._behaviour()):
            self.fits = recaptures.fit(captures, kinds, features)
        self.fit = fit = self.fits[0]
        self.support = chosen_outright(*fit.model.features)
        self.kind, self.fates_stated = fit.kind, bool(captures.stated.any())
        self.counts = captures.counts
        value = self.value(naive)
        self.recruitment = plan = recruitment.decide(captures, fit, value)
        no_change = np.zeros_like(fit.parameters)
        self.chances = ratio(1, numbers.per_capture(fit, no_change) * plan.stretch)
        if self.chances[captures.caught > 0].min() < _LEAST_DETECTION:
            raise UndeterminedError("too few were caught again to say how many were missed")
        if records.shared and records.recruit_step.size and not plan.steps.any():
            raise UndeterminedError("no step has a known detection at both its ends")
        self.point = self._estimate(no_change[None])
        self.world = self._simulated_world(value)
        if fit.model.features:  # each one caught then stands for more or fewer residents
            self.chances = np.where(
                captures.caught > 0, ratio(captures.caught, self.point.alive[0]), self.chances
            )

    @property
    def overall(self) -> float:
        passing = self.fit.model.transient_share(self.fit.parameters) @ self.captures.new
        return float((self.captures.caught.sum() - passing.sum()) / self.point.alive.sum())

    def checks(self) -> dict[str, Check]:
        alike = "stage" not in self.kind
        checked = checks.of_sightings(
            self.captures.seen, alike_by_state=alike, fitted=self.support.supported
        )
        recaught = int(self.captures.recaptured.sum())
        checked["enough_recaptures"] = Check(
            recaught >= 100 and self.overall >= 0.25, recaptures=recaught, detection=self.overall
        )
        if self.records.shared and self.recruitment.labelled:
            checked["newcomers_explained"] = self.recruitment.surplus
        return checked

    def chance(self, census: np.ndarray, states: FloatArray) -> FloatArray:
        return np.asarray(self.chances[census, self.captures.classes(states)])

    def value(self, rates: VitalRates) -> FloatArray:
        """Return each class's reproductive value, kept near the middle one.

        Any values would count births without bias. True ones make λ steadiest, but extreme ones
        would let a few newcomers decide.
        """
        value = attempt(lambda: rates.cycle.reproductive_value)
        if value is None or not rates.cycle.fertility.any():
            return np.ones(self.captures.states.size)
        value = np.interp(self.captures.states, rates.states, value)
        return ratio(value, np.median(value)).clip(1 / _VALUE_RANGE, _VALUE_RANGE)

    def survived(self) -> FloatArray:
        """Return each record's chance of having survived its step, given all that was seen."""
        fit, seen, steps = self.fit, self.captures.seen, self.captures.shape[0]
        releases = count_releases(seen, (1, *self.captures.shape))
        hidden = expect(releases, *fit.model.rates(fit.parameters)).hidden[0]
        unknown = ~seen.released | (seen.occasion >= steps)
        chance = np.where(unknown, np.nan, hidden[seen.occasion.clip(max=steps - 1), seen.state])
        return np.where(seen.again, 1, np.where(np.isnan(seen.fate), chance, seen.fate))

    def _behaviour(self) -> tuple[Feature, ...]:
        def aic_with(features: tuple[Feature, ...]) -> float | None:
            fits = recaptures.fit(self.captures, [self.plain_fit.kind], features)
            return fits[0].aic if fits else None

        return behaviour.called_for(self.captures.seen, self.plain_fit.aic, aic_with)

    def _estimate(self, change: FloatArray, counts: Counts | None = None) -> Numbers:
        return numbers.estimate(self.fit, counts or self.counts, change, self.recruitment.stretch)

    def _simulated_world(self, value: FloatArray) -> simulation.World:
        plan, point, captures = self.recruitment, self.point, self.captures
        births = plan.births(point, value)[0]
        usual = max(births[plan.steps].mean(), 0) if plan.steps.any() else 0.0
        births = np.where(plan.steps, births.clip(0), usual)
        births *= ratio(usual * births.size, births.sum())
        born = births[:, None] * plan.entry(point)[0]
        others = ratio((point.arrived[0] - born)[plan.steps].sum(axis=0), plan.steps.sum())
        others = np.outer(np.arange(len(born) + 1) > 0, others.clip(0) * plan.labelled)
        recruits, total = np.vstack([point.alive[0, 0], born]), float(point.alive.sum())
        passing = self.fit.model.transient_share(self.fit.parameters)[:, None] * captures.new
        return simulation.World(
            fit=self.fit,
            detection=self.chances,
            recruits=recruits.clip(0),
            others=others,
            transients=ratio(passing, self.chances),
            stated=captures.stated,
            total=total,
        )

    @cached_property
    def repeats(self) -> simulation.Repeats:
        return simulation.simulate(self.world, self.seed)

    @cached_property
    def replicates(self) -> Numbers:
        """The estimates, and then the same with each repeat's errors."""
        return self._with_errors(self.point, self.fit.covariance(self.fit.year_variance))

    @cached_property
    def yearly(self) -> Numbers:
        """Likewise, but no year's survival is drawn towards the others'."""
        fit, gradient = self.fit, np.zeros(self.fit.parameters.size)
        covariance = fit.covariance(1 / recaptures.VAGUE)
        gradient[fit.years] = fit.gradient[fit.years] - recaptures.VAGUE * fit.parameters[fit.years]
        return self._with_errors(self._estimate((covariance @ gradient)[None]), covariance)

    def _with_errors(self, point: Numbers, covariance: FloatArray) -> Numbers:
        scores, counts, alive = self.repeats
        again = self._estimate(scores @ covariance, counts)
        again = again._replace(alive=again.alive - alive)
        rows = (np.vstack([x, x + y - y.mean(axis=0)]) for x, y in zip(point, again, strict=True))
        return Numbers(*rows)._replace(moves=np.vstack([point.moves, again.moves]))


def _require_recaptures(records: CensusRecords) -> None:
    if np.unique(records.step).size < 3:
        raise UndeterminedError("detection needs three censuses or more")
    again = records.total(np.diff(records.individual, prepend=-1) == 0)
    if again < _LEAST_RECAPTURES:
        raise UndeterminedError(f"detection cannot be estimated from {count(again, 'recapture')}")
    if records.step.min() > 0:
        raise UndeterminedError(
            f"nobody was measured in {records.labels[0]}: leave that census out"
        )
    if not records.followed:
        raise UndeterminedError("detection needs a row for every census at which one was seen")
    if len(records.stages) > _MOST_CLASSES or len(records.labels) > _MOST_CENSUSES:
        raise UndeterminedError(
            f"detection is limited to {_MOST_CLASSES} stages and {_MOST_CENSUSES} censuses"
        )
