"""Where does a model of two kinds of individual forecast better than a model of one?

A tenth of the individuals are good breeders. The `strength` of the differences is the coefficient
of variation of expected births, and their `persistence` is its correlation from one year to the
next. Each study follows so many individuals for so many years, and then forecasts five years ahead.

A map needs many thousands of studies, so each is fitted by its plain means and covariances, and
forecast by the moments of a branching process. Every model is told how much the years vary.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from varipop._core.arrays import FloatArray, IntArray

SURVIVAL, FECUNDITY = 0.7, 0.3  # so that λ = 1
KINDS = np.array([0.9, 0.1])  # the shares of poor breeders and of good ones
YEAR_CV = 0.2  # of births
AHEAD = 5
STRENGTHS = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0)  # at 3, the poor have no young
PERSISTENCES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
DESIGNS = ((30, 5), (30, 20), (300, 5), (300, 20))  # individuals and years
SETTINGS = ("hidden", "seen", "disturbed")
_FUTURES = 10  # of each study
_MOST_BIRTHS = 15
_DEAD = 2
_OFFSET = 0.5  # added to a total, as in a back-test

# Each record of one individual's year: its kind, whether it bred the year before, its births, and
# its next kind or its death.
_KIND, _BRED, _BIRTHS, _FATE = np.indices((2, 2, _MOST_BIRTHS + 1, 3)).reshape(4, -1)


@dataclass(frozen=True)
class World:
    strength: float
    persistence: float

    @property
    def fecundity(self) -> FloatArray:
        scores = (np.arange(2) - KINDS[1]) / np.sqrt(KINDS.prod())
        return np.asarray(FECUNDITY * (1 + self.strength * scores).clip(0))

    @property
    def moves(self) -> FloatArray:
        """A survivor keeps its kind, or else draws one afresh. This is [from, to]."""
        return np.asarray(self.persistence * np.eye(2) + (1 - self.persistence) * KINDS)

    @property
    def settled(self) -> FloatArray:
        """The shares by [kind, whether it bred last year]."""
        bred = SURVIVAL * (KINDS * -np.expm1(-self.fecundity)) @ self.moves
        return np.column_stack([KINDS - bred, bred])

    def records(self, rng: np.random.Generator, size: int, years: int, studies: int) -> IntArray:
        """Return how often each study saw each record. Its years' mean is off the true one."""
        of_years = rng.gamma(years / YEAR_CV**2, YEAR_CV**2 / years, (studies, 1))
        means = of_years * self.fecundity[_KIND]
        of_births = np.exp(special.xlogy(_BIRTHS, means) - means - special.gammaln(_BIRTHS + 1))
        fates = np.column_stack([SURVIVAL * self.moves, np.full(2, 1 - SURVIVAL)])
        chances = self.settled[_KIND, _BRED] * of_births * fates[_KIND, _FATE]
        return rng.multinomial(size * years, chances / chances.sum(axis=1, keepdims=True))

    def totals(self, rng: np.random.Generator, numbers: IntArray) -> IntArray:
        """Follow populations of [..., kind] for the years ahead."""
        for _ in range(AHEAD):
            year = rng.gamma(1 / YEAR_CV**2, YEAR_CV**2, numbers.shape[:-1])
            born = rng.poisson(year * (numbers @ self.fecundity))
            survivors = rng.binomial(numbers, SURVIVAL)
            good = rng.binomial(survivors, self.moves[:, 1]).sum(axis=-1)
            good += rng.binomial(born, KINDS[1])
            numbers = np.stack([survivors.sum(axis=-1) + born - good, good], axis=-1)
        return np.asarray(numbers.sum(axis=-1))


@dataclass(frozen=True)
class Futures:
    """Each study's two starts, [study, kind, bred], and the totals that follow, [future, study]."""

    settled: IntArray
    after_settled: IntArray
    disturbed: IntArray
    after_disturbed: IntArray

    @staticmethod
    def of(world: World, rng: np.random.Generator, size: int, studies: int) -> "Futures":
        def totals(start: IntArray) -> IntArray:
            return world.totals(rng, np.tile(start.sum(axis=2), (_FUTURES, 1, 1)))

        settled = rng.multinomial(size, world.settled.ravel(), studies).reshape(studies, 2, 2)
        disturbed = rng.binomial(settled, [[1.0], [0.5]])
        return Futures(settled, totals(settled), disturbed, totals(disturbed))


@dataclass(frozen=True, kw_only=True)
class Model:
    """How an observer classes the individuals."""

    classes: IntArray  # [kind, whether it bred last year]
    next_class: IntArray  # of each record, if it survived
    placement: FloatArray  # of newborns

    @cached_property
    def _sums(self) -> FloatArray:
        """What each record adds to its class's sums of products: of 1, its survival and births."""
        classes = np.eye(self.placement.size)
        survival = classes[self.next_class] * (_FATE != _DEAD)[:, None]
        outcome = np.column_stack([np.ones(_BIRTHS.size), survival, _BIRTHS])
        return np.asarray(
            np.einsum("rc,ri,rj->rcij", classes[self.classes[_KIND, _BRED]], outcome, outcome)
        )

    def forecast(
        self, records: IntArray, start: IntArray, years: int
    ) -> tuple[FloatArray, FloatArray]:
        """Return the mean and variance of each study's total, from `start` [study, kind, bred]."""
        sums = np.tensordot(records, self._sums, 1)
        pooled = sums.sum(axis=1, keepdims=True)
        sums = sums + pooled / pooled[..., :1, :1]  # one average record, so that no class is empty
        seen = sums[..., 0, 0]
        means = sums[..., 0, 1:] / seen[..., None]
        covariances = sums[..., 1:, 1:] / seen[..., None, None]
        covariances -= means[..., None] * means[..., None, :]
        births = means[..., -1]
        matrix = means[..., :-1] + births[..., None] * self.placement  # [study, from, to]

        numbers = [np.tensordot(start, np.eye(self.placement.size)[self.classes], 2)]
        values = [np.ones_like(births)]  # what one in each class adds to the last total
        for _ in range(AHEAD - 1):
            numbers.append(np.einsum("sf,sft->st", numbers[-1], matrix))
            values.insert(0, np.einsum("sft,st->sf", matrix, values[0]))
        number, value = np.array(numbers), np.array(values)  # [year, study, class]
        newborn = value @ self.placement
        worth = np.concatenate([value, newborn[..., None]], axis=-1)  # of each outcome
        born = (number * births).sum(axis=-1)

        of_luck = np.einsum("ysc,ysi,scij,ysj->s", number, worth, covariances, worth)
        of_placement = (born * (value**2 @ self.placement - newborn**2)).sum(axis=0)
        slopes = np.einsum("ysc,ysi->sci", number, worth)
        of_estimates = (np.einsum("sci,scij,scj->sc", slopes, covariances, slopes) / seen).sum(1)
        by_year = YEAR_CV * born * newborn
        of_years = (by_year**2).sum(axis=0) + by_year.sum(axis=0) ** 2 / years
        mean = np.einsum("sf,sft->s", number[-1], matrix)
        return mean, of_luck + of_placement + of_estimates + of_years


ALIKE = Model(classes=np.zeros((2, 2), int), next_class=np.zeros_like(_FATE), placement=np.ones(1))
SEEN = Model(classes=np.array([[0, 0], [1, 1]]), next_class=_FATE % _DEAD, placement=KINDS)
HIDDEN = Model(
    classes=np.array([[0, 1], [0, 1]]), next_class=_BIRTHS.clip(max=1), placement=np.array([1.0, 0])
)


def gains(
    studies: int, seed: int, *, coarse: bool = False, designs: Sequence[tuple[int, int]] = DESIGNS
) -> pd.DataFrame:
    """Tabulate how much lower the richer model's score is than that of all alike, as a share.

    In the setting `hidden` it knows only who bred last year, and in `seen` each one's kind. It does
    in `disturbed` too, where half of the good breeders die just before the forecast.
    """
    rows = []
    every = 2 if coarse else 1
    for strength, persistence in product(STRENGTHS[::every], PERSISTENCES[::every]):
        world = World(strength, persistence)
        futures: dict[int, Futures] = {}  # by size: they do not depend on a study's length
        for size, years in designs:
            if size not in futures:
                futures[size] = Futures.of(
                    world, np.random.default_rng([seed, size]), size, studies
                )
            records = world.records(
                np.random.default_rng([seed, size, years]), size, years, studies
            )
            cell = {"size": size, "years": years, "strength": strength, "persistence": persistence}
            for setting, (alike, richer) in _scores(records, years, futures[size]).items():
                ratio = richer.mean() / alike.mean()
                se = (richer - ratio * alike).std() / alike.mean() / np.sqrt(studies)
                rows.append({"setting": setting, **cell, "gain": 1 - ratio, "se": se})
    return pd.DataFrame(rows)


def _scores(records: IntArray, years: int, futures: Futures) -> dict[str, list[FloatArray]]:
    """Return each study's score in each setting: with all alike, and with the richer model."""

    def scored(start: IntArray, totals: IntArray, *models: Model) -> list[FloatArray]:
        forecasts = (model.forecast(records, start, years) for model in models)
        return [lognormal_crps(*moments, totals).mean(axis=0) for moments in forecasts]

    alike, hidden, seen = scored(futures.settled, futures.after_settled, ALIKE, HIDDEN, SEEN)
    disturbed = scored(futures.disturbed, futures.after_disturbed, ALIKE, SEEN)
    return {"hidden": [alike, hidden], "seen": [alike, seen], "disturbed": disturbed}


def lognormal_crps(mean: FloatArray, variance: FloatArray, totals: IntArray) -> FloatArray:
    """Score a lognormal forecast of these moments on the logarithmic scale."""
    sd = np.sqrt(np.log1p(variance / (mean + _OFFSET) ** 2))
    score = (np.log((totals + _OFFSET) / (mean + _OFFSET)) + sd**2 / 2) / sd
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
    error = score * (2 * special.ndtr(score) - 1) + 2 * density
    return np.asarray(sd * (error - 1 / np.sqrt(np.pi)))
