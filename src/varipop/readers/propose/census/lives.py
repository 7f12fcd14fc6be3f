"""What a table shows of each row's individual, which is the evidence for what a code means."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import Mask
from varipop._core.options.census import CensusReading
from varipop.readers.execute.census import fates, states
from varipop.readers.execute.census.rows import Rows
from varipop.readers.execute.census.states import States
from varipop.readers.propose import evidence


@dataclass(frozen=True)
class Lives:
    rows: Rows
    state: States
    present: Mask  # it was seen, and has a state
    dead: Mask  # it is recorded so, at this census or before the next
    first: Mask  # it is the individual's first sighting
    goes_on: Mask  # it is known to have been alive later
    ends: Mask  # it is not, though it could have been

    def are_final(self, marked: Mask) -> bool:
        """Say whether those in these rows are hardly ever alive later, which others are."""
        return evidence.lie_among(marked, self.ends, self.goes_on)

    def are_never_followed(self, marked: Mask) -> bool:
        return not (marked & self.goes_on).any()


def of(rows: Rows, reading: CensusReading, *, with_fates: bool = True) -> Lives:
    """Follow the individuals by the codes so far, perhaps without the columns of fates."""
    if not with_fates:
        reading = copy(reading)
        reading.status = reading.survival = None
    state = states.read(rows.table, reading)
    signs = fates.signs_of(rows, reading, state)
    goes_on = (rows.following(signs.seen) >= 0) | (signs.survives == 1)
    looked_for = rows.linked & (rows.step < rows.step.max())
    looked_for = (
        looked_for | ~np.isnan(signs.survives) | (state.now.known if state.after else False)
    )
    return Lives(
        rows=rows,
        state=state,
        present=signs.seen & state.now.known,
        dead=signs.dead | (signs.survives == 0),
        first=signs.seen & (rows.preceding(signs.seen) < 0),
        goes_on=goes_on,
        ends=looked_for & ~goes_on,
    )
