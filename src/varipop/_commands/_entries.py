"""The configuration's `studies:`, checked against the commands' options."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from varipop._commands import _registry
from varipop._commands._plan import StudyPlan
from varipop.compendium.build.configuration import ConfigurationError, check_names, like, locate
from varipop.compendium.settings import Settings

_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,99}")
_EXAMPLE = "example_"


def plans(
    config: Mapping[str, Any], settings: Settings, folders: Sequence[Path]
) -> dict[str, StudyPlan]:
    """Return the plan of each study that is switched on, or raise `ConfigurationError`.

    A study's files are sought in each of `folders`.
    """
    found: dict[str, StudyPlan] = {}
    for key, entry in (config.get("studies") or {}).items():
        name = str(key)
        if not _NAME.fullmatch(name) or name.lower() in map(str.lower, found):
            raise ConfigurationError(
                f"studies.{name}", "give each study its own name, of letters, digits, _ and -."
            )
        unwanted = name.startswith(_EXAMPLE) and config.get("examples") is False
        if not unwanted and str(entry).lower() not in ("none", "null", "false"):
            found[name] = _plan(settings, name, entry, folders)
    return found


def _plan(settings: Settings, name: str, entry: object, folders: Sequence[Path]) -> StudyPlan:
    where = f"studies.{name}"
    if not isinstance(entry, Mapping) or not {"kind", "file"} <= entry.keys():
        raise ConfigurationError(where, "give its `kind` and `file`, or false to switch it off.")
    given = {str(key).replace("-", "_"): v for key, v in entry.items() if v is not None}
    kind = str(given.pop("kind", None))
    check_names(f"{where}.kind", [kind], _registry.kinds())
    groups = (_registry.declared(kind).Options, _registry.Shared)
    known = {field.name: field.type for group in groups for field in fields(group)}
    several_files = _takes(known.pop(next(iter(known))))[1]

    file = given.pop("file", [])
    files = [str(path) for path in (file if isinstance(file, list) else [file])]
    if not files or (len(files) > 1 and not several_files):
        raise ConfigurationError(f"{where}.file", f"give the {kind} study one file.")
    check_names(where, given, known)
    options: dict[str, Any] = {
        key: _value(f"{where}.{key}", known[key], value) for key, value in given.items()
    }

    inputs: list[str] = []

    def located(path: str, key: str) -> str:
        inputs.append(locate(path, folders, f"{where}.{key}"))
        return inputs[-1]

    files = [located(path, "file") for path in files]
    for key, words in getattr(_registry.declared(kind), "FILE_OPTIONS", {}).items():
        if (value := options.get(key)) is not None:
            listed = value if isinstance(value, list) else [value]
            values = [v if v in words else located(v, key) for v in listed]
            options[key] = values if isinstance(value, list) else values[0]
    file = files if several_files else files[0]
    return StudyPlan(settings, name, kind, file, {"seed": settings.seed} | options, inputs)


def _takes(annotation: Any) -> tuple[Any, bool]:
    """Return the type of an option's values, and whether it may be given several times."""
    kind = get_args(annotation)[0]
    if get_origin(kind) in (Union, UnionType):
        kind = next(part for part in get_args(kind) if part is not NoneType)
    return (get_args(kind)[0], True) if get_origin(kind) is list else (kind, False)


def _value(where: str, annotation: Any, value: object) -> object:
    """Convert a value as the command line would. A list stands for names with commas between."""
    (kind, repeated), option = _takes(annotation), get_args(annotation)[1]
    if isinstance(value, list) and (repeated or kind is str):
        return [_one(where, kind, option, item) for item in value]
    return [_one(where, kind, option, value)] if repeated else _one(where, kind, option, value)


def _one(where: str, kind: Any, option: Any, value: object) -> object:
    if isinstance(value, list | Mapping):
        raise ConfigurationError(where, f"give one value, not {value!r}.")
    if kind in (int, float, bool):
        found: Any = like(kind(), value, where)
        low = -math.inf if option.min is None else option.min
        high = math.inf if option.max is None else option.max
        if not low <= found <= high:
            raise ConfigurationError(where, f"{value!r} is outside the range {low} to {high}.")
        return found
    words = re.fullmatch(r"[a-z-]+(\|[a-z-]+)+", option.metavar or "")
    if words and str(value).lower() not in words[0].split("|"):
        raise ConfigurationError(where, f"give {words[0].replace('|', ' or ')}, not {value!r}.")
    return str(value)
