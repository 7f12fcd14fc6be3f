"""Find the smallest release, or the largest harvest, that keeps the risk to a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from varipop.inference.forecast.plans.stating import Plan, is_sought
from varipop.models.actions import Harvest, Release

__all__ = ["Solution"]

MOST_TRIED = 10**9  # individuals a step
SHARES = 1_000  # that are tried, from 0 to 1
_CLOSE_ENOUGH = 0.01  # of the amount


@dataclass(frozen=True)
class Solution:
    """The amount that was solved for in a plan.

    Attributes
    ----------
    action : Harvest or Release
        As it was stated, with the `risk` that is the target.
    amount : float or None
        The individuals in each step, or the share. It is None if no amount meets the target, and
        infinite if a harvest of any number does.
    least_risk : float
        The risk with no harvest, or with a release of 10⁹ a step.
    """

    action: Harvest | Release
    amount: float | None
    least_risk: float


def solve(plan: Plan, risk_of: Callable[[Plan], float]) -> Solution | None:
    """Bisect. Every trial has the same random numbers, so the risk changes smoothly."""
    action = next(filter(is_sought, plan), None)
    if action is None:
        return None
    assert isinstance(action, Harvest | Release)
    assert action.risk is not None
    is_share = isinstance(action, Harvest) and action.share is not None
    most, per_unit = (SHARES, SHARES) if is_share else (MOST_TRIED, 1)

    def risk(units: int) -> float:
        return risk_of(with_amount(plan, units / per_unit))

    safe, unsafe = (0, most) if isinstance(action, Harvest) else (most, 0)
    least_risk = risk(safe)
    if least_risk > action.risk:
        return Solution(action, None, least_risk)
    if risk(unsafe) <= action.risk:
        return Solution(action, math.inf if unsafe == MOST_TRIED else unsafe / per_unit, least_risk)
    while abs(safe - unsafe) > max(_CLOSE_ENOUGH * safe, 1):
        low, high = sorted((safe, unsafe))
        middle = max(math.isqrt(low * high if low else high), low + 1)
        if risk(middle) <= action.risk:
            safe = middle
        else:
            unsafe = middle
    return Solution(action, safe / per_unit, least_risk)


def with_amount(plan: Plan, amount: float) -> Plan:
    """State the amount that was sought."""

    def stated(action: Harvest | Release) -> Harvest | Release:
        if isinstance(action, Harvest) and action.share is not None:
            return replace(action, share=amount, risk=None)
        return replace(action, number=min(amount, MOST_TRIED), risk=None)

    return tuple(
        stated(action) if is_sought(action) and isinstance(action, Harvest | Release) else action
        for action in plan
    )
