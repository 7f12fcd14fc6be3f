"""Read capture histories: strings such as 0110, a column for each occasion, or a list."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import OptionError
from varipop._core.options.census import CaptureReading
from varipop._core.words import count, quoted
from varipop.inference.capture.histories import CaptureHistories
from varipop.readers import limits
from varipop.readers.cells import dates, values, wide
from varipop.readers.cells.table import Table
from varipop.readers.execute import opening, panel
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog, Step
from varipop.readers.notices import Code, Why

Letters = NDArray[np.str_]  # single characters, [row, occasion]
NOT_CAUGHT, NOT_HELD = "0", "."
_MOST_STATES = 30


@dataclass(frozen=True)
class Occasions:
    table: Table  # with a row for each history
    letters: Letters
    labels: list[str]  # none, if the file has none
    intervals: FloatArray

    @property
    def caught(self) -> Mask:
        return ~np.isin(self.letters, [NOT_CAUGHT, NOT_HELD])


def read(data: Data, reading: CaptureReading) -> tuple[CaptureHistories, ReadLog]:
    table = data.table(reading)
    reading = opening.with_spellings(table, reading)
    if reading.layout not in ("histories", "capture-list"):
        cure = "Give MARK's .inp, a table of 0s and 1s, or name a column of strings with `history`"
        raise table.error("it holds no histories of live captures", cure)
    histories, _ = histories_of(table, reading)
    opening.account(table, reading)
    return histories, table.log


def histories_of(table: Table, reading: CaptureReading) -> tuple[CaptureHistories, IntArray]:
    """Return the histories, with the file's row of each."""
    occasions = (
        _listed(table, reading) if reading.layout == "capture-list" else _written(table, reading)
    )
    table, log = occasions.table, table.log
    states = np.unique(occasions.letters[occasions.caught]).tolist()
    if len(states) > _MOST_STATES:
        raise table.error(f"its histories have more than {_MOST_STATES} states", "Check `history`")
    numbers = animals(table, reading)
    ever_caught = np.asarray(occasions.caught.any(axis=1))
    log.leave_out(table.name, table.rows[~ever_caught], Why.NEVER_CAUGHT)
    row, count_column = np.nonzero(numbers * ever_caught[:, None])
    if not row.size:
        raise table.error("nobody was caught", "Check the histories and their counts")
    if np.abs(numbers).sum(axis=1) @ occasions.caught.sum(axis=1) > limits.MAX_ROWS:
        cause = f"it is past the limit of {limits.MAX_ROWS:,} captures"
        raise table.error(cause, "Check `frequency`")
    if (numbers < 0).any():
        log.notice(Code.NOT_RELEASED, animals=int(-numbers[numbers < 0].sum()))
    log.notice(Code.DEATH_ESTIMATED)
    if reading.layout == "histories":
        meanings = dict.fromkeys(states, "state" if len(states) > 1 else "caught")
        log.codes[reading.history or "the table"] = {NOT_CAUGHT: "not caught"} | meanings

    several_groups = numbers.shape[1] > 1
    group = (
        [f"group {j + 1}" for j in count_column] if several_groups else _groups(table, reading)[row]
    )
    histories = CaptureHistories(
        captures=(np.searchsorted(states, occasions.letters[row]) + 1) * occasions.caught[row],
        frequency=numbers[row, count_column],
        group=group,
        intervals=occasions.intervals,
        held=_held(occasions),
        states=states if len(states) > 1 else ["all"],
        labels=occasions.labels,
    )
    return histories, table.rows[row]


def letters_of(table: Table, reading: CaptureReading) -> Letters:
    """Read the column of strings, or the columns of occasions."""
    if reading.history:
        return _from_strings(table, reading.history)
    opening.require(table, reading, "censuses")
    return _from_columns(table, list(wide.by_time(reading.censuses or []).values()))


def animals(table: Table, reading: CaptureReading) -> FloatArray:
    """Return how many each row stands for, [row, group]. Those not released count as negative."""
    columns = reading.frequency or []
    numbers = np.ones((len(table), 1))
    if columns:
        numbers = np.column_stack([table.numbers(column, whole=True) for column in columns])
        # A history that only one group has may be left empty in the columns of the rest.
        none = np.column_stack([table[column].empty for column in columns])
        none &= ~np.isnan(numbers).all(axis=1, keepdims=True)
        unknown = np.isnan(numbers) & ~none
        if unknown.any():
            column = columns[np.argwhere(unknown)[0, 1]]
            rows = np.asarray(unknown.any(axis=1))
            raise table.error("the count is missing", values.FILL_IT_IN, rows, column)
        if none.any():
            table.log.notice(Code.EMPTY_GROUP_COUNT)
        numbers = np.where(none, 0, numbers)
        table.log.leave_out(table.name, table.rows[~numbers.any(axis=1)], Why.NO_FREQUENCY)
    if reading.removed:
        removed = np.nan_to_num(table.numbers(reading.removed)) != 0
        numbers = np.where(removed[:, None], -np.abs(numbers), numbers)
    return numbers


def _written(table: Table, reading: CaptureReading) -> Occasions:
    table.log.notice(Code.HISTORY_STRINGS if reading.history else Code.HISTORY_COLUMNS)
    letters = letters_of(table, reading)
    labels = [] if reading.history else list(wide.by_time(reading.censuses or []))
    if reading.intervals is None:
        return Occasions(
            table, letters, labels, _intervals(table, labels, letters.shape[1], reading)
        )
    intervals = np.array(reading.intervals)
    if intervals.size != letters.shape[1] - 1:
        cause = f"it has {count(intervals.size, 'number')} for {letters.shape[1]} occasions"
        raise OptionError("intervals", cause, f"Give {letters.shape[1] - 1}")
    table.log.step = Step(float(intervals[intervals > 0].min()), reading.time_unit or "")
    return _in_sessions(Occasions(table, letters, labels, intervals))


def _in_sessions(occasions: Occasions) -> Occasions:
    """Merge the occasions that are 0 apart. An animal has the state of its first capture."""
    starts = np.flatnonzero(np.append(True, occasions.intervals > 0))
    if starts.size == occasions.letters.shape[1]:
        return occasions
    occasions.table.log.notice(
        Code.SESSIONS, occasions=occasions.letters.shape[1], sessions=starts.size
    )
    rank = 2 * occasions.caught + (occasions.letters == NOT_CAUGHT)
    sessions = zip(
        np.split(occasions.letters, starts[1:], 1), np.split(rank, starts[1:], 1), strict=True
    )
    letters = [
        np.take_along_axis(part, ranks.argmax(axis=1)[:, None], 1) for part, ranks in sessions
    ]
    return replace(
        occasions,
        letters=np.hstack(letters),
        labels=[occasions.labels[t] for t in starts] if occasions.labels else [],
        intervals=occasions.intervals[occasions.intervals > 0],
    )


def _listed(table: Table, reading: CaptureReading) -> Occasions:
    """Turn a row for each capture into a row for each animal."""
    opening.require(table, reading, "time", "id")
    table.log.notice(Code.CAPTURE_ROWS)
    captures = panel.arranged(table, reading)
    steps = panel.censuses(captures, reading.step, once=False)
    panel.describe(captures, steps)
    if len(steps.labels) < 2:
        raise table.error("all its captures are of one occasion", "Check `time` and `step`")
    _, first_rows = np.unique(captures.individual, return_index=True)
    if limits.is_too_empty(first_rows.size * len(steps.labels), len(table)):
        raise table.error(
            f"its occasions leave {limits.EMPTY_CELLS_PASSED}", "Give a longer `step`"
        )
    letters = np.full((first_rows.size, len(steps.labels)), NOT_CAUGHT)
    letters[captures.individual, steps.index] = "1"
    intervals = np.ones(len(steps.labels) - 1)
    return Occasions(captures.table.take(first_rows), letters, steps.labels, intervals)


def _from_strings(table: Table, column: str) -> Letters:
    _refuse_past_limits(table, column)
    text = np.strings.strip(np.array(table[column].cells.to_pylist(), str), "'")
    odd = np.array([not re.fullmatch(r"[0-9A-Za-z.]+", cell) or cell == "NA" for cell in text])
    if odd.any():
        cure = "Write one letter or digit for each occasion, and in a spreadsheet keep it as text"
        raise table.error(f"{quoted(text[odd][0])} is not a capture history", cure, odd, column)
    lengths = np.strings.str_len(text)
    short = lengths < lengths.max()
    if short.any():
        if np.strings.startswith(text, "0").any() or not np.strings.isdecimal(text[short]).all():
            usual = np.bincount(lengths).argmax()
            cause = (
                f"the history has {lengths[lengths != usual][0]} occasions, and most have {usual}"
            )
            raise table.error(cause, "Write 0 for each occasion missed", lengths != usual, column)
        table.log.notice(
            Code.ZEROS_PUT_BACK, histories=int(short.sum()), occasions=int(lengths.max())
        )
        text = np.strings.zfill(text, lengths.max())
    if lengths.max() < 2:
        raise table.error("the histories have one occasion", "Check `history`", None, column)
    return np.ascontiguousarray(text, f"U{lengths.max()}").view("U1").reshape(text.size, -1)


def _refuse_past_limits(table: Table, column: str) -> None:
    lengths = np.asarray(pc.utf8_length(table[column].cells), np.int64)
    longest = int(lengths.max())
    if longest > limits.MAX_YEARS + 1:
        limit = f"past the limit of {limits.MAX_YEARS + 1:,}"
    elif limits.is_too_empty(longest * len(table), int(lengths.sum())):
        limit = f"which leaves {limits.EMPTY_CELLS_PASSED}"
    else:
        return
    cause = f"the history has {longest:,} occasions, {limit}"
    raise table.error(cause, "Check it, or merge occasions", lengths == longest, column)


def _from_columns(table: Table, columns: list[str]) -> Letters:
    """Read yes and no, or else the digits that number the states."""
    if all(key.isdigit() and len(key) == 1 for column in columns for key in table[column].keys):
        marks = np.column_stack([table.numbers(column) for column in columns])
    else:
        marks = np.column_stack([table.flags(column) for column in columns])
    not_held = np.isnan(marks).all(axis=0)
    unknown = np.isnan(marks) & ~not_held & (np.cumsum(marks > 0, axis=1) > 0)
    if unknown.any():
        cause = "it does not say whether this marked animal was caught"
        cure = "Write 0 if it was looked for and not found; otherwise leave its row out"
        column = columns[np.argwhere(unknown)[0, 1]]
        raise table.error(cause, cure, np.asarray(unknown.any(axis=1)), column)
    return np.where(not_held, NOT_HELD, np.nan_to_num(marks).astype(int).astype("U1"))


def _held(occasions: Occasions) -> Mask:
    """Return the occasions on which anybody was caught."""
    table, held = occasions.table, np.asarray(occasions.caught.any(axis=0))
    marked = np.cumsum(occasions.caught, axis=1) > 0
    passed_over = ((occasions.letters == NOT_HELD) & held & marked).any(axis=1)
    if passed_over.any():
        cause = "a dot says that this animal was not looked for, on an occasion when others were"
        cure = "Leave out those rows, or end each such history there and give it a negative count"
        raise table.error(cause, cure, np.asarray(passed_over))
    if not held.all():
        labels = occasions.labels or [str(t + 1) for t in range(held.size)]
        table.log.notice(Code.OCCASIONS_NOT_HELD, occasions=np.array(labels)[~held].tolist())
    return held


def _intervals(
    table: Table, labels: list[str], occasions: int, reading: CaptureReading
) -> FloatArray:
    """Return the intervals in steps, as the names of the columns give them."""
    if labels and all(map(values.is_number, labels)):
        times = np.array(list(map(values.number, labels)))
        full = dates.with_centuries(times)
        times, unit = times if full is None else full, reading.time_unit or ""
    elif labels and dates.look_like_dates(labels):
        try:
            times, unit = dates.days(labels, reading.dates), "day"
        except values.CellError as error:
            raise table.error(error.cause, error.cure) from None
    else:
        table.log.notice(Code.OCCASIONS_EVEN)
        return np.ones(occasions - 1)
    if not (np.diff(times) > 0).all():
        raise table.error("its occasions are not in order of time", "Put the earliest first")
    table.log.step = Step(float(np.diff(times).min()), unit)
    return np.asarray(np.diff(times) / np.diff(times).min())


def _groups(table: Table, reading: CaptureReading) -> NDArray[np.str_]:
    if not reading.group:
        return np.full(len(table), "all")
    (labels,) = table.labels(reading.group)
    return np.asarray(np.array([*labels.names, "unknown"])[labels.codes])
