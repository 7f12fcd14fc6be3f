"""Vandermeer's (1978) two errors of a size class. Reconstructed: the paper prints no formula.

Each is the mean squared relative error in P, the chance that a survivor stays in the class, and in
1 - P. The distribution error compares P with its value were everyone at the class's midpoint; the
sampling error is what binomial sampling of the class's records gives on average.
"""

import numpy as np

from varipop.papers.pfister2003.model.sampling import Records


def errors(lived: Records, low: float, high: float) -> tuple[float, float]:
    """Return the sampling and distribution errors of the class from `low` to `high`."""
    within = (low < lived.size) & (lived.size <= high)
    size, growth = lived.size[within], lived.growth[within]
    stay = np.sum((low < size + growth) & (size + growth <= high)) / max(size.size, 1)
    if not 0 < stay < 1:
        return np.nan, np.nan
    stay_at_midpoint = np.mean(np.abs(growth) <= (high - low) / 2)
    relative = (stay**-2 + (1 - stay) ** -2) / 2
    return relative * stay * (1 - stay) / size.size, relative * (stay_at_midpoint - stay) ** 2


def errors_by_census(lived: Records, low: float, high: float) -> tuple[float, float]:
    """Average the errors of each census, leaving out those in which all or none stay."""
    censuses = (lived.where(lived.density == density) for density in np.unique(lived.density))
    known = [pair for census in censuses if np.isfinite(pair := errors(census, low, high)).all()]
    sampling, distribution = np.mean(known, axis=0) if known else (np.nan, np.nan)
    return sampling, distribution
