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
from varipop.readers.matrix.cells import Matrix, in_order_of

_WHOLE_OR_SURVIVAL = "?"
_PARTS = {
    "F": {"f", "fertility", "fecundity", "reproduction", "sexual"},
    "C": {"c", "clonal", "clone"},
    "U": {"u", "survival"},
    "A": {"a", "projection"},
    _WHOLE_OR_SURVIVAL: {"t", "p", "transition", "matrix"},
}
_DERIVED = re.compile(
    r"elas(tic.*)?|sens(itiv.*)?|mean|average|avg|pooled|overall|sd|se|var(iance)?|counts?|ltre"
)
_ROUNDED = 0.02  # by which printed matrices may differ from what they should add up to


def is_derived(title: str) -> bool:
    return any(map(_DERIVED.fullmatch, names.words(title)))


def without_derived(matrices: list[Matrix], log: ReadLog) -> list[Matrix]:
    """Pass over a file's elasticities, sensitivities and means, known by title or by value."""
    kept = [matrix for matrix in matrices if not is_derived(matrix.title)]
    kept = (
        kept
        or [m for m in matrices if not re.search("elas|sens|sd|se|var", m.title.lower())]
        or matrices
    )
    if len(kept) <= 20:
        kept = [
            m
            for m in kept
            if dates.year_in(m.title) or not any(_follows(m, o) for o in kept if o is not m)
        ] or kept
    names_kept = {matrix.name for matrix in kept}
    for matrix in matrices:
        if matrix.name not in names_kept:
            log.unused_sheets[matrix.title or matrix.name] = (
                "derived from another matrix, and not a year"
            )
    return kept


def _follows(matrix: Matrix, other: Matrix) -> bool:
    """Say whether a matrix holds the elasticities or the sensitivities of another."""
    if (
        matrix.values.shape != other.values.shape
        or len(other.values) < 2
        or np.allclose(matrix.values, other.values, atol=0.05)
    ):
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
    letters = {word for matrix in matrices for word in names.words(matrix.title)}
    groups: dict[str, dict[str, Matrix]] = {}
    for i, (matrix, (part, rest)) in enumerate(zip(matrices, titles, strict=True)):
        taken = part in groups.get(rest, {})
        groups.setdefault(rest if part and not taken else f"\0{i}", {})[part] = matrix
    if "b" in letters:  # A, B, C and so on name places
        groups = {}
    split = {rest: own for rest, own in groups.items() if own.keys() & {"U", "F"} and len(own) > 1}
    if not split:
        return _without_their_sum(matrices, log)
    return [
        year
        for rest, own in groups.items()
        for year in ([_joined(own, log)] if rest in split else own.values())
    ]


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
    born = [entries[key] for key in "FC" if key in entries]
    births = np.sum(born, axis=0) if born else None
    if (unsure := entries.get(_WHOLE_OR_SURVIVAL)) is not None:
        lacks_births = births is not None and (unsure < births - _ROUNDED).any()
        entries.setdefault("U" if lacks_births or "A" in entries else "A", unsure)
    whole, survivors = entries.get("A"), entries.get("U")
    if whole is None and (survivors is None or births is None):
        raise InputError(first.name, f"{titles} hold births, but no survival", "Give A or U too")
    if whole is None:
        whole = survivors + births  # type: ignore[operator]
    elif survivors is not None and not survivors.any() and (births is None or not births.any()):
        log.warn(
            f"Of {titles}, only the whole matrix is filled in, so it does not say where the births "
            "are."
        )
        return first
    elif births is None:
        births = whole - survivors  # type: ignore[operator]
    assert births is not None
    rest = whole - births
    gap = rest if survivors is None else -np.abs(rest - survivors)
    if (wrong := np.minimum(gap, births) < -_ROUNDED * np.maximum(whole, 1) / 2).any():
        cause = f"{titles} do not add up as A = U + F + C"
        raise InputError(
            first.where(*np.argwhere(wrong)[0]), cause, "Correct them, or choose with `sheet`"
        )
    log.note(f"{titles} were read as the parts of one matrix, A = U + F + C.")
    return replace(first, values=whole, births=np.clip(births, 0, whole))


def _without_their_sum(matrices: list[Matrix], log: ReadLog) -> list[Matrix]:
    if len(matrices) in (3, 4) and len({matrix.values.shape for matrix in matrices}) == 1:
        total = np.sum([matrix.values for matrix in matrices], axis=0)
        for matrix in matrices:
            apart = (
                np.count_nonzero(other.values) < np.count_nonzero(matrix.values)
                for other in matrices
                if other is not matrix
            )
            if (
                np.allclose(2 * matrix.values, total, atol=1e-3)
                and all(apart)
                and not dates.year_in(matrix.title)
            ):
                log.warn(
                    f"{matrix.name} is the sum of the other matrices, so they were taken as its "
                    "parts, and not as years. Name its births with `fertility`."
                )
                return [matrix]
    return matrices
