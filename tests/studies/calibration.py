"""Measure calibration: where a risk of 10% is stated, is the true risk 10% on average?

Run from the project's folder: PYTHONPATH=.:tests python -m studies.calibration METHOD [SPECIES]
Each study is of another simulated species. The methods are `census` and `series` (of counts), whose
species are all like the textbook's; and `mixed`, whose species are not.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy import special

import varipop as vp
from data.examples.make_census import SCORES, follow
from studies.known_worlds import Birds
from varipop.inference import census as census_inference
from varipop.inference import counts
from varipop.inference.extinction import at_estimate
from varipop.models.lifetime import fecundity_factor

YEARS, RUNS = 30, 4_000
SPREAD = 0.05  # the SD of ln λ among species
BANDS = [0, 0.02, 0.1, 0.3, 0.7, 0.9, 1]
MOVES = np.array([[0, 0, 0], [1, 0.45, 0], [0, 0.55, 1]])


def species(rng):
    """Return the years of a bird with its own survival, growth rate and sensitivity to years."""
    survival = rng.uniform(0.6, 0.88) * np.array([0.5, 0.8, 1])
    breeding = np.array([0, 0.4, 1])
    births = np.outer([1, 0, 0], breeding)
    growth_rate = max(np.exp(rng.normal(0, SPREAD)), survival[-1] + 0.02)
    fecundity = breeding * fecundity_factor(MOVES * survival, births, growth_rate)
    winter_sd, spring_sd = rng.uniform(0.1, 0.6), rng.uniform(0.1, 0.4)
    springs = np.exp(spring_sd * SCORES)
    return vp.Environment(
        vp.LifeCycle.from_rates(
            special.expit(special.logit(survival) + winter_sd * winter),
            fecundity * spring / springs.mean(),
            moves=MOVES,
        )
        for winter in SCORES
        for spring in springs
    )


def records_of(rows):
    next_stage = rows.groupby("id")["stage"].shift(-1)
    return census_inference.CensusRecords(
        individual=rows["id"],
        step=rows["year"],
        state=rows["stage"],
        survived=next_stage.notna().astype(float).mask(rows["year"] == rows["year"].max()),
        next_state=next_stage,
        offspring=rows["offspring"].astype(float),
        stages=["yearling", "subadult", "adult"],
    )


def census(seed, founders, steps):
    """Return the risk of falling to a fifth of the last census, as `studies` lists it."""
    years = species(np.random.default_rng([seed, 1]))
    rows = follow(years, founders, steps, seed)
    last = rows.loc[rows["year"] == steps, "stage"]
    if last.size < 10:
        return None
    question = {"years": YEARS, "threshold": last.size / 5, "runs": RUNS, "seed": seed}
    truth = vp.simulate(years, np.bincount(last, minlength=3), **question).extinction_curve[-1]
    fit = census_inference.fit(records_of(rows), replicates=400, seed=seed)
    return truth, *stated_by(fit.forecast(**question))


def mixed(seed, founders, steps, cooling=0.0):
    """Half of these species are regulated, and a third have runs of years.

    With `cooling`, half the variance of the years is a driver's, whose mean falls by so many SDs.
    """
    rng = np.random.default_rng([seed, 3])
    adults, year_sd = rng.uniform(0.6, 0.88), rng.uniform(0.1, 0.4)
    growth_rate = max(np.exp(rng.normal(0, SPREAD)), adults + 0.02)
    crowding = rng.uniform(0.5, 3) * (rng.random() < 0.5)  # on ln fecundity, at the first numbers
    birds = Birds(
        survival=(0.75 * adults, adults),
        fecundity=growth_rate * (growth_rate - adults) / (0.75 * adults) * np.exp(crowding),
        year_sd=year_sd,
        rho=0.6 * (rng.random() < 1 / 3 and not cooling),
        crowding=crowding / founders,
    )
    warmth, rest = rng.normal(size=(2, steps))
    warmth = (warmth - warmth.mean()) / warmth.std()
    effects = year_sd * (warmth + rest) / np.sqrt(2) if cooling else None
    flock = birds.follow(rng, (founders // 4, 3 * founders // 4), steps, effects)
    if flock.last.sum() < 10:
        return None
    threshold = flock.last.sum() / 5
    truth = birds.risk(rng, flock, threshold, -cooling * year_sd / np.sqrt(2), YEARS)
    options, question = {}, {"years": YEARS, "threshold": threshold, "runs": RUNS, "seed": seed}
    if cooling:
        years = flock.rows["year"].min() + np.arange(steps)
        options["drivers"] = pd.DataFrame({"year": years, "warmth": warmth})
        question["shift"] = {"warmth": -cooling}
    try:
        fit = vp.fit_census(flock.rows, replicates=400, seed=seed, **options)
    except vp.AmbiguousError:
        return None
    return truth, *stated_by(fit.forecast(**question))


def stated_by(forecast):
    risk = forecast.risk_by_time().iloc[-1]
    return risk["estimate"], at_estimate(forecast).probability, risk["low"], risk["high"]


def series(seed, steps, spread=SPREAD):
    rng = np.random.default_rng([seed, 2])
    mu, sigma = rng.normal(0, spread), rng.uniform(0.05, 0.25)
    sizes = 200 * np.exp(np.append(0, rng.normal(mu, sigma, steps).cumsum()))
    lowest = rng.normal(mu, sigma, (RUNS, YEARS)).cumsum(axis=1).min(axis=1)
    fit = counts.fit(counts.CountSeries(time=np.arange(steps + 1), count=sizes), seed=seed)
    risk = fit.extinction(years=YEARS, threshold=sizes[-1] / 5, runs=RUNS, seed=seed)
    return (
        np.mean(lowest <= np.log(1 / 5)),
        risk.probability,
        risk.probability_at_estimate,
        *risk.interval,
    )


DESIGNS = {
    census: [(70, 6), (200, 20)],
    mixed: [(70, 6), (200, 20), (200, 14, 0.5)],
    series: [(10,), (30,), (10, 3 * SPREAD)],
}


def studies(method, design, count):
    with warnings.catch_warnings(action="ignore"):
        rows = [method(seed, *design) for seed in range(count)]
    columns = ["true", "stated", "at_estimate", "low", "high"]
    return pd.DataFrame(filter(None, rows), columns=columns)


def by_band(risks, stated="stated"):
    """Return the mean stated and true risks in each band of stated risk."""
    bands = risks.groupby(pd.cut(risks[stated], BANDS, include_lowest=True), observed=True)
    return bands.agg(
        studies=("true", "size"), stated=(stated, "mean"), true=("true", "mean"), se=("true", "sem")
    )


def describe(risks):
    tables = {name: by_band(risks, name) for name in ("stated", "at_estimate")}
    errors = ((risks[list(tables)].T - risks["true"]) ** 2).mean(axis=1) ** 0.5
    slack = 1 / RUNS**0.5 * np.sqrt(risks["true"] * (1 - risks["true"])) + 1 / RUNS
    covered = risks["true"].between(risks["low"] - slack, risks["high"] + slack).mean()
    table = pd.concat(tables, axis=1).round(3)
    return f"{table}\nRoot mean squared error: {errors.round(3).to_dict()}\nCovered: {covered:.3f}"


if __name__ == "__main__":
    method = globals()[sys.argv[1]]
    for design in DESIGNS[method]:
        risks = studies(method, design, int([*sys.argv, 1_000][2]))
        print(f"{design}\n{describe(risks)}", flush=True)
