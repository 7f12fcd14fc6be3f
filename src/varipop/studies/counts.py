"""One population counted over the years: its trend, its variance and its risk of extinction."""

from typing import Any

from varipop._core.options import takes
from varipop._core.options.counts import CountsModel, CountsScenario, Fitting, Study
from varipop.inference import counts, effects
from varipop.inference.decision import Decision
from varipop.inference.fit import attempt
from varipop.models.errors import UndeterminedError
from varipop.readers.execute.counts import CountsTable
from varipop.readers.execute.opening import Data
from varipop.readers.files import Source
from varipop.readers.propose.counts import RULES
from varipop.readers.propose.search import Outcome
from varipop.readers.reading import read
from varipop.reports.backtest import add_backtest
from varipop.reports.counts import write
from varipop.studies import plans
from varipop.studies._steps import backtested, concluded, fitted, or_reason, warn
from varipop.studies.result import Result

__all__ = ["fit_counts", "study"]


@takes(Fitting)
def fit_counts(data: Source, options: Fitting) -> counts.CountFit:
    """Estimate the mean and variance of log growth from one population's counts.

    Columns are known by their names and values. Any doubt about the table is a `DataWarning`.

    Parameters
    ----------
    data : path, DataFrame or array_like
        A row for each count, with its time; or one row, with a column for each year. An array has
        a column of times and a column of counts.

    Returns
    -------
    CountFit
        The drift and variance per step, with intervals, checks and the risk of extinction.

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    Examples
    --------
    >>> fit = vp.fit_counts([[2000, 40], [2001, 44], [2003, 50], [2004, 47]])
    >>> round(fit.mu, 3), round(fit.extinction(threshold=20, years=10).probability_at_estimate, 3)
    (0.04, 0.0)
    """
    source = Data(data)
    outcome = read("counts", RULES, source, options)
    warn(outcome.log)
    return _fit(outcome, source)


@takes(Study)
def study(data: Source, options: Study) -> Result:
    """Fit a series of counts, find the risk of extinction, and write the report.

    Parameters
    ----------
    data : path, DataFrame or array_like
        As for `fit_counts`.

    Returns
    -------
    Result
        The findings and the report.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    stated_plans = plans.stated(options)
    source = Data(data)
    outcome = read("counts", RULES, source, options)
    fit = _fit(outcome, source)
    backtest = backtested(fit, options)
    question = options.of(CountsScenario) | {"plans": stated_plans}
    risk = or_reason(fit.extinction, **question)
    is_index = isinstance(risk, UndeterminedError) and fit.series.is_index
    forecast = attempt(lambda: fit.forecast(**question)) if is_index else None
    without = effects.outlooks_without(fit, lambda name: fit.forecast(**question, without=name))
    decision = Decision.of(forecast, None, options)
    if isinstance(risk, counts.CountRisk):
        decision = Decision.of(risk.forecast, risk.plans, options)
    report = write(
        fit, risk, forecast, without, decision=decision, log=outcome.log, options=outcome.reading
    )
    add_backtest(report, backtest)
    return concluded(report, options, fit)


def _fit(outcome: Outcome[Any, counts.CountSeries], source: Data) -> counts.CountFit:
    fit = fitted(counts.fit, outcome.records, outcome.log, outcome.reading.of(CountsModel))
    fit._rewind = CountsTable.of(source, outcome.reading).up_to
    return fit
