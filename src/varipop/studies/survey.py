"""Density states by site and year: transitions, a forecast and its skill, and density."""

from varipop._core.options import takes
from varipop._core.options.survey import ChainModel, Fitting, Study
from varipop.inference import survey
from varipop.readers.execute.opening import Data
from varipop.readers.files import Source
from varipop.readers.propose.survey import RULES
from varipop.readers.reading import read
from varipop.reports.survey import write
from varipop.studies._steps import concluded, fitted, warn
from varipop.studies.result import Result

__all__ = ["fit_transitions", "study"]


@takes(Fitting)
def fit_transitions(data: Source, options: Fitting) -> survey.TransitionFit:
    """Fit a density-structured model (Freckleton et al. 2011) to a survey of sites.

    Columns are known by their names and values. Any doubt about the table is a `DataWarning`.

    Parameters
    ----------
    data : path, DataFrame or array_like
        States or counts: a row for each site and census, a row for each transition, or a row for
        each site and a column for each census. An array is read the last way.

    Returns
    -------
    TransitionFit
        The transition matrix, with its long run, forecasts, checks and estimates of density.

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    Examples
    --------
    >>> fit = vp.fit_transitions("data/examples/survey_simulated.csv", breaks=[60, 85, 120, 170])
    >>> fit.stationary().value.round(1)
    array([0.1, 0.3, 0.3, 0.2, 0.1])
    """
    outcome = read("survey", RULES, Data(data), options)
    warn(outcome.log)
    return fitted(survey.fit, outcome.records, outcome.log, options.of(ChainModel))


@takes(Study)
def study(data: Source, options: Study) -> Result:
    """Fit a survey, forecast with it, and write the report.

    Parameters
    ----------
    data : path, DataFrame or array_like
        As for `fit_transitions`.

    Returns
    -------
    Result
        The findings and the report. Its `fit` is a `TransitionFit`.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    outcome = read("survey", RULES, Data(data), options)
    fit = fitted(survey.fit, outcome.records, outcome.log, options.of(ChainModel))
    return concluded(write(fit, outcome.log, outcome.reading), options, fit)
