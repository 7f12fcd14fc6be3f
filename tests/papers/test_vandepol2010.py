from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.peers import oystercatcher as peer
from varipop.compendium import catalogue
from varipop.papers.vandepol2010.experiments import projections, readings, sensitivities
from varipop.papers.vandepol2010.experiments.extensions import plausible_estimates
from varipop.papers.vandepol2010.model import estimators, simulation, temperature
from varipop.papers.vandepol2010.model.estimates import ESTIMATES, STANDARD_ERRORS
from varipop.papers.vandepol2010.model.kernel import RULES
from varipop.papers.vandepol2010.model.oystercatcher import LEVERS, SWITCHES, Model
from varipop.papers.vandepol2010.model.simulation import extinction_times, trajectories

PARAMETERS = catalogue.paper("vandepol2010").parameters
WAITING = {"recruit_at_three": False}
SURE = 40.0  # on the logit scale


def model(**changes):
    return Model.of(PARAMETERS | changes)


def steady(intercept, start, **changes):
    """A model whose rates never vary."""
    still = dict.fromkeys(("temperature", "ragworm_sd", "flood", "residual_sd"), np.zeros(8))
    return replace(model(**changes), intercept=np.array(intercept, float), start=start, **still)


def fragile():
    """A model that dies within decades, and in which every rate matters."""
    base = model(high_territories=3, low_territories=12, start_N=12, start_L=8, start_H=3)
    return replace(base, intercept=base.intercept + np.array([1.5, 1, 0, 0, -2, -2, -2, -2]))


def assert_same_mean(first, second):
    se = np.sqrt(first.var(axis=0) / len(first) + second.var(axis=0) / len(second))
    assert (np.abs(first.mean(axis=0) - second.mean(axis=0)) <= 4.5 * se).all()


def test_barren_breeders_die_out_as_the_last_of_geometric_lifetimes():
    barren = steady([-SURE, -SURE, 0, 0, 0, 0, 0, np.log(9)], (0, 0, 0, 0, 0, 30))
    times = extinction_times(barren, 20_000, 60, seed=1)
    years = np.arange(1, 61)
    gap = np.mean(times[:, None] <= years, axis=0) - (1 - 0.9**years) ** 30
    assert np.abs(gap).max() < stats.kstwo.isf(1e-4, times.size)


@pytest.mark.parametrize(
    ("changes", "start", "expected"),
    [
        (WAITING, (1, 2, 3, 9, 4, 57), (1, 2, 3, 10, 60)),  # low-quality breeders move up first
        (WAITING, (0, 0, 3, 9, 1, 2), (0, 0, 3, 0, 12)),  # the newly mature wait a year
        ({}, (0, 0, 3, 9, 1, 2), (0, 0, 0, 0, 15)),
        ({}, (0, 0, 0, 300, 0, 0), (0, 0, 90, 150, 60)),
        ({"vacancies_from_deaths": True}, (0, 0, 0, 9, 4, 5), (0, 0, 9, 4, 5)),
    ],
)
def test_immortal_birds_settle_by_the_rules(changes, start, expected):
    birds = trajectories(steady([-SURE] * 2 + [SURE] * 6, start, **changes), 3, 1, seed=1)
    assert (birds[1] == (0, *expected)).all()


@pytest.mark.parametrize(("move_first", "mean"), [(True, 10 * 2.0), (False, 10 * 0.5)])
def test_fledglings_are_poisson_in_the_habitat_that_the_order_implies(move_first, mean):
    rates = [np.log(0.5), np.log(2), *[SURE] * 6]
    movers = steady(rates, (0, 0, 0, 0, 10, 0), move_before_breeding=move_first)
    young = trajectories(movers, 10_000, 1, seed=1)[1, :, 0]
    gap = np.bincount(young).cumsum() / young.size - stats.poisson.cdf(range(young.max() + 1), mean)
    assert np.abs(gap).max() < stats.kstwo.isf(1e-4, young.size)


@pytest.mark.parametrize("rules", list(product((False, True), repeat=len(RULES))))
def test_stages_have_the_moments_of_the_numpy_version(rules):
    case = model(**dict(zip(RULES, rules, strict=True)), low_territories=50)
    ours = trajectories(case, 12_000, 6, seed=1)
    for year, (_, theirs) in enumerate(peer.years_of(case, 12_000, 6, np.random.default_rng(1)), 1):
        if year in (1, 6):
            centre = theirs.mean(axis=1)
            a, b = ours[year] - centre, theirs.T - centre
            assert_same_mean(a, b)
            assert_same_mean(a[:, :, None] * a[:, None], b[:, :, None] * b[:, None])


@pytest.mark.parametrize(
    ("changes", "runs"),
    [
        ({"mean_temperature": 2.0, "sd_temperature": 2.5}, 6_000),
        pytest.param({}, 40_000, marks=pytest.mark.slow),
    ],
)
def test_extinction_times_are_distributed_as_in_the_numpy_version(changes, runs):
    ours = extinction_times(model(**changes), 4 * runs, 800, seed=1)
    theirs = peer.extinction_times(model(**changes), runs, 800, np.random.default_rng(1))
    assert stats.ks_2samp(ours, theirs).pvalue > 1e-4


def test_a_population_depends_only_on_the_seed_and_its_index(monkeypatch):
    times = extinction_times(fragile(), 300, 60, seed=5)
    alive = trajectories(fragile(), 300, 60, seed=5).any(axis=2)
    assert (np.where(alive[-1], np.inf, alive.sum(axis=0)) == times).all()
    assert (extinction_times(fragile(), 300, 60, seed=6) != times).any()
    monkeypatch.setattr(simulation, "_BATCH", 37)
    assert (extinction_times(fragile(), 100, 60, seed=5) == times[:100]).all()


def test_histograms_give_the_percentiles_of_the_trajectories(monkeypatch):
    monkeypatch.setattr(simulation, "_BATCH", 100)
    table = projections._project(fragile(), 333, seed=2).percentiles.set_index("year")
    birds = trajectories(fragile(), 333, 100, seed=2).sum(axis=2)[::10]
    expected = np.percentile(birds, projections.PERCENTILES, axis=1, method="inverted_cdf")
    assert (table.loc[:100].drop(columns="extinct").to_numpy() == expected.T).all()


def test_scores_and_differences_agree_on_every_lever():
    scores = estimators.by_scores(fragile(), 200_000, seed=1).set_index("quantity")
    for lever in LEVERS:
        found = estimators.by_differences(fragile(), lever, 0.1, 15_000, seed=2)
        value, se = scores.loc[lever]
        # Times are whole years, which blurs their density by up to a year in the middle tenth.
        assert abs(found.value - value) < 4 * np.hypot(found.se, se) + 0.15 * abs(value), lever


@pytest.mark.slow
def test_the_standard_errors_match_the_scatter_between_seeds():
    cold = model(mean_temperature=2.5)
    repeats = [
        (
            estimators.median(extinction_times(cold, 1_000, 400, seed)),
            estimators.by_differences(cold, "mean_s_H", 0.1, 1_000, seed),
            estimators.by_scores(cold, 1_000, seed).set_index("quantity").loc["mean_s_H"],
        )
        for seed in range(40)
    ]
    values, errors = np.array(repeats).T
    assert values.std(axis=1, ddof=1) == pytest.approx(errors.mean(axis=1), rel=4 / np.sqrt(2 * 39))


def test_a_population_that_persists_has_no_sensitivity():
    safe = steady([-SURE] * 2 + [SURE] * 6, (0, 0, 0, 0, 0, 5))
    assert np.isnan(estimators.by_differences(safe, "mean_w", 0.1, 50, seed=1).value)
    found = estimators.by_scores(safe, 50, seed=1)["value"]
    assert np.isinf(found[0]) and found[1:].isna().all()


def test_with_every_switch_off_the_rates_are_the_appendix():
    literal, w = model(**dict.fromkeys(SWITCHES, False)), np.array([5.0])
    expected = np.exp(-2.712 - 0.169 * (5 - 3.67) - 1.229 * (1 - 0.375))
    assert literal.rate("f_H", w, flood=1) == pytest.approx(expected)
    assert literal.rate("s_H", w) == pytest.approx(1 / (1 + np.exp(-3.213 - 0.344 * (5 - 3.67))))
    assert literal.covariance(0)[2, 7] == pytest.approx(0.239)


def test_the_default_gives_high_quality_habitat_the_whole_first_row_halved():
    ours, w = model(), np.array([5.0])
    expected = np.exp(-1.821 - 0.182 * (5 - 3.67) - 1.318 * (1 - 0.375)) / 2
    assert ours.rate("f_H", w, flood=1) == pytest.approx(expected)
    assert ours.ragworm_sd[:2] == pytest.approx([0.0132 * 31.5, 0.0142 * 31.5])
    assert ours.residual_sd[:2] ** 2 == pytest.approx([0.300, 0.617])
    assert ours.covariance(0)[:2, 7] == pytest.approx([-0.119, -0.030])
    assert ours.reading == readings.RIVALS[readings.OURS]


def test_swapping_the_intercepts_leaves_the_slopes():
    swapped = readings.model_under(PARAMETERS, readings.RIVALS[readings.UNCENTRED])
    assert swapped.rate("f_H", np.array([5.0])) == pytest.approx(np.exp(-1.821 - 0.169 * 1.33))


def test_winters_have_the_stated_mean_and_sd():
    location, scale = model(mean_temperature=6.0, sd_temperature=1.2).cold
    below = stats.lognorm(scale, scale=np.exp(location))
    assert (10 - below.mean(), below.std()) == pytest.approx((6.0, 1.2))
    assert temperature.distribution(6.0, 1.2).ppf(0.9) == pytest.approx(below.ppf(0.9))


def test_plausible_estimates_scatter_by_the_printed_errors():
    rng = np.random.default_rng(1)
    draws = [plausible_estimates(rng) for _ in range(1_500)]
    for name, printed in vars(STANDARD_ERRORS).items():
        values, printed = np.array([getattr(draw, name) for draw in draws]), np.array(printed)
        if name == "covariance":
            printed[0, 4] = printed[4, 0] = 0.087  # printed with a zero too many
        assert values.std(axis=0) == pytest.approx(printed, rel=0.15), name
        gap = np.abs(values.mean(axis=0) - getattr(ESTIMATES, name))
        assert (gap <= 4.5 * printed / np.sqrt(len(draws))).all(), name


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mean_temperature": 10.0}, "mean_temperature must be at most"),
        ({"sd_temperature": -1.0}, "sd_temperature must be at least"),
        ({"high_territories": -1}, "high_territories must be at least"),
        ({name: 0 for name in PARAMETERS if name.startswith("start")}, "are all 0"),
    ],
)
def test_impossible_parameters_are_named(changes, message):
    with pytest.raises(ValueError, match=message):
        model(**changes)


def test_a_step_moves_the_time_by_a_tenth_unless_that_would_be_too_short_or_too_long():
    slopes = pd.Series(0.0, LEVERS)
    slopes[["mean_w", "sd_w", "mean_s_H", "sd_s_H"]] = 800, -800, 10_000, np.nan
    pilot = pd.DataFrame({"quantity": ["T", *LEVERS], "value": [500, *slopes], "se": 200.0})
    steps = sensitivities.step_sizes(pilot)
    expected = {"mean_w": 0.05, "sd_w": 0.05, "mean_s_H": 0.025, "sd_s_H": 0.025, "sd_s_N": 0.1}
    assert steps[list(expected)].to_dict() == pytest.approx(expected)
