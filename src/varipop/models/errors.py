"""The error that the models share. Invalid input raises a plain `ValueError`."""

from varipop._core.errors import PlainError

__all__ = ["UndeterminedError"]


class UndeterminedError(PlainError):
    """The input is valid, but does not determine what was asked for. The message says why."""


class NoFertilityError(UndeterminedError):
    """What was asked for needs to know which entries of the matrix are births."""
