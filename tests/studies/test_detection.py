"""A census in which many are missed, against the same census with everyone found."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import varipop as vp
from studies import census_coverage as worlds
from studies.population_helpers import noticed
from varipop.inference.capture import likelihood
from varipop.studies import census

QUICK = {"replicates": 200, "runs": 100, "years": 5}
pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")


def thinned(rows, chance):
    return rows[np.random.default_rng(1).random(len(rows)) < chance]


@pytest.mark.parametrize(
    ("design", "missing", "kind"),
    [
        ("known", "half", "constant"),
        ("shared", "fates", "constant"),
        ("shared", "by_year", "time"),
        ("shared", "by_stage", "stage"),
        ("size", "half", "constant"),
    ],
)
@pytest.mark.lengthy
def test_it_recovers_the_fit_to_everyone(design, missing, kind):
    rows = worlds.census(design, 3_000, 10, seed=1)
    whole, seen = vp.fit_census(rows, replicates=200), worlds.caught(rows, missing, 1)
    fit = vp.fit_census(seen, replicates=200)
    assert (
        whole.detection is None
        and kind in fit.detection.models.query("delta_aic < 2").detection.tolist()
    )
    assert fit.detection.fates_stated == (missing == "fates")
    # Missing half of 30,000 records adds an SE of about 0.005. A model by time loses a step too.
    error = 0.05 if kind == "time" else 0.02
    assert fit.life_cycle.growth_rate == approx(whole.life_cycle.growth_rate, abs=error)
    u = whole.life_cycle.stable_structure
    survival = np.interp(whole.rates.states, fit.rates.states, fit.life_cycle.rates.survival)
    assert u @ survival == approx(u @ whole.life_cycle.rates.survival, abs=0.02)
    assert fit.demographic_variance == approx(whole.demographic_variance, rel=0.12)
    low, high = fit.intervals["environmental_variance"]
    assert low < whole.environmental_variance < high
    alive = fit.detection.numbers().alive.to_numpy()
    assert alive[1:] == approx(rows.year.value_counts().sort_index().to_numpy()[1:], rel=0.12)
    assert fit.extinction(years=1, runs=100).start.sum() == approx(alive[-1], abs=1)


def test_size_can_decide_who_is_found():
    rows = worlds.census("size", 2_000, 8, seed=1).drop(columns="offspring")
    seen = thinned(rows, 1 / (1 + np.exp(4 - rows["size"])))
    whole, fit = (vp.fit_census(x, scale="linear", replicates=200) for x in (rows, seen))
    table = fit.detection.summary()
    assert table.estimate.tolist() == approx(
        1 / (1 + np.exp(4 - table.index.astype(float))), abs=0.06
    )
    newcomers = seen.sort_values("year").groupby("id").head(1).query("year > 0")["size"]
    assert abs(fit.rates.recruit_mean - 3) < (newcomers.mean() - 3) / 2
    assert fit.life_cycle.growth_rate == approx(whole.life_cycle.growth_rate, abs=0.03)


def test_recruits_are_shared_among_the_living_and_not_among_the_caught():
    """Chicks are all ringed in the nest, and so are found more often than their parents."""
    rows = worlds.census("shared", 2_000, 8, seed=2)
    seen = thinned(rows, np.where(rows.stage == "yearling", 1, 0.5))
    whole, fit, naive = (
        vp.fit_census(x, recruit_stages="yearling", detection=how, replicates=200)
        for x, how in ((rows, "auto"), (seen, "auto"), (seen, "none"))
    )
    births = [f.life_cycle.rates.fecundity[-1] for f in (whole, fit, naive)]
    assert births[1] == approx(births[0], rel=0.1) and births[2] > 1.7 * births[0]
    assert fit.detection.summary().estimate["yearling"] > 0.9
    assert any("“yearling”" in sentence for sentence in fit.detection.unidentified)


def test_a_newcomer_first_seen_unmeasured_does_not_make_the_rest_certain_recruits():
    seen = thinned(worlds.census("size", 60, 6, seed=1), 0.5).drop(columns="offspring")
    seen.loc[seen.query("year == 0").index[::2], "size"] = np.nan
    fit = vp.fit_census(seen.assign(status="alive"), replicates=200)
    assert fit.detection and "newcomers_explained" not in fit.diagnostics


def test_immigrants_are_not_taken_for_recruits():
    rows = worlds.census("shared", 600, 8, seed=2)
    moved = rows.query("stage == 'adult' and year > 0 and id % 2 == 0").assign(
        id=lambda x: -x.id - 1
    )
    seen = thinned(pd.concat([rows, moved]), 0.6)
    found = census.study(seen, recruit_stages="yearling", **QUICK).summary()
    assert noticed(found, "check_newcomers_explained")


def test_fates_filled_in_from_the_sightings_are_not_believed():
    seen = thinned(worlds.census("shared", 300, 8, seed=1), 0.5)
    filled = seen.assign(
        survival=seen.duplicated("id", keep="last").astype(float).mask(seen.year == 8)
    )
    plain, found = (census.study(x, **QUICK) for x in (seen, filled))
    assert found["matrix"] == approx(plain["matrix"]) and noticed(found, "fates_from_sightings")


def test_the_report_says_what_was_done_and_takes_back_what_no_longer_holds():
    seen = thinned(worlds.census("shared", 300, 8, seed=1), 0.5)
    result, naive = (census.study(seen, detection=how, **QUICK) for how in ("time", "none"))
    found = result.summary()
    assert len(found["detection"]) == 8 and found["detection_model"]["kind"] == "time"
    assert (
        noticed(found, "detection_modelled")
        and "first census" in found["detection_model"]["unidentified"][0]
    )
    assert not noticed(found, "absent_as_dead")
    assert noticed(naive, "absent_as_dead")
    assert naive["detection"] is None and noticed(naive, "check_everyone_found")
    assert pickle.loads(pickle.dumps(result)).to_html().count("<img") == 14


def test_a_few_missed_change_nothing_and_too_few_censuses_give_no_model():
    rows = worlds.census("known", 300, 6, seed=1)
    assert vp.fit_census(thinned(rows, 0.99)).detection is None
    with pytest.raises(vp.UndeterminedError, match="three censuses"):
        vp.fit_census(rows.query("year < 2"), detection="constant")
    with pytest.raises(vp.InputError, match="missing='unknown'"):
        vp.fit_census(rows, detection="constant", missing="unknown")


def test_a_move_that_was_never_seen_in_one_step_is_still_found():
    """Nobody is recorded both as a subadult and as an adult a year later."""
    rows = worlds.census("shared", 300, 8, seed=1).sort_values(["id", "year"])
    maturing = (rows.stage == "subadult") & (rows.groupby("id").stage.shift(-1) == "adult")
    fit = vp.fit_census(thinned(rows[~maturing], 0.8), detection="constant")
    assert fit.life_cycle.transitions[2, 1] > 0.02


def test_a_known_fate_has_the_chance_that_it_should():
    """Three are released once: one dies, one lives but is never caught, and one is just lost."""
    zeros, fates = np.zeros(3, np.int64), np.array([0, 1, np.nan])
    seen = likelihood.Sightings(np.arange(3), zeros, zeros, zeros, np.ones(3), fates, zeros == 0)
    rates = np.full((1, 2, 1), 0.8), np.full((1, 2, 1), 0.4), np.ones((1, 1))
    found = likelihood.expect(likelihood.count_releases(seen, (1, 2, 1)), *rates)
    hidden = 0.8 * 0.6 * (0.2 + 0.8 * 0.6)
    assert found.log_likelihood == approx(np.log(0.2 * hidden * (0.2 + hidden)))


@pytest.mark.slow
def test_the_intervals_cover():
    # 92 to 98%, give or take two standard errors of 200 repeats.
    assert worlds.measure("shared", 100, 7, 200, "half").coverage.between(0.88, 1).all()
