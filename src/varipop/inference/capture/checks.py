"""Test that all marked animals are alike in their chances of surviving and of being caught.

These are the directional forms of tests 3.SR and 2.CT (Pradel et al. 1997; Pradel 1993), with the
occasions pooled as by Mantel and Haenszel (1959).
"""

from collections.abc import Collection

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, Mask, ratio
from varipop._core.features import Feature
from varipop.inference.capture.likelihood import Sightings
from varipop.inference.fit import Check

_LEVEL = 0.01
_LEAST_VARIANCE = 3  # of the count that is tested, for it to be nearly normal


def of_sightings(
    seen: Sightings, *, alike_by_state: bool, fitted: Collection[Feature] = ()
) -> dict[str, Check]:
    """Test for what is not `fitted`.

    The second test cannot be made if detection depends on a state that was not seen.
    """
    occasions = int(seen.occasion.max()) + 1
    cell = (seen.state * (seen.group.max() + 1) + seen.group) * occasions + seen.occasion
    free = seen.released & (seen.fate != 0)
    columns = cell, seen.first, ~seen.again, seen.number
    checked = {}
    if Feature.TRANSIENTS not in fitted:
        checked["no_transients"] = _association(*(column[free] for column in columns))
    if Feature.TRAP_RESPONSE not in fitted:
        checked["no_trap_response"] = _trap_response(seen, occasions) if alike_by_state else Check()
    return checked


def _trap_response(seen: Sightings, occasions: int) -> Check:
    """Among those known to be alive at two occasions, is capture at one linked to the next?"""
    origin = np.flatnonzero(seen.again)
    waits = seen.occasion[origin + 1] - seen.occasion[origin]
    origin, wait = origin.repeat(waits), waits.repeat(waits)
    since = np.arange(origin.size) - (waits.cumsum() - waits).repeat(waits)
    cell = seen.group[origin] * occasions + seen.occasion[origin] + since
    return _association(cell, since == 0, since == wait - 1, seen.number[origin])


def _association(cell: IntArray, x: Mask, y: Mask, number: FloatArray) -> Check:
    n, rows, columns, both = (np.bincount(cell, number * mask) for mask in (1, x, y, x & y))
    variance = ratio(rows * (n - rows) * columns * (n - columns), n**2 * (n - 1)).sum()
    if variance < _LEAST_VARIANCE:
        return Check()
    z = (both - ratio(rows * columns, n)).sum() / np.sqrt(variance)
    p = 2 * special.ndtr(-abs(z))
    return Check(p >= _LEVEL, z=z, p=p)
