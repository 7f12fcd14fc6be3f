"""Marked individuals over time: from their fates to the risk of extinction, with intervals."""

from varipop._core.options import takes
from varipop._core.options.census import CensusModel, Fitting, Study
from varipop._core.options.extinction import ExtinctionScenario
from varipop.inference import census
from varipop.inference.census.vital_rates import IncompleteError
from varipop.readers.census import read
from varipop.readers.grid import Source
from varipop.readers.questions import read_or_ask
from varipop.reports.census import write, write_incomplete
from varipop.studies._steps import fitted, or_reason, quietly, warn
from varipop.studies.result import Result

__all__ = ["fit_census", "study"]


@takes(Fitting)
def fit_census(data: Source, options: Fitting) -> census.CensusFit:
    """Fit a matrix, or an integral projection model, to a census of marked individuals.

    Columns with common names are detected. Any doubt about the table is a `DataWarning`.

    Parameters
    ----------
    data : path, DataFrame or array_like
        A row for each individual and census, a row for each transition, or a row for each
        individual and a column for each census. An array is read the last way.

    Returns
    -------
    CensusFit
        The life cycle and its years, with intervals, checks and the risk of extinction.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    UndeterminedError
        If the data do not give a whole life cycle.

    Examples
    --------
    >>> fit = vp.fit_census("data/examples/census_simulated.csv")
    >>> fit.summary().loc["lambda"].round(2).tolist()
    [1.02, 0.93, 1.1]
    >>> risk = fit.extinction(start=50, years=100, threshold=5)
    >>> round(risk.probability, 1)
    0.2
    """
    records, log = read_or_ask("census", read, data, options)
    warn(log)
    return fitted(census.fit, records, log, options.of(CensusModel))


@takes(Study)
def study(data: Source, options: Study) -> Result:
    """Fit a census, find the risk of extinction, and write the report.

    Parameters
    ----------
    data : path, DataFrame or array_like
        As for `fit_census`.

    Returns
    -------
    Result
        The findings and the report. Its `fit` is None if the data give no whole life cycle.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    records, log = read_or_ask("census", read, data, options)
    with quietly():
        try:
            fit = fitted(census.fit, records, log, options.of(CensusModel))
        except IncompleteError as error:
            return Result(write_incomplete(records, error, log, options))
        log.command += f" --scale {fit.scale}" if fit.scale and not options.scale else ""
        risk = or_reason(fit.extinction, **options.of(ExtinctionScenario))
        return Result(write(fit, risk, log, options), fit)
