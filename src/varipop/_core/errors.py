"""Errors and warnings about a user's data and options.

A message names an option as Python does, in backticks: `error_sd`, `decimal='comma'`. The command
rewrites those as its flags.
"""

from collections.abc import Sequence
from typing import Any

# Each plausible reading of a file: when it is the right one, and the options that choose it.
Readings = Sequence[tuple[str, dict[str, Any]]]


class PlainError(ValueError):
    """An error that is the user's to mend. A notebook shows its message, with no traceback."""

    def _render_traceback_(self) -> list[str]:  # IPython calls this
        return [str(self)]


class InputError(PlainError):
    """Bad data or a bad option.

    Parameters
    ----------
    where : str
        The file and row, or the option, at fault.
    cause : str
        What is wrong.
    cure : str
        What to do about it.
    """

    def __init__(self, where: str, cause: str, cure: str) -> None:
        super().__init__(where, cause, cure)
        self.where, self.cause, self.cure = where, cause, cure

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}. {self.cure}."


class OptionError(InputError):
    """An `InputError` whose `where` is the name of an option."""


class UnknownOptionError(OptionError, TypeError):
    """An `OptionError` for a keyword that does not exist, which to Python is a `TypeError`."""


class AmbiguousError(InputError):
    """An `InputError` for a file that can be read in ways that differ. Its cure offers each."""

    def __init__(self, where: str, cause: str, readings: Readings, otherwise: str = "") -> None:
        offers = (
            " and ".join(f"`{name}={value!r}`" for name, value in options.items()) + f" {when}"
            for when, options in readings
        )
        cure = f"Give {'; or '.join(map(str.strip, offers))}"
        super().__init__(where, cause, f"{cure}. {otherwise}" if otherwise else cure)
        self.readings, self.otherwise = readings, otherwise
        self.args = (where, cause, readings, otherwise)


def input_error(where: str, cause: str, cure: str | Readings, otherwise: str = "") -> InputError:
    """Return the error that gives one cure, or the one that asks which reading is meant."""
    if isinstance(cure, str):
        return InputError(where, cause, cure)
    if not cure:
        return InputError(where, cause, otherwise)
    return AmbiguousError(where, cause, cure, otherwise)


class RecordsError(InputError):
    """An estimator's `InputError`. A study replaces its `where` by the name of the file."""


class DataWarning(UserWarning):
    """A table was read, but perhaps not as it was meant. The message says what to check."""
