"""The time to extinction of two groups that differ for life, after Vindenes et al. (2008)."""

from itertools import product

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.models.life_cycle import LifeCycle
from varipop.papers.vindenes2008.model.comparison import with_growth_rate

FOUNDERS = 20
YEARS = 400
SURVIVAL_GAPS = (0.0, 0.2, 0.4, 0.6, 0.8)  # the second group's less the first's, about 0.5
# The second group's fecundity over that of both.
SHARES_OF_BIRTHS = (0.0, 0.125, 0.25, 0.5, 0.75, 0.875, 1.0)
_NEWBORNS = np.array([0.5, 0.5])  # by group


def life_cycle(survival_gap: float, share_of_births: float) -> LifeCycle:
    """Return a steady population whose newborns join either group with equal chance."""
    survival = 0.5 + survival_gap * np.array([-0.5, 0.5])
    fecundity = [1 - share_of_births, share_of_births]
    placement = np.outer(_NEWBORNS, np.ones(2))
    cycle = LifeCycle.from_rates(survival, fecundity, moves=np.eye(2), placement=placement)
    return with_growth_rate(cycle, 1.0)


def extinction_curve(cycle: LifeCycle, *, all_alike: bool = False) -> FloatArray:
    """Return the exact chance that nobody is left by each year, of founders drawn at random.

    With `all_alike`, everyone's group is drawn afresh each year. One year's fates are then the
    same, but no difference lasts.
    """
    shares = cycle.stable_structure
    survival, fecundity = cycle.rates.survival, cycle.rates.fecundity
    ended = np.zeros((YEARS + 1, 2))  # the chance that the line of one in each group has ended
    for year in range(YEARS):
        of_survivor = ended[year] @ shares if all_alike else ended[year]
        of_newborn = ended[year] @ (shares if all_alike else _NEWBORNS)
        # The generating function of survival and of Poisson births.
        ended[year + 1] = (1 - survival * (1 - of_survivor)) * np.exp(fecundity * (of_newborn - 1))
    return np.asarray((ended @ shares) ** FOUNDERS)


def extinction_curves() -> pd.DataFrame:
    """Tabulate the `true` curve and that of `all_alike`, for every pair of gap and share."""
    tables = []
    for gap, share in product(SURVIVAL_GAPS, SHARES_OF_BIRTHS):
        cycle = life_cycle(gap, share)
        table = pd.DataFrame(
            {"survival_gap": gap, "share_of_births": share, "year": range(YEARS + 1)}
        )
        table["true"] = extinction_curve(cycle)
        table["all_alike"] = extinction_curve(cycle, all_alike=True)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)
