"""The chance in a forecast: each step's conditions, and who survives and is born."""

import numpy as np

from varipop._core import lane_gamma
from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_draws import RARE
from varipop._core.count_walk import LANES
from varipop._core.draws import root_key
from varipop._core.jit import workspace
from varipop.models._kernels import run_plan, step_loop, step_tables
from varipop.models.life_cycle import Rates
from varipop.models.population import Kinds, StepRates

_STREAM_LENGTH = 2**32  # steps
_MOST_BIRTHS = 1e280
# Where each kind of draw starts among a group's counters. Survival, or a brood's number, is at 0.
_REGULAR = 1
_GAMMAS = 5
_ROUTES = _GAMMAS + lane_gamma.COUNTERS


class Stepper:
    """Holds the random streams of a block of runs, and the compiled loops' working memory."""

    def __init__(self, seed: int, runs: IntArray, kinds: Kinds, noise: bool) -> None:
        self._noise = noise
        self._keys = np.empty(runs.size, np.uint64)
        step_loop.fill_keys(root_key(seed), runs, self._keys)
        edges = np.concatenate(([0.0], np.cumsum(kinds.chances)[:-1], [1.0]))
        self._years = run_plan.Years(edges, kinds.autocorrelation, np.zeros(1), np.zeros(1))
        self._kind = np.zeros(runs.size, np.int64)
        self._work = workspace(1, step_loop.WORK)
        self._tables: Rates | None = None

    def conditions(self, step: int) -> tuple[IntArray, FloatArray]:
        """Draw each run's kind of year, and its two normal scores. Steps must come in order."""
        scores = np.empty((2, self._keys.size))
        step_loop.draw_conditions(self._keys, step, self._years, self._kind, scores)
        return self._kind, scores

    def uniform(self, step: int, stream: int) -> FloatArray:
        uniforms = np.empty(self._keys.size)
        step_loop.fill_uniforms(self._keys, -1 - step - stream * _STREAM_LENGTH, uniforms)
        return uniforms

    def binomial(
        self, step: int, stream: int, trials: FloatArray, chances: FloatArray
    ) -> FloatArray:
        """Draw the successes among the trials, [class, run], with a chance for each class."""
        successes = np.array(trials, order="C")
        step_loop.thin(self._keys, -1 - step - stream * _STREAM_LENGTH, chances, successes)
        return successes

    def advance(self, step: int, numbers: FloatArray, rates: StepRates) -> FloatArray:
        """Return the numbers a step later. None passes `run_plan.LARGEST`, lest it overflow."""
        if rates.tables is not self._tables:
            self._lay_out(rates.tables)
        streams = step_loop.Streams(self._keys, step, self._work)
        classes = len(numbers)
        parents = step_loop.Parents(
            numbers=np.ascontiguousarray(numbers),
            survivors=self._movers[:classes],
            survival=np.ascontiguousarray(rates.survival),
            fecundity=np.ascontiguousarray(rates.fecundity),
            table=rates.table,
        )
        self._count(streams, slice(classes), parents.numbers, parents.survival)
        if self._births.broods:
            self._breed(streams, parents)
        following = np.empty(numbers.shape)
        step_loop.disperse(
            streams,
            self._counters + _ROUTES,
            self._routes,
            rates.table,
            self._noise,
            self._movers,
            self._arrived,
            following,
        )
        return following

    def _breed(self, streams: step_loop.Streams, parents: step_loop.Parents) -> None:
        births, expected = self._births, self._expected
        counters = self._counters[births.parents]
        settled = np.zeros(self._rare.shape)
        step_loop.expect_births(births, parents, expected)
        if self._has_regular_parents:
            step_loop.breed_regularly(
                streams, counters + _REGULAR, births, parents, expected, settled
            )
        if self._is_overdispersed:
            step_loop.overdisperse(
                streams, counters + _GAMMAS, births.excess, parents.table, expected
            )
        if births.broods < len(expected):
            expected = expected.sum(axis=0, keepdims=True)
        broods = slice(len(parents.numbers), None)
        # A Poisson number is a binomial one of very many trials.
        self._count(streams, broods, np.minimum(expected, _MOST_BIRTHS) * (1 / RARE), self._rare)
        self._movers[broods] += settled

    def _count(
        self, streams: step_loop.Streams, groups: slice, trials: FloatArray, chances: FloatArray
    ) -> None:
        """Make the successes the movers of these groups: by chance, or as expected."""
        movers = self._movers[groups]
        if self._noise:
            step_loop.draw_counts(streams, self._counters[groups], trials, chances, movers)
        else:
            np.multiply(trials, chances, out=movers)

    def _lay_out(self, tables: Rates) -> None:
        self._tables = tables
        self._births, self._routes = step_tables.lay_out(tables, self._noise)
        self._has_regular_parents = self._births.regular.any()
        self._is_overdispersed = self._births.excess.any()
        classes, runs = tables.survival.shape[1], self._keys.size
        groups = classes + self._births.broods  # the survivors of each class, and then each brood
        self._counters = np.arange(groups) * (classes + _ROUTES)
        self._movers = workspace((groups, runs))
        self._expected = workspace((self._births.parents.size, runs))
        self._arrived = workspace((classes, LANES))
        self._rare = np.full((self._births.broods, runs), RARE)
