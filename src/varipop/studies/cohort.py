"""Repeated sizes: do fast growers stay fast, and would a size matrix mislead?"""

from varipop._core.options import takes
from varipop._core.options.cohort import Fitting, GrowthModel, Projection, Study
from varipop.inference import cohort
from varipop.models.errors import UndeterminedError
from varipop.readers.execute.opening import Data
from varipop.readers.files import Source
from varipop.readers.propose.cohort import RULES
from varipop.readers.reading import read
from varipop.reports.cohort import write
from varipop.studies._steps import concluded, fitted, or_reason, warn
from varipop.studies.result import Result

__all__ = ["fit_growth", "study"]


@takes(Fitting)
def fit_growth(data: Source, options: Fitting) -> cohort.GrowthFit:
    """Fit growth = intercept + α size + β previous growth + noise to repeated sizes.

    Columns are known by their names and values. Any doubt about the table is a `DataWarning`.

    Parameters
    ----------
    data : path, DataFrame or array_like
        A row for each individual and time, or a row for each individual and a column for each
        time. An array is read the second way.

    Returns
    -------
    GrowthFit
        The estimates with their intervals and checks, and what follows for a size matrix.

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    Examples
    --------
    >>> fit = vp.fit_growth("data/examples/cohort_simulated.csv")
    >>> round(fit.alpha, 2), round(fit.beta, 1)
    (0.02, 0.8)
    >>> fit.compare_models().recommended
    'Matrix, 20 sizes'
    """
    outcome = read("cohort", RULES, Data(data), options)
    warn(outcome.log)
    return fitted(cohort.fit, outcome.records, outcome.log, options.of(GrowthModel))


@takes(Study)
def study(data: Source, options: Study) -> Result:
    """Fit growth, compare simpler models with it, and write the report.

    Parameters
    ----------
    data : path, DataFrame or array_like
        As for `fit_growth`.

    Returns
    -------
    Result
        The findings and the report. Its `fit` is a `GrowthFit`.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    outcome = read("cohort", RULES, Data(data), options)
    fit = fitted(cohort.fit, outcome.records, outcome.log, options.of(GrowthModel))
    comparison = or_reason(fit.compare_models, **options.of(Projection))
    if fit.diagnostics["memory_fades"].passed is False:
        comparison = UndeterminedError(
            "with β beyond ±1, differences in growth swell without limit"
        )
    report = write(fit, comparison, or_reason(fit.variation), outcome.log, outcome.reading)
    return concluded(report, options, fit)
