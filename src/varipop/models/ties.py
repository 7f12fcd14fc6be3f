"""Rates that follow from survival, because of how a life cycle was built.

If a stage lasts a fixed time, better survival also brings more of its members to the end of it. If
a census is just after the births, a parent must survive in order to breed. A change of survival
that overlooked either would be credited with too little.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray


@dataclass(frozen=True)
class Ties:
    """Each is by stage, or None if there is no such tie. It may have a first axis of years."""

    durations: FloatArray | None = None  # in steps; nobody leaves the last stage
    newborns: FloatArray | None = None  # of a survivor, by the stage that it has reached

    @staticmethod
    def stacked(years: Sequence["Ties"]) -> "Ties":
        """Keep the ties that every year has."""

        def of_all(values: list[FloatArray | None]) -> FloatArray | None:
            return None if any(value is None for value in values) else np.array(values)

        return Ties(of_all([y.durations for y in years]), of_all([y.newborns for y in years]))

    def mean(self, chances: FloatArray) -> "Ties":
        """Average stacked ties over their years."""
        return Ties(*(None if tie is None else chances @ tie for tie in vars(self).values()))

    def change_in_moves(self, survival: FloatArray, new_survival: FloatArray) -> FloatArray:
        """Return what a change of survival adds to a survivor's moves, [..., to, from]."""
        size = survival.shape[-1]
        if self.durations is None:
            return np.zeros((*survival.shape, size))
        gain = share_moving(new_survival, self.durations) - share_moving(survival, self.durations)
        return np.asarray((moves_up(np.ones(size)) - np.eye(size)) * gain[..., None, :])


def share_moving(survival: FloatArray, durations: FloatArray) -> FloatArray:
    """Return the share of survivors in their stage's last step (Crouse et al. 1987).

    It is p^(d − 1) (1 − p) / (1 − p^d), in a form that also holds where p is 1.
    """
    log_survival = np.log(np.maximum(survival, 1e-300))
    steps_lived = durations * special.exprel(durations * log_survival)
    steps_lived /= special.exprel(log_survival)
    return np.asarray(np.exp((durations - 1) * log_survival) / steps_lived)


def moves_up(share: FloatArray) -> FloatArray:
    """Return the moves, [to, from], if this share of survivors goes up one stage."""
    leaving = np.append(share[:-1], 0)
    return np.asarray(np.diag(1 - leaving) + np.diag(leaving[:-1], -1))
