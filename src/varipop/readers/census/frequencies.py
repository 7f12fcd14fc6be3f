"""Tables in which a row stands for as many individuals as one of its columns says."""

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.options import is_given
from varipop._core.options.census import CensusReading
from varipop._core.words import quoted
from varipop.readers import names
from varipop.readers.opening import typed_once
from varipop.readers.table import Table

_GROUPING = names.PLACE_WORDS | names.SPECIES_WORDS


def of_histories(table: Table, options: CensusReading) -> Table:
    """Repeat each row of a table that has a column for each census, and names nobody."""
    identified = is_given(options.id) or (options.id is None and table.has("id", *names.ID))
    if options.frequency is None and identified:
        return table
    column = beside_histories(table, options.frequency)
    return table if column is None else _repeated(table, column)


def beside_histories(table: Table, given: str | None) -> str | None:
    """Return the column that counts the individuals with each history, if there is one."""

    def counts(column: str) -> bool:  # and does not merely number the rows
        distinct = len(table.sample(column)) < max(len(table), 10)
        return table.holds_numbers(column) and (distinct or "freq" in column.lower())

    column = table.find("frequency", given, names.FREQUENCY, counts)
    if column and given is None and "freq" not in column.lower():
        raise _question(table, [column])
    return column


def of_transitions(table: Table, options: CensusReading, outer: list[str]) -> Table:
    """Repeat each row of a table of transitions. The `outer` columns may be typed only once."""
    roles = table.log.columns
    keys = [column for role, own in roles.items() if role != "id" for column in own]
    keys += [column for column in table.free if names.hints(column, _GROUPING)]
    # A table of counts lists each kind of transition once. Sizes seldom recur anyway.
    tabulated = (
        "size" not in roles
        and not pd.DataFrame({k: table.codes(k) for k in keys}).duplicated().any()
    )
    column = table.find("frequency", options.frequency, names.FREQUENCY, table.holds_numbers)
    if options.frequency is None:
        evident = column and "id" not in roles and (tabulated or "freq" in column.lower())
        possible = (
            [column] if column else [c for c in table.free if _could_count(table, c, tabulated)]
        )
        if possible and not evident:
            raise _question(table, possible)
    if column is None:
        return table
    for births in (*roles.get("offspring", []), *roles.get("fecundity", [])):
        table.log.warn(f"{quoted(births)} was taken as each individual's, and not its row's total.")
    return _repeated(typed_once(table, outer), column)


def _question(table: Table, columns: list[str]) -> InputError:
    readings = [(f"if {quoted(c)} says how many", {"frequency": c}) for c in columns[:3]]
    readings.append(("if each row is one individual", {"frequency": "none"}))
    return table.error("a row may stand for several individuals", readings, None, columns[0])


def _could_count(table: Table, column: str, tabulated: bool) -> bool:
    texts = table.sample(column)
    if names.hints(column, {*_GROUPING, *names.TIME_WORDS, "id", "column"}, ()):
        return False
    whole = all(map(str.isdecimal, texts)) and any(int(text) > 1 for text in texts)
    return whole and (tabulated or names.hints(column, {"freq", "frequency", "individual"}))


def _repeated(table: Table, column: str) -> Table:
    table = table.take(np.repeat(np.arange(len(table)), table.frequencies(column)))
    if not len(table):
        raise table.error("no row counts anybody", "Check `frequency`", column=column)
    table.log.note(f"Each row stands for as many individuals as {quoted(column)} says.")
    return table
