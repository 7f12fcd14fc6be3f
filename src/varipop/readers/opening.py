"""Open a user's data as one table: choose or join its sheets, and keep the rows that are wanted."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import Mask
from varipop._core.conditions import ORDERS, parsed
from varipop._core.errors import AmbiguousError, OptionError
from varipop._core.options import as_names, as_number
from varipop._core.options.reading import Reading
from varipop._core.words import count, listed, quoted
from varipop.readers import dates, layout, names, values
from varipop.readers.grid import Grid, Source, load
from varipop.readers.log import NOT_CHOSEN, SHEET_STRIDE, ReadLog
from varipop.readers.table import Table


def read_table(source: Source, log: ReadLog, reading: Reading) -> Table:
    """Read a file, DataFrame or array."""
    if isinstance(source, np.ndarray) and source.dtype.names:
        source = pd.DataFrame(source)
    elif isinstance(source, np.ndarray) and source.ndim in (1, 2):  # words are not a header here
        source = pd.DataFrame(np.atleast_2d(source)).rename(columns=lambda j: f"column {j + 1}")
    grids = with_numbers(load(source, log, reading), log)
    if len(grids) > 1 and reading.sheet is None:
        grids = _yearly_sheets(grids, log)
    tables = [as_table(grid, log, reading) for grid in grids]
    table = _joined(tables, [grid.title for grid in grids]) if tables[1:] else tables[0]
    if log.unused_sheets or tables[1:]:
        log.stated["sheet"] = [grid.title for grid in grids]
    table = chosen_rows(table)
    log.rows += len(table)
    return table


def as_table(grid: Grid, log: ReadLog, reading: Reading) -> Table:
    log.opened(grid.name, grid.warnings)
    header, body = layout.split(grid, log)
    cells = [column.take(body) for column in grid.columns]
    return Table(grid.name, header, cells, grid.rows[body], log, reading, grid.separator)


def with_numbers(grids: list[Grid], log: ReadLog) -> list[Grid]:
    """Pass over the sheets that hold only notes."""

    def has_data(grid: Grid) -> bool:
        rows = (grid.row(i) for i in np.flatnonzero(grid.filled().sum(axis=1) > 1)[:50])
        return (
            bool(dates.year_in(grid.title)) or sum(any(map(values.is_number, r)) for r in rows) > 1
        )

    kept = grids if len(grids) == 1 else [grid for grid in grids if has_data(grid)] or grids
    titles = {grid.title for grid in kept}
    log.unused_sheets |= {g.title: "no table of numbers" for g in grids if g.title not in titles}
    return kept


def typed_once(table: Table, columns: list[str]) -> Table:
    """Fill the blanks of columns whose values were typed only where they change."""
    for column in columns:
        blank = np.asarray(pc.equal(table.text(column), ""))
        typed = np.flatnonzero(~blank)
        if blank[0] or blank.mean() < 0.1:
            continue
        codes, leads = table.codes(column)[typed], np.append(blank, False)[typed + 1]
        mostly = blank.mean() >= 0.3 and leads.mean() >= 0.5
        changes = (np.diff(codes) == 0).sum() <= typed.size / 5
        if not ((mostly and changes) or (leads.sum() > 1 and np.unique(codes).size == typed.size)):
            continue
        filled = table.text(column).take(typed[np.cumsum(~blank) - 1])
        table = table.with_column(column, filled)
        table.log.note(
            f"{quoted(column)} is typed only where it changes, so its "
            f"{count(int(blank.sum()), 'blank')} took the value above."
        )
    return table


def without_unseen(table: Table, columns: list[str], codes: list[str]) -> Table:
    """Blank the codes that stand for not seen."""
    for column in columns:
        for code in codes:
            if (said := table.says(column, [code])).any():
                table.log.codes.setdefault(column, {})[code] = "not seen"
                table = table.blanked(column, said)
    return table


def columns_in_where(table: Table) -> set[str]:
    return {column for name, _, _ in parsed(table.reading.where) for column in table.named(name)}


def chosen_rows(table: Table) -> Table:
    kept = np.ones(len(table), bool)
    for name, sign, value in parsed(table.reading.where):
        table = typed_once(table, [column := table.given("where", name)])
        kept &= _matching(table, column, sign, value)
    if not kept.any():
        raise OptionError("where", "no row meets it", "Check the conditions")
    return table.without(~kept, NOT_CHOSEN)


def _matching(table: Table, column: str, sign: str, value: str) -> Mask:
    if sign in ORDERS:
        return np.asarray(ORDERS[sign](table.numbers(column), as_number("where", value)))
    wanted = [value] if table.says(column, [value]).any() else as_names(value) or [value]
    for label in wanted:
        if not table.says(column, [label]).any():
            known = listed(map(quoted, table.sample(column)), 12, "or")
            cause = f"no row has {quoted(label)} in {quoted(column)}"
            raise OptionError("where", cause, f"Give {known}")
    return np.asarray(table.says(column, wanted) ^ (sign == "!="))


def _yearly_sheets(grids: list[Grid], log: ReadLog) -> list[Grid]:
    """Return the sheets that are named for different years, or ask which to read."""
    yearly = [grid for grid in grids if dates.year_in(grid.title)]
    others = [grid for grid in grids if not dates.year_in(grid.title)]
    if len({dates.year_in(grid.title) for grid in yearly}) == len(yearly) > 1:
        if others:
            log.unused_sheets |= {grid.title: "not named for a year" for grid in others}
            titles = listed(quoted(grid.title) for grid in others)
            log.warn(f"Only the sheets named for years were read, and not {titles}. See `sheet`.")
        return yearly
    readings = [(f"for {quoted(grid.title)} alone", {"sheet": grid.title}) for grid in grids[:6]]
    readings.append(("to join their rows", {"sheet": ",".join(grid.title for grid in grids)}))
    cause = f"the sheets {listed(quoted(grid.title) for grid in grids)} all hold data"
    file = grids[0].name.rpartition(", sheet ")[0]
    raise AmbiguousError(file, cause, readings, "Choose among them with `sheet`")


def _joined(tables: list[Table], titles: list[str]) -> Table:
    """Put sheets one below another. A new column holds each one's year, or else its title."""
    first, log = tables[0], tables[0].log
    log.sheets = [table.name for table in tables]
    file = first.name.rpartition(", sheet ")[0]
    columns = {names.plain(column): column for table in tables[::-1] for column in table.columns}
    ordered = list(dict.fromkeys(names.plain(c) for table in tables for c in table.columns))
    cells = []
    for key in ordered:
        found = [table.named(columns[key]) for table in tables]
        if lacking := [title for title, own in zip(titles, found, strict=True) if not own]:
            log.warn(
                f"There is no column {quoted(columns[key])} in {listed(map(quoted, lacking))}."
            )
        parts = zip(tables, found, strict=True)
        cells.append(
            pa.concat_arrays([t.text(c[0]) if c else pa.repeat("", len(t)) for t, c in parts])
        )
    rows = np.concatenate([table.rows + k * SHEET_STRIDE for k, table in enumerate(tables, 1)])
    joined = replace(
        first, name=file, columns=[columns[k] for k in ordered], cells=cells, rows=rows
    )
    years = list(map(dates.year_in, titles))
    log.note(f"The sheets {listed(map(quoted, titles), 6)} were read as one table.")
    if all(years) and any(table.has("year", "yr") for table in tables[:1]):
        return joined
    column, labels = ("year", years) if all(years) else ("sheet", titles)
    return joined.with_column(column, pa.array(labels).take(rows // SHEET_STRIDE - 1))
