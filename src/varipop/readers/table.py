"""A user's table: columns found by name, and read as numbers, labels, times or yes and no."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import InputError
from varipop._core.labels import label_key, spelling
from varipop._core.options import Names, as_names
from varipop._core.options.reading import Reading
from varipop._core.words import count, listed, quoted
from varipop.readers import dates, layout, values
from varipop.readers.grid import Cells, Grid, Source, load
from varipop.readers.log import ReadLog

_SENTINELS = (-999, -9999, -99999)
_SERIAL_OF_1970 = 25_569


@dataclass(frozen=True)
class Labels:
    codes: IntArray  # for each row, its place in `names`; -1 for missing
    names: list[str]  # in natural order, each in its commonest spelling

    def name(self, position: int) -> str:
        """Return the label in a row, or "" if it is missing."""
        return self.names[code] if (code := self.codes[position]) >= 0 else ""

    def find(self, name: object) -> int | None:
        """Return the code of a label, in whatever case it is given."""
        keys = [label_key(known) for known in self.names]
        return keys.index(key) if (key := label_key(str(name))) in keys else None


@dataclass(frozen=True)
class Times:
    values: FloatArray  # NaN for missing
    dated: bool = False  # if so, `values` are days since 1970

    def label(self, value: float) -> str:
        return dates.written(value) if self.dated else f"{value:.10g}"


@dataclass(frozen=True)
class Table:
    """Every array that a method takes or returns has one element for each row."""

    name: str
    columns: list[str]
    cells: list[Cells]
    rows: IntArray  # the file's own numbers
    log: ReadLog  # told of each choice, and of each row left out
    reading: Reading
    separator: str = ""

    def __len__(self) -> int:
        return self.rows.size

    def error(
        self, cause: str, cure: str, at: int | Mask | None = None, column: str = ""
    ) -> InputError:
        """Place an error at a position, or at the first of the rows in a mask."""
        where = [self.name]
        if isinstance(at, np.ndarray):
            rows = np.unique(self.rows[at])
            more = f" (and {rows.size - 1:,} more)" if rows.size > 1 else ""
            where.append(f"row {rows[0]}{more}")
        elif at is not None:
            where.append(f"row {self.rows[at]}")
        if column:
            where.append(f"column {quoted(column)}")
        return InputError(", ".join(where), cause, cure)

    def take(self, positions: IntArray) -> "Table":
        cells = [column.take(positions) for column in self.cells]
        return replace(self, cells=cells, rows=self.rows[positions])

    def without(self, mask: Mask, why: str) -> "Table":
        """Leave rows out, and say so in the report."""
        if not mask.any():
            return self
        if mask.all():
            raise self.error(f"every row is left out ({why})", "Check the choice of columns")
        self.log.leave_out(self.name, self.rows[mask], why)
        return self.take(np.flatnonzero(~mask))

    def named(self, name: str) -> list[str]:
        """Return the columns called `name`, whatever their case, spacing or unit in brackets."""
        for reduce in (str.strip, _plain, _bare):
            if matches := [c for c in self.columns if reduce(c) and reduce(c) == reduce(name)]:
                return matches
        return []

    def find(self, option: str, given: str | None, synonyms: Sequence[str] = ()) -> str | None:
        """Return the column `given`, else one named as `option` or as the earliest synonym.

        A column that already has another role is not detected. The choice is recorded.
        """
        if given is not None:
            matches = [self._given(option, str(given))]
        else:
            taken = {c for role, cs in self.log.columns.items() if role != option for c in cs}
            free = ([c for c in self.named(n) if c not in taken] for n in (option, *synonyms))
            matches = next(filter(None, free), [])
        if not matches:
            return None
        self.log.columns[option] = [self._only(option, matches)]
        return matches[0]

    def need(self, option: str, given: str | None, synonyms: Sequence[str] = ()) -> str:
        if (column := self.find(option, given, synonyms)) is None:
            raise self.error(
                f"none of its columns ({listed(map(quoted, self.columns), 20)}) "
                f"is known as the {option.replace('_', ' ')}",
                f"Name it with `{option}`",
            )
        return column

    def need_all(self, option: str, given: Names | None, synonyms: Sequence[str] = ()) -> list[str]:
        """As `need`, for an option that may name several columns."""
        if given is None or (isinstance(given, str) and self.named(given)):
            return [self.need(option, given, synonyms)]
        matches = [self._given(option, name) for name in as_names(given) or [""]]
        self.log.columns[option] = matches
        return matches

    def text(self, column: str) -> Cells:
        return self.cells[self.columns.index(column)]

    def numbers(
        self, column: str, low: float = -np.inf, high: float = np.inf, *, whole: bool = False
    ) -> FloatArray:
        """Return the column's numbers, NaN for missing, and refuse any out of range."""
        numbers = self._numbers(column)
        if (coded := np.isin(numbers, _SENTINELS)).any():
            self.log.warn(
                f"In {quoted(column)}, {numbers[coded][0]:g} was taken to mean missing "
                f"({count(int(coded.sum()), 'row')})."
            )
            numbers = np.where(coded, np.nan, numbers)
        for wrong, fault in (
            (numbers < low, f"below {low:g}"),
            (numbers > high, f"above {high:g}"),
            (np.abs(numbers) > 1e30, "too large to be a measurement"),
            (whole & (numbers % 1 > 0), "not a whole number"),
        ):
            if wrong.any():
                cause = f"{numbers[wrong][0]:g} is {fault}"
                raise self.error(cause, "Correct it, or write NA if it is unknown", wrong, column)
        return numbers

    def flags(self, column: str) -> FloatArray:
        """Return 1 for yes or alive, 0 for no or dead, and NaN for missing."""
        with self._distinct(column) as (texts, codes):
            return np.asarray(values.flags(texts)[codes])

    def times(self, column: str) -> Times:
        with self._distinct(column) as (texts, codes):
            if (numbered := dates.numbered(texts)) is not None:
                return Times(numbered[codes])
            if dates.look_like_dates(texts):
                return Times(dates.days(texts, self.reading.dates)[codes], dated=True)
        numbers = self.numbers(column)
        serial = (numbers > 15_000) & (numbers < 80_000)
        if "date" in _plain(column) and serial.any() and (serial | np.isnan(numbers)).all():
            self.log.note(f"The numbers in {quoted(column)} were read as a spreadsheet’s dates.")
            return Times(numbers - _SERIAL_OF_1970, dated=True)
        return Times(numbers)

    def labels(self, *columns: str) -> list[Labels]:
        """Read each column by one shared set of labels, as a stage and a next stage need.

        Spellings that differ in case or spacing are one label.
        """
        encoded = pa.concat_arrays([self.text(c) for c in columns]).dictionary_encode()
        texts, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        spellings = [spelling(text) for text in texts]
        keys = [text.casefold() for text in spellings]
        uses = np.bincount(codes, minlength=len(texts)).tolist()
        best: dict[str, int] = {}
        merged = []
        for i, key in enumerate(keys):
            if key not in values.NO_LABEL and (j := best.setdefault(key, i)) != i:
                merged.append(key)
                best[key] = max(i, j, key=lambda n: (uses[n], spellings[n]))
        if merged:
            shown = listed(quoted(spellings[best[key]]) for key in dict.fromkeys(merged))
            self.log.note(f"Spellings that differ only in case or spacing were read as {shown}.")
        ordered = sorted(best, key=lambda key: (values.natural(key), key))
        place = {key: i for i, key in enumerate(ordered)}
        recoded = np.array([place.get(key, -1) for key in keys], np.int64)[codes]
        names = [spellings[best[key]] for key in ordered]
        return [Labels(part, names) for part in np.split(recoded, len(columns))]

    def _numbers(self, column: str) -> FloatArray:
        cells, stated = self.text(column), self.reading.decimal
        if stated != "comma" and (self.separator != ";" or stated):
            blank = pc.is_in(cells, pa.array(["", "NA"]))
            try:
                plain = pc.if_else(blank, None, cells).cast(pa.float64())
            except pa.ArrowInvalid:
                pass
            else:
                numbers: FloatArray = plain.to_numpy(zero_copy_only=False)
                if not np.isinf(numbers).any() and (stated or self._likely_mark() != "comma"):
                    return numbers
        with self._distinct(column) as (texts, codes):
            usual = None if self.separator == ";" else "point"
            numbers, unit = values.numbers(texts, stated, self._likely_mark(), usual)
        if unit:
            self.log.note(f"In {quoted(column)}, {quoted(unit)} was taken as the unit.")
        if errors := [t for t in texts if t[:1] == "#" and t.lower() in values.SHEET_ERRORS]:
            self.log.warn(f"In {quoted(column)}, {listed(errors)} was taken to mean missing.")
        return np.asarray(numbers[codes])

    def _likely_mark(self) -> str | None:
        return values.decimal_mark(t for cells in self.cells[:50] for t in cells[:200].to_pylist())

    @contextmanager
    def _distinct(self, column: str) -> Iterator[tuple[list[str], IntArray]]:
        """Yield the distinct texts and each row's place among them; give any fault its row."""
        encoded = self.text(column).dictionary_encode()
        codes = encoded.indices.to_numpy()
        try:
            yield encoded.dictionary.to_pylist(), codes
        except values.CellError as error:
            raise self.error(error.cause, error.cure, codes == error.index, column) from None

    def _given(self, option: str, name: str) -> str:
        if matches := self.named(name):
            return self._only(option, matches)
        near = difflib.get_close_matches(name, self.columns, 1)
        raise self.error(
            f"there is no column {quoted(name)}, only {listed(map(quoted, self.columns), 20)}",
            f"Set `{option}` to {quoted(near[0]) if near else 'one of those'}",
        )

    def _only(self, option: str, matches: list[str]) -> str:
        if len(matches) > 1:
            raise self.error(
                f"the columns {listed(map(quoted, matches))} could each be the {option}",
                f"Give each its own name, and choose with `{option}`",
            )
        return matches[0]


def read_table(source: Source, log: ReadLog, reading: Reading) -> Table:
    """Read a file, DataFrame or array. Of several sheets, take the one with the data."""
    if isinstance(source, np.ndarray) and source.dtype.names:
        source = pd.DataFrame(source)
    elif isinstance(source, np.ndarray) and source.ndim in (1, 2):  # words are not a header here
        source = pd.DataFrame(np.atleast_2d(source)).rename(columns=lambda j: f"column {j + 1}")
    grid = only_sheet(load(source, reading))
    log.opened(grid.name, grid.warnings)
    header, body = layout.split(grid, log)
    cells = [column.take(body) for column in grid.columns]
    return Table(grid.name, header, cells, grid.rows[body], log, reading, grid.separator)


def with_numbers(grids: list[Grid]) -> list[Grid]:
    """Drop the sheets that hold only notes."""

    def has_data(grid: Grid) -> bool:
        rows = (grid.row(i) for i in np.flatnonzero(grid.filled().sum(axis=1) > 1)[:50])
        return sum(any(map(values.is_number, row)) for row in rows) > 1

    return grids if len(grids) == 1 else [grid for grid in grids if has_data(grid)] or grids


def only_sheet(grids: list[Grid]) -> Grid:
    first, *others = with_numbers(grids)
    if others:
        titles = listed(grid.name.rpartition(", sheet ")[2] for grid in (first, *others))
        file = first.name.rpartition(", sheet ")[0]
        raise InputError(file, f"the sheets {titles} all hold data", "Choose one with `sheet`")
    return first


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", label_key(name))


def _bare(name: str) -> str:
    unit = r"\s*[(\[].*[)\]]$|[ _.]([kcm]?[gm]2?)\.?$"
    return _plain(re.sub(unit, "", label_key(name)))
