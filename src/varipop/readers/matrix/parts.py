"""Of several matrices, tell the years from a year's parts (A, U, F, C) and from what is derived."""

import re
from dataclasses import replace

import numpy as np

from varipop._core.errors import InputError
from varipop._core.words import listed, quoted
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.readers import dates, names
from varipop.readers.log import ReadLog
from varipop.readers.matrix.cells import Matrix
from varipop.readers.matrix.order import in_order_of

_WHOLE_OR_SURVIVAL = "?"
_PARTS = {
    "F": {"f", "fertility", "fecundity", "reproduction", "sexual"},
    "C": {"c", "clonal", "clone"},
    "U": {"u", "survival"},
    "A": {"a", "projection"},
    _WHOLE_OR_SURVIVAL: {"t", "p", "transition", "matrix"},
}
_MEANS = {"mean", "average", "avg", "pooled", "overall"}
_DERIVED = re.compile(
    "|".join([*_MEANS, "elas(tic.*)?|sens(itiv.*)?|sd|se|var(iance)?|count|ltre"])
)
_MOST_COMPARED = 20  # matrices, each with every other
_ROUNDED = 0.02  # by which printed matrices may differ from what they should add up to


def is_derived(title: str) -> bool:
    return any(map(_DERIVED.fullmatch, names.words(title)))


def without_derived(matrices: list[Matrix], log: ReadLog) -> list[Matrix]:
    """Pass over a file's elasticities, sensitivities and means, known by title or by value."""
    kept = [matrix for matrix in matrices if not is_derived(matrix.title)]
    kept = kept or [matrix for matrix in matrices if _MEANS & names.words(matrix.title)] or matrices

    def is_own(matrix: Matrix) -> bool:
        others = (other for other in kept if other is not matrix)
        return bool(dates.year_in(matrix.title)) or not any(_follows(matrix, o) for o in others)

    kept = list(filter(is_own, kept)) or kept if len(kept) <= _MOST_COMPARED else kept
    names_kept = {matrix.name for matrix in kept}
    titles = [matrix.title or matrix.name for matrix in matrices if matrix.name not in names_kept]
    log.unused_sheets |= dict.fromkeys(titles, "derived from another matrix, and not a year")
    return kept


def _follows(matrix: Matrix, other: Matrix) -> bool:
    """Say whether a matrix holds the elasticities or the sensitivities of another."""
    if matrix.values.shape != other.values.shape or len(other.values) < 2:
        return False
    if np.allclose(matrix.values, other.values, atol=0.05):  # a like year
        return False
    cycle = LifeCycle.from_matrix(other.values)
    try:
        derived = cycle.elasticity, cycle.sensitivity, cycle.sensitivity * (other.values > 0)
    except UndeterminedError:
        return False
    return any(np.allclose(matrix.values, own, 0.02, 0.011) for own in derived)


def as_years(matrices: list[Matrix], log: ReadLog) -> list[Matrix]:
    """Put each year's parts together as one matrix that knows its births."""
    titles = [_part(matrix.title) for matrix in matrices]
    groups: dict[tuple[str, int], dict[str, Matrix]] = {}
    for i, (matrix, (part, rest)) in enumerate(zip(matrices, titles, strict=True)):
        if part:  # a title that comes again starts another year
            groups.setdefault((rest, titles[:i].count((part, rest))), {})[part] = matrix
    split = [own for own in groups.values() if own.keys() & {"U", "F"} and len(own) > 1]
    lettered = any("b" in names.words(matrix.title) for matrix in matrices)  # as sites may be
    if lettered or not split:
        return _without_their_sum(matrices, log)
    joined = {id(matrix) for own in split for matrix in own.values()}
    return [*(_joined(own, log) for own in split), *(m for m in matrices if id(m) not in joined)]


def _part(title: str) -> tuple[str, str]:
    """Return the part that a title such as matU or F_2001 names, and the rest of the title."""
    words = names.words(re.sub(r"(?i)\bmat(?=[aufc]\b)|(?<=\b[aufc])mat\b", " ", title))
    part = next((part for part, own in _PARTS.items() if own & words), "")
    usual = {"mat", *(word + end for own in _PARTS.values() for word in own for end in ("", "s"))}
    return part, " ".join([*sorted(words - usual), *re.findall(r"\d+", title)])


def _joined(parts: dict[str, Matrix], log: ReadLog) -> Matrix:
    first = next(parts[key] for key in ("A", "U", _WHOLE_OR_SURVIVAL, "F") if key in parts)
    entries = {key: in_order_of(first, matrix) for key, matrix in parts.items()}
    titles = listed(quoted(matrix.title) for matrix in parts.values())
    births = entries.get("F", 0 * first.values) + entries.get("C", 0)
    if (unsure := entries.get(_WHOLE_OR_SURVIVAL)) is not None:
        lacks_births = (unsure < births - _ROUNDED).any()
        entries.setdefault("U" if lacks_births or "A" in entries else "A", unsure)
    if not entries.keys() & {"A", "U"}:
        raise InputError(first.name, f"{titles} hold births, but no survival", "Give A or U too")
    whole = entries["A"] if "A" in entries else entries["U"] + births
    survivors = entries.get("U", whole - births)
    if not (survivors.any() or births.any()):
        log.warn(f"Of {titles}, only the whole is filled in, so nothing says where the births are.")
        return first
    births = births if entries.keys() & {"F", "C"} else whole - survivors
    error = np.maximum(np.abs(whole - births - survivors), -np.minimum(births, survivors))
    if (wrong := error > _ROUNDED * np.maximum(whole, 1) / 2).any():
        cause, cure = f"{titles} do not add up as A = U + F + C", "Correct them, or see `sheet`"
        raise InputError(first.where(*np.argwhere(wrong)[0]), cause, cure)
    log.note(f"{titles} were read as the parts of one matrix, A = U + F + C.")
    return replace(first, values=whole, births=np.clip(births, 0, whole))


def _without_their_sum(matrices: list[Matrix], log: ReadLog) -> list[Matrix]:
    """Know A, U, F and C by their values, where nothing names them."""
    if len(matrices) not in (3, 4) or len({matrix.values.shape for matrix in matrices}) > 1:
        return matrices
    *others, fullest = sorted(matrices, key=lambda matrix: np.count_nonzero(matrix.values))
    sparser = np.count_nonzero(others[-1].values) < np.count_nonzero(fullest.values)
    total = np.sum([other.values for other in others], axis=0)
    if dates.year_in(fullest.title) or not (
        sparser and np.allclose(fullest.values, total, atol=1e-3)
    ):
        return matrices
    log.warn(
        f"{fullest.name} is the sum of the other matrices, so they were taken as its parts, and "
        "not as years. Name its births with `fertility`."
    )
    return [fullest]
