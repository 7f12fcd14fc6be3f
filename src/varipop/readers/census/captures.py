"""Read capture histories: MARK's .inp, a column of strings, or a table of 0s and 1s."""

import re

import numpy as np
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.errors import OptionError
from varipop._core.labels import label_key
from varipop._core.options import is_given
from varipop._core.options.census import CaptureReading
from varipop._core.words import count, listed, quoted
from varipop.inference.capture.histories import CaptureHistories
from varipop.readers import dates, limits, mark, names, unused, values, wide
from varipop.readers.census import frequencies
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog, Step
from varipop.readers.opening import as_table, chosen_rows, read_table
from varipop.readers.table import Table

_NAMES = ("ch", "capture history", "encounter history", "eh")
_MOST_STATES = 30


def open_table(data: Source, log: ReadLog, options: CaptureReading) -> Table:
    if (grid := mark.load(data, log, options)) is None:
        return read_table(data, log, options)
    log.layout, table = mark.LAYOUT, chosen_rows(as_table(grid, log, options))
    log.rows += len(table)
    return table


def read(data: Source, options: CaptureReading) -> tuple[CaptureHistories, ReadLog]:
    table = open_table(data, log := ReadLog(), options)
    if (found := find(table, options)) is None:
        raise table.error(
            "it holds no capture histories",
            "Give MARK's .inp, a table of 0s and 1s, or name a column of strings with `history`",
        )
    return found[0], log


def find(table: Table, options: CaptureReading) -> tuple[CaptureHistories, IntArray] | None:
    """Return the histories, with the file's row of each; or None if the table has none."""
    log, marked = table.log, table.log.layout == mark.LAYOUT
    column = table.find(
        "history", options.history, _NAMES, lambda c: marked or _are_strings(table, c)
    )
    series = {} if column or options.history else _occasions(table := wide.unnamed_as_times(table))
    if not (column or series):
        return None
    if column:
        letters, labels = _letters(table, column), []
        log.layout = f"{mark.LAYOUT + ': a' if marked else 'A'} capture history in each row."
    else:
        letters, labels = _marks(table, series), list(series)
    held = _held(table, letters)
    states = np.setdiff1d(letters, ["0", "."]).tolist()
    if len(states) > _MOST_STATES:
        raise table.error(f"its histories have more than {_MOST_STATES} states", "Check `history`")
    intervals = _intervals(table, labels, letters.shape[1], options)

    numbers, columns = _numbers(table, options, marked=marked)
    caught = np.asarray(np.isin(letters, states).any(axis=1))
    log.leave_out(table.name, table.rows[~caught], "never caught")
    log.leave_out(table.name, table.rows[~numbers.any(axis=1)], "no frequency")
    row, which = np.nonzero(numbers * caught[:, None])
    if not row.size:
        raise table.error("nobody was caught", "Check the histories and their counts")
    if np.abs(numbers).sum(axis=1) @ np.isin(letters, states).sum(axis=1) > limits.MAX_ROWS:
        raise table.error(
            f"it is past the limit of {limits.MAX_ROWS:,} captures", "Check `frequency`"
        )
    group = (
        np.strings.add("group ", (which + 1).astype(str))
        if columns[1:]
        else _groups(table, options)[row]
    )
    if (lost := -numbers[numbers < 0].sum()) > 0:
        log.note(
            "A negative count means not released after the last capture "
            f"({count(int(lost), 'animal')})."
        )
    captures = np.searchsorted(states, letters[row]) + 1
    captures *= np.isin(letters[row], states)
    _warn_of_recoveries(table, captures)
    log.death = "Not seen. It is estimated from who is caught again."
    log.codes[column or "the table"] = {"0": "not caught"} | dict.fromkeys(
        states, "state" if states[1:] else "caught"
    )
    suspect = unused.Suspect(
        ("frequency",),
        unused.named_like({*names.FREQUENCY, "frequency"}),
        "counts of animals",
        "If so, name it with `frequency`",
    )
    unused.account(table, options, ("history", "frequency", "group"), suspect)
    histories = CaptureHistories(
        captures=captures,
        frequency=numbers[row, which],
        group=group,
        intervals=intervals,
        held=held,
        states=states if states[1:] else ["all"],
        labels=labels,
    )
    return histories, table.rows[row]


def _are_strings(table: Table, column: str) -> bool:
    """Tell histories from, say, a canopy height called ch."""
    texts = table.sample(column)
    if table.has("time", *names.TIME) and len(set(map(len, texts))) > 1:
        return False
    usual = [text for text in texts if re.fullmatch(r"[0-9A-Za-z.]+", text)]
    digits, length = set("".join(usual)) & set("0123456789"), max(map(len, usual), default=0)
    padded = any(text[:2].isdigit() and text[0] == "0" for text in usual)
    return (
        len(usual) > len(texts) / 2 and length > 1 and "0" in digits and (padded or len(digits) < 6)
    )


def _letters(table: Table, column: str) -> np.ndarray:
    """Return the histories as single characters, [row, occasion]."""
    _refuse_past_limits(table, column)
    text = np.strings.strip(np.array(table.text(column).to_pylist(), str), "'")
    if (odd := np.array([not re.fullmatch(r"[0-9A-Za-z.]+", t) or t == "NA" for t in text])).any():
        cure = "Write one letter or digit for each occasion, and in a spreadsheet keep it as text"
        raise table.error(f"{quoted(text[odd][0])} is not a capture history", cure, odd, column)
    lengths = np.strings.str_len(text)
    if (short := lengths < lengths.max()).any():
        if np.strings.startswith(text, "0").any() or not np.strings.isdecimal(text[short]).all():
            usual = np.bincount(lengths).argmax()
            cause = (
                f"the history has {lengths[lengths != usual][0]} occasions, and most have {usual}"
            )
            raise table.error(cause, "Write 0 for each occasion missed", lengths != usual, column)
        table.log.warn(
            f"{count(int(short.sum()), 'history', 'histories')} had fewer than {lengths.max()} "
            "occasions, and none began with 0. Their leading zeros were taken to be lost, and "
            "put back."
        )
        text = np.strings.zfill(text, lengths.max())
    if lengths.max() < 2:
        raise table.error("the histories have one occasion", "Check `history`", None, column)
    return np.ascontiguousarray(text, f"U{lengths.max()}").view("U1").reshape(text.size, -1)


def _refuse_past_limits(table: Table, column: str) -> None:
    lengths = np.asarray(pc.utf8_length(table.text(column)), np.int64)
    longest = int(lengths.max())
    if longest > limits.MAX_YEARS + 1:
        limit = f"past the limit of {limits.MAX_YEARS + 1:,}"
    elif limits.is_too_empty(longest * len(table), int(lengths.sum())):
        limit = f"which leaves {limits.EMPTY_CELLS_PASSED}"
    else:
        return
    cause = f"the history has {longest:,} occasions, {limit}"
    raise table.error(cause, "Check it, or merge occasions", lengths == longest, column)


def _occasions(table: Table) -> wide.Series:
    """Return the table's only series of columns, if it holds nothing but yes and no."""
    stems = wide.time_columns(table)
    if len(stems) != 1 or len(series := next(iter(stems.values()))) < 3:
        return {}
    said = {values.flag_key(text) for column in series.values() for text in table.sample(column)}
    plain = (
        said <= (values.YES | values.NO) - values.DEAD and said & values.NO and said & values.YES
    )
    stated = table.has("time", *names.TIME, "stage", "age", "size") and not wide.is_dated(series)
    return series if plain and not stated and not getattr(table.reading, "unseen", None) else {}


def _marks(table: Table, series: wide.Series) -> np.ndarray:
    marks = np.column_stack([table.flags(column) for column in series.values()])
    table.log.layout = "A capture history in each row, with a column for each occasion."
    table.log.columns["occasions"] = list(series.values())
    table.find("id", None, names.ID)
    table.log.warn(
        "The 0s and 1s were read as capture histories. If they are two stages, give `stages='0,1'`."
    )
    unheld = np.isnan(marks).all(axis=0)
    already_marked = np.cumsum(marks == 1, axis=1) > 0
    if (unknown := np.isnan(marks) & ~unheld & already_marked).any():
        column = list(series.values())[np.argwhere(unknown)[0, 1]]
        cause = "it does not say whether this marked animal was caught"
        cure = "Write 0 if it was looked for and not found; otherwise leave its row out"
        raise table.error(cause, cure, np.asarray(unknown.any(axis=1)), column)
    return np.where(marks == 1, "1", np.where(unheld, ".", "0"))


def _held(table: Table, letters: np.ndarray) -> np.ndarray:
    dots, marked = letters == ".", np.cumsum(~np.isin(letters, ["0", "."]), axis=1) > 0
    held = ~np.isin(letters, ["0", "."]).all(axis=0)
    if (some := (dots & held & marked).any(axis=1)).any():
        cause = "a dot says that this animal was not looked for, on an occasion when others were"
        raise table.error(cause, "Write 0, or leave those rows out", some)
    if not held.all():
        which = listed(np.flatnonzero(~held) + 1)
        table.log.note(
            f"Nobody was caught on occasion {which}, so nobody was taken to be looked for."
        )
    return np.asarray(held)


def _intervals(
    table: Table, labels: list[str], occasions: int, options: CaptureReading
) -> FloatArray:
    if options.intervals is not None:
        if len(options.intervals) != occasions - 1:
            cause = f"it has {count(len(options.intervals), 'number')} for {occasions} occasions"
            raise OptionError("intervals", cause, f"Give {occasions - 1}")
        table.log.step = Step(min(options.intervals))
        return np.array(options.intervals)
    if labels and all(map(values.is_number, labels)):
        times = np.array([label_key(label).replace(",", ".") for label in labels], float)
        times = times if (full := dates.with_centuries(times)) is None else full
        table.log.step = Step(
            float(np.diff(times).min()), "year" if 1800 <= times[0] <= 2100 else ""
        )
    elif labels and dates.look_like_dates(labels):
        times = dates.days(labels, options.dates)[0]
        table.log.step = Step(float(np.diff(times).min()), "day")
    else:
        table.log.assume("The occasions are equally far apart. If not, give `intervals`.")
        return np.ones(occasions - 1)
    if not (np.diff(times) > 0).all():
        raise table.error("its occasions are not in order of time", "Put the earliest first")
    return np.asarray(np.diff(times) / np.diff(times).min())


def _numbers(
    table: Table, options: CaptureReading, *, marked: bool
) -> tuple[FloatArray, list[str]]:
    """Return the animals that each row stands for, [row, column of counts]."""
    if is_given(options.frequency):
        columns = table.need_all("frequency", options.frequency)
    elif marked and options.frequency is None:
        columns = table.need_all("frequency", _counts_of_groups(table))
    else:
        columns = list(filter(None, [frequencies.beside_histories(table, options.frequency)]))
    if not columns:
        return np.ones((len(table), 1)), columns
    numbers = np.column_stack([table.numbers(column, whole=True) for column in columns])
    missing = np.isnan(numbers)
    # With a column for each group, a history that only one group has may be left empty in the rest.
    none = np.column_stack(list(map(table.left_empty, columns))) & ~missing.all(
        axis=1, keepdims=True
    )
    if (unknown := missing & ~none).any():
        column = columns[np.argwhere(unknown)[0, 1]]
        rows = np.asarray(unknown.any(axis=1))
        raise table.error("the count is missing", values.FILL_IT_IN, rows, column)
    if none.any():
        table.log.note("A group's count that is empty, beside another group's, was taken as 0.")
    return np.where(none, 0, numbers), columns


def _counts_of_groups(table: Table) -> list[str]:
    """An .inp file does not say where its groups' counts end and its covariates begin."""
    columns = table.columns[1:]
    whole = [all(re.fullmatch(r"[-+]?\d+", text) for text in table.sample(c)) for c in columns]
    most = max([*whole, False].index(False), 1)
    counted = np.cumsum([table.numbers(column) != 0 for column in columns[:most]], axis=0) > 0
    least = int((counted == counted[-1]).all(axis=1).argmax()) + 1
    if least < most:
        readings = [
            (f"if it has {count(groups, 'group')}", {"frequency": ",".join(columns[:groups])})
            for groups in range(most, least - 1, -1)
        ]
        raise table.error(
            "its last numbers may be the counts of groups, or covariates", readings[:6]
        )
    return columns[:most]


def _groups(table: Table, options: CaptureReading) -> np.ndarray:
    def few(column: str) -> bool:
        return 1 < len(table.sample(column)) <= 6

    if (column := table.find("group", options.group, ["sex"], few)) is None:
        return np.full(len(table), "all")
    (labels,) = table.labels(column)
    return np.asarray(np.array([*labels.names, "unknown"])[labels.codes])


def _warn_of_recoveries(table: Table, captures: IntArray) -> None:
    """MARK's other layout has two digits for each occasion: alive, and found dead."""
    last = captures.shape[1] - 1 - (captures[:, ::-1] > 0).argmax(axis=1)
    dead = captures[:, 1::2] > 0
    final = dead.sum(axis=1) == last % 2
    if captures.shape[1] % 2 == 0 and captures.shape[1] > 4 and final.all() and dead.sum() >= 20:
        table.log.doubt(
            "the histories may hold recoveries of the dead",
            "Nobody is caught again after any even occasion, so the digits may be pairs for alive "
            "and found dead. varipop takes each digit as a capture of the living.",
        )
