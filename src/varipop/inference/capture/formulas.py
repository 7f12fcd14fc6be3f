"""Turn a formula such as "group + time" into a design."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray
from varipop._core.errors import OptionError
from varipop._core.words import listed, quoted
from varipop.inference.records import refusal

FACTORS = ("group", "time", "state")  # in the order of a design's axes
_MOST_PARAMETERS = 400


def check_size(parameters: int) -> None:
    if parameters > _MOST_PARAMETERS:
        cause = f"a model of the recaptures is past the limit of {_MOST_PARAMETERS} parameters"
        raise refusal(cause, "Merge states, groups or occasions, or choose a simpler `detection`")


def names(formula: str) -> list[list[str]]:
    return [[name.strip() for name in term.split("*")] for term in str(formula).split("+")]


def design(
    option: str, formula: str, shape: tuple[int, int, int], covariates: Mapping[str, ArrayLike]
) -> FloatArray:
    """Return independent columns, [group, step, state, parameter], that span the formula."""
    index = np.indices(shape).reshape(3, -1)
    constant = np.ones((index.shape[1], 1))
    designs = {name: np.eye(n)[i] for name, n, i in zip(FACTORS, shape, index, strict=True)}
    designs["constant"] = constant
    for name, values in covariates.items():
        x = np.asarray(values, float)
        if x.shape != (shape[1],) or not np.isfinite(x).all():
            cause = f"{quoted(name)} is not a number for each interval"
            raise OptionError("covariates", cause, f"Give {shape[1]} numbers")
        designs[name] = np.column_stack([constant, ((x - x.mean()) / (x.std() or 1))[index[1]]])
    terms = []
    for term in names(formula):
        columns = constant
        for name in term:
            if name not in designs:
                cure = f"Join any of {listed(designs)} with + or *"
                raise OptionError(option, f"{quoted(name)} is not known", cure)
            check_size(columns.shape[1] * designs[name].shape[1])
            columns = (columns[:, :, None] * designs[name][:, None]).reshape(len(constant), -1)
        terms.append(columns)
    vectors, values, _ = np.linalg.svd(np.hstack(terms), full_matrices=False)
    basis = vectors[:, values > 1e-9 * values[0]]
    return np.asarray(basis / np.linalg.norm(basis, axis=1).max()).reshape(*shape, -1)
