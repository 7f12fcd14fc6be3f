"""Checks of matrices and vital rates, whose errors name the cell or the stage."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray, Mask

ROUNDING = 1e-9  # how far a sum of probabilities may stray
MAX_STAGES = 2_000

# What makes up a population's size: everyone (None), "reproductive_value", the labels of the
# stages that count, or a weight for each stage.
Count = ArrayLike | Sequence[str] | None


def frozen(values: ArrayLike) -> FloatArray:
    result = np.array(values, dtype=np.float64, order="C")
    result.flags.writeable = False
    return result


def square(name: str, values: ArrayLike, size: int | None = None) -> FloatArray:
    """Return `values` as a square matrix of finite numbers, none negative."""
    try:
        result = np.array(values, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError(f"{name} {_first_fault(values)}") from None
    if result.ndim != 2 or result.shape[0] != result.shape[1] or result.size == 0:
        raise ValueError(f"{name} must be a square matrix, not of shape {result.shape}")
    if size is not None and len(result) != size:
        raise ValueError(f"{name} has {len(result)} stages, but the life cycle has {size}")
    checks.whole("the number of stages", len(result), 1, MAX_STAGES)
    if (faulty := ~np.isfinite(result) | (result < 0)).any():
        row, column = np.argwhere(faulty)[0]
        value = result[row, column]
        raise ValueError(
            f"{name} has {'no value' if np.isnan(value) else f'{value:g}'} in row {row + 1}, "
            f"column {column + 1}: every entry must be a finite number, 0 or more"
        )
    return frozen(result)


def _first_fault(values: ArrayLike) -> str:
    cells = np.array(values, dtype=object, ndmin=2)
    for index, cell in np.ndenumerate(cells):
        if cells.ndim != 2 or np.ndim(cell):
            break
        try:
            float(cell)
        except (TypeError, ValueError):
            return f"has {cell!r} in row {index[0] + 1}, column {index[1] + 1}, not a number"
    return "must be a square matrix of numbers, with rows of equal length"


def labels(stages: Iterable[object] | None, size: int) -> tuple[str, ...]:
    result = tuple(map(str, range(1, size + 1) if stages is None else stages))
    if len(result) != size:
        raise ValueError(f"stages has {len(result)} labels for {size} stages")
    if len(set(result)) < size:
        repeated = next(label for label in result if result.count(label) > 1)
        raise ValueError(f"stages must differ, but {repeated!r} is repeated")
    return result


def named(stages: Sequence[str], chosen: Iterable[int]) -> str:
    """Return 'stage 2', or 'stages 2 (adult), 3 (old)'."""
    names = [f"{i + 1}" + (f" ({stages[i]})" if stages[i] != f"{i + 1}" else "") for i in chosen]
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return f"{'stages' if len(names) > 1 else 'stage'} {', '.join(names[:5])}{more}"


def refuse(stages: Sequence[str], faulty: Mask, fault: Callable[[int], str]) -> None:
    if faulty.any():
        stage = int(faulty.argmax())
        raise ValueError(f"{named(stages, [stage])} {fault(stage)}")


def per_stage(
    name: str, values: ArrayLike, stages: Sequence[str], signed: bool = False
) -> FloatArray:
    """Return one finite number per stage; a single number serves for all."""
    result = checks.vector(name, values)
    if np.ndim(values) == 0:
        result = np.repeat(result, len(stages))
    if result.size != len(stages):
        raise ValueError(f"{name} has {result.size} values for {len(stages)} stages")
    if not signed:
        refuse(stages, result < 0, lambda j: f"has {name} {result[j]:g}, which is below 0")
    return frozen(result)


def shares(name: str, values: ArrayLike, rate: FloatArray, stages: Sequence[str]) -> FloatArray:
    """Return a matrix whose columns sum to 1, or to 0 where `rate` is 0 and they go unused."""
    result = square(name, values, len(stages))
    sums = result.sum(axis=0)
    faulty = (np.abs(sums - 1) > ROUNDING) & ((rate > 0) | (sums > 0))
    refuse(stages, faulty, lambda j: f"has a column of {name} that sums to {sums[j]:.12g}, not 1")
    return result


def offspring_variance(
    stages: tuple[str, ...], f: FloatArray, offspring: str, stated: ArrayLike | None
) -> FloatArray:
    if offspring not in ("poisson", "bernoulli"):
        raise ValueError(f"offspring must be 'poisson' or 'bernoulli', not {offspring!r}")
    if offspring == "poisson":
        return f if stated is None else per_stage("offspring_variance", stated, stages)
    if stated is not None:
        raise ValueError("Bernoulli births fix the variance: leave out offspring_variance")
    refuse(
        stages,
        f > 1 + ROUNDING,
        lambda j: f"has {f[j]:g} offspring a step, but Bernoulli births allow at most 1",
    )
    return np.maximum(f * (1 - f), 0)


def moments(
    stages: Sequence[str],
    survival: FloatArray,
    fecundity: FloatArray,
    variance: FloatArray,
    covariance: FloatArray,
) -> None:
    """Refuse a variance or covariance that no offspring numbers could have."""
    p, f, slack = survival, fecundity, ROUNDING * (1 + fecundity)
    refuse(
        stages,
        (f == 0) & (variance > slack),
        lambda j: f"has no offspring, so their variance must be 0, not {variance[j]:g}",
    )
    limit = np.sqrt((variance + slack) * p * (1 - p))
    low, high = np.maximum(-f * p, -limit), np.minimum(f * (1 - p), limit)
    refuse(
        stages,
        (covariance < low - slack) | (covariance > high + slack),
        lambda j: (
            f"has covariance {covariance[j]:g} between offspring and survival, "
            f"but its rates allow only {low[j]:g} to {high[j]:g}"
        ),
    )


def probabilities(values: ArrayLike | None, size: int) -> FloatArray:
    if values is None:
        return frozen(np.full(size, 1 / size))
    result = checks.vector("probabilities", values)
    if result.size != size or (result < 0).any() or abs(result.sum() - 1) > ROUNDING:
        raise ValueError(f"probabilities must be {size} numbers, none negative, that sum to 1")
    return frozen(result / result.sum())
