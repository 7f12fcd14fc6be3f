"""A census as transitions, whatever the layout of its file."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask


@dataclass(frozen=True)
class Records:
    """One element for each individual and census at which its state is known, in that order."""

    classes: list[str]  # empty where the states are sizes
    who: IntArray
    step: IntArray  # step t runs from census t to the next
    state: FloatArray  # a size, or the position of a class
    alive: FloatArray  # at the next census: 1, 0, or NaN for unknown
    after: FloatArray  # the state then; NaN if dead or unknown
    output: FloatArray  # offspring or fecundity; NaN for unknown

    recruit_step: IntArray  # for each new individual, the step that produced it
    recruit_state: FloatArray
    searched: Mask  # by step: whether its recruits were looked for
    labels: list[str]  # by step
    traced: bool  # without ids, everyone looks new

    @property
    def known(self) -> Mask:
        return np.asarray(~np.isnan(self.alive))

    @property
    def moved(self) -> Mask:
        return np.asarray(~np.isnan(self.after))

    @property
    def present(self) -> FloatArray:
        """The states of those seen at the last census, or after it if the rows say."""
        last = self.step == self.step.max()
        if not (self.searched[self.step.max()] and (last & self.moved).any()):
            return np.asarray(self.state[last])
        new = self.recruit_state[self.recruit_step == self.step.max()]
        return np.append(self.after[last & self.moved], new[~np.isnan(new)])
