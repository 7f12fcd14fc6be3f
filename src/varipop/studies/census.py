"""Marked individuals over time: from their fates to the risk of extinction, with intervals."""

from typing import Any

from varipop._core.errors import InputError, OptionError
from varipop._core.options import is_given, takes
from varipop._core.options.census import CaptureFitting, CensusModel, ClimateChange, Fitting, Study
from varipop._core.options.extinction import ExtinctionScenario
from varipop.inference import capture, census
from varipop.inference.census.risks import Risks, assess, reasons_to_withhold
from varipop.inference.census.vital_rates import IncompleteError
from varipop.inference.decision import Decision
from varipop.inference.fit import attempt
from varipop.inference.forecast import planning
from varipop.inference.toolbox import Toolbox
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.readers.execute.census.captured import SurvivalOnly
from varipop.readers.execute.census.rewinding import CensusTable
from varipop.readers.execute.opening import Data
from varipop.readers.files import Source
from varipop.readers.log import ReadLog
from varipop.readers.notices import Code, Notice
from varipop.readers.propose.census import CAPTURE_RULES, RULES
from varipop.readers.propose.search import Outcome
from varipop.readers.reading import read
from varipop.reports.backtest import add_backtest
from varipop.reports.census import write, write_captures, write_incomplete, write_known_fates
from varipop.reports.notices import worded
from varipop.studies import plans
from varipop.studies._rewinding import CensusRewind
from varipop.studies._steps import (
    ask_about_doubts,
    backtested,
    concluded,
    fitted,
    or_reason,
    quietly,
    warn,
    warnings_in,
)
from varipop.studies.result import Result

__all__ = ["fit_captures", "fit_census", "study"]

_FORMULAS = {"constant": "constant", "time": "time", "stage": "state"}


@takes(CaptureFitting)
def fit_captures(data: Source, options: CaptureFitting) -> capture.CaptureFit:
    """Fit Cormack–Jolly–Seber or multistate models to capture histories, and compare them by AIC.

    `varipop.inference.capture.fit` describes the formulas, and the models that are tried by
    default. To go on to λ and the risk of extinction, give the same file to `fit_census`.

    Parameters
    ----------
    data : path, DataFrame or array_like
        MARK's .inp, a column of strings such as 0110 or 0AB0, or a column of 0s and 1s for each
        occasion.

    Returns
    -------
    CaptureFit
        Apparent survival, detection and moves between states, with intervals and checks.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    UndeterminedError
        If nobody was caught twice, or no model converged.

    Examples
    --------
    >>> fit = vp.fit_captures("data/examples/captures_simulated.inp")
    >>> fit.summary().round(1)["estimate"].to_dict()
    {'survival': 0.7, 'detection': 0.5}
    """
    outcome = read("census", CAPTURE_RULES, Data(data), options)
    warn(outcome.log)
    names = ("survival", "detection", "covariates", "model")
    formulas = {name: getattr(options, name) for name in names}
    return fitted(capture.fit, outcome.records, outcome.log, formulas)


@takes(Fitting)
def fit_census(data: Source, options: Fitting) -> census.CensusFit:
    """Fit a matrix, or an integral projection model, to a census of marked individuals.

    Columns are known by their names and values. Any doubt about the table is a `DataWarning`.

    Parameters
    ----------
    data : path, DataFrame or array_like
        A row for each individual and census, a row for each transition, or a row for each
        individual and a column for each census. An array is read the last way. Or capture
        histories, as for `fit_captures`.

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
    [1.02, 0.92, 1.12]
    >>> risk = fit.extinction(start=50, years=100, threshold=5)
    >>> round(risk.probability, 1), round(risk.probability_at_estimate, 1)
    (0.3, 0.1)
    """
    source = Data(data)
    outcome = read("census", RULES, source, options)
    try:
        if isinstance(outcome.records, SurvivalOnly):
            why = worded(outcome.records.why).text
            raise UndeterminedError(f"{why} For survival alone, use `fit_captures` or the study.")
        return _fit(outcome, source)
    finally:
        warn(outcome.log)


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
        The findings and the report. If the data give no whole life cycle, its `fit` is the
        `CaptureFit` of capture histories, and otherwise None.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    stated_plans = plans.stated(options)
    source = Data(data)
    outcome = read("census", RULES, source, options)
    records, log, options = outcome.records, outcome.log, outcome.reading
    if isinstance(records, SurvivalOnly):
        return _of_survival(records, log, options)
    histories = records.histories if options.detection != "none" else None
    with quietly():
        # These have the tighter limits, so they go first and a refusal is quick.
        recaptures = attempt(lambda: _recaptures(histories, log, options)) if histories else None
        try:
            fit = _fit(outcome, source)
        except IncompleteError as error:
            if recaptures:
                why = Notice(Code.NO_LIFE_CYCLE, {"reason": str(error)})
                return _of_captures(recaptures.histories, why, log, options, recaptures)
            _say_what_needs_a_life_cycle(log, options)
            return Result(write_incomplete(records, error, log, options))
        # A back-test chooses the scale afresh at each origin, so repeating it must not state one.
        if fit.scale and not (options.scale or options.hold_out):
            log.command += f" --scale {fit.scale}"
            log.shareable_command += f" --scale {fit.scale}"
        risks = _risks(fit, options, options.of(ExtinctionScenario) | {"plans": stated_plans})
        decision = Decision()
        if isinstance(risks, Risks):
            decision = Decision.of(risks.answer.forecast, risks.answer.plans, options)
        toolbox = _toolbox(fit, risks, options)
        report = write(
            fit, risks, recaptures, decision=decision, toolbox=toolbox, log=log, options=options
        )
        ask_about_doubts(report, options, fit)  # before the long work
        add_backtest(report, backtested(fit, options))
        return concluded(report, options, fit)


def _fit(outcome: Outcome[Any, Any], source: Data) -> census.CensusFit:
    log = outcome.log
    fit = fitted(census.fit, outcome.records, log, outcome.reading.of(CensusModel))
    tables = [CensusTable.of(source, reading) for reading in outcome.rivals or [outcome.reading]]
    fit._rewind = CensusRewind(tables, outcome.records.drivers)
    if fit.detection:  # these hold only if everyone alive is found
        log.withdraw(Code.ABSENT_AS_DEAD, Code.MISSING_AS_DEAD, Code.NEWCOMERS_ARE_RECRUITS)
        fit.warnings = tuple(message.text for message in warnings_in(log))
    return fit


def _risks(
    fit: census.CensusFit, options: Study, question: dict[str, Any]
) -> Risks | UndeterminedError:
    for code, reason in reasons_to_withhold(fit).items():
        if code not in (options.confirm or []):
            return UndeterminedError(
                f"{reason}, so no forecast is made. If all is as it should be, give "
                f"`confirm='{code}'`"
            )
    return or_reason(assess, fit=fit, question=question, climate=options.of(ClimateChange))


def _toolbox(fit: census.CensusFit, risks: Risks | UndeterminedError, options: Study) -> Toolbox:
    """The analyses are of the average year, from where the forecast starts."""
    start = risks.answer.start.tolist() if isinstance(risks, Risks) else None
    scenario = ExtinctionScenario(start=start, no_demographic_noise=True, plans=options.plans)
    steps = planning.horizon(options.years, fit.step_years).steps
    return Toolbox(Environment([fit.life_cycle]), scenario, steps)


def _recaptures(
    histories: capture.CaptureHistories, log: ReadLog, options: Study
) -> capture.CaptureFit:
    formulas = {"detection": _FORMULAS.get(options.detection), "model": options.model}
    return fitted(capture.fit, histories, log, formulas)


def _of_survival(partial: SurvivalOnly, log: ReadLog, options: Study) -> Result:
    if isinstance(partial.data, capture.CaptureHistories):
        return _of_captures(partial.data, partial.why, log, options)
    _say_what_needs_a_life_cycle(log, options)
    model = {name: getattr(options, name) for name in ("pool_years", "seed", "replicates", "model")}
    with quietly():
        try:
            fit = fitted(census.fit, partial.data, log, model | {"detection": "none"})
        except IncompleteError as error:
            return Result(write_incomplete(partial.data, error, log, options))
        return concluded(write_known_fates(fit, partial.why, log, options), options)


def _say_what_needs_a_life_cycle(log: ReadLog, options: Study) -> None:
    layers = ("quality", "memory", "drivers", "formula", "seed_bank")
    for name in (*layers, "plans", "red_list", "hold_out"):
        if is_given(getattr(options, name)):
            log.notice(Code.NO_RESULT_FOR, option=name)


def _of_captures(
    histories: capture.CaptureHistories,
    why: Notice,
    log: ReadLog,
    options: Study,
    fit: capture.CaptureFit | None = None,
) -> Result:
    """Report survival and detection alone, and `why`. Their `fit` may have been made already."""
    _say_what_needs_a_life_cycle(log, options)
    if options.detection == "none":
        raise OptionError("detection", "these histories give nothing but a model of it", "Omit it")
    try:
        fit = fit or _recaptures(histories, log, options)
        steady = fit.with_steady_survival()
    except UndeterminedError as error:
        raise InputError(log.sources[0], str(error), "Check the histories") from None
    if steady.survival["estimate"].isna().all():
        cause = "its recaptures cannot tell survival from detection"
        raise InputError(log.sources[0], cause, "Some must be caught on three occasions or more")
    return concluded(write_captures(fit, steady, why, log, options), options, fit)
