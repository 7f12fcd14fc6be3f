"""A reading as data: a mapping with a version, and the YAML file that holds one."""

import difflib
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import yaml

from varipop._core import replacing
from varipop._core.errors import InputError, OptionError
from varipop._core.options import Option, is_none
from varipop._core.options.matrix import place_of_births
from varipop._core.options.reading import Reading
from varipop._core.options.studies import options_of
from varipop._core.words import printable, quoted
from varipop.readers import files
from varipop.readers.files import encodings

R = TypeVar("R", bound=Reading)

VERSION = 1
_FIRST_LINE = "# How varipop reads a file."
_PREAMBLE = f"""{_FIRST_LINE} Each key is the option of that name, and you may change any.
# A column or a code that is not named here is not used.
"""
_MOST_BYTES = 1_000_000
_SWITCH = {"true": True, "yes": True, "false": False, "no": False}


def keys_of(options: type[Reading]) -> list[str]:
    """Return the options that a reading holds. The names of other files are not among them."""
    declared = options.declared()
    keys = [name for name in declared if declared[name].file_unless != () and name != "no_guessing"]
    return [*keys, *options.also_saved]


def as_mapping(study: str, keys: list[str], reading: Reading, unused: list[str]) -> dict[str, Any]:
    """Gather what the reading states, in the types of JSON."""
    values = {name: getattr(reading, name, None) for name in keys}
    values["unused"] = list(dict.fromkeys([*unused, *(reading.unused or [])]))
    if "fertility" in values:
        values["fertility"] = place_of_births(values["fertility"])
    declared = reading.declared()
    stated = {
        name: _plain(value)
        for name, value in values.items()
        if value is not None and value not in ("", []) and value != declared[name].default
    }
    return {"version": VERSION, "study": study} | stated


def as_text(mapping: Mapping[str, Any]) -> str:
    """Write YAML, with each option's meaning above it."""
    declared = options_of(mapping["study"]).declared()
    lines = [_PREAMBLE]
    for name, value in mapping.items():
        if name in declared:
            lines += [
                "",
                *(f"# {line}" for line in textwrap.wrap(_explanation(declared[name]), 96)),
            ]
        style = None if isinstance(value, list) else False
        lines.append(
            yaml.safe_dump(
                {name: value}, allow_unicode=True, default_flow_style=style, width=96
            ).rstrip()
        )
    return "\n".join(lines) + "\n"


def is_reading(path: Path) -> bool:
    return replacing.beginning(path).startswith(_FIRST_LINE)


def applied(study: str, keys: list[str], options: R) -> R:
    """Fill in the options from their `reading`. Any that is given beside it overrules it."""
    if options.reading is None:
        return options
    name = (
        "the reading" if isinstance(options.reading, Mapping) else printable(str(options.reading))
    )
    mapping = (
        options.reading if isinstance(options.reading, Mapping) else _loaded(name, options.reading)
    )
    declared = options.declared()
    changes: dict[str, Any] = {}
    try:
        for key, written in _checked(name, study, keys, mapping).items():
            option, beside = declared[key], getattr(options, key)
            value = option.check(key, _switch(key, written) if option.kind is bool else written)
            if beside is None or (isinstance(beside, str | bool) and beside == option.default):
                changes[key] = value
            elif option.adds and not is_none(beside):
                changes[key] = [*value, *beside]
        return replace(options, **changes, no_guessing=True)
    except OptionError as error:
        raise InputError(f"{name}, key {quoted(error.where)}", error.cause, error.cure) from None


def _explanation(option: Option) -> str:
    words = (
        f" One of: {option.metavar.replace('|', ', ')}." if option.accepts.startswith("{") else ""
    )
    return (
        option.help.partition(" It may be given")[0].partition(" From ")[0].replace("`", "") + words
    )


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(value)
    return str(value) if isinstance(value, str) else value


def _loaded(name: str, path: Any) -> Any:
    """Read every value as text, so that a stage called "no" or "01" stays as it was typed."""
    if not files.is_path(path):
        raise OptionError("reading", "it is neither a file nor a dictionary", "Give one")
    content = files.contents(path)
    if len(content) > _MOST_BYTES:
        raise InputError(
            name, "it is too long to be a reading", "Give the file that was saved as one"
        )
    try:
        return yaml.load(encodings.decode(name, content, None).text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{name}, line {mark.line + 1}" if mark else name
        cure = (
            "Write key: value, with quotation marks round any text that holds a colon or a bracket"
        )
        raise InputError(where, "it is not YAML", cure) from None


def _checked(name: str, study: str, keys: list[str], mapping: Any) -> dict[str, Any]:
    """Return the options in a mapping, if it is a reading for this study and of a known version."""
    if not isinstance(mapping, Mapping) or "version" not in mapping:
        raise InputError(
            name,
            "it is not a reading, since it has no version",
            "Give a file that was saved as one",
        )
    if str(mapping["version"]) != str(VERSION):
        cause = f"it is of version {quoted(mapping['version'])}, and this release knows {VERSION}"
        raise InputError(name, cause, "Upgrade varipop")
    if mapping.get("study", study) != study:
        cause = f"it is a reading for the study {quoted(mapping['study'])}"
        raise InputError(name, cause, f"Give one that the {study} study saved")
    options = {}
    for written, value in mapping.items():
        key = str(written).replace("-", "_")
        if key not in (*keys, "version", "study"):
            near = difflib.get_close_matches(key, keys, 1)
            raise OptionError(
                key, "a reading has no such key", f"Write {near[0]}" if near else "Remove it"
            )
        items = value if isinstance(value, list) else [value]
        if any(isinstance(item, list | Mapping) for item in items):
            raise OptionError(key, "it is not a value or a list of them", "Write key: [a, b]")
        if key == "fertility" and value and not place_of_births(value):
            raise OptionError(key, "a reading names no other file", "Give first-row or last-column")
        if key in keys and value not in (None, "", "null", "~"):
            options[key] = value
    return options


def _switch(key: str, value: Any) -> bool:
    if str(value).lower() not in _SWITCH:
        raise OptionError(key, f"{quoted(value)} is neither true nor false", "Give one of those")
    return _SWITCH[str(value).lower()]
