"""Check the arrays of a set of records."""

from typing import Any

import numpy as np

from varipop._core.arrays import IntArray, Mask
from varipop._core.errors import RecordsError


def refusal(cause: str, cure: str) -> RecordsError:
    return RecordsError("the records", cause, cure)


def require(sound: Mask | np.bool_ | bool, name: str, rule: str) -> None:
    if not np.all(sound):
        raise refusal(f"`{name}` must be {rule}", f"Check its element {np.argmin(sound)}")


def require_steps(step: IntArray) -> None:
    require(step.size > 0 and (step >= 0) & (step <= 10_000), "step", "0 to 10,000")


def set_columns(records: Any, **kinds: type) -> None:
    """Make these fields equally long arrays. One value serves for all; labels become numbers."""
    length = np.size(getattr(records, next(iter(kinds))))
    for name, kind in kinds.items():
        values = np.asarray(getattr(records, name))
        if values.shape not in ((), (length,)):
            cause = f"`{name}` has shape {values.shape}, but there are {length} records"
            raise refusal(cause, "Give one value for each record")
        values = np.broadcast_to(values, length)
        if kind is str:
            values = np.unique(values, return_inverse=True)[1]
        try:
            values = values.astype(float)
        except (TypeError, ValueError):
            raise refusal(f"`{name}` does not hold numbers", "Give numbers") from None
        require(~np.isinf(values), name, "finite")
        if kind is not float:
            require(values % 1 == 0, name, "a whole number")
        setattr(records, name, values if kind is float else values.astype(np.int64))


def sort(records: Any, time: str, *others: str) -> None:
    """Put the records in order of individual and time, and refuse two of one visit."""
    order = np.lexsort((getattr(records, time), records.individual))
    for name in ("individual", time, *others):
        if (values := getattr(records, name)) is not None:
            setattr(records, name, np.asarray(values)[order])
    if ((np.diff(records.individual) == 0) & (np.diff(getattr(records, time)) == 0)).any():
        raise refusal(f"an individual has two records of one `{time}`", "Keep one of them")
