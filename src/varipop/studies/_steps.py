"""What every study does between reading, fitting and reporting."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import pandas as pd

from varipop._core.errors import (
    AmbiguousError,
    Answer,
    DataWarning,
    InputError,
    Question,
    RecordsError,
)
from varipop._core.options.backtest import BacktestDesign
from varipop._core.options.reading import Confirming
from varipop.inference.backtest import Backtest
from varipop.inference.fit import Fit
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycleWarning
from varipop.readers.log import ReadLog
from varipop.readers.notices import Notice
from varipop.reports.notices import Level, Message, worded
from varipop.reports.report import Report
from varipop.studies.result import Result

T = TypeVar("T")
F = TypeVar("F", bound=Fit)


def fitted(
    estimator: Callable[..., F], records: object, log: ReadLog, options: dict[str, Any]
) -> F:
    """Fit the records of a file. The fit keeps the reader's doubts, and an error names the file."""
    try:
        fit = estimator(records, **options)
    except RecordsError as error:
        raise InputError(log.sources[0], error.cause, error.cure) from None
    fit.warnings = tuple(message.text for message in warnings_in(log))
    fit.step_years = log.step.years
    return fit


def concluded(report: Report, options: Confirming, fit: Any = None) -> Result:
    """Give the result, once nothing is left to ask."""
    ask_about_doubts(report, options, fit)
    report.say_confirmed()
    return Result(report, fit)


def ask_about_doubts(report: Report, options: Confirming, fit: Any) -> None:
    """If something looks like a fault of the file, ask whether it is."""
    when = "if all is as it should be"
    confirmed = [*(options.confirm or []), *_answered_by_real(options, fit)]
    questions = [
        Question(
            code,
            columns=[],
            cause=message.text.removesuffix("."),
            answers=[Answer(when, {"confirm": [code]})],
            where=report.sources[0],
            otherwise="If not, correct the file or the options",
        )
        for code, message in report.doubts.items()
        if code not in confirmed
    ]
    if questions:
        codes = [*(options.confirm or []), *(question.code for question in questions)]
        raise AmbiguousError(questions, [Answer(when, {"confirm": codes})])


def _answered_by_real(options: Confirming, fit: Any) -> list[str]:
    """A value that was said to be `real` is not asked about again, even if it decides the fit."""
    real = [code.rpartition("=")[2] for code in getattr(options, "real", None) or []]
    if not (real and fit):
        return []
    deciding = fit.diagnostics.get("no_deciding_value", {}).get("value")
    return ["no_deciding_value"] if deciding in pd.to_numeric(real, errors="coerce") else []


def warn(log: ReadLog, stacklevel: int = 4) -> None:
    """Give the reader's doubts to a caller who has no report to find them in."""
    for message in warnings_in(log):
        warning = DataWarning(message.text)
        warning.code = message.code
        warnings.warn(warning, stacklevel=stacklevel)


def warnings_in(log: ReadLog) -> list[Message]:
    return [message for message in map(worded, log.notices) if message.level is Level.WARNING]


def notes_and_warnings(log: ReadLog) -> list[Notice]:
    """Return what a study passes on from the reading of a second file."""
    return [notice for notice in log.notices if worded(notice).level in (Level.NOTE, Level.WARNING)]


def or_reason(compute: Callable[..., T], **options: Any) -> T | UndeterminedError:
    """Return a result or, for the report to explain, the reason why there is none."""
    try:
        return compute(**options)
    except UndeterminedError as reason:
        return reason


def backtested(fit: Any, options: BacktestDesign) -> Backtest | UndeterminedError | None:
    """Return the back-test, if one was asked for."""
    return or_reason(fit.backtest, **options.of(BacktestDesign)) if options.hold_out else None


@contextmanager
def quietly() -> Iterator[None]:
    """Silence the models' warnings, which a report gives in its own place."""
    with warnings.catch_warnings(action="ignore", category=LifeCycleWarning):
        yield
