"""The paper's two variances side by side, in its convention: both divided by λ²."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from varipop.models import variance
from varipop.models.life_cycle import LifeCycle
from varipop.models.lifetime import fecundity_factor
from varipop.models.stack import Stack


def demographic_variance(cycle: LifeCycle) -> float:
    """Eq. 5."""
    return variance.on_log_scale(variance.demographic_variance(cycle), cycle)


def compare(cycle: LifeCycle, homogeneous: LifeCycle | None = None) -> dict[str, float]:
    """Return eq. 5, the same for a `homogeneous` model (by default eq. 6), β and eq. 7."""
    true = demographic_variance(cycle)
    assumed = demographic_variance(homogeneous or variance.pooled(cycle))
    return {
        "fitness_variance": variance.fitness_variance(cycle),
        "heterogeneous": true,
        "homogeneous": assumed,
        "beta": true / assumed - 1,
    }


def compare_all(cycles: Sequence[LifeCycle]) -> pd.DataFrame:
    """Return a row of `compare` for each of many life cycles of one size, all at once."""
    stack = Stack(
        np.array([c.transitions for c in cycles]), np.array([c.fertility for c in cycles])
    )
    offspring_variance = np.array([cycle.rates.offspring_variance for cycle in cycles])
    covariance = np.array([cycle.rates.covariance for cycle in cycles])
    u, v = stack.spectra.vectors
    true, assumed = (
        stack.variance(value, offspring_variance, covariance) / stack.growth_rate**2
        for value in (v, np.ones_like(v))
    )
    fitness = stack.survival + stack.fecundity - stack.growth_rate[:, None]
    return pd.DataFrame(
        {
            "fitness_variance": (u * fitness**2).sum(axis=1),
            "heterogeneous": true,
            "homogeneous": assumed,
            "beta": true / assumed - 1,
        }
    )


def with_growth_rate(cycle: LifeCycle, growth_rate: float) -> LifeCycle:
    """Scale all fecundities by the one factor that gives λ. Births become Poisson."""
    survivors, births = cycle.transitions, cycle.fertility
    factor = fecundity_factor(survivors, births, growth_rate)
    return LifeCycle(survivors, factor * births, stages=cycle.stages)
