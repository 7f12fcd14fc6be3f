"""Find a table's times and read them: numbers, years, months, seasons or dates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import AmbiguousError, InputError
from varipop._core.options import Names
from varipop._core.words import quoted
from varipop.readers import dates, names, values
from varipop.readers.table import Table

_SERIAL_OF_1970 = 25_569
_NOT_THE_CENSUS = {*names.OTHER_WORDS, "age", "old"}


@dataclass(frozen=True)
class Times:
    values: FloatArray  # NaN for missing
    unit: str = ""  # year, month, week, day or hour, if the file says
    dated: bool = False  # if so, `values` are days since 1970
    monthly: bool = False  # if so, they are 12 × the year + the month, counted from 0

    def label(self, value: float) -> str:
        if self.monthly:
            year, month = divmod(round(value), 12)
            return f"{year}-{month + 1:02}"
        return dates.written(value) if self.dated else f"{value:.10g}"


def find(table: Table, given: Names | None, synonyms: Sequence[str], *, needed: bool) -> list[str]:
    """Return the column of times, or those of year and month; or none, if none is `needed`."""
    if given is not None:
        return [] if table.lacks(given) and not needed else table.need_all("time", given)
    if column := table.find("time", None, synonyms):
        return [column]
    if len(likely := candidates(table)) == 1:
        return table.need_all("time", likely)
    if not needed:
        return []
    possible = likely or [
        c for c in table.free if names.hints(c, names.TIME_WORDS) or "year" in c.lower()
    ]
    readings = [(f"if {quoted(c)} says which census a row is from", {"time": c}) for c in possible]
    raise table.unknown("time", readings[:4])


def candidates(table: Table) -> list[str]:
    """Return the unused columns, nearly full, that hold years or dates."""

    def is_time(column: str) -> bool:
        texts = table.sample(column)
        if not names.words(column).isdisjoint(_NOT_THE_CENSUS) or not texts:
            return False
        if dates.look_like_dates(texts):
            return _can_be_read(table, column)
        few = len(texts) <= min(100, len(table) / 2) and all(map(str.isdecimal, texts))
        return few and (names.unit_of_time(column) == "year" or _are_years(np.array(texts, float)))

    return [c for c in table.free if is_time(c) and table.blank(c).mean() < 0.1]


def read(table: Table, columns: Sequence[str]) -> Times:
    if len(columns) == 1:
        return _from_one(table, columns[0])
    if len(columns) > 3:
        raise table.error("`time` names too many columns", "Give the year, the month and the day")
    order = {"year": 0, "month": 1, "day": 2}
    if all(names.unit_of_time(column) in order for column in columns):
        columns = sorted(columns, key=lambda column: order[names.unit_of_time(column)])
    years = table.numbers(columns[0], 0, 9_999, whole=True)
    years = years if (full := dates.with_centuries(years)) is None else full
    months = _month_names(table, columns[1])
    months = table.numbers(columns[1], 1, 12, whole=True) if months is None else months
    counted = 12 * years + months - 1
    if len(columns) == 2:
        return Times(counted, "month", monthly=True)
    first = (counted - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    days = first + table.numbers(columns[2], 1, 31, whole=True) - 1
    return Times(np.where(np.isnan(counted), np.nan, days), "day", dated=True)


def _from_one(table: Table, column: str) -> Times:
    if (months := _month_names(table, column)) is not None:
        return _within_a_year(table, column, months)
    unit = names.unit_of_time(column)
    with table.parsing(column) as (texts, codes):
        if (numbered := dates.numbered(texts)) is not None:
            word = next((text for text in texts if values.is_word(text)), "")
            numbers, unit = numbered[codes], unit or names.unit_of_time(word)
        elif dates.look_like_dates(texts):
            days, order = dates.days(texts, table.reading.dates)
            table.log.stated |= {"dates": order} if order else {}
            return Times(days[codes], "day", dated=True)
        else:
            numbers = table.numbers(column)
    serial = (numbers > 15_000) & (numbers < 80_000)
    if "date" in names.plain(column) and serial.any() and (serial | np.isnan(numbers)).all():
        table.log.note(f"The numbers in {quoted(column)} were read as a spreadsheet’s dates.")
        return Times(numbers - _SERIAL_OF_1970, "day", dated=True)
    if unit == "month" and _run_through_new_year(numbers):
        return _within_a_year(table, column, numbers)
    if unit in ("year", "") and (full := dates.with_centuries(numbers)) is not None:
        first, last = np.nanmin(full), np.nanmax(full)
        table.log.note(f"Years of two digits were read as running from {first:.0f} to {last:.0f}.")
        numbers = full
    return Times(numbers, unit or ("year" if _are_years(numbers) else ""))


def _are_years(numbers: FloatArray) -> bool:
    known = numbers[~np.isnan(numbers)]
    return bool(known.size and known.min() >= 1800 and known.max() <= 2100)


def _can_be_read(table: Table, column: str) -> bool:
    try:
        with table.parsing(column) as (texts, _):
            return dates.numbered(texts) is not None or bool(dates.days(texts, None))
    except InputError as error:
        return isinstance(error, AmbiguousError)


def _month_names(table: Table, column: str) -> FloatArray | None:
    sample = table.sample(column)
    if not sample or np.isnan([dates.month_number(text) for text in sample]).any():
        return None
    texts, codes = table.distinct(column)
    return np.asarray(np.array([dates.month_number(text) for text in texts], float)[codes])


def _run_through_new_year(months: FloatArray) -> bool:
    """Say whether numbered months go 11, 12, 1, 2 in the file, with a long break before 11."""
    known = months[~np.isnan(months)]
    if not np.isin(known, range(1, 13)).all() or np.diff(np.unique(known)).max(initial=0) < 4:
        return False
    return bool(dates.first_month(months) == known[0] > known.min())


def _within_a_year(table: Table, column: str, months: FloatArray) -> Times:
    if (first := dates.first_month(months)) is None:
        cure = "Add a column of years, and give `time='year,month'`"
        raise table.error("nothing says which of the months came first", cure, None, column)
    start = table.text(column)[int(np.argmax(months == first))].as_py()
    table.log.note(f"The months were taken to lie within one year, starting from {quoted(start)}.")
    return Times(first + (months - first) % 12, "month")
