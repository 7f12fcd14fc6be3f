"""The simulator behind every forecast: any population, over its draws and many runs of each.

A step has one order: the conditions; the rates, with any plan's effects on them; survival and
births; what is done to the numbers; the count. No threshold ends a run, so extinction is only a
summary of its path.

Runs go in blocks whose size is bounded, so memory does not grow with their number. A run's random
numbers depend on the seed and on its own number, and not on the cores.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop.models.on_numbers import OnNumbers
from varipop.models.population import AverageYear, Block, Population, Step

_LANES = 64  # runs that the kernel takes at once
_BLOCK_CELLS = 16_384  # classes × runs that stay in the processor's cache
_FEWEST_RUNS = 1_024  # in a block, unless memory forbids: fewer waste time on each step
_MOST_CELLS = 2_000_000  # of a block's paths, and of its tables
_EXACT_GROUPS = 100
_FEWEST_IN_DEPTH = 5_000  # runs


@dataclass(frozen=True)
class Paths:
    """The runs of one block, in order of `group`."""

    run: IntArray
    group: IntArray
    sizes: FloatArray  # [step from 0, run], or [step, stage, run]
    capped: dict[str, Mask] = field(default_factory=dict)  # as in a `Step`


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """What to simulate. The runs are dealt among groups, and each group has one of the draws.

    An exact population has groups too, whose scatter gives the error of the simulation.
    """

    population: Population
    start: FloatArray  # by stage
    counted: FloatArray  # by stage: 1 or 0
    steps: int
    runs: int
    draws: int  # to use, of those that the population has
    seed: int
    noise: bool = True  # demographic
    rounded: bool = False  # each stage, before it is counted
    on_numbers: tuple[OnNumbers, ...] = ()
    recorded: FloatArray | None = None  # by stage, if the paths are of others than those counted
    start_was_estimated: bool = False  # so that each draw's `start_factor` applies, if it has one

    @property
    def groups(self) -> int:
        return min(_EXACT_GROUPS if self.population.exact else self.draws, self.runs)

    @cached_property
    def draw_of_group(self) -> IntArray:
        return self.population.draws.evenly_spaced(self.groups)

    @cached_property
    def group_of_first_runs(self) -> IntArray:
        """Later runs repeat this order. It is shuffled, so any few in a row span the draws."""
        return np.random.default_rng([self.seed, 6]).permutation(self.groups)

    def in_depth(self) -> "Simulation":
        """Return one with fewer draws and more runs of each, which shows each draw's own risk."""
        if self.population.exact:
            return self
        runs = max(self.runs, _FEWEST_IN_DEPTH)
        draws = min(math.isqrt(2 * runs), self.population.draws.count)
        return replace(self, draws=draws, runs=draws * (runs // draws))

    def paths(self, by_stage: bool = False) -> Iterator[Paths]:
        """Simulate the blocks, on all cores, and yield each in turn."""
        from varipop._core.jit import in_order  # numba is slow to import

        return in_order(partial(self._follow, by_stage=by_stage), self.blocks(by_stage))

    def blocks(self, by_stage: bool = False) -> list[range]:
        """Divide the runs, as they stand when sorted by group."""
        classes = len(self.population.classes)
        recorded = (self.steps + 1) * (self.start.size if by_stage else 1)
        size = min(max(_BLOCK_CELLS // classes, _FEWEST_RUNS), _MOST_CELLS // recorded)
        if not self.population.exact:
            size = min(size, _MOST_CELLS // classes**2 * self._runs_per_group)
        size = _LANES * math.ceil(max(min(size, self.runs / 2), 1) / _LANES)
        places = self.groups * self._runs_per_group
        return [range(first, min(first + size, places)) for first in range(0, places, size)]

    @property
    def _runs_per_group(self) -> int:
        return math.ceil(self.runs / self.groups)

    def _follow(self, places: range, by_stage: bool) -> Paths:
        from varipop.models.stepping import Stepper  # likewise

        group, turn = np.divmod(np.arange(places.start, places.stop), self._runs_per_group)
        run = turn * self.groups + self.group_of_first_runs.argsort()[group]
        group, run = group[run < self.runs], run[run < self.runs]
        shape = (self.steps + 1, self.start.size) if by_stage else (self.steps + 1,)
        paths = Paths(run, group, np.zeros((*shape, run.size)))
        if not run.size:
            return paths

        rows, draw = np.unique(self.draw_of_group[group], return_inverse=True)
        draws = self.population.draws.take(rows)
        average_year = self.population.average_year(draws)
        block = Block(draws, average_year.rates, draw)
        rates_of = self.population.prepare(block)
        stepper = Stepper(self.seed, run, self.population.years.kinds, self.noise)
        counted = np.tile(self.counted, self.population.divisions)

        numbers = self._founders(block, average_year, places.start)
        paths.sizes[0] = self._count(numbers, by_stage)
        for number in range(self.steps):
            kind, scores = stepper.conditions(number)
            step = Step(
                number=number,
                kind=kind,
                scores=scores,
                numbers=numbers,
                counted=counted,
                uniform=partial(stepper.uniform, number),
                dormant=self.population.dormant,
                whole=self.noise,
                binomial=partial(stepper.binomial, number),
                capped=paths.capped,
            )
            numbers = stepper.advance(number, numbers, rates_of(step))
            for change in self.on_numbers:
                numbers = change(numbers, step)
            paths.sizes[number + 1] = self._count(numbers, by_stage)
        return paths

    def _founders(self, block: Block, average_year: AverageYear, first: int) -> FloatArray:
        """Share each stage's founders among its divisions by chance, as in a settled population."""
        by_stage = np.tile(self.start, (block.draw.size, 1))
        if self.start_was_estimated and "start_factor" in block.draws:
            by_stage *= block.draws["start_factor"][block.draw, None]
            if self.noise:
                by_stage = np.diff(by_stage.cumsum(axis=1).round(), prepend=0)
        if self.population.divisions == 1:
            return np.ascontiguousarray(by_stage.T)

        shares = np.reshape(average_year.shares, (block.draws.count, -1, self.start.size))
        shares = (shares / shares.sum(axis=1, keepdims=True))[block.draw].mT
        if self.noise:
            rng = np.random.default_rng([self.seed, 7, first])
            divided = rng.multinomial(by_stage.astype(np.int64), shares).astype(float)
        else:
            divided = by_stage[..., None] * shares
        return np.ascontiguousarray(divided.T.reshape(-1, block.draw.size))

    def _count(self, numbers: FloatArray, by_stage: bool) -> FloatArray:
        if self.population.divisions > 1:
            numbers = numbers.reshape(-1, self.start.size, numbers.shape[1]).sum(axis=0)
        if self.rounded:
            numbers = np.rint(numbers)
        weights = self.counted if self.recorded is None else self.recorded
        return numbers if by_stage else np.asarray(weights @ numbers)
