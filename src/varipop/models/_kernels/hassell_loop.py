"""The compiled loop of the Hassell model, on u = ln(aN) and vectorised over runs."""

import numpy as np
from numpy.typing import NDArray

from varipop._core.draws import Scalar, exp, f32, log, normal_pair, substream, u32
from varipop._core.jit import inline, kernel


@inline
def _log_sum(x: Scalar, y: Scalar) -> Scalar:
    """Return ln(e**x + e**y). The floor keeps slow subnormal numbers out."""
    return max(x, y) + log(f32(1) + exp(max(-abs(x - y), f32(-30))))


@kernel
def advance(
    u: NDArray[np.float32],
    rates: NDArray[np.float32],
    burn_in: int,
    kept: NDArray[np.float32],
    key: np.uint64,
    first_run: int,
) -> None:
    """Step `u` in place. The rows of `kept` get its values from the end of the burn-in on."""
    log_lam, sigma, b, log_gamma, gamma_sd = rates[0], rates[1], rates[2], rates[3], rates[4]
    for year in range(burn_in + len(kept)):
        if year >= burn_in:
            for run in range(u.size):
                kept[year - burn_in, run] = u[run]
        stream = substream(key, year)
        for run in range(u.size):
            z_seed, z_bank = normal_pair(stream, u32(2 * (first_run + run)))
            from_seed = log_lam + sigma * z_seed - b * _log_sum(f32(0), u[run])
            u[run] += _log_sum(from_seed, log_gamma + gamma_sd * z_bank)
