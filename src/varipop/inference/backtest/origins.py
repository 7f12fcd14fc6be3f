"""Choose the censuses from which a back-test forecasts, and those that each forecasts."""

from dataclasses import dataclass

from varipop._core.errors import OptionError
from varipop._core.options.backtest import USUAL_AHEAD, BacktestDesign
from varipop._core.words import count
from varipop.models.errors import UndeterminedError

LEAST_FITTED = 3  # censuses, since a variance needs two changes
_MOST_BY_DEFAULT = 20


@dataclass(frozen=True)
class Origin:
    """Censuses are numbered from 0, among those that were held."""

    census: int
    targets: range


def rolling(censuses: int, design: BacktestDesign) -> list[Origin]:
    """Return an origin before each census that is held out. By default, the later half are."""
    ahead = design.ahead or USUAL_AHEAD
    most = censuses - LEAST_FITTED
    if most < 1:
        raise UndeterminedError(
            f"the study is too short to tell which model forecasts best: it has "
            f"{count(censuses, 'census', 'censuses')}, and a back-test needs {LEAST_FITTED + 1}"
        )
    hold_out = design.hold_out or min(censuses // 2, most, _MOST_BY_DEFAULT)
    if hold_out > most:
        cause = f"there are {censuses} censuses, and the first fit needs {LEAST_FITTED}"
        raise OptionError("hold_out", cause, f"Give at most {most}")
    return [
        Origin(census, range(census + 1, min(census + 1 + ahead, censuses)))
        for census in range(censuses - 1 - hold_out, censuses - 1)
    ]
