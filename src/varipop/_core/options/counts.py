"""The options of the counts study."""

from dataclasses import dataclass
from typing import Any

from varipop._core.errors import OptionError
from varipop._core.features import Feature
from varipop._core.options import (
    Modelled,
    Seeded,
    as_number,
    choice,
    column,
    declare,
    ranged,
)
from varipop._core.options.backtest import Backtesting
from varipop._core.options.extinction import (
    NEEDS_SOMEBODY,
    USUAL_YEARS,
    Assessing,
    left_out,
    plans_to_compare,
    simulated_runs,
    years_ahead,
)
from varipop._core.options.reading import Confirming, RecordReading

_MAX_INDIVIDUALS = 10**15


@dataclass(kw_only=True)
class CountsReading(RecordReading):
    count: str | None = column("The column of counts.")
    measure: str | None = choice(
        "What that column holds: numbers of individuals, an index of them, or their logarithms.",
        "numbers|index|ln|log10",
    )
    effort: str | None = column("The column of effort, such as hours, by which counts are divided.")
    se: str | None = column("The column of the counts' standard errors.")

    @property
    def measured(self) -> str:
        return self.count or ""


def _error(name: str, value: object) -> float | str:
    if str(value).strip().lower() == "estimate":
        return "estimate"
    try:
        return as_number(name, value, 0, 3)
    except OptionError as error:
        cure = "Give the SD of ln count, such as 0.1 for an error of about 10%, or estimate"
        raise OptionError(name, error.cause, cure) from None


@dataclass(kw_only=True)
class CountsModel(Modelled, Seeded):
    demographic_variance: float | None = ranged(
        "σd², if you know it from elsewhere, as from a census. By default it has a prior; in the "
        "plain model it is 0.",
        kind=float,
        low=0,
        high=1_000,
    )
    observation_error: Any = declare(
        "The SD of the error in ln count, if you know it; or estimate. By default the counts say "
        "whether there is any; in the plain model there is none.",
        "SD|estimate",
        accepts="float or str",
        check=_error,
    )


@dataclass(kw_only=True)
class CountsScenario(Seeded):
    start: float | None = ranged(
        "The number at the start. By default, the last count.", float, 0, _MAX_INDIVIDUALS
    )
    years: float | None = years_ahead(USUAL_YEARS)
    threshold: float = ranged(
        "A population is extinct once it has fallen to this.", float, 0, _MAX_INDIVIDUALS, 1.0
    )
    runs: int | None = simulated_runs()
    plans: Any = plans_to_compare()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.start == 0 and not self.plans:
            raise OptionError("start", "0 has no logarithm", NEEDS_SOMEBODY)
        if self.threshold == 0:
            raise OptionError("threshold", "0 has no logarithm", "Give a number above 0")


@dataclass(kw_only=True)
class CountsForecast(CountsScenario):
    """What the library can be asked, beside what the command can."""

    without: list[str] | None = left_out(
        Feature.COUNTING_ERROR, Feature.DENSITY, Feature.TREND, Feature.RUNS_OF_YEARS
    )


@dataclass(kw_only=True)
class Fitting(CountsModel, CountsReading):
    pass


@dataclass(kw_only=True)
class Study(Confirming, Backtesting, Assessing, CountsScenario, Fitting):
    """One population counted over the years: its trend, its variance and its risk of extinction.

    FILE has a row for each count, with its time; or one row, with a column for each year. Gaps are
    allowed.
    """
