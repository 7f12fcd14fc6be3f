"""Tests of whether a pattern in a file's values is more than chance. All have one level."""

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, Mask

#: A column of no bearing passes a test this often. A file has a few of each, and a few tests.
CHANCE = 0.005


def rise_together(x: FloatArray, y: FloatArray) -> bool:
    """Test for a positive rank correlation (Spearman's), among the pairs that are known."""
    known = ~np.isnan(x + y)
    pairs = int(known.sum())
    r = rank_correlation(x, y)
    if pairs < 5 or not r > 0:
        return False
    t = r * np.sqrt((pairs - 2) / max(1 - r**2, 1e-12))
    return bool(special.stdtr(pairs - 2, -t) < CHANCE)


def rank_correlation(x: FloatArray, y: FloatArray) -> float:
    """It is 0 if either does not vary."""
    known = ~np.isnan(x + y)
    if not known.any() or not np.ptp(x[known]) or not np.ptp(y[known]):
        return 0.0
    return float(np.corrcoef(ranks(x[known]), ranks(y[known]))[0, 1])


def are_associated(first: IntArray, second: IntArray) -> bool:
    """Test two sets of codes for independence, by the likelihood ratio (the G test)."""
    if not first.size:
        return False
    down, across = (np.unique(codes, return_inverse=True)[1] for codes in (first, second))
    table = np.zeros((down.max() + 1, across.max() + 1))
    np.add.at(table, (down, across), 1)
    freedom = (len(table) - 1) * (table.shape[1] - 1)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / first.size
    g = 2 * special.xlogy(table, table / expected).sum()
    return bool(0 < freedom < first.size / 3 and special.chdtrc(freedom, g) < CHANCE)


def lie_among(marked: Mask, among: Mask, others: Mask, level: float = CHANCE) -> bool:
    """Say whether nearly all the `marked` rows are `among` these, and not the `others`."""
    hits, misses = int((marked & among).sum()), int((marked & others).sum())
    if not hits or misses > hits / 20:
        return False
    share = among.sum() / (among.sum() + others.sum())
    return bool(special.bdtrc(hits - 1, hits + misses, share) < level)


def are_too_few(observed: float, expected: float) -> bool:
    """Compare a count with its Poisson mean."""
    return bool(special.pdtr(observed, expected) < CHANCE)


def explains(terms: FloatArray, values: FloatArray) -> bool:
    """Test whether these terms, [value, term], improve on a constant (the F test)."""
    if values.size < 4:
        return False
    design = np.column_stack([np.ones(values.size), terms])
    slopes, _, rank, _ = np.linalg.lstsq(design, values)
    left = ((values - design @ slopes) ** 2).sum()
    gained = ((values - values.mean()) ** 2).sum() - left
    freedom = values.size - rank
    if rank < 2 or freedom < 2 or gained < 1e-12:
        return False
    f = gained / (rank - 1) / max(left / freedom, 1e-300)
    return bool(special.fdtrc(rank - 1, freedom, f) < CHANCE)


def shifts_level(codes: IntArray, series: FloatArray) -> bool:
    """Say whether a series jumps when its label changes, by more than it does otherwise."""
    return explains(np.diff(indicators(codes), axis=0), np.diff(series))


def indicators(codes: IntArray) -> FloatArray:
    """Return a column of 0s and 1s for each code."""
    return np.asarray(codes[:, None] == np.unique(codes), float)


def ranks(x: FloatArray) -> FloatArray:
    """Equal values share the mean of their ranks."""
    _, place, counts = np.unique(x, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - counts / 2)[place])
