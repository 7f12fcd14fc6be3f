"""Score forecasts, each of which is a sample of what a census might find."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from varipop._core.arrays import FloatArray

TOTAL, DISTRIBUTION = "total", "distribution"
RUNS = 2_000
#: Each model, from the simplest, and the one that stands in wherever it cannot be fitted.
LADDER = {
    "no_change": "no_change",
    "counts": "no_change",
    "alike": "counts",
    "stage_or_size": "alike",
    "quality": "stage_or_size",
    "memory": "stage_or_size",
}
LAYERED = ("quality", "memory")
DOES_NOT_APPLY = "the records had no stages or sizes for it"  # a reason that need not be told
_LEVELS = (0.025, 0.1, 0.5, 0.9, 0.975)


def crps(runs: FloatArray, observed: FloatArray | float) -> FloatArray:
    """Return the continuous ranked probability score, E|X − y| − E|X − X′| / 2.

    The runs are the last axis. This form is unbiased for any number of them (Ferro 2014).
    """
    count = runs.shape[-1]
    errors = np.sort(runs - np.expand_dims(observed, -1), axis=-1)
    weights = (2 * np.arange(1, count + 1) - count - 1) / max(count * (count - 1), 1)
    return np.asarray(np.abs(errors).mean(axis=-1) - errors @ weights)


@dataclass(frozen=True)
class Runs:
    """One model's forecasts from one origin, by the number of steps ahead less one."""

    totals: FloatArray  # [step, run]
    shares: FloatArray | None = None  # [step, class, run]; NaN in a run with nobody


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What was found at a census that was held out."""

    census: str
    place: int  # among the censuses that were held
    steps: int  # from the origin
    total: float
    shares: FloatArray | None = None


@dataclass(frozen=True, kw_only=True)
class Trial:
    """The forecasts of one site from one origin, and what came of them."""

    site: str = ""
    origin: str
    place: int  # of the origin, as in an `Outcome`
    #: By model: its runs, or the reason why it could not be fitted.
    forecasts: Mapping[str, Runs | str]
    outcomes: Sequence[Outcome]
    classes: Sequence[str] = ()
    offset: float = 0.5  # added to a total, so that 0 has a logarithm

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield a row for each model and census, and for the total and each class."""
        for outcome in self.outcomes:
            for model, forecast in self.forecasts.items():
                about = {
                    "model": model,
                    "site": self.site,
                    "origin": self.origin,
                    "census": outcome.census,
                    "steps": outcome.steps,
                    "first": self.place,
                    "last": outcome.place,
                    "unfitted": forecast if isinstance(forecast, str) else "",
                }
                for scored in self._scored(model, outcome):
                    yield about | scored

    def _scored(self, model: str, outcome: Outcome) -> Iterator[dict[str, Any]]:
        totals = self._totals(model)[outcome.steps - 1]
        score = crps(np.log(totals + self.offset), np.log(outcome.total + self.offset))
        yield {"target": TOTAL, "class": "all"} | _described(totals, outcome.total, score)
        if outcome.shares is None or model in ("counts", "alike"):
            return
        by_class = self._shares(model, outcome.steps)
        for name, runs, share in zip(self.classes, by_class, outcome.shares, strict=True):
            described = _described(runs, share, crps(runs, share))
            yield {"target": DISTRIBUTION, "class": name} | described

    def _totals(self, model: str) -> FloatArray:
        forecast = self.forecasts.get(model)
        return forecast.totals if isinstance(forecast, Runs) else self._totals(LADDER[model])

    def _shares(self, model: str, steps: int) -> FloatArray:
        """Shares are scored only where somebody was found, so the runs with nobody are left out."""
        forecast = self.forecasts.get(model)
        if isinstance(forecast, Runs) and forecast.shares is not None:
            shares = forecast.shares[steps - 1]
            has_somebody = ~np.isnan(shares[0])
            if has_somebody.any():
                return np.asarray(shares[:, has_somebody])
        return self._shares(LADDER[model], steps)


def _described(runs: FloatArray, observed: float, score: FloatArray) -> dict[str, Any]:
    low, low_80, median, high_80, high = np.quantile(runs, _LEVELS, method="inverted_cdf")
    return {
        "observed": observed,
        "median": median,
        "low": low,
        "high": high,
        "crps": float(score),
        "in_80": low_80 <= observed <= high_80,
        "in_95": low <= observed <= high,
    }
