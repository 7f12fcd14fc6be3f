"""What a back-test holds out, and how far it looks ahead."""

from dataclasses import dataclass

from varipop._core.errors import OptionError
from varipop._core.options import Options, ranged

USUAL_AHEAD = 5


@dataclass(kw_only=True)
class BacktestDesign(Options):
    hold_out: int | None = ranged(
        "Back-test the models: hold out this many of the last censuses, refit before each, and "
        "score the forecasts.",
        kind=int,
        low=1,
        high=50,
    )
    ahead: int | None = ranged(
        f"In a back-test, the most censuses ahead that are forecast. By default {USUAL_AHEAD}.",
        kind=int,
        low=1,
        high=20,
    )


@dataclass(kw_only=True)
class Backtesting(BacktestDesign):
    """A study makes a back-test only if it is told how much to hold out."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ahead and not self.hold_out:
            raise OptionError("ahead", "it serves only a back-test", "Add `hold_out`")
