"""Lay out tables of rates as `step_loop` reads them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, ratio
from varipop.models._numerics import offspring_law
from varipop.models.life_cycle import Rates

_NEGLIGIBLE = 1e-16  # a chance of going somewhere


class Births(NamedTuple):
    """How a class's births vary about their mean, [parent, table]. See `offspring_law`."""

    parents: IntArray  # the classes that breed
    link: FloatArray  # how many more a survivor has than one that dies, over the mean
    regular: FloatArray
    excess: FloatArray
    broods: int  # one for all the parents, or one for each


class Routes(NamedTuple):
    """Where each group may go: first the survivors of each class, and then each brood."""

    first: IntArray  # a group's routes are those from its `first` to the next group's
    target: IntArray
    chance: FloatArray  # [route, table] of taking it, for one that took no earlier route
    tail: FloatArray  # [route, table] of taking it or a later one


def lay_out(rates: Rates, noise: bool) -> tuple[Births, Routes]:
    """Parents that place their offspring alike share a brood, which saves many draws."""
    fertile = np.flatnonzero(rates.fecundity.any(axis=0))
    placement = np.broadcast_to(rates.placement, rates.moves.shape)
    alike = all(
        np.abs(placement[:, :, parent] - placement[:, :, fertile[0]]).max() < 1e-14
        for parent in fertile[1:]
    )
    broods = placement[:, :, fertile[:1] if alike else fertile]
    births = _births(rates, fertile, broods.shape[2], noise)
    return births, _routes(np.concatenate([rates.moves, broods], axis=2))


def _births(rates: Rates, parents: IntArray, broods: int, noise: bool) -> Births:
    law = offspring_law.nearest(*rates[:4])
    link = ratio(law.if_alive - law.if_dead, rates.fecundity)

    def by_parent(values: FloatArray) -> FloatArray:
        return np.ascontiguousarray((values if noise else np.zeros_like(values)).T[parents])

    return Births(parents, by_parent(link), by_parent(law.regular), by_parent(law.excess), broods)


def _routes(chances: FloatArray) -> Routes:
    """`chances` are [table, to, group]."""
    group, target = np.nonzero((chances > _NEGLIGIBLE).any(axis=0).T)
    first = np.searchsorted(group, np.arange(chances.shape[2] + 1))
    chance = np.ascontiguousarray(chances[:, target, group].T)
    tail = np.empty_like(chance)
    for begin, end in pairwise(first):
        tail[begin:end] = np.cumsum(chance[begin:end][::-1], axis=0)[::-1]
    return Routes(first, np.ascontiguousarray(target), np.minimum(ratio(chance, tail), 1), tail)
