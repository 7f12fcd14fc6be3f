"""Yearly drivers, against known truth and statsmodels, and the tables that hold them."""

import pickle
import shlex

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import varipop as vp
from studies import field_coverage, field_worlds
from studies.population_helpers import answer, noticed
from varipop.inference.meta_regression import MetaRegression
from varipop.studies import census

QUICK = {"replicates": 200, "runs": 100, "years": 5}
SLOPES = (0.2, -0.1)
pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")


@pytest.fixture(scope="module")
def study():
    return field_worlds.birds(200, 14, 1, slopes=SLOPES)


def drivers(rows, weather, **options):
    return vp.fit_census(rows, drivers=weather, replicates=200, **options).drivers


def test_without_sampling_error_the_regression_is_least_squares():
    x, y = np.random.default_rng(1).normal(size=(2, 12))
    ours, theirs = MetaRegression(y, 0 * y, sm.add_constant(x)), sm.OLS(y, sm.add_constant(x)).fit()
    assert ours.variance == approx(theirs.scale) and approx(theirs.conf_int()) == ours.interval.T
    slopes = ours.draws(np.random.default_rng(1), 40_000)[1]
    assert np.quantile(slopes, [0.025, 0.975], axis=0) == approx(ours.interval, abs=0.03)


@pytest.mark.lengthy
def test_fourteen_years_count_as_fourteen_however_many_birds():
    rows, weather = field_worlds.birds(8_000, 14, 1, slopes=SLOPES, year_sd=0.3)
    rows["lived"], rows["n"] = rows.duplicated("id", keep="last"), 1
    cells = rows.query("year < 2014").groupby(["year", "stage"], as_index=False).sum()
    cells["died"], breeding = cells.n - cells.lived, cells.query("stage != 'yearling'")
    terms, families = "~ 0 + C(year) + stage", sm.families
    by_year = {
        "survival": sm.formula.glm(f"lived + died {terms}", cells, family=families.Binomial()),
        "fecundity": sm.formula.glm(
            f"offspring {terms}", breeding, family=families.Poisson(), exposure=breeding.n
        ),
    }
    table = drivers(rows.drop(columns=["lived", "n"]), weather).summary()
    for rate, model in by_year.items():
        effects = model.fit().params.to_numpy()[:14]
        line = sm.OLS(effects, sm.add_constant(weather.warmth[:14].to_numpy())).fit()
        expected = [line.params[1], *line.conf_int()[1]]
        assert table.loc[f"{rate}[warmth]"].tolist() == approx(expected, abs=0.005)


@pytest.mark.parametrize("caught", [1, 0.5])
@pytest.mark.lengthy
def test_a_long_study_recovers_the_slopes_and_what_they_do(caught):
    found, truth = field_coverage.drivers(1, 1_500, 30, SLOPES, caught)
    for name, (value, low, high) in found.items():
        assert 2 * (low - value) < truth[name] - value < 2 * (high - value), name
    assert found["survival[warmth]"][1] > 0 > found["fecundity[warmth]"][2]


def test_the_present_climate_keeps_the_fitted_rates_and_a_shift_moves_them(study):
    fit = vp.fit_census(study[0], drivers=study[1], replicates=200)
    assert fit.drivers.scenario().life_cycle.matrix == approx(fit.life_cycle.matrix, abs=1e-5)
    warmer = fit.drivers.scenario({"warmth": 2}).life_cycle.rates.fecundity
    slope = fit.drivers.summary().loc["fecundity[warmth]", "estimate"]
    assert warmer == approx(fit.life_cycle.rates.fecundity * np.exp(2 * slope), rel=1e-5)
    steady, mild, wild = (
        fit.drivers.scenario(sd_factor={"warmth": x}).environmental_variance for x in (0, 0.1, 0.2)
    )
    # To first order, the driver adds a variance in proportion to its own.
    assert wild - steady == approx(4 * (mild - steady), rel=0.05) and wild > steady


@pytest.mark.parametrize("shift", [-8, 8])
def test_the_intervals_of_another_climate_move_with_its_estimates(study, shift):
    table = drivers(*study).scenario({"warmth": shift}).summary().dropna()
    assert list(table.index) == ["lambda", "demographic_variance"]
    place = (table.estimate - table.low) / (table.high - table.low)
    assert place.between(0.2, 0.8).all(), table


@pytest.mark.lengthy
def test_the_risks_sensitivities_are_its_changes_between_climates(study):
    fit, question = drivers(*study), {"start": 30, "threshold": 10, "years": 20, "runs": 40_000}
    table, sd = fit.risk_sensitivity(**question).loc["warmth"], study[1].warmth[:14].std()

    def risk(**climate):
        return fit.scenario(**climate).forecast(**question, seed=5).risk()

    by_mean = (risk(shift={"warmth": 0.2}) - risk(shift={"warmth": -0.2})) / 0.4
    by_sd = (risk(sd_factor={"warmth": 1.3}) - risk(sd_factor={"warmth": 0.7})) / (0.6 * sd)
    assert (abs(table.estimate - [by_mean, by_sd]) < 4 * np.sqrt(2) * table.se).all()
    assert (
        table.loc["mean", "survival"]
        < table.loc["mean", "estimate"]
        < 0
        < table.loc["mean", "fecundity"]
    )


def test_the_command_answers_for_the_changed_climate_and_warns_of_extrapolation(study, tmp_path):
    files = [tmp_path / name for name in ("birds.csv", "weather.csv")]
    for frame, file in zip(study, files, strict=True):
        frame.to_csv(file, index=False)
    usual = (
        "census",
        files[0],
        "--drivers",
        files[1],
        "--start",
        20,
        "--runs",
        400,
        "--replicates",
        200,
    )
    plain = answer(*usual)
    colder = answer(*usual, "--shift", "Warmth=-5", "--sd-factor", "warmth=1.5")
    assert colder["extinction_probability"] > plain["extinction_probability"]
    assert colder["present_extinction_probability"] == plain["extinction_probability"]
    assert noticed(colder, "extrapolation") and not noticed(plain, "extrapolation")
    assert plain["intervals"]["drivers"]["warmth"]["risk_per_mean"] is None and noticed(
        plain, "no_sensitivity_intervals"
    )
    assert answer(*shlex.split(colder["command"])[1:])["intervals"] == colder["intervals"]


def test_a_census_by_size_takes_drivers_too():
    weather = pd.DataFrame({"year": range(9), "rain": np.random.default_rng(1).normal(size=9)})
    result = census.study(
        field_worlds.plants(100, 8, 1), drivers=weather, shift={"rain": 1}, **QUICK
    )
    low, high = result.intervals["drivers"]["rain"]["survival"]
    assert low < 0 < high and "Effect on" not in pickle.loads(pickle.dumps(result))["answer"][0]
    assert result.to_html().count("Each year&#39;s effect on") == 4


TABLES = {
    "in any order": lambda rows, w: w[::-1],
    "with other years": lambda rows, w: pd.concat([w, w.assign(year=w.year - 50, warmth=99)]),
    "beside every record": lambda rows, w: rows.merge(w),
    "with text": lambda rows, w: w.assign(station="Eelde").rename(columns={"year": "Yr"}),
}


@pytest.mark.parametrize("table", TABLES)
def test_every_table_of_the_same_drivers_gives_the_same_slopes(study, table):
    found = drivers(study[0], TABLES[table](*study), driver="warmth")
    pd.testing.assert_frame_equal(found.summary(), drivers(*study).summary())


def test_dates_meet_years_and_a_missing_year_is_left_out(study):
    rows, weather = study
    dated = rows.assign(year=rows.year.astype(str) + "-06-01").rename(columns={"year": "date"})
    pd.testing.assert_frame_equal(drivers(dated, weather).summary(), drivers(*study).summary())
    gap = drivers(rows, weather.query("year != 2013")).summary()
    shorter = drivers(
        rows.query("year < 2014").assign(offspring=lambda x: x.offspring.mask(x.year == 2013)),
        weather,
    )
    assert gap["estimate"].tolist() == approx(shorter.summary()["estimate"].tolist(), abs=0.01)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda w: w.assign(year=w.year - 100), {}, "no complete row"),
        (lambda w: w.assign(warmth=3), {}, "same in every step"),
        (lambda w: pd.concat([w, w.assign(warmth=0)]), {}, "several values for 2000"),
        (lambda w: w[:3], {}, "3 steps cannot show"),
        (lambda w: w.drop(columns="year"), {}, "no column of times"),
        (lambda w: w, {"driver": "rain"}, "no column “rain”"),
        (lambda w: w, {"shift": "rain=1"}, "no driver “rain”"),
        (lambda w: w, {"shift": "1.5"}, "not a change of one driver"),
        (lambda w: w, {"sd_factor": "warmth=-1"}, "out of range"),
        (lambda w: None, {"shift": "warmth=1"}, "no table of drivers"),
    ],
)
def test_a_fault_is_named(study, change, options, message):
    with pytest.raises(vp.InputError, match=message):
        census.study(study[0], drivers=change(study[1]), **options, **QUICK)


def test_drivers_that_follow_from_each_other_give_no_slopes_and_no_changed_risk(study):
    twice = study[1].assign(fahrenheit=32 + 1.8 * study[1].warmth)
    found = census.study(study[0], drivers=twice, shift="warmth=1", **QUICK).summary()
    assert found["drivers"] is found["extinction_probability"] is None and noticed(
        found, "no_drivers"
    )


@pytest.mark.slow
def test_the_intervals_cover():
    # 92%, less two standard errors of 200 repeats.
    assert (
        field_coverage.measure(field_coverage.drivers, (300, 14, SLOPES), 200).coverage.min() > 0.88
    )
