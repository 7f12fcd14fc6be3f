"""The kinds of study. Each has a module of its name here, whose `Study` declares its options."""

from importlib import import_module

from varipop._core.options import Options

KINDS = ("census", "cohort", "counts", "matrix", "survey")
COMMANDS = (*KINDS, "database")  # a database has its own key in a configuration


def options_of(kind: str) -> type[Options]:
    options: type[Options] = import_module(f"varipop._core.options.{kind}").Study
    return options
