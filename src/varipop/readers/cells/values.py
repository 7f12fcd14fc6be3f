"""Read the distinct texts of a column as numbers, yes and no, or labels."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.labels import label_key
from varipop._core.words import quoted

# "None" and "missing" can be real labels, so they are missing only among numbers.
NO_LABEL = {"", "na", "n/a", "n.a", "#n/a", "<na>", "nan", "nat", "null", "-", "--", "–", "—", "?"}
EMPTY = {"", "-", "--", "–", "—"}
SHEET_ERRORS = {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
NO_NUMBER = NO_LABEL | SHEET_ERRORS | {"none", "missing", "unknown", "nd", "n.d", "*"}
YES = {"1", "yes", "y", "true", "t", "alive", "live", "survived", "present", "ja", "oui", "wahr"}
NO = {"0", "no", "n", "false", "f", "dead", "died", "absent", "nein", "nei", "non", "falsch"}
DEAD = {"dead", "died", "death", "deceased"}

_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)

CORRECT_IT = "Correct it, or write NA if the value is unknown"
FILL_IT_IN = "Fill it in, and write 0 if there are none"

_STYLES = {
    style: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?",
        re.ASCII,
    )
    for style, (mark, group) in {"point": (".", ","), "comma": (",", ".")}.items()
}
_PLAIN = {
    "point": str.maketrans("", "", ", '’"),
    "comma": str.maketrans(",", ".", ". '’"),
}
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]{1,8}[23]?|%|°c)")


class CellError(Exception):
    """A fault in one of the texts, to be placed in its row by whoever knows the rows."""

    def __init__(self, index: int, cause: str, cure: str) -> None:
        self.index = index
        self.cause = cause
        self.cure = cure


@dataclass(frozen=True)
class Numbers:
    values: FloatArray  # NaN for missing
    unit: str = ""  # that was typed beside them


def natural(label: str) -> tuple[int, float, list[tuple[str, int]]]:
    """Order labels as people do: numbers by value, and "plot 2" before "plot 10"."""
    if label.isdecimal():  # as most ids are, and much faster
        return 0, float(label), []
    if _STYLES["point"].fullmatch(label):
        return 0, _parse(label, "point"), []
    parts = re.findall(r"([^0-9]*)([0-9]{0,18})", label.casefold())
    return 1, 0.0, [(words, int(digits or -1)) for words, digits in parts]


def is_number(text: str) -> bool:
    text = _tidy(text)
    return any(style.fullmatch(text) for style in _STYLES.values())


def number(text: str, mark: str | None = None) -> float:
    """Read one text, with this decimal mark if it fits. Anything but a number is NaN."""
    text = _tidy(text)
    fitting = [style for style in _in_order(mark) if _STYLES[style].fullmatch(text)]
    value = _parse(text, fitting[0]) if fitting else np.nan
    return value if np.isfinite(value) else np.nan


def is_word(text: str) -> bool:
    return not is_number(text) and label_key(text) not in NO_NUMBER


def without_percent(text: str) -> str:
    return text.removesuffix("%").rstrip()


def without_zeros(label: str) -> str:
    """Write 007 as 7, and A01 as A1, as a spreadsheet or a hurried hand may have done."""
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", label) if "0" in label else label


def marks_that_fit(text: str) -> list[str]:
    """Return the decimal marks with which a text is a number."""
    return [style for style, pattern in _STYLES.items() if pattern.fullmatch(text)]


def without_unit(texts: Sequence[str]) -> tuple[list[str], str]:
    """Return the texts, tidied and without the unit that most of them end in, and that unit."""
    tidy = [_tidy(text) for text in texts]
    present = [i for i, text in enumerate(tidy) if text.removesuffix(".") not in NO_NUMBER]
    units = {i: m for i in present if tidy[i][-1] > "9" and (m := _WITH_UNIT.fullmatch(tidy[i]))}
    if len(units) <= len(present) / 2:
        return tidy, ""
    unit = Counter(match[2] for match in units.values()).most_common(1)[0][0]
    for i, match in units.items():
        if match[2] == unit:
            tidy[i] = match[1]
    return tidy, unit


def numbers(texts: Sequence[str], mark: str | None) -> Numbers:
    """Read a column with this decimal mark, by default a point, unless only the other fits."""
    tidy, unit = without_unit(texts)
    present = np.array([text.removesuffix(".") not in NO_NUMBER for text in tidy], bool)
    faults = {}
    for style in _in_order(mark):
        parsed = np.array([_parse(text, style) for text in tidy])
        faults[style] = np.flatnonzero(present & ~np.isfinite(parsed))
        if not faults[style].size:
            return Numbers(parsed, unit)
    best = min(faults, key=lambda style: faults[style].size)
    i = int(faults[best][0])
    if np.isfinite(number(tidy[i])):
        cause = f"{quoted(texts[i])} does not fit the decimal {best} of the other numbers"
        raise CellError(i, cause, "Use one decimal mark throughout")
    cause = f"{quoted(texts[i])} is not a number" + (f" in {unit}" if unit else "")
    raise CellError(i, cause, CORRECT_IT)


def is_missing_code(numbers: FloatArray) -> Mask:
    """Return which are −99, −999 and the like, which by custom stand for missing.

    Among other numbers far below 0, as longitudes are, −99 is real.
    """
    is_code = np.isin(numbers, _MISSING_CODES)
    is_real = (numbers > -100) & (numbers[~is_code] < -50).any()
    return np.asarray(is_code & ~is_real)


def flag_key(text: str) -> str:
    """As `label_key`, and with 1.000 as 1."""
    return re.sub(r"^([01])([.,]0*)?(e\+?0+)?$", r"\1", label_key(text))


def flags(texts: Sequence[str]) -> FloatArray:
    """Return 1 for yes, 0 for no and NaN for missing."""
    meaning = dict.fromkeys(NO_NUMBER, np.nan) | dict.fromkeys(YES, 1.0) | dict.fromkeys(NO, 0.0)
    keys = list(map(flag_key, texts))
    for i, text in enumerate(keys):
        if text not in meaning:
            cause = f"{quoted(texts[i])} is neither yes nor no"
            raise CellError(i, cause, "Write 1 or 0, yes or no, or NA if it is unknown")
    return np.array([meaning[text] for text in keys])


def _in_order(mark: str | None) -> list[str]:
    return ["comma", "point"] if mark == "comma" else ["point", "comma"]


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub("[−–](?=[0-9.,])", "-", unicodedata.normalize("NFKC", text))
    return text.lower()


def _parse(text: str, style: str) -> float:
    return float(text.translate(_PLAIN[style])) if _STYLES[style].fullmatch(text) else np.nan
