"""Propose how a matrix makes sense: which way round it is, its units, its births and its seeds."""

import re

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import Answer
from varipop._core.labels import label_key
from varipop._core.options.matrix import MatrixReading, place_of_births
from varipop._core.stage_checks import ROUNDING
from varipop._core.words import listed, percent, quoted
from varipop.readers.cells import values
from varipop.readers.execute.matrix import fertility
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.execute.matrix.order import is_serial
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code
from varipop.readers.propose import vocabulary
from varipop.readers.propose.draft import Draft

_ALL = 1.02  # the most that survival can be, with rounding
_ROWS = Answer("if each row is a stage of origin", {"origin": "rows"})
_COLUMNS = Answer("if each column is a stage of origin", {"origin": "columns"})


def orientation(draft: Draft[MatrixReading], matrices: list[Matrix]) -> None:
    """A column is the stage of origin, unless the corner or the births say otherwise."""
    reading = draft.reading
    if not draft.is_open("origin"):
        return
    usual = reading.fertility is None or place_of_births(reading.fertility) == "first-row"
    for matrix in matrices:
        corner = matrix.corner.lower().replace("_", " ")
        if re.match(r"\W*from\b(?!\W*col|\s*(→|->)\s*[/,\\])", corner):
            is_clear = re.search(r"\bto\b", corner) and not _births_run_down(matrix.values.T)
            cause = f"its corner says {quoted(matrix.corner)}, so it may be transposed"
            draft.ask(
                "origin", "", cause, [_ROWS] if is_clear else [_ROWS, _COLUMNS], where=matrix.name
            )
            return
        adults_first = vocabulary.BREEDING.match(matrix.stages[0].lower())
        if (
            usual
            and reading.fertility_cells is None
            and not adults_first
            and _births_run_down(matrix.values)
        ):
            cause = "it looks transposed, since what seem to be births lie down its first column"
            draft.ask("origin", "", cause, [_ROWS, _COLUMNS], where=matrix.name, always=True)
            return


def same_stages(draft: Draft[MatrixReading], log: ReadLog) -> None:
    """Ask about a square table whose rows and columns have nothing in common."""
    if not draft.is_open("origin"):
        return
    for notice in log.notices:
        facts = notice.facts
        if notice.code is Code.LABELS_DIFFER and _are_unrelated(facts["rows"], facts["columns"]):
            rows = listed(map(quoted, facts["rows"]), 3)
            columns = listed(map(quoted, facts["columns"]), 3)
            draft.ask(
                "unrelated_labels",
                "",
                f"its rows ({rows}) and its columns ({columns}) do not seem to be the same stages",
                [Answer("if it is a projection matrix all the same", _COLUMNS.options)],
                where=facts["matrix"],
                otherwise="For a table of rates, name its columns with `survival` and `fecundity`",
                always=True,
            )
            return


def _are_unrelated(down: list[str], across: list[str]) -> bool:
    if not 1 < len(down) == len(across):
        return False
    if any(is_serial(labels) or not all(map(values.is_word, labels)) for labels in (down, across)):
        return False
    pairs = [(label_key(a), label_key(b)) for a, b in zip(down, across, strict=True)]
    alike = sum(a[0] == b[0] or a[:3] in b or b[:3] in a for a, b in pairs)
    return alike < len(pairs) / 2 and {a for a, _ in pairs}.isdisjoint(b for _, b in pairs)


def _births_run_down(entries: FloatArray) -> bool:
    """Say whether the rows could be fates and the first column births, but not the reverse."""
    rows_could = (entries[:, 1:].sum(axis=1) <= _ALL).all() and entries[0].sum() <= _ALL
    columns_could = (entries[1:].sum(axis=0) <= _ALL).all()
    only_upwards = len(entries) > 2 and not np.tril(entries, -1)[:, 1:].any() and entries[-1, 0] > 0
    leslie = only_upwards and not np.triu(entries, 2).any() and np.diag(entries, 1).all()
    return bool(rows_could and ((not columns_could and entries[1:, 0].max() > 1) or leslie))


def births_and_units(draft: Draft[MatrixReading], years: list[Matrix]) -> None:
    """Settle where the births are, whether they are in the matrix, and whether it is in percent."""
    reading = draft.reading
    for year in years:
        if _are_elasticities(year.values):
            draft.notice(Code.MAY_BE_ELASTICITIES, matrix=year.name)
    whole = np.array([year.values for year in years])
    is_placed = reading.fertility_cells is not None
    newborns = None if is_placed else fertility.births(draft.data, years, reading, ReadLog())
    if newborns is not None and not reading.add_fertility and _lacks(whole, newborns):
        draft.state(add_fertility=True)
        draft.notice(Code.FERTILITY_ADDED)
    if newborns is None:
        survivors = whole[:, 1:]
    else:
        survivors = whole if reading.add_fertility else whole - newborns
    if draft.is_open("percent"):
        _percent(draft, years[0], survivors)
        whole = whole / 100 if reading.percent == "all" else whole
    if (
        newborns is None
        and not is_placed
        and (reading.percent == "survival" or _first_row_is_births(whole))
    ):
        draft.state(fertility="first-row")
        draft.notice(Code.FIRST_ROW_IS_BIRTHS)


def _percent(draft: Draft[MatrixReading], first: Matrix, survivors: FloatArray) -> None:
    chances = survivors[survivors > 0]
    if not chances.size or np.mean(chances > 2) <= 2 / 3:
        return
    answers = [Answer("if they are rates as they stand", {"percent": "none"})]
    if survivors.sum(axis=1).max() <= 100 * _ALL:
        answers[:0] = [
            Answer("if survival is in percent and births are not", {"percent": "survival"}),
            Answer("if every entry is in percent", {"percent": "all"}),
        ]
    cause = (
        "most of what should be survival is above 1, as if in percent or in counts of individuals"
    )
    otherwise = (
        "Counts must first be divided by the number in each stage, or given to varipop census"
    )
    draft.ask("percent", "", cause, answers, where=first.name, otherwise=otherwise, always=True)


def _lacks(whole: FloatArray, newborns: FloatArray) -> bool:
    """Say whether the matrices can only be U: no cell has room for its births, and some are 0."""
    there = whole[newborns > 0]
    possible = (whole.sum(axis=1) <= 1 + ROUNDING).all()
    no_room = not there.any() or (possible and (there < newborns[newborns > 0]).all())
    return bool(no_room and 0 in there)


def _first_row_is_births(whole: FloatArray) -> bool:
    """Say whether the life cycle only ever moves forward, but for a row too large for survival."""
    if whole[:, 0, 0].any() or np.triu(whole, 1)[:, 1:].any():
        return False
    rest = whole[:, 1:].sum(axis=1)
    possible = rest <= 1 + np.array([fertility.rounding(year[1:]) for year in whole])
    return bool(possible.all() and (rest + whole[:, 0] > 1.01).any())


def _are_elasticities(entries: FloatArray) -> bool:
    balanced = np.allclose(entries.sum(axis=0), entries.sum(axis=1), atol=0.005)
    return bool(
        len(entries) > 1
        and abs(entries.sum() - 1) < 0.011
        and balanced
        and np.triu(entries, 1).any()
    )


def seeds(draft: Draft[MatrixReading], years: list[Matrix]) -> None:
    """Ask whether the total at the start includes seeds, if a population is mostly those.

    Seeds are known by name, or as a first stage that is nearly everyone and that hardly any leaves.
    """
    start, stages = getattr(draft.reading, "start", None) or [], years[0].stages
    if len(start) != 1 or len(stages) < 2 or getattr(draft.reading, "counted", True):
        return
    mean = np.mean([year.values for year in years], axis=0)
    rates, vectors = np.linalg.eig(mean)
    structure = np.abs(vectors[:, rates.real.argmax()])
    structure /= structure.sum()
    is_seed = np.array([bool(vocabulary.SEEDS.search(label_key(stage))) for stage in stages])
    is_seed[0] |= structure[0] > 0.9 and mean[1:, 0].sum() < 0.05
    if is_seed.all() or structure[is_seed].sum() <= 0.5:
        return
    named = listed(map(quoted, np.array(stages)[is_seed]), 3)
    answers = [
        Answer(
            f"if it does not count those in {named}",
            {"counted": np.array(stages)[~is_seed].tolist()},
        ),
        Answer("if it counts every stage", {"counted": stages}),
    ]
    share = percent(structure[is_seed].sum())
    cause = f"{share} of a settled population are in {named}, which `start` may not count"
    draft.ask("seeds", "", cause, answers, where=years[0].name, always=True)
