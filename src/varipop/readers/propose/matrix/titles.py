"""Of several matrices, tell the years from a year's parts, from what is derived, and from sites."""

import re

import numpy as np

from varipop._core.errors import Answer
from varipop._core.options.matrix import MatrixReading
from varipop._core.words import listed, quoted
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.readers.cells import dates, names
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.execute.matrix.order import in_order_of
from varipop.readers.execute.matrix.years import ROUNDED
from varipop.readers.notices import Code
from varipop.readers.propose import vocabulary
from varipop.readers.propose.draft import MOST_ANSWERS, Draft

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


def propose(draft: Draft[MatrixReading], matrices: list[Matrix], *, several_sources: bool) -> None:
    """The user who gives several files, or names the sheets, has said that they are years."""
    if len(matrices) < 2 or not draft.is_open("matrices"):
        return
    are_chosen = several_sources or bool(draft.stated.sheet or draft.stated.where)
    kept = matrices if several_sources or draft.stated.sheet else _without_derived(matrices)
    years = _as_years(draft, kept)
    every = [entry for entries in years.values() for entry in entries]
    if are_chosen or len(years) == 1 or draft.reading.time or _are_years(list(years)):
        if every != [matrix.title for matrix in matrices]:
            draft.state(matrices=every)
        return
    answers = [Answer("if they are years of one population", {"matrices": every})]
    answers += [
        Answer(f"for {quoted(title)} alone", {"matrices": entries})
        for title, entries in list(years.items())[:MOST_ANSWERS]
    ]
    titles = listed(map(quoted, years), 4)
    cause = f"its matrices {titles} are not titled as years, and may be of sites or treatments"
    draft.ask("years_or_sites", "", cause, answers, where=matrices[0].name.partition(", ")[0])


def is_derived(title: str) -> bool:
    return any(map(_DERIVED.fullmatch, names.words(title)))


def _are_years(titles: list[str]) -> bool:
    years = [
        dates.year_in(title) or dates.year_in(re.sub(r"^\D{1,2}(?=\d\d$)", "", title))
        for title in titles
    ]
    named_so = all(vocabulary.hints(title, {"year", "yr"}) for title in titles)
    return named_so or (all(years) and len(set(years)) == len(years))


def _without_derived(matrices: list[Matrix]) -> list[Matrix]:
    """Pass over elasticities, sensitivities and means, known by title or by value."""
    kept = [matrix for matrix in matrices if not is_derived(matrix.title)]
    kept = kept or [matrix for matrix in matrices if _MEANS & names.words(matrix.title)] or matrices

    def is_original(matrix: Matrix) -> bool:
        others = (other for other in kept if other is not matrix)
        return bool(dates.year_in(matrix.title)) or not any(
            _follows(matrix, other) for other in others
        )

    return kept if len(kept) > _MOST_COMPARED else list(filter(is_original, kept)) or kept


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
    return any(np.allclose(matrix.values, entries, 0.02, 0.011) for entries in derived)


def _as_years(draft: Draft[MatrixReading], matrices: list[Matrix]) -> dict[str, list[str]]:
    """Return each year's title, with its one matrix or its parts as `matrices` would name them."""
    groups: dict[tuple[str, int], dict[str, Matrix]] = {}
    titles = [_part(matrix.title) for matrix in matrices]
    for i, (matrix, (part, rest)) in enumerate(zip(matrices, titles, strict=True)):
        if part:  # a title that comes again starts another year
            groups.setdefault((rest, titles[:i].count((part, rest))), {})[part] = matrix
    split = {
        key: parts for key, parts in groups.items() if parts.keys() & {"U", "F"} and len(parts) > 1
    }
    if not split or any(
        "b" in names.words(matrix.title) for matrix in matrices
    ):  # sites A, B and C
        return {matrix.title: [matrix.title] for matrix in _without_their_sum(draft, matrices)}
    years = {}
    for i, ((rest, _), parts) in enumerate(split.items(), 1):
        title = rest if rest and rest not in years else f"matrix {i}"
        years[title] = [f"{matrix.title}={part}" for part, matrix in _resolved(parts).items()]
    joined = {matrix.title for parts in split.values() for matrix in parts.values()}
    return years | {
        matrix.title: [matrix.title] for matrix in matrices if matrix.title not in joined
    }


def _part(title: str) -> tuple[str, str]:
    """Return the part that a title such as matU or F_2001 names, and the rest of the title."""
    title = re.sub(r" \(\d+\)$", "", title)
    words = names.words(re.sub(r"(?i)\bmat(?=[aufc]\b)|(?<=\b[aufc])mat\b", " ", title))
    part = next((part for part, usual in _PARTS.items() if usual & words), "")
    of_parts = {
        "mat",
        *(word + end for usual in _PARTS.values() for word in usual for end in ("", "s")),
    }
    return part, " ".join([*sorted(words - of_parts), *re.findall(r"\d+", title)])


def _resolved(parts: dict[str, Matrix]) -> dict[str, Matrix]:
    """A matrix of "transitions" is A, unless it lacks the births or there is another A."""
    by_part = {part: matrix for part, matrix in parts.items() if part != _WHOLE_OR_SURVIVAL}
    unsure = parts.get(_WHOLE_OR_SURVIVAL)
    if unsure is not None:
        births = sum(in_order_of(unsure, by_part[part]) for part in ("F", "C") if part in by_part)
        is_survival = "A" in by_part or (unsure.values < births - ROUNDED).any()
        by_part.setdefault("U" if is_survival else "A", unsure)
    return by_part


def _without_their_sum(draft: Draft[MatrixReading], matrices: list[Matrix]) -> list[Matrix]:
    """Know A, U, F and C by their values, where nothing names them."""
    if len(matrices) not in (3, 4) or len({matrix.values.shape for matrix in matrices}) > 1:
        return matrices
    *others, fullest = sorted(matrices, key=lambda matrix: np.count_nonzero(matrix.values))
    sparser = np.count_nonzero(others[-1].values) < np.count_nonzero(fullest.values)
    adds_up = np.allclose(
        fullest.values, np.sum([other.values for other in others], axis=0), atol=1e-3
    )
    if dates.year_in(fullest.title) or not (sparser and adds_up):
        return matrices
    draft.notice(Code.SUM_OF_THE_OTHERS, matrix=fullest.name)
    return [fullest]
