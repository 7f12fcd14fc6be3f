"""The default model of counts: its filter against dense algebra, and what it makes of series."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import varipop as vp
from studies import counts_prior, field_worlds
from varipop.inference.counts import CountSeries, filtering
from varipop.models.draws import Draws
from varipop.studies.counts import study

TIME = np.array([0, 1, 2, 4, 5, 8, 9, 10.5])
COUNTS = np.array([50.5, 61, 44, 39, 52, 70, 66, 48])
WALK = dict.fromkeys(("shock_sd", "fading", "swings", "in_runs", "regulated", "sampled"), 0.0)
WALK |= {"walk_sd": 0.1, "drift_sd": 0.05, "changed_at": np.inf, "error_sd": 0.15}
WALK |= {"demographic_variance": 0.0}
EARLIER, LAG = np.minimum.outer(TIME, TIME), np.abs(np.subtract.outer(TIME, TIME))


def of_runs(sd, fading):
    """Return the covariance of the integral of an Ornstein–Uhlenbeck process."""
    fades = np.exp(-fading * TIME)
    ends = np.add.outer(fades, fades) - 1 - np.exp(-fading * LAG)
    return sd**2 * (EARLIER + ends / (2 * fading))


BEFORE, SINCE = np.minimum(TIME, 4), np.maximum(TIME - 4, 0)
MEMBERS = {
    "walk": ({}, 0),
    "regulated": ({"shock_sd": 0.3, "fading": 0.5, "regulated": 1}, 0.09 * np.exp(-0.5 * LAG)),
    "runs": ({"shock_sd": 0.2, "fading": 0.5, "in_runs": 1}, of_runs(0.2, 0.5)),
    "changed": (
        {"changed_at": 4.5},
        -(0.05**2) * (np.outer(BEFORE, SINCE) + np.outer(SINCE, BEFORE)),
    ),
}


@pytest.mark.parametrize("member", MEMBERS)
def test_the_filter_gives_the_likelihood_of_the_joint_normal(member):
    changes, extra = MEMBERS[member]
    covariance = 0.1**2 * EARLIER + 0.05**2 * np.outer(TIME, TIME) + 0.15**2 * np.eye(8) + extra
    differences = np.diff(np.eye(8), axis=0)
    joint = stats.multivariate_normal(cov=differences @ covariance @ differences.T)
    filtered = filtering.filtered(
        CountSeries(time=TIME, count=COUNTS), Draws.single(**WALK | changes)
    )
    of_first = stats.norm.logpdf(0, scale=10)  # the level's vague prior, which is nearly flat
    expected = joint.logpdf(np.diff(np.log(COUNTS))) + of_first
    assert filtered.log_likelihood[0] == approx(expected, abs=2e-3)


def test_a_zero_counts_as_the_chance_of_falling_short_of_one_half():
    parameters = Draws.single(**WALK | {"walk_sd": 1.0})
    before = filtering.filtered(CountSeries(time=[0, 1, 2], count=[5, 3, 2]), parameters)
    after = filtering.filtered(CountSeries(time=[0, 1, 2, 3], count=[5, 3, 2, 0]), parameters)
    step = np.ones(3) * [1, 0, 1]  # the level and one step of drift
    rounding = 2**2 / 12
    sd = np.sqrt(step @ before.covariance[..., 0] @ step + 1 + 0.15**2 + rounding)
    expected = stats.norm.logcdf(np.log(0.5), step @ before.mean[:, 0], sd)
    assert after.log_likelihood - before.log_likelihood == approx(expected, abs=1e-6)


def test_a_forecast_is_the_filters_own_prediction():
    time, count = field_worlds.series(40, 1, sigma2=0.04, crowding=0.6, error=0.1)
    fit = vp.fit_counts(np.column_stack([time, count]), demographic_variance=0)
    forecast = fit.forecast(years=6, runs=20_000)
    draws = forecast.simulation.population.draws
    kept = np.exp(-6 * draws["fading"]) * np.cos(6 * np.pi * draws["swings"])
    expected = np.log(count[-1]) + draws["level"] + 6 * draws["drift"] + kept * draws["departure"]
    logs = np.log(forecast.sizes[:, -1])
    assert logs.mean() == approx(expected.mean(), abs=4 * stats.sem(logs))
    assert "density" in fit.support.supported
    assert logs.std() < np.log(fit.forecast(years=6, without="density").sizes[:, -1]).std()


def test_regulation_does_not_hide_a_steady_decline():
    rng, years = np.random.default_rng(1), np.arange(30)
    counts = np.exp(rng.normal(np.log(2_000) - 0.06 * years, 0.15)).round()
    forecast = vp.fit_counts(np.column_stack([years, counts])).forecast(years=25)
    assert forecast.decline(0.5) > 0.8


def test_zeros_are_data_and_only_the_plain_model_refuses_them():
    table = pd.DataFrame({"year": range(2001, 2013), "count": [9, 6, 7, 3, 4, 0, 2, 3, 1, 0, 2, 1]})
    result = study(table, threshold=0.5, years=20)
    assert result["observed"]["counts"] == 12 and "counting_error" in result["features"]
    gone = table.assign(count=[9, 6, 7, 3, 4, 2, 2, 1, 0, 0, 0, 0])
    assert study(gone, years=5)["extinction_probability"] > 0.95
    assert result.summary()["extinction_probability_at_estimate"] is None
    with pytest.raises(vp.InputError, match="no logarithm"):
        study(table, model="plain")


def test_chance_in_individual_lives_makes_a_small_population_less_safe():
    small = np.array([20, 22, 19, 21, 23, 20, 18, 21, 22, 20])
    few, many = (
        vp.fit_counts(np.column_stack([range(10), scale * small])).forecast(years=30)
        for scale in (1, 1_000)
    )
    assert few.risk(5) > many.risk(5_000) + 4 * np.sqrt(0.5 / few.runs)


def test_the_order_of_rows_and_the_unit_of_an_index_change_nothing():
    time, count = field_worlds.series(20, 2)
    table = pd.DataFrame({"year": 1990 + time, "density": count})
    first = vp.fit_counts(table, measure="index")
    second = vp.fit_counts(table[::-1].eval("density = density / 1000"), measure="index")
    assert second.support.weights == approx(first.support.weights)
    assert second.forecast(years=5).decline() == approx(first.forecast(years=5).decline())


@pytest.mark.lengthy
def test_real_series_are_forecast_better_than_by_no_change(field):
    table, counts = counts_prior.read(field)
    chosen = table.index[table["pilot"]][::4]
    scores = pd.DataFrame(filter(None, (counts_prior.score(counts[i], 10) for i in chosen)))
    gains = scores["no_change"] - scores["crps"]
    assert gains.mean() > 2 * gains.sem()
    assert scores["covers_95"].mean() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(scores))
