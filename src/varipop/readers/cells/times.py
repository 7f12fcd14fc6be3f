"""Read times: numbers, years, months, seasons or dates."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.options.reading import RecordReading
from varipop.readers.cells import dates
from varipop.readers.cells.column import Column
from varipop.readers.cells.table import Table
from varipop.readers.notices import Code

_SERIAL_OF_1970 = 25_569


@dataclass(frozen=True)
class Times:
    values: FloatArray  # NaN for missing
    unit: str = ""  # year, month, week, day or hour, if the reading says
    dated: bool = False  # if so, `values` are days since 1970
    monthly: bool = False  # if so, they are 12 × the year + the month, counted from 0

    def label(self, value: float) -> str:
        if self.monthly:
            year, month = divmod(round(value), 12)
            return f"{year}-{month + 1:02}"
        return dates.written(value) if self.dated else f"{value:.10g}"

    def take(self, positions: IntArray) -> "Times":
        return replace(self, values=self.values[positions])

    @property
    def in_years(self) -> FloatArray | None:
        """The times as years of the calendar with their fractions, if they are known so."""
        if self.dated:
            return 1970 + self.values / 365.25
        if self.monthly:
            return self.values / 12
        return self.values if self.unit == "year" else None

    @property
    def months(self) -> FloatArray | None:
        """The month of each time, from 1 to 12, if it is known."""
        if self.dated:
            days = np.nan_to_num(self.values).astype("datetime64[D]")
            return np.asarray(days.astype("datetime64[M]").astype(float) % 12 + 1)
        years = self.in_years
        return None if years is None else np.floor(12 * years + 1e-3) % 12 + 1


def read(table: Table, columns: list[str], reading: RecordReading) -> Times:
    """Read one column, or those of the year, the month and perhaps the day."""
    if len(columns) == 1:
        return _from_one(table, columns[0], reading)
    if len(columns) > 3:
        raise table.error("`time` names too many columns", "Give the year, the month and the day")
    years = _in_full(table, table.numbers(columns[0], 0, 9_999, whole=True))
    months = month_names(table[columns[1]])
    if months is None:
        months = table.numbers(columns[1], 1, 12, whole=True)
    counted = 12 * years + months - 1
    if len(columns) == 2:
        return Times(counted, "month", monthly=True)
    first = (counted - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    days = first + table.numbers(columns[2], 1, 31, whole=True) - 1
    return Times(np.where(np.isnan(counted), np.nan, days), "day", dated=True)


def month_names(column: Column) -> FloatArray | None:
    """Return each row's month, if the column holds nothing but their names."""
    if not column.sample or any(np.isnan(dates.month_number(text)) for text in column.sample):
        return None
    return np.asarray(np.array(list(map(dates.month_number, column.texts)), float)[column.codes])


def _from_one(table: Table, name: str, reading: RecordReading) -> Times:
    column = table[name]
    numbers = month_names(column)
    if numbers is None:
        counted = dates.numbered(column.texts)
        if counted is None and dates.look_like_dates(column.texts):
            with table.parsing(name):
                return Times(
                    dates.days(column.texts, reading.dates)[column.codes], "day", dated=True
                )
        numbers = table.numbers(name) if counted is None else counted[column.codes]
    if reading.time_unit == "serial":
        return Times(numbers - _SERIAL_OF_1970, "day", dated=True)
    if reading.first_month:
        return Times(reading.first_month + (numbers - reading.first_month) % 12, "month")
    if reading.time_unit == "year":
        numbers = _in_full(table, numbers)
    return Times(numbers, reading.time_unit or "")


def _in_full(table: Table, years: FloatArray) -> FloatArray:
    full = dates.with_centuries(years)
    if full is None:
        return years
    table.log.notice(Code.CENTURIES_ADDED, first=np.nanmin(full), last=np.nanmax(full))
    return full
