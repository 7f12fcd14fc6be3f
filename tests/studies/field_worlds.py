"""Simulated studies in which individuals or years differ, written apart from the estimators."""

import numpy as np
import pandas as pd
from scipy import special

from data.examples.make_captures import captures
from data.examples.make_waders import bird_rates, birds

__all__ = ["MOVES", "bird_rates", "birds", "captures", "plants", "series"]

MOVES = np.array([[0, 0, 0], [1, 0.45, 0], [0, 0.55, 1]])  # of the birds


def plants(n, steps, seed, beta=0.0):
    """Return a census by size, in which growth has the slope `beta` on the last step's."""
    rng = np.random.default_rng(seed)
    size, last, who, marked, rows = rng.normal(4, 1, n), np.zeros(n), np.arange(n), n, []
    for year in range(-15, steps + 1):
        if year <= 0:
            kept = rng.choice(size.size, n, replace=size.size < n)
            size, last, who, marked = size[kept], last[kept], np.arange(n), n
        young = rng.poisson(np.exp(0.4 * size - 3))
        if year >= 0:
            seen = young if year < steps else np.nan
            rows.append(pd.DataFrame({"id": who, "year": year, "size": size, "offspring": seen}))
        alive, born = rng.random(size.size) < special.expit(0.7 * size - 2), young.sum()
        growth = rng.normal(2 - 0.4 * size + beta * last, 0.6)[alive]
        size = np.append(size[alive] + growth, rng.normal(3, 0.6, born))
        last = np.append(growth, np.zeros(born))
        who, marked = np.append(who[alive], marked + np.arange(born)), marked + born
    return pd.concat(rows)


def series(steps, seed, mu=0.0, sigma2=0.02, error=0.0, demographic=0.0, crowding=0.0, start=100):
    """Return the times and counts of a walk, with a tenth of the inner years missed."""
    rng, logs = np.random.default_rng(seed), [np.log(start)]
    for _ in range(steps):
        luck = demographic / np.exp(max(logs[-1], 0) + 2 * mu + sigma2)
        pull = crowding * (1 - np.exp(logs[-1]) / start)
        logs.append(logs[-1] + rng.normal(mu + pull - luck / 2, np.sqrt(sigma2 + luck)))
    kept = np.append(np.append(True, rng.random(steps - 1) > 0.1), True)
    return np.flatnonzero(kept), np.exp(rng.normal(logs, error))[kept]
