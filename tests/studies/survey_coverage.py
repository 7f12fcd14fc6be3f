"""Bias and coverage of the survey's intervals. Run this file for the tables in the manual.

python tests/studies/survey_coverage.py [REPEATS] [REPEATS OF THE RECOVERED MODEL]
"""

import contextlib
import sys
from collections import defaultdict

import numpy as np

from varipop.inference.survey import checks, density, ordinal
from varipop.inference.survey.chain import estimate
from varipop.inference.survey.transitions import Transitions
from varipop.models import hassell
from varipop.models.density_states import classify
from varipop.models.errors import UndeterminedError

MODEL = hassell.Hassell(lam=3, sigma=0.4, equilibrium=100)
BREAKS = [60, 85, 120, 170]
EDGES = np.array([0, *BREAKS, np.inf])
SIZES = [(50, 5), (50, 20), (500, 5), (500, 20)]


def densities(rng, repeats, sites, years, shared=0.0):
    """Simulate MODEL, with a part `shared` of each year's noise common to all sites."""
    n, kept = np.full((repeats, sites), 100.0), []
    for _ in range(10 + years):
        noise = np.sqrt(1 - shared) * rng.normal(size=n.shape)
        noise += np.sqrt(shared) * rng.normal(size=(repeats, 1))
        n = MODEL.lam * np.exp(MODEL.sigma * noise) * n / (1 + MODEL.a * n)
        kept.append(n)
    return np.stack(kept[10:], axis=-1)


def transitions(states, size=5):
    site, step = np.indices(states[:, 1:].shape).reshape(2, -1)
    names = list(map(str, range(size)))
    before, after = states[:, :-1].ravel(), states[:, 1:].ravel()
    return Transitions(states=names, before=before, after=after, cluster=site, step=step)


def measure(sites, years, repeats, shared=0.0, recoveries=0):
    """Return each quantity's bias, its coverage, and the number of surveys that gave one."""
    rng, exact, found = np.random.default_rng(1), hassell.Stationary(MODEL), defaultdict(list)
    matrix, shares = exact.transition_matrix(EDGES), exact.shares(EDGES)
    start = np.array([1.0, 0, 0, 0, 0])
    truth = {
        "matrix": matrix[matrix > 0.05],
        "rare moves": matrix[matrix <= 0.05],
        "stationary": shares,
        "forecast": matrix @ matrix @ start,
        "mean_log": exact.mean_log,
        "sd_log": exact.sd_log,
        "lambda": MODEL.lam,
        "sigma": MODEL.sigma,
        "equilibrium": MODEL.equilibrium,
    }

    def keep(name, value, ends):
        if not np.isnan(ends).any():
            covered = (ends[0] <= truth[name]) & (truth[name] <= ends[1])
            found[name].append((np.atleast_1d(value - truth[name]), np.mean(covered)))

    for i, states in enumerate(classify(densities(rng, repeats, sites, years, shared), BREAKS)):
        moves = estimate(transitions(states))
        ends = moves.matrix_interval()
        for name, cells in (("matrix", matrix > 0.05), ("rare moves", matrix <= 0.05)):
            keep(name, moves.chain.matrix[cells], ends[:, cells])
        with contextlib.suppress(UndeterminedError):
            keep("stationary", moves.chain.stationary(), moves.stationary_interval())
            forecast = moves.chain.project(start, 2)
            keep("forecast", forecast[2], moves.forecast_interval(forecast)[:, 2])
            fitted = density.estimate(moves, EDGES, sd_is_known=checks.spread_is_known(moves))
            fit, ends = fitted.model, fitted.interval
            keep("mean_log", fit.mean_log, ends[:, 0])
            keep("sd_log", fit.sd_log, ends[:, 1])
            if i < recoveries:
                _, model = density.recover(moves, EDGES)
                for j, name in enumerate(("lambda", "sigma", "equilibrium")):
                    keep(name, model.value[j], model.interval[:, j])
    return {name: summarised(rows, name == "lambda") for name, rows in found.items()}


def summarised(rows, skewed=False):
    errors, covered = map(np.array, zip(*rows, strict=True))
    bias = np.median(errors, axis=0) if skewed else errors.mean(axis=0)
    return bias[np.abs(bias).argmax()], covered.mean(), len(rows)


def measure_ordinal(sites, years, repeats, slope=0.5):
    """The same for a covariate of sites, in a chain that has proportional odds."""
    rng, rows = np.random.default_rng(1), []
    for _ in range(repeats):
        x, states = rng.normal(size=sites), [rng.integers(4, size=sites)]
        for _ in range(years - 1):
            states.append(
                np.digitize(states[-1] + slope * x + rng.logistic(size=sites), [0, 1.5, 3])
            )
        moves = transitions(np.array(states).T, 4)
        terms = np.column_stack([x[moves.cluster], np.eye(4)[moves.before, 1:]])
        fit = ordinal.fit(terms, moves.after, moves.cluster, moves.step)
        rows.append((fit.slopes[:1] - slope, fit.interval[0, 0] <= slope <= fit.interval[1, 0]))
    return summarised(rows)


if __name__ == "__main__":
    repeats, recoveries = (int(n) for n in [*sys.argv[1:], 500, 500][:2])
    for shared in (0.0, 0.25):
        for sites, years in SIZES:
            results = measure(sites, years, repeats, shared, 0 if shared else recoveries)
            if not shared:
                results["ordinal"] = measure_ordinal(sites, years, repeats)
            for name, (bias, covered, n) in results.items():
                print(
                    f"{shared} {sites}×{years} {name}: {covered:.1%} ({bias:+.3f}) n={n}",
                    flush=True,
                )
