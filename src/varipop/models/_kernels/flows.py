"""A year of a life cycle as a list of random flows between rows of whole numbers.

The first rows are this year's stages, and the next are the coming year's. Three more hold one
stage's survivors, regular parents and offspring on their way. Listing the flows here keeps the
compiled loop short, and spares it every draw that is certain.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models._numerics import offspring_law
from varipop.models.life_cycle import LifeCycle

# What a flow does with each individual in its source, given its rate.
PLACE = 0  # if they are few, send each straight to its target among the SHAREs that follow
MOVE_ALL = 1
MOVE = 2  # move it to the target, with that chance
SHARE = 3  # likewise: its rate is P(this target or a later), and the next rate P(a later)
REGULAR = 4  # add to the target the whole number just below or above that mean
POISSON = 5  # add a Poisson number with that mean
DISPERSED = 6  # or a negative binomial one, whose excess of variance is the next rate
SPARE_ROWS = 3

# `draw` is the flow's counter, and `skip` more flows are idle if its source is empty.
FLOW = np.dtype([(name, np.int64) for name in ("kind", "source", "target", "rate", "draw", "skip")])
_MANY_STAGES = 16
_OWN_DRAWS = 11  # of a stage, beside those that share its survivors and offspring among stages


class Flows(NamedTuple):
    flows: np.ndarray
    rates: FloatArray  # [a flow's `rate`, table]


def of(cycles: Sequence[LifeCycle], crowded: bool) -> Flows:
    """List the flows, with a table of rates for each cycle.

    If `crowded`, the simulation may start again with more cycles, and must then have the same
    draws. So no shortcut that would change a draw depends on the rates.
    """
    laws = np.array([offspring_law.law(cycle) for cycle in cycles]).transpose(2, 1, 0)
    moves = np.array([cycle.rates.moves for cycle in cycles]).T
    placement = np.array([cycle.rates.placement for cycle in cycles]).T
    listing = _Listing(len(laws), crowded)
    for j, law in enumerate(laws):
        listing.add_stage(j, offspring_law.Law(*law), moves[j], placement[j])
    return Flows(np.array(listing.flows, FLOW), np.ascontiguousarray(np.vstack(listing.rates)))


class _Listing:
    def __init__(self, stages: int, crowded: bool) -> None:
        self.stages, self.crowded = stages, crowded
        self.flows: list[tuple[int, ...]] = []
        self.rates: list[FloatArray] = []
        self._rows = 0  # of rates, so far

    def add_stage(
        self, j: int, law: offspring_law.Law, moves: FloatArray, placement: FloatArray
    ) -> None:
        """Add stage `j`. Rates are by table, and `moves` and `placement` are [stage, table]."""
        alive, born = 2 * self.stages, 2 * self.stages + 2
        draw = j * (_OWN_DRAWS + 2 * self.stages)
        linked = self.crowded or (law.if_alive != law.if_dead).any()
        # Those with one stage to go to go straight there, unless they have yet to breed.
        survivors = alive if linked else self._entry(alive, moves)
        newborns = self._entry(born, placement)

        if not linked:
            self._breed(j, newborns, law, law.if_alive, draw + 1)
        self._add(MOVE, j, survivors, draw, law.survival)
        if linked:
            self._breed(alive, newborns, law, law.if_alive, draw + 1)
            self._breed(j, newborns, law, law.if_dead, draw + 5)
        if survivors == alive:
            self._share(alive, moves, draw + 9)
        if newborns == born and (law.if_alive.any() or law.if_dead.any()):
            self._share(born, placement, draw + 10 + self.stages)

    def _entry(self, on_the_way: int, chances: FloatArray) -> int:
        possible = np.flatnonzero(chances.any(axis=1))
        return self.stages + int(possible[0]) if possible.size == 1 else on_the_way

    def _add(self, kind: int, source: int, target: int, draw: int, *rates: FloatArray) -> None:
        self.flows.append((kind, source, target, self._rows, draw, 0))
        self.rates += rates
        self._rows += len(rates)

    def _breed(
        self, parents: int, target: int, law: offspring_law.Law, mean: FloatArray, draw: int
    ) -> None:
        if not mean.any():
            return
        random, regular = (law.regular < 1).any(), law.regular.any()
        steady = 2 * self.stages + 1 if random and regular else parents
        if random and regular:
            self._add(MOVE, parents, steady, draw + 3, law.regular)
        if random:
            kind = DISPERSED if law.excess.any() else POISSON
            self._add(kind, parents, target, draw, mean, law.excess)
        if regular:
            self._add(REGULAR, steady, target, draw + 2, mean)
        if random and regular:
            self._add(MOVE_ALL, steady, parents, 0)

    def _share(self, source: int, chances: FloatArray, draw: int) -> None:
        """Share a row among the coming stages: a multinomial, as a chain of binomials."""
        possible, first = np.flatnonzero(chances.any(axis=1)), self._rows
        if self.stages > _MANY_STAGES and (self.crowded or possible.size > _MANY_STAGES // 2):
            self.flows.append((PLACE, source, source, first, draw, possible.size))
        *sooner, last = possible.tolist()
        self.flows += [
            (SHARE, source, self.stages + i, first + k, draw + 1 + i, len(sooner) - k)
            for k, i in enumerate(sooner)
        ]
        self._add(MOVE_ALL, source, self.stages + last, 0)
        self.rates.append(np.cumsum(chances[possible[::-1]], axis=0)[::-1])
        self._rows += possible.size
