"""One projection matrix, or one per year: growth, chance, and the risk of extinction."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from varipop._core.errors import AmbiguousError, InputError, OptionError
from varipop._core.options import takes
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.options.matrix import MatrixReading, Study, place_of_births
from varipop.inference.decision import Decision
from varipop.inference.extinction import Extinction
from varipop.inference.forecast import planning
from varipop.inference.population import PopulationModel
from varipop.inference.toolbox import Toolbox
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle
from varipop.readers.execute import matrix
from varipop.readers.execute.opening import Data, format_beside
from varipop.readers.files import Source
from varipop.readers.log import ReadLog, Step
from varipop.readers.notices import Code
from varipop.readers.propose.matrix import RULES
from varipop.readers.propose.search import settle
from varipop.readers.reading import read
from varipop.reports.matrix import write
from varipop.studies import plans
from varipop.studies._steps import concluded, notes_and_warnings, or_reason, quietly
from varipop.studies.result import Result

__all__ = ["study"]

_OF_BOTH = {"origin", "percent", "census", "offspring", "decimal"}  # the data and the reference


@takes(Study)
def study(data: Source, options: Study) -> Result:
    """Analyse projection matrices, find the risk of extinction, and write the report.

    Parameters
    ----------
    data : path, DataFrame, array_like, or a list of them
        A square matrix in which a column is the stage of origin, or one for each year; or a life
        table, or a table of vital rates.

    Returns
    -------
    Result
        The findings and the report. Its `fit` is a `PopulationModel`.

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    Examples
    --------
    >>> result = study([[0, 1.5], [0.4, 0.5]], fertility="first-row", start=20)
    >>> round(result["lambda"], 3), round(result["extinction_probability"], 3)
    (1.064, 0.041)
    """
    source = Data(data)
    stated_plans = plans.stated(options)
    outcome = read("matrix", RULES, source, options)
    log, options = outcome.log, outcome.reading
    if options.step_years:
        log.step = Step(options.step_years, "year")
    names = [year.name for year in outcome.records]
    cycles = [year.cycle for year in outcome.records]
    with quietly():
        environment = _environment(cycles, options.autocorrelation)
        model = PopulationModel(environment, seed=options.seed, step_years=log.step.years)
        steps = planning.horizon(options.years, model.step_years).steps
        risk = or_reason(
            model.extinction, **options.of(ExtinctionScenario) | {"plans": stated_plans}
        )
        decision = Decision()
        if isinstance(risk, Extinction):
            decision = Decision.of(risk.forecast, risk.plans, options)
        reference = (
            None if options.reference is None else _reference(source, cycles[0], log, options)
        )
        toolbox = Toolbox(environment, options, steps, reference=reference, cohort=options.cohort)
        report = write(
            model, risk, toolbox, decision=decision, names=names, log=log, options=options
        )
        return concluded(report, options, model)


def _reference(source: Data, like: LifeCycle, log: ReadLog, options: Study) -> LifeCycle:
    """Read the reference with the stages of the data, and return its mean matrix."""
    rules = replace(RULES, execute=partial(matrix.read, stages=list(like.stages)))
    try:
        outcome = settle(
            rules, source.beside("reference", options.reference), _reading_of_reference(options)
        )
    except AmbiguousError as error:
        if all(reading.options.keys() <= _OF_BOTH for reading in error.readings):
            raise
        raise InputError(
            error.where, error.cause, "Give a reference of one matrix, or of years"
        ) from None
    log.notice(
        Code.REFERENCE, source=Path(outcome.log.sources[0]).name, matrices=len(outcome.records)
    )
    log.add(*notes_and_warnings(outcome.log))
    return Environment(year.cycle for year in outcome.records).mean


def _reading_of_reference(options: Study) -> MatrixReading:
    """Keep the options that say how a matrix is written, and not those that pick out the data."""
    reading = {name: getattr(options, name) for name in _OF_BOTH} | format_beside(options)
    if options.reference_fertility is not None:
        is_file = not place_of_births(options.reference_fertility)
        return MatrixReading(
            **reading,
            fertility=options.reference_fertility,
            add_fertility=is_file and options.add_fertility,
        )
    if options.add_fertility:
        cause = "it would hold survival alone, as the data do"
        raise OptionError("reference", cause, "Give its births as `reference_fertility`")
    place = place_of_births(options.fertility) or None
    return MatrixReading(**reading, fertility=place, fertility_cells=options.fertility_cells)


def _environment(cycles: Sequence[LifeCycle], autocorrelation: float) -> Environment:
    if autocorrelation and len(cycles) == 1:
        cure = "Give a matrix for each year, or omit it"
        raise OptionError("autocorrelation", "with one matrix every year is the same", cure)
    if autocorrelation < (least := -1 / max(len(cycles) - 1, 1)):
        cause = f"{len(cycles)} equally likely years cannot alternate so strongly"
        raise OptionError("autocorrelation", cause, f"Give at least {math.ceil(least * 1e3) / 1e3}")
    return Environment(cycles, autocorrelation=autocorrelation)
