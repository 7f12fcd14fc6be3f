"""Find the one value, if there is one, that stands far apart from all the rest."""

import numpy as np

from varipop._core.arrays import FloatArray

_FAR = 3  # times as far from the median as any other value


def lone_extreme(values: FloatArray) -> float | None:
    """Return such a value. It may recur, as a code for missing does, in up to a third of them."""
    known = values[~np.isnan(values)]
    distinct, uses = np.unique(known, return_counts=True)
    if distinct.size < 3:
        return None
    centre = float(np.median(known))
    spread = np.abs(distinct[[1, -2]] - centre).max()
    reach = np.abs(distinct[[0, -1]] - centre) * (uses[[0, -1]] <= max(1, known.size / 3))
    return float(distinct[[0, -1]][reach.argmax()]) if reach.max() > _FAR * spread > 0 else None
