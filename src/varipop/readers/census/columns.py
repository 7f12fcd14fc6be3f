"""Work out what each of a census's columns is for."""

from dataclasses import dataclass

from varipop._core.errors import InputError, OptionError
from varipop._core.labels import label_key
from varipop._core.options import as_names, is_given
from varipop._core.options.census import CensusReading
from varipop._core.words import quoted
from varipop.readers import names, panel, times, values, wide
from varipop.readers.census import frequencies, layouts, unknown_state, vocabulary
from varipop.readers.census.layouts import Layout
from varipop.readers.table import Table


@dataclass(frozen=True)
class Columns:
    id: list[str]
    time: list[str]
    kind: str  # stage, age or size
    state: str
    next: str | None
    status: list[str]
    survival: str | None
    offspring: str | None
    fecundity: str | None
    recruit: str | None
    wide: bool  # the file has a column per census

    @property
    def self_contained(self) -> bool:
        """Whether each row says what became of its individual, with no need of another row."""
        return bool(self.next or (self.kind == "age" and self.survival))


def find(table: Table, options: CensusReading) -> tuple[Table, Columns]:
    """Return the table with a row per individual and census, and its columns."""
    table, layout = layouts.settle(table, options)
    _reserve(table, options, "id", "time", "status")
    kind, state = _state(table, layout, options)
    _reserve(table, options, "survival", "offspring", "fecundity", "recruit")
    for role in ("id", "survival", "offspring", "fecundity"):
        if state in table.log.columns.get(role, []):
            cause = f"{quoted(state)} cannot be both the {kind} and the {role}"
            raise table.error(cause, f"Check `{kind}` and `{role}`")
    after = _next(table, layout, kind, state, options)
    roles = _fates_and_births(table, layout, options)
    status = _status(table, options, stepwise=bool(after or roles["survival"]))
    alone = bool(after or (kind == "age" and roles["survival"]))
    ids, time = _wide_keys(table, options) if layout.wide else _keys(table, options, alone=alone)
    columns = Columns(ids, time, kind, state, after, status, wide=layout.wide, **roles)
    if layout.wide:
        table.log.layout = "A row for each individual, and a column for each census."
        return table, columns
    table.log.layout = f"A row for each {'transition' if alone else 'individual and census'}."
    followed = ids and table.codes(ids[-1]).max() + 1 < len(table)
    if alone and not followed:
        return frequencies.of_transitions(table, options, [*time, state]), columns
    if is_given(options.frequency):
        cause = "the rows follow single individuals, so none can stand for several"
        raise OptionError("frequency", cause, "Omit it, or name the `next_stage`")
    return table, columns


def _keys(table: Table, options: CensusReading, *, alone: bool) -> tuple[list[str], list[str]]:
    time = times.find(table, options.time, names.TIME, needed=not alone)
    if alone and is_given(options.frequency):
        return [], time
    return panel.find_ids(table, options.id, time, needed=not alone), time


def _wide_keys(table: Table, options: CensusReading) -> tuple[list[str], list[str]]:
    counted = "frequency" in table.log.columns
    return wide.keys(table, [] if counted else panel.find_ids(table, options.id, [], needed=False))


def _reserve(table: Table, options: CensusReading, *roles: str) -> None:
    """Record the columns that were named, so that they are not detected for another role."""
    for role in roles:
        if is_given(getattr(options, role)):
            table.need_all(role, getattr(options, role))


def _stages_in(table: Table, column: str) -> set[str]:
    return set(map(label_key, table.sample(column))) - vocabulary.FATES


def _state(table: Table, layout: Layout, options: CensusReading) -> tuple[str, str]:
    sized = not table.lacks(options.size) and table.has(*vocabulary.KINDS["size"])
    status = [
        column
        for column in table.named("status")
        if len(stages := _stages_in(table, column)) > 1
        and (not sized or any(map(vocabulary.is_living_stage, stages)))
    ]
    synonyms = vocabulary.KINDS | {"stage": (*vocabulary.STAGE, *status, "from")}

    coded = set(map(label_key, [*as_names(options.dead), *as_names(options.unseen)]))

    def tells_apart(column: str) -> bool:
        if layout.kind or not sized or len(_stages_in(table, column) - coded) != 1:
            return True
        table.log.warn(
            f"{quoted(column)} is the same for all the living, so the census was read by size. For "
            "one stage, name it with `stage`."
        )
        return False

    for kind in [layout.kind] if layout.kind else synonyms:
        given = layout.state or getattr(options, kind)
        suits = tells_apart if kind == "stage" else bool
        if (column := table.find(kind, given, synonyms[kind], suits)) is None:
            continue
        if any(column in table.named(name) for name in vocabulary.AGE) and kind != "size":
            counted = all(
                values.is_number(label.rstrip("+")) for label in _stages_in(table, column)
            )
            del table.log.columns[kind]
            kind = "age" if (counted and not layout.next) or layout.kind == "age" else "stage"
            table.log.columns[kind] = [column]
        return kind, column
    for kind, own in vocabulary.KINDS.items():
        for column in (c for name in own for c in table.named(name) if table.blank(c).all()):
            raise table.error(f"no row has a {kind}", "Check the column", None, column)
    raise unknown_state.refusal(table, options)


def _next(
    table: Table, layout: Layout, kind: str, state: str, options: CensusReading
) -> str | None:
    option = "next_size" if kind == "size" else "next_stage"
    if kind == "age" or layout.wide:
        if layout.next:
            cause = "an age column, or a column per census, already says what comes next"
            raise OptionError(option, cause, "Omit it")
        return None
    fate = [c for c in table.named("fate") if kind == "stage" and _repeats_stages(table, c, state)]
    synonyms = [*vocabulary.next_names(state), *fate]
    column = table.find(option, layout.next or getattr(options, option), synonyms)
    if column and table.blank(column).all():
        raise _empty(table, option, column)
    return column


def _repeats_stages(table: Table, column: str, state: str) -> bool:
    """Say whether a column of fates holds the stages that survivors reached, and not codes."""
    own = _stages_in(table, column)
    return bool(own & _stages_in(table, state)) or sum(map(vocabulary.is_living_stage, own)) > 1


def _fates_and_births(
    table: Table, layout: Layout, options: CensusReading
) -> dict[str, str | None]:
    wanted = {
        "survival": vocabulary.SURVIVAL,
        "offspring": vocabulary.OFFSPRING,
        "fecundity": vocabulary.FECUNDITY,
        "recruit": vocabulary.RECRUIT,
    }

    def marks(column: str) -> bool:
        return table.holds_numbers(column) or is_yes_or_no(table, column)

    suits = {"survival": bool, "recruit": marks}
    roles: dict[str, str | None] = dict.fromkeys(wanted)
    for role in sorted(wanted, key=lambda role: not is_given(getattr(options, role))):
        if role in ("offspring", "fecundity") and (roles["offspring"] or roles["fecundity"]):
            continue
        synonyms = [*wanted[role], *(name + layout.suffix for name in (role, *wanted[role]))]
        column = table.find(
            role, getattr(options, role), synonyms, suits.get(role, table.holds_numbers)
        )
        if column and table.blank(column).all():
            raise _empty(table, role, column)
        roles[role] = column
    return roles


def _status(table: Table, options: CensusReading, *, stepwise: bool) -> list[str]:
    if options.status is not None:
        return table.log.columns.get("status", [])
    if column := table.find("status", None, vocabulary.STATUS):
        return [column]
    deaths = [*values.DEAD, *as_names(options.dead)]
    if not stepwise:  # a column of stages that was passed over may yet say who is dead
        unused = [c for name in vocabulary.STAGE for c in table.named(name) if c in table.free]
        if holding := [column for column in unused if table.says(column, deaths).any()]:
            return table.need_all("status", holding[:1])
    if "survival" in table.log.columns:
        return []
    marks = vocabulary.MARKS["dead"] if stepwise else sum(vocabulary.MARKS.values(), ())
    named = [column for name in marks for column in table.named(name) if column in table.free]
    marked = [column for column in named if is_yes_or_no(table, column)]
    return table.need_all("status", marked) if marked else []


def is_yes_or_no(table: Table, column: str) -> bool:
    return set(map(label_key, table.sample(column))) <= values.YES | values.NO


def _empty(table: Table, option: str, column: str) -> InputError:
    cause = f"it is empty, so it cannot be the {option.replace('_', ' ')}"
    return table.error(cause, f"Fill it in, or give `{option}='none'`", None, column)
