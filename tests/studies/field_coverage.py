"""Measure bias and coverage for capture histories, quality, memory, drivers and counts.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.field_coverage METHOD [REPEATS]
"""

import sys
import warnings
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from scipy import linalg, stats

import varipop as vp
from studies import field_worlds as worlds
from varipop.inference import capture, counts
from varipop.models import variance
from varipop.models.simulation import founders

QUESTION = {"start": 20, "years": 15, "threshold": 10}
QUICK = {"replicates": 400}
SCORES = stats.norm.ppf((np.arange(21) + 0.5) / 21)
SCORES /= SCORES.std()


def rows_of(summary, *names):
    return {name: tuple(summary.loc[name]) for name in names}


def risk_of(model, seed):
    risk = model.forecast(**QUESTION, runs=2_000, seed=seed).risk_by_time().iloc[-1]
    return tuple(risk[["estimate", "low", "high"]])


def true_risk(years):
    return vp.simulate(years, **QUESTION, runs=40_000, seed=1).extinction_curve[-1]


def bird_cycle(effects, chances=(1.0,), sds=(0, 0)):
    """Return the birds' life cycle, with a set of stages for each row of effects."""
    p, f = worlds.bird_rates(np.arange(3), effects[:, None], *sds)
    births = np.kron(np.outer(chances, np.ones(len(effects))), np.outer([1, 0, 0], np.ones(3)))
    return vp.LifeCycle(linalg.block_diag(*(worlds.MOVES * p[:, None])), births * f.ravel())


def captures(seed, n, occasions, detection):
    histories = worlds.captures(n, occasions, seed, detection=detection)
    fit = capture.fit(
        capture.CaptureHistories(captures=histories), survival="constant", detection="constant"
    )
    census = vp.fit_census(histories, seed=seed, **QUICK)
    found = rows_of(fit.summary(), "survival", "detection") | rows_of(census.summary(), "lambda")
    return found, {"survival": 0.7, "detection": detection, "lambda": 1}


@cache
def quality_truth(sds):
    z, w = np.polynomial.hermite_e.hermegauss(7)
    effects, chances = np.array(list(product(z, z))) * sds, np.outer(w, w).ravel() / (2 * np.pi)
    shifts = product([-0.2, 0.2], repeat=2)
    years = vp.Environment(bird_cycle(effects + shift, chances, sds) for shift in shifts)
    # Each stage's founders are spread over quality at random.
    rng, u, risks = np.random.default_rng(1), years.mean.stable_structure.reshape(-1, 3), []
    totals = founders(variance.pooled(years.mean, [0, 1, 2] * len(u)), QUESTION["start"])
    for seed in range(100):
        start = rng.multinomial(totals.astype(int), (u / u.sum(axis=0)).T).T.ravel()
        runs = vp.simulate(years, **QUESTION | {"start": start}, runs=200, seed=seed)
        risks.append(runs.extinction_curve[-1])
    truth = {"survival_sd": sds[0], "fecundity_sd": sds[1]}
    return truth | {"demographic_variance": vp.demographic_variance(years), "risk": np.mean(risks)}


def quality(seed, n, steps, sds):
    fit = vp.fit_census(worlds.birds(n, steps, seed, *sds)[0], quality=True, seed=seed, **QUICK)
    model = fit.quality.model
    found = rows_of(fit.quality.summary(), "survival_sd", "fecundity_sd")
    found["demographic_variance"] = (
        model.demographic_variance,
        *model.intervals["demographic_variance"],
    )
    return found | {"risk": risk_of(model, seed)}, quality_truth(sds)


def memory(seed, n, steps, beta):
    fit = vp.fit_census(
        worlds.plants(n, steps, seed, beta), memory=True, scale="linear", replicates=200
    )
    return rows_of(fit.memory.summary(), "beta"), {"beta": beta}


@cache
def drivers_truth(slopes):
    def years(shift, spread=1.0):
        grid = product(2 * spread * SCORES + shift, [-0.2, 0.2], [-0.2, 0.2])
        return vp.Environment(
            bird_cycle(np.array([np.multiply(slopes, x) + own])) for x, *own in grid
        )

    def growth(*climate):
        return years(*climate).log_stochastic_growth(seed=1).value

    return {
        "survival[warmth]": slopes[0],
        "fecundity[warmth]": slopes[1],
        "growth_per_mean": (growth(0.1) - growth(-0.1)) / 0.2,
        "growth_per_sd": (growth(0, 1.05) - growth(0, 0.95)) / 0.2,
        "risk": true_risk(years(-1)),
    }


def drivers(seed, n, steps, slopes, caught=1.0):
    rows, weather = worlds.birds(n, steps, seed, slopes=slopes)
    if caught < 1:
        rows = rows[np.random.default_rng([seed, 9]).random(len(rows)) < caught]
        rows = rows.drop(columns="offspring")
    given = {"breeding": "subadult,adult"} if caught < 1 else {}
    fit = vp.fit_census(rows, drivers=weather, seed=seed, **given, **QUICK).drivers
    found = rows_of(fit.summary(), "survival[warmth]", "fecundity[warmth]")
    growth = fit.growth_sensitivity()
    found |= {
        f"growth_per_{change}": tuple(growth.loc["warmth", change][:3]) for change in ("mean", "sd")
    }
    return found | {"risk": risk_of(fit.scenario({"warmth": -1}), seed)}, drivers_truth(slopes)


@cache
def series_risk(demographic):
    rng, logs = np.random.default_rng(1), np.full(100_000, np.log(100))
    lost = np.zeros(logs.size, bool)
    for _ in range(20):
        luck = demographic / np.exp(np.maximum(logs, 0) + 0.02)
        logs = logs + rng.normal(-luck / 2, np.sqrt(0.02 + luck))
        lost |= logs <= np.log(50)
    return lost.mean()


def series(seed, steps, world, options):
    time, count = worlds.series(steps, seed, **world)
    fit = counts.fit(counts.CountSeries(time=time, count=count), **options)
    risk = fit.extinction(start=100, threshold=50, years=20, runs=4_000, seed=seed)
    found = rows_of(fit.summary(), "mu", "sigma2") | {"risk": (risk.probability, *risk.interval)}
    truth = dict.fromkeys(found, 0) | {"sigma2": 0.02}
    return found, truth | {"risk": series_risk(world.get("demographic", 0))}


DESIGNS = {
    captures: [(n, t, p) for n, t in ((60, 7), (300, 12)) for p in (0.3, 0.5, 0.9)],
    quality: [(n, t, sds) for n, t in ((60, 10), (300, 15)) for sds in ((0, 0), (0.6, 0.6))],
    memory: [(n, t, beta) for n, t in ((60, 6), (300, 12)) for beta in (0, 0.3)],
    drivers: [
        *((n, t, s) for n, t in ((60, 8), (300, 14)) for s in ((0, 0), (0.2, -0.1))),
        (300, 14, (0.2, -0.1), 0.5),
    ],
    series: [
        (steps, *pair)
        for steps in (12, 40)
        for pair in (
            ({}, {}),
            ({"demographic": 1}, {"demographic_variance": 1}),
            ({"error": 0.12}, {}),
            ({"error": 0.12}, {"observation_error": 0.12}),
            ({"error": 0.12}, {"model": "plain"}),
        )
    ],
}


def measure(method, design, repeats):
    """Return each finding's truth, bias and coverage, and the number of studies that gave it."""
    studies = []
    with warnings.catch_warnings(action="ignore"):
        for seed in range(repeats):
            try:
                found, truth = method(seed, *design)
            except (vp.UndeterminedError, vp.InputError):
                continue
            studies.append(found)
    rows = {}
    for key, value in truth.items():
        ours, low, high = np.array([one[key] for one in studies], float).T
        covered = ((low <= value) & (value <= high))[~np.isnan(low)]
        coverage = covered.mean() if covered.size else np.nan
        rows[key] = value, np.nanmean(ours) - value, coverage, covered.size
    return pd.DataFrame.from_dict(rows, "index", columns=["truth", "bias", "coverage", "n"])


if __name__ == "__main__":
    method = globals()[sys.argv[1]]
    for design in DESIGNS[method]:
        table = measure(method, design, int([*sys.argv, 300][2]))
        print(f"{design}\n{table.round(4)}", flush=True)
