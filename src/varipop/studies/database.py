"""COMPADRE or COMADRE: every matrix analysed, and the cost of ignoring stage across species."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from varipop._core import replacing
from varipop._core.errors import AmbiguousError, DataWarning, InputError, OptionError
from varipop._core.files import expanded, write_text
from varipop._core.options import as_names, takes
from varipop._core.options.database import Study
from varipop._core.options.matrix import MatrixReading
from varipop._core.options.studies import files_named
from varipop.inference.database import Database
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle
from varipop.readers.database import File, read
from varipop.readers.execute.opening import Data
from varipop.readers.notices import Code, Notice
from varipop.readers.propose.matrix import RULES
from varipop.readers.propose.search import settle
from varipop.readers.reading import record_command
from varipop.reports.database import as_csv, is_table, write
from varipop.studies._steps import notes_and_warnings, or_reason, quietly, warn
from varipop.studies.result import Result

__all__ = ["read_database", "study"]


def read_database(files: File | Sequence[File], *, encoding: str | None = None) -> Database:
    """Read COMPADRE or COMADRE, from files that you downloaded from compadre-db.org.

    No code in one of R's files is run. Reading a release takes up to a minute, so a copy is kept in
    your cache folder, from which it loads in a moment.

    Parameters
    ----------
    files : path or list of paths
        A release, a CompadreDB that was saved from R, or the flat CSV. The rows of several files
        are numbered on from one to the next.
    encoding : str, optional
        The text encoding of a flat CSV, if it was misread.

    Returns
    -------
    Database
        Every matrix, doubtful or not.

    Raises
    ------
    InputError
        If a file holds no database.

    Examples
    --------
    >>> database = read_database("data/examples/database_invented.csv")
    >>> database.life_cycle(1).has_rates
    True
    """
    records, log = read(files, encoding)
    warn(log, stacklevel=3)
    return Database(records)


@takes(Study)
def study(data: File | Sequence[File], options: Study) -> Result:
    """Analyse and flag every matrix of a database, and write the report.

    Parameters
    ----------
    data : path or list of paths
        A release of COMPADRE or COMADRE, a CompadreDB, or the flat CSV.

    Returns
    -------
    Result
        The findings and the report. Its `fit` is the `Database` of the rows that were chosen.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    output = None if options.output is None else _checked_output(data, options)
    your_cycle, notices = (None, []) if options.matrix is None else _your_life_cycle(options)
    records, log = read(data, options.encoding)
    log.add(*notices)
    # Whoever repeats the run should decide afresh what may be replaced.
    record_command(log, "database", data, options.of(Study) | {"force": False})
    database = Database(records)
    if options.where:
        conditions = [options.where] if isinstance(options.where, str) else options.where
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as doubts:
            database = database.where(*map(str, conditions))
        for doubt in doubts:
            if doubt.category is DataWarning:
                log.notice(Code.ROWS_PASSED_OVER, reason=str(doubt.message))
    if output is not None:
        _write_table(database, output)
    with quietly():
        across_species = (
            or_reason(database.heterogeneity) if options.question or your_cycle else None
        )
        return Result(
            write(database, len(records.entries), across_species, your_cycle, log, options),
            database,
        )


def _your_life_cycle(options: Study) -> tuple[LifeCycle, list[Notice]]:
    cells = as_names(options.fertility_cells) or None
    reading = MatrixReading(fertility=options.fertility, fertility_cells=cells)
    try:
        outcome = settle(RULES, Data(options.matrix), reading)
    except AmbiguousError as error:  # its answers are options of the other study
        cure = "Give one matrix of rates, or several titled by year, with a column for each origin"
        raise InputError(error.where, error.cause, cure) from None
    cycle = Environment(year.cycle for year in outcome.records).mean
    if not cycle.has_rates:
        cause = "it does not say which entries are births"
        raise OptionError("matrix", cause, "Give `fertility` or `fertility_cells`")
    if len(outcome.records) > 1:
        outcome.log.notice(Code.MEAN_OF_YOURS, matrices=len(outcome.records))
    return cycle, notes_and_warnings(outcome.log)


def _checked_output(data: File | Sequence[File], options: Study) -> Path:
    """Return the table's path. Any refusal comes before the databases are read, which is slow."""
    path = expanded(options.output)
    inputs = [expanded(file) for file in files_named("database", data, options.of(Study))]
    if any(_same_file(path, file) for file in inputs):
        raise OptionError("output", "the table would replace a file that was read", "Give another")
    if path.suffix.lower() not in (".csv", ".txt"):
        raise OptionError("output", "the table is written as CSV", "Give a name that ends in .csv")
    replacing.check(path, is_table, force=options.force)
    return path


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:  # as when either is absent
        return False


def _write_table(database: Database, path: Path) -> None:
    try:
        write_text(path, as_csv(database))
    except OSError as error:
        cause = f"the table could not be written ({error.strerror})"
        raise InputError(
            str(path), cause, "Close it if it is open, or give another `output`"
        ) from None
