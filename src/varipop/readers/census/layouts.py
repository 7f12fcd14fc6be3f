"""Decide whether numbered columns are censuses, the two ends of a step, or neither."""

from dataclasses import dataclass

from varipop._core.labels import label_key
from varipop._core.options import is_given
from varipop._core.options.census import CensusReading
from varipop.readers import names, times, values, wide
from varipop.readers.census import frequencies, vocabulary
from varipop.readers.table import Table

_OF_A_STEP = (
    *("survival", "offspring", *vocabulary.SURVIVAL),
    *(*vocabulary.OFFSPRING, *vocabulary.FECUNDITY),
)


@dataclass(frozen=True)
class Layout:
    """What the options and the numbered columns say. The rest is detected by name."""

    kind: str  # stage, age or size
    state: str | None
    next: str | None
    wide: bool = False  # the file has a column per census
    suffix: str = ""  # of the columns that belong to the start of a step, as in Veg.2 and Pod.2


def settle(table: Table, options: CensusReading) -> tuple[Table, Layout]:
    """Return the table with a row for each individual and census, or for each transition."""
    named = options.only_one("stage", "age", "size") or ""
    following = options.only_one("next_stage", "next_size") or ""
    kind = named or following.removeprefix("next_")
    asked = Layout(kind, getattr(options, named, None), getattr(options, following, None))
    if not (told := is_given(options.time)):
        table = wide.unnamed_as_times(table)
    if not (stems := wide.time_columns(table)):
        return table, asked
    timed = told or (options.time is None and _has_time(table, stems))
    if (stem := _stem(table, stems, asked, timed, told)) is None:
        return table, asked

    series = stems[stem]
    columns, calendar = list(series.values()), wide.is_calendar(series)
    exact = table.named(asked.state)[:1] if asked.state else []
    kind = kind or _kind_named(stem) or _guess(table, columns)
    if len(series) == 2:
        stepwise = timed or table.has(*_OF_A_STEP) or bool(exact and not calendar)
    else:
        stepwise = told or bool(exact and timed and not wide.is_dated(series))
    if stepwise or asked.next:
        at = columns.index(exact[0]) if exact else 0
        after = asked.next or (columns[at + 1] if columns[at + 1 :] and kind != "age" else None)
        after = None if table.lacks(options.next_stage or options.next_size) else after
        return table, Layout(kind, columns[at], after, suffix=list(series)[at])
    name = stem if stem and (exact or not asked.state) else asked.state or kind
    table = wide.lengthen(frequencies.of_histories(table, options), stem, name)
    return table, Layout(kind, name, None, wide=True)


def _has_time(table: Table, stems: dict[str, wide.Series]) -> bool:
    yearly = {column for series in stems.values() for column in series.values()}
    return table.has("time", *names.TIME) or bool(set(times.candidates(table)) - yearly)


def _stem(
    table: Table, stems: dict[str, wide.Series], asked: Layout, timed: bool, told: bool
) -> str | None:
    """Return the stem of the columns that hold the state, if numbered columns do."""
    if asked.state:
        stem = wide.stem_of(table, stems, asked.state)
        if stem is not None or table.named(asked.state):
            return stem
    else:
        usual = [name for own in vocabulary.KINDS.values() for name in own]
        if table.has(*usual) and (timed or max(map(len, stems.values())) == 2):
            return None
        for name in usual:
            if not table.has(name) and (stem := wide.stem_of(table, stems, name)) is not None:
                # Beside a column of years, mass1 and mass2 may be those of twins.
                loose = timed and name != "size" and not wide.is_calendar(stems[stem])
                unsure = loose and not table.has("survival", *vocabulary.SURVIVAL)
                return None if unsure and _has_rival(table, stems[stem]) else stem
    if (stem := wide.only_stem(stems)) is None:
        return None
    # Nothing names these columns as the state, so they must be all that could be.
    series = stems[stem]
    if not stem or (wide.is_calendar(series) and not told):
        return stem
    unsure = timed and (asked.state is not None or len(series) > 2)
    return None if unsure or _has_rival(table, series) else stem


def is_measurement(table: Table, column: str) -> bool:
    texts = table.sample(column)
    fractional = any(values.is_number(text) and not text.isdecimal() for text in texts)
    return table.holds_numbers(column) and (fractional or names.hints(column, names.SIZE_WORDS))


def _kind_named(stem: str) -> str:
    kinds = {names.bare(name): kind for kind, own in vocabulary.KINDS.items() for name in own}
    return kinds.get(names.bare(stem), "")


def _has_rival(table: Table, series: wide.Series) -> bool:
    """Say whether some other column could be the size."""
    return any(is_measurement(table, c) for c in table.free if c not in series.values())


def _guess(table: Table, columns: list[str]) -> str:
    """Take fractions or many different numbers for sizes, and anything else for stages."""
    numbers = {text for c in columns for text in table.sample(c) if values.is_number(text)}
    fractional = sum(not label_key(text).lstrip("-").isdecimal() for text in numbers)
    kind = "size" if len(numbers) > 20 or fractional > 5 else "stage"
    table.log.note(
        f"The values were taken as {kind}s. If they are not, give `stage`, `age` or `size`."
    )
    return kind
