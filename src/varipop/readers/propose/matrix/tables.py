"""Tell square matrices from tables of entries or of rates, and propose the columns of those."""

import numpy as np

from varipop._core.errors import Answer, InputError
from varipop._core.options.matrix import MatrixReading
from varipop._core.words import listed, quoted
from varipop.readers import limits
from varipop.readers.cells import names, values
from varipop.readers.cells.table import Table
from varipop.readers.execute import opening
from varipop.readers.execute.matrix import entries, rates
from varipop.readers.files import File, header
from varipop.readers.files.grid import Grid
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code
from varipop.readers.propose import formats, ids, times, vocabulary
from varipop.readers.propose.draft import MOST_ANSWERS, Draft, no_bearing

_CLASSES = ("stage", "age", "x", "class", "age class", "stage class")
_RATES = {
    "fecundity": ("fecundity", "mx", "bx", "fertility", "fec", "f", "fi", "fx", "m"),
    "survivorship": ("survivorship", "lx", "nx", "ax", "survivors", "alive"),
    "survival": ("survival", "surv", "s", "sx", "px", "sigma"),
    "mortality": ("mortality", "qx"),
    "stasis": ("stasis", "p", "pi", "stay"),
    "growth": ("growth", "g", "gi", "gamma", "transition", "maturation", "progression"),
    "duration": ("duration", "stage duration"),
}
# A longer name, such as "Annual survival probability", is known by one of its words.
_WORDS = {
    "survival": {"survival", "surviving"},
    "growth": {"growth", "growing"},
    "fecundity": {"fecundity", "fertility", "egg", "offspring", "birth", "daughter"},
}
_OF_DYING = ("survivorship", "survival", "mortality", "stasis")
_OF_SURVIVAL = {
    "survivorship": "the share, or number, still alive at each age",
    "survival": "the survival over one step",
    "mortality": "the chance of dying in one step",
}
_APART = {*vocabulary.SPECIES_WORDS, *vocabulary.PLACE_WORDS, "treatment", "sex", "model"}
_TIMINGS = [
    Answer(
        "if fecundity counts the offspring alive at the next census", {"census": "pre-breeding"}
    ),
    Answer(
        "if fecundity counts newborns, whose parent must first survive", {"census": "post-breeding"}
    ),
]


def propose(draft: Draft[MatrixReading], file: File) -> None:
    reading = draft.reading
    layouts = {grid.title: _layout(grid) for grid in file.grids}
    is_square = reading.layout == "square" or (
        draft.is_open("layout")
        and "square" in layouts.values()
        and not reading.roles
        and _has_matrix(file, layouts)
    )
    if is_square:
        draft.state(layout="square")
        return
    grid = next((grid for grid in file.grids if layouts[grid.title] != "square"), file.grids[0])
    layout = reading.layout or layouts[grid.title]
    if len(file.grids) == 1 and grid.header is None and draft.is_open("header_row"):
        draft.state(header_row=header.row_of(grid))
    written = opening.as_table(grid, reading, ReadLog())
    outer = [
        name
        for name in written.columns
        if vocabulary.hints(name, _APART | vocabulary.TIME_WORDS | {"from"}, ())
    ]
    formats.typed_once(draft, outer, written)
    table = opening.chosen_rows(written, reading)
    vars(reading).update(vars(opening.with_spellings(table, reading)))
    if layout in ("matrix-rows", "entries"):
        draft.state(layout=layout)
        _listed(draft, table)
    else:
        _rates(draft, table)


def _has_matrix(file: File, layouts: dict[str, str]) -> bool:
    """A workbook with both is read for its matrices, unless those are only sheets of details."""
    squares = [grid for grid in file.grids if layouts[grid.title] == "square"]
    return len(squares) == len(file.grids) or any(len(grid.columns) > 2 for grid in squares)


def _layout(grid: Grid) -> str:
    """Judge by the first row that could be a header."""
    top = [grid.header] if grid.header else list(map(grid.row, range(min(grid.rows.size, 10))))
    for i, row in enumerate(top):
        below = slice(0 if grid.header else i + 1, i + limits.MAX_STAGES)
        labels = {text for column in grid.columns[:2] for text in column[below].to_pylist()}
        plain = set(map(names.plain, row))
        places = entries.named_for_entries(row).values()
        has_stages = any(len(name) == 2 and name[1].isdigit() for name in row)  # A1 to A22
        if (
            not has_stages
            and any(e.row > e.column for e in places)
            and any(e.row < e.column for e in places)
        ):
            return "matrix-rows"
        if {"from", "to"} <= plain or (plain & {"from", "to"} and _shares_labels(grid, below)):
            return "entries"
        if plain & set(map(names.plain, vocabulary.ID)) and plain & set(vocabulary.TIME):
            cure = "Give it to the census study: varipop census"
            raise InputError(grid.name, "it holds the records of individuals, and no matrix", cure)
        if len(set(filter(values.is_word, row[1:])) & labels) > 1:
            return "square"
        if _names_rates([name for name in row if name and name not in labels], grid, below):
            return "vital-rates"
    return "square"


def _shares_labels(grid: Grid, below: slice) -> bool:
    words = [set(filter(values.is_word, column[below].to_pylist())) for column in grid.columns[:6]]
    return any(first & second for i, first in enumerate(words) for second in words[:i])


def _names_rates(heading: list[str], grid: Grid, below: slice) -> bool:
    """Say whether the names are of rates. S and F alone may as well be the names of stages."""
    by_role = {role: [name for name in heading if _is_named(name, role)] for role in _RATES}
    kinds = [
        [name for role in roles for name in by_role[role]] for roles in (_OF_DYING, ("fecundity",))
    ]
    in_words = [any(len(names.plain(name)) > 1 for name in kind) for kind in kinds]
    has_classes = any(names.bare(name) in map(names.bare, _CLASSES) for name in heading)
    if all(in_words) or (has_classes and (all(kinds) or any(in_words))):
        return True
    # With more rows than columns, under words and beside ages or labels, it is no matrix.
    first = [text.strip(rates.OPEN_AGE) for text in grid.columns[0][below].to_pylist() if text]
    steps = np.diff(list(map(values.number, first)))
    are_classes = len(set(first)) == len(first) and (
        all(map(values.is_word, first)) or (steps > 0).all()
    )
    is_tall = 3 <= len(heading) == len(grid.columns) <= min(len(first), 6)
    return bool(
        is_tall
        and are_classes
        and all(map(values.is_word, heading))
        and (any(in_words) or len(first) > len(heading))
    )


def _is_named(name: str, role: str) -> bool:
    usual = set(map(names.plain, _RATES[role]))
    return (
        names.plain(name) in usual
        or names.bare(name) in usual
        or vocabulary.hints(name, _WORDS.get(role, ()), ())
    )


def _pick(
    draft: Draft[MatrixReading], table: Table, answers: list[Answer], columns: list[str], cause: str
) -> None:
    draft.ask_among("rates", columns, cause, answers[:MOST_ANSWERS], where=table.name)


def _one_population(draft: Draft[MatrixReading], table: Table, keys: list[str]) -> Table:
    """Ask about a column of sites or treatments, or one that tells apart rows with these keys."""
    chosen = opening.columns_in_where(table, draft.reading)
    recur = bool(keys) and ids.distinct_share(table, keys) < 1
    for name in draft.free(table):
        column = table[name]
        tells_apart = (
            recur and not column.holds_numbers and ids.distinct_share(table, [*keys, name]) == 1
        )
        if (
            name not in chosen
            and len(column.keys) > 1
            and (vocabulary.hints(name, _APART) or tells_apart)
        ):
            cause = (
                f"it holds matrices of {listed(map(quoted, column.sample), 4)}, which are not years"
            )
            otherwise = "To take several as years of one population, list them all in `where`"
            where = table.where(None, name)
            draft.ask(
                "populations",
                name,
                cause,
                ids.each_alone(column, name),
                where=where,
                otherwise=otherwise,
                always=True,
            )
            return opening.chosen_rows(table, draft.reading)
    return table


def _listed(draft: Draft[MatrixReading], table: Table) -> None:
    """Settle the columns of a table with a matrix, or an entry, in each row."""
    reading = draft.reading
    places = entries.named_for_entries(list(table.columns))
    others = [name for name in draft.free(table) if name not in places]
    time_words = {*vocabulary.TIME_WORDS, "period"}
    hinted = [name for name in others if vocabulary.hints(name, time_words, ())]
    _first(draft, "time", hinted or [name for name in others if times.holds_times(table[name])])
    if reading.layout == "matrix-rows":
        _one_population(draft, table, [reading.time] if reading.time else [])
        _refuse_strays(draft, table, list(places))
        return
    _first(draft, "stage", draft.named(["from"], table))
    _first(draft, "next_stage", draft.named(["to"], table))
    for role, other in (("stage", reading.next_stage), ("next_stage", reading.stage)):
        labels = table[other].keys if other else set()
        _first(draft, role, [name for name in draft.free(table) if table[name].keys & labels])
    if draft.is_open("rate"):
        numeric = draft.named(["rate", "value", "entry"], table)[:1] or _numeric(draft, table)
        answers = [Answer(f"if {quoted(n)} holds the entries", {"rate": n}) for n in numeric]
        _pick(draft, table, answers, numeric, "several columns could hold the entries")
    keys = [name for name in (reading.time, reading.stage, reading.next_stage) if name]
    _one_population(draft, table, keys)


def _first(draft: Draft[MatrixReading], role: str, columns: list[str]) -> None:
    if columns and draft.is_open(role):
        draft.state(**{role: columns[0]})


def _refuse_strays(draft: Draft[MatrixReading], table: Table, named: list[str]) -> None:
    """An entry with no column is 0, so ask about numbers beside the entries that name none."""
    places = entries.named_for_entries(named).values()
    size = max((max(entry.row, entry.column) for entry in places), default=0) + 1
    if len(named) == size**2 * len({entry.part for entry in places}):
        return
    order = list(table.columns)
    span = range(order.index(named[0]) - 1, order.index(named[-1]) + 2)
    for name in _numeric(draft, table):
        if name not in named and order.index(name) in span:
            cause = "it lies among the entries, but is not named for one"
            otherwise = "If it is an entry, name it as the others are"
            draft.ask(
                "stray_column",
                name,
                cause,
                [no_bearing(name)],
                where=table.where(None, name),
                otherwise=otherwise,
                always=True,
            )


def _rates(draft: Draft[MatrixReading], table: Table) -> None:
    """Settle the columns of a life table or of vital rates: by name, and then by their values."""
    reading = draft.reading
    _first(draft, "stage", draft.named(_CLASSES, table))
    for role, usual in _RATES.items():
        empty = [name for name in table.columns if not table[name].sample]
        named = [name for name in (*draft.free(table), *empty) if _is_named(name, role)]
        _first(draft, role, draft.named(usual, table) or named)
    leading = [name for name in draft.free(table)[:2] if not vocabulary.is_aside(name)]
    classes = [name for name in leading if not table[name].holds_numbers or _are_ages(table, name)]
    _first(draft, "stage", classes[::-1])
    if reading.survivorship and reading.stage and _are_ages(table, reading.stage):
        others = ("survival", "mortality", "stasis", "growth", "duration")  # only derived from it
        draft.state(**{role: getattr(draft.stated, role) for role in others})
    table = _one_population(draft, table, [reading.stage] if reading.stage else [])
    _dying(draft, table)
    if draft.is_open("fecundity"):
        numeric = _numeric(draft, table)
        answers = [
            Answer(f"if {quoted(name)} is the fecundity", {"fecundity": name}) for name in numeric
        ]
        _pick(draft, table, answers, numeric, "no column is named for fecundity")
    by_age = reading.survivorship or any(
        names.plain(name or "") in ("px", "qx") for name in (reading.survival, reading.mortality)
    )
    by_stage = (reading.growth or reading.duration) and (reading.survival or reading.mortality)
    draft.state(
        layout=reading.layout or ("life-table" if by_age and not by_stage else "vital-rates")
    )
    if reading.layout == "vital-rates":
        _moving(draft, table)


def _are_ages(table: Table, name: str) -> bool:
    steps = np.diff(
        [values.number(text.strip(rates.OPEN_AGE)) for text in table[name].cells.to_pylist()]
    )
    return bool(steps.size and steps[0] > 0 and np.allclose(steps, steps[0]))


def _numeric(draft: Draft[MatrixReading], table: Table) -> list[str]:
    return [
        name
        for name in draft.free(table)
        if table[name].holds_numbers
        and not np.isnan(draft.numbers(name, table)).all()
        and not vocabulary.is_aside(name)
        and not name.startswith(header.UNNAMED)
    ]


def _dying(draft: Draft[MatrixReading], table: Table) -> None:
    """Numbers that only fall with age are those alive, whatever the column is called."""
    reading = draft.reading
    if reading.survivorship or reading.mortality or reading.stasis or draft.stated.survival:
        return
    columns = [reading.survival] if reading.survival else _numeric(draft, table)
    by_age = not reading.stage or _are_ages(table, reading.stage)
    answers = [
        Answer(f"if {quoted(name)} is {_OF_SURVIVAL[role]}", {role: name})
        for name in columns
        for role in _roles_in_dying(draft, table, name, by_age=by_age)
    ]
    draft.state(survival=None)
    cause = f"it is open what {listed(map(quoted, columns), 3)} says of survival"
    _pick(draft, table, answers, columns, cause)


def _roles_in_dying(
    draft: Draft[MatrixReading], table: Table, name: str, *, by_age: bool
) -> list[str]:
    rate, is_named = draft.numbers(name, table), bool(draft.reading.survival)
    in_percent = any("%" in text for text in table[name].sample)
    are_chances = not (rate > 1).any()
    if by_age and rate[0] >= 1 and (np.diff(rate) <= 0).all() and not in_percent:
        may_be_survival = are_chances or (is_named and rate[0] < 100)
        return ["survivorship", "survival"] if may_be_survival else ["survivorship"]
    if is_named:
        return ["survival"]
    return ["survival", "mortality"] if are_chances else []


def _moving(draft: Draft[MatrixReading], table: Table) -> None:
    """Ask what an unnamed column says of moving up, and what fecundity counts."""
    reading = draft.reading
    if reading.stasis and not (reading.growth or reading.survival or _numeric(draft, table)):
        draft.state(survival=reading.stasis, stasis=None)  # P alone is a survival
    for name in _numeric(draft, table):
        numbers = draft.numbers(name, table)
        is_chance = np.nanmax(numbers) <= 1
        is_steps = np.nanmin(numbers) >= 1 and not np.nansum(numbers % 1)
        if not (reading.growth or reading.duration) and (is_chance or is_steps):
            role = "growth" if is_chance else "duration"
            meaning = "the chance of moving up" if is_chance else "the steps that a stage lasts"
            answers = [Answer(f"if {quoted(name)} is {meaning}", {role: name}), no_bearing(name)]
            cause = f"{quoted(name)} may say how fast individuals move up"
            _pick(draft, table, answers, [name], cause)
        elif is_chance:
            draft.notice(Code.RATES_UNUSED, column=name)
    if draft.is_open("census") and not rates.are_entries(reading):
        cause = "it is a table of survival and fecundity, and what fecundity counts changes λ"
        draft.ask("census", reading.fecundity or "", cause, _TIMINGS, where=table.name)
