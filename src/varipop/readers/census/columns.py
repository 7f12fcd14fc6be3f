"""Work out a census's layout, and what each of its columns is for."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from varipop._core.errors import OptionError
from varipop._core.labels import label_key
from varipop._core.options import Names
from varipop._core.options.census import CensusReading
from varipop._core.words import listed, quoted
from varipop.readers import panel, values
from varipop.readers.census import vocabulary
from varipop.readers.table import Table

_KINDS = {"stage": vocabulary.STAGE, "age": vocabulary.AGE, "size": vocabulary.SIZE}


@dataclass(frozen=True)
class Columns:
    """The columns by role: first as the user named them, then as they were detected."""

    id: Names | None = None
    time: str | None = None
    kind: str = ""  # stage, age or size
    state: str | None = None
    next: str | None = None
    survival: str | None = None
    status: str | None = None
    offspring: str | None = None
    fecundity: str | None = None
    recruit: str | None = None
    wide: bool = False  # the file has a column per census


def find(table: Table, options: CensusReading) -> tuple[Table, Columns]:
    """Return the table with a row per individual and census, and its columns."""
    named = options.only_one("stage", "age", "size") or options.only_one("next_stage", "next_size")
    asked = Columns(
        options.id,
        options.time,
        (named or "").removeprefix("next_"),
        options.stage or options.age or options.size,
        options.next_stage or options.next_size,
    )
    table, asked = _long(table, asked)
    kind, state = _state(table, asked)
    after = None
    if kind != "age" and not asked.wide:
        fate = [c for c in table.named("fate") if kind == "stage" and _holds_stages(table, c)]
        after = table.find(f"next_{kind}", asked.next, [*vocabulary.next_names(state), *fate])
    elif asked.next:
        cause = "an age column, or a column per census, already says what comes next"
        raise OptionError("next_size" if kind == "size" else "next_stage", cause, "Omit it")

    # Those that were named come first, so that no other role takes their columns.
    wanted = {
        "survival": vocabulary.SURVIVAL,
        "status": vocabulary.STATUS,
        "offspring": vocabulary.OFFSPRING,
        "fecundity": vocabulary.FECUNDITY,
        "recruit": vocabulary.RECRUIT,
    }
    roles: dict[str, str | None] = dict.fromkeys(wanted)
    for role in sorted(wanted, key=lambda role: getattr(options, role) is None):
        births = role in ("offspring", "fecundity")
        if not (births and (roles["offspring"] or roles["fecundity"])):
            roles[role] = table.find(role, getattr(options, role), wanted[role])

    self_contained = after or (kind == "age" and roles["survival"])
    time = (table.find if self_contained else table.need)("time", asked.time, panel.TIME_NAMES)
    names = (*panel.ID_NAMES, "row") if asked.wide else panel.ID_NAMES
    ids = None
    if not self_contained or asked.id is not None or table.find("id", None, names):
        ids = table.need_all("id", asked.id, names)
    return table, Columns(ids, time, kind, state, after, wide=asked.wide, **roles)


def keys(table: Table, column: str) -> tuple[list[str], np.ndarray]:
    """Return a column's distinct labels, reduced to what counts, and each row's place in them."""
    encoded = table.text(column).dictionary_encode()
    return list(map(label_key, encoded.dictionary.to_pylist())), encoded.indices.to_numpy()


def _holds_stages(table: Table, column: str) -> bool:
    return len(set(keys(table, column)[0]) - vocabulary.FATES) > 1


def _state(table: Table, asked: Columns) -> tuple[str, str]:
    status = [c for c in table.named("status") if _holds_stages(table, c)]
    kinds = _KINDS | {"stage": (*vocabulary.STAGE, *status, "from")}
    for kind in [asked.kind] if asked.kind else kinds:
        if (column := table.find(kind, asked.state, kinds[kind])) is None:
            continue
        if any(column in table.named(name) for name in vocabulary.AGE) and kind != "size":
            labels = set(keys(table, column)[0]) - values.NO_LABEL
            labels -= vocabulary.DEAD | vocabulary.MISSING
            counted = all(values.is_number(label.rstrip("+")) for label in labels)
            del table.log.columns[kind]
            kind = "age" if (counted and not asked.next) or asked.kind == "age" else "stage"
            table.log.columns[kind] = [column]
        return kind, column
    raise table.error(
        f"none of its columns ({listed(map(quoted, table.columns), 20)}) is known as a stage, "
        "an age or a size",
        "Name one with `stage`, `age` or `size`",
    )


def _long(table: Table, asked: Columns) -> tuple[Table, Columns]:
    if not asked.time:
        table = panel.unnamed_as_times(table)
    stems = panel.time_columns(table)
    usual = [name for names in _KINDS.values() for name in names]
    has_state = any(map(table.named, [asked.state] if asked.state else usual))
    if asked.time or not stems or has_state:
        return table, asked
    stem, yearly = next(iter(stems.items()))
    others: tuple[str, ...] = vocabulary.SURVIVAL + vocabulary.OFFSPRING + vocabulary.FECUNDITY
    others += ("survival", "offspring", "time", *panel.TIME_NAMES)
    kind = asked.kind or next((k for k, names in _KINDS.items() if stem in names), "")
    if len(yearly) == 2 and any(map(table.named, others)):
        before, after = yearly.values()  # such as size1 and size2: a row per transition
        return table, replace(asked, kind=kind or _guess(table, before), state=before, next=after)
    if len(stems) == 1 or "" in stems:
        kind = kind or _guess(table, *stems.get("", yearly).values())
        asked = replace(asked, kind=kind, state=asked.state or kind)
    long = panel.lengthen(table, asked.state or "") or table
    return long, replace(asked, time="time", wide=True)


def _guess(table: Table, *columns: str) -> str:
    """Take many different numbers for sizes, and anything else for stages."""
    texts = {text for c in columns for text in pc.unique(table.text(c)[:1000]).to_pylist()}
    kind = "size" if sum(map(values.is_number, texts)) > 20 else "stage"
    table.log.note(
        f"The values were taken as {kind}s. If they are not, give `stage`, `age` or `size`."
    )
    return kind
