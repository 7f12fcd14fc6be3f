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
        Kind(): 0.2,
        Kind((Feature.RUNS_OF_YEARS,)): 0.05,
        Kind((Feature.TREND,)): 0.15,
        Kind((Feature.DENSITY,)): 0.45,
        Kind((Feature.DENSITY,), overshoots=True): 0.05,
        Kind((Feature.DENSITY, Feature.TREND)): 0.1,
    },
    chance_of_error=0.55,
    sizes={
        # These were learnt.
        "walk_sd": LogNormal(0.17, 0.8),
        "level_sd": LogNormal(0.06, 0.85),
        "fluctuation_sd": LogNormal(0.52, 0.85),
        "return_rate": LogNormal(0.47, 0.8),
        "run_sd": LogNormal(0.05, 0.8),
        "run_fading": LogNormal(0.55, 0.25),
        "error_sd": LogNormal(0.35, 0.8),
        # These are about twice what was learnt, since long series favour populations that lasted.
        "drift_sd": LogNormal(0.025, 1.0),
        "changing_drift_sd": LogNormal(0.08, 0.7),
        # That of a single individual who lives or dies, and breeds, by chance.
        "demographic_variance": LogNormal(0.5, 0.7),
    },
)
