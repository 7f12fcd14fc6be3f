"""Read the distinct texts of a column as numbers, yes and no, or labels."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import Readings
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

    def __init__(self, index: int, cause: str, cure: str | Readings) -> None:
        self.index, self.cause, self.cure = index, cause, cure


def natural(label: str) -> tuple[int, float, list[tuple[str, int]]]:
    """Order labels as people do: numbers by value, and "plot 2" before "plot 10"."""
    if _STYLES["point"].fullmatch(label):
        return 0, _parse(label, "point"), []
    parts = re.findall(r"([^0-9]*)([0-9]{0,18})", label.casefold())
    return 1, 0.0, [(words, int(digits or -1)) for words, digits in parts]


def is_number(text: str) -> bool:
    text = _tidy(text)
    return any(style.fullmatch(text) for style in _STYLES.values())


def is_word(text: str) -> bool:
    return not is_number(text) and label_key(text) not in NO_NUMBER


def without_percent(text: str) -> str:
    return text.removesuffix("%").rstrip()


def without_zeros(label: str) -> str:
    """Write 007 as 7, and A01 as A1, as a spreadsheet or a hurried hand may have done."""
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", label) if "0" in label else label


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the mark that some of `texts` can only be read with, if they agree on one."""
    fits = ([name for name, s in _STYLES.items() if s.fullmatch(text)] for text in texts)
    marks = {names[0] for names in fits if len(names) == 1}
    return marks.pop() if len(marks) == 1 else None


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


def numbers(
    texts: Sequence[str], stated: str | None, likely: str | None, usual: str | None
) -> tuple[FloatArray, str]:
    """Return the numbers, NaN for missing, and the unit that was typed beside them.

    The decimal mark is the one `stated`, else the only one that fits, else the one `likely` from
    the rest of the file. Failing those, 1.234 has a decimal point where that is `usual`.
    """
    tidy, unit = without_unit(texts)
    present = [i for i, text in enumerate(tidy) if text.removesuffix(".") not in NO_NUMBER]

    read = {style: np.full(len(tidy), np.nan) for style in ([stated] if stated else _STYLES)}
    for style, values in read.items():
        values[present] = [_parse(tidy[i], style) for i in present]
    faults = {s: [i for i in present if not np.isfinite(v[i])] for s, v in read.items()}
    best = min(faults, key=lambda style: len(faults[style]))
    if faults[best]:
        i = faults[best][0]
        if any(np.isfinite(_parse(tidy[i], style)) for style in _STYLES):
            cause = f"{quoted(texts[i])} does not fit the decimal {best} of the other numbers"
            raise CellError(i, cause, "Use one decimal mark throughout")
        raise CellError(
            i,
            f"{quoted(texts[i])} is not a number" + (f" in {unit}" if unit else ""),
            CORRECT_IT,
        )
    if not stated and not any(faults.values()):
        doubtful = np.flatnonzero(np.abs(read["point"] - read["comma"]) > 0)
        if doubtful.size:
            i = int(doubtful[0])
            if not (mark := likely or (usual if "." in tidy[i] else None)):
                either = f"{read['point'][i]:g} or {read['comma'][i]:g}"
                cause = f"{quoted(texts[i])} could mean {either}"
                readings = [
                    (f"if {quoted(texts[i])} means {read[s][i]:g}", {"decimal": s}) for s in _STYLES
                ]
                raise CellError(i, cause, readings)
            best = mark
    return read[best], unit


def flag_key(text: str) -> str:
    """As `label_key`, and with 1.000 as 1."""
    return re.sub(r"^([01])[.,]0*(e\+?0+)?$", r"\1", label_key(text))


def flags(texts: Sequence[str]) -> FloatArray:
    """Return 1 for yes, 0 for no and NaN for missing."""
    meaning = dict.fromkeys(NO_NUMBER, np.nan) | dict.fromkeys(YES, 1.0) | dict.fromkeys(NO, 0.0)
    keys = list(map(flag_key, texts))
    for i, text in enumerate(keys):
        if text not in meaning:
            cause = f"{quoted(texts[i])} is neither yes nor no"
            raise CellError(i, cause, "Write 1 or 0, yes or no, or NA if it is unknown")
    return np.array([meaning[text] for text in keys])


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub("[−–](?=[0-9.,])", "-", unicodedata.normalize("NFKC", text))
    return text.lower()


def _parse(text: str, style: str) -> float:
    return float(text.translate(_PLAIN[style])) if _STYLES[style].fullmatch(text) else np.nan
