"""Write options as the command line takes them, ready to be pasted."""

import ast
import os
import re
import shlex
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from varipop._core.options.studies import options_of

# Text in curly quotation marks is the user's own, and is left alone.
_MENTION = re.compile(r"""“[^”]*”|`(\w+)(?:=(True|'[^']*'|"[^"]*"))?`""")


def with_flags(text: str, names: Collection[str]) -> str:
    """Rewrite `error_sd` as --error-sd, and `decimal='comma'` as --decimal comma."""

    def flag(match: re.Match[str]) -> str:
        if match[1] not in names:
            return match[0]
        return _flag(match[1], True if match[2] is None else ast.literal_eval(match[2]))

    return _MENTION.sub(flag, text)


def command(study: str, data: Any, options: Mapping[str, Any]) -> str:
    """Write a whole command. FILE stands for data that were in memory, and defaults are omitted."""
    return " ".join(["varipop", study, *map(_path, _each(data)), *flags(study, options)])


def flags(study: str, options: Mapping[str, Any]) -> list[str]:
    """Write each option that is not at its default."""
    words = []
    for name, option in options_of(study).declared().items():
        value = options.get(name)
        if value is None or (isinstance(value, str | int | float) and value == option.default):
            continue
        if option.file_unless is not None or option.repeated:
            words += [_flag(name, item) for item in _each(value)]
        elif isinstance(value, Iterable) and not isinstance(value, str):
            words.append(_flag(name, ",".join(map(_item, value)) or "none"))
        else:
            words.append(_flag(name, value if value is True else _text(value) or "none"))
    return words


def path_flag(name: str, path: str | os.PathLike[str]) -> str:
    return _flag(name, os.fspath(path))


def _path(text: str) -> str:
    """Write a file's name so that it is not taken for an option."""
    return _word(f"./{text}" if text.startswith("-") else text)


def _item(value: object) -> str:
    """Write one of a list, in quotation marks if it holds the comma that would part it."""
    text = _text(value)
    return '"{}"'.format(text.replace('"', '""')) if "," in text or text[:1] == '"' else text


def _each(value: Any) -> list[str]:
    items = value if isinstance(value, list | tuple) else [value]
    named = all(isinstance(item, str | os.PathLike) for item in items)
    return list(map(os.fspath, items)) if named else ["FILE"]


def _text(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _flag(name: str, value: str | bool) -> str:
    flag = f"--{name.replace('_', '-')}"
    return flag if isinstance(value, bool) else f"{flag} {_word(value)}"


def _word(text: str) -> str:
    """Quote for any shell where that can be done: only double quotation marks suit Windows."""
    if re.fullmatch(r"[\w@+=:,./-]+", text):
        return text
    if os.name == "nt" or not re.search(r"""["$`\\!]""", text):
        return '"{}"'.format(text.replace('"', '""'))
    return shlex.quote(text)
