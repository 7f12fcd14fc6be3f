"""Rates that curve with size, the formulas that state them, fatal breeding and seed banks."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import special, stats

import varipop as vp
from studies.known_worlds import WORLDS, Plants
from studies.population_helpers import answer
from varipop.studies import census

pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning", "ignore:Each step")
QUICK = {"replicates": 200, "runs": 400, "years": 10}
SIZES = np.linspace(1, 3, 5)


@pytest.fixture(scope="module")
def curved():
    return WORLDS["size_curved_growth"](np.random.default_rng(1)).table


@pytest.fixture(scope="module")
def straight():
    return Plants().study(np.random.default_rng(1), years=4).table


def test_stated_terms_give_the_regressions_of_statsmodels(straight):
    formulas = ["survival ~ size + I(size^2)", "growth ~ poly(size, 3)", "fecundity ~ log(size)"]
    fit = vp.fit_census(straight, formula=formulas, scale="log", pool_years=True, model="plain")
    records = fit.records
    columns = {"x": records.state, "y": records.next_state, "lived": records.survived}
    table = pd.DataFrame(columns | {"young": records.offspring})
    peers = {
        "survival": smf.logit("lived ~ x + I(x**2)", table).fit(disp=False),
        "growth": smf.ols("y ~ x + I(x**2) + I(x**3)", table).fit(),
        "output": smf.poisson("young ~ x", table).fit(disp=False),
    }
    for rate, peer in peers.items():
        expected = peer.predict(pd.DataFrame({"x": SIZES})).to_numpy()
        assert fit.rates.regressions[rate](SIZES) == approx(expected, rel=1e-5)
    again = pickle.loads(pickle.dumps(fit))
    assert again.rates.regressions["growth"](SIZES) == approx(
        fit.rates.regressions["growth"](SIZES)
    )


def test_curves_are_fitted_where_the_data_show_them_and_not_elsewhere(curved, straight):
    fit = vp.fit_census(curved, scale="log")
    assert {"curved_growth", "changing_scatter"} <= set(fit.support.supported)
    growth = fit.ipm.growth(SIZES)
    true_sd = 0.7 * np.exp(-0.45 * SIZES)
    records = fit.records.moved.sum() / 20  # about as many as lie near each size
    true_mean = 3.6 - 3.6 * np.exp(-0.55 * SIZES) + 0.12 * SIZES
    assert (abs(growth.mean() - true_mean) < 4 * true_sd / np.sqrt(records)).all()
    assert growth.std() == approx(true_sd, rel=4 / np.sqrt(2 * records))
    assert vp.fit_census(straight, scale="log").support.supported == []


@pytest.mark.parametrize(
    "terms",
    [
        "__import__('pathlib').Path('made').touch()",
        "I(open('made', 'w').write('x') + size)",
        "{open('made', 'w')}",
        "bs(size, df=len(open('made', 'w').name))",
        "size.__class__",
        "I([size for size in range(9)][0])",
        "log(size) + np.save('made', size)",
        "I(size ** 9 ** 9 ** 9)",
        "poly(size, 1000000)",
        "size + weight",
        "size * density",
        "(" * 400 + "size" + ")" * 400,
        "",
    ],
)
def test_a_formula_is_never_run_as_python(straight, terms, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(vp.InputError, match="formula"):
        vp.fit_census(straight, formula=f"survival ~ {terms}")
    assert not list(tmp_path.iterdir())


def test_a_formula_may_name_the_files_own_column(straight):
    renamed = straight.rename(columns={"size": "leaf length"})
    by_name = vp.fit_census(renamed, size="leaf length", formula="growth ~ cr(`leaf length`, df=3)")
    by_role = vp.fit_census(straight, formula="growth ~ cr(size, df=3)")
    assert by_name.life_cycle.growth_rate == by_role.life_cycle.growth_rate


def test_survival_that_falls_again_in_large_plants_is_fitted():
    study = WORLDS["size_monocarpic"](np.random.default_rng(1))
    default, plain = (vp.fit_census(study.table, model=name) for name in ("auto", "plain"))
    assert default.intervals["lambda"][0] < study.truth["lambda"] < default.intervals["lambda"][1]
    assert plain.intervals["lambda"][0] > study.truth["lambda"]
    assert default.growth_without()["curved_survival"] > default.life_cycle.growth_rate + 0.01


def test_bounds_are_possible_sizes(straight):
    assert vp.fit_census(straight, scale="linear", model="plain").ipm.bounds[0] < 0
    assert vp.fit_census(straight, scale="linear").ipm.bounds[0] == 0


def test_the_state_that_predicts_best_is_followed():
    rng = np.random.default_rng(1)
    for world, column in (("size_with_stage_column", "size"), ("size_in_two_columns", "diameter")):
        table = WORLDS[world](rng).table
        assert vp.fit_census(table).records.state_name == f"ln {column}"
        with pytest.raises(vp.AmbiguousError):
            vp.fit_census(table, model="plain")


@pytest.fixture(scope="module")
def published(field):
    """Return each model's parameters, with the growth rates that other programs find."""
    parameters = pd.read_csv(field / "ipm_parameters.csv")
    references = pd.read_csv(field / "reference_forecasts.csv")
    references["dataset"] = references["dataset"].str.removeprefix("ipm_parameters.csv:")
    rows = np.vstack([parameters.iloc[:, :3], references.iloc[:, :3]])
    return pd.Series(rows[:, 2], pd.MultiIndex.from_arrays(rows.T[:2])).sort_index()


def monocarp(p, *, flowers_first, **mesh):
    def line(rate, z):
        return p[f"{rate}.int"] + p[f"{rate}.z"] * z

    def seedlings(z):
        survives = 1 if flowers_first else special.expit(line("surv", z))
        return survives * special.expit(line("flow", z)) * np.exp(line("seed", z)) * p["p.r"]

    return vp.IPM(
        survival=lambda z: special.expit(line("surv", z)) * special.expit(-line("flow", z)),
        growth=lambda z: stats.norm(line("grow", z), p["grow.sd"]),
        fecundity=seedlings,
        recruits=lambda z: stats.norm(p["rcsz.int"], p["rcsz.sd"]),
        eviction="ignore",
        **mesh,
    )


def test_the_published_monocarps(published):
    thistle, primrose = published["carlina"], published["oenothera"]
    for p, model in (
        (thistle, monocarp(thistle, flowers_first=False, bounds=(0.5, 6.5), points=200)),
        (primrose, monocarp(primrose, flowers_first=True, bounds=(-2.65, 4.5), points=250)),
    ):
        assert model.life_cycle.growth_rate == approx(p["lambda"], rel=1e-4)


def test_a_census_of_the_published_primrose_recovers_its_growth(published):
    p, rng = published["oenothera"], np.random.default_rng(1)
    size, censuses = rng.normal(p["rcsz.int"], p["rcsz.sd"], 2_000), []
    ids = np.arange(size.size)
    for year in range(25):
        flowers = rng.random(size.size) < special.expit(p["flow.int"] + p["flow.z"] * size)
        seeds = flowers * rng.poisson(np.exp(p["seed.int"] + p["seed.z"] * size))
        censuses.append(pd.DataFrame({"id": ids, "year": year, "size": size, "seeds": seeds}))
        lives = ~flowers & (
            rng.random(size.size) < special.expit(p["surv.int"] + p["surv.z"] * size)
        )
        grown = rng.normal(p["grow.int"] + p["grow.z"] * size[lives], p["grow.sd"])
        recruits = rng.normal(p["rcsz.int"], p["rcsz.sd"], rng.binomial(seeds.sum(), p["p.r"]))
        size = np.append(grown, recruits)
        ids = np.append(ids[lives], ids.max() + 1 + np.arange(recruits.size))
    fit = vp.fit_census(pd.concat(censuses[15:]), fecundity="seeds", replicates=200)
    assert fit.intervals["lambda"][0] < p["lambda"] < fit.intervals["lambda"][1]
    assert "fatal_breeding" in fit.support.supported and fit.ipm.survival(np.array([3.0])) < 0.15


def test_the_published_seed_bank(published):
    p = published["ligustrum"]
    shrubs = vp.IPM(
        survival=lambda z: special.expit(p["s_int"] + p["s_slope"] * z + p["s_slope_2"] * z**2),
        growth=lambda z: stats.norm(p["g_int"] + p["g_slope"] * z, p["g_sd"]),
        fecundity=lambda z: (
            special.expit(p["r_r_int"] + p["r_r_slope"] * z)
            * np.exp(p["r_s_int"] + p["r_s_slope"] * z)
        ),
        recruits=lambda z: stats.norm(p["r_d_mu"], p["r_d_sd"]),
        bounds=(1.02, 624),
        points=500,
    )
    bank = vp.SeedBank(enter=1, stay=0, germinate=p["e_p"] * p["g_i"])
    assert bank.added_to(shrubs.life_cycle).growth_rate == approx(p["lambda_ipmr_500"], rel=1e-4)


def test_an_annual_with_a_seed_bank_solves_its_quadratic():
    bank = vp.SeedBank(enter=0.6, stay=0.4, germinate=0.1, direct=0.02)
    rate = bank.added_to(vp.LifeCycle([[0.0]], [[30.0]])).growth_rate
    assert (rate - 30 * 0.02) * (rate - 0.4) == approx(30 * 0.6 * 0.1)


@pytest.mark.parametrize("layers", [{}, {"quality": True}, {"memory": True}])
def test_a_stated_seed_bank_keeps_the_growth_that_was_seen(straight, layers):
    bank = vp.SeedBank(enter=0.5, stay=(0.5, 0.7), germinate=0.2, direct=0.1)
    fit = vp.fit_census(straight, seed_bank=bank, mesh=20, replicates=200, **layers)
    rates = []
    for without in (None, "seed_bank"):
        population = fit.forecast(years=2, runs=200, without=without).simulation.population
        year = population.average_year(population.estimate).rates
        matrix = year.moves[0] * year.survival[0] + year.placement[0] * year.fecundity[0]
        rates.append(abs(np.linalg.eigvals(matrix)).max())
    assert rates[0] == approx(rates[1], abs=0.005 if layers else 1e-6)


def test_a_seed_bank_delays_extinction_and_survives_a_saved_command(straight, tmp_path):
    straight.to_csv(path := tmp_path / "plants.csv", index=False)
    bank = "enter=0.5,stay=0.8:0.9,germinate=0.05"
    result = answer("census", path, "--seed-bank", bank, "--start", 3, "--years", 15)
    assert result["extinction_probability"] < result["extinction_probability_without_seed_bank"]
    assert bank in result["command"] and "stated" in " ".join(result["assumptions"])


@pytest.mark.parametrize(
    "bank", ["enter=0.5", "enter=1,stay=0.8,germinate=0.5", "enter=2,stay=0,germinate=1", "x"]
)
def test_an_impossible_seed_bank_is_refused(straight, bank):
    with pytest.raises(vp.InputError, match="seed_bank"):
        census.study(straight, seed_bank=bank, **QUICK)
