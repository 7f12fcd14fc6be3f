"""What it would be worth to know one thing exactly: for the risk, and for the choice of plan.

The draws are put in bins by that thing's value, and a bin's mean risk stands for the risk if the
value were known. This gives first-order Sobol indices, and the expected value of partial perfect
information (Strong and Oakley 2013), with no further simulation.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray, cell_means
from varipop.inference.forecast.by_draw import ByDraw
from varipop.inference.forecast.subject import Uncertain

_DRAWS_PER_BIN, _FEWEST_BINS, _MOST_BINS = 50, 4, 20
_LEAST_DOUBT = 0.005  # an SD of the risk among draws, below which there is nothing to share out
_CLEAR = 2.0  # standard errors, by which another plan must beat the best in a bin


def worth_of_knowing(
    uncertain: Mapping[Uncertain, FloatArray], risk: ByDraw, of_choices: Sequence[ByDraw]
) -> pd.DataFrame:
    """Tabulate each thing's share of the doubt. `of_choices` are risks, from the best plan's on."""
    by_draw = risk.means[:, -1]
    noise = np.mean(by_draw * (1 - by_draw) / (risk.runs - 1))
    doubt = by_draw.var(ddof=1) - noise
    rows = {}
    for thing, values in uncertain.items():
        if np.ptp(values) <= 1e-9 * np.abs(values).max():
            continue
        bins = _bins(values)
        share = np.nan
        if doubt > _LEAST_DOUBT**2:
            share = np.clip(_variance_explained(by_draw, bins) / doubt, 0, 1)
        row = {"share_of_doubt": share}
        if of_choices:
            row["risk_avoided"] = _risk_avoided([c.means[:, -1] for c in of_choices], bins)
        rows[thing.name, thing.of] = row
    table = pd.DataFrame.from_dict(rows, "index").rename_axis(["rate", "of"])
    return table.sort_values("share_of_doubt", ascending=False, kind="stable")


def _bins(values: FloatArray) -> IntArray:
    """Number bins of about equal size. Equal values share one."""
    count = int(np.clip(values.size // _DRAWS_PER_BIN, _FEWEST_BINS, _MOST_BINS))
    edges = np.quantile(values, np.arange(1, count) / count, method="inverted_cdf")
    places = np.searchsorted(edges, values, "left") + np.searchsorted(edges, values, "right")
    return np.asarray(np.unique(places, return_inverse=True)[1])


def _variance_explained(risks: FloatArray, bins: IntArray) -> float:
    """Return the variance among the bins' means, less what chance alone would give."""
    within = ((risks - cell_means(risks, bins)[bins]) ** 2).sum() / (risks.size - bins.max() - 1)
    return float(risks.var(ddof=1) - within)


def _risk_avoided(risks: Sequence[FloatArray], bins: IntArray) -> float:
    """Return the mean fall in risk from choosing the plan bin by bin, and not once for all."""
    sizes = np.bincount(bins)
    avoided = np.zeros(sizes.size)
    for other in risks[1:]:
        gains = risks[0] - other
        means = cell_means(gains, bins)
        se = np.sqrt(cell_means((gains - means[bins]) ** 2, bins) / np.maximum(sizes - 1, 1))
        avoided = np.maximum(avoided, np.where(means > _CLEAR * se, means, 0))
    return float(np.average(avoided, weights=sizes))
