"""Put a file's open questions to the user of the command."""

from collections.abc import Callable
from math import prod

from varipop._core.errors import AmbiguousError, Answer, Question
from varipop._core.words import capitalised

Reword = Callable[[str], str]  # it writes options as the command takes them


def with_commands(
    error: AmbiguousError, command_for: Callable[[Answer], str], reword: Reword
) -> str:
    """List the questions, and then a command for each way to answer them all."""
    first, *others = questions = error.questions
    if others:
        lines = [f"{len(questions)} things must be settled before this file can be read.", ""]
        lines += [
            f"{i}. {_placed_cause(question, reword)}" for i, question in enumerate(questions, 1)
        ]
        lines += ["", "Run the command that fits."]
        if prod(len(question.answers) for question in questions) > len(error.readings):
            lines[-1] += " You may also combine the options of several."
    else:
        lines = [f"{_placed_cause(first, reword)} Run the command that fits."]
    for reading in error.readings:
        lines += ["", f"{capitalised(reading.when)}:", f"  {command_for(reading)}"]
    for advice in dict.fromkeys(question.otherwise for question in questions if question.otherwise):
        lines += ["", f"{reword(advice)}."]
    return "\n".join(lines)


def with_numbers(question: Question, reword: Reword) -> str:
    """Offer one question's answers by number."""
    lines = [_placed_cause(question, reword)]
    lines += [f"  {i}. {capitalised(answer.when)}" for i, answer in enumerate(question.answers, 1)]
    if question.otherwise:
        lines.append(f"{reword(question.otherwise)}.")
    return "\n".join(lines)


def _placed_cause(question: Question, reword: Reword) -> str:
    return f"{question.where}: {reword(question.cause)}."
