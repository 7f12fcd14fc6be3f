"""The chance in a forecast: each step's conditions, and who survives and is born."""

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.count_walk import LANES
from varipop._core.draws import root_key
from varipop._core.jit import workspace
from varipop.models._kernels import run_plan, step_loop, step_tables
from varipop.models.life_cycle import Rates
from varipop.models.population import Kinds, StepRates

_STREAM_LENGTH = 2**32  # steps


class Stepper:
    """Holds the random streams of a block of runs, and the compiled loops' working memory."""

    def __init__(self, seed: int, runs: IntArray, kinds: Kinds, noise: bool) -> None:
        self._noise = noise
        self._keys = np.empty(runs.size, np.uint64)
        step_loop.fill_keys(root_key(seed), runs, self._keys)
        edges = np.concatenate(([0.0], np.cumsum(kinds.chances)[:-1], [1.0]))
        self._years = run_plan.Years(edges, kinds.autocorrelation, np.zeros(1), np.zeros(1))
        self._kind = np.zeros(runs.size, np.int64)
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
        runs = step_loop.Runs(
            keys=self._keys,
            table=rates.table,
            survival=np.ascontiguousarray(rates.survival),
            fecundity=np.ascontiguousarray(rates.fecundity),
            numbers=np.ascontiguousarray(numbers),
            following=np.empty(numbers.shape),
            step=step,
            noise=self._noise,
        )
        step_loop.advance(runs, self._births, self._routes, self._space)
        return runs.following

    def _lay_out(self, tables: Rates) -> None:
        self._tables = tables
        self._births, self._routes = step_tables.lay_out(tables, self._noise)
        broods = self._births.brood.max() + 1
        self._space = step_loop.Space(
            work=workspace(1, step_loop.WORK),
            following=workspace((self._births.brood.size, LANES)),
            born=workspace((broods, LANES)),
            expected=workspace((broods, LANES)),
        )
