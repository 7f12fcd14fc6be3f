"""Read a file without fitting it, and tell whether two readings come to the same."""

import importlib
from dataclasses import replace

from varipop._core.errors import InputError
from varipop._core.options.studies import options_of
from varipop.readers import reading
from varipop.readers.execute.opening import Data


def rules_of(study):
    return importlib.import_module(f"varipop.readers.propose.{study}").RULES


def read(study, source, **options):
    """Return the outcome, or the question or refusal that came in its place."""
    try:
        return reading.read(study, rules_of(study), Data(source), options_of(study)(**options))
    except InputError as error:
        return error


def differ(study, first, second):
    """Compare two outcomes by their numbers alone, since a column's name may have changed."""
    one, other = (rules_of(study).gist(outcome.records) for outcome in (first, second))
    if (len(one.rates), len(one.amounts)) != (len(other.rates), len(other.amounts)):
        return True
    return replace(one, kind="", tolerance=1e-9).differs(replace(other, kind=""))
