"""Propose how a file is written: its sheets, header, decimal mark, and columns for each census."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import Answer, Question
from varipop._core.options.reading import Reading, RecordReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import dates, names, values, wide
from varipop.readers.cells.column import Column
from varipop.readers.cells.table import Table
from varipop.readers.execute.opening import columns_in_where, with_spellings
from varipop.readers.files import File, header
from varipop.readers.notices import Code
from varipop.readers.propose import evidence, vocabulary
from varipop.readers.propose.draft import MOST_ANSWERS, Draft, no_bearing

_ROWS = 200  # which are enough to judge by


def of_a_table(draft: Draft[Reading]) -> None:
    """Settle all that is needed to open the file as one table."""
    _sheets(draft, draft.data.file(draft.reading))
    file = draft.data.file(draft.reading)
    of_text(draft, file)
    header_rows = {header.row_of(grid) for grid in file.grids}
    if draft.is_open("header_row") and len(header_rows) == 1 and file.grids[0].header is None:
        draft.state(header_row=header_rows.pop())
    table = draft.as_written
    if draft.reading.unused:
        spelt = (table.named(name) or [name] for name in draft.reading.unused)
        draft.reading.unused = list(chain(*spelt))
    typed_once(draft, sorted(columns_in_where(table, draft.reading)))


def of_text(draft: Draft[Reading], file: File) -> None:
    """State the encoding, the separator and the decimal mark."""
    draft.state(encoding=file.encoding, separator=file.separator)
    if not draft.is_open("decimal"):
        return
    columns = [cells for grid in file.grids for cells in grid.columns[:50]]
    texts = {text for cells in columns for text in cells[:_ROWS].to_pylist()}
    fitting = {text: values.marks_that_fit(values.without_percent(text)) for text in sorted(texts)}
    evident = {marks[0] for marks in fitting.values() if len(marks) == 1}
    # Only a file with semicolons is likely to write a thousand as 1.000.
    doubtful = [
        text
        for text, marks in fitting.items()
        if len(marks) > 1 and ("," in text or ("." in text and file.separator == "semicolon"))
    ]
    if len(evident) == 1 or not doubtful:
        draft.state(decimal="comma" if evident == {"comma"} else "point")
        return
    text = values.without_percent(doubtful[0])
    answers = [
        Answer(f"if {quoted(text)} means {values.number(text, mark):g}", {"decimal": mark})
        for mark in ("point", "comma")
    ]
    draft.ask(
        "decimal", "", f"{quoted(text)} could have either decimal mark", answers, where=file.name
    )


def spell(draft: Draft[Reading]) -> None:
    """Name the columns that the user gave as the file names them."""
    vars(draft.reading).update(vars(with_spellings(draft.whole, draft.reading)))


def typed_once(draft: Draft[Reading], columns: Iterable[str], table: Table | None = None) -> None:
    """Fill down those of these columns whose values were typed only where they change."""
    table = draft.as_written if table is None else table
    for name in columns:
        if draft.stated.fill_down != [] and name in table.columns and is_typed_once(table[name]):
            draft.state(fill_down=[name])


def is_typed_once(column: Column) -> bool:
    if "" not in column.texts[1:]:
        return False
    blank = column.codes == column.texts.index("")
    typed = np.flatnonzero(~blank)
    codes, leads_blanks = column.codes[typed], np.append(blank, False)[typed + 1]
    mostly_blank = blank.mean() >= 0.3 and leads_blanks.mean() >= 0.5
    changes = (np.diff(codes) == 0).sum() <= typed.size / 5
    each_once = leads_blanks.sum() > 1 and np.unique(codes).size == typed.size
    return bool(blank.mean() >= 0.1 and ((mostly_blank and changes) or each_once))


def series(draft: Draft[RecordReading]) -> dict[str, wide.Series]:
    """Return the columns that are named after times, by stem. With no header, all may be one."""
    table = draft.as_written
    kept = [name for name in table.columns if name not in (draft.reading.unused or [])]
    if not all(name.startswith(header.UNNAMED) for name in kept):
        return wide.series_of(kept)
    taken = {name for role, columns in draft.reading.roles.items() for name in columns}
    unnamed = [name for name in kept if name not in taken]
    if len(unnamed) > 2 and _are_id_and_time(table[unnamed[0]], table[unnamed[1]]):
        return {}
    if len(unnamed) > 1 and _numbers_the_rows(table[unnamed[0]], table[unnamed[1]]):
        del unnamed[0]
    return {"": wide.by_time(unnamed)} if len(unnamed) > 1 else {}


def stem_called(stems: dict[str, wide.Series], table: Table, wanted: Iterable[str]) -> str | None:
    """Return the stem that has one of these names, or that has a column called so."""
    for name in wanted:
        columns = table.named(name)
        for stem, of_stem in stems.items():
            is_its_stem = bool(stem) and names.bare(stem) == names.bare(name)
            if columns[0] in of_stem.values() if columns else is_its_stem:
                return stem
    return None


def one_of(draft: Draft[RecordReading], role: str, stems: dict[str, wide.Series]) -> str:
    """Choose the series that holds the `role`, where no name says which does."""
    dated = [stem for stem, of_stem in stems.items() if wide.is_calendar(of_stem)]
    likely = [""] if "" in stems else dated or list(stems)
    likely = [stem for stem in likely if vocabulary.hints(stem, vocabulary.SIZE_WORDS)] or likely
    if len(likely) > 1:
        answers = [
            Answer(f"if {quoted(s)} is the {role}", {role: s}) for s in likely[:MOST_ANSWERS]
        ]
        cause = f"several series of columns could be the {role}"
        draft.questions.append(Question(role, likely, cause, answers, draft.as_written.name))
    return likely[0]


def lengthen(draft: Draft[RecordReading], role: str, stem: str, name: str = "") -> None:
    """State that the columns of this stem hold the `role` at each census."""
    stems, table = series(draft), draft.as_written
    censuses(draft, stem, list(stems[stem].values()))
    draft.state(**{role: stem or name or role})
    for other, columns in draft.reading.roles.items():  # any one column stands for its series
        if other not in (role, "censuses", "id", "site"):
            renamed = [stem_called(stems, table, [column]) or column for column in columns]
            is_list = isinstance(getattr(draft.reading, other), list)
            draft.state(**{other: renamed if is_list else renamed[0]})


def censuses(draft: Draft[RecordReading], stem: str, columns: list[str]) -> None:
    """State a column for each census, and ask about a neighbour that has no time in its name."""
    if draft.is_open("time_unit") and names.unit_of_time(stem):
        draft.state(time_unit=names.unit_of_time(stem))
    if not draft.is_open("censuses"):
        return
    table = draft.as_written
    order = list(table.columns)
    strays = [
        name
        for name in draft.free(table)
        if name not in columns and _is_stray(draft, name, columns)
    ]
    if not strays:
        draft.state(censuses=columns)
        return
    answers = [
        Answer(
            f"if {quoted(strays[0])} is one of the censuses",
            {"censuses": sorted([*columns, strays[0]], key=order.index)},
        ),
        no_bearing(strays[0]),
    ]
    cause = f"it holds values like those of {quoted(columns[0])}, but is not named like it"
    draft.ask("stray_column", strays[0], cause, answers, where=table.where(None, strays[0]))


def _is_stray(draft: Draft[RecordReading], name: str, columns: Sequence[str]) -> bool:
    """Say whether a column lies among those of the censuses, or beside them, and is like them."""
    table = draft.as_written
    places = [list(table.columns).index(column) for column in columns]
    place = list(table.columns).index(name)
    nearest = columns[int(np.argmin(np.abs(np.subtract(places, place))))]
    spacing = np.abs(np.diff(places)).min()
    is_inside = min(places) < place < max(places)
    if not is_inside and min(abs(place - other) for other in places) != spacing:
        return False
    if any(name in of_stem.values() for of_stem in wide.series_of(table.columns).values()):
        return False
    if vocabulary.is_aside(name) or table[name].levels == 1:
        return False
    # Only beyond the end of a long table can the values show that it has nothing to do with them.
    unproven = is_inside or len(table) < _ROWS
    labels = set().union(*(table[column].keys for column in columns))
    if kind_of([table[column] for column in columns]) == "stage":
        alike = len(table[name].keys & labels) > len(table[name].keys) / 2
        related = evidence.are_associated(table[name].codes, table[nearest].codes)
        return alike and (unproven or related)
    sizes, beside = draft.numbers(name, table), draft.numbers(nearest, table)
    is_close = unproven and evidence.rank_correlation(sizes, beside) > 0.6
    return overlap(sizes, beside) and (is_close or evidence.rise_together(sizes, beside))


def kind_of(columns: Sequence[Column]) -> str:
    """Take fractions or many different numbers for sizes, and anything else for stages."""
    texts = {text for column in columns for text in column.sample[:_ROWS]}
    numbers = {values.number(text) for text in texts if values.is_number(text)}
    has_fractions = any(number % 1 for number in numbers)
    return "size" if has_fractions or len(numbers) > 10 else "stage"


def overlap(first: FloatArray, second: FloatArray) -> bool:
    """Say whether two columns of numbers are on one scale, as a size and the next size are."""
    if np.isnan(first).all() or np.isnan(second).all():
        return False
    middles = np.nanmedian(first), np.nanmedian(second)
    spread = min(np.nanmax(first) - np.nanmin(first), np.nanmax(second) - np.nanmin(second))
    return bool(abs(middles[0] - middles[1]) <= max(spread, abs(min(middles)) / 2))


def _are_id_and_time(first: Column, second: Column) -> bool:
    """Say whether two columns give each row a cell of its own, in a grid that is largely full."""
    rows = len(first.cells)
    cells = np.unique(first.codes * second.levels + second.codes).size
    return cells == rows >= max(20, first.levels * second.levels / 4)


def _numbers_the_rows(first: Column, second: Column) -> bool:
    """Say whether the first of some unnamed columns names the individual, and is not a census."""
    if first.levels < len(first.cells):
        return False
    counts = first.texts[:3] in (["1", "2", "3"], ["0", "1", "2"]) and first.levels > 3
    return counts or (second.holds_numbers and not first.holds_numbers)


def _sheets(draft: Draft[Reading], file: File) -> None:
    """Join the sheets that are named for different years, or ask which to read."""
    if not draft.is_open("sheet") or not (len(file.grids) > 1 or file.unread):
        return
    yearly = [title for title in file.titles if dates.year_in(title)]
    if len(file.grids) < 2:
        draft.state(sheet=file.titles)
    elif len(set(map(dates.year_in, yearly))) == len(yearly) > 1:
        draft.state(sheet=yearly)
        others = [title for title in file.titles if title not in yearly]
        if others:
            draft.notice(Code.SHEETS_PASSED_OVER, titles=others)
    else:
        answers = [
            Answer(f"for {quoted(t)} alone", {"sheet": [t]}) for t in file.titles[:MOST_ANSWERS]
        ]
        answers.append(Answer("to join their rows", {"sheet": file.titles}))
        cause = f"the sheets {listed(map(quoted, file.titles))} all hold data"
        draft.ask("sheet", "", cause, answers, where=file.name, always=True)
