"""What a default model may have that the textbook's lacks. Their words are in `reports.model`."""

from enum import StrEnum, auto


class Feature(StrEnum):
    """A summary lists each under its name in lower case."""

    # Of the years, in counts or a census.
    DENSITY = auto()
    TREND = auto()
    RUNS_OF_YEARS = auto()
    # Of counts.
    COUNTING_ERROR = auto()
    # Of a census.
    SITES = auto()
    CURVED_SURVIVAL = auto()
    CURVED_GROWTH = auto()
    CURVED_BREEDING = auto()
    CURVED_OUTPUT = auto()
    CHANGING_SCATTER = auto()
    FATAL_BREEDING = auto()
    # Of capture histories.
    TRANSIENTS = auto()
    TRAP_RESPONSE = auto()
    # Of a cohort, and of a survey.
    MEASUREMENT_ERROR = auto()
    SHARED_YEARS = auto()
    MISSCORING = auto()
