"""Propose which column holds the times, how they are written, and how long a step is."""

from collections.abc import Sequence

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.errors import Answer
from varipop._core.options.reading import PanelReading, RecordReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import dates, names, times, values, wide
from varipop.readers.cells.column import Column
from varipop.readers.cells.table import Table
from varipop.readers.execute import panel
from varipop.readers.execute.opening import codes_in
from varipop.readers.propose import evidence, formats, vocabulary
from varipop.readers.propose.draft import MOST_ANSWERS, Draft, coded

FIELD_SEASON = 60  # days; visits within it are one census, if no individual shows otherwise
YEAR = 365.25
_NOT_THE_CENSUS = {*vocabulary.OTHER_WORDS, *vocabulary.SIZE_WORDS, "age", "old", "id", "tag"}
_PARTS = ["year", "month", "day"]


def column(draft: Draft[RecordReading], usual_names: Sequence[str] = vocabulary.TIME) -> None:
    """Take the column that is named for times, or else one that holds years or dates."""
    if draft.reading.censuses or not draft.is_open("time"):
        return
    named, dated = draft.named(usual_names)[:1], of_calendar(draft, draft.whole)
    if named and not (dated and names.unit_of_time(named[0]) == "month"):
        draft.state(time=named)
    else:
        draft.pick("time", dated, "time of the census")
    formats.typed_once(draft, draft.reading.time or [])


def has_column(draft: Draft[RecordReading]) -> bool:
    """Say whether one column holds the times, so that numbered columns need not be censuses."""
    if not draft.is_open("time"):
        return bool(draft.reading.time)
    table = draft.as_written
    numbered = {
        name for of_stem in wide.series_of(table.columns).values() for name in of_stem.values()
    }
    return bool(draft.named(vocabulary.TIME, table) or set(of_calendar(draft, table)) - numbered)


def of_calendar(draft: Draft[RecordReading], table: Table) -> list[str]:
    """Return the free columns of years or dates, without any that is always later than another."""
    columns = [
        name
        for name in draft.free(table)
        if names.words(name).isdisjoint(_NOT_THE_CENSUS) and holds_times(table[name], name)
    ]
    years = {name: table[name].loosely(None) for name in columns if table[name].holds_numbers}

    def is_later(name: str) -> bool:
        lags = (years[name] - other for other in years.values()) if name in years else ()
        return any(0 < np.nanmin(lag, initial=np.inf) == np.nanmax(lag, initial=0) for lag in lags)

    columns = [name for name in columns if not is_later(name)]
    return [name for name in columns if vocabulary.hints(name, vocabulary.TIME_WORDS)] or columns


def holds_times(column: Column, name: str = "") -> bool:
    """Say whether a column, nearly full, holds years, seasons, dates or the names of months."""
    if not column.sample or (column.blank.mean() > 0.1 and not formats.is_typed_once(column)):
        return False
    if column.holds_numbers and not dates.look_like_dates(column.sample):
        numbers = column.sample_numbers
        in_range = np.mean(dates.could_be_years(numbers))
        whole = not np.nansum(numbers % 1)
        return bool(in_range >= 0.8 or (whole and names.unit_of_time(name) == "year"))
    if times.month_names(column) is not None or _unit_in_cells(column):
        return True
    return dates.look_like_dates(column.sample) and bool(_orders_that_fit(column))


def notation(draft: Draft[RecordReading]) -> None:
    """Settle the unit of the times, the order of day and month, and any that looks mistyped."""
    columns = panel.time_columns(draft.reading)
    if len(columns) > 1 and all(names.unit_of_time(name) in _PARTS for name in columns):
        draft.state(time=sorted(columns, key=lambda name: _PARTS.index(names.unit_of_time(name))))
    formats.typed_once(draft, columns)
    if len(columns) != 1:
        return
    name, column = columns[0], draft.whole[columns[0]]
    is_counted = dates.numbered(column.texts) is not None or times.month_names(column) is not None
    if dates.look_like_dates(column.texts) and not is_counted:
        _order_of_dates(draft, name, column)
    else:
        draft.state(time_unit=draft.reading.time_unit or _unit(name, column))
        _first_month(draft, name, column)
    _slip(draft, name)


def step(draft: Draft[PanelReading]) -> None:
    """Take the usual wait between an individual's records for the length of a step."""
    if draft.is_open("step") and panel.time_columns(draft.reading):
        draft.state(step=usual_wait(panel.arranged(draft.table, draft.reading)))


def usual_wait(rows: panel.Panel) -> float | None:
    distinct, dated = np.unique(rows.times.values), rows.times.dated
    waits = rows.waits[rows.waits > 0]
    if not waits.size:
        waits = np.diff(distinct)
        if not waits.size or (dated and np.ptp(distinct) <= FIELD_SEASON):
            return YEAR if dated else None
        if dated and waits.max() > 4 * waits.min():  # the short waits are between field days
            waits = np.diff(distinct[np.append(True, waits > waits.max() / 4)])
    short = float(np.quantile(waits, 0.25, method="lower"))
    if not dated and short <= 5 * waits.min() <= 5:
        return float(f"{waits.min():.6g}")
    return float(f"{np.median(waits[waits < 1.5 * short]):.6g}")


def seasons(draft: Draft[RecordReading], when: times.Times, log_numbers: FloatArray) -> None:
    """Ask about numbers, one for each of these times, that rise and fall with the time of year."""
    month = when.months
    if month is None or not draft.is_open("months"):
        return
    groups = _seasons_of(month.astype(int))
    in_season = np.array([np.isin(month, months) for months in groups])
    if not evidence.shifts_level(in_season.argmax(axis=0), log_numbers):
        return
    answers = []
    for i in np.argsort(-in_season.sum(axis=1), kind="stable")[:MOST_ANSWERS]:
        named = listed(dates.MONTHS[number - 1].title() for number in groups[i])
        answers.append(Answer(f"to keep only {named}", {"months": groups[i]}))
    answers.append(Answer("if the seasons are to count as chance", {"months": list(range(1, 13))}))
    cause = "the numbers swing with the season, which would be taken for differences among years"
    draft.ask("seasons", (draft.reading.time or [""])[0], cause, answers, always=True)


def _seasons_of(months: IntArray) -> list[list[int]]:
    """Group the months that adjoin. If all do, each stands alone."""
    distinct = np.unique(months)
    groups = [run.tolist() for run in np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)]
    if len(groups) > 1 and groups[0][0] == 1 and groups[-1][-1] == 12:
        groups = [groups[-1] + groups[0], *groups[1:-1]]
    return groups if len(groups) > 1 else [[month] for month in distinct.tolist()]


def _unit_in_cells(column: Column) -> str:
    """Return the unit of times such as "week 3" or 2001/02."""
    counted = dates.numbered(column.sample)
    if counted is None:
        return ""
    return names.unit_of_time(column.sample[0]) or ("year" if dates.are_years(counted) else "")


def _unit(name: str, column: Column) -> str | None:
    if times.month_names(column) is not None:
        return "month"
    counted = dates.numbered(column.texts)
    numbers = np.unique(column.loosely(None) if counted is None else counted)
    numbers = numbers[~np.isnan(numbers)]
    if not numbers.size:
        return None
    least_serial = 15_000 if "date" in names.plain(name) else 30_000
    if numbers[0] > least_serial and numbers[-1] < 60_000:
        return "serial"
    yearly = (
        dates.are_years(numbers[[numbers.size // 2]]) or dates.with_centuries(numbers) is not None
    )
    return names.unit_of_time(name) or _unit_in_cells(column) or ("year" if yearly else None)


def _orders_that_fit(column: Column) -> list[str]:
    fitting = {}
    for order in dates.ORDERS:
        try:
            fitting[dates.days(column.texts, order).tobytes()] = order
        except values.CellError:
            continue
    return list(fitting.values())


def _order_of_dates(draft: Draft[RecordReading], name: str, column: Column) -> None:
    if not draft.is_open("dates") or not any(dates.YEAR_LAST.match(text) for text in column.sample):
        return
    orders = _orders_that_fit(column)
    answers = [Answer(f"if dates have the {o.replace('-', ' ')}", {"dates": o}) for o in orders]
    if answers:
        cause = f"dates such as {quoted(column.sample[0])} could have the day or the month first"
        draft.ask("dates", name, cause, answers)


def _first_month(draft: Draft[RecordReading], name: str, column: Column) -> None:
    """Months with no years start after a clear break, or else as the file does."""
    named = times.month_names(column)
    months = column.loosely(None) if named is None else named
    months = months[~np.isnan(months)]
    if (
        not draft.is_open("first_month")
        or not months.size
        or not np.isin(months, range(1, 13)).all()
    ):
        return
    distinct = np.unique(months)
    breaks = (distinct - np.roll(distinct, 1)) % 12
    clear = distinct.size > 2 and breaks.max() >= 2 * np.sort(breaks)[-2]
    after_break = int(distinct[breaks.argmax()])
    if named is None:  # numbers are months of two years only if they go 11, 12, 1, 2
        if clear and {1, 12} <= set(distinct) and after_break > 1:
            draft.state(first_month=after_break)
        return
    starts = (
        [after_break]
        if clear
        else list(dict.fromkeys([int(months[0]), *distinct.astype(int).tolist()]))
    )
    in_file_order = (np.diff((np.array(list(dict.fromkeys(months))) - months[0]) % 12) > 0).all()
    answers = [
        Answer(f"if the study began in {dates.MONTHS[month - 1].title()}", {"first_month": month})
        for month in starts[: 1 if in_file_order else MOST_ANSWERS]
    ]
    draft.ask("first_month", name, "nothing says which of the months came first", answers)


def _slip(draft: Draft[RecordReading], name: str) -> None:
    """Ask about a time that lies far from all the others, as 20090 does from 2008."""
    table = draft.whole
    moments = panel.times_of(table, draft.reading)
    when = moments.values
    distinct = np.unique(when[~np.isnan(when)])
    if distinct.size < 4 or name == wide.TIME:
        return
    gaps = np.diff(distinct)
    end = 0 if gaps[0] > gaps[-1] else -1
    span_of_the_rest = np.ptp(distinct) - gaps[end]
    least = 10 * YEAR if moments.dated else 0
    if gaps[end] <= max(3 * span_of_the_rest, 30 * np.median(gaps), least):
        return
    text = table[name].cells[int(np.argmax(when == distinct[end]))].as_py()
    if text not in codes_in(table, name, draft.reading.real):
        answers = [
            Answer("to leave that time out", {"where": [f"{name}!={text}"]}),
            Answer(f"if {quoted(text)} is right", {"real": coded(name, text)}),
        ]
        cause = f"{quoted(text)} lies far from every other time"
        where = draft.where_code(name, text)
        draft.ask(
            "far_time",
            name,
            cause,
            answers,
            where=where,
            otherwise="If it is a slip, correct it",
            always=True,
        )
