"""A census's risk with all that was asked for, and what each layer does to it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from varipop._core.features import Feature
from varipop.inference import extinction
from varipop.inference.census import CensusFit
from varipop.inference.effects import Outlook, outlooks_without
from varipop.inference.extinction import Extinction, Risk
from varipop.inference.fit import attempt
from varipop.inference.forecast import Forecast
from varipop.models.environment import Estimate

_NO_FORECAST = {
    "no_recruits": "no births were recorded",
    "matches_head_count": "the rates do not explain the growth of the head count",
    "enough_for_each_rate": "there are too few recaptures",
}


@dataclass(frozen=True)
class LayerEffect:
    """The risk with one layer alone, and with none. Their runs are paired."""

    alone: Risk
    at_estimate: Risk
    plain: Risk
    difference: Estimate


@dataclass(frozen=True)
class Risks:
    answer: Extinction
    layers: dict[str, LayerEffect]
    present: Risk | None  # in the present climate, if the answer's is another
    sensitivity: pd.DataFrame | None  # to the drivers
    without: dict[Feature, Outlook]  # each feature of the years and the sites
    without_seeds: Outlook | None


def reasons_to_withhold(fit: CensusFit) -> dict[str, str]:
    """Return, by code, whatever shows that the fitted rates cannot carry a forecast."""
    failed = {code for code, check in fit.diagnostics.items() if check.passed is False}
    if not fit.life_cycle.fertility.any():
        failed.add("no_recruits")
    return {code: reason for code, reason in _NO_FORECAST.items() if code in failed}


def assess(fit: CensusFit, question: dict[str, Any], climate: dict[str, Any]) -> Risks:
    """`question` has the options of any forecast, and `climate` has `shift` and `sd_factor`."""
    answer = fit.extinction(**question, **climate)
    # The same numbers of runs and of draws pair the runs.
    paired = question | {"runs": answer.forecast.runs, "draws": answer.forecast.draws}

    def with_only(*layers: str) -> Forecast:
        without = [name for name in fit.layers if name not in layers]
        return fit.forecast(**paired, **climate, without=without) if without else answer.forecast

    effects = {}
    plain = with_only()
    for name in fit.layers:
        alone = with_only(name)
        effects[name] = LayerEffect(
            alone=extinction.simulated(alone.risk_by_draw()),
            at_estimate=answer.risks["at_estimate"]
            if alone is answer.forecast
            else extinction.at_estimate(alone),
            plain=extinction.simulated(plain.risk_by_draw()),
            difference=extinction.difference(alone.risk_by_draw(), plain.risk_by_draw()),
        )
    present = None
    if any(climate.values()):
        present = extinction.simulated(fit.forecast(**question).risk_by_draw())
    drivers = attempt(lambda: fit.drivers)
    sensitivity = attempt(lambda: drivers.risk_sensitivity(**question)) if drivers else None

    def lacking(part: str) -> Forecast:
        return fit.forecast(**paired, **climate, without=part)

    without_seeds = Outlook.of(lacking("seed_bank")) if fit.seed_bank else None
    return Risks(
        answer, effects, present, sensitivity, outlooks_without(fit, lacking), without_seeds
    )
