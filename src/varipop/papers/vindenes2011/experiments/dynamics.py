"""The full structured model beside its diffusion, from the paper's start and from smaller ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from varipop._core.arrays import FloatArray
from varipop.compendium.experiment import Run
from varipop.models import branching
from varipop.models.diffusion import Diffusion
from varipop.models.individuals import simulate_individuals
from varipop.models.simulation import Runs, simulate
from varipop.papers.vindenes2011.experiments.summaries import LEVELS, SMALL_YEARS
from varipop.papers.vindenes2011.model.examples import Example, examples

# By example: the years for which quantiles are drawn, and those for which runs are followed.
HORIZONS = {1: (200, 200), 2: (100, 100), 3: (200, 500)}
RUNS = {1: 30_000, 2: 30_000, 3: 10_000}  # enough to place each quantile curve within 2%
CASES = (("usual", 1), ("usual", 2), ("usual", 3), ("small", 1), ("small", 3))
GROUPS = 10  # of runs, among which the error of a quantile is seen
STOP_ABOVE = 100  # times the founders: the supplement stops a run at 10,000


def full_model(example: Example, founders: int, **options: Any) -> Runs:
    """Follow individuals, or a density on the mesh if there is no demographic noise."""
    if example.demographic_noise:
        return simulate_individuals(example.ipms, founders, **options)
    return simulate(example.environment, founders, demographic_noise=False, **options)


def simulated_examples(run: Run) -> dict[int, Example]:
    """Return the examples. Quick scale simulates on a coarse mesh, which is cheaper to build."""
    points = run.parameters["points"]
    return examples({**run.parameters, "points": run.scaled(points, min(points, 50))})


def dynamics(run: Run) -> pd.DataFrame:
    """The share extinct by start, example, model and year. The usual start has quantiles too."""
    tables = []
    for start, number in run.share(CASES):
        follow = _from_usual_start if start == "usual" else _from_small_starts
        cases = follow(run, number, simulated_examples(run)[number])
        tables += [table.assign(start=start, example=number) for table in cases]
    return pd.concat(tables, ignore_index=True)


def _from_usual_start(run: Run, number: int, example: Example) -> Iterator[pd.DataFrame]:
    founders, (drawn, followed) = run.parameters["founders"], HORIZONS[number]
    if founders < 2:
        raise ValueError(f"founders must be at least 2, not {founders}: V would start below 1")
    years, recorded = np.arange(followed + 1), np.arange(drawn + 1)
    levels, batches, parts = list(LEVELS.values()), [], []
    for labels in run.batches:
        runs = full_model(
            example,
            founders,
            years=followed,
            runs=run.scaled(full=RUNS[number], quick=150),
            seed=run.seed(number, *labels),
            count="reproductive_value",
            stop_above=STOP_ABOVE * founders if example.demographic_noise else None,
            record=recorded,
        )
        # Equation 2 concerns one step from a known start.
        squares = np.square(runs.sizes[:, 1] - runs.sizes[:, 1].mean())
        groups = [
            replace(runs, sizes=part).quantiles(levels) for part in np.split(runs.sizes, GROUPS)
        ]
        batches.append((runs.quantiles(levels), runs.extinction_curve, squares))
        parts += groups
    quantiles, extinct, squares = (np.array(column) for column in zip(*batches, strict=True))
    full = _curve(founders, "full", extinct.mean(axis=0), squares.size)
    full.loc[1, ["variance", "variance_se"]] = squares.mean(), stats.sem(squares, axis=None)
    full = full.join(pd.DataFrame(quantiles.mean(axis=0), columns=list(LEVELS)))
    # How much a curve's whole area varies among groups of runs.
    with np.errstate(invalid="ignore"):  # a run that escaped has infinite size
        yield full.assign(
            **{
                f"{q}_area_se": se
                for q, se in zip(LEVELS, stats.sem(np.sum(parts, axis=1)), strict=True)
            }
        )
    start, diffusion = runs.sizes[0, 0], example.diffusion
    solved = pd.DataFrame(diffusion.quantiles(start, recorded, levels), columns=list(LEVELS))
    yield _curve(founders, "diffusion", diffusion.extinction_probability(start, years)).join(solved)


def _from_small_starts(run: Run, number: int, example: Example) -> Iterator[pd.DataFrame]:
    count, years = run.replicates(full=5_000, quick=200), np.arange(SMALL_YEARS + 1)
    for founders in run.scaled(full=(2, 3, 5, 10, 20, 50), quick=(2, 5, 20)):
        options = {"years": SMALL_YEARS, "runs": count, "seed": run.seed(number, founders)}
        runs = full_model(example, founders, count="reproductive_value", record=[0], **options)
        if len(example.environments) == 1:
            nobody = branching.extinction_curve(
                example.environment.mean, founders, years=SMALL_YEARS
            )
        else:
            nobody = full_model(example, founders, **options).extinction_curve
        start, rng = runs.sizes[0, 0], np.random.default_rng(run.seed(number, founders, "yearly"))
        yield _curve(founders, "full", runs.extinction_curve, count)
        yield _curve(founders, "nobody_left", nobody)
        yield _curve(founders, "diffusion", example.diffusion.extinction_probability(start, years))
        yield _curve(
            founders, "yearly", yearly_diffusion(example.diffusion, start, count, rng), count
        )


def _curve(founders: int, model: str, extinct: FloatArray, runs: float = np.inf) -> pd.DataFrame:
    case = {"founders": founders, "model": model, "runs": float(runs)}
    return pd.DataFrame(case | {"year": np.arange(extinct.size), "extinct": extinct})


def critical(run: Run) -> pd.DataFrame:
    """Example 1's mean change in ln V in a year, from either side of its critical size."""
    example, rows = simulated_examples(run)[1], []
    size, growth_rate = example.diffusion.critical_size, example.diffusion.growth_rate
    for multiple in (0.5, 2):
        options = {"years": 1, "runs": run.replicates(5_000, 200), "seed": run.seed(multiple)}
        founders = round(multiple * size)
        runs = full_model(example, founders, count="reproductive_value", record=[0, 1], **options)
        ratio = runs.sizes[:, 1] / runs.sizes[:, 0]
        change = np.log(ratio) - (ratio / growth_rate - 1)  # less a surprise that averages zero
        rows.append((size, multiple, change.mean(), stats.sem(change)))
    return pd.DataFrame(rows, columns=["critical", "multiple", "change", "se"])


def yearly_diffusion(
    numbers: Diffusion, start: float, runs: int, rng: np.random.Generator
) -> FloatArray:
    """Return the share extinct by each year if the diffusion is looked at only once a year.

    A year of Feller's diffusion is a Poisson sum of exponentials. Its growth is drawn lognormal.
    """
    log_variance = np.log1p(numbers.environmental_variance / numbers.growth_rate**2)
    jump = numbers.demographic_variance / (2 * numbers.growth_rate)
    size, extinct = np.full(runs, start), []
    for _ in range(SMALL_YEARS + 1):
        size = size[size >= 1]
        extinct.append(1 - size.size / runs)
        growth = numbers.growth_rate * rng.lognormal(
            -log_variance / 2, np.sqrt(log_variance), size.size
        )
        size = rng.gamma(rng.poisson(np.minimum(growth * size, 1e15) / jump), jump)
    return np.array(extinct)
