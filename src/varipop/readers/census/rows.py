"""Put a census's rows in order, by individual and then by census."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import IntArray, Mask
from varipop._core.words import count, quoted
from varipop.readers.census.columns import Columns, keys
from varipop.readers.panel import Censuses, Panel, by_individual, censuses
from varipop.readers.table import Table

_MASS = 10  # individuals; a plot this full does not appear or vanish at once


@dataclass(frozen=True)
class Rows:
    table: Table
    individual: IntArray
    step: IntArray
    labels: list[str]  # of the censuses
    name: Callable[[int], str]  # of the individual in a row, for a message

    def preceding(self, mask: Mask) -> IntArray:
        """Return the position of the same individual's latest earlier row in `mask`, or -1."""
        return _preceding(self.individual, mask)

    def following(self, mask: Mask) -> IntArray:
        from_end = _preceding(self.individual[::-1], mask[::-1])[::-1]
        return np.where(from_end < 0, -1, mask.size - 1 - from_end)


def arrange(table: Table, columns: Columns) -> Rows:
    _warn_of_sexes(table)
    if columns.id and columns.time:
        panel = by_individual(table, list(map(str, columns.id)), columns.time)
        steps = censuses(panel)
        _warn_of_plots(panel, steps)
        ordered = panel.table, panel.individual, steps.index, steps.labels
        return Rows(*ordered, lambda at: f"individual {panel.name(at)}")
    # Rows that cannot be linked each stand for an individual. Sorting makes their order immaterial.
    cells = pa.table({str(j): column for j, column in enumerate(table.cells)})
    order = pc.sort_indices(cells, [(name, "ascending") for name in cells.column_names])
    table = table.take(order.to_numpy())
    step, labels = np.zeros(len(table), np.int64), ["the only step"]
    if columns.time:
        table = table.without(np.isnan(table.times(columns.time).values), "no time")
        alone = Panel(table, np.arange(len(table)), table.times(columns.time), [])
        steps = censuses(alone)
        step, labels = steps.index, steps.labels
    return Rows(table, np.arange(len(table)), step, labels, lambda at: "the individual")


def _preceding(individual: IntArray, mask: Mask) -> IntArray:
    latest = np.append(-1, np.maximum.accumulate(np.where(mask, np.arange(mask.size), -1))[:-1])
    return np.where((latest >= 0) & (individual[latest] == individual), latest, -1)


def _warn_of_sexes(table: Table) -> None:
    for column in table.named("sex"):
        if {"m", "f"} <= {label[:1] for label in keys(table, column)[0]}:
            table.log.warn(
                f"{quoted(column)} holds both sexes, and all were counted alike. For a model of "
                "females, keep only their rows and count only daughters."
            )


def _warn_of_plots(panel: Panel, steps: Censuses) -> None:
    """Notice a plot that joins or leaves the study, whose plants seem to be born or to die."""
    if len(panel.ids) < 2:
        return
    plots, last = panel.ids[0], len(steps.labels) - 1
    cells, sizes = np.unique(plots.codes * (last + 2) + steps.index, return_counts=True)
    held = np.isin(np.arange(last + 2), steps.index)
    for shift, seeming in ((-1, "recruits"), (1, "deaths")):
        sudden = (
            (sizes >= _MASS) & held[cells % (last + 2) + shift] & ~np.isin(cells + shift, cells)
        )
        if sudden.any():
            at = sudden.argmax()
            plot, census = divmod(int(cells[at]), last + 2)
            panel.table.log.warn(
                f"{quoted(plots.names[plot])} has {count(int(sizes[at]), 'record')} in "
                f"{steps.labels[census]} and none in {steps.labels[census + shift]}. If it was not "
                f"visited, they may be mistaken for {seeming}: leave that part of the study out."
            )
