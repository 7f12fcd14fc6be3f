"""What real series of counts are like. `docs/study-counts.md` says how these were learnt."""

from collections.abc import Mapping
from dataclasses import dataclass

from varipop._core.features import Feature
from varipop.inference.importance import LogNormal


@dataclass(frozen=True)
class Kind:
    """How a population changes, whatever the error of its counts."""

    features: tuple[Feature, ...] = ()
    overshoots: bool = False


@dataclass(frozen=True)
class Prior:
    """Rates are per year. Any counting error is independent of the `kinds` of population."""

    kinds: Mapping[Kind, float]
    chance_of_error: float
    sizes: Mapping[str, LogNormal]


PRIOR = Prior(
    kinds={
        Kind(): 0.1,
        Kind((Feature.RUNS_OF_YEARS,)): 0.02,
        Kind((Feature.TREND,)): 0.18,
        Kind((Feature.DENSITY,)): 0.6,
        Kind((Feature.DENSITY,), overshoots=True): 0.05,
        Kind((Feature.DENSITY, Feature.TREND)): 0.05,
    },
    chance_of_error=0.7,
    sizes={
        # These medians were learnt.
        "walk_sd": LogNormal(0.2, 0.8),
        "level_sd": LogNormal(0.02, 0.8),
        "fluctuation_sd": LogNormal(0.48, 0.8),
        "return_rate": LogNormal(0.31, 0.8),
        "run_sd": LogNormal(0.07, 0.8),
        "error_sd": LogNormal(0.34, 0.8),
        # These were set. The drifts are generous, since long series favour populations that lasted.
        "run_fading": LogNormal(0.9, 0.25),
        "drift_sd": LogNormal(0.025, 1.0),
        "changing_drift_sd": LogNormal(0.1, 0.5),
        # That of a single individual who lives or dies, and breeds, by chance.
        "demographic_variance": LogNormal(0.5, 0.7),
    },
)
