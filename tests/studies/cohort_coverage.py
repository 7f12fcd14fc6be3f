"""Bias and coverage of the cohort study's estimates, on simulated cohorts with known truth.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.cohort_coverage [REPEATS]
"""

import sys

import numpy as np
import pandas as pd

from studies import known_worlds
from varipop import UndeterminedError, fit_growth
from varipop._core.options.cohort import GrowthModel
from varipop.inference.cohort import GrowthFit, Measurements, comparison, projection, variation
from varipop.inference.cohort.measurements import steps_of
from varipop.inference.cohort.regression import GrowthRegression
from varipop.models.cohort import Cohort, follow

TRUTH = {"alpha": 0.005, "beta": 0.8, "residual_sd": 1.0}
SIZES = [(n, t) for n in (20, 50, 500) for t in (5, 20)]  # individuals, censuses
METHODS = {  # the SD of the error that is added, and how the fit deals with it
    "no error": (0.0, {}),
    "fitted error": (1.0, {}),
    "stated error": (1.0, {"error_sd": 1.0}),
    "instruments": (1.0, {"instruments": True}),
}
_COHORT = Cohort(intercept=0.3, alpha=0.005, beta=0.8, survival=0.98, delta=0.0, survival_sd=0.0)
_SURVIVAL = projection.SurvivalCurve.line(110, 200, 0.95, 0.85)
_START = np.random.default_rng(0).normal(100, 10, 10_000)
_SEASONS = np.cumsum(np.random.default_rng(1).normal(0, 0.5, 100))


def simulate(individuals, censuses, seed, error_sd=0.0):
    """Return sizes by individual and census, with good and bad seasons and 2% deaths a step."""
    sizes = follow(_COHORT, _START, founders=individuals, steps=censuses + 4, seed=seed).T
    sizes = sizes[:, 5:]  # by then, growth varies as it goes on doing
    sizes = sizes[~np.isnan(sizes[:, 0])] + _SEASONS[:censuses]
    return sizes + np.random.default_rng(seed).normal(0, error_sd, sizes.shape)


def marked(individuals, censuses, seed, error_sd=0.0):
    sizes = simulate(int(1.5 * individuals), censuses, seed, error_sd)[:individuals]
    who, time = np.nonzero(~np.isnan(sizes))
    return steps_of(Measurements(individual=who, time=time, size=sizes[who, time], census=time))


def slopes(individuals, censuses, method, repeats):
    """Summarise α, β and the noise; for instruments, also the fits that raise no warning."""
    error_sd, options = METHODS[method]
    fits = []
    for seed in range(repeats):
        try:
            steps = marked(individuals, censuses, seed, error_sd)
            fits.append(GrowthFit(steps, GrowthModel(**options)))
        except UndeterminedError:
            continue
    weak = np.mean([found.cragg_donald_f < 10 for found in fits])
    return [
        _summary(key, truth, [(getattr(f, key), f.intervals[key]) for f in fits])
        | {"fitted": len(fits), "weak": weak}
        for key, truth in TRUTH.items()
    ]


def derived(individuals, censuses, repeats):
    """Summarise the matrix's error and b1, against their values in 200,000 individuals."""

    def estimates(steps, seed):
        exponents = variation.estimate(steps, 0.0).summary().to_numpy()[:2]
        error = comparison.matrix_error(GrowthRegression(steps), censuses - 2, _SURVIVAL, 4, seed)
        return [error, *((value, ends) for value, *ends in exponents)]

    truths = estimates(marked(200_000, censuses, 10**6), 1)
    found = [estimates(marked(individuals, censuses, seed), seed) for seed in range(repeats)]
    return [
        _summary(key, truths[i][0], [each[i] for each in found])
        for i, key in enumerate(("matrix_error", "b1", "b1_from_growth"))
    ]


def by_memory(beta, error_sd, seeds):
    """Summarise the default fit's β, in 80 fish that were measured ten times."""
    tables = (known_worlds.cohort(np.random.default_rng(s), beta, error_sd).table for s in seeds)
    fits = [fit_growth(table.drop(columns="tank")) for table in tables]
    betas = np.array([(fit.beta, *fit.intervals["beta"]) for fit in fits])
    return {
        "mean": betas[:, 0].mean(),
        "coverage": np.mean((betas[:, 1] <= beta) & (beta <= betas[:, 2])),
        "error_supported": np.mean([bool(fit.support.supported) for fit in fits]),
    }


def _summary(key, truth, results):
    """The bias is that of the median, since a ratio estimator may have no mean."""
    estimates, intervals = map(np.array, zip(*results, strict=True))
    covered = (intervals[:, 0] <= truth) & (truth <= intervals[:, 1])
    bias = np.median(estimates) - truth
    return {"key": key, "truth": truth, "bias": bias, "coverage": covered.mean()}


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 200
    for size in SIZES:
        rows = [{"method": m} | row for m in METHODS for row in slopes(*size, m, repeats)]
        rows += [{"method": "no error"} | row for row in derived(*size, repeats)]
        print(
            f"{size[0]} individuals, {size[1]} censuses", pd.DataFrame(rows), sep="\n", flush=True
        )
    for beta, error_sd in [(0, 0), (0.3, 0), (0.6, 0), (0, 1), (0.3, 0.5), (0.6, 1)]:
        print(beta, error_sd, by_memory(beta, error_sd, range(1_001, 1_151)), flush=True)
