"""A handful of individuals for Figures 1 and 2, which the paper gives without any numbers."""

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.papers.vindenes2011.model.examples import BOUNDS, Example, growth, recruits


def census(example: Example, founders: int, years: int, rng: np.random.Generator) -> pd.DataFrame:
    """Return the state of everyone alive in each year, from founders at the stable structure."""
    stable = example.environment.mean.stable_structure
    x = rng.choice(example.ipms[0].states, founders, p=stable)
    tables = [pd.DataFrame({"year": 0, "state": x, "newborn": False})]
    for year in range(1, years + 1):
        z = rng.choice(example.environments)
        parents = np.repeat(x, rng.poisson(example.rates.fecundity(x, z)))
        survivors = grow(x[rng.random(x.size) < example.rates.survival(x, z)], rng)
        born = recruits(parents).rvs(parents.size, random_state=rng)
        x = np.append(survivors, born).clip(*BOUNDS)
        newborn = np.arange(x.size) >= survivors.size
        tables.append(pd.DataFrame({"year": year, "state": x, "newborn": newborn}))
    return pd.concat(tables, ignore_index=True)


def grow(x: FloatArray, rng: np.random.Generator) -> FloatArray:
    return np.asarray(growth(x).rvs(x.size, random_state=rng))


def body_mass(start: FloatArray, years: int, rng: np.random.Generator) -> FloatArray:
    """Return paths [year, individual] under the examples' growth, with no death or bound."""
    path = [start]
    for _ in range(years):
        path.append(grow(path[-1], rng))
    return np.array(path)


def resource(start: FloatArray, years: int, rng: np.random.Generator) -> FloatArray:
    """Return paths that wander round each site's first level, and return halfway each year."""
    path = [start]
    for _ in range(years):
        path.append(rng.normal((path[-1] + start) / 2, 0.7))
    return np.array(path)
