"""What came of reading a file: its notices, and all that was left out. Readers only write to it."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import IntArray
from varipop._core.files import shareable
from varipop._core.words import number, printable, quoted
from varipop.readers.notices import Code, Notice

ADDED = 0  # the row number of a record that the file implies, but does not list
SHEET_STRIDE = 10**8  # in a table of several sheets, row r of the kth is numbered k × this + r
_PER_YEAR = {"year": 1.0, "month": 12.0, "week": 365.25 / 7, "day": 365.25, "hour": 8_766.0}


@dataclass(frozen=True)
class Step:
    """The time from one census to the next, as far as the file says."""

    length: float | None = None
    unit: str = ""  # year, month, week, day or hour
    each_its_own: bool = False  # as in a database

    @property
    def years(self) -> float | None:
        return self.length / _PER_YEAR[self.unit] if self.length and self.unit else None

    @property
    def yearly(self) -> bool:
        return abs((self.years or 0) - 1) < 0.05

    @property
    def noun(self) -> str:
        """What a sentence calls it."""
        return "year" if self.yearly else "step"

    def __str__(self) -> str:
        if self.each_its_own:
            return "as each matrix's metadata say. Times and rates are per step"
        if self.length is None:
            return "of a length that the file does not state"
        plural = "" if self.length == 1 else "s"
        unit = f"{self.unit}{plural}" if self.unit else f"unit{plural} of the file's time"
        return f"{number(self.length)} {unit}"


class FileNames(dict[str, str]):
    """The names that files go by, by path. None is an absolute path, and no two are the same."""

    def of(self, path: str | os.PathLike[str]) -> str:
        key = os.fspath(path)
        if key not in self:
            name = plain_name = printable(shareable(key))
            copies = 1
            while name in self.values():
                copies += 1
                name = f"{plain_name} ({copies})"
            self[key] = name
        return self[key]


@dataclass(kw_only=True)
class ReadLog:
    """Each notice is kept once."""

    sources: list[str] = field(default_factory=list)
    sheets: dict[str, str] = field(default_factory=dict)  # that were joined: titles, by source
    rows: int = 0  # of data in the table
    columns: dict[str, list[str]] = field(default_factory=dict)  # by role
    codes: dict[str, dict[str, str]] = field(default_factory=dict)  # by column: each one's meaning
    step: Step = Step()
    tally: dict[str, list[Any]] = field(default_factory=dict)  # the censuses, and numbers at each
    unused_columns: list[str] = field(default_factory=list)
    unused_sheets: dict[str, str] = field(default_factory=dict)  # with the reason
    left_out: dict[tuple[str, str], IntArray] = field(default_factory=dict)  # by source and reason
    notices: list[Notice] = field(default_factory=list)
    reading: dict[str, Any] = field(default_factory=dict)  # as it would be saved
    command: str = ""  # that repeats the run
    shareable_command: str = ""  # the same, with no absolute path

    def notice(self, code: Code, /, **facts: Any) -> None:
        self.add(Notice(code, facts))

    def add(self, *notices: Notice) -> None:
        self.notices += [notice for notice in notices if notice not in self.notices]

    def withdraw(self, *codes: Code) -> None:
        self.notices = [notice for notice in self.notices if notice.code not in codes]

    def opened(self, source: str) -> None:
        if source not in self.sources:
            self.sources.append(source)

    def place(self, row: int) -> str:
        """Name a row as its reader would find it."""
        sheet, row = divmod(int(row), SHEET_STRIDE)
        if not sheet:
            return f"row {row}"
        return f"sheet {quoted(list(self.sheets.values())[sheet - 1])}, row {row}"

    def leave_out(self, source: str, rows: ArrayLike, why: str, used: ArrayLike = ()) -> None:
        """Record the file's own numbers of rows that were not used.

        A row can hold several records. It is not left out if it is also among those `used`.
        """
        if not np.size(rows):
            return
        never_used = np.setdiff1d(rows, np.append(np.asarray(used, np.int64), ADDED))
        sheets, numbers = np.divmod(never_used, SHEET_STRIDE)
        for sheet in np.unique(sheets).tolist():
            name = list(self.sheets)[sheet - 1] if sheet else source
            earlier = [old for (other, _), old in self.left_out.items() if other == name]
            new = np.setdiff1d(numbers[sheets == sheet], np.concatenate([[], *earlier]))
            if new.size:
                self.left_out[name, why] = np.union1d(self.left_out.get((name, why), new), new)
