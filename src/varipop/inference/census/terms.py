"""The columns that a formula makes of a size."""

import re
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.errors import OptionError
from varipop._core.words import quoted

CONSTANT, LINE = "1", "size"
_QUANTILES = np.linspace(0, 1, 201)  # of the sizes, from which a spline takes its knots
_NUDGE = 1e-4  # of the range


class Terms:
    """An intercept and the formula's columns. Beyond the sizes seen, each goes on straight."""

    def __init__(self, formula: str, sizes: FloatArray) -> None:
        self.formula = formula
        self.names = ["intercept"] if formula == CONSTANT else ["intercept", LINE]
        self._spec: Any = None
        if formula not in (CONSTANT, LINE):
            self._range = sizes.min(), sizes.max()
            self._spec = _specified(formula, np.quantile(sizes, _QUANTILES))
            self.names = ["intercept", *map(plainly, self._spec.column_names[1:])]

    def __call__(self, size: FloatArray) -> FloatArray:
        """Return the design, [size, column]."""
        if self._spec is None:
            return np.vander(size, len(self.names), increasing=True)
        low, high = self._range
        nudge = _NUDGE * (high - low)
        inside = np.clip(size, low, high)
        places = np.append(inside, [low, low + nudge, high - nudge, high])
        columns = np.asarray(self._spec.get_model_matrix(pd.DataFrame({"size": places})))
        below, _, above = np.diff(columns[-4:], axis=0) / nudge
        beyond = (size - inside)[:, None]
        return np.asarray(columns[:-4] + beyond * np.where(beyond < 0, below, above))


def plainly(terms: str) -> str:
    """Write terms as a user would."""
    terms = terms.replace(", constraints='center'", "").replace("np.", "")
    return re.sub(r"(\d)\.0\b", r"\1", terms)


def _specified(formula: str, sizes: FloatArray) -> Any:
    import formulaic  # slow to import

    table = pd.DataFrame({"size": sizes})
    try:
        with np.errstate(all="raise", under="ignore"):
            matrix = formulaic.Formula(formula).get_model_matrix(
                table, output="numpy", na_action="raise"
            )
    except (formulaic.errors.FormulaicError, ValueError, ArithmeticError):
        cause = f"{quoted(plainly(formula))} has no value at some of the sizes"
        raise OptionError("formula", cause, "Give simpler terms") from None
    return matrix.model_spec
