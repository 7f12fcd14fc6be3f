"""Declare an option once: for a function, the command, the configuration and the manual.

Options are the fields of a dataclass, which checks them as it is made. Nothing heavy is imported
here or in a declaration, so that `--help` answers at once.
"""

import csv
import difflib
import inspect
import math
import textwrap
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, fields
from functools import wraps
from numbers import Real
from typing import Any, TypeVar

from varipop._core.errors import OptionError, UnknownOptionError
from varipop._core.words import listed, printable, quoted

R = TypeVar("R")
Names = str | Iterable[object]  # a list, or one text with commas between


@dataclass(frozen=True)
class Option:
    help: str
    metavar: str = ""
    default: Any = None
    kind: type = str  # on the command line and in a configuration
    accepts: str = "str"  # in a docstring
    check: Callable[[str, Any], Any] = lambda name, value: value
    file_unless: tuple[str, ...] | None = None  # it names a file, unless it is one of these words
    repeated: bool = False
    role: bool = False  # it says what a column is for
    adds: bool = False  # an answer to a question adds to it, and does not replace it


class Options:
    """The base of every dataclass of options. None stands for the default."""

    several_files = False  # whether the study takes more than one
    kinds_of_file = "CSV, TSV, xlsx, or one of R's data files."

    def __post_init__(self) -> None:
        for name, option in self.declared().items():
            value = getattr(self, name)
            setattr(self, name, option.default if value is None else option.check(name, value))

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {item.name: item.metadata["option"] for item in fields(cls)}  # type: ignore[arg-type]

    def of(self, group: type["Options"]) -> dict[str, Any]:
        """Return the values of the options in `group`, to pass on as keywords."""
        return {name: getattr(self, name) for name in group.declared()}

    def only_one(self, *names: str) -> str | None:
        """Return the name of the option that was given, of several that exclude each other."""
        stated = [name for name in names if is_given(getattr(self, name))]
        if len(stated) > 1:
            raise OptionError(stated[0], f"`{stated[1]}` is given too", "Give only one")
        return stated[0] if stated else None


def is_none(value: object) -> bool:
    """Say whether an option states that there is no such column: by that word, or as empty."""
    if isinstance(value, str):
        return value.strip().lower() in ("none", "")
    return isinstance(value, list) and not value


def is_given(value: object) -> bool:
    return value is not None and value is not False and not is_none(value)


def takes(options: type[Options]) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Turn `function(subject, options)` into one that takes the options as keywords.

    Its signature lists them, and its docstring describes them, just before "Returns".
    """

    def decorate(function: Callable[..., R]) -> Callable[..., R]:
        subject = next(iter(inspect.signature(function).parameters.values()))
        parameters, lines = [subject.replace(annotation=subject.empty)], []
        for name, option in options.declared().items():
            parameters.append(inspect.Parameter(name, subject.KEYWORD_ONLY, default=option.default))
            default = "optional" if option.default is None else f"default {option.default!r}"
            lines.append(f"{name} : {option.accepts}, {default}")
            lines.append(textwrap.indent(textwrap.fill(option.help, 92), "    "))
        signature = inspect.Signature(parameters)

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> R:
            _refuse_unknown(keywords, signature.parameters)
            bound = signature.bind(*arguments, **keywords).arguments
            return function(bound.pop(subject.name), options(**bound))

        before, _, after = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns\n")
        call.__doc__ = "\n".join([before, *lines, "", "Returns", after])
        call.__signature__, call.__annotations__ = signature, {}  # type: ignore[attr-defined]
        return call

    return decorate


def _refuse_unknown(names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(name.strip("-").replace("-", "_").lower(), known, 1)
            cure = f"Write `{near[0]}`" if near else f"Give any of {listed(list(known)[1:], 60)}"
            raise UnknownOptionError(printable(name), "there is no such option", cure)


def declare(help: str, metavar: str = "", default: object = None, **details: Any) -> Any:
    option = Option(help, metavar, default, **details)
    return field(default=default, metadata={"option": option})


def column(help: str) -> Any:
    """Declare the role of one column. It is None if not stated, and "" if there is no such one."""

    def check(name: str, value: object) -> str:
        names = list(value) if isinstance(value, list | tuple) else [value]
        if len(names) > 1:
            raise OptionError(name, "it names several columns", "Give one")
        return "" if is_none(value) else str(names[0])

    return declare(help, "COL", check=check, role=True)


def columns(help: str, *, role: bool = True, adds: bool = False) -> Any:
    """As `column`, for a list of them."""

    def check(name: str, value: Names) -> list[str]:
        return [] if is_none(value) else as_names(value)

    return several(help, check=check, role=role, adds=adds)


def labels(help: str, metavar: str, *, adds: bool = False) -> Any:
    return several(help, metavar, check=lambda _, value: as_names(value), adds=adds)


def several(help: str, metavar: str = "COL[,COL]", **details: Any) -> Any:
    return declare(help, metavar, accepts="str or list", **details)


def switch(help: str) -> Any:
    def check(name: str, value: object) -> bool:
        if isinstance(value, str) and value.lower() in ("false", "no", "off", "0"):
            raise OptionError(name, f"the text {quoted(value)} would count as true", "Give False")
        return bool(value)

    return declare(help, "", False, kind=bool, accepts="bool", check=check)


def choice(help: str, words: str, default: str | None = None) -> Any:
    def check(name: str, value: object) -> str:
        if (word := str(value).strip().lower()) not in words.split("|"):
            choices = listed(words.split("|"), last="or")
            raise OptionError(name, f"{quoted(value)} is not known", f"Give {choices}")
        return word

    return declare(help, words, default, accepts=f"{{'{words}'}}".replace("|", "', '"), check=check)


def ranged(help: str, kind: type, low: float, high: float, default: float | None = None) -> Any:
    def check(name: str, value: object) -> float:
        return (as_whole if kind is int else as_number)(name, value, low, high)

    help += f" From {low:,} to {high:,}." if high <= 1e6 else ""
    return declare(help, "N", default, kind=kind, accepts=kind.__name__, check=check)


def as_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    try:
        result = float(value) if isinstance(value, Real | str) else math.nan
    except (ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise OptionError(name, f"{quoted(value)} is not a finite number", "Give a number")
    if not low <= result <= high:
        side, limit = ("at least", low) if result < low else ("at most", high)
        raise OptionError(name, f"{result:,.10g} is out of range", f"Give {side} {limit:,}")
    return result


def as_whole(name: str, value: object, low: float, high: float) -> int:
    result = as_number(name, value, low, high)
    if not result.is_integer():
        raise OptionError(name, f"{result:g} is not whole", "Give a whole number")
    return value if type(value) is int else int(result)


def as_names(values: Names | float | None) -> list[str]:
    """Return a list of names. In one text, a name that holds a comma has quotation marks."""
    if values is None:
        return []
    if isinstance(values, str):
        values = next(csv.reader([" ".join(values.splitlines())], skipinitialspace=True))
    parts = values if isinstance(values, Iterable) else [values]
    return [text for part in parts if (text := str(part).strip())]


def as_numbers(name: str, values: Names | float, low: float, high: float) -> list[float]:
    return [as_number(name, part, low, high) for part in as_names(values)]


@dataclass(kw_only=True)
class Seeded(Options):
    seed: int = ranged("The seed of the random numbers.", int, 0, math.inf, 1)


@dataclass(kw_only=True)
class Modelled(Options):
    model: str = choice(
        "auto fits what the data call for, and mixes the candidates by their support. plain is the "
        "textbook model, as other packages fit it.",
        "auto|plain",
        "auto",
    )

    @property
    def is_plain(self) -> bool:
        return self.model == "plain"
