"""The likelihood of recaptures, given first capture (Lebreton et al. 1992; Brownie et al. 1993).

In step t an animal in state j survives with chance S, then moves to state i with chance ψ, and is
then caught with chance p. With one state this is the Cormack–Jolly–Seber model. A capture shows the
state, so a history falls into independent releases, and only their counts are needed: the cost
does not grow with the number of animals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.features import Feature

_TINY = 1e-200
_UNSEEN_MOVE = 1e-10  # keeps a history possible whatever the moves that are allowed


class Sightings(NamedTuple):
    """Captures, in order of animal and occasion."""

    animal: IntArray
    occasion: IntArray
    state: IntArray
    group: IntArray
    number: FloatArray  # of animals that this one stands for
    fate: FloatArray  # 1 or 0 if it is known by other means to have survived the step, else NaN
    released: Mask

    @property
    def first(self) -> Mask:
        return np.append(True, np.diff(self.animal) != 0)

    @property
    def again(self) -> Mask:
        """Whether each animal is caught later. A recorded death ends that life."""
        return np.asarray(np.append(~self.first[1:], False) & (self.fate != 0))

    @property
    def in_a_row(self) -> Mask:
        """Whether each animal was caught on the occasion before too."""
        return np.asarray(~self.first & (self.occasion == np.roll(self.occasion, 1) + 1))


class Releases(NamedTuple):
    """What became of those released, [..., group, step, state]."""

    recaptured: FloatArray  # [steps until then − 1, ..., group, step, next state, state]
    lost: FloatArray  # never caught again
    lived: FloatArray  # likewise, but known to have survived the step
    died: FloatArray  # known to have died in it


class Expected(NamedTuple):
    """The numbers, seen or not, that the rates and the histories together imply."""

    log_likelihood: FloatArray
    deaths: FloatArray  # [..., group, step, state]
    flows: FloatArray  # of survivors, [..., group, step, to, from]
    caught: FloatArray  # at the end of the step, by the state reached
    hidden: FloatArray  # the chance that one never caught after its release survived the step


def count_releases(
    seen: Sightings, shape: tuple[int, int, int], arrival: IntArray | None = None
) -> Releases:
    """Count by group, step and state. Releases after the last step say nothing.

    `arrival` is the state in which each is caught, if that is not the one in which it is released.
    """

    def table(mask: Mask, index: tuple[IntArray, ...], size: tuple[int, ...]) -> FloatArray:
        cell = np.ravel_multi_index(tuple(part[mask] for part in index), size)
        return np.bincount(cell, seen.number[mask], int(np.prod(size))).reshape(size).astype(float)

    again, (group, step, state) = seen.again, (seen.group, seen.occasion, seen.state)
    wait = np.roll(step, -1) - step - 1
    after = np.roll(state if arrival is None else arrival, -1)
    size = (int(wait[again].max(initial=0)) + 1, *shape, shape[2])
    ended = ~again & seen.released & (step < shape[1])
    fates = np.isnan(seen.fate), seen.fate == 1, seen.fate == 0
    return Releases(
        table(again, (wait, group, step, after, state), size),
        *(table(ended & fate, (group, step, state), shape) for fate in fates),
    )


def expect(releases: Releases, survival: FloatArray, p: FloatArray, moves: FloatArray) -> Expected:
    """Go forward through the chances, and back again to share out the animals among their paths."""
    step = moves[..., None, None, :, :] * survival[..., None, :]  # alive in each state next time
    steps, missed = step.shape[-3], (1 - p)[..., None]

    # Recaptures: `reach[w]` is the chance of being alive, and not yet caught, w + 1 steps later.
    reach = [step]
    for wait in range(1, len(releases.recaptured)):
        reach.append(
            step[..., wait:, :, :] @ (missed[..., wait - 1 :, :, :] * reach[-1])[..., :-1, :, :]
        )
    shape = np.broadcast_shapes(step.shape, releases.recaptured.shape[1:])
    value, slope, caught = np.zeros(shape[:-4]), np.zeros(shape), np.zeros(shape[:-1])
    onward = None
    for wait in reversed(range(len(reach))):
        counts, chance = releases.recaptured[wait][..., : steps - wait, :, :], reach[wait] + _TINY
        value += (counts * np.log(chance)).sum(axis=(-1, -2, -3, -4))
        caught[..., wait:, :] += counts.sum(axis=-1)
        back = counts / chance
        if onward is not None:
            back[..., :-1, :, :] += missed[..., wait:-1, :, :] * onward
        if wait:
            before = missed[..., wait - 1 : -1, :, :] * reach[wait - 1][..., :-1, :, :]
            slope[..., wait:, :, :] += back @ before.mT
            onward = step[..., wait:, :, :].mT @ back
        else:
            slope += back

    # The rest: `never[t]` is the chance of no capture after a release at t.
    never = np.ones((*step.shape[:-3], steps + 1, step.shape[-1]))
    unseen = np.empty(step.shape[:-1])
    for t in reversed(range(steps)):
        hidden = missed[..., t, :, :] * never[..., t + 1, :, None]
        unseen[..., t, :] = (step[..., t, :, :] * hidden).sum(axis=-2) + _TINY
        never[..., t, :] = 1 - survival[..., t, :] + unseen[..., t, :]
    deaths, carried = np.empty(caught.shape), np.zeros(1)
    for t in range(steps):
        anyhow = releases.lost[..., t, :] / never[..., t, :] + carried
        alive = (anyhow + releases.lived[..., t, :] / unseen[..., t, :])[..., None, :]
        deaths[..., t, :] = anyhow * (1 - survival[..., t, :]) + releases.died[..., t, :]
        slope[..., t, :, :] += alive * missed[..., t, :, :] * never[..., t + 1, :, None]
        carried = (missed[..., t, :, :] * step[..., t, :, :] * alive).sum(axis=-1)
    terms = caught * np.log(p + _TINY) + releases.lost * np.log(never[..., :-1, :])
    terms += releases.lived * np.log(unseen) + releases.died * np.log(1 - survival + _TINY)
    return Expected(
        value + terms.sum(axis=(-1, -2, -3)),
        deaths,
        slope * step,
        caught,
        unseen / never[..., :-1, :],
    )


def each_move(moves: FloatArray) -> FloatArray:
    """Return the design that frees every possible move, against its state's commonest."""
    commonest = np.arange(len(moves))[:, None] == moves.argmax(axis=0)
    to, origin = np.nonzero((moves > 0) & ~commonest)
    design = np.zeros((*moves.shape, to.size))
    design[to, origin, np.arange(to.size)] = 1
    return design


@dataclass(frozen=True)
class Model:
    """Survival and detection are linear on the logit scale, and moves on the multinomial logit."""

    survival: FloatArray  # the design, [group, step, state, parameter]
    detection: FloatArray  # likewise, at the end of each step
    movement: FloatArray  # the design, [to, from, parameter]
    moves: FloatArray  # [to, from], when those parameters are 0
    intervals: FloatArray
    held: Mask  # whether any were looked for at the end of each step

    @property
    def ends(self) -> tuple[int, int, int]:
        """Where the parameters of survival, of detection and of moves end."""
        first, second = self.survival.shape[-1], self.detection.shape[-1]
        return first, first + second, first + second + self.movement.shape[-1]

    @property
    def features(self) -> tuple[Feature, ...]:
        return ()

    def releases(self, seen: Sightings, groups: int) -> Releases:
        """Count the sightings as `score` needs them."""
        return count_releases(seen, (groups, self.held.size, len(self.moves)))

    def transient_share(self, parameters: FloatArray) -> FloatArray:
        """Return the share of the newly marked that only pass through, [..., occasion]."""
        return np.zeros((*parameters.shape[:-1], self.held.size + 1))

    def trap_response(self, parameters: FloatArray) -> FloatArray:
        """Return what being caught adds to the logit of detection on the next occasion."""
        return np.zeros(parameters.shape[:-1])

    def rates(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return survival per unit of time, detection and the moves, for rows of parameters."""
        first, second, _ = self.ends
        survival = np.tensordot(parameters[..., :first], self.survival, (-1, -1))
        p = np.tensordot(parameters[..., first:second], self.detection, (-1, -1))
        odds = np.exp(np.tensordot(parameters[..., second:], self.movement, (-1, -1)).clip(-30, 30))
        odds *= self.moves + _UNSEEN_MOVE
        return (
            special.expit(survival.clip(-30, 30)),
            special.expit(p.clip(-30, 30)) * self.held[:, None],
            odds / odds.sum(axis=-2, keepdims=True),
        )

    def score(self, parameters: FloatArray, releases: Releases) -> tuple[FloatArray, FloatArray]:
        """Return the log likelihood and its gradient, which is that of the expected numbers."""
        unit, p, moves = self.rates(parameters)
        survival = unit ** self.intervals[:, None]
        value, deaths, flows, caught, _ = expect(releases, survival, p, moves)
        by_survival = flows.sum(axis=-2) - deaths * survival / np.maximum(1 - survival, _TINY)
        by_detection = caught - p * flows.sum(axis=-1)
        return value, self._gradient(by_survival * (1 - unit), by_detection, flows, moves)

    def _gradient(
        self,
        by_survival: FloatArray,
        by_detection: FloatArray,
        flows: FloatArray,
        moves: FloatArray,
    ) -> FloatArray:
        """Go from the slopes on each rate's logit to those on the parameters."""
        moved = flows.sum(axis=(-3, -4))
        parts = (
            np.tensordot(by_survival * self.intervals[:, None], self.survival, 3),
            np.tensordot(by_detection, self.detection, 3),
            np.tensordot(moved - moves * moved.sum(axis=-2, keepdims=True), self.movement, 2),
        )
        return np.concatenate(parts, axis=-1)
