"""When no column is known as the stage, age or size, say what the file seems to be instead."""

from contextlib import suppress

import numpy as np

from varipop._core.errors import InputError
from varipop._core.options.census import CensusReading
from varipop._core.words import listed, quoted
from varipop.readers import names, panel, times, values, wide
from varipop.readers.census import layouts, vocabulary
from varipop.readers.table import Table

_MOST_OFFERED = 6


def refusal(table: Table, options: CensusReading) -> InputError:
    keys: dict[str, list[str]] = {}
    with suppress(InputError):
        keys["time"] = times.find(table, options.time, names.TIME, needed=False)
        keys["id"] = panel.find_ids(table, options.id, keys["time"], needed=False)
    if other := _another_kind_of_file(table, bool(keys.get("id"))):
        return other
    found = {"time": ",".join(keys["time"])} if keys.get("time") else {}
    readings = [
        (f"if {quoted(column)} is the {kind}", found | {kind: column})
        for column, kind in _candidates(table)[:_MOST_OFFERED]
    ]
    cause = (
        f"none of its columns ({listed(map(quoted, table.columns), 20)}) is known as a stage, "
        "an age or a size"
    )
    return table.error(cause, readings, otherwise="Name one with `stage`, `age` or `size`")


def _another_kind_of_file(table: Table, has_ids: bool) -> InputError | None:
    for column in (*table.named("ch"), *table.named("capture history")):
        return table.error(
            "it may hold capture histories", "If so, name it with `history`", None, column
        )
    labels = {names.plain(text) for text in table.sample(table.columns[0])}
    if len(labels & set(map(names.plain, table.columns[1:]))) > 1 or table.has("lx", "a11"):
        cure = "Give it to the matrix study: varipop matrix"
        return table.error("it holds rates, and not the records of individuals", cure)
    counts = [
        c for c in table.free if names.hints(c, {*names.FREQUENCY, "abundance", "density", "total"})
    ]
    timed = "time" in table.log.columns
    if (
        timed
        and not has_ids
        and (counts or len(table.sample(table.log.columns["time"][0])) == len(table))
    ):
        cure = "For one population, give it to varipop counts; for many sites, to varipop survey"
        return table.error("it holds counts by time, and not the records of individuals", cure)
    return None


def _candidates(table: Table) -> list[tuple[str, str]]:
    """Return the columns, and stems of columns, that could be the state: likeliest first."""
    stems = wide.time_columns(table)
    timed = "time" in table.log.columns
    series = {s: list(own.values()) for s, own in stems.items() if s}
    numbered = {column for columns in series.values() for column in columns}
    found = [
        (own[0] if timed or len(own) == 2 else stem, own[0], True) for stem, own in series.items()
    ]
    found += [
        (column, column, table.has(*vocabulary.next_names(column)[:-2]))
        for column in table.free
        if column not in numbered and not column.startswith("column ")
    ]
    other = {*names.OTHER_WORDS, *names.ID_WORDS, *names.PLACE_WORDS, *names.SPECIES_WORDS}
    other |= {*vocabulary.FATE_WORDS, "date", "sex", "x", "y"}
    ranked = []
    for name, column, paired in found:
        texts = table.sample(column)
        if len(texts) < 2 or not names.words(column).isdisjoint(other) or _is_yearly(table, column):
            continue
        if names.hints(name, {"age"}) and all(map(values.is_number, texts)):
            kind, hinted = "age", True
        elif table.holds_numbers(column) and len(texts) > 2:
            kind, hinted = "size", names.hints(name, names.SIZE_WORDS)
        elif len(texts) <= 20:
            kind, hinted = "stage", any(map(vocabulary.is_living_stage, texts))
        else:
            continue
        births = bool(vocabulary.BIRTH_WORDS.search(" ".join(names.words(name))))
        measured = kind == "size" and layouts.is_measurement(table, column)
        ranked.append((4 * births - 2 * hinted - 2 * paired - measured, name, kind))
    ranked.sort(key=lambda entry: entry[0])
    return [(name, kind) for rank, name, kind in ranked if rank <= max(ranked[0][0] + 2, -1)]


def _is_yearly(table: Table, column: str) -> bool:
    """Say whether a column describes the census, as rainfall does, and not the individual."""
    if not (time := table.log.columns.get("time")):
        return False
    when = table.codes(time[0]).astype(np.int64)
    return bool(
        np.unique(table.codes(column) * (when.max() + 1) + when).size <= when.max() + 1 < len(table)
    )
