"""Find the smallest release, or the largest harvest, that keeps the risk to a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from varipop.inference.forecast.plans.stating import Plan, is_sought
from varipop.models.actions import Harvest, Release

__all__ = ["Solution"]

MOST_TRIED = 10**9  # individuals a step
SHARES = 1_000  # that are tried, from 0 to 1
_STRIDE = 5  # by which the amount is multiplied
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
        The lowest risk among the amounts that were tried, which go up to 10⁹ a step.
    """

    action: Harvest | Release
    amount: float | None
    least_risk: float


def solve(plan: Plan, risk_of: Callable[[Plan], float]) -> Solution | None:
    """Raise the amount until the risk crosses its target, and then bisect.

    Every trial has the same random numbers, so the risk changes smoothly. The search goes upwards,
    since a huge release can overshoot and crash where a smaller one would do.
    """
    action = next(filter(is_sought, plan), None)
    if action is None:
        return None
    assert isinstance(action, Harvest | Release)
    is_harvest = isinstance(action, Harvest)
    is_share = isinstance(action, Harvest) and action.share is not None
    most, per_unit = (SHARES, SHARES) if is_share else (MOST_TRIED, 1)
    risks = []

    def has_crossed(units: int) -> bool:
        """Say whether a harvest is too large, or a release is enough."""
        risks.append(risk_of(with_amount(plan, units / per_unit)))
        return (risks[-1] > (action.risk or 0)) == is_harvest

    if has_crossed(0):
        return Solution(action, None if is_harvest else 0.0, min(risks))
    low, high = 0, 1
    while not has_crossed(high):
        if high == most:
            unlimited = 1.0 if is_share else math.inf
            return Solution(action, unlimited if is_harvest else None, min(risks))
        low, high = high, min(_STRIDE * high, most)
    while high - low > max(_CLOSE_ENOUGH * low, 1):
        middle = (low + high) // 2
        low, high = (low, middle) if has_crossed(middle) else (middle, high)
    return Solution(action, (low if is_harvest else high) / per_unit, min(risks))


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
