"""Conditions that choose rows, such as site=north or age>=0."""

import operator
import re

from varipop._core.errors import OptionError
from varipop._core.options import Names
from varipop._core.words import quoted

ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.+?)\s*(!=|<=|>=|==?|<|>)\s*(.*)")


def parsed(where: Names | None) -> list[tuple[str, str, str]]:
    """Return each condition as its column, its sign and its value."""
    found = []
    for text in [where] if isinstance(where, str) else map(str, where or []):
        if not (match := _CONDITION.fullmatch(text.strip())):
            cure = "Write a column, a sign and a value, as in site=north or age>=0"
            raise OptionError("where", f"{quoted(text)} is not a condition", cure)
        found.append((match[1], match[2], match[3]))
    return found
