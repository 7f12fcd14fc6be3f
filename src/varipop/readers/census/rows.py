"""Put a census's rows in order, by individual and then by census."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import IntArray, Mask
from varipop._core.options.census import CensusReading
from varipop._core.words import count, quoted
from varipop.readers import times, values
from varipop.readers.census.columns import Columns
from varipop.readers.opening import typed_once
from varipop.readers.panel import FIELD_SEASON, Censuses, Panel, by_individual, censuses, identify
from varipop.readers.table import Table

_MASS = 10  # individuals; a plot this full does not appear or vanish at once


@dataclass(frozen=True)
class Rows:
    table: Table
    individual: IntArray
    step: IntArray
    labels: list[str]  # of the censuses
    name: Callable[[int], str]  # of the individual in a row, for a message
    linked: bool  # by ids, so that newcomers can be told from those seen before

    def preceding(self, mask: Mask) -> IntArray:
        """Return the position of the same individual's latest earlier row in `mask`, or -1."""
        return _preceding(self.individual, mask)

    def following(self, mask: Mask) -> IntArray:
        from_end = _preceding(self.individual[::-1], mask[::-1])[::-1]
        return np.where(from_end < 0, -1, mask.size - 1 - from_end)


def arrange(table: Table, columns: Columns, options: CensusReading) -> Rows:
    _warn_of_sexes(table)
    table = typed_once(table, columns.time)
    if columns.id and columns.time and _follows_individuals(table, columns, options):
        alone = [("if each row stands alone", {"id": "none"})] if columns.self_contained else []
        panel = by_individual(table, columns.id, columns.time, readings=alone)
        steps = censuses(panel)
        _warn_of_plots(panel, steps)
        table.log.step = steps.step
        ordered = panel.table, panel.individual, steps.index, steps.labels
        return Rows(*ordered, lambda at: f"individual {panel.name(at)}", linked=True)
    # Rows that cannot be linked each stand for an individual. Sorting makes their order immaterial.
    if columns.time and table.log.columns.pop("id", []):
        table.log.note("No id is followed from one census to another, so each row stands alone.")
    used = [c for role, own in table.log.columns.items() if role != "id" for c in own]
    cells = pa.table({str(j): table.text(c) for j, c in enumerate(table.columns) if c in used})
    order = pc.sort_indices(cells, [(name, "ascending") for name in cells.column_names])
    table = table.take(order.to_numpy())
    step, labels = np.zeros(len(table), np.int64), ["the only step"]
    if columns.time:
        table = table.without(np.isnan(times.read(table, columns.time).values), "no time")
        steps = censuses(Panel(table, np.arange(len(table)), times.read(table, columns.time), []))
        step, labels, table.log.step = steps.index, steps.labels, steps.step
    return Rows(
        table, np.arange(len(table)), step, labels, lambda at: "the individual", linked=False
    )


def _follows_individuals(table: Table, columns: Columns, options: CensusReading) -> bool:
    """Rows that hold their own fates need no ids, which may only number the rows of one census."""
    if not columns.self_contained:
        return True
    when = times.read(table, columns.time)
    known = when.values[~np.isnan(when.values)]
    if options.id is None and known.size and np.ptp(known) <= when.dated * FIELD_SEASON:
        return False
    # Survivors come back in later rows. Where all die young, only the ids show who is new.
    individual = identify(typed_once(table, columns.id), columns.id)
    early = when.values < known.max(initial=0) - when.dated * FIELD_SEASON
    survivors = (
        columns.next is None
        or (
            early & ~table.blank(columns.next) & ~table.says(columns.next, sorted(values.DEAD))
        ).any()
    )
    return bool(np.bincount(individual[individual >= 0]).max(initial=0) > 1 or not survivors)


def _preceding(individual: IntArray, mask: Mask) -> IntArray:
    latest = np.append(-1, np.maximum.accumulate(np.where(mask, np.arange(mask.size), -1))[:-1])
    return np.where((latest >= 0) & (individual[latest] == individual), latest, -1)


def _warn_of_sexes(table: Table) -> None:
    for column in table.named("sex"):
        if {"m", "f"} <= {label[:1].lower() for label in table.sample(column)}:
            table.log.warn(
                f"{quoted(column)} holds both sexes, and all were counted alike. For a model of "
                "females, keep only their rows with `where`, and count only daughters."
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
            panel.table.log.doubt(
                "some places may not have been visited at every census",
                f"{quoted(plots.names[plot])} has {count(int(sizes[at]), 'record')} in "
                f"{steps.labels[census]} and none in {steps.labels[census + shift]}. If it was not "
                f"visited, they may be mistaken for {seeming}: leave that part out with `where`.",
            )
