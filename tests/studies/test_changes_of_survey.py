"""A change in the survey is not demography: sites, censoring, sessions, effort and errors."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

import varipop as vp
from data.examples.make_census import birds, follow
from studies import false_alarms, field_worlds
from studies.population_helpers import answer
from studies.reading_helpers import read
from varipop.studies import counts

STAGES = ["yearling", "subadult", "adult"]
pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")


def plot(name, seed, years=6, individuals=150):
    rows = follow(birds(), individuals, years, seed=seed).drop(columns="offspring")
    return rows.assign(stage=np.take(STAGES, rows.stage), id=name + rows.id.astype(str), plot=name)


def tallies(rows, **options):
    records = read("census", rows, **options).records
    return np.array([records.counts[key] for key in ("fates", "survivors", "recruits")])


@pytest.mark.parametrize("years", ["year < 4", "year > 2", "year != 3"])
def test_a_plot_counts_only_while_it_is_visited(years):
    always, sometimes = plot("P", 1), plot("Q", 2).query(years)
    both = pd.concat([always, sometimes])
    assert tallies(both).tolist() == (tallies(always) + tallies(sometimes)).tolist()
    assert tallies(both, site="none", recruit_stages=STAGES).tolist() != tallies(both).tolist()


def test_a_plot_by_another_name_is_asked_about():
    both = pd.concat([plot("P", 1), plot("Q", 2).query("year < 4")])
    question = read("census", both.rename(columns={"plot": "Fläche"}))
    assert [list(each.columns) for each in question.questions] == [["Fläche"]]
    (_, unvisited), _ = question.readings
    assert (tallies(both.rename(columns={"plot": "Fläche"}), **unvisited) == tallies(both)).all()


def test_a_plot_that_ends_early_leaves_detection_and_survival_unbiased():
    always, early = (plot(name, seed, 8, 1_500) for name, seed in (("P", 1), ("Q", 2)))
    both = pd.concat([always, early.query("year < 5")])
    truth = vp.fit_census(both, pool_years=True, replicates=200).life_cycle.rates.survival
    caught = both[np.random.default_rng(1).random(len(both)) < 0.7]
    fit = vp.fit_census(caught, detection="constant", pool_years=True, replicates=200)
    naive = vp.fit_census(
        caught, detection="constant", pool_years=True, replicates=200, site="none"
    )
    se = np.sqrt(truth * (1 - truth) / (0.3 * both.stage.value_counts()[STAGES].to_numpy()))
    assert (np.abs(fit.life_cycle.rates.survival - truth) < 4 * se).all()
    assert naive.life_cycle.rates.survival[-1] < truth[-1] - 4 * se[-1]


@pytest.mark.parametrize(("code", "options"), [("censored", {}), ("weg", {"censored": "weg"})])
def test_the_censored_are_neither_dead_nor_alive(code, options):
    status = ["alive", "alive", "alive", "dead", "alive", code]
    rows = pd.DataFrame({"id": list("aabbcc"), "year": [1, 2] * 3, "stage": "x", "status": status})
    assert tallies(rows, **options).tolist() == [2, 1, 0]


def test_the_nights_of_a_session_are_one_occasion():
    caught = false_alarms.captures(300, [3] * 5, seed=1)
    merged = caught.reshape(len(caught), 5, 3).any(axis=2).astype(int)
    with pytest.raises(vp.AmbiguousError) as raised:
        vp.fit_captures(caught)
    _, options = raised.value.readings[0]
    assert options == {"intervals": [0, 0, 1] * 4 + [0, 0]}
    by_night, by_session = vp.fit_captures(caught, **options), vp.fit_captures(merged)
    pd.testing.assert_frame_equal(by_night.summary(), by_session.summary())


def test_known_fates_give_the_share_that_lived(tmp_path):
    (file := tmp_path / "a.inp").write_text(
        "101010 30;\n101100 5;\n110000 7;\n001010 8;\n101000 2;\n"
    )
    result = answer("census", file, "--pool-years", "--replicates", 200)
    assert result["survival"] == approx([1 - 12 / 127]) and result["lambda"] is None


@pytest.fixture
def herd():
    time, count = field_worlds.series(40, 1)
    return pd.DataFrame({"year": time + 1980, "count": np.round(count)})


@pytest.mark.parametrize("logarithm", [np.log, np.log10])
def test_logarithms_are_known_by_their_digits(herd, logarithm):
    logged = herd.assign(count=logarithm(herd["count"]).round(6)).rename(columns={"count": "Bay"})
    fit, plain = vp.fit_counts(logged), vp.fit_counts(herd)
    assert [fit.mu, fit.sigma2] == approx([plain.mu, plain.sigma2], rel=1e-3)


def test_an_index_gives_a_trend_but_no_risk_until_it_has_a_scale(herd):
    index = herd.assign(count=herd["count"] / herd["count"][0])
    result, plain = counts.study(index), counts.study(herd, start=50)
    assert (
        result["mu"] == approx(plain["mu"]) and result.summary()["extinction_probability"] is None
    )
    risks = [
        counts.study(table, start=50, demographic_variance=0)["extinction_probability"]
        for table in (index, herd)
    ]
    assert risks[0] == approx(risks[1], abs=0.01)


def test_counts_are_divided_by_their_effort(herd):
    hours = 2 + np.arange(len(herd))
    fit = vp.fit_counts(herd.assign(count=herd["count"] * hours, hours=hours), effort="hours")
    assert [fit.mu, fit.sigma2] == approx([vp.fit_counts(herd).mu, vp.fit_counts(herd).sigma2])


def test_each_counts_own_error_gives_the_paule_mandel_fit_by_full_matrices(herd):
    rng = np.random.default_rng(1)
    sds = rng.uniform(0.02, 0.3, len(herd))
    blurred = herd["count"] * rng.lognormal(0, sds)
    fit = vp.fit_counts(herd.assign(count=blurred, se=blurred * np.sqrt(np.expm1(sds**2))))
    span, changes = fit.series.intervals, fit.series.changes
    steps = np.diff(np.eye(span.size + 1), axis=0)

    def least_squares(sigma2):
        precision = np.linalg.inv(sigma2 * np.diag(span) + (steps * sds**2) @ steps.T)
        mu = span @ precision @ changes / (span @ precision @ span)
        return mu, (changes - mu * span) @ precision @ (changes - mu * span)

    sigma2 = optimize.brentq(lambda x: least_squares(x)[1] - (span.size - 1), 1e-6, 1)
    assert [fit.sigma2, fit.mu] == approx([sigma2, least_squares(sigma2)[0]], rel=1e-3)
