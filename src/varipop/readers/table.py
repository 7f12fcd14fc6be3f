"""A user's table: columns found by name, and read as numbers, labels or yes and no."""

import difflib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import InputError, Readings, input_error
from varipop._core.labels import label_key
from varipop._core.options import Names, as_names, is_none
from varipop._core.options.reading import Reading
from varipop._core.words import count, listed, quoted
from varipop.readers import limits, names, spellings, values
from varipop.readers.grid import Cells
from varipop.readers.log import ReadLog
from varipop.readers.spellings import Labels

_SENTINELS = (-999, -9999, -99999)
_SAMPLE = 2_000  # distinct texts, by which a column's kind is judged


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
        self,
        cause: str,
        cure: str | Readings,
        at: int | Mask | None = None,
        column: str = "",
        otherwise: str = "",
    ) -> InputError:
        """Place an error at a position, or at the first of the rows in a mask."""
        where = [self.name]
        if isinstance(at, np.ndarray) and not at.any():
            at = None
        if isinstance(at, np.ndarray):
            rows = np.unique(self.rows[at])
            more = f" (and {rows.size - 1:,} more)" if rows.size > 1 else ""
            where.append(f"{self.log.place(rows[0])}{more}")
        elif at is not None:
            where.append(self.place(at))
        if column:
            where.append(f"column {quoted(column)}")
        return input_error(", ".join(where), cause, cure, otherwise)

    def place(self, position: int | np.integer) -> str:
        return self.log.place(self.rows[position])

    def with_column(self, column: str, text: Cells) -> "Table":
        """Replace a column's cells, or add it."""
        if column not in self.columns:
            return replace(self, columns=[*self.columns, column], cells=[*self.cells, text])
        at = self.columns.index(column)
        return replace(self, cells=[*self.cells[:at], text, *self.cells[at + 1 :]])

    def take(self, positions: IntArray) -> "Table":
        cells = [column.take(positions) for column in self.cells]
        return replace(self, cells=cells, rows=self.rows[positions])

    def without(self, mask: Mask, why: str) -> "Table":
        """Leave rows out, and say so in the report."""
        if not mask.any():
            return self
        if mask.all():
            raise self.error(f"every row is left out ({why})", "Check the choice of columns")
        self.log.leave_out(self.name, self.rows[mask], why, used=self.rows[~mask])
        return self.take(np.flatnonzero(~mask))

    def named(self, name: str) -> list[str]:
        """Return the columns called `name`, whatever their case, spacing or unit in brackets."""
        for reduce in (str.strip, names.plain, names.bare):
            if matches := [c for c in self.columns if reduce(c) and reduce(c) == reduce(name)]:
                return matches
        return []

    def has(self, *synonyms: str) -> bool:
        return any(map(self.named, synonyms))

    def lacks(self, given: object) -> bool:
        """Say whether an option states that there is no such column."""
        return is_none(given) and not self.named("none")

    @property
    def free(self) -> list[str]:
        """The columns that hold something, and have no role yet."""
        taken = {column for columns in self.log.columns.values() for column in columns}
        return [c for c in self.columns if c not in taken and not self.blank(c).all()]

    def find(
        self,
        option: str,
        given: str | None,
        synonyms: Sequence[str] = (),
        suits: Callable[[str], bool] = lambda column: True,
    ) -> str | None:
        """Return the column `given`, else one named as `option` or as the earliest synonym.

        A column is not detected if it has another role, is empty, or holds what does not suit. The
        choice is recorded.
        """
        if self.lacks(given):
            return None
        if given is not None:
            return self._record(option, [self.given(option, str(given))])
        for matches in self._candidates(option, synonyms):
            if empty := [column for column in matches if self.blank(column).all()]:
                self.log.warn(f"The column {quoted(empty[0])} is empty, and was not used.")
            if matches := [column for column in matches if column not in empty and suits(column)]:
                return self._record(option, matches)
        return None

    def need(self, option: str, given: str | None, synonyms: Sequence[str] = ()) -> str:
        if (column := self.find(option, given, synonyms)) is not None:
            return column
        if given is None and (empty := next(self._candidates(option, synonyms), None)):
            return self._record(option, empty)  # whoever reads it will say that it is empty
        raise self.unknown(option)

    def need_all(self, option: str, given: Names | None, synonyms: Sequence[str] = ()) -> list[str]:
        """As `need`, for an option that may name several columns."""
        if given is None or is_none(given) or (isinstance(given, str) and self.named(given)):
            return [self.need(option, None if given is None else str(given), synonyms)]
        matches = [self.given(option, name) for name in as_names(given) or [""]]
        self.log.columns[option] = matches
        return matches

    def unknown(self, option: str, readings: Readings = ()) -> InputError:
        """Return the error for a role that is needed, and that no column is known to have."""
        cause = (
            f"none of its columns ({listed(map(quoted, self.columns), 20)}) "
            f"is known as the {option.replace('_', ' ')}"
        )
        return self.error(cause, readings, otherwise=f"Name it with `{option}`")

    def text(self, column: str) -> Cells:
        return self.cells[self.columns.index(column)]

    def distinct(self, column: str) -> tuple[list[str], IntArray]:
        """Return a column's distinct texts, and each row's place among them."""
        encoded = self.text(column).dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()

    def codes(self, column: str) -> IntArray:
        """Number the rows from 0, alike where their text is."""
        return np.asarray(self.text(column).dictionary_encode().indices)

    def sample(self, column: str) -> list[str]:
        """Return the first of a column's distinct texts, other than those for missing."""
        texts = self.text(column).unique()[:_SAMPLE].to_pylist()
        return [text for text in texts if label_key(text) not in values.NO_LABEL]

    def holds_numbers(self, column: str) -> bool:
        """Say whether most of a column's texts are numbers, with or without a unit beside them."""
        texts, _ = values.without_unit(self.sample(column))
        return sum(map(values.is_word, texts)) < sum(map(values.is_number, texts))

    def words_among_numbers(self, column: str) -> list[str]:
        """Return the few codes, such as D or gone, in a column that otherwise holds numbers."""
        text = self.text(column)
        found = text.filter(pc.match_substring_regex(text, r"^[\pL†]+\.?$")).unique().to_pylist()
        words = [word for word in found if values.is_word(word)]
        return words if len(words) <= 3 and self.holds_numbers(column) else []

    def blank(self, column: str) -> Mask:
        text = pc.utf8_rtrim(pc.utf8_lower(self.text(column)), ".")
        return np.asarray(pc.is_in(text, pa.array(sorted(values.NO_LABEL))))

    def says(self, column: str, codes: Sequence[str]) -> Mask:
        """Return which rows hold one of these codes, however it is spelt."""
        if not codes:
            return np.zeros(len(self), bool)
        texts, places = self.distinct(column)
        keys = set(map(label_key, codes))
        return np.asarray(np.array([label_key(text) in keys for text in texts])[places])

    def blanked(self, column: str, mask: Mask) -> "Table":
        return self.with_column(column, pc.if_else(pa.array(mask), "", self.text(column)))

    def left_empty(self, column: str) -> Mask:
        """Return which cells hold nothing or a dash. Unlike NA, that can be a way to write none."""
        return np.asarray(pc.is_in(self.text(column), pa.array(sorted(values.EMPTY))))

    def frequencies(self, column: str, needed: Mask | bool = True) -> IntArray:
        """Return how many records each row stands for, or 0 for a row that is not `needed`."""
        numbers = np.where(needed, self.numbers(column, low=0, whole=True), 0)
        if (missing := np.isnan(numbers)).any():
            raise self.error("the count is missing", values.FILL_IT_IN, missing, column)
        self.log.leave_out(self.name, self.rows[numbers == 0], "no frequency")
        if numbers.sum() > limits.MAX_ROWS:
            cause = f"it counts more records than the limit of {limits.MAX_ROWS:,}"
            raise self.error(cause, "Check `frequency`", column=column)
        return numbers.astype(np.int64)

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
        with self.parsing(column) as (texts, codes):
            return np.asarray(values.flags(texts)[codes])

    def labels(self, *columns: str) -> list[Labels]:
        """Read each column by one shared set of labels, as a stage and a next stage need.

        Spellings that differ in case or spacing are one label.
        """
        labels = spellings.read(pa.concat_arrays([self.text(column) for column in columns]))
        spellings.say_merged(self.log, labels)
        return [replace(labels, codes=part) for part in np.split(labels.codes, len(columns))]

    @contextmanager
    def parsing(self, column: str) -> Iterator[tuple[list[str], IntArray]]:
        """Yield what `distinct` returns, and give any fault in the texts its row."""
        texts, codes = self.distinct(column)
        try:
            yield texts, codes
        except values.CellError as error:
            raise self.error(error.cause, error.cure, codes == error.index, column) from None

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
        with self.parsing(column) as (texts, codes):
            usual = None if self.separator == ";" else "point"
            numbers, unit = values.numbers(texts, stated, self._likely_mark(), usual)
        if self._likely_mark() == "comma" and any("," in text for text in texts):
            self.log.stated["decimal"] = "comma"
        if unit:
            self.log.note(f"In {quoted(column)}, {quoted(unit)} was taken as the unit.")
        if errors := [t for t in texts if t[:1] == "#" and t.lower() in values.SHEET_ERRORS]:
            self.log.warn(f"In {quoted(column)}, {listed(errors)} was taken to mean missing.")
        return np.asarray(numbers[codes])

    def _likely_mark(self) -> str | None:
        return values.decimal_mark(t for cells in self.cells[:50] for t in cells[:200].to_pylist())

    def given(self, option: str, name: str) -> str:
        if matches := self.named(name):
            return self._only(option, matches)
        near = difflib.get_close_matches(name, self.columns, 1)
        raise self.error(
            f"there is no column {quoted(name)}, only {listed(map(quoted, self.columns), 20)}",
            f"Set `{option}` to {quoted(near[0]) if near else 'one of those'}",
        )

    def _candidates(self, option: str, synonyms: Sequence[str]) -> Iterator[list[str]]:
        taken = {c for role, columns in self.log.columns.items() if role != option for c in columns}
        free = ([c for c in self.named(name) if c not in taken] for name in (option, *synonyms))
        return filter(None, free)

    def _record(self, option: str, matches: list[str]) -> str:
        self.log.columns[option] = [self._only(option, matches)]
        return matches[0]

    def _only(self, option: str, matches: list[str]) -> str:
        if len(matches) > 1:
            raise self.error(
                f"the columns {listed(map(quoted, matches))} could each be the {option}",
                f"Give each its own name, and choose with `{option}`",
            )
        return matches[0]
