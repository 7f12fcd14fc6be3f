"""Learn the prior of the counts study from real series, and judge it by forecasts of them.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.counts_prior FOLDER
The folder holds gpdd_counts.csv (id, year, count) and gpdd_series.csv (id, source, pilot), which
are yearly series of the Global Population Dynamics Database.

The prior is learnt by empirical Bayes. Each series is fitted once under a wide prior, and its draws
are reweighted while the prior is moved to fit them all. To judge it, the sources are dealt into
five folds, and each series is forecast with what the other folds teach.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from varipop._core.features import Feature
from varipop._core.options.counts import CountsModel
from varipop.inference.counts import CountFit, CountSeries
from varipop.inference.counts.family import Family
from varipop.inference.counts.prior import PRIOR, Prior
from varipop.inference.importance import LogNormal

FOLDS, RUNS, DRAWS = 5, 4_000, 100
LEARNT = ("walk_sd", "level_sd", "fluctuation_sd", "return_rate", "error_sd")
LEAST_SPREAD = 0.6
WIDE = replace(PRIOR, sizes={**PRIOR.sizes, **{name: LogNormal(0.2, 1.3) for name in LEARNT}})


def read(folder):
    table = pd.read_csv(folder / "gpdd_series.csv").set_index("id")
    counts = dict(list(pd.read_csv(folder / "gpdd_counts.csv").groupby("id")))
    sources = np.random.default_rng(1).permutation(table["source"].unique())
    table["fold"] = table["source"].map({name: i % FOLDS for i, name in enumerate(sources)})
    # A source with many series counts for more than one with few, but not in proportion.
    table["weight"] = table.groupby("source")["source"].transform("size") ** -0.5
    return table, counts


def series_of(rows):
    """Many are indices, and their units are not known, so none is taken for a head count."""
    return CountSeries(time=rows["year"], count=rows["count"], is_index=True)


def wide_draws(rows):
    """Return one series' draws under the wide prior, with the logarithms of their parameters."""
    family, parts = Family(series_of(rows), CountsModel(), WIDE), []
    for member, posterior in zip(family.members, family.posteriors, strict=True):
        scores = pd.DataFrame(posterior.sample(DRAWS), columns=member.free).reindex(columns=LEARNT)
        logs = scores.apply(lambda column: np.log(WIDE.sizes[column.name].at(column)))
        kind = tuple(name for name in member.features if name != Feature.COUNTING_ERROR)
        about = {"kind": list(PRIOR.kinds).index(kind), "has_error": kind != member.features}
        parts.append(logs.assign(**about, evidence=posterior.log_evidence))
    return pd.concat(parts)


def log_density(draws, prior):
    densities = [
        stats.norm.logpdf(draws[name], np.log(prior.sizes[name].median), prior.sizes[name].spread)
        for name in LEARNT
    ]
    return np.nansum(densities, axis=0)


def learn(draws, weights):
    """Fit the sizes by the EM algorithm. The chances of the candidates are set, and not learnt."""
    error = np.where(draws["has_error"], PRIOR.chance_of_error, 1 - PRIOR.chance_of_error)
    chances = error * np.array(list(PRIOR.kinds.values()))[draws["kind"]]
    fixed = draws["evidence"] + np.log(chances) - log_density(draws, WIDE)
    prior = WIDE
    for _ in range(25):
        heights = fixed + log_density(draws, prior)
        shares = np.exp(heights - heights.groupby("id").transform("max"))
        shares *= weights[draws.index].to_numpy() / shares.groupby("id").transform("sum")
        sizes = dict(prior.sizes)
        for name in LEARNT:
            has_it = draws[name].notna().to_numpy()
            logs, weight = draws[name].to_numpy()[has_it], shares.to_numpy()[has_it]
            spread = max(np.cov(logs, aweights=weight, bias=True) ** 0.5, LEAST_SPREAD)
            sizes[name] = LogNormal(float(np.exp(np.average(logs, weights=weight))), float(spread))
        prior = replace(prior, sizes=sizes)
    return prior


def crps(paths, seen):
    order = (2 * np.arange(1, paths.size + 1) - paths.size - 1) / paths.size / (paths.size - 1)
    return np.abs(paths - seen).mean() - order @ np.sort(paths)


def score(rows, years, prior: Prior = PRIOR):
    """Hold out the last `years`, and score the forecast of the last ln count against no change."""
    origin = rows["year"].max() - years
    past, future = rows[rows["year"] <= origin], rows[rows["year"] > origin]
    complete = past["year"].max() == origin and len(future) == years
    if not complete or len(past) < 10 or past["count"].min() <= 0:
        return None
    series, last = series_of(past), past["count"].iloc[-1]
    seen = np.log((future["count"].iloc[-1] or past["count"].min() / 2) / last)
    forecast = CountFit(series, CountsModel(), prior).forecast(years=years, runs=RUNS)
    paths = np.log(forecast.counts[:, 1:] / last)
    walk_sd = np.sqrt(years * np.mean(series.changes**2 / series.intervals))
    no_change = walk_sd * stats.norm.ppf((np.arange(RUNS) + 0.5) / RUNS)
    rank = np.mean(paths[:, -1] < seen)
    return {
        "years": years,
        "crps": crps(paths[:, -1], seen),
        "no_change": crps(no_change, seen),
        "covers_80": 0.1 <= rank <= 0.9,
        "covers_95": 0.025 <= rank <= 0.975,
        "declining": series.changes.sum() / series.intervals.sum() < -0.03,
        "chance_of_halving": np.mean(paths.min(axis=1) < np.log(0.5)),
        "halved": future["count"].min() < last / 2,
    }


def summarised(scores, by="years"):
    groups = pd.DataFrame(filter(None, scores)).groupby(by)
    means = groups.mean().assign(series=groups.size())
    return means.assign(crps=means["crps"] / means["no_change"]).drop(columns="no_change")


def main(folder):
    table, counts = read(folder)
    with ProcessPoolExecutor(2) as pool:
        fitted = pool.map(wide_draws, counts.values())
        draws = pd.concat(dict(zip(counts, fitted, strict=True)), names=["id"]).droplevel(1)
        folds = table["fold"][draws.index].to_numpy()
        taught = [draws[folds != fold] for fold in range(FOLDS + 1)]  # the last leaves none out
        priors = list(pool.map(learn, taught, [table["weight"]] * len(taught)))
        print(*(f"{name}: {priors[-1].sizes[name]}" for name in LEARNT), sep="\n")
        pilot = table[table["pilot"]]
        jobs = [
            (counts[i], years, priors[pilot["fold"][i]]) for i in pilot.index for years in (5, 10)
        ]
        scores = list(pool.map(score, *zip(*jobs, strict=True)))
    for by in ("years", ["years", "declining"]):
        print(summarised(scores, by).round(3).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
