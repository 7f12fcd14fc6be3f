"""The individuals from which a census's forecast starts."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.inference.census.estimation import Estimation


@dataclass(frozen=True)
class Living:
    """Each array has an element for each individual, or for each group with the very same life."""

    state: FloatArray
    site: IntArray
    stands_for: FloatArray  # individuals, with any that were missed

    @staticmethod
    def of(estimation: Estimation) -> "Living":
        """Return those of the last census, or those after it if the records say who they are."""
        records, detection = estimation.records, estimation.detection
        last = records.step == records.step.max()
        if detection or not records.ends_after_last_census:
            chance = detection.chance(records.step[last], records.state[last]) if detection else 1.0
            return Living(records.state[last], records.site[last], records.frequency[last] / chance)
        survivor = last & records.moved
        recruit = (records.recruit_step == records.step.max()) & ~np.isnan(records.recruit_state)
        return Living(
            state=np.append(records.next_state[survivor], records.recruit_state[recruit]),
            site=np.append(records.site[survivor], records.recruit_site[recruit]),
            stands_for=np.append(records.frequency[survivor], np.ones(recruit.sum())),
        )

    def at_site(self, site: int) -> "Living":
        here = self.site == site
        return Living(self.state[here], self.site[here], self.stands_for[here])
