"""Keep estimated or interpolated rates to those that real individuals could have."""

import numpy as np

from varipop._core.arrays import ratio
from varipop.models.life_cycle import Rates


def possible(rates: Rates) -> Rates:
    """Move variances and covariances to the nearest that whole numbers of offspring can have."""
    p, f = rates.survival, rates.fecundity
    covariance = np.clip(rates.covariance, -f * p, f * (1 - p))
    least = np.zeros_like(f)
    for share, mean in ((p, f + ratio(covariance, p)), (1 - p, f - ratio(covariance, 1 - p))):
        extra = np.maximum(mean, 0) % 1
        least = least + share * ((mean - f) ** 2 + extra * (1 - extra))
    variance = np.where(f > 0, np.maximum(rates.offspring_variance, least), 0)
    return rates._replace(offspring_variance=variance, covariance=covariance)
