"""The paper's two variances side by side, in its convention: both divided by λ²."""

from varipop.models import variance
from varipop.models.life_cycle import LifeCycle
from varipop.models.lifetime import fecundity_factor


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


def with_growth_rate(cycle: LifeCycle, growth_rate: float) -> LifeCycle:
    """Scale all fecundities by the one factor that gives λ. Births become Poisson."""
    survivors, births = cycle.transitions, cycle.fertility
    factor = fecundity_factor(survivors, births, growth_rate)
    return LifeCycle(survivors, factor * births, stages=cycle.stages)
