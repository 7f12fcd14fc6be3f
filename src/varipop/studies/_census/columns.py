"""Work out a census's layout, and what each of its columns is for."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from varipop.studies import _options
from varipop.studies._census import words
from varipop.studies._reading import panel, values
from varipop.studies._reading.table import Table
from varipop.studies._words import listed, quoted
from varipop.studies.errors import InputError

_KINDS = {"stage": words.STAGE, "age": words.AGE, "size": words.SIZE}


@dataclass(frozen=True)
class Columns:
    """The columns by role: first as the user named them, then as they were found."""

    id: _options.Names | None = None
    time: str | None = None
    kind: str | None = None  # stage, age or size
    state: str | None = None
    next: str | None = None
    survival: str | None = None
    status: str | None = None
    offspring: str | None = None
    fecundity: str | None = None
    recruit: str | None = None
    wide: bool = False  # the file has a column per census


def one_of(**options: str | None) -> tuple[str | None, str | None]:
    """Return the name and value of the one option given, of several that exclude each other."""
    given = [(name, value) for name, value in options.items() if value is not None]
    if len(given) > 1:
        flags = [_options.flag(name) for name, _ in given]
        raise InputError(flags[0], f"{flags[1]} is given too", "Give only one")
    return given[0] if given else (None, None)


def only_for(kind: str, wanted: str, **options: object) -> None:
    """Refuse options that belong to another kind of census."""
    for name in (name for name, value in options.items() if value is not None and kind != wanted):
        cause = f"it is for a census by {wanted}, and this one is by {kind}"
        raise InputError(_options.flag(name), cause, f"Omit it, or name a column with --{wanted}")


def find(table: Table, asked: Columns) -> tuple[Table, Columns]:
    """Return the table with a row per individual and census, and its columns."""
    table, asked = _long(table, asked)
    kind, state = _state(table, asked)
    after = None
    if kind != "age" and not asked.wide:
        fate = [c for c in table.named("fate") if kind == "stage" and _holds_stages(table, c)]
        after = table.find(f"next_{kind}", asked.next, [*words.next_names(state), *fate])
    elif asked.next:
        cause = "an age column, or a column per census, already says what comes next"
        raise InputError("--next-size" if kind == "size" else "--next-stage", cause, "Omit it")

    # Those that were named come first, so that no other role takes their columns.
    wanted = {
        "survival": words.SURVIVAL,
        "status": words.STATUS,
        "offspring": words.OFFSPRING,
        "fecundity": words.FECUNDITY,
        "recruit": words.RECRUIT,
    }
    found: dict[str, str | None] = dict.fromkeys(wanted)
    for role in sorted(wanted, key=lambda role: getattr(asked, role) is None):
        births = role in ("offspring", "fecundity")
        if not (births and (found["offspring"] or found["fecundity"])):
            found[role] = table.find(role, getattr(asked, role), wanted[role])

    self_contained = after or (kind == "age" and found["survival"])
    time = (table.find if self_contained else table.need)("time", asked.time, panel.TIME_NAMES)
    names = (*panel.ID_NAMES, *["row"] * asked.wide)
    ids = None
    if not self_contained or asked.id is not None or table.find("id", None, names):
        ids = table.need_all("id", asked.id, names)
    return table, Columns(ids, time, kind, state, after, wide=asked.wide, **found)


def keys(table: Table, column: str) -> tuple[list[str], np.ndarray]:
    """Return a column's distinct labels, reduced to what counts, and each row's place in them."""
    encoded = table.text(column).dictionary_encode()
    return list(map(values.key, encoded.dictionary.to_pylist())), encoded.indices.to_numpy()


def _holds_stages(table: Table, column: str) -> bool:
    return len(set(keys(table, column)[0]) - words.FATES) > 1


def _state(table: Table, asked: Columns) -> tuple[str, str]:
    status = [c for c in table.named("status") if _holds_stages(table, c)]
    kinds = _KINDS | {"stage": (*words.STAGE, *status, "from")}
    for kind in [asked.kind] if asked.kind else kinds:
        if (column := table.find(kind, asked.state, kinds[kind])) is None:
            continue
        if any(column in table.named(name) for name in words.AGE) and kind != "size":
            labels = set(keys(table, column)[0]) - words.DEAD - words.MISSING - values.NO_LABEL
            counted = all(values.is_number(label.rstrip("+")) for label in labels)
            del table.draft.columns[kind]
            kind = "age" if (counted and not asked.next) or asked.kind == "age" else "stage"
            table.draft.columns[kind] = [column]
        return kind, column
    raise table.error(
        f"none of its columns ({listed(map(quoted, table.columns), 20)}) is known as a stage, "
        "an age or a size",
        "Name one with --stage, --age or --size",
    )


def _long(table: Table, asked: Columns) -> tuple[Table, Columns]:
    if not asked.time:
        table = panel.unnamed_as_times(table)
    stems = panel.time_columns(table)
    usual = [name for names in _KINDS.values() for name in names]
    has_state = any(map(table.named, [asked.state] if asked.state else usual))
    if asked.time or not stems or has_state:
        return table, asked
    stem, spread = next(iter(stems.items()))
    others = (*words.SURVIVAL, "survival", *words.OFFSPRING, "offspring", *words.FECUNDITY)
    kind = asked.kind or next((k for k, names in _KINDS.items() if stem in names), None)
    if len(spread) == 2 and any(map(table.named, (*others, "time", *panel.TIME_NAMES))):
        before, after = spread.values()  # such as size1 and size2: a row per transition
        return table, replace(asked, kind=kind or _guess(table, before), state=before, next=after)
    if len(stems) == 1 or "" in stems:
        kind = kind or _guess(table, *stems.get("", spread).values())
        asked = replace(asked, kind=kind, state=asked.state or kind)
    long = panel.lengthen(table, asked.state or "") or table
    return long, replace(asked, time="time", wide=True)


def _guess(table: Table, *columns: str) -> str:
    """Take many different numbers for sizes, and anything else for stages."""
    texts = {text for c in columns for text in pc.unique(table.text(c)[:1000]).to_pylist()}
    kind = "size" if sum(map(values.is_number, texts)) > 20 else "stage"
    table.draft.note(f"The values were taken as {kind}s; --stage, --age or --size says otherwise.")
    return kind
