"""Forecasts of fits: what they promise, and that they carry the error of the estimates."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import varipop as vp
from data.examples import make_census
from studies import calibration, field_worlds
from studies.population_helpers import answer
from varipop.inference.forecast import prior
from varipop.inference.forecast.by_draw import ByDraw
from varipop.inference.horizon import Horizon
from varipop.models.typical_years import TypicalYears
from varipop.models.variance import pooled
from varipop.studies import census, counts, matrix, survey

pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")
QUICK = {"replicates": 200, "runs": 400}
BIRD = [[0, 0.3, 0.9], [0.4, 0.3, 0], [0, 0.35, 0.8]]


@pytest.fixture(scope="module")
def examples(root):
    return root / "data" / "examples"


@pytest.fixture(scope="module")
def fit(examples):
    return vp.fit_census(examples / "census_simulated.csv", replicates=400)


FITS = {
    "stage": lambda folder: vp.fit_census(folder / "census_simulated.csv", replicates=200),
    "size": lambda folder: vp.fit_census(folder / "plants_simulated.csv", mesh=20, replicates=200),
    "counts": lambda folder: vp.fit_counts(folder / "counts_simulated.csv"),
    "captures": lambda folder: vp.fit_captures(folder / "captures_simulated.inp"),
    "matrix": lambda _: vp.PopulationModel(vp.LifeCycle.from_matrix(BIRD, "first-row")),
}


@pytest.mark.parametrize("kind", FITS)
def test_every_summary_is_that_of_the_paths(examples, kind):
    forecast = FITS[kind](examples).forecast(years=12, runs=1_010, seed=3)
    sizes, numbers = forecast.sizes, forecast.numbers()
    assert sizes.shape == forecast.counts.shape == (1_010, 13)
    threshold = 0.8 * np.median(sizes[:, 0]) + 0.01
    fallen = np.minimum.accumulate(sizes, axis=1) < threshold
    assert forecast.risk_by_time(threshold)["estimate"].tolist() == approx(fallen.mean(axis=0))
    assert 0 < forecast.risk(threshold) == approx(fallen[:, -1].mean())
    assert forecast.expected_minimum == approx(sizes.min(axis=1).mean())
    assert forecast.decline(0.2) == approx(np.mean(sizes[:, -1] < 0.8 * sizes[:, 0]))
    assert forecast.decline(0.2, ever=True) == approx(
        np.mean(sizes.min(axis=1) < 0.8 * sizes[:, 0])
    )
    assert numbers["mean"].tolist() == approx(sizes.mean(axis=0))
    assert numbers["median"].tolist() == approx(np.median(sizes, axis=0), rel=0.01)
    by_threshold = forecast.risk_by_threshold()["estimate"]
    assert by_threshold.tolist() == approx(
        [np.mean(sizes.min(axis=1) < t) for t in by_threshold.index]
    )
    by_stage = forecast.by_stage()["mean"].groupby("time").sum()
    assert (abs(by_stage - numbers["mean"]) <= 6 * stats.sem(sizes) + 1e-9).all()
    assert (pickle.loads(pickle.dumps(forecast)).risk(threshold + 5)) == forecast.risk(
        threshold + 5
    )
    assert "expected_minimum" in repr(forecast)


def test_a_threshold_does_not_end_a_run_and_the_first_runs_span_the_draws(fit):
    forecast = fit.forecast(start=50, threshold=45, years=20, runs=4_000)
    sizes = forecast.sizes
    assert (sizes == fit.forecast(start=50, years=20, runs=4_000).sizes).all()
    assert stats.ks_2samp(sizes[:200, -1], sizes[200:, -1]).pvalue > 1e-3


@pytest.mark.lengthy
def test_the_risk_and_its_interval_are_those_of_simulating_each_draw_alone(examples):
    fit = vp.fit_census(examples / "census_simulated.csv", replicates=400, model="plain")
    question = {"start": [20, 10, 20], "threshold": 20, "years": 20}
    risk = fit.extinction(**question, runs=40_000, draws=400)
    population = risk.forecast.simulation.population
    risks = []
    for i in range(400):
        years = TypicalYears.of(population, population.draws.take(slice(i, i + 1)))
        runs = vp.simulate(years.environment(population.stages), **question, runs=400, seed=i)
        risks.append(runs.extinction_curve[-1])
    assert abs(risk.probability - np.mean(risks)) < 4 * np.sqrt(0.25 / 40_000 + 0.25 / 160_000)
    # Each end within two percentiles or so of its own, which is 2.5 SEs of 400 draws.
    bounds = np.quantile(risks, [[0.005, 0.95], [0.05, 0.995]])
    assert (bounds[0] <= risk.interval).all() and (risk.interval <= bounds[1] + 0.01).all()
    exact = vp.simulate(fit.environment, **question, runs=40_000, seed=1).extinction_curve[-1]
    assert abs(risk.probability_at_estimate - exact) < 4 * np.sqrt(2 * exact / 40_000)
    assert risk.probability > 1.3 * risk.probability_at_estimate


def test_the_interval_leaves_out_the_noise_of_each_draws_few_runs():
    rng = np.random.default_rng(1)
    chances = special.ndtr(rng.normal(-0.5, 0.3, 20_000))
    by_draw = ByDraw(rng.binomial(10, chances) / 10, np.full(20_000, 10.0), 20_000)
    assert by_draw.chance_interval() == approx(np.quantile(chances, [0.025, 0.975]), abs=0.015)


@pytest.mark.lengthy
def test_the_errors_of_the_risk_and_of_a_paired_difference_are_their_scatter_over_seeds(examples):
    results = []
    for seed in range(40):
        fit = vp.fit_census(examples / "census_simulated.csv", replicates=400, seed=seed)
        risk = fit.extinction(start=50, threshold=20, years=20, runs=2_000, seed=seed)
        results.append([(risk.probability, risk.risks["structured"].se), risk.cost_of_ignoring])
    values, errors = np.array(results).T
    assert values.std(axis=1, ddof=1) == approx(errors.mean(axis=1), rel=4 / np.sqrt(2 * 40))


def test_six_years_that_look_alike_do_not_rule_out_bad_ones():
    rows = make_census.follow(make_census.birds(variation=0), 60, 6, seed=3)
    fit = vp.fit_census(rows.assign(stage=rows["stage"].astype(str).radd("s")), replicates=400)
    assert fit.environmental_variance == 0
    assert (fit.forecast().simulation.population.draws["environmental_variance"] > 0).all()


def test_the_error_of_the_mean_year_is_that_of_a_mean_of_so_few():
    rows = make_census.follow(make_census.birds(), 20_000, 6, seed=1)
    fit = vp.fit_census(rows.assign(stage=rows["stage"].astype(str).radd("s")))
    growth = fit.yearly_growth()["growth"]
    student = 2 * stats.t.ppf(0.975, 5) * growth.sem()
    assert np.ptp(fit.intervals["lambda"]) == approx(student, rel=0.15)


@pytest.mark.parametrize(("step_years", "widening"), [(None, 1), (0.5, 1), (5, 5)])
def test_the_prior_weighs_the_draws_as_bayes_rule_does(fit, step_years, widening):
    population = fit.forecast().simulation.population
    growth = -0.08 + 0.05 * special.ndtri((np.arange(400) + 0.5) / 400)
    drawn = replace(population, draws=population.draws | {"log_stochastic_growth": growth})
    weights = stats.t.pdf(growth, prior.DEGREES_OF_FREEDOM, scale=widening * prior.SCALE)
    weighed = prior.weighed(drawn, step_years).draws["log_stochastic_growth"]
    assert weighed.mean() == approx(np.average(growth, weights=weights), abs=5e-4)


def test_the_priors_numbers_are_those_of_the_real_series(field):
    series = pd.read_csv(field / "gpdd_counts.csv").query("count > 0").groupby("id")
    changes = np.log(series["count"].last() / series["count"].first()) / series["year"].agg(np.ptp)
    freedom, _, scale = stats.t.fit(changes)
    assert round(freedom) == prior.DEGREES_OF_FREEDOM
    assert 1.5 * round(scale, 2) == approx(prior.SCALE)


def test_counts_are_forecast_by_students_predictive_distribution_under_the_prior():
    time, count = field_worlds.series(12, 1, mu=-0.03)
    fit = vp.fit_counts(np.column_stack([time, count]), model="plain")
    rng, freedom = np.random.default_rng(1), time.size - 2
    variance = fit.sigma2 * freedom / rng.chisquare(freedom, 200_000)
    mu = rng.normal(fit.mu, np.sqrt(variance / np.ptp(time)))
    smaller = special.ndtr((np.log(0.5) - 10 * mu) / np.sqrt(10 * variance))
    weights = stats.t.pdf(mu, prior.DEGREES_OF_FREEDOM, scale=prior.SCALE)
    forecast = fit.forecast(years=10)
    assert forecast.decline(0.5) == approx(np.average(smaller, weights=weights), abs=0.015)
    assert (forecast.sizes[:, 0] == count[-1]).all() and forecast.counts == approx(forecast.sizes)


def test_an_error_of_counting_blurs_the_start_and_the_counts():
    time, count = field_worlds.series(300, 1, sigma2=0.01, error=0.2)
    fit = vp.fit_counts(np.column_stack([time, count]), observation_error=0.2, model="plain")
    forecast = fit.forecast(years=2)
    assert np.log(forecast.counts / forecast.sizes).std() == approx(0.2, rel=0.02)
    # The Kalman filter settles where P = (P + σ²) τ² / (P + σ² + τ²).
    settled = (np.sqrt(fit.sigma2**2 + 4 * fit.sigma2 * 0.04) - fit.sigma2) / 2
    assert np.log(forecast.sizes[:, 0]).var() == approx(settled, rel=0.2)
    assert (fit.forecast(years=2, start=70).sizes[:, 0] == 70).all()


def test_capture_histories_are_forecast_as_their_census_is(examples):
    path = examples / "captures_simulated.inp"
    as_census = vp.fit_census(path)
    ours, theirs = (fit.forecast(years=5, runs=2_000) for fit in (vp.fit_captures(path), as_census))
    assert (ours.sizes == theirs.sizes).all() and ours.sizes[:, 0].std() > 0
    assert ours.counts.sum() / ours.sizes.sum() == approx(as_census.detection.overall, abs=0.005)
    assert ours.history.sizes == approx(as_census.detection.numbers()["alive"].to_numpy())
    in_two_states = pd.DataFrame({"ch": ["AB0A", "A0BB", "BAA0", "0ABA", "B0A0"] * 9})
    with pytest.raises(vp.UndeterminedError, match="breeding"):
        vp.fit_captures(in_two_states).forecast()


def test_the_fan_continues_the_counted_stages_and_is_the_first_figure(examples):
    rows = pd.read_csv(examples / "census_simulated.csv", skiprows=1)
    result = census.study(rows, counted="adult", years=10, **QUICK)
    forecast = result.fit.forecast(counted="adult", years=10, runs=400)
    adults = rows.query("stage == 'adult'").groupby("year").size()
    assert forecast.history.times.tolist() == adults.index.tolist()
    assert forecast.history.sizes.tolist() == adults.tolist()
    assert result["forecast"]["median"][0] == adults.iloc[-1]
    assert result["forecast"]["high"].tolist() == forecast.numbers()["high"].tolist()
    assert result.fit.forecast(start=500).history is None
    others = (
        counts.study(examples / "counts_simulated.csv", runs=400),
        matrix.study(BIRD, fertility="first-row"),
    )
    for page in (study.to_html() for study in (result, *others)):
        assert "median and bands" in page.split("<img")[1].split("</figure>")[0]


def test_years_are_years_if_a_step_is_half_of_one(examples):
    rows = pd.read_csv(examples / "census_simulated.csv", skiprows=1)
    halves = rows["year"] - 2001
    dates = (2001 + halves // 2).astype(str) + np.where(halves % 2, "-10-01", "-04-01")
    question = {"start": 50, "threshold": 30, **QUICK}
    twice = census.study(rows.assign(date=dates).drop(columns="year"), years=15, **question)
    yearly = census.study(rows, years=30, **question)
    assert twice["extinction_probability"] == yearly["extinction_probability"] > 0.1
    assert twice["options"]["years"] == approx(15, abs=0.1) and "(30 steps)" in twice["answer"][0]
    assert len(twice["forecast"]["median"]) == 31


def test_years_are_years_in_counts_life_tables_and_surveys(examples):
    months = pd.DataFrame(dict(zip(("month", "count"), field_worlds.series(40, 1), strict=True)))
    assert counts.study(months, years=2, runs=400)["extinction_curve"].size == 25
    cycle = vp.LifeCycle.from_matrix(BIRD, "first-row")
    assert vp.PopulationModel(cycle, step_years=5).forecast(years=50).times.tolist() == [
        *range(0, 55, 5)
    ]
    sites = pd.read_csv(examples / "survey_simulated.csv", skiprows=1)
    every_other = sites.assign(year=2 * sites["year"] - 2000)
    result = survey.study(every_other, breaks=[60, 85, 120, 170], years=10)
    assert len(result["forecast"]) == 6 and result["options"]["years"] == 10


@pytest.mark.parametrize(
    "years, step, steps",
    [(None, None, 50), (None, 1 / 365.25, 1_000), (0.5, 1 / 12, 6), (30, 1.02, 30)],
)
def test_the_steps_of_a_horizon(years, step, steps):
    assert Horizon.of(years, step, 50, 10_000).steps == steps


@pytest.mark.parametrize("years, step", [(2.5, None), (0, None), (1, 5), (50, 1 / 365.25)])
def test_a_horizon_of_no_whole_step_or_of_too_many_is_refused(years, step):
    with pytest.raises(vp.InputError, match="years"):
        Horizon.of(years, step, 50, 10_000)


def test_one_matrix_states_its_condition_beside_the_risk_in_ordinary_years():
    result = matrix.study(BIRD, fertility="first-row", start=200, threshold=50)
    assert "If every year were alike" in result["answer"][0]
    mild, wild = (row["extinction_probability"] for row in result["risk_if_years_varied"])
    assert result["extinction_probability"] < 0.01 < mild < wild
    cycle = result.fit.life_cycle
    variances = vp.demographic_variance(cycle), (0.2 * cycle.growth_rate) ** 2
    diffusion = vp.Diffusion(cycle.growth_rate, *variances)
    assert wild == approx(diffusion.extinction_probability(200, [50], threshold=50)[0], abs=0.06)
    two = matrix.study([BIRD, 0.9 * np.array(BIRD)], fertility="first-row", runs=100)
    assert "like these 2" in two["answer"][0] and "risk_if_years_varied" not in two


def test_ignoring_differences_is_judged_at_the_horizon_and_not_at_the_widest_gap():
    declining = 0.93 * np.array(BIRD)
    result = matrix.study(declining, fertility="first-row", start=30, years=200, threshold=2)
    curves = result["extinction_curves"]
    assert np.abs(curves["unstructured"] - curves["structured"]).max() > 0.1
    assert abs(result["risk_added_by_ignoring"]) < 0.001
    assert "little: within 200 steps" in result["answer"][-1]


def test_all_alike_is_the_pooled_life_cycle():
    years = make_census.birds()
    question = {"start": 40, "threshold": 10, "years": 20, "runs": 20_000}
    ours = vp.PopulationModel(years).extinction(**question).risks["unstructured"]
    theirs = vp.simulate(pooled(years), **question, seed=2).extinction_curve[-1]
    assert abs(ours.probability - theirs) < 4 * np.sqrt(2) * ours.se


@pytest.fixture(scope="module")
def waders(examples):
    weather = examples / "weather_simulated.csv"
    return vp.fit_census(
        examples / "waders_simulated.csv", drivers=weather, quality=True, replicates=200
    )


@pytest.mark.lengthy
@pytest.mark.parametrize("layer", ["quality", "climate", "memory"])
def test_each_layer_alone_has_the_risk_of_its_own_life_cycles(waders, layer):
    if layer == "memory":
        rows = field_worlds.plants(200, 8, 1, beta=0.4)
        model = vp.fit_census(
            rows, memory=True, mesh=24, scale="linear", replicates=200
        ).memory.model
    else:
        model = (
            waders.quality.model
            if layer == "quality"
            else waders.drivers.scenario({"warmth": -0.3})
        )
    question = {"start": 200, "threshold": 185, "years": 10, "runs": 6_000}
    ours = model.extinction(**question).risks["at_estimate"]
    theirs = vp.simulate(model.environment, **question, seed=2).extinction_curve[-1]
    assert theirs > 0.03 and abs(ours.probability - theirs) < 4 * np.sqrt(2) * ours.se


def test_quality_in_a_warmer_climate_with_crowding_is_one_call(waders):
    question = {"years": 1, "start": 40_000, "runs": 4_000}
    crowding = vp.Crowding(at=0, fecundity=np.log(0.5) / 40_000)
    forecast = waders.forecast(shift={"warmth": 2}, crowding=crowding, **question)
    assert len(forecast.simulation.population.classes) == 45
    born = forecast.by_stage().loc[("yearling", 1), "mean"]
    usual = waders.forecast(without="quality", **question).by_stage().loc[("yearling", 1), "mean"]
    slope = waders.drivers.summary().loc["fecundity[warmth]", "estimate"]
    assert born / usual == approx(0.5 * np.exp(2 * slope), rel=0.04)


@pytest.mark.lengthy
def test_the_command_combines_the_layers(examples):
    flags = [
        "--drivers",
        examples / "weather_simulated.csv",
        "--shift",
        "warmth=1",
        "--ceiling",
        200,
    ]
    flags += ["--threshold", 30, "--runs", 1_000, "--replicates", 200]
    both = answer("census", examples / "waders_simulated.csv", "--quality", *flags)
    climate = answer("census", examples / "waders_simulated.csv", *flags)
    assert both["extinction_probability"] == both["quality"]["extinction_probability"]
    assert both["quality"]["extinction_probability_without"] == climate["extinction_probability"]
    assert both["extinction_probability"] < both["present_extinction_probability"]
    assert max(both["forecast"]["high"]) == 200


@pytest.mark.lengthy
def test_quality_and_memory_together_keep_the_growth_of_memory_alone():
    rows = field_worlds.plants(300, 8, 1, beta=0.4)
    fit = vp.fit_census(rows, quality=True, memory=True, mesh=24, scale="linear", replicates=200)
    question = {"start": 1_000, "years": 8, "runs": 400, "draws": 40, "no_demographic_noise": True}
    together, alone = (fit.forecast(**question, without=names) for names in (None, "quality"))
    assert together.simulation.population.divisions == 4 * alone.simulation.population.divisions
    assert together.numbers()["mean"].tolist() == approx(alone.numbers()["mean"].tolist(), rel=0.03)


@pytest.mark.parametrize(
    "options",
    [{"without": "sex"}, {"shift": "rain=1"}, {"crowding": -0.1}, {"draws": 300, "runs": 400}],
)
def test_a_bad_option_is_named(fit, options):
    with pytest.raises(vp.InputError, match=next(iter(options))):
        fit.forecast(**options)


@pytest.mark.slow
@pytest.mark.parametrize("method", calibration.DESIGNS)
def test_stated_risks_are_nearer_the_truth_than_those_at_the_estimate(method):
    risks = calibration.studies(method, calibration.DESIGNS[method][0], 500)
    gaps = {}
    for name in ("stated", "at_estimate"):
        bands = calibration.by_band(risks, name)
        gaps[name] = np.average(abs(bands["stated"] - bands["true"]), weights=bands["studies"])
    assert gaps["stated"] < gaps["at_estimate"]
    if method is not calibration.mixed:  # six years seldom show crowding: see docs/validation.md
        assert gaps["stated"] < 0.05 < gaps["at_estimate"]
