"""Read a file, or ask which reading is meant. Each one that is offered has been tried."""

import os
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from varipop._core.errors import AmbiguousError, InputError
from varipop._core.files import expanded
from varipop._core.options import as_names
from varipop.readers.grid import Source
from varipop.readers.log import NOT_CHOSEN, OTHER_VISIT, ReadLog

_CODES = ("dead", "alive", "unseen")
_HARMLESS = (NOT_CHOSEN, OTHER_VISIT, "empty", "above the header", "no frequency")
T = TypeVar("T")
_MOST_QUESTIONS = 3  # that follow the first
_MOST_BYTES, _MOST_CELLS = 5_000_000, 1_000_000  # beyond these, trying would take too long


def read_or_ask(
    study: str, read: Callable[[Source, Any], tuple[T, ReadLog]], data: Source, options: Any
) -> tuple[T, ReadLog]:
    """Read the data, and put in the log the command that does the same, with its guesses stated.

    A function that no command runs gives no `study`.
    """
    try:
        records, log = read(data, options)
    except AmbiguousError as question:
        raise _tried(question, read, data, options) from None
    _doubt_if_most_left_out(log)
    given = options.of(type(options))
    guessed = {
        k: v
        for k, v in log.stated.items()
        if v is not None and (given[k] is None or given[k] is False or k in _CODES)
    }
    if study:
        log.record_command(study, data, given | _with(options, {}, guessed))
    return records, log


def _doubt_if_most_left_out(log: ReadLog) -> None:
    lost: Counter[str] = Counter()
    for (_, why), rows in log.left_out.items():
        lost[why] += rows.size * (why not in _HARMLESS)
    unplaced = lost["no id"] + lost["no site"] + lost["no time"]
    if log.rows and ((most := lost.total() > log.rows / 2) or unplaced > max(3, log.rows / 10)):
        log.doubt(
            f"{'most' if most else 'many'} of the rows were left out",
            f"{lost.total():,} of {log.rows:,} rows were left out, most often for this "
            f"reason: {lost.most_common(1)[0][0]}. Check that the right columns were read.",
        )


def _tried(
    question: AmbiguousError, read: Callable[[Source, Any], object], data: Source, options: Any
) -> InputError:
    """Keep the readings that work, and add to each what settles any further question."""
    if _is_large(data):
        readings = [(when, _with(options, {}, more)) for when, more in question.readings]
        return AmbiguousError(question.where, question.cause, readings, question.otherwise)

    def settled(
        when: str, more: dict[str, Any], left: int, lenient: bool
    ) -> tuple[str, dict[str, Any]]:
        try:
            read(data, replace(options, **more))
        except AmbiguousError as error:
            for then, further in error.readings if left else ():
                if lenient or "as_recorded" not in further:
                    with suppress(InputError):
                        both = f"{when}, and {then}", _with(options, more, further)
                        return settled(*both, left - 1, lenient)
            raise
        return when, more

    # A reading that brings the dead back to life is offered only if no other works.
    readings = []
    for lenient in (False, True):
        faults = []
        for when, more in [] if readings else question.readings:
            try:
                readings.append(settled(when, _with(options, {}, more), _MOST_QUESTIONS, lenient))
            except InputError as fault:
                faults.append(fault)
    if readings:
        return AmbiguousError(question.where, question.cause, readings, question.otherwise)
    if len({str(fault) for fault in faults}) == 1 and not isinstance(faults[0], AmbiguousError):
        return faults[0]  # it must be mended whichever is meant
    return InputError(question.where, question.cause, question.otherwise or question.cure)


def _with(options: Any, chosen: dict[str, Any], more: dict[str, Any]) -> dict[str, Any]:
    """Add to the options chosen so far. New conditions and codes join the earlier ones."""
    joined = {**chosen, **more}
    for name in {"where", *_CODES} & set(more):
        if (earlier := chosen.get(name, getattr(options, name))) is None:
            continue
        if name == "where":
            joined[name] = [*([earlier] if isinstance(earlier, str) else earlier), more[name]]
        else:
            joined[name] = ",".join(dict.fromkeys([*as_names(earlier), *as_names(more[name])]))
    return joined


def _is_large(data: Source) -> bool:
    if isinstance(data, list | tuple):
        return any(map(_is_large, data))
    if isinstance(data, str | os.PathLike):
        path = expanded(data)
        return path.is_file() and path.stat().st_size > _MOST_BYTES
    return bool(np.size(data) > _MOST_CELLS)
