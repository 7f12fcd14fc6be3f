"""The census study against known truth, the library, and other packages' values."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import varipop as vp
from data.examples import make_census, make_plants
from studies import census_coverage as worlds
from studies.population_helpers import (
    answer,
    cell,
    noticed,
    reference,
    refusal,
)
from varipop.inference import census as inference
from varipop.inference.meta_regression import paule_mandel
from varipop.models import variance
from varipop.models.rates import life_cycles
from varipop.studies import census, matrix

QUICK = {"replicates": 200, "runs": 100, "years": 5}
FLAGS = ["--replicates", 200, "--runs", 100, "--years", 5]


def test_the_example_by_size_is_what_its_script_makes_and_holds_the_truth(root):
    path = root / "data/examples/plants_simulated.csv"
    assert path.read_text() == make_plants.table()
    rates = census.fit_census(path).vital_rates().loc[["survival", "growth", "output"]]
    assert (abs(rates["slope"] - [1.1, 0.68, 0.9]) < 3 * rates["slope_se"]).all()


def test_the_example_is_what_its_script_makes_and_holds_the_truth(root):
    path = root / "data/examples/census_simulated.csv"
    assert path.read_text() == make_census.table()
    result = census.study(path, **QUICK)
    for key in ("lambda", "demographic_variance", "environmental_variance"):
        assert result.intervals[key][0] < worlds.truth("known")[key] < result.intervals[key][1]
    assert result.to_html().count("<img") == 13


@pytest.mark.parametrize("design", ["known", "shared", "size"])
def test_a_large_census_in_a_constant_world_recovers_it(design):
    cycle = worlds.plant().life_cycle if design == "size" else worlds.world(design).mean
    rows = make_census.follow(worlds.Environment([cycle]), 4_000, 5, seed=1)
    if design == "size":
        rows["size"] = worlds.plant().states[rows.pop("stage")]
    else:
        rows["stage"] = np.take(cycle.stages, rows.stage)
    found = census.study(rows.drop(columns=["offspring"] * (design == "shared")), **QUICK)
    spread, n = variance.demographic_variance(cycle), found["observed"]["fates"]
    assert found["lambda"] == approx(cycle.growth_rate, abs=4 * np.sqrt(spread / n))
    assert np.ptp(found.intervals["lambda"]) > 3 * np.sqrt(spread / n)
    # Contributions have a kurtosis under 10, so a variance has a relative SE under 3 / √n.
    assert found["demographic_variance"] == approx(spread, rel=12 / np.sqrt(n))
    assert found["homogeneous_variance"] == approx(variance.homogeneous_variance(cycle), rel=0.1)
    assert found["environmental_variance"] < 4 * spread / 4_000


def test_each_year_counts_alike_where_years_differ():
    rows = worlds.census("known", 300, 8, seed=2)
    rows["survived"] = rows.duplicated("id", keep="last")
    adults = rows.query("stage == 'adult' and year < 8")
    weights = 1 / adults.year.map(rows.year.value_counts())
    rates = census.fit_census(rows.drop(columns="survived")).life_cycle.rates
    assert rates.survival[-1] == approx(np.average(adults.survived, weights=weights))
    assert rates.fecundity[-1] == approx(np.average(adults.offspring, weights=weights))


@pytest.mark.lengthy
def test_that_cures_the_bias_of_pooling():
    """In one stage, with years that are good or bad by a coin's toss, λ is exactly 1."""
    years = worlds.Environment(vp.LifeCycle([[0.5]], [[births]]) for births in (0.2, 0.8))
    found = []
    for seed in range(150):
        rows = make_census.follow(years, 200, 8, seed).assign(stage="all")
        fit = census.fit_census(rows)
        pooled = inference.fit(fit.records, pool_years=True)
        found.append([fit.life_cycle.growth_rate, pooled.life_cycle.growth_rate])
    ours, pooled = np.mean(found, axis=0)
    assert pooled + 0.025 < ours == approx(1, abs=3 * 0.3 / np.sqrt(8 * 150))


def test_sampling_error_is_taken_out_of_the_years():
    effects, n = np.random.default_rng(1).normal(0, 0.3, 40), np.array([39.0])
    assert paule_mandel(effects, np.full(40, 0.02), n) == approx(
        effects.var(ddof=1) - 0.02, rel=1e-6
    )
    assert paule_mandel(effects, np.full(40, 1.0), n) == 0


def test_identical_years_are_cut_off_at_zero_and_say_so():
    year = pd.DataFrame({"age": 1, "survival": [0, 1, 1, 0], "offspring": [0, 0, 1, 1]})
    found = census.study(pd.concat(year.assign(year=t) for t in range(4)), **QUICK).summary()
    assert found["environmental_variance"] == 0 and noticed(found, "years_too_alike")
    assert found["demographic_variance"] == approx(np.var([0, 1, 2, 1], ddof=1))
    assert noticed(found, "check_enough_data")
    assert found["intervals"]["environmental_variance"] == [None, None] and noticed(
        found, "years_too_alike"
    )


def test_the_estimate_among_years_is_statsmodels():
    from statsmodels.stats.meta_analysis import combine_effects

    rng = np.random.default_rng(1)
    effects, sampling = rng.normal(0, 0.2, 15), rng.uniform(0.002, 0.03, 15)
    ours = paule_mandel(effects, sampling, np.array([14.0]))
    assert ours == approx(combine_effects(effects, sampling, method_re="pm").tau2, rel=1e-3)


def test_the_simulated_years_have_the_corrected_variance():
    fit = census.fit_census(worlds.census("known", 300, 8, seed=2))
    assert fit.environmental_variance > 0
    simulated = variance.environmental_variance(fit.environment)
    assert simulated == approx(fit.environmental_variance, rel=1e-6)
    assert fit.environment.mean.matrix == approx(fit.life_cycle.matrix)


@pytest.mark.parametrize("design", ["known", "size"])
def test_each_draw_has_the_growth_and_variances_of_its_own_life_cycle(design):
    fit = census.fit_census(worlds.census(design, 100, 4, seed=1), replicates=200)
    population = fit.forecast().simulation.population
    draws = population.draws.take(slice(3))
    for i, cycle in enumerate(life_cycles(population.average_year(draws).rates, population.stages)):
        assert draws["growth_rate"][i] == approx(abs(np.linalg.eigvals(cycle.matrix)).max())
        assert draws["R0"][i] == approx(cycle.net_reproductive_rate)
        assert draws["demographic_variance"][i] == approx(variance.demographic_variance(cycle))
        assert draws["homogeneous_variance"][i] == approx(variance.homogeneous_variance(cycle))
    rates = population.average_year(population.estimate).rates
    assert life_cycles(rates, population.stages)[0].matrix == approx(
        fit.life_cycle.matrix, abs=1e-9
    )


def test_lasting_differences_fail_their_check():
    rng = np.random.default_rng(1)
    who, year = np.divmod(np.arange(1_200), 4)
    for spread, passed in ((0, True), (1, False)):
        young = rng.poisson(0.5 * rng.lognormal(0, spread, 300)[who])
        rows = pd.DataFrame({"id": who, "year": year, "stage": "x", "offspring": young})
        checks = census.study(rows, confirm="some_die", **QUICK)["checks"]
        assert [c["passed"] for c in checks if "sets individuals" in c["name"]] == [passed]


def test_eviction_is_corrected_and_reported(tmp_path):
    size = np.linspace(0, 10, 100).repeat(10)
    alive = np.arange(1_000) % 10 > 0
    grown = np.where(alive, np.random.default_rng(1).normal(size + 1), np.nan)
    pd.DataFrame({"size": size, "size_next": grown}).to_csv(tmp_path / "a.csv", index=False)
    found = answer("census", tmp_path / "a.csv", "--bounds", "0,10", "--mesh", 100, *FLAGS)
    assert found["lambda"] == approx(0.9) and noticed(found, "evicted")


def test_the_sparrows(field):
    assert "“37”" in refusal("census", field / "census_sparrow.csv")
    found = answer("census", field / "census_sparrow.csv", "--as-recorded", *FLAGS)
    found |= {"A": found["matrix"], "stable_stage": found["stable_structure"]}
    expected = reference(field, "census_sparrow")
    for quantity in (name for name in expected if "[" in name and "sigma" not in name):
        assert cell(found[quantity.partition("[")[0]], quantity) == approx(expected[quantity])
    assert found["lambda"] == approx(0.900356, abs=5e-7)
    assert found["demographic_variance"] == approx(0.488, abs=5e-4)
    assert found["environmental_variance"] < expected["sigma2_e_with_traits"]


def test_the_columbines(field):
    path = field / "census_aquilegia_transitions.csv"
    found = answer("census", path, "--id", "plot,plant", "--pool-years", *FLAGS)
    assert found["stages"] == ["recruit", "small", "large", "flower"]
    assert noticed(found, "check_years_keep_rates")  # 186 recruits follow 6 flowering plants
    survivors = np.array(found["matrix"])
    survivors[0] -= found["fecundity"]
    for quantity, value in reference(field, "census_aquilegia_transitions").items():
        if quantity.startswith("U_pooled"):
            assert cell(survivors, quantity) == approx(value, abs=1e-9)


@pytest.mark.parametrize("year", range(1996, 2003))
def test_a_year_of_columbines_with_popbios_seed_bank(field, year):
    rows = pd.read_csv(field / "census_aquilegia_transitions.csv")
    own, order = rows[rows.year == year], ["seed", "recruit", "small", "large", "flower"]
    found = census.study(own[["stage", "fate"]], **QUICK)
    whole = pd.DataFrame(found["matrix"], found["stages"], found["stages"])
    whole = whole.reindex(order, columns=order).fillna(0)
    recruits = ((rows.year == year + 1) & (rows.stage == "recruit")).sum()
    seeds = 120 * own.fruits.sum()
    whole.loc[["seed", "recruit"], "seed"] = 0.126, recruits / (10_000 + seeds)
    whole["flower"] += whole["seed"] * seeds / max((own.stage == "flower").sum(), 1)
    expected = reference(field, "census_aquilegia_transitions")[f"lambda_{year}"]
    assert matrix.study(whole)["lambda"] == approx(expected)


def test_the_iceplants(field):
    found = census.study(field / "census_iceplant.csv", model="plain", **QUICK)
    expected = reference(field, "census_iceplant")
    names = {"growth": "growth_lm", "survival": "survival_logit"}
    for ours, theirs in (names | {"breeding": "repro_logit", "output": "flowers_poisson"}).items():
        fitted = found["regressions"][ours]
        pair = [expected[f"{theirs}_coef[{i}]"] for i in (1, 2)]
        assert [fitted["intercept"], fitted["slope"]] == approx(pair, rel=1e-5)
    ours = [found["growth_sd"], *found["recruit_size"].values(), found["recruits_per_unit"]]
    theirs = ("growth_sd", "recruit_mean", "recruit_sd", "recruits_per_flower")
    assert ours == approx([expected[name] for name in theirs])
    assert found["lambda"] == approx(expected["lambda"], abs=0.002)  # on other bounds
    assert found.to_html().count("<img") == 9


def test_the_other_field_censuses(field):
    plants = answer("census", field / "census_heliconia_CF4.csv", "--missing", "dead", *FLAGS)
    assert plants["observed"]["recruits"] == 63
    assert noticed(answer("census", field / "census_aquilegia.csv", *FLAGS), "orphans")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_heliconias_three_plots_that_end_early_are_not_deaths(field):
    fit = vp.fit_census(field / "census_heliconia.csv", replicates=200)
    assert fit.life_cycle.growth_rate == approx(1.01, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["known", "shared"])
def test_the_intervals_cover(design):
    # 92 to 98%, give or take two standard errors of 500 repeats.
    assert worlds.measure(design, 500, 20, 500).coverage.between(0.90, 0.995).all()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads peak memory as Linux gives it")
@pytest.mark.parametrize("design", ["known", "size"])
def test_a_million_rows_fit_in_two_gigabytes(tmp_path, design):
    rows = worlds.census(design, 250_000, 5, seed=1)
    assert len(rows) > 1_000_000
    rows.to_csv(tmp_path / "big.csv", index=False)
    code = (
        "import resource, sys; from varipop.studies import census; census.study(sys.argv[1]);"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "big.csv"], capture_output=True, check=True
    )
    assert int(done.stdout) < 2_000_000
