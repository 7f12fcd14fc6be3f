"""Learn the prior of the counts study from real series, and judge it by forecasts of them.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.counts_prior FOLDER
The folder holds gpdd_counts.csv (id, year, count) and gpdd_series.csv (id, source, pilot), which
are yearly series of the Global Population Dynamics Database.

The prior is learnt by empirical Bayes. Each series is cut 5 and 10 years before its end, and fitted
under a wide prior. Its draws are then reweighted, while the prior is moved to fit all the series.
Single years hardly tell a wandering level from a slow return, though those differ in the long run.
So the last count, far ahead, stands for all the years that were cut.

To judge it, the sources are dealt into five folds, and each series is forecast with what the other
folds teach.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from pprint import pprint

import numpy as np
import pandas as pd
from scipy import optimize, stats

from varipop._core.options.counts import CountsModel
from varipop.inference.counts import CountFit, CountSeries
from varipop.inference.counts.family import Family
from varipop.inference.counts.filtering import filtered
from varipop.inference.counts.prior import PRIOR, Prior
from varipop.inference.importance import LogNormal

FOLDS, RUNS, DRAWS = 5, 4_000, 200
HORIZONS = (5, 10)
LEARNT = ("walk_sd", "level_sd", "fluctuation_sd", "return_rate", "run_sd", "error_sd")
SPREAD = 0.8  # of each logarithm
WIDE_SIZE = LogNormal(0.2, 1.3)
WIDE = replace(PRIOR, sizes={**PRIOR.sizes, **dict.fromkeys(LEARNT, WIDE_SIZE)})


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


def cut(rows, years):
    """Return the counts up to `years` before the last, and those after; or None if too few."""
    origin = rows["year"].max() - years
    past, future = rows[rows["year"] <= origin], rows[rows["year"] > origin]
    complete = past["year"].max() == origin and len(future) == years
    return (past, future) if complete and len(past) >= 10 else None


def wide_draws(rows, years):
    """Return draws under the wide prior: the logarithms of their sizes, and how well they do."""
    if (parts := cut(rows, years)) is None:
        return None
    past, future = parts
    family, tables = Family(series_of(past), CountsModel(), WIDE), []
    with_last = series_of(pd.concat([past, future[-1:]]))
    for member, posterior in zip(family.members, family.posteriors, strict=True):
        scores = posterior.sample(DRAWS)
        ahead = filtered(with_last, member.parameters(scores)).log_likelihood
        by_name = pd.DataFrame(scores, columns=member.free).reindex(columns=LEARNT)
        logs = by_name.apply(lambda column: np.log(WIDE.sizes[column.name].at(column)))
        log_weight = posterior.log_evidence + np.log(member.prior_chance)
        ahead -= member.log_likelihood(scores)
        tables.append(logs.assign(log_weight=log_weight, ahead=ahead, years=years))
    return pd.concat(tables)


def learn(draws):
    """Find the medians under which the series are likeliest. The chances are not learnt."""
    logs = draws[list(LEARNT)].to_numpy()
    of_wide = np.nansum(stats.norm.logpdf(logs, np.log(WIDE_SIZE.median), WIDE_SIZE.spread), axis=1)
    fixed = draws["log_weight"].to_numpy() - of_wide
    case = draws.groupby(["id", "years"]).ngroup().to_numpy()
    years, weights = draws.groupby(case)[["years", "weight"]].first().to_numpy().T

    def evidence_and_shares(heights):
        tops = pd.Series(heights).groupby(case).max().to_numpy()
        terms = np.exp(heights - tops[case])
        sums = np.bincount(case, terms)
        return tops + np.log(sums), terms / sums[case]

    def misfit(medians):
        heights = fixed + np.nansum(stats.norm.logpdf(logs, medians, SPREAD), axis=1)
        of_past, before = evidence_and_shares(heights)
        with_last, after = evidence_and_shares(heights + draws["ahead"].to_numpy())
        pulls = weights[case] * (before + years[case] * (after - before))
        gradient = pulls @ np.nan_to_num(logs - medians) / SPREAD**2
        return -weights @ (of_past + years * (with_last - of_past)), -gradient

    start = np.full(len(LEARNT), np.log(WIDE_SIZE.median))
    medians = np.exp(optimize.minimize(misfit, start, jac=True, method="L-BFGS-B").x).tolist()
    sizes = {name: LogNormal(median, SPREAD) for name, median in zip(LEARNT, medians, strict=True)}
    return replace(PRIOR, sizes={**PRIOR.sizes, **sizes})


def crps(paths, seen):
    order = (2 * np.arange(1, paths.size + 1) - paths.size - 1) / paths.size / (paths.size - 1)
    return np.abs(paths - seen).mean() - order @ np.sort(paths)


def score(rows, years, prior: Prior = PRIOR):
    """Hold out the last `years`, and score the forecast of the last ln count against no change."""
    parts = cut(rows, years)
    if parts is None or parts[0]["count"].min() <= 0:
        return None
    past, future = parts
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
        cases = list(product(counts, HORIZONS))
        fitted = pool.map(wide_draws, [counts[i] for i, _ in cases], [years for _, years in cases])
        tables = [t.assign(id=i) for (i, _), t in zip(cases, fitted, strict=True) if t is not None]
        draws = pd.concat(tables).join(table[["fold", "weight"]], on="id")
        taught = [draws[draws["fold"] != fold] for fold in range(FOLDS + 1)]  # the last has all
        priors = list(pool.map(learn, taught))
        pprint(priors[-1].sizes)
        pilot = table[table["pilot"]]
        jobs = [
            (counts[i], years, priors[pilot["fold"][i]]) for i in pilot.index for years in HORIZONS
        ]
        scores = list(pool.map(score, *zip(*jobs, strict=True)))
    for by in ("years", ["years", "declining"]):
        print(summarised(scores, by).round(3).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
