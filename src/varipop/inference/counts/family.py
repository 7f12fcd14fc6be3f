"""The default model of counts: the members of `models.wandering`, mixed by their support."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop._core.features import Feature
from varipop._core.options.counts import CountsModel
from varipop.inference import candidates, importance
from varipop.inference.candidates import Candidate, Support
from varipop.inference.counts import filtering
from varipop.inference.counts.prior import PRIOR, Kind, Prior
from varipop.inference.counts.series import CountSeries
from varipop.models.draws import Draws, joined
from varipop.models.wandering import Shocks

MOST_COUNTS = 300
_DRAWS = 4_000
_LONGEST_INTERVAL = 5  # years, as the prior counts them
_SHORTEST_SPELL = 3  # intervals, before and after a change of drift
_VAGUE_DRIFT = 10.0  # an SD so wide that the counts alone decide


@dataclass(frozen=True)
class Member:
    """One candidate: which parameters it has, and their values at given scores of the prior."""

    kind: Kind
    has_error: bool
    series: CountSeries
    options: CountsModel
    prior: Prior

    @property
    def features(self) -> tuple[Feature, ...]:
        of_counts = (Feature.COUNTING_ERROR,) if self.has_error else ()
        return *of_counts, *self.kind.features

    @property
    def prior_chance(self) -> float:
        of_error = self.prior.chance_of_error
        return self.prior.kinds[self.kind] * (of_error if self.has_error else 1 - of_error)

    @property
    def free(self) -> list[str]:
        """The names of the parameters that the counts are to tell."""
        names = ["changing_drift_sd", "change"] if Feature.TREND in self.features else ["drift_sd"]
        if Feature.DENSITY in self.features:
            names += ["level_sd", "fluctuation_sd", "return_rate"]
        elif Feature.RUNS_OF_YEARS in self.features:
            names += ["level_sd", "run_sd", "run_fading"]
        else:
            names += ["walk_sd"]
        if self._error_is_free:
            names += ["error_sd"]
        if self.options.demographic_variance is None and self.series.shows_individuals:
            names += ["demographic_variance"]
        return names

    def parameters(self, scores: FloatArray) -> Draws:
        """Return those of `filtering`, per step. `scores` are [set, free parameter]."""
        by_name = dict(zip(self.free, scores.T, strict=True))
        ones = np.ones(len(scores))

        def size(*names: str, otherwise: float = 0.0) -> FloatArray:
            for name in by_name.keys() & names:
                return self.prior.sizes[name].at(by_name[name])
            return otherwise * ones

        year = self.year
        in_runs = Feature.RUNS_OF_YEARS in self.features
        fading = size("return_rate", "run_fading")
        # The prior is on how widely numbers, or in runs their growth, range about the usual.
        shock_sd = size("fluctuation_sd", "run_sd") * np.sqrt(2 * fading) / fading**in_runs
        stated_error = self.options.observation_error
        known_error = stated_error if isinstance(stated_error, float) else 0.0
        stated_luck = self.options.demographic_variance or 0.0
        return Draws(
            walk_sd=size("walk_sd", "level_sd") / np.sqrt(year),
            shock_sd=shock_sd / np.sqrt(year),
            fading=fading / year,
            swings=self.kind.overshoots * ones / year,
            in_runs=in_runs * ones,
            regulated=(Feature.DENSITY in self.features) * ones,
            drift_sd=size("drift_sd", "changing_drift_sd") / year,
            changed_at=self._time_of_change(by_name.get("change"), len(scores)),
            error_sd=size("error_sd", otherwise=known_error),
            sampled=self._error_is_free * ones,
            demographic_variance=size("demographic_variance", otherwise=stated_luck * year) / year,
        )

    def log_likelihood(self, scores: FloatArray) -> FloatArray:
        return filtering.filtered(self.series, self.parameters(scores)).log_likelihood

    @property
    def _error_is_free(self) -> bool:
        is_known = isinstance(self.options.observation_error, float)
        return self.has_error and not is_known

    @property
    def year(self) -> float:
        """The steps that the prior takes for a year. Species that are counted often change fast."""
        usual = float(np.median(self.series.intervals))
        return usual / float(np.clip(usual, 1, _LONGEST_INTERVAL))

    def _time_of_change(self, scores: FloatArray | None, sets: int) -> FloatArray:
        if scores is None:
            return np.full(sets, np.inf)
        first, last = self.series.time[[_SHORTEST_SPELL, -_SHORTEST_SPELL]]
        return np.asarray(first + (last - first) * special.ndtr(scores))


class Family:
    """The posterior of each member, and the support for it."""

    def __init__(self, series: CountSeries, options: CountsModel, prior: Prior = PRIOR) -> None:
        self.series = series.thinned(MOST_COUNTS)
        self._options = options
        self._prior = prior
        rng = np.random.default_rng([options.seed, 3])
        can_change = self.series.intervals.size > 2 * _SHORTEST_SPELL
        self.members = [
            Member(kind, has_error, self.series, options, prior)
            for has_error in self._errors_allowed
            for kind in prior.kinds
            if can_change or Feature.TREND not in kind.features
        ]
        self.posteriors = [
            importance.posterior(member.log_likelihood, len(member.free), rng)
            for member in self.members
        ]
        self.support = Support(
            [
                Candidate(member.features, posterior.log_evidence, member.prior_chance)
                for member, posterior in zip(self.members, self.posteriors, strict=True)
            ]
        )

    def draws(self, without: Iterable[str] = (), *, has_start: bool = False) -> Draws:
        """Return the parameters and the present state, for a forecast, in order of drift.

        An index shows nothing of chance in individual lives. With a start, that has its prior.
        """
        parameters = self._mixed(without)
        rng = np.random.default_rng([self._options.seed, 2])
        level, departure, drift = filtering.filtered(self.series, parameters).draw(rng)
        level -= np.log(self.series.floored[-1])
        draws = parameters | {
            "level": level,
            "departure": departure,
            "drift": drift,
            "start_factor": np.exp(level + departure),
        }
        is_unknown = self._options.demographic_variance is None
        if has_start and is_unknown and not self.series.shows_individuals:
            luck = self._prior.sizes["demographic_variance"].at(rng.standard_normal(draws.count))
            draws |= {"demographic_variance": luck / self.members[0].year}
        return draws.take(np.argsort(drift))

    def of_all(self) -> Draws:
        """Draw what a summary gives, from the mixture."""
        return self._summarised(self._mixed(()))

    def of_best(self) -> Draws:
        """Likewise, from the candidate that has the supported features."""
        return self._summarised(self._drawn(self.support.best, _DRAWS))

    @property
    def _errors_allowed(self) -> list[bool]:
        """Whether the counts may be exact, and whether they may not."""
        stated = self._options.observation_error
        if stated is None:
            return [True] if self.series.returns_from_zero else [False, True]
        return [stated != 0]

    def _mixed(self, without: Iterable[str]) -> Draws:
        counts = np.bincount(candidates.dealt(self.support, _DRAWS, without))
        return joined([self._drawn(place, count) for place, count in enumerate(counts) if count])

    def _drawn(self, place: int, count: int) -> Draws:
        return self.members[place].parameters(self.posteriors[place].sample(count))

    def _summarised(self, parameters: Draws) -> Draws:
        """Here the drift is not shrunk. Unless σd² was stated, μ and σ² include its effects."""
        vague = parameters | {"drift_sd": np.full(parameters.count, _VAGUE_DRIFT)}
        state = filtering.filtered(self.series, vague)
        rng = np.random.default_rng([self._options.seed, 4])
        luck = np.zeros(parameters.count)
        if self._options.demographic_variance is None:
            per_step = self.series.time_per_individual.sum() / self.series.intervals.sum()
            luck = parameters["demographic_variance"] * per_step
        fineness = np.mean(self.series.resolution / self.series.floored)
        sampling = parameters["sampled"] * np.log1p(fineness)
        return Draws(
            mu=state.draw(rng)[filtering.DRIFT] - luck / 2,
            expected_mu=state.mean[filtering.DRIFT] - luck / 2,
            sigma2=Shocks.over(1, parameters).variance + luck,
            observation_sd=np.sqrt(parameters["error_sd"] ** 2 + sampling),
            changed_at=parameters["changed_at"],
        )
