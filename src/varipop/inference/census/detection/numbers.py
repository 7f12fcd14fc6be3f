"""From those caught to those alive and born (Jolly 1965; Seber 1965), class by class.

The number alive is the number caught over detection. Likewise for the unmarked, from those caught
for the first time. Those that arrived in a step are the unmarked at its end, less the survivors of
the unmarked that were missed at its start. Transients are no part of these numbers.
"""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.census.detection.captures import Counts
from varipop.inference.census.detection.recaptures import Recaptures


class Numbers(NamedTuple):
    survival: FloatArray  # [..., step, class]
    moves: FloatArray  # [..., to, from]
    alive: FloatArray  # [..., census, class]
    arrived: FloatArray  # [..., step, class]; chance can make it negative
    recruits: FloatArray  # likewise, but from those called recruits alone


def per_capture(fit: Recaptures, change: FloatArray) -> FloatArray:
    """Return 1 / detection, [..., census, class]. The first census is given the others' mean."""
    model, (first, second, _) = fit.model, fit.model.ends
    p = model.rates(fit.parameters)[1][0]
    shift = np.tensordot(change[..., first:second], model.detection[0], (-1, -1))
    later = ratio(1 - (1 - p) * shift, p)
    return np.concatenate([later[..., model.held, :].mean(axis=-2, keepdims=True), later], axis=-2)


def estimate(fit: Recaptures, counts: Counts, change: FloatArray, stretch: FloatArray) -> Numbers:
    """Estimate the numbers, with the parameters moved by `change`, to first order.

    `stretch` multiplies the number alive in each class, where recaptures cannot show detection.
    """
    model = fit.model
    survival = model.rates(fit.parameters)[0][0]
    shift = np.tensordot(change[..., : model.ends[0]], model.survival[0], (-1, -1))
    survival = survival + survival * (1 - survival) * shift
    moves, each = model.rates(fit.parameters + change)[2], per_capture(fit, change) * stretch
    staying = 1 - model.transient_share(fit.parameters + change)[..., None]
    new = staying * counts.new
    unmarked = new * each
    overlooked = (survival * (unmarked - new)[..., :-1, :]) @ moves.mT
    # A response multiplies the odds of capture, and so divides the number missed for each caught.
    response = model.trap_response(fit.parameters + change)[..., None, None]
    fewer_missed = counts.in_a_row * (each - 1) * -np.expm1(-response)
    return Numbers(
        survival=survival,
        moves=moves,
        alive=(counts.caught - counts.new + new) * each - fewer_missed,
        arrived=unmarked[..., 1:, :] - overlooked,
        recruits=(staying * counts.recruits * each)[..., 1:, :],
    )
