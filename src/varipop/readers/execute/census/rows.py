"""Put a census's rows in order, by individual and then by census."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import IntArray, Mask
from varipop._core.errors import OptionError
from varipop._core.options.census import CensusReading
from varipop.readers.cells.table import Table
from varipop.readers.execute import panel
from varipop.readers.execute.census import sexes
from varipop.readers.execute.panel import Panel
from varipop.readers.notices import Code, Why


@dataclass(frozen=True)
class Rows:
    panel: Panel
    step: IntArray
    labels: list[str]  # of the censuses
    frequency: IntArray  # of the individuals that each row stands for
    female_share: float | None = None  # of the young, if the males were left out

    @property
    def table(self) -> Table:
        return self.panel.table

    @property
    def individual(self) -> IntArray:
        return self.panel.individual

    @property
    def linked(self) -> bool:
        """Whether there are ids, so that newcomers can be told from those seen before."""
        return bool(self.panel.ids)

    def preceding(self, mask: Mask) -> IntArray:
        """Return the position of the same individual's latest earlier row in `mask`, or -1."""
        return _preceding(self.individual, mask)

    def following(self, mask: Mask) -> IntArray:
        """Return the position of the same individual's first later row in `mask`, or -1."""
        from_end = _preceding(self.individual[::-1], mask[::-1])[::-1]
        return np.where(from_end < 0, -1, mask.size - 1 - from_end)

    def at_next_census(self, mask: Mask) -> IntArray:
        """As `following`, but only if that row is of the very next census."""
        later = self.following(mask)
        return np.where((later >= 0) & (self.step[later] == self.step + 1), later, -1)


def arranged(table: Table, reading: CensusReading) -> Rows:
    if not panel.id_columns(reading):
        table = _sorted_by_content(table, reading)
    column = _frequency_column(reading)
    if column:
        table = table.without(table.frequencies(column) == 0, Why.NO_FREQUENCY)
        table.log.notice(Code.ROWS_STAND_FOR_MANY, column=column)
    cure = "If one is a mistake, remove it; or add a column that tells them apart to `id`"
    ordered = panel.one_row_each(panel.arranged(table, reading), cure)
    frequency = (
        ordered.table.frequencies(column) if column else np.ones(len(ordered.table), np.int64)
    )
    steps = panel.censuses(ordered, reading.step)
    labels = ["the only step"]
    if panel.time_columns(reading):
        panel.describe(ordered, steps)
        labels = steps.labels
    if not reading.sex:
        return Rows(ordered, steps.index, labels, frequency)
    females = sexes.females(ordered, steps.index, frequency, reading)
    ordered = ordered.without(~females.rows, Why.MALE)
    return Rows(ordered, steps.index[females.rows], labels, frequency[females.rows], females.share)


def _frequency_column(reading: CensusReading) -> str:
    columns = reading.frequency or [""]
    if len(columns) > 1:
        raise OptionError("frequency", "only capture histories have one for each group", "Give one")
    return columns[0]


def _sorted_by_content(table: Table, reading: CensusReading) -> Table:
    """Sort rows that have no ids, so that their order in the file changes no result."""
    used = [column for columns in reading.roles.values() for column in columns]
    cells = pa.table({str(j): table[column].cells for j, column in enumerate(used)})
    order = pc.sort_indices(cells, [(name, "ascending") for name in cells.column_names])
    return table.take(order.to_numpy()) if used else table


def _preceding(individual: IntArray, mask: Mask) -> IntArray:
    latest = np.append(-1, np.maximum.accumulate(np.where(mask, np.arange(mask.size), -1))[:-1])
    return np.where((latest >= 0) & (individual[latest] == individual), latest, -1)
