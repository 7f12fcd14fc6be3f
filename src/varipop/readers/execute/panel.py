"""Things seen again and again: ids of several columns, censuses, steps and gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import OptionError
from varipop._core.options.reading import PanelReading, RecordReading
from varipop._core.words import quoted
from varipop.readers import limits
from varipop.readers.cells import spellings, times, values, wide
from varipop.readers.cells.spellings import Labels
from varipop.readers.cells.table import Fault, Table
from varipop.readers.cells.times import Times
from varipop.readers.log import Step
from varipop.readers.notices import Code, Why

# The coefficient of variation of the steps' lengths. Taking them as equal adds (CV ln λ)² to the
# variance among years: at this limit, under 0.001 for growth of up to 10% a step.
_MOST_VARIATION = 0.3


@dataclass(frozen=True)
class Panel:
    """A table sorted by individual and time."""

    table: Table
    individual: IntArray  # 0, 1, 2, ... in the natural order of the ids
    times: Times
    ids: list[Labels]

    @property
    def followed(self) -> Mask:
        """Which rows have a later one of the same individual: it is the next row."""
        return np.append(self.individual[1:] == self.individual[:-1], False)

    @property
    def waits(self) -> FloatArray:
        """The times from a row to the same individual's next."""
        return np.asarray(np.diff(self.times.values)[self.followed[:-1]])

    def name(self, position: int) -> str:
        """Name the individual in a row, for a message."""
        if not self.ids:
            return "the individual in this row"
        return quoted(", ".join(part.name(position) for part in self.ids))

    def without(self, mask: Mask, why: Why) -> "Panel":
        """Leave rows out, and say so in the report."""
        if not mask.any():
            return self
        table = self.table.without(mask, why)
        kept = np.flatnonzero(~mask)
        individual = np.unique(self.individual[kept], return_inverse=True)[1]
        ids = [replace(part, codes=part.codes[kept]) for part in self.ids]
        return Panel(table, individual, self.times.take(kept), ids)


@dataclass(frozen=True)
class Censuses:
    """The censuses of a panel, on a regular scale where a census that was skipped has a place."""

    index: IntArray  # of each row's census, from 0
    labels: list[str]  # of every census, held or skipped
    step: Step
    spans: FloatArray  # the length of a step, between each census and the next that was held


def id_columns(reading: PanelReading) -> list[str]:
    """Return the columns of ids. With a column for each census, a row needs none."""
    return reading.individuals or ([wide.ROW] if reading.censuses else [])


def time_columns(reading: RecordReading) -> list[str]:
    return [wide.TIME] if reading.censuses else reading.time or []


def times_of(table: Table, reading: RecordReading) -> Times:
    """Return each row's time. If the reading has no column for it, all have the same."""
    columns = time_columns(reading)
    return times.read(table, columns, reading) if columns else Times(np.zeros(len(table)))


def identify(table: Table, columns: Sequence[str]) -> IntArray:
    """Number the combinations of labels in `columns`; -1 where any of them is missing."""
    return _combined([table.labels(column)[0] for column in columns])


def arranged(table: Table, reading: PanelReading, no_id: Why = Why.NO_ID) -> Panel:
    """Sort the table, leaving out rows with no id or time. Several may still share both.

    Without ids, each row is an individual.
    """
    when = times_of(table, reading)
    parts = [_id_labels(table, column, reading) for column in id_columns(reading)]
    individual = _combined(parts) if parts else np.arange(len(table))
    order = np.lexsort((table.rows, when.values, individual))
    parts = [replace(part, codes=part.codes[order]) for part in parts]
    panel = Panel(table.take(order), individual[order], when.take(order), parts)
    panel = panel.without(panel.individual < 0, no_id)
    panel = panel.without(np.isnan(panel.times.values), Why.NO_TIME)
    return panel.without(out_of_season(panel.times, reading), Why.NOT_CHOSEN)


def out_of_season(when: Times, reading: RecordReading) -> Mask:
    if not reading.months:
        return np.zeros(when.values.size, bool)
    if when.months is None:
        raise OptionError("months", "the times are not dates", "Choose the rows with `where`")
    return ~np.isin(when.months, reading.months)


def one_row_each(panel: Panel, cure: str) -> Panel:
    """Drop exact repeats of a row, and refuse any other second row of an individual and time."""
    table = panel.table
    twice = repeated(panel.individual, panel.times.values)
    later = np.flatnonzero(twice)
    if not later.size:
        return panel
    alike = np.ones(later.size, bool)
    for column in table.columns.values():
        alike &= np.asarray(column.cells.take(later)) == np.asarray(column.cells.take(later - 1))
    if alike.all():
        table.log.notice(Code.EXACT_REPEATS, rows=later.size)
        return panel.without(twice, Why.REPEAT)
    at = int(later[~alike][0])
    when = panel.times.label(panel.times.values[at])
    ids = [name for name in table.columns if table[name].cells[at] != table[name].cells[at - 1]]
    spelt = {table[name].cells[i].as_py() for name in ids for i in (at - 1, at)}
    others = sorted(text for text in spelt if loosely(text) == loosely(panel.name(at)[1:-1]))
    who = " or ".join(map(quoted, others)) or panel.name(at)
    cause = f"{who} is recorded twice at {when}, here and in {table.place(at - 1)}"
    raise table.error(cause, cure, at, fault=Fault.REPEATED)


def censuses(panel: Panel, step: float | None, *, once: bool = True) -> Censuses:
    """Group the times into censuses one `step` apart, by default the shortest between two times.

    Times under half a step apart are one census, at which an individual may be seen only `once`.
    """
    when, table = panel.times, panel.table
    distinct, place = np.unique(when.values, return_inverse=True)
    length = step or float(np.diff(distinct).min(initial=np.inf))
    census = np.append(0, np.cumsum(np.diff(distinct) >= length / 2))
    middles = np.bincount(census, distinct) / np.bincount(census)
    apart = np.maximum(1, np.round(np.diff(middles) / length))
    if apart.sum() > limits.MAX_YEARS:
        far = distinct[np.abs(distinct - np.median(when.values)).argmax()]
        cause = f"the times span more than the limit of {limits.MAX_YEARS:,} steps"
        raise table.error(cause, f"Check the time {when.label(far)}", when.values == far)
    position = np.append(0, np.cumsum(apart)).astype(np.int64)
    index = position[census[place]]
    twice = repeated(panel.individual, index)
    if once and twice.any():
        at = int(twice.argmax())
        cause = (
            f"{panel.name(at)} is recorded again well within the usual step of "
            f"{Step(length, when.unit)}, so the times do not fall into censuses"
        )
        cure = "Add a column that numbers the censuses, and name it with `time`"
        raise table.error(cause, cure, at, fault=Fault.BUNCHED)

    spans = np.diff(middles) / apart
    # With the mean length, the steps together last as long as the study, so yearly rates are right.
    usual = Step(float(np.average(spans, weights=apart)), when.unit) if spans.size else Step()
    labels = list(map(when.label, np.interp(np.arange(position[-1] + 1), position, middles)))
    if when.dated and usual.yearly and len({label[:4] for label in labels}) == len(labels):
        labels = [label[:4] for label in labels]
    return Censuses(index, labels, usual, spans)


def describe(panel: Panel, steps: Censuses) -> None:
    """Record the length of a step, and say how well the times fit it."""
    log, spans = panel.table.log, steps.spans
    log.step = steps.step
    distinct = np.unique(panel.times.values).size
    if distinct > spans.size + 1:
        log.notice(Code.TIMES_GROUPED, times=distinct, censuses=spans.size + 1)
    if spans.size and np.ptp(spans) > np.median(spans) / 4:
        far_from_equal = spans.std() > _MOST_VARIATION * spans.mean()
        code = Code.STEPS_FAR_FROM_EQUAL if far_from_equal else Code.STEPS_UNEQUAL
        log.notice(code, shortest=spans.min(), longest=Step(spans.max(), panel.times.unit))


def repeated(individual: IntArray, when: FloatArray | IntArray) -> Mask:
    """Return which of the sorted rows have the same individual and time as the one before."""
    return np.append(False, (individual[1:] == individual[:-1]) & (when[1:] == when[:-1]))


def loosely(text: str) -> str:
    """Reduce an id to what counts unless ids are exact: not its case or its leading zeros."""
    return values.without_zeros(text.casefold())


def _id_labels(table: Table, column: str, reading: PanelReading) -> Labels:
    labels = spellings.read(table[column].cells, str if reading.exact_ids else loosely)
    if labels.merged:
        table.log.notice(Code.SPELLINGS_MERGED, spellings=labels.merged)
    return labels


def _combined(parts: Sequence[Labels]) -> IntArray:
    individual = parts[0].codes
    for part in parts[1:]:
        missing = (individual < 0) | (part.codes < 0)
        joined = np.where(missing, -1, individual * len(part.names) + part.codes)
        individual = np.unique(joined, return_inverse=True)[1] - missing.any()
    return individual
