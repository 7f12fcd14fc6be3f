"""Feeding, growth and death: the loops that run across all lizards at once.

They restate the equations of `Lizard` in single precision, without branches or library calls.

A population is a table with one column per lizard, or in Det per cohort. `LIFE` is the cumulative
hazard that it can still bear. For a lizard that starts as an exponential draw, which is the paper's
survival-curve method. For a cohort it is the log of its number over the smallest number kept.
"""

from typing import Any, NamedTuple

import numpy as np

from varipop._core.draws import Scalar, exp, f32, i32, log, normal_pair, u32
from varipop._core.jit import inline

# Rows. Those before LIFE are copied into the diary.
X, Y, BORN, BIRTHDAY, DUE, YOUTH, GAUNT, LIFE, BRED, FOOD = range(10)
# The state at which rates are next taken: midway through a step, or at its end.
PROBE_X, PROBE_Y, PROBE_LIFE, APPETITE, UPKEEP, HAZARD = range(10, 16)
ROWS = 16
LANES = 16  # loops run on to a multiple of this, over dead columns, and so leave no scalar tail
UNITS = 2.0**22  # δB/B0 is summed in whole units: exact, so the order of the sum cannot matter


class Rates(NamedTuple):
    """What the loops need of a `Lizard`, in single precision."""

    lambda1: Scalar
    lambda2: Scalar
    gamma2: Scalar
    reserves_eat: Scalar  # 1 if intake follows total mass, else 0
    intake: Scalar
    upkeep: Scalar
    rho2: Scalar
    kappa_p: Scalar
    kappa_a: Scalar
    phi: Scalar
    psi: Scalar
    mu0: Scalar
    alpha: Scalar
    beta: Scalar
    l_min: Scalar
    q_s: Scalar
    x_mat: Scalar
    crowding: Scalar  # units of δB/B0 per unit of mass to the power γ2


@inline
def padded(count: int) -> int:
    return (count + LANES - 1) // LANES * LANES


@inline
def draw_food(food: Any, count: int, sd: Scalar, key: Scalar) -> None:
    """Give each lizard a normal factor of mean 1 (printed), floored at zero (inferred)."""
    half = padded((count + 1) // 2)
    rest = food[half:]
    for i in range(half):
        first, second = normal_pair(key, np.multiply(u32(i), u32(2)))
        food[i] = max(f32(1) + sd * first, f32(0))
        rest[i] = max(f32(1) + sd * second, f32(0))


@inline
def probe(state: Any, width: int, r: Rates, density: Scalar, days: Scalar) -> None:
    """Look `days` ahead at the rates last taken. The dead stay as they died."""
    supply = r.intake * density
    for i in range(width):
        span = days if state[LIFE, i] > 0 else f32(0)
        assimilated, upkeep = supply * state[APPETITE, i] * state[FOOD, i], state[UPKEEP, i]
        net = assimilated - upkeep
        claim = r.kappa_a * assimilated - upkeep if state[BRED, i] > 0 else r.kappa_p * net
        to_structure = max(claim, f32(0))
        state[PROBE_X, i] = state[X, i] + span * r.phi * to_structure
        state[PROBE_Y, i] = max(state[Y, i] + span * r.psi * (net - to_structure), f32(1e-9))
        state[PROBE_LIFE, i] = state[LIFE, i] - span * state[HAZARD, i]


@inline
def settle(state: Any, width: int, r: Rates, days: Scalar) -> None:
    """End a step at the probe. YOUTH counts days below x_mat, and GAUNT is the highest x/y."""
    for i in range(width):
        x, y, before = state[PROBE_X, i], state[PROBE_Y, i], state[X, i]
        immature = (r.x_mat - before) / max(x - before, f32(1e-20))
        state[YOUTH, i] += days * min(max(immature, f32(0)), f32(1))
        state[GAUNT, i] = max(state[GAUNT, i], x / y)
        state[X, i], state[Y, i], state[LIFE, i] = x, y, state[PROBE_LIFE, i]


@inline
def take_rates(state: Any, width: int, r: Rates) -> None:
    """Evaluate the allometries at the probe. Short loops let the processor overlap their work."""
    for i in range(width):
        x = state[PROBE_X, i]
        state[HAZARD, i], state[UPKEEP, i] = log(x), log(x + state[PROBE_Y, i])
    for i in range(width):
        log_x, log_mass = state[HAZARD, i], state[UPKEEP, i]
        state[APPETITE, i] = exp(r.gamma2 * (log_mass if r.reserves_eat > 0 else log_x))
        state[UPKEEP, i] = r.upkeep * exp(r.rho2 * log_mass)
        state[HAZARD, i] = r.beta * (r.l_min - r.lambda1 * exp(r.lambda2 * log_x))
    for i in range(width):
        starving = max(r.q_s * state[PROBE_X, i] / state[PROBE_Y, i] - f32(1), f32(0))
        # The floor keeps clear of subnormal numbers, which are slow.
        state[HAZARD, i] = r.mu0 + r.alpha * exp(max(state[HAZARD, i], f32(-60))) + starving


@inline
def crowding(state: Any, width: int, r: Rates, smallest_cohort: Scalar) -> Scalar:
    """Return δB/B0 at the probe. `smallest_cohort` is 0 where columns are single lizards."""
    total = i32(0)
    if smallest_cohort > 0:
        for i in range(width):
            life = state[PROBE_LIFE, i]
            number = smallest_cohort * exp(max(life, f32(0))) if life > 0 else f32(0)
            total = np.add(total, i32(r.crowding * number * state[APPETITE, i] + f32(0.5)))
    else:
        for i in range(width):
            share = r.crowding * state[APPETITE, i] + f32(0.5)
            total = np.add(total, i32(share if state[PROBE_LIFE, i] > 0 else f32(0)))
    return total / UNITS
