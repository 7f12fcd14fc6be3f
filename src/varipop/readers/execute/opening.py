"""Open a user's data as one table: join its sheets, keep the rows wanted, and unfold its years."""

from collections import Counter
from collections.abc import Callable, Collection
from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from varipop._core.arrays import Mask
from varipop._core.conditions import ORDERS, parsed
from varipop._core.errors import InputError, OptionError
from varipop._core.options import as_names, as_number
from varipop._core.options.reading import Reading
from varipop._core.words import listed, quoted
from varipop.readers import files
from varipop.readers.cells import dates, names, values, wide
from varipop.readers.cells.column import Column
from varipop.readers.cells.table import Table
from varipop.readers.files import File, Source, encodings, header
from varipop.readers.files.grid import Grid
from varipop.readers.log import SHEET_STRIDE, FileNames, ReadLog
from varipop.readers.notices import Code, Why

R = TypeVar("R", bound=Reading)

_SHARED_ROLES = {"site", "group", "cluster", "covariates"}  # their columns may have another too
_HARMLESS = {
    Why.NOT_CHOSEN,
    Why.MALE,
    Why.OTHER_VISIT,
    Why.EMPTY,
    Why.ABOVE_HEADER,
    Why.NO_FREQUENCY,
    Why.NOT_SEEN,
}
_UNPLACED = {Why.NO_ID, Why.NO_SITE, Why.NO_TIME}


class Data:
    """A user's source, which is loaded once however many readings of it are tried."""

    def __init__(self, source: Source, rewrite: Callable[[str], str] | None = None) -> None:
        self.source = source
        self.file_names = FileNames()
        self._rewrite = rewrite
        self._files: list[File] = []
        self._tables: dict[str, Table] = {}
        self._others: dict[str, Data] = {}

    def beside(
        self, key: str, source: Source, rewrite: Callable[[str], str] | None = None
    ) -> "Data":
        """Return another source of the same study, such as its table of drivers."""
        if key not in self._others:
            self._others[key] = Data(source, rewrite)
            self._others[key].file_names = self.file_names
        return self._others[key]

    def file(self, reading: Reading) -> File:
        """Return the sheets that the reading names, or else all that hold numbers."""
        file = next((file for file in self._files if _serves(file, reading)), None)
        if file is None:
            name = self.file_names.of(self.source) if files.is_path(self.source) else ""
            source = self.source if self._rewrite else _as_frame(self.source)
            file = files.load(source, name, reading, self._rewrite)
            self._files.append(file)
        return _with_numbers(file, reading.sheet if file.titles else None)

    def table(self, reading: Reading) -> Table:
        """Return the table that the reading works on, with a log of its own."""
        file = self.file(reading)
        censuses = getattr(reading, "censuses", None) if reading.measured else None
        sheets = repr([file.titles, file.encoding, file.separator, reading.header_row])
        choice = repr(
            [sheets, reading.fill_down, reading.where, censuses, censuses and reading.measured]
        )
        if sheets not in self._tables:
            self._tables[sheets] = _one_table(file, reading)
        if choice not in self._tables:
            table = chosen_rows(_afresh(self._tables[sheets], reading), reading)
            if censuses:
                table = wide.lengthened(table, table.spelt("censuses", censuses), reading.measured)
            self._tables[choice] = table
        return _afresh(self._tables[choice], reading)


def format_beside(reading: Reading) -> dict[str, Any]:
    """Return the options that hold for a study's other files too, such as its table of drivers.

    Those files have their own separator and header, and any encoding that can be detected.
    """
    encoding = None if reading.encoding in encodings.DETECTED else reading.encoding
    return {"encoding": encoding, "decimal": reading.decimal, "dates": reading.dates}


def as_table(grid: Grid, reading: Reading, log: ReadLog) -> Table:
    """Name a grid's columns. If the reading gives no row for that, it is the first full one."""
    log.opened(grid.name)
    header_row = header.row_of(grid) if reading.header_row is None else reading.header_row
    parts = header.split(grid, header_row, log)
    cells = zip(parts.names, grid.columns, strict=True)
    columns = {name: Column(column.take(parts.body)) for name, column in cells}
    return Table(grid.name, columns, grid.rows[parts.body], log, reading.decimal)


def chosen_rows(table: Table, reading: Reading) -> Table:
    """Fill the columns that are typed only where they change, and apply `where`."""
    for name in table.spelt("fill_down", reading.fill_down or []):
        typed = np.asarray(table[name].codes != _place_of_empty(table[name]))
        above = np.maximum.accumulate(np.where(typed, np.arange(len(table)), 0))
        table = table.with_column(name, table[name].cells.take(above))
        table.log.notice(Code.FILLED_DOWN, column=name, blanks=int((~typed).sum()))
    kept = np.ones(len(table), bool)
    for name, sign, value in parsed(reading.where):
        kept &= _matching(table, table.spelt("where", [name])[0], sign, value)
    if not kept.any():
        raise OptionError("where", "no row meets it", "Check the conditions")
    table = table.without(~kept, Why.NOT_CHOSEN)
    table.log.rows += len(table)
    return table


def columns_in_where(table: Table, reading: Reading) -> set[str]:
    return {column for name, _, _ in parsed(reading.where) for column in table.named(name)}


def with_spellings(table: Table, reading: R) -> R:
    """Return the reading with its columns named as the table names them, each in one role."""
    spelt: dict[str, Any] = {}
    role_of: dict[str, str] = {}
    for role, wanted in reading.roles.items():
        if role == "censuses" and reading.measured:  # they have become one column
            continue
        columns = table.spelt(role, wanted)
        spelt[role] = columns[0] if isinstance(getattr(reading, role), str) else columns
        for column in columns:
            if role not in _SHARED_ROLES and role_of.setdefault(column, role) != role:
                cause = f"{quoted(column)} cannot be both the {role_of[column]} and the {role}"
                raise table.error(cause, f"Check `{role_of[column]}` and `{role}`")
    return replace(reading, **spelt)


def require(table: Table, reading: Reading, *roles: str) -> None:
    for role in roles:
        if not getattr(reading, role):
            columns = listed(map(quoted, table.columns), 20)
            cause = f"none of its columns ({columns}) is known as the {role.replace('_', ' ')}"
            raise table.error(cause, f"Name it with `{role}`")


def codes_in(table: Table, column: str, codes: list[str] | None, *, bare: bool = True) -> list[str]:
    """Return the codes that are given for this column, as in status=D, and those given `bare`."""
    applying = []
    for text in codes or []:
        name, _, code = text.rpartition("=")
        named = table.named(name)
        if column in named:
            applying.append(code)
        elif bare and not named:
            applying.append(text)
    return applying


def without_unseen(
    table: Table, column: str, codes: list[str] | None, *, bare: bool = True
) -> Table:
    """Blank the codes that stand for not seen."""
    for code in codes_in(table, column, codes, bare=bare):
        marked = table[column].says(code)
        if marked.any():
            table.log.codes.setdefault(column, {})[code] = "not seen"
            table = table.blanked(column, marked)
    return table


def only_used(table: Table, reading: Reading) -> Table:
    """Drop the columns that have no role."""
    used = {wide.TIME, wide.ROW, reading.measured}
    used |= {column for columns in reading.roles.values() for column in columns}
    return replace(table, columns={name: table[name] for name in table.columns if name in used})


def other_columns(table: Table, used: Collection[str]) -> list[str]:
    """Return the columns that are not `used`, but for any with neither a name nor a value."""
    return [
        name
        for name, column in table.columns.items()
        if name not in used and (column.sample or not name.startswith(header.UNNAMED))
    ]


def account(table: Table, reading: Reading) -> None:
    """Record each column's role or that it has none, and notice if many rows were left out."""
    log = table.log
    log.columns |= reading.roles
    used = {column for columns in log.columns.values() for column in columns}
    used |= columns_in_where(table, reading) | {wide.TIME, wide.ROW}
    unused = other_columns(table, used)
    log.unused_columns += [name for name in unused if name not in log.unused_columns]
    unmentioned = [name for name in unused if name not in (reading.unused or [])]
    if reading.reading is not None and unmentioned:
        log.notice(Code.NOT_IN_READING, columns=unmentioned)

    lost: Counter[str] = Counter()
    for (_, why), rows in log.left_out.items():
        if why not in _HARMLESS:
            lost[why] += rows.size
    unplaced = sum(lost[why] for why in _UNPLACED)
    if lost.total() > log.rows / 2 or unplaced > max(3, log.rows / 10):
        log.notice(
            Code.MANY_LEFT_OUT, lost=lost.total(), rows=log.rows, why=lost.most_common(1)[0][0]
        )


def _serves(file: File, reading: Reading) -> bool:
    """Say whether loading the file by this reading would give nothing new."""
    encoding = file.encoding is None or reading.encoding in (None, file.encoding)
    separator = file.separator is None or reading.separator in (None, file.separator)
    if reading.sheet:
        return (
            encoding and separator and (not file.unread or set(reading.sheet) <= set(file.titles))
        )
    return encoding and separator and Why.NOT_CHOSEN not in file.unread.values()


def _as_frame(source: Source) -> Source:
    """Name an array's columns, so that its first row is not taken for a header."""
    if not isinstance(source, np.ndarray) or source.ndim > 2:
        return source
    if source.dtype.names:
        return pd.DataFrame(source)
    return pd.DataFrame(np.atleast_2d(source)).rename(columns=lambda j: f"{header.UNNAMED}{j + 1}")


def _with_numbers(file: File, wanted: list[str] | None) -> File:
    """Keep the sheets that are wanted or, if none is named, pass over those with only notes."""

    def has_data(grid: Grid) -> bool:
        rows = map(grid.row, np.flatnonzero(grid.filled.sum(axis=1) > 1)[:50])
        with_numbers = sum(any(map(values.is_number, row)) for row in rows)
        return bool(dates.year_in(grid.title)) or with_numbers > 1

    if wanted:
        return file.only(wanted)
    grids = list(filter(has_data, file.grids)) if len(file.grids) > 1 else []
    if not grids:
        return file
    notes = set(file.titles) - {grid.title for grid in grids}
    return replace(
        file, grids=grids, unread=file.unread | dict.fromkeys(sorted(notes), Why.NO_NUMBERS)
    )


def _afresh(table: Table, reading: Reading) -> Table:
    return replace(table, log=deepcopy(table.log), decimal=reading.decimal)


def _one_table(file: File, reading: Reading) -> Table:
    if len(file.grids) > 1 and not reading.sheet:
        cause = f"the sheets {listed(map(quoted, file.titles))} all hold data"
        raise InputError(file.name, cause, "Choose among them with `sheet`")
    log = ReadLog(unused_sheets=dict(file.unread), notices=list(file.notices))
    tables = [as_table(grid, reading, log) for grid in file.grids]
    return _joined(file, tables) if len(tables) > 1 else tables[0]


def _joined(file: File, tables: list[Table]) -> Table:
    """Put sheets one below another. A new column holds each one's year, or else its title."""
    log = tables[0].log
    log.sheets = {grid.name: grid.title for grid in file.grids}
    log.notice(Code.SHEETS_JOINED, titles=file.titles)
    spellings: dict[str, str] = {}
    for table in tables:
        for name in table.columns:
            spellings.setdefault(names.plain(name), name)
    columns = {}
    for name in spellings.values():
        lacking = [log.sheets[table.name] for table in tables if not table.named(name)]
        if lacking:
            log.notice(Code.SHEET_LACKS_COLUMN, column=name, titles=lacking)
        parts = [
            t[t.named(name)[0]].cells if t.named(name) else pa.repeat("", len(t)) for t in tables
        ]
        columns[name] = Column(pa.concat_arrays(parts))
    rows = np.concatenate([table.rows + k * SHEET_STRIDE for k, table in enumerate(tables, 1)])
    joined = replace(tables[0], name=file.name, columns=columns, rows=rows)
    years = list(map(dates.year_in, file.titles))
    if all(years) and (joined.named("year") or joined.named("yr")):
        return joined
    name, labels = ("year", years) if all(years) else ("sheet", file.titles)
    return joined.with_column(name, pa.array(labels).take(rows // SHEET_STRIDE - 1))


def _place_of_empty(column: Column) -> int:
    return column.texts.index("") if "" in column.texts else -1


def _matching(table: Table, column: str, sign: str, value: str) -> Mask:
    if sign in ORDERS:
        return np.asarray(ORDERS[sign](table.numbers(column), as_number("where", value)))
    wanted = [value] if table[column].says(value).any() else as_names(value) or [value]
    for label in wanted:
        if not table[column].says(label).any():
            choices = listed(map(quoted, table[column].sample), 12, "or")
            cause = f"no row has {quoted(label)} in {quoted(column)}"
            raise OptionError("where", cause, f"Give {choices}")
    return np.asarray(table[column].says(*wanted) ^ (sign == "!="))
