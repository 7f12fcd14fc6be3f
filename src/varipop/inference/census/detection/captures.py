"""A census's records as captures in a few classes, as the model of detection sees them."""

from typing import NamedTuple

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop.inference.capture.likelihood import Sightings, each_move
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.by_stage import StageRates
from varipop.inference.census.records import CensusRecords

_SIZE_CLASSES, _PER_CLASS = 16, 20


class Counts(NamedTuple):
    """Each is [..., census, class]."""

    caught: FloatArray
    new: FloatArray
    recruits: FloatArray  # those of the new that the records call recruits
    in_a_row: FloatArray  # those that were caught at the census before too


class Captures:
    """Counts are [census, class]. Stated fates after the last add a census that sees nobody."""

    def __init__(self, records: CensusRecords, rates: StageRates | SizeRates) -> None:
        self.by_size, x = isinstance(rates, SizeRates), records.state
        self.edges = np.arange(len(records.stages) - 1) + 0.5
        if isinstance(rates, SizeRates):
            parts = int(np.clip(x.size // _PER_CLASS, 3, _SIZE_CLASSES))
            sizes = np.unique(x)
            ranks = np.searchsorted(sizes, np.quantile(x, np.arange(1, parts) / parts))
            above = np.unique(ranks.clip(1, sizes.size - 1))
            self.edges = (sizes[above - 1] + sizes[above]) / 2
        classes, size = self.classes(x), self.edges.size + 1
        numbers = np.bincount(classes, minlength=size)
        self.states, self.moves = rates.states, np.array(rates.cycle.rates.moves)
        if isinstance(rates, SizeRates):
            self.states = ratio(np.bincount(classes, x), numbers)
            onward = self.shares(rates.regressions["growth"](x), rates.growth_sd)
            self.moves = ratio([np.bincount(classes, column) for column in onward.T], numbers)
        self.squares = ratio(np.bincount(classes, x**2, size), numbers)  # the mean of size squared

        fate = records.survived if _fates_add_to_sightings(records) else np.full(x.size, np.nan)
        steps = int(records.step.max()) + int(
            np.isfinite(fate[records.step == records.step.max()]).any()
        )
        self.held = np.isin(np.arange(steps + 1), records.step)
        last = np.append(np.diff(records.individual) != 0, True)
        # In capture histories, a fate left unknown although the next census was held is of an
        # animal that was not released.
        removed = last & ~records.known & np.append(self.held, False)[records.step + 1]
        released = (~removed | (records.histories is None)) & records.watched
        # One whose site is visited again after a gap starts a new life.
        life = np.append(0, np.cumsum(last | ~records.watched)[:-1])
        life += np.cumsum(records.founder)
        group, number = np.zeros(x.size, np.int64), records.frequency.astype(float)
        self.seen = Sightings(life, records.step, classes, group, number, fate, released)
        self.shape = steps, size
        if records.kind == "age":
            self.moves = np.eye(size)[:, np.minimum(np.arange(size) + 1, size - 1)]
        elif not self.by_size:
            self.moves = _with_hidden_moves(self.moves, self.seen)
        self.movement = each_move(self.moves)
        if self.by_size:
            # Those caught twice grew more than the rest if the large are easier to find, so the
            # line of growth is free to move and to tilt.
            z = (self.states - self.states.mean()) / self.states.std()
            self.movement = z[:, None, None] * np.vander(z, 2)

        self.caught = self._table(records.step, classes, number)
        self.new = self._table(records.step, classes, number * self.seen.first)
        self.in_a_row = self._table(records.step, classes, number * self.seen.in_a_row)
        self.recaptured = (self.caught - self.new).sum(axis=0)
        self.new -= self._table(records.step, classes, number * records.founder)
        #: The share of those alive at the start of each step that can be its recruits' parents.
        self.watched = (
            1
            - ratio(self._table(records.step, classes, number * ~records.watched), self.caught)[:-1]
        )
        self.stated = ratio(
            np.bincount(records.step, number * np.isfinite(fate), steps + 1),
            self.caught.sum(axis=1),
        )
        born, self.recruits_named = records.recruit_step + 1, records.recruits_named
        measured = ~np.isnan(records.recruit_state) & (born <= steps)
        self.recruits = self._table(born[measured], self.classes(records.recruit_state[measured]))

    @property
    def counts(self) -> Counts:
        return Counts(self.caught, self.new, self.recruits, self.in_a_row)

    def classes(self, states: FloatArray) -> IntArray:
        return np.searchsorted(self.edges, states)

    def shares(self, mean: FloatArray, sd: FloatArray | float) -> FloatArray:
        """Return the share of each normal distribution of size that is in each class."""
        edges = np.concatenate([[-np.inf], self.edges, [np.inf]])
        return np.asarray(np.diff(special.ndtr((edges - mean[:, None]) / np.reshape(sd, (-1, 1)))))

    def _table(
        self, census: IntArray, classes: IntArray, number: FloatArray | None = None
    ) -> FloatArray:
        steps, size = self.shape
        return (
            np.bincount(census * size + classes, number, (steps + 1) * size)
            .reshape(-1, size)
            .astype(float)
        )


def _with_hidden_moves(moves: FloatArray, seen: Sightings) -> FloatArray:
    """Open a move that was never seen in one step, if some recapture is impossible without it."""
    origin = np.flatnonzero(seen.again)
    waits = seen.occasion[origin + 1] - seen.occasion[origin] - 1
    for wait, start, end in np.unique(
        [waits, seen.state[origin], seen.state[origin + 1]], axis=1
    ).T:
        before = np.linalg.matrix_power(moves, wait)[:, start] > 0
        if not moves[end, before].any():
            moves[end, before] = 0.1
    return np.asarray(moves / moves.sum(axis=0))


def _fates_add_to_sightings(records: CensusRecords) -> bool:
    """A column in which every survivor is seen again was filled in from the sightings.

    Its deaths then hide survivors that were never caught again.
    """
    last = np.append(np.diff(records.individual) != 0, True) & (records.step < records.step.max())
    return bool(records.fates_stated and (records.survived[last] == 1).any())
