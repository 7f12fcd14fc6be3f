"""Simulated studies in which it is known which differences there are, for the back-test."""

import numpy as np
import pandas as pd

from studies import field_worlds

STAGES = np.array(["yearling", "young", "subadult", "adult"])


def animals(n, steps, seed, *, survival, fecundity, year_sd, quality_sd=0.0):
    """Return a census of about `n` animals, which move up a stage each year until they are adults.

    Births differ among years and individuals by lognormal factors with these SDs and a mean of 1.
    """
    rng = np.random.default_rng(seed)
    survival, fecundity = np.broadcast_to(survival, 4), np.broadcast_to(fecundity, 4)

    def factors(sd, size=None):
        return rng.lognormal(-(sd**2) / 2, sd, size)

    stage, quality, rows = rng.integers(4, size=n), factors(quality_sd, n), []
    for year in range(-15, steps + 1):
        if year <= 0:
            kept = rng.choice(stage.size, n, replace=stage.size < n)
            stage, quality, who, marked = stage[kept], quality[kept], np.arange(n), n
        young = rng.poisson(fecundity[stage] * quality * factors(year_sd))
        if year >= 0:
            seen = young if year < steps else np.nan
            columns = {"id": who, "year": 2000 + year, "stage": STAGES[stage], "offspring": seen}
            rows.append(pd.DataFrame(columns))
        alive, born = rng.random(stage.size) < survival[stage], young.sum()
        stage = np.append(np.minimum(stage[alive] + 1, 3), np.zeros(born, int))
        quality = np.append(quality[alive], factors(quality_sd, born))
        who, marked = np.append(who[alive], marked + np.arange(born)), marked + born
    return pd.concat(rows, ignore_index=True)


def alike(steps, seed):
    """The stages are only labels."""
    return animals(150, steps, seed, survival=0.7, fecundity=0.3, year_sd=0.3)


def waves(steps, seed):
    """Adults breed and mostly die, so a good year's crowd has many young four years later."""
    rates = {"survival": [0.4, 0.9, 0.9, 0.2], "fecundity": [0, 0, 0, 2.55]}
    return animals(400, steps, seed, year_sd=0.4, **rates)


def cycles(steps, seed):
    """Adults breed once and die, and most yearlings die, so the total repeats every four years."""
    rates = {"survival": [0.3, 0.9, 0.9, 0], "fecundity": [0, 0, 0, 4.2]}
    return animals(600, steps, seed, year_sd=0.2, **rates)


def quality(steps, seed):
    """A few long-lived individuals have most of the young."""
    return animals(100, steps, seed, survival=0.85, fecundity=0.15, year_sd=0.0, quality_sd=1.5)


def memory(steps, seed):
    """Plants that grew fast do so again."""
    return field_worlds.plants(150, steps, seed, beta=0.5)


def walk(steps, seed):
    """Counts for which no change is the true model."""
    times, counts = field_worlds.series(steps, seed, start=10_000)
    return pd.DataFrame({"year": 1950 + times, "count": counts.round()})


def steady(steps, seed):
    """Counts that scatter about a fixed level."""
    counts = np.random.default_rng(seed).lognormal(7, 0.3, steps + 1).round()
    return pd.DataFrame({"year": 1950 + np.arange(steps + 1), "count": counts})
