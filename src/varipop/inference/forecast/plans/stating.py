"""Check the form of the plans that a user states, before any model is known."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from varipop._core.errors import InputError, OptionError
from varipop._core.words import quoted
from varipop.models import actions
from varipop.models.actions import MOST_ACTIONS, MOST_PLANS, SOLVE, Action, Climate

Plan = tuple[Action, ...]


def checked(plans: Any) -> dict[str, Plan]:
    """Return each plan's actions by its name. Each action then knows `where` it is."""
    if plans is None:
        return {}
    if not isinstance(plans, Mapping):
        cure = "Give a list of actions for each name. `varipop.read_plans` reads them from a file"
        raise OptionError("plans", "it is not a dictionary", cure)
    if len(plans) > MOST_PLANS:
        raise OptionError("plans", f"there are {len(plans):,}", f"Give at most {MOST_PLANS}")
    return {str(name): plan_of(plan, f"plan {quoted(name)}") for name, plan in plans.items()}


def plan_of(stated: Any, name: str) -> Plan:
    """Take a list of actions, or one alone. Any may be a dictionary with the keys of a file."""
    if stated is None:
        return ()
    items = list(stated) if isinstance(stated, list | tuple) else [stated]
    if len(items) > MOST_ACTIONS:
        raise InputError(name, f"it has {len(items):,} actions", f"Give at most {MOST_ACTIONS}")
    plan = tuple(_action(item, f"{name}, action {i}") for i, item in enumerate(items, 1))
    for second in list(filter(is_sought, plan))[1:]:
        cause = "this is the second amount to solve for in its plan"
        raise InputError(second.where, cause, "State all but one")
    return plan


def is_sought(action: Action) -> bool:
    """Say whether its amount is to be solved for."""
    return SOLVE in (getattr(action, "number", None), getattr(action, "share", None))


def climates(plans: Mapping[str, Plan]) -> list[Climate]:
    return [action for plan in plans.values() for action in plan if isinstance(action, Climate)]


@contextmanager
def blaming(where: str) -> Iterator[None]:
    """Give the error of one of an action's keys the place of that action."""
    try:
        yield
    except OptionError as error:
        raise InputError(f"{where}, {quoted(error.where)}", error.cause, error.cure) from None


def _action(item: Any, where: str) -> Action:
    if isinstance(item, Action):
        return item if item.where else replace(item, where=where)
    if not isinstance(item, Mapping):
        cure = "Give Scale, Harvest, Release, Catastrophe, Ceiling or Climate"
        raise InputError(where, f"{quoted(item)} is not an action", cure)
    with blaming(where):
        return actions.from_mapping(item, where)
