"""Put a plan's actions into words."""

import math

from varipop._core.words import listed, percent, quoted
from varipop.models.actions import (
    Action,
    Catastrophe,
    Ceiling,
    Climate,
    Harvest,
    Release,
    Scale,
    Targeted,
)
from varipop.readers.log import Step


def described(actions: tuple[Action, ...], step: Step) -> str:
    counted_in = "year" if step.years else "step"
    clauses = [f"{_deed(action, step.noun)}{_when(action, counted_in)}" for action in actions]
    return "; ".join(clauses) or "nothing is done"


def amount(action: Harvest | Release, value: float, unit: str) -> str:
    if isinstance(action, Harvest) and action.share is not None:
        return f"{100 * value:.3g}% a {unit}"
    return f"{value:,.10g} a {unit}"


def _deed(action: Action, unit: str) -> str:
    if isinstance(action, Climate):
        changes = [f"its mean changed by {action.shift:+g}"] if action.shift else []
        if action.sd_factor != 1:
            changes.append(f"its SD multiplied by {action.sd_factor:g}")
        return f"{quoted(action.driver)} has {listed(changes) or 'no change'}".replace(" -", " −")
    assert isinstance(action, Targeted)
    among = _among(action)
    if isinstance(action, Scale):
        return f"{action.rate} is multiplied by {action.by:g}{among}"
    if isinstance(action, Harvest):
        value = action.number if action.share is None else action.share
        return f"{amount(action, value, unit)} are taken{among}"
    if isinstance(action, Release):
        return f"{amount(action, action.number, unit)} are released{among}"
    if isinstance(action, Ceiling):
        return f"those beyond {action.most:,}{among} are removed"
    assert isinstance(action, Catastrophe)
    rates = {"survival": action.survival, "fecundity": action.fecundity}
    effects = listed(f"{rate} by {by:g}" for rate, by in rates.items() if by != 1) or "no rate"
    return (
        f"with a chance of {percent(action.chance)} a {unit}, a catastrophe multiplies "
        f"{effects}{among}"
    )


def _among(action: Targeted) -> str:
    if action.stages:
        return f" in {listed(map(quoted, action.stages), 20)}"
    if not action.sizes:
        return ""
    smallest, largest = action.sizes
    lower = f" from {smallest:g}" if math.isfinite(smallest) else ""
    upper = f" up to {largest:g}" if math.isfinite(largest) else ""
    return f" at sizes{lower}{upper}" if lower or upper else ""


def _when(action: Action, unit: str) -> str:
    if action.years is None:
        return ""
    first, last = action.years
    return f", in {unit} {first}" if first == last else f", in {unit}s {first} to {last}"
