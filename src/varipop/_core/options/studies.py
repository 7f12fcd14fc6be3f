"""The kinds of study. Each has a module of its name here, whose `Study` declares its options."""

import os
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from varipop._core.options import Options

KINDS = ("census", "cohort", "counts", "matrix", "survey")
COMMANDS = (*KINDS, "database")  # a database has its own key in a configuration


def options_of(kind: str) -> type[Options]:
    options: type[Options] = import_module(f"varipop._core.options.{kind}").Study
    return options


def with_paths(
    kind: str, data: Any, options: Mapping[str, Any], change: Callable[[str], Any]
) -> tuple[Any, dict[str, Any]]:
    """Return a study's data and options, with `change` applied to each path among them."""

    def changed(value: Any, words: tuple[str, ...] = ()) -> Any:
        if isinstance(value, list | tuple) and all(map(_is_path, value)):
            return [changed(item, words) for item in value]
        return change(os.fspath(value)) if _is_path(value) and value not in words else value

    changed_options = dict(options)
    for name, option in options_of(kind).declared().items():
        if option.file_unless is not None and name in options:
            changed_options[name] = changed(options[name], option.file_unless)
    return changed(data), changed_options


def files_named(kind: str, data: Any, options: Mapping[str, Any]) -> list[str]:
    """Return every path among a study's data and options."""
    paths: list[str] = []
    with_paths(kind, data, options, paths.append)
    return paths


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)
