"""Errors and warnings about a user's data and options.

A message names an option as Python does, in backticks: `error_sd`, `decimal='comma'`. The command
rewrites those as its flags.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Answer(NamedTuple):
    """One way to read a file: when it is the right one, and the options that choose it."""

    when: str
    options: dict[str, Any]


@dataclass(frozen=True)
class Question:
    """Something that a file leaves open, with its plausible answers from the likeliest down."""

    code: str
    columns: Sequence[str]
    cause: str
    answers: Sequence[Answer]
    where: str = ""  # the file, and perhaps a row and a column
    otherwise: str = ""  # what to do if no answer fits
    always: bool = False  # it is asked whether or not the answers give different results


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
    """An `InputError` for a file that can be read in ways whose results differ.

    Parameters
    ----------
    questions : list
        All that is open. Each has a `code`, the `columns` concerned, a `cause` and its `answers`.
    readings : list
        Pairs of a phrase and of keywords. Each set of keywords answers every question, and works.
    """

    def __init__(self, questions: Sequence[Question], readings: Sequence[Answer]) -> None:
        first, *others = questions
        causes = [first.cause, *(f"{question.where}: {question.cause}" for question in others)]
        offers = (
            " and ".join(f"`{name}={value!r}`" for name, value in options.items()) + f" {when}"
            for when, options in readings
        )
        advice = [question.otherwise for question in questions if question.otherwise]
        cure = ". ".join([f"Give {'; or '.join(offers)}", *dict.fromkeys(advice)])
        super().__init__(first.where, ". Also, ".join(causes), cure)
        self.questions = questions
        self.readings = readings
        self.args = (questions, readings)


class RecordsError(InputError):
    """An estimator's `InputError`. A study replaces its `where` by the name of the file."""


class DataWarning(UserWarning):
    """A table was read, but perhaps not as it was meant. The message says what to check."""

    code = ""  # as among the `notices` of a summary
