"""Propose the reading of a table of repeated sizes."""

from collections.abc import Iterator

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask, centred
from varipop._core.errors import Answer
from varipop._core.options.cohort import CohortReading
from varipop._core.words import quoted
from varipop.inference.cohort.measurements import Measurements, shared_times
from varipop.readers import limits
from varipop.readers.cells import wide
from varipop.readers.cells.table import Fault, ReadingError
from varipop.readers.execute import cohort, panel
from varipop.readers.propose import evidence, formats, ids, odd_values, sizes, times, vocabulary
from varipop.readers.propose.draft import MOST_ANSWERS, Draft
from varipop.readers.propose.search import Gist, Rules


def propose(draft: Draft[CohortReading]) -> None:
    formats.of_a_table(draft)
    _columns_of_times(draft)
    formats.spell(draft)
    if draft.is_open("group"):
        draft.pick("group", draft.named(["group"]))
    if draft.is_open("size"):
        draft.pick("size", sizes.distinct(draft, draft.named(vocabulary.SIZE)))
    times.column(draft, (*vocabulary.TIME, "age"))
    ids.individuals(draft, "id", vocabulary.ID)
    _with_month(draft)
    times.notation(draft)
    if not (panel.id_columns(draft.reading) and panel.time_columns(draft.reading)):
        return
    ids.one_species(draft)
    if draft.is_open("size"):
        draft.pick("size", sizes.by_values(draft, panel.arranged(draft.table, draft.reading)))
    if draft.reading.size:
        formats.typed_once(draft, filter(None, [draft.reading.group]))
        for code in odd_values.apart(draft, draft.reading.size):
            odd_values.ask_if_missing(draft, draft.reading.size, code, "size")
        rows = cohort.measured(draft.table, draft.reading)
        if shared_times(rows.individual, rows.times.values) is None:
            times.step(draft)
        _group(draft, rows)


def gist(data: Measurements) -> Gist:
    """Regress growth on size and on the growth before, within each census and group."""
    growth, cell = _growth(data.individual, data.time, data.size), _cells(data)
    known = ~np.isnan(growth + np.roll(growth, 1)) & (
        np.roll(data.individual, 1) == data.individual
    )
    slopes = [np.nan, np.nan]
    if known.any():
        terms = np.column_stack(
            [centred(x[known], cell[known]) for x in (data.size, np.roll(growth, 1))]
        )
        slopes = np.linalg.lstsq(terms, centred(growth[known], cell[known]))[0].tolist()
    amounts = [data.size.size, data.size.mean(), data.size.std(), np.ptp(data.time)]
    return Gist(data.size_name, slopes, amounts, tolerance=0.02)


def remedies(draft: Draft[CohortReading], error: ReadingError) -> Iterator[Answer]:
    yield from odd_values.remedies(draft, error)
    if error.fault is Fault.REPEATED:
        yield from ids.telling_apart(draft, "id")


def _growth(individual: IntArray, time: FloatArray, size: FloatArray) -> FloatArray:
    """Return the growth from each row to the individual's next, per unit of time."""
    linked: Mask = np.diff(individual) == 0
    growth = np.full(size.size, np.nan)
    growth[:-1][linked] = np.diff(size)[linked] / np.diff(time)[linked]
    return growth


def _cells(data: Measurements) -> IntArray:
    census = 0 if data.census is None else data.census
    return np.asarray(census * (data.group.max() + 1) + data.group)


def _columns_of_times(draft: Draft[CohortReading]) -> None:
    """Look for a column of sizes for each time."""
    reading, table = draft.reading, draft.as_written
    if reading.censuses:
        draft.state(size=reading.size or "size")
        return
    stems = {stem: series for stem, series in formats.series(draft).items() if len(series) > 2}
    if times.has_column(draft):
        # Then kid1 to kid3 are no censuses, though size2001 to size2003 may be.
        has_sizes = draft.named(vocabulary.SIZE, table)
        stems = {
            s: series for s, series in stems.items() if wide.is_dated(series) and not has_sizes
        }
    if reading.time or not stems:
        return
    stem = formats.stem_called(stems, table, [reading.size] if reading.size else vocabulary.SIZE)
    if stem is None and not (reading.size and table.named(reading.size)):
        stem = formats.one_of(draft, "size", stems)
    if stem is not None:
        formats.lengthen(draft, "size", stem, reading.size or "")


def _with_month(draft: Draft[CohortReading]) -> None:
    """Growth is per unit of time, so a month beside the year can only make it more exact."""
    time, months = draft.reading.time or [], draft.named(["month"])[:1]
    if (
        draft.stated.time
        or len(time) != 1
        or not months
        or not times.holds_times(draft.whole[time[0]], time[0])
    ):
        return
    keys = [*draft.reading.individuals, *time]
    if ids.distinct_share(draft.whole, keys) < ids.distinct_share(draft.whole, [*keys, *months]):
        draft.state(time=[*time, *months, *draft.named(["day"])[:1]])


def _group(draft: Draft[CohortReading], rows: panel.Panel) -> None:
    """Ask about a column whose groups grow differently, which would pass for memory of growth."""
    if not draft.is_open("group") or not rows.waits.size:
        return
    table = rows.table
    growth = _growth(
        rows.individual, rows.times.values, draft.numbers(draft.reading.measured, table)
    )
    known = ~np.isnan(growth)
    census = cohort.census_of(rows, draft.reading)
    lead = centred(growth[known], np.zeros(known.sum(), int) if census is None else census[known])
    _, first_rows, individual = np.unique(
        rows.individual[known], return_index=True, return_inverse=True
    )
    mean_lead = np.bincount(individual, lead) / np.bincount(individual)
    id_columns = panel.id_columns(draft.reading)
    groups = [
        name
        for name in (*id_columns[:-1], *draft.free())
        if 1 < table[name].levels <= min(limits.MAX_STAGES, first_rows.size / 3)
        and ids.is_lasting(table, id_columns, name)
        and evidence.explains(evidence.indicators(table[name].codes[known][first_rows]), mean_lead)
    ]
    if groups:
        answers = [
            Answer(f"to set aside the differences of {quoted(name)}", {"group": name})
            for name in groups[: MOST_ANSWERS - 1]
        ]
        answers.append(Answer("to count them as differences among individuals", {"group": ""}))
        cause = "its groups grow at different rates, which would pass for lasting differences"
        draft.ask("group", groups[0], cause, answers)


RULES = Rules(CohortReading, propose, cohort.read, gist, remedies)
