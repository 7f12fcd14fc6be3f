"""What each supported feature of a model did to the answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from varipop._core.features import Feature
from varipop.inference.fit import Fit, attempt
from varipop.inference.forecast import Forecast

_IN_FORECASTS = (
    Feature.COUNTING_ERROR,
    Feature.DENSITY,
    Feature.TREND,
    Feature.RUNS_OF_YEARS,
    Feature.SITES,
)


@dataclass(frozen=True)
class Outlook:
    risk: float
    median: float  # of the last numbers

    @staticmethod
    def of(forecast: Forecast) -> "Outlook":
        return Outlook(forecast.risk(), float(forecast.numbers()["median"].iloc[-1]))


def outlooks_without(
    fit: Fit, forecast_without: Callable[[Feature], Forecast]
) -> dict[Feature, Outlook]:
    """Forecast again without each supported or likely feature that some candidate lacks."""
    outlooks = {}
    for feature in (*fit.support.supported, *fit.support.likely):
        is_optional = any(feature not in rival.features for rival in fit.support.candidates)
        if feature not in _IN_FORECASTS or not is_optional:
            continue
        if forecast := attempt(partial(forecast_without, feature)):
            outlooks[feature] = Outlook.of(forecast)
    return outlooks
