"""Experiments that set the size matrix against the individual-based model (Figs. 1-6).

The paper estimates each matrix once. We estimate one from every run, which gives both the expected
result and the scatter that the paper's single draw is subject to.
"""

from itertools import product

import numpy as np
import pandas as pd

from varipop._core.arrays import standard_error
from varipop.compendium.experiment import Run
from varipop.papers.pfister2003.model import matrices, vandermeer
from varipop.papers.pfister2003.model.variants import (
    EXTREME,
    MATRICES,
    NOISES,
    PAIRS,
    RUNS,
    STARTS,
    Reading,
    Variant,
    sample,
)

HORIZONS = (12, 18, 32, 40)


def accuracy(run: Run) -> pd.DataFrame:
    """One row per variant, run and reading of the matrix, for each of the paper's designs."""
    setting = run.parameters
    grid = product(STARTS, NOISES, PAIRS)
    cases = [("grid", Variant.of(setting, p, noise=e, start=s)) for s, e, p in grid]
    cases += [("noise", Variant.of(setting, (0.0, 0.0), noise=e)) for e in (*NOISES, 3.0)]
    cases += [("rising", Variant.of(setting, p).sloped(1)) for p in PAIRS]
    cases += [("horizon", Variant.of(setting, p, steps=t)) for t, p in product(HORIZONS, PAIRS)]
    tables = []
    for design, variant in run.share(cases):
        runs = run.replicates(20, 2) if design == "horizon" else run.replicates(RUNS, 4)
        tables.append(_compare(variant, run.seed(design, variant), runs).assign(design=design))
    return pd.concat(tables, ignore_index=True)


def _compare(variant: Variant, seed: int, runs: int) -> pd.DataFrame:
    samples, finals = [], []
    for index in range(runs):
        sizes = variant.follow(seed, index)
        samples.append(sample(sizes).survivors())
        finals.append(sizes[-1, ~np.isnan(sizes[-1])])
    # Sorted once with running totals, the survivors of all runs can be cut at any boundaries.
    pooled = np.sort(np.concatenate(finals))
    running, squares = (np.concatenate([[0], (pooled**k).cumsum()]) / runs for k in (1, 2))

    rows, rng = [], np.random.default_rng(seed)
    for index, (lived, final) in enumerate(zip(samples, finals, strict=True)):
        breaks = matrices.equal_breaks(lived.size, 3)
        cuts = [0, *pooled.searchsorted(breaks, side="right"), pooled.size]
        ibm = np.diff(cuts) / runs
        offspring = running[-1] - running[cuts[2]]
        # Individuals are independent, so each study can have its own 50 runs without simulation.
        counts = rng.multinomial(variant.founders, [*ibm / variant.founders, 0], RUNS)[:, :3]
        variance = squares[-1] - squares[cuts[2]] - offspring**2 / variant.founders
        study = {f"ibm{i + 1}": ibm[i] for i in range(3)} | {
            "run": index,
            "ibm": final.size,
            "ibm_range": np.ptp(counts.sum(axis=1)),
            "ss_among_runs": np.square(counts - counts.mean(axis=0)).sum(axis=1).max(),
            "offspring_ibm": offspring,
            "offspring_of_run": final[final > breaks[1]].sum(),
            "offspring_range": np.sqrt(variance) * np.ptp(rng.standard_normal(RUNS)),
            "top_size": lived.size[lived.size > breaks[1]].mean(),
            "growth_cv": 100 * lived.growth.std() / lived.growth.mean(),
            "shrinking": np.mean(lived.growth < 0),
        }
        for name, errors in (
            ("pooled", vandermeer.errors),
            ("census", vandermeer.errors_by_census),
        ):
            study[f"sampling_{name}"], study[f"distribution_{name}"] = errors(lived, *breaks)
        forecasts = variant.project_each(lived, breaks, MATRICES)[:, -1]
        for reading, matrix in zip(MATRICES, forecasts, strict=True):
            forecast = {f"matrix{i + 1}": matrix[i] for i in range(3)}
            forecast |= {"matrix": matrix.sum(), "ss": np.sum((matrix - ibm) ** 2)}
            rows.append(study | reading.columns | forecast)
    return pd.DataFrame(rows).assign(**variant.columns)


def classes(run: Run) -> pd.DataFrame:
    """Fig. 6: matrices of 3 to 15 classes, with every transition allowed."""
    runs, rows = run.replicates(RUNS, 4), []
    for pair in run.share((EXTREME, (0.005, 0.0))):
        variant = Variant.of(run.parameters, pair)
        for index in range(runs):
            sizes = variant.follow(run.seed(variant), index)
            lived = sample(sizes).survivors()
            study = variant.columns | {"run": index, "ibm": np.isfinite(sizes[-1]).sum()}
            for count, midpoints in product(range(3, 16), (True, False)):
                final = variant.project_any_move(lived, count, Reading(False, midpoints)).sum()
                rows.append(study | {"classes": count, "midpoints": midpoints, "matrix": final})
    return pd.DataFrame(rows)


def trajectories(run: Run) -> pd.DataFrame:
    """Fig. 5: class counts through time under three slopes of survival, averaged over runs."""
    runs, tables = run.replicates(RUNS, 4), []
    for sign in (-1, 1, 0):
        variant = Variant.of(run.parameters, EXTREME).sloped(sign)
        ibm, matrix = np.zeros((2, runs, variant.steps + 1, 3))
        for index in range(runs):
            sizes = variant.follow(run.seed(variant), index)
            lived = sample(sizes).survivors()
            breaks = matrices.equal_breaks(lived.size, 3)
            matrix[index] = variant.project(lived, breaks, Reading.of(run.parameters))
            up_to = [np.count_nonzero(sizes <= edge, axis=1) for edge in (*breaks, np.inf)]
            ibm[index] = np.diff(up_to, axis=0, prepend=0).T
        step, size_class = np.indices(ibm.shape[1:]).reshape(2, -1)
        columns = {
            "step": step,
            "size_class": size_class + 1,
            "ibm": ibm.mean(axis=0).ravel(),
            "matrix": matrix.mean(axis=0).ravel(),
            "gap_se": standard_error(matrix - ibm).ravel(),
            "total_gap_se": standard_error((matrix - ibm).sum(axis=2)).repeat(3),
        }
        tables.append(pd.DataFrame(columns).assign(slope=sign, delta=variant.delta))
    return pd.concat(tables, ignore_index=True)
