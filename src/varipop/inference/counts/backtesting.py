"""Forecast a series of counts from each origin, with the fitted model and with no change."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.errors import InputError, OptionError
from varipop._core.options.backtest import BacktestDesign
from varipop._core.progress import track
from varipop.inference.backtest import no_change, origins
from varipop.inference.backtest.scores import RUNS, Outcome, Runs, Trial
from varipop.inference.counts.series import CountSeries
from varipop.models.errors import UndeterminedError

if TYPE_CHECKING:
    from varipop.inference.counts import CountFit

#: From the position of a count, to the series as it stood when that was the last.
Rewind = Callable[[int], CountSeries]

_NEARLY_A_STEP = 0.75
_OFFSET_OF_AN_INDEX = 0.1  # of its least value so far


def trials(
    series: CountSeries,
    rewind: Rewind,
    refit: Callable[[CountSeries], "CountFit"],
    design: BacktestDesign,
) -> Iterator[Trial]:
    kept = _a_step_apart(series.time)
    for origin in track(origins.rolling(kept.size, design), "Back-testing"):
        last = int(kept[origin.census])
        try:
            past = rewind(last)
        except InputError as error:
            cause = f"up to {series.labels[last]}, {error.cause}"
            raise OptionError("hold_out", cause, "Hold out fewer") from None
        # Counts per effort are given for the latest effort, which was then another.
        scale = past.count.sum() / series.count[: last + 1].sum()
        outcomes = [
            Outcome(
                census=series.labels[kept[place]],
                place=place,
                steps=round(series.time[kept[place]] - series.time[last]),
                total=scale * series.count[kept[place]],
            )
            for place in origin.targets
        ]
        steps = outcomes[-1].steps
        offset = past.resolution[-1] / 2 or _OFFSET_OF_AN_INDEX * past.count[past.count > 0].min()
        yield Trial(
            origin=series.labels[last],
            place=origin.census,
            forecasts={
                "no_change": Runs(no_change.totals(past.time, past.count, steps, offset)),
                "counts": forecast_of(past, refit, steps),
            },
            outcomes=outcomes,
            offset=offset,
        )


def forecast_of(
    series: CountSeries, refit: Callable[[CountSeries], "CountFit"], steps: int
) -> Runs | str:
    """Return what counts would find, or the reason why there is no forecast."""
    try:
        fit = refit(series)
        seed = fit._options.seed + series.time.size  # so that errors of simulation average out
        forecast = fit.forecast(years=fit._years_in(steps), runs=RUNS, seed=seed)
        return Runs(forecast.counts[:, 1:].T)
    except InputError as error:
        return error.cause
    except UndeterminedError as reason:
        return str(reason)


def _a_step_apart(times: FloatArray) -> IntArray:
    """Return the positions of counts that a forecast can tell apart, going back from the last."""
    kept = [times.size - 1]
    for position in reversed(range(times.size - 1)):
        if times[kept[-1]] - times[position] >= _NEARLY_A_STEP:
            kept.append(position)
    return np.array(kept[::-1])
