"""What every fit offers: a table of estimates, and checks of the model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from html import escape
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from varipop._core import display, words
from varipop.inference.candidates import Support
from varipop.inference.horizon import Horizon
from varipop.models.errors import UndeterminedError

T = TypeVar("T")


class Check(dict[str, Any]):
    """The statistics of one check, and whether it passed: None if it could not be made."""

    def __init__(self, passed: bool | np.bool_ | None = None, **statistics: Any) -> None:
        super().__init__(statistics)
        self.passed = None if passed is None else bool(passed)


class Summarised(ABC):
    """Shows its summary, in a terminal or a notebook."""

    @abstractmethod
    def summary(self) -> pd.DataFrame: ...

    @abstractmethod
    def _heading(self) -> str: ...

    def _remarks(self) -> list[str]:
        return []

    def __repr__(self) -> str:
        table = self.summary().to_string(float_format="{:.4g}".format, na_rep="–")
        return "\n".join([self._heading(), table, *self._remarks()])

    def _repr_html_(self) -> str:
        remarks = "".join(f"<p>{escape(remark)}</p>" for remark in self._remarks())
        return display.html(self._heading(), self.summary()) + remarks


class Fit(Summarised):
    #: What was doubtful in reading the table that this was fitted to.
    warnings: tuple[str, ...] = ()
    #: The length of a step in years, if it is known. A forecast's `years` are otherwise steps.
    step_years: float | None = None
    #: The candidate models that were compared, and the weight of each.
    support: Support = Support()

    def _years_in(self, steps: int) -> float:
        """Return the `years` that a forecast takes for so many steps."""
        return steps * (Horizon.of(None, self.step_years, 1, 1).step_years or 1)

    def checks(self) -> pd.DataFrame:
        """Test what the model takes for granted.

        Returns
        -------
        DataFrame
            A row for each check: whether it `passed`, which is None if the data cannot tell, and
            the `statistics` that decided it. The manual's page on each study explains its checks.
        """
        rows = {
            name: (check.passed, ", ".join(f"{k} = {words.written(v)}" for k, v in check.items()))
            for name, check in self.diagnostics.items()
        }
        return pd.DataFrame.from_dict(rows, "index", object, ["passed", "statistics"])

    @property
    @abstractmethod
    def diagnostics(self) -> dict[str, Check]: ...

    def _remarks(self) -> list[str]:
        failed = [name for name, check in self.diagnostics.items() if check.passed is False]
        remarks = [f"Failed checks: {', '.join(failed)}."] if failed else []
        if self.support.supported:
            remarks.insert(0, f"The model has: {', '.join(self.support.supported)}.")
        return remarks + [f"Warning: {warning}" for warning in self.warnings]


def attempt(compute: Callable[[], T]) -> T | None:
    """Return a result, or None if the data do not determine it."""
    try:
        return compute()
    except UndeterminedError:
        return None


def estimates(values: Mapping[str, Any], intervals: Mapping[str, Any]) -> pd.DataFrame:
    """Lay out estimates with their intervals. What is None, or has no interval, is NaN."""
    rows = {key: (value, *intervals.get(key, (None, None))) for key, value in values.items()}
    return pd.DataFrame.from_dict(rows, "index", float, ["estimate", "low", "high"])
