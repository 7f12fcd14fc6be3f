"""Experiments that set the size matrix against the individual-based model (Figs. 1-6).

The paper estimates each matrix once. We estimate one from every run, which gives both the expected
result and the scatter that the paper's single draw is subject to.
"""

from itertools import product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models import _size_matrix
from varipop.papers.pfister2003 import vandermeer
from varipop.papers.pfister2003.variants import (
    EXTREME,
    NOISES,
    PAIRS,
    RUNS,
    STARTS,
    Variant,
    sample,
)

HORIZONS = (12, 18, 32, 40)


def accuracy(run: Run) -> pd.DataFrame:
    """One row per variant and run, for each of the paper's designs."""
    setting = run.parameters
    grid = product(STARTS, NOISES, PAIRS)
    cases = [("grid", Variant.of(setting, p, noise=e, start=s)) for s, e, p in grid]
    cases += [("noise", Variant.of(setting, (0.0, 0.0), noise=e)) for e in (*NOISES, 3.0)]
    cases += [("rising", Variant.of(setting, p).sloped(1)) for p in PAIRS]
    cases += [("horizon", Variant.of(setting, p, steps=t)) for t, p in product(HORIZONS, PAIRS)]
    tables = []
    for design, variant in run.share(cases):
        runs = run.replicates(10, 2) if design == "horizon" else run.replicates(RUNS, 4)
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
    running = np.concatenate([[0], pooled.cumsum()])

    rows = []
    for index, (lived, final) in enumerate(zip(samples, finals, strict=True)):
        breaks = _size_matrix.equal_breaks(lived.size, 3)
        matrix = variant.project(lived, breaks)[-1]
        cuts = [0, *pooled.searchsorted(breaks, side="right"), pooled.size]
        ibm = np.diff(cuts) / runs
        own = np.bincount(breaks.searchsorted(final), minlength=3)
        sampling, distribution = vandermeer.errors(lived, *breaks)
        rows.append(
            {"run": index, "ibm": final.size, "matrix": matrix.sum()}
            | {f"ibm{i + 1}": ibm[i] for i in range(3)}
            | {f"matrix{i + 1}": matrix[i] for i in range(3)}
            | {
                "ss": np.sum((matrix - ibm) ** 2),
                "ss_of_run": np.sum((own - ibm) ** 2),
                "offspring_ibm": (running[-1] - running[cuts[2]]) / runs,
                "offspring_of_run": final[final > breaks[1]].sum(),
                "offspring_matrix": matrix[2] * lived.size[lived.size > breaks[1]].mean(),
                "sampling_error": sampling,
                "distribution_error": distribution,
                "minima": vandermeer.most_minima(lived) if index == 0 else 0,
                "growth_cv": 100 * lived.growth.std() / lived.growth.mean(),
                "shrinking": np.mean(lived.growth < 0),
                "ss_any_move": np.sum((variant.project_any_move(lived, 3) - ibm) ** 2),
            }
        )
    return pd.DataFrame(rows).assign(**variant.columns)


def classes(run: Run) -> pd.DataFrame:
    """Fig. 6: matrices of 3 to 15 classes, with every transition allowed."""
    runs, rows = run.replicates(RUNS, 4), []
    for pair in run.share((EXTREME, (0.005, 0.0))):
        variant = Variant.of(run.parameters, pair)
        for index in range(runs):
            sizes = variant.follow(run.seed(variant), index)
            lived = sample(sizes).survivors()
            for count in range(3, 16):
                found = {
                    "ibm": np.isfinite(sizes[-1]).sum(),
                    "matrix": variant.project_any_move(lived, count).sum(),
                }
                rows.append(variant.columns | {"run": index, "classes": count} | found)
    return pd.DataFrame(rows)


def trajectories(run: Run) -> pd.DataFrame:
    """Fig. 5: class counts through time under three slopes of survival, averaged over runs."""
    runs, tables = run.replicates(RUNS, 4), []
    for sign in (-1, 1, 0):
        variant = Variant.of(run.parameters, EXTREME).sloped(sign)
        ibm, matrix = np.zeros((2, variant.steps + 1, 3))
        for index in range(runs):
            sizes = variant.follow(run.seed(variant), index)
            lived = sample(sizes).survivors()
            breaks = _size_matrix.equal_breaks(lived.size, 3)
            matrix += variant.project(lived, breaks) / runs
            up_to = [np.count_nonzero(sizes <= edge, axis=1) for edge in (*breaks, np.inf)]
            ibm += np.diff(up_to, axis=0, prepend=0).T / runs
        step, size_class = np.indices(ibm.shape).reshape(2, -1)
        found = {
            "step": step,
            "size_class": size_class + 1,
            "ibm": ibm.ravel(),
            "matrix": matrix.ravel(),
        }
        tables.append(pd.DataFrame(found).assign(slope=sign, delta=variant.delta))
    return pd.concat(tables, ignore_index=True)
