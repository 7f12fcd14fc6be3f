"""A user's table: its columns by name, read as numbers, labels or yes and no."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import InputError
from varipop._core.words import listed, quoted
from varipop.readers import limits
from varipop.readers.cells import names, spellings, values
from varipop.readers.cells.column import Column
from varipop.readers.cells.spellings import Labels
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code, Why


class Fault(Enum):
    """The faults that another reading may cure."""

    CELL = auto()  # one cannot be read
    REPEATED = auto()  # two rows have one individual and time
    BUNCHED = auto()  # the times do not fall into censuses
    RISEN = auto()  # one is recorded after its death
    NEXT_DIFFERS = auto()  # the next state is not that of the next row
    ABOVE_ONE = auto()  # a survival is


class ReadingError(InputError):
    """An `InputError` that another reading of the file may cure."""

    fault: Fault
    column: str = ""

    def of(self, fault: Fault, column: str = "") -> "ReadingError":
        self.fault = fault
        self.column = column
        return self


@dataclass(frozen=True)
class Table:
    """Every array that a method takes or returns has one element for each row."""

    name: str
    columns: dict[str, Column]
    rows: IntArray  # the file's own numbers
    log: ReadLog  # told of each row that is left out
    decimal: str | None = None

    def __len__(self) -> int:
        return self.rows.size

    def __getitem__(self, column: str) -> Column:
        return self.columns[column]

    def where(self, at: int | Mask | None = None, column: str = "") -> str:
        """Name a position, or the first of the rows in a mask."""
        parts = [self.name]
        if isinstance(at, np.ndarray) and at.any():
            rows = np.unique(self.rows[at])
            more = f" (and {rows.size - 1:,} more)" if rows.size > 1 else ""
            parts.append(f"{self.log.place(rows[0])}{more}")
        elif isinstance(at, int):
            parts.append(self.place(at))
        if column:
            parts.append(f"column {quoted(column)}")
        return ", ".join(parts)

    def error(
        self,
        cause: str,
        cure: str,
        at: int | Mask | None = None,
        column: str = "",
        *,
        fault: Fault | None = None,
    ) -> InputError:
        if fault is None:
            return InputError(self.where(at, column), cause, cure)
        return ReadingError(self.where(at, column), cause, cure).of(fault, column)

    def place(self, position: int | np.integer) -> str:
        return self.log.place(self.rows[position])

    def with_column(self, column: str, cells: Any) -> "Table":
        """Replace a column's cells, or add it."""
        return replace(self, columns=self.columns | {column: Column(cells)})

    def blanked(self, column: str, mask: Mask) -> "Table":
        if not mask.any():
            return self
        return self.with_column(column, pc.if_else(pa.array(mask), "", self[column].cells))

    def take(self, positions: IntArray) -> "Table":
        taken = {
            name: Column(column.cells.take(positions)) for name, column in self.columns.items()
        }
        return replace(self, columns=taken, rows=self.rows[positions])

    def without(self, mask: Mask, why: Why) -> "Table":
        """Leave rows out, and say so in the report."""
        if not mask.any():
            return self
        if mask.all():
            raise self.error(f"every row is left out ({why})", "Check the choice of columns")
        self.log.leave_out(self.name, self.rows[mask], why, used=self.rows[~mask])
        return self.take(np.flatnonzero(~mask))

    def named(self, name: str) -> list[str]:
        """Return the columns called `name`, whatever their case, spacing or unit in brackets."""
        if name in self.columns:
            return [name]
        for reduce in (names.plain, names.bare):
            wanted = reduce(name)
            matches = [column for column in self.columns if wanted and reduce(column) == wanted]
            if matches:
                return matches
        return []

    def spelt(self, option: str, wanted: list[str]) -> list[str]:
        """Return the columns that an option names, as the file spells them."""
        whole = self.named(",".join(wanted)) if len(wanted) > 1 else []
        if whole and "," in whole[0]:
            return whole[:1]
        return [self._spelt(option, name) for name in wanted]

    def _spelt(self, option: str, name: str) -> str:
        matches = self.named(name)
        if not matches:
            near = difflib.get_close_matches(name, list(self.columns), 1)
            cause = (
                f"there is no column {quoted(name)}, only {listed(map(quoted, self.columns), 20)}"
            )
            raise self.error(
                cause, f"Set `{option}` to {quoted(near[0]) if near else 'one of those'}"
            )
        if len(matches) > 1:
            cause = f"the columns {listed(map(quoted, matches))} could each be the {option}"
            raise self.error(cause, f"Write the name for `{option}` just as the file does")
        return matches[0]

    def numbers(
        self, column: str, low: float = -np.inf, high: float = np.inf, *, whole: bool = False
    ) -> FloatArray:
        """Return the column's numbers, NaN for missing, and refuse any out of range."""
        with self.parsing(column):
            parsed = self[column].parsed(self.decimal)
        numbers = parsed.values[self[column].codes]
        if parsed.unit:
            self.log.notice(Code.UNIT_IN_CELLS, column=column, unit=parsed.unit)
        coded = values.is_missing_code(parsed.values)
        unread = np.flatnonzero(coded | np.isnan(parsed.values))
        marks = [self[column].texts[i] for i in unread]
        codes = [
            text for text in marks if values.is_number(text) or text.lower() in values.SHEET_ERRORS
        ]
        if codes:
            self.log.notice(Code.TAKEN_AS_MISSING, column=column, codes=codes)
            numbers = np.where(coded[self[column].codes], np.nan, numbers)
        for wrong, fault in (
            (numbers < low, f"below {low:g}"),
            (numbers > high, f"above {high:g}"),
            (np.abs(numbers) > 1e30, "too large to be a measurement"),
            (whole & (numbers % 1 > 0), "not a whole number"),
        ):
            if wrong.any():
                cause = f"{numbers[wrong][0]:g} is {fault}"
                raise self.error(cause, values.CORRECT_IT, wrong, column)
        return np.asarray(numbers)

    def frequencies(self, column: str, needed: Mask | bool = True) -> IntArray:
        """Return how many records each row stands for, or 0 for a row that is not `needed`."""
        numbers = np.where(needed, self.numbers(column, low=0, whole=True), 0)
        if np.isnan(numbers).any():
            raise self.error("the count is missing", values.FILL_IT_IN, np.isnan(numbers), column)
        if numbers.sum() > limits.MAX_ROWS:
            cause = f"it counts more records than the limit of {limits.MAX_ROWS:,}"
            raise self.error(cause, "Check `frequency`", column=column)
        return numbers.astype(np.int64)

    def flags(self, column: str) -> FloatArray:
        """Return 1 for yes or alive, 0 for no or dead, and NaN for missing."""
        with self.parsing(column):
            return np.asarray(values.flags(self[column].texts)[self[column].codes])

    def labels(self, *columns: str) -> list[Labels]:
        """Read each column by one shared set of labels, as a stage and a next stage need.

        Spellings that differ in case or spacing are one label.
        """
        labels = spellings.read(pa.concat_arrays([self[column].cells for column in columns]))
        if labels.merged:
            self.log.notice(Code.SPELLINGS_MERGED, spellings=labels.merged)
        return [replace(labels, codes=part) for part in np.split(labels.codes, len(columns))]

    @contextmanager
    def parsing(self, column: str) -> Iterator[None]:
        """Give a fault in one of a column's distinct texts the rows that hold it."""
        try:
            yield
        except values.CellError as error:
            rows = self[column].codes == error.index
            raise self.error(error.cause, error.cure, rows, column, fault=Fault.CELL) from None
