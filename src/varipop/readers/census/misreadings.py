"""Test the reading of a census against its data. Each fault found points to its cause."""

from itertools import compress
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.labels import label_key
from varipop._core.options.census import CensusReading
from varipop._core.words import count, quoted
from varipop.inference.census.records import CensusRecords
from varipop.readers import names, unused, values
from varipop.readers.census import codes, vocabulary
from varipop.readers.census.columns import Columns, is_yes_or_no
from varipop.readers.census.rows import Rows
from varipop.readers.census.signs import Signs
from varipop.readers.table import Table

_SURVIVAL_WORDS = {"surv", "survival", "survived", "survive"}


def refuse_unread_deaths(
    rows: Rows, columns: Columns, said: Signs, evidence: codes.Evidence, options: CensusReading
) -> None:
    """Where no column is known to hold fates, look for one that would change who died."""
    table, gone = rows.table, evidence.followed == 0
    stated = options.status is not None or options.survival is not None
    if stated or said.dead.any() or not np.isnan(said.survives).all():
        return
    last = rows.following(said.seen) < 0
    gone &= evidence.present & last
    first = said.seen & (rows.preceding(said.seen) < 0)
    for column in table.free:
        texts, places = table.distinct(column) if len(table.sample(column)) < 8 else ([], None)
        for i, code in enumerate(texts):
            marked = (places == i) & evidence.present
            final = last[marked].all() and not (marked & first).any()
            if code and final and (marked & gone).sum() >= max(3, 0.8 * gone.sum()):
                others = ",".join(text for text in table.sample(column) if text != code)
                dead = {"status": column, "dead": code} | ({"alive": others} if others else {})
                readings = [
                    (f"if {quoted(code)} means dead", dead),
                    ("if all were alive when recorded", {"status": "none"}),
                ]
                cause = f"nobody marked {quoted(code)} is seen again, so it may be a status"
                raise table.error(cause, readings, marked, column)
        survival = names.hints(column, _SURVIVAL_WORDS, ()) and is_yes_or_no(table, column)
        if survival and (lived := gone & (table.flags(column) == 1)).any():
            readings = [
                (f"if {quoted(column)} says who survived", {"survival": column}),
                ("if those never seen again had died", {"survival": "none"}),
            ]
            cause = "it may say that some survived who are never seen again"
            raise table.error(cause, readings, lived, column)


def refuse_codes_as_states(
    table: Table,
    columns: Columns,
    records: CensusRecords,
    told: dict[str, codes.Meanings],
    options: CensusReading,
) -> None:
    """Ask about a stage, or a size such as 0, that behaves as a mark for the dead or the absent."""
    if columns.kind == "age" or options.stages is not None:
        return
    confirmed = {*told[columns.state], *told.get(columns.next or "", {})}
    labels = dict(enumerate(records.stages)) or _outlying_sizes(records)
    yes_or_no = set(map(label_key, records.stages)) <= values.YES | values.NO
    if columns.wide and len(records.stages) == 2 and yes_or_no and not confirmed:
        absent = next((s for s in records.stages if label_key(s) in values.NO), records.stages[0])
        readings = [
            (f"if {quoted(absent)} means not caught", {"unseen": absent}),
            ("if these are two stages", {"stages": ",".join(records.stages)}),
        ]
        raise table.error("it looks like capture histories", readings)
    for value, label in labels.items():
        if label_key(label) in confirmed or vocabulary.is_living_stage(label):
            continue
        if cause := _why_not_a_state(records, value, label_key(label) in vocabulary.PLACEHOLDERS):
            column = columns.state if value in records.state else str(columns.next)
            cause = f"{quoted(label)} may not be a {columns.kind}, since {cause}"
            raise codes.question(table, column, [label], cause)


def _outlying_sizes(records: CensusRecords) -> dict[Any, str]:
    """Return a least size that nothing could have, and a greatest that is far above the rest."""
    sizes = np.unique(np.append(records.state, records.next_state[records.moved]))
    odd = [sizes[0] <= 0 < sizes[1], 0 < 2 * sizes[-2] < sizes[-1]] if sizes[1:].size else []
    return {size: f"{size:g}" for size in compress(sizes[[0, -1]], odd)}


def _why_not_a_state(records: CensusRecords, value: float, placeholder: bool) -> str:
    own, known = records.state == value, records.known
    entries = int((~own & (records.next_state == value)).sum())
    breeds = np.nansum(records.offspring[own]) > 0
    if not entries or (breeds and not placeholder):
        return ""
    leaves = (own & records.moved & (records.next_state != value)).any()
    fates, others = records.survived[own & known], records.survived[~own & known]
    if leaves:  # a mark for absence fills every gap, so that nobody is left to die
        return "nobody dies" if placeholder and 0 not in records.survived else ""
    if (others == 0).sum() <= entries / 10:
        all_alike = np.unique(fates).size < 2
        if placeholder or (entries > 1 and (all_alike or others.size >= 20)):
            return "hardly anyone dies without first being marked so"
    return "nobody outlives it" if placeholder and not fates.any() and entries > 1 else ""


def compare_next_states(rows: Rows, columns: Columns, said: FloatArray, found: FloatArray) -> None:
    """A next state should be what the individual's next row says."""
    both = ~np.isnan(said + found)
    differ = both & ~np.isclose(said, found, rtol=0.05 * (columns.kind == "size"))
    if not differ.any():
        return
    table = rows.table
    cause = (
        f"{quoted(columns.next)} differs from {quoted(columns.state)} in the same individual's "
        f"next row, in {differ.sum():,} of {count(int(both.sum()), 'case')}"
    )
    if differ.sum() > max(1, both.sum() / 2):
        readings = [
            (
                f"if {quoted(columns.next)} is not the next {columns.kind}",
                {f"next_{columns.kind}": "none"},
            ),
            ("if the ids do not follow individuals from census to census", {"id": "none"}),
        ]
        raise table.error(cause, readings, differ)
    table.log.warn(f"{cause}, first in {table.log.place(table.rows[differ].min())}. It was used.")


def suspects(table: Table, columns: Columns) -> list[unused.Suspect]:
    """Return the kinds of column that would matter to this census if they went unused."""

    def holds_fates(column: str) -> bool:
        deaths = any(
            not names.words(text).isdisjoint(values.DEAD) for text in table.sample(column)[:200]
        )
        return (deaths and no_fates) or names.hints(column, vocabulary.FATE_WORDS)

    def holds_births(column: str) -> bool:
        own = names.words(column)
        return bool(vocabulary.BIRTH_WORDS.search(" ".join(own))) and own.isdisjoint(
            names.OTHER_WORDS
        )

    def holds_counts(column: str) -> bool:
        return names.plain(column) in ("frequency", *names.FREQUENCY) and table.holds_numbers(
            column
        )

    def holds_sizes(column: str) -> bool:
        return names.hints(column, names.SIZE_WORDS) and table.holds_numbers(column)

    no_fates = not (columns.status or columns.survival or columns.next)
    cure = "If so, name the column with"
    found = [
        unused.Suspect(
            ("status", "survival"), holds_fates, "fates", f"{cure} `status` or `survival`", no_fates
        ),
        unused.Suspect(
            ("frequency",),
            holds_counts,
            "counts of individuals",
            f"{cure} `frequency`",
            not columns.id,
        ),
    ]
    if not (columns.offspring or columns.fecundity):
        roles = "offspring", "fecundity"
        found.append(
            unused.Suspect(roles, holds_births, "births", f"{cure} `offspring` or `fecundity`")
        )
    if not columns.time or columns.wide:
        found.append(
            unused.Suspect(
                ("time",), unused.named_like(names.TIME_WORDS), "times", f"{cure} `time`"
            )
        )
    cure = "For a model of one, name it with `size`"
    return [*found, unused.Suspect(("stage", "age", "size"), holds_sizes, "sizes", cure)]
