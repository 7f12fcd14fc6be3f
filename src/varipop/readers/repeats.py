"""Find what would tell apart the rows that share an individual and a time."""

from itertools import combinations

import numpy as np
import pandas as pd

from varipop._core.arrays import IntArray
from varipop._core.errors import Readings
from varipop._core.words import listed, quoted
from varipop.readers import names
from varipop.readers.table import Table

_MOST_COLUMNS = 40  # that are tried


def readings(
    table: Table,
    individual: IntArray,
    visit: IntArray,
    ids: list[str],
    time: list[str],
    option: str,
) -> Readings:
    """Offer more columns for the id, a finer time, or a kind of row to leave out.

    Rows with the same `visit` share an individual and a time.
    """
    free = [column for column in table.free if column not in (*ids, *time)][:_MOST_COLUMNS]
    codes = {column: table.codes(column) for column in free}

    def combined(first: IntArray, columns: tuple[str, ...]) -> int:
        frame = pd.DataFrame({"": first} | {column: codes[column] for column in columns})
        return int((~frame.duplicated()).sum())

    def names_individuals(extra: tuple[str, ...]) -> bool:
        lasting = all(map(_is_place, extra)) or combined(individual, extra) <= 0.6 * len(table)
        return lasting and combined(visit, extra) == len(table)

    found: list[tuple[str, dict[str, str]]] = []
    finer = [c for c in free if names.hints(c, {*names.TIME_WORDS, "season", "visit"})]
    # A column that differs on every row would make each row an individual.
    coarse = [
        c
        for c in free
        if c not in finer and codes[c].max() + 1 < len(table) and not table.blank(c).any()
    ]
    coarse.sort(key=lambda column: not _is_place(column))
    extras = (*combinations(coarse[:10], 1), *combinations(coarse[:4], 2))
    if extra := next(filter(names_individuals, extras), None):
        when = f"if ids repeat across {listed(map(quoted, extra))}"
        found.append((when, {option: ",".join([*extra, *ids])}))
    for column in (c for c in finer if combined(visit, (c,)) == len(table)):
        both = [*time, column] if names.unit_of_time(column) in ("month", "day") else [column]
        found.append((f"if each {quoted(column)} is a census", {"time": ",".join(both)}))
    clash = np.flatnonzero(visit == visit[np.flatnonzero(np.diff(visit) == 0)[0]])[:2]
    for column in (
        c for c in free if codes[c].max() < min(30, len(table) / 2) and c not in (extra or ())
    ):
        for at in clash[~table.blank(column)[clash]] if len(found) < 4 else ():
            kept = codes[column] != codes[column][at]
            if np.unique(visit[kept]).size == kept.sum() >= len(table) / 3:
                value = table.text(column)[int(at)].as_py()
                when = f"if rows with {quoted(value)} in {quoted(column)} are not of the census"
                found.append((when, {"where": f"{column}!={value}"}))
    return found


def _is_place(column: str) -> bool:
    return names.hints(column, names.PLACE_WORDS | names.SPECIES_WORDS)
