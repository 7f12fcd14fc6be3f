"""Conditions that choose rows, such as site=north or age>=0."""

import operator
import re
from typing import NamedTuple

from varipop._core.errors import OptionError
from varipop._core.options import Names
from varipop._core.words import quoted

ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.+?)\s*(!=|<=|>=|==?|<|>)\s*(.*)")


class Condition(NamedTuple):
    column: str
    sign: str
    value: str


def parsed(where: Names | None) -> list[Condition]:
    conditions = []
    for text in [where] if isinstance(where, str) else map(str, where or []):
        if not (match := _CONDITION.fullmatch(text.strip())):
            cure = "Write a column, a sign and a value, as in site=north or age>=0"
            raise OptionError("where", f"{quoted(text)} is not a condition", cure)
        conditions.append(Condition(*match.groups()))
    return conditions
