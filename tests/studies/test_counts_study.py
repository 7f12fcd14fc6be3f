"""Counts alone, against popbio, statsmodels and known truth, and the files that hold them."""

import pickle
import shlex

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, stats

import varipop as vp
from data.examples import make_counts
from studies import field_coverage, field_worlds
from studies.population_helpers import (
    answer,
    noticed,
    offered,
    refusal,
)
from varipop.inference import counts
from varipop.studies.counts import study

YEARS, NUMBERS = [2001, 2002, 2003, 2005, 2006], [1200, 1310, 1150, 1420, 1390]
PLAIN = pd.DataFrame({"year": YEARS, "count": NUMBERS})


def fit(steps, seed=1, options=None, **world):
    """Fit the plain model. The default is tested in `test_counts_family.py`."""
    time, count = field_worlds.series(steps, seed, **world)
    return counts.fit(counts.CountSeries(time=time, count=count), model="plain", **options or {})


def test_the_example_is_what_its_script_makes_and_holds_the_truth(root):
    path = root / "data/examples/counts_simulated.csv"
    assert path.read_text() == make_counts.table()
    result = pickle.loads(pickle.dumps(study(path, threshold=50)))
    for key, truth in (("mu", -0.01), ("sigma2", 0.015)):
        assert result.intervals[key][0] < truth < result.intervals[key][1]
    assert result.to_html().count("<img") == 5


def test_the_grizzlies(field):
    table = pd.read_csv(field / "reference_more.csv").query("dataset == 'counts_grizzly'")
    theirs = dict(zip(table.quantity, table.value.astype(float), strict=True))
    found = answer("counts", field / "counts_grizzly.csv", "--threshold", 20, "--model", "plain")
    skipped = "year!=1962,1963,1970,1985"
    gaps = vp.fit_counts(field / "counts_grizzly.csv", where=skipped, model="plain")
    for key in ("mu", "sigma2"):
        expected = [theirs[name] for name in (key, f"{key}_interval[1]", f"{key}_interval[2]")]
        assert [found[key], *found["intervals"][key]] == approx(expected)
        assert getattr(gaps, key) == approx(theirs[f"{key}_with_gaps"])
    curve = [theirs[f"extinction_cdf[{year}]"] for year in range(5, 51)]
    assert found["extinction_curve_at_estimate"][5:] == approx(curve, rel=1e-4)


def test_gaps_are_dennis_regression_through_the_origin():
    found = fit(30)
    root = np.sqrt(found.series.intervals)
    line = sm.OLS(found.series.changes / root, root).fit()
    assert root.max() > 1
    assert [found.mu, found.sigma2, *found.intervals["mu"]] == approx(
        [line.params[0], line.scale, *line.conf_int()[0]]
    )


def test_the_error_of_counting_is_that_of_a_plain_restricted_likelihood():
    found = fit(60, error=0.15, options={"observation_error": "estimate"})
    span, changes = found.series.intervals, found.series.changes
    contrasts, steps = np.linalg.svd(span[None])[2][1:], np.diff(np.eye(span.size + 1), axis=0)

    def deviance(sds):
        covariance = sds[0] ** 2 * np.diag(span) + sds[1] ** 2 * steps @ steps.T
        return -stats.multivariate_normal(cov=contrasts @ covariance @ contrasts.T).logpdf(
            contrasts @ changes
        )

    best = optimize.minimize(deviance, [0.1, 0.1], method="Nelder-Mead")
    assert [found.sigma2**0.5, found.observation_sd] == approx(best.x, abs=1e-3)


@pytest.mark.parametrize(
    ("world", "options"),
    [
        ({"error": 0.15}, {"observation_error": 0.15}),
        ({"demographic": 2, "crowding": 0.1, "mu": 0.02}, {"demographic_variance": 2}),
    ],
)
def test_other_sources_of_scatter_are_taken_out(world, options):
    plain, corrected = (fit(499, options=own, **world) for own in ({}, options))
    assert corrected.sigma2 == approx(0.02, abs=np.ptp(corrected.intervals["sigma2"]))
    assert plain.intervals["sigma2"][0] > 0.03


def test_the_risk_is_that_of_simulated_walks_and_rises_with_demographic_variance():
    found, rng = fit(40), np.random.default_rng(1)
    steps = rng.normal(found.mu / 50, np.sqrt(found.sigma2 / 50), (4_000, 1_000))
    # A walk that is looked at only 50 times a step misses dips of about 0.58 of its own steps.
    fallen = steps.cumsum(axis=1).min(axis=1) < np.log(0.5) + 0.5826 * np.sqrt(found.sigma2 / 50)
    risk = found.extinction(start=100, threshold=50, years=20)
    assert risk.probability == approx(fallen.mean(), abs=4 * 0.5 / np.sqrt(4_000))
    assert risk.interval[0] < risk.probability < risk.interval[1]
    large = {"start": 1e6}
    risks = [
        fit(40, options={"demographic_variance": x}, **large).extinction(start=20) for x in (0, 1)
    ]
    assert risks[1].probability > risks[0].probability + 0.05


@pytest.mark.lengthy
def test_the_checks_fail_when_they_should_and_seldom_otherwise():
    walks = [fit(25, seed).diagnostics["no_density_dependence"].passed for seed in range(60)]
    assert np.mean(walks) > 0.95 - 4 * np.sqrt(0.05 * 0.95 / 60)
    assert fit(40, crowding=0.8).checks().passed["no_density_dependence"] is False
    assert fit(100, error=0.3).checks().passed["no_observation_error"] is False
    time, count = field_worlds.series(30, 1)
    count[12] *= 10
    with pytest.raises(vp.AmbiguousError, match="One count gives most of the variance"):
        study(pd.DataFrame({"year": time, "N": count}))


FILES = {
    "backwards, with a title": "A herd\n" + PLAIN[::-1].to_csv(index=False),
    "another name": PLAIN.rename(columns={"count": "females"}).to_csv(index=False),
    "years by their values": PLAIN.rename(columns={"year": "winter"}).to_csv(index=False),
    "no header": PLAIN.to_csv(index=False, header=False),
    "row numbers": PLAIN.set_axis(range(1, 6)).rename(columns={"count": "elk"}).to_csv(),
    "a blank year": PLAIN.to_csv(index=False) + "2004,NA\n",
    "a repeated row": PLAIN.to_csv(index=False) + "2006,1390\n",
    "a column for each year": PLAIN.set_index("year").T.to_csv(index_label="site"),
    "dates": PLAIN.assign(year=[f"{year}-06-01" for year in YEARS]).to_csv(index=False),
}


@pytest.mark.parametrize("name", FILES)
def test_every_layout_gives_the_same_fit_and_a_command_that_repeats_it(tmp_path, name):
    (path := tmp_path / "a.csv").write_text(FILES[name])
    found, expected = answer("counts", path), vp.fit_counts(PLAIN.to_numpy())
    assert [found["mu"], found["sigma2"]] == approx([expected.mu, expected.sigma2], rel=2e-3)
    assert found["start"] == 1390 and found["reading"]["step_unit"] == "year"
    assert answer(*shlex.split(found["command"])[1:])["intervals"] == found["intervals"]


@pytest.mark.parametrize(
    "text",
    [
        'Year,N\n2001,"1,200"\n2002,"1,310"\n2003,"1,150"\n2005,"1,420"\n2006,"1,390"\n',
        PLAIN.to_csv(index=False) + "2004,0\n",
        PLAIN.to_csv(index=False) + "2004,9999\n",
        PLAIN.to_csv(index=False) + "2004,flood\n",
        pd.concat([PLAIN.assign(herd="east"), PLAIN.assign(herd="west", count=7)]).to_csv(
            index=False
        ),
        PLAIN.rename(columns={"count": "cows"}).assign(bulls=3).to_csv(index=False),
    ],
)
def test_what_could_be_read_in_two_ways_is_asked_about(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text)
    first, *_ = offered(refusal("counts", path))
    assert answer(*first)["mu"] == approx(vp.fit_counts(PLAIN).mu)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (PLAIN[:2], {}, "from 2 counts"),
        (PLAIN.assign(count=[5, -3, 4, 4, 4]), {}, "row 2, column “count”: -3 is below 0"),
        (PLAIN.assign(year=[1, 1, 2, 3, 4]), {}, "several counts for 1"),
        (PLAIN, {"observation_error": "estimate"}, "needs 7 counts"),
        (PLAIN, {"observation_error": "10%"}, "SD of ln count"),
        (PLAIN.assign(count=[1, 2, 1, 2, 2]), {"demographic_variance": 3}, "too large for a count"),
        (PLAIN, {"threshold": 0}, "no logarithm"),
    ],
)
def test_a_fault_is_named(rows, options, message):
    with pytest.raises(vp.InputError, match=message):
        study(rows, **options)


def test_counts_with_no_scatter_give_no_risk():
    found = study(PLAIN.assign(count=50)).summary()
    assert (
        found["mu"] == 0
        and found["extinction_probability"] is None
        and noticed(found, "no_extinction_probability")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "most"),
    [((12, {}, {"model": "plain"}), 0.995), ((12, {}, {}), 1), ((40, {"error": 0.12}, {}), 1)],
)
def test_the_intervals_cover(design, most):
    # 92 to 98%, give or take two standard errors of 400 repeats. The default allows for features
    # that a random walk lacks, and so covers more.
    coverage = field_coverage.measure(field_coverage.series, design, 400).coverage
    assert coverage.dropna().between(0.89, most).all()
