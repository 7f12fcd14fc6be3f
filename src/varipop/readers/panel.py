"""Things seen again and again: ids of several columns, censuses, steps and gaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import Readings
from varipop._core.options import Names
from varipop._core.words import count, number, quoted
from varipop.readers import limits, names, repeats, spellings, times, values
from varipop.readers.log import Step
from varipop.readers.opening import typed_once
from varipop.readers.spellings import Labels
from varipop.readers.table import Table
from varipop.readers.times import Times

FIELD_SEASON = 60  # days; visits within it are one census, if no individual shows otherwise
# What may be ignored in an id, from the most to the least.
_SPELLINGS: list[Callable[[str], str]] = [
    lambda text: values.without_zeros(text.casefold()),
    *(str.casefold, values.without_zeros, str),
]


@dataclass(frozen=True)
class Panel:
    """A table sorted by individual and time, with one row at most for each pair of them."""

    table: Table
    individual: IntArray  # 0, 1, 2, ... in the natural order of the ids
    times: Times
    ids: list[Labels]

    @property
    def followed(self) -> Mask:
        """Return which rows have a later one of the same individual: it is the next row."""
        return np.append(self.individual[1:] == self.individual[:-1], False)

    def name(self, position: int) -> str:
        """Return the quoted id of the individual in a row."""
        return quoted(", ".join(part.name(position) for part in self.ids))

    def without(self, mask: Mask, why: str) -> "Panel":
        """Leave rows out, and say so in the report."""
        if not mask.any():
            return self
        table, kept = self.table.without(mask, why), ~mask
        individual = np.unique(self.individual[kept], return_inverse=True)[1]
        ids = [replace(part, codes=part.codes[kept]) for part in self.ids]
        return Panel(table, individual, replace(self.times, values=self.times.values[kept]), ids)


@dataclass(frozen=True)
class Censuses:
    """The censuses of a panel, on a regular scale where a census that was skipped has a place."""

    index: IntArray  # of each row's census, from 0
    labels: list[str]  # of every census, held or skipped
    step: Step

    def pairs(self, individual: IntArray, known: Mask) -> tuple[IntArray, IntArray, IntArray]:
        """Link each `known` row to its individual's next: return both, and the steps between.

        One step makes a transition; more make a gap.
        """
        rows = np.flatnonzero(known)
        same = individual[rows[1:]] == individual[rows[:-1]]
        before, after = rows[:-1][same], rows[1:][same]
        return before, after, self.index[after] - self.index[before]


def find_ids(table: Table, given: Names | None, time: list[str], *, needed: bool) -> list[str]:
    """Return the columns that name the individual; or none, if none is `needed`."""
    if given is not None:
        return [] if table.lacks(given) and not needed else table.need_all("id", given)
    if column := table.find("id", None, names.ID):
        return [column]
    likely = [column for column in table.free if time and _could_be_id(table, column, time)]
    other = names.OTHER_WORDS | names.PLACE_WORDS | names.SPECIES_WORDS
    named = [column for column in table.free if names.hints(column, names.ID_WORDS, other)]
    if len(both := [column for column in likely if column in named]) == 1:
        return table.need_all("id", both)
    if not needed:
        return []
    offered = (both or named or likely)[:4]
    raise table.unknown(
        "id", [(f"if {quoted(c)} names the individual", {"id": c}) for c in offered]
    )


def identify(table: Table, columns: Sequence[str]) -> IntArray:
    """Number the combinations of labels in `columns`; -1 where any of them is missing."""
    return _combine([table.labels(column)[0] for column in columns])


def arranged(table: Table, ids: list[str], time: list[str], option: str = "id") -> Panel:
    """Sort the table, leaving out rows with no id or time. Several may still share both."""
    table = typed_once(table, [*ids, *time])
    when = times.read(table, time)
    parts = _ids(table, ids, when.values)
    individual = _combine(parts)
    order = np.lexsort((table.rows, when.values, individual))
    parts = [replace(part, codes=part.codes[order]) for part in parts]
    when = replace(when, values=when.values[order])
    panel = Panel(table.take(order), individual[order], when, parts)
    panel = panel.without(panel.individual < 0, f"no {option}")
    return panel.without(np.isnan(panel.times.values), "no time")


def by_individual(
    table: Table, ids: list[str], time: list[str], option: str = "id", readings: Readings = ()
) -> Panel:
    """As `arranged`, but drop exact repeats of a row, and refuse others with these `readings`."""
    panel = arranged(table, ids, time, option)
    twice = repeated(panel.individual, panel.times.values)
    if not twice.any():
        return panel
    later = np.flatnonzero(twice)
    alike = np.ones(later.size, bool)
    for cells in panel.table.cells:
        alike &= np.asarray(cells.take(later)) == np.asarray(cells.take(later - 1))
    if alike.all():
        table.log.warn(f"{count(later.size, 'row')} repeated another exactly, and counted once.")
        return panel.without(twice, "an exact repeat of another row")
    at = int(later[~alike][0])
    distinct = np.delete(np.arange(twice.size), later[alike])
    visits = panel.individual[distinct], np.cumsum(~twice, dtype=np.int64)[distinct]
    raise panel.table.error(
        f"{panel.name(at)} is recorded twice at {','.join(time)} "
        f"{panel.times.label(panel.times.values[at])}, here and in {panel.table.place(at - 1)}",
        [*repeats.readings(panel.table.take(distinct), *visits, ids, time, option), *readings],
        at,
        otherwise="If one is a mistake, remove it; or add a column that tells them apart to "
        f"`{option}`",
    )


def censuses(panel: Panel, *, warn: bool = True) -> Censuses:
    """Group the times into censuses one step apart. Visits on nearby days are one census."""
    when, table = panel.times, panel.table
    distinct, place = np.unique(when.values, return_inverse=True)
    length = _usual_wait(panel, distinct)
    census = np.append(0, np.cumsum(np.diff(distinct) >= length / 2))
    middles = np.bincount(census, distinct) / np.bincount(census)
    apart = np.maximum(1, np.round(np.diff(middles) / length))
    if apart.sum() > limits.MAX_YEARS:
        far = distinct[np.abs(distinct - np.median(when.values)).argmax()]
        cause = f"the times span more than the limit of {limits.MAX_YEARS:,} steps"
        raise table.error(cause, f"Check the time {when.label(far)}", when.values == far)
    position = np.append(0, np.cumsum(apart)).astype(np.int64)
    index = position[census[place]]
    if (twice := repeated(panel.individual, index)).any():
        at = int(twice.argmax())
        raise table.error(
            f"{panel.name(at)} is recorded again well within the usual step of "
            f"{Step(length, when.unit)}, so the times do not fall into censuses",
            "Add a column that numbers the censuses, and name it with `time`",
            at,
        )
    spans = np.diff(middles) / apart
    if warn and spans.size and np.ptp(spans) > 0.25 * length:
        warning = (
            f"The censuses are {number(spans.min())} to {Step(spans.max(), when.unit)} apart, but "
            "each interval counts as one step."
        )
        if spans.max() >= 1.8 * spans.min():
            table.log.doubt("the steps are far from equal", warning)
        table.log.warn(warning)
    if warn and middles.size < distinct.size:
        table.log.note(
            f"The {distinct.size:,} times fall into {count(middles.size, 'census', 'censuses')}."
        )
    moments = np.interp(np.arange(position[-1] + 1), position, middles)
    labels = [when.label(value) for value in moments]
    step = Step(float(np.median(spans)), when.unit) if spans.size else Step()
    if when.dated and step.yearly and len({label[:4] for label in labels}) == len(labels):
        labels = [label[:4] for label in labels]
    return Censuses(index, labels, step)


def repeated(individual: IntArray, when: FloatArray | IntArray) -> Mask:
    """Return which of the sorted rows have the same individual and time as the one before."""
    return np.append(False, (individual[1:] == individual[:-1]) & (when[1:] == when[:-1]))


def _usual_wait(panel: Panel, distinct: FloatArray) -> float:
    waits, dated = np.diff(panel.times.values)[panel.followed[:-1]], panel.times.dated
    if not waits.size:
        waits = np.diff(distinct)
        if not waits.size or (dated and np.ptp(distinct) <= FIELD_SEASON):
            return np.inf
        if dated and waits.max() > 4 * waits.min():  # the short waits are between field days
            starts = distinct[np.append(True, waits > waits.max() / 4)]
            waits = np.diff(starts)
    length = float(np.quantile(waits, 0.25, method="lower"))
    if not dated and length <= 5 * waits.min() <= 5:
        return float(waits.min())
    return float(np.median(waits[waits < 1.5 * length]))


def _ids(table: Table, columns: list[str], when: FloatArray) -> list[Labels]:
    """Ignore case and leading zeros, unless ids that differ only so are seen at the same time."""

    def clashes(parts: list[Labels]) -> int:
        order = np.lexsort((when, individual := _combine(parts)))
        return int(repeated(individual[order], when[order]).sum())

    ways = ([spellings.read(table.text(c), reduce) for c in columns] for reduce in _SPELLINGS)
    best = loosest = next(ways)
    if (merged := [forms for part in loosest for forms in part.merged]) and clashes(loosest):
        best = min([loosest, *ways], key=clashes)
    if apart := [forms for forms in merged if not any(forms in part.merged for part in best)]:
        table.log.warn(
            f"Ids such as {' and '.join(map(quoted, apart[0]))} were kept apart, since some that "
            "differ only so are seen at the same time. If they are one, spell them alike."
        )
    for part in best:
        spellings.say_merged(table.log, part)
    return best


def _could_be_id(table: Table, column: str, time: list[str]) -> bool:
    """Say whether a column's values come back at other times, but seldom within one."""
    own, when = table.codes(column).astype(np.int64), table.codes(time[0])
    visits = np.unique(own * (when.max() + 1) + when).size
    measured = any("." in text and values.is_number(text) for text in table.sample(column)[:50])
    return bool(not measured and own.max() + 1 < 0.9 * visits and visits > 0.8 * len(table))


def _combine(parts: Sequence[Labels]) -> IntArray:
    individual = parts[0].codes
    for part in parts[1:]:
        missing = (individual < 0) | (part.codes < 0)
        joined = np.where(missing, -1, individual * len(part.names) + part.codes)
        individual = np.unique(joined, return_inverse=True)[1] - missing.any()
    return individual
