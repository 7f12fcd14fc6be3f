"""Errors and warnings about a user's data and options.

A message names an option as Python does, in backticks: `error_sd`, `decimal='comma'`. The command
rewrites those as its flags.
"""


class InputError(ValueError):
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


class RecordsError(InputError):
    """An estimator's `InputError`. A study replaces its `where` by the name of the file."""


class DataWarning(UserWarning):
    """A table was read, but perhaps not as it was meant. The message says what to check."""
