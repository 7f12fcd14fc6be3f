"""Estimate σe² from simulated censuses, with and without knowing that individuals differ.

The estimate is the variance of yearly growth less its demographic part: the mean over years of
(X'/X - λ)² - σd²/X. The size X is either total reproductive value or the head count.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.compendium.experiment import Run
from varipop.models import variance
from varipop.models.environment import Environment
from varipop.models.individuals import simulate_individuals
from varipop.models.life_cycle import LifeCycle
from varipop.models.simulation import Runs, simulate
from varipop.papers.vindenes2011.experiments.dynamics import simulated_examples
from varipop.papers.vindenes2011.experiments.summaries import USUAL_SIZE

CENSUSES = np.arange(5, 26)  # the first years let the structure stray from its stable start
FEWEST = 5  # a year that starts with fewer individuals is left out


def fluctuations(run: Run) -> pd.DataFrame:
    """Estimates by example, what varies, founders, what is counted and the σd² subtracted."""
    cases = simulated_examples(run)
    rows: list[dict[str, object]] = []
    options = {"years": int(CENSUSES[-1]), "record": CENSUSES, "threshold": 0}
    sizes = run.scaled(full=(10, 20, 50, USUAL_SIZE, 200, 500), quick=(20, USUAL_SIZE))
    for number, founders in run.share([(1, USUAL_SIZE), *((3, n) for n in sizes), (2, None)]):
        example = cases[number]
        if founders is None:
            rows += _infinite(run, example.environment, options)
            continue
        runs = run.replicates(full=max(1_000, 200_000 // founders), quick=100)
        seed = run.seed(number, founders)
        follow = partial(simulate_individuals, example.ipms, founders, runs=runs, seed=seed)
        case = {"example": number, "varying": "both" if number == 3 else "neither"}
        for row in _estimates(example.environment, partial(follow, **options)):
            rows.append(case | {"founders": founders} | row)
    return pd.DataFrame(rows)


def _infinite(run: Run, years: Environment, options: dict[str, Any]) -> Iterator[dict[str, object]]:
    runs, seed = run.replicates(full=2_000, quick=100), run.seed(2)
    for varying, environment in one_rate_at_a_time(years).items():
        follow = partial(simulate, environment, 1e6, runs=runs, seed=seed, demographic_noise=False)
        for row in _estimates(environment, partial(follow, **options), finite=False):
            yield {"example": 2, "varying": varying, "founders": math.inf} | row


def one_rate_at_a_time(years: Environment) -> dict[str, Environment]:
    """Return the environment as it is, and with either rate held at its mean."""
    survivors, births = years.mean.transitions, years.mean.fertility
    return {
        "both": years,
        "fecundity": Environment(
            LifeCycle.from_matrix(survivors + cycle.fertility) for cycle in years.cycles
        ),
        "survival": Environment(
            LifeCycle.from_matrix(cycle.transitions + births) for cycle in years.cycles
        ),
    }


def estimate(
    sizes: FloatArray, heads: FloatArray, growth_rate: float, demographic: float
) -> tuple[float, float]:
    """Return σe² and its standard error from `sizes` [run, year]. Only runs are independent."""
    used = heads[:, :-1] >= FEWEST
    before = np.where(used, sizes[:, :-1], 1)
    terms = used * ((sizes[:, 1:] / before - growth_rate) ** 2 - demographic / before)
    totals, counts = terms.sum(axis=1), used.sum(axis=1)
    mean = totals.sum() / counts.sum()
    return float(mean), float(np.linalg.norm(totals - mean * counts) / counts.sum())


def _estimates(
    years: Environment, follow: Callable[..., Runs], finite: bool = True
) -> Iterator[dict[str, object]]:
    # The same seed gives the same populations, however they are counted.
    heads, value = follow().sizes, follow(count="reproductive_value").sizes
    subtracted = {"nothing": 0.0}
    if finite:
        subtracted["structured"] = variance.demographic_variance(years.mean)
        subtracted["homogeneous"] = variance.homogeneous_variance(years.mean)
    truth = variance.environmental_variance(years)
    for counted, sizes in {"V": value, "N": heads}.items():
        for name, demographic in subtracted.items():
            environmental, se = estimate(sizes, heads, years.mean.growth_rate, demographic)
            method = {"counted": counted, "subtracted": name}
            yield {**method, "estimate": environmental, "se": se, "truth": truth}
