"""How the data were read: each choice, each doubt, and all that was left out."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import IntArray
from varipop._core.files import shareable
from varipop._core.options.command import command
from varipop._core.options.studies import with_paths
from varipop._core.words import number, printable

ADDED = 0  # the row number of a record that the file implies, but does not list
# Reasons for leaving a row out that the user chose, and that so cast no doubt on the reading.
NOT_CHOSEN, OTHER_VISIT = "not chosen", "another visit stands for that year"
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

    def __str__(self) -> str:
        if self.each_its_own:
            return "as each matrix's metadata say. Times and rates are per step"
        if self.length is None:
            return "of a length that the file does not state"
        plural = "" if self.length == 1 else "s"
        unit = f"{self.unit}{plural}" if self.unit else f"unit{plural} of the file's time"
        return f"{number(self.length)} {unit}"


@dataclass(kw_only=True)
class ReadLog:
    """Every sentence is plain text, and is kept once."""

    sources: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)  # the sources that were joined in one table
    rows: int = 0  # of data in the table
    layout: str = ""
    columns: dict[str, list[str]] = field(default_factory=dict)  # by role
    codes: dict[str, dict[str, str]] = field(default_factory=dict)  # by column: each one's meaning
    death: str = ""  # what one is
    step: Step = Step()
    tally: dict[str, list[Any]] = field(default_factory=dict)  # the censuses, and numbers at each
    unused_columns: list[str] = field(default_factory=list)
    unused_sheets: dict[str, str] = field(default_factory=dict)  # with the reason
    left_out: dict[tuple[str, str], IntArray] = field(default_factory=dict)  # by source and reason
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)  # warnings that undermine the answer
    assumptions: list[str] = field(default_factory=list)
    stated: dict[str, Any] = field(default_factory=dict)  # options that say what was guessed
    command: str = ""  # that repeats the run
    shareable_command: str = ""  # the same, with no absolute path
    file_names: dict[str, str] = field(default_factory=dict)  # as they are shown, by path
    if_all_found: list[str] = field(default_factory=list)  # sentences that hold only then

    def name_of(self, path: str | os.PathLike[str]) -> str:
        """Return the name that a file goes by. It is no absolute path, and no other file's."""
        key = os.fspath(path)
        if key not in self.file_names:
            name = plain_name = printable(shareable(key))
            taken = set(self.file_names.values())
            copies = 1
            while name in taken:
                copies += 1
                name = f"{plain_name} ({copies})"
            self.file_names[key] = name
        return self.file_names[key]

    def record_command(self, study: str, data: Any, options: Mapping[str, Any]) -> None:
        self.command = command(study, data, options)
        if options.get("output") is not None:  # a path, though not one that is read
            options = {**options, "output": shareable(options["output"])}
        self.shareable_command = command(study, *with_paths(study, data, options, shareable))

    def extend_command(self, flags: str) -> None:
        self.command += f" {flags}"
        self.shareable_command += f" {flags}"

    def opened(self, source: str, warnings: list[str]) -> None:
        _add(self.sources, source)
        self.warn(*warnings)

    def note(self, sentence: str) -> None:
        _add(self.notes, sentence)

    def warn(self, *sentences: str) -> None:
        _add(self.warnings, *sentences)

    def doubt(self, clause: str, warning: str) -> None:
        """Warn of something so grave that the answer must say it too, in this short clause."""
        self.doubts[warning] = clause
        self.warn(warning)

    def assume(self, *sentences: str) -> None:
        _add(self.assumptions, *sentences)

    def allow_for_detection(self) -> None:
        """Take back what was said on the assumption that everyone alive is found."""
        for sentences in (self.warnings, self.assumptions):
            sentences[:] = [text for text in sentences if text not in self.if_all_found]

    def state_labels(self, option: str, labels: list[str]) -> None:
        """Put labels in the command, unless one holds the comma that would part them."""
        self.stated[option] = None if any("," in label for label in labels) else labels

    def place(self, row: int) -> str:
        """Name a row as its reader would find it."""
        sheet, row = divmod(int(row), SHEET_STRIDE)
        title = self.sheets[sheet - 1].rpartition(", sheet ")[2] if sheet else ""
        return f"sheet {title}, row {row}" if sheet else f"row {row}"

    def leave_out(self, source: str, rows: ArrayLike, why: str, used: ArrayLike = ()) -> None:
        """Record the file's own numbers of rows that were not used; `why` is a short phrase.

        A row can hold several records. It is not left out if it is also among those `used`.
        """
        if not np.size(rows):
            return
        sheets, rows = np.divmod(
            np.setdiff1d(rows, np.append(np.asarray(used, np.int64), ADDED)), SHEET_STRIDE
        )
        for sheet in np.unique(sheets).tolist():
            name = self.sheets[sheet - 1] if sheet else source
            earlier = [old for (other, _), old in self.left_out.items() if other == name]
            if (new := np.setdiff1d(rows[sheets == sheet], np.concatenate([[], *earlier]))).size:
                self.left_out[name, why] = np.union1d(self.left_out.get((name, why), new), new)


def _add(kept: list[str], *new: str) -> None:
    kept.extend(text for text in new if text not in kept)
