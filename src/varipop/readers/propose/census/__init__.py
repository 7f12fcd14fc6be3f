"""Propose the reading of a census: first its columns, then its fates, its sites and its births."""

from collections.abc import Iterator

from varipop._core.errors import Answer
from varipop._core.options import is_given
from varipop._core.options.census import CaptureReading, CensusReading
from varipop._core.words import quoted
from varipop.readers.cells.table import Fault, ReadingError
from varipop.readers.execute import captures as execute_captures
from varipop.readers.execute import census
from varipop.readers.execute.census import rows
from varipop.readers.propose import formats, ids
from varipop.readers.propose.census import (
    best_state,
    births,
    captures,
    columns,
    drivers,
    fates,
    gists,
    sexes,
    sites,
)
from varipop.readers.propose.draft import Draft
from varipop.readers.propose.search import Rules


def propose(draft: Draft[CensusReading]) -> None:
    formats.of_a_table(draft)
    reading = draft.reading
    of_records = reading.layout == "records" or any(
        is_given(getattr(reading, name)) for name in census.OF_RECORDS
    )
    if reading.history or draft.data.file(reading).is_mark or not of_records:
        captures.histories(draft)
    if reading.layout in (None, "records", "capture-list"):
        columns.propose(draft)
    if reading.layout == "records":
        sexes.propose(draft)
        ordered = rows.arranged(draft.table, reading)
        fates.propose(draft, ordered)
        sites.propose(draft, ordered)
        births.propose(draft, ordered)
    drivers.propose(draft)


def propose_captures(draft: Draft[CaptureReading]) -> None:
    formats.of_a_table(draft)
    captures.histories(draft)
    if draft.reading.layout in (None, "capture-list"):
        columns.keys(draft)
        if draft.reading.id and draft.reading.time:
            captures.as_list(draft)


def remedies(draft: Draft[CensusReading], error: ReadingError) -> Iterator[Answer]:
    reading = draft.reading
    alone = Answer("if each row stands alone, whatever its id", {"id": []})
    if error.fault is Fault.REPEATED:
        yield from ids.telling_apart(draft, "id")
        if columns.rows_stand_alone(reading):
            yield alone
    elif error.fault is Fault.NEXT_DIFFERS:
        when = f"if {quoted(reading.next_state)} is not the next {reading.kind}"
        yield Answer(when, {f"next_{reading.kind}": ""})
        yield alone
    elif error.fault is Fault.RISEN:
        yield from fates.if_not_dead(draft)
        yield Answer("to take every row as it stands", {"as_recorded": True})


RULES = Rules(
    CensusReading, propose, census.read, gists.of_census, remedies, {"state": best_state.chosen}
)
CAPTURE_RULES = Rules(
    CaptureReading, propose_captures, execute_captures.read, gists.of_histories, lambda *_: ()
)
