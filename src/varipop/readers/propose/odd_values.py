"""Find values among numbers that may be codes for missing: words, and such numbers as 999."""

import re
from collections.abc import Iterator

import numpy as np

from varipop._core.errors import Answer
from varipop._core.options.reading import RecordReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import values
from varipop.readers.cells.table import Fault, ReadingError
from varipop.readers.execute.opening import codes_in
from varipop.readers.propose.draft import Draft, coded

_NINES = re.compile(r"9{2,}(\.9+)?|8{3,}")
_MOST_WORDS = 3  # with more, a column does not hold numbers and a few codes


def apart(draft: Draft[RecordReading], column: str, *options: str) -> list[str]:
    """Return a highest value of nines far above the rest, and a lowest that alone is not positive.

    Those that are already among the codes of these `options` are left out.
    """
    table = draft.whole
    stated = [
        code
        for option in ("unseen", "real", *options)
        for code in codes_in(table, column, getattr(draft.reading, option))
    ]
    numbers = np.setdiff1d(
        np.unique(draft.numbers(column, table)), list(map(values.number, stated))
    )
    numbers = numbers[~np.isnan(numbers)]
    if numbers.size < 3:
        return []
    odd = [numbers[0]] if numbers[0] in (0, -1, -9) and numbers[1] > 0 else []
    if _NINES.fullmatch(f"{numbers[-1]:g}") and numbers[-1] > 2 * numbers[-2]:
        odd.append(numbers[-1])
    as_numbers = table[column].loosely(draft.reading.decimal)
    return [table[column].cells[int(np.argmax(as_numbers == value))].as_py() for value in odd]


def ask_if_missing(draft: Draft[RecordReading], column: str, code: str, noun: str) -> None:
    answers = [
        Answer(f"if {quoted(code)} stands for no {noun}", {"unseen": coded(column, code)}),
        Answer(f"if {quoted(code)} is a real {noun}", {"real": coded(column, code)}),
    ]
    cause = f"{quoted(code)} stands apart from every other {noun}, as a code for missing would"
    draft.ask("code_for_missing", column, cause, answers, where=draft.where_code(column, code))


def remedies(draft: Draft[RecordReading], error: ReadingError) -> Iterator[Answer]:
    """Offer to take a few words among the numbers for not seen."""
    if error.column != draft.reading.measured:
        return
    column = draft.whole[error.column]
    words = [word for word in column.words if values.is_word(word)]
    if error.fault is Fault.CELL and 0 < len(words) <= _MOST_WORDS and column.holds_numbers:
        yield Answer(
            f"if nothing was recorded where it says {listed(map(quoted, words), last='or')}",
            {"unseen": words},
        )
