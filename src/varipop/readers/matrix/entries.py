"""Matrices that are listed in a table: one to a row, or one entry to a row."""

import re

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.words import listed, quoted
from varipop.readers import limits, names
from varipop.readers.matrix import parts
from varipop.readers.matrix.cells import Matrix
from varipop.readers.opening import columns_in_where, typed_once
from varipop.readers.table import Table

_ENTRY = re.compile(r"(?:mat)?([amutpfc])[_.\[]?(?:([1-9])([1-9])|(\d+)[_.,](\d+))\]?", re.I)
_APART = {*names.SPECIES_WORDS, *names.PLACE_WORDS, "treatment", "sex"}


def has_entries(header: list[str]) -> bool:
    """Say whether columns are named a11, a12 and so on. A1 to A22 are stages instead."""
    places = [_place(match) for name in header if (match := _ENTRY.fullmatch(name))]
    stages = any(re.fullmatch(r"[a-z]\d", name, re.I) for name in header)
    return not stages and any(i > j for i, j in places) and any(i < j for i, j in places)


def one_to_a_row(table: Table) -> list[Matrix]:
    table.log.layout = "A matrix in each row, where aij is the entry from stage j to stage i."
    entries = {column: match for column in table.columns if (match := _ENTRY.fullmatch(column))}
    table.log.columns["entries"] = list(entries)
    size = max(max(_place(match)) for match in entries.values()) + 1
    _refuse_past_limit(table, size, len(table))
    table, titles = _years(table, once=True)
    stacks: dict[str, FloatArray] = {}
    for column, match in entries.items():
        part = match[1].upper().replace("M", "A")
        stack = stacks.setdefault(part, np.zeros((len(table), size, size)))
        stack[:, *_place(match)] = _rates(table, column)
    if len(entries) < len(stacks) * size**2:
        table.log.note("Entries that have no column were taken as 0.")
    rows, found = list(range(1, size + 1)), []
    for i, year in enumerate(titles):
        for part, stack in stacks.items():
            title = f"{year} {part}" if len(stacks) > 1 else year
            found.append(Matrix(f"{table.name}, {title}", stack[i], None, None, rows, title))
    return found


def entry_to_a_row(table: Table) -> list[Matrix]:
    table.log.layout = "An entry of the matrix in each row. Those not listed are 0."
    ends = [table.need("from", None), table.need("to", None)]
    numeric = [c for c in table.free if table.holds_numbers(c) and not c.startswith("column ")]
    numeric = [column for column in numeric if not names.hints(column, names.TIME_WORDS | _APART)]
    if len(numeric) != 1:
        raise table.error("it lists moves, but not with one column of rates", "Keep just one")
    rates = table.need("entries", numeric[0])
    table, titles = _years(typed_once(table, ends[:1]), once=False)
    origin, target = table.labels(*ends)
    if (unknown := (origin.codes < 0) | (target.codes < 0)).any():
        raise table.error("a stage is missing", "Fill it in", unknown)
    order = list(dict.fromkeys([*origin.codes.tolist(), *target.codes.tolist()]))
    stages, place = [origin.names[j] for j in order], np.argsort(order)
    years = list(dict.fromkeys(titles))
    _refuse_past_limit(table, len(stages), len(years))
    stack = np.zeros((len(years), len(stages), len(stages)))
    cells = np.array(list(map(years.index, titles))), place[target.codes], place[origin.codes]
    np.add.at(stack, cells, _rates(table, rates))
    if len(set(zip(*cells, strict=True))) < len(table):
        table.log.warn("Some moves are listed more than once, and their rates were added.")
    rows = list(range(1, len(stages) + 1))
    return [
        Matrix(f"{table.name}, {year}" if year else table.name, own, stages, stages, rows, year)
        for year, own in zip(years, stack, strict=True)
    ]


def _place(match: re.Match[str]) -> tuple[int, int]:
    return max(int(match[2] or match[4]), 1) - 1, max(int(match[3] or match[5]), 1) - 1


def _refuse_past_limit(table: Table, stages: int, years: int) -> None:
    if stages > limits.MAX_STAGES or years * stages**2 > limits.MAX_ENTRIES:
        limit = f"{limits.MAX_STAGES} stages and {limits.MAX_ENTRIES:,} entries in all"
        raise table.error(f"it is past the limit of {limit}", "Choose fewer rows with `where`")


def _rates(table: Table, column: str) -> FloatArray:
    if np.isnan(rates := table.numbers(column, 0)).any():
        raise table.error(
            "the entry is missing", "Fill it in; write 0 for none", np.isnan(rates), column
        )
    return rates


def _years(table: Table, *, once: bool) -> tuple[Table, list[str]]:
    """Return the rows that are years of one population, and the title of each."""
    timed = [
        column for column in table.free if names.hints(column, {*names.TIME_WORDS, "period"}, ())
    ]
    time = table.find("time", timed[0]) if timed else None
    chosen = columns_in_where(table)
    others = [column for column in table.free if column not in chosen]
    table = typed_once(table, [*timed[:1], *(c for c in others if names.hints(c, _APART))])
    recur = time is not None and once and len(table.sample(time)) < len(table)
    for column in others:
        own = table.sample(column)
        apart = names.hints(column, _APART) or (recur and not table.holds_numbers(column))
        if own[1:] and apart:
            readings = [(f"for {quoted(x)} alone", {"where": f"{column}={x}"}) for x in own[:5]]
            cause = f"it holds matrices of {listed(map(quoted, own), 4)}, which are not years"
            otherwise = "To take several as years of one population, list them all in `where`"
            raise table.error(cause, readings, None, column, otherwise)
    table.log.unused_columns += others
    if time is None:
        return table, [table.place(i) if once else "" for i in range(len(table))]
    summary = np.array([parts.is_derived(text) for text in table.text(time).to_pylist()])
    table = table if summary.all() else table.without(summary, "a summary of the other rows")
    return table, table.text(time).to_pylist()
