"""The population under study, and what is known of it besides its life cycles."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.studies._report.draft import Draft
from varipop.studies._words import span

T = TypeVar("T")


@dataclass(frozen=True)
class Subject:
    cycle: LifeCycle  # of the mean rates
    environment: Environment
    kind: str = "stage"  # or "age" or "size": what tells individuals apart
    sizes: FloatArray | None = None  # of the mesh, where the stages are sizes
    size_name: str = ""
    #: Findings measured from individuals, which replace those that the life cycles imply.
    measured: dict[str, float] = field(default_factory=dict)
    unmeasured: str = ""  # why some of those are NaN
    intervals: dict[str, Any] = field(default_factory=dict)

    @property
    def varies(self) -> bool:
        return len(self.environment.cycles) > 1

    def within(self, key: str, write: Callable[[Any], str] = span) -> str:
        """Return a finding's interval in brackets, to follow it in a sentence."""
        return f" (95% interval {write(self.intervals[key])})" if key in self.intervals else ""

    def record(self, draft: Draft, key: str, compute: Callable[[], Any], **shown: Any) -> Any:
        """Record a finding. One that the life cycle does not determine is NaN, with the reason."""
        value, why = (self.measured[key], "") if key in self.measured else attempt(compute)
        if value is None:
            value, shown["why"] = np.nan, why
        known = not np.isnan(value).all()
        draft.value(key, value, self.intervals.get(key) if known else None, **shown)
        return value


NO_SPLIT = (
    "The matrix alone does not say which entries are births, so R0, generation time, life "
    "expectancy, the demographic variance and extinction with demographic noise are not given. "
    "Say where the births are with --fertility or --fertility-cells."
)


def attempt(compute: Callable[[], T]) -> tuple[T | None, str]:
    """Return a result, or None and a sentence that says why there is none."""
    try:
        return compute(), ""
    except UndeterminedError as error:
        why = str(error)
        return (
            None,
            NO_SPLIT if "give fertility" in why else f"{why[0].upper()}{why[1:].rstrip('.')}.",
        )
