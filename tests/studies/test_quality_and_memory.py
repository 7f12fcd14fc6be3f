"""Lasting differences and memory of growth, against known truth and exact results."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import varipop as vp
from data.examples import make_waders
from studies import field_coverage, field_worlds
from studies.population_helpers import noticed
from varipop.inference.census.mesh import Mesh
from varipop.inference.census.quality.layer import QualityLayer
from varipop.inference.census.quality.likelihood import Lives
from varipop.models import exact, variance
from varipop.models.draws import Draws
from varipop.models.rates import life_cycles
from varipop.studies import census

QUICK = {"replicates": 200, "runs": 100, "years": 5}
pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")


def quality(rows, **options):
    return vp.fit_census(rows, quality=True, replicates=200, **options).quality


def divided(cycle, effects, points):
    names = ("survival_sd", "fecundity_sd", "quality_correlation")
    parameters = Draws.single(
        **dict(zip(names, effects, strict=True)), growth_rate=cycle.growth_rate
    )
    population = QualityLayer(parameters, parameters, points)(
        exact.population_of(vp.Environment([cycle]))
    )
    return life_cycles(population.average_year(parameters).rates, population.classes)[0]


def within(row, truth):
    """Within twice the 95% interval, which is four standard errors."""
    return (
        2 * (row["low"] - row["estimate"])
        <= truth - row["estimate"]
        <= 2 * (row["high"] - row["estimate"])
    )


def test_the_examples_are_what_their_script_makes(root):
    for name, text in make_waders.tables().items():
        assert (root / "data/examples" / name).read_text() == text


def test_a_large_census_recovers_both_effects_and_their_correlation():
    table = quality(field_worlds.birds(800, 12, 1, 0.7, 0.5, rho=0.6)[0]).summary()
    for name, truth in (("survival_sd", 0.7), ("fecundity_sd", 0.5), ("correlation", 0.6)):
        assert within(table.loc[name], truth) and table.loc[name, "low"] > 0


def test_luck_that_does_not_last_is_no_quality():
    rows = field_worlds.birds(400, 10, 1)[0]
    luck = np.random.default_rng(1).gamma(1, size=len(rows))
    young = np.random.default_rng(2).poisson(luck * (rows.stage == "adult"))
    rows["offspring"] = np.where(rows.offspring.isna(), np.nan, young)
    table = quality(rows, offspring="offspring").summary()
    assert table["low"].tolist()[:2] == [0, 0] and table.loc["fecundity_sd", "high"] < 0.4


def test_one_offspring_at_most_does_not_hide_quality():
    rng, rows = np.random.default_rng(1), field_worlds.birds(400, 10, 1)[0]
    chance = 0.3 * np.exp(0.4 * rng.standard_normal(rows.id.max() + 1))
    rows["offspring"] = rng.random(len(rows)) < chance[rows.id]
    found = quality(rows.astype({"offspring": int})).summary().loc["fecundity_sd"]
    assert within(found, 0.4) and found["low"] > 0


@pytest.mark.parametrize("by", ["stage", "size", "binomial"])
def test_the_gradient_is_that_of_the_likelihood(by):
    rows = field_worlds.plants(60, 6, 1) if by == "size" else field_worlds.birds(60, 6, 1)[0]
    rows["offspring"] = rows.offspring.clip(upper=1 if by == "binomial" else None)
    fit = vp.fit_census(rows, replicates=200)
    lives = Lives(fit.records, Mesh(fit.rates, 12), with_survival=True)
    x = np.append([0.7, 0.5, 0.4, 1], np.full(lives.size - 4, 0.1))
    assert lives(x)[1] == approx(optimize.approx_fprime(x, lambda x: lives(x)[0], 1e-7), abs=1e-3)


@pytest.mark.parametrize("effects", [(0, 0, 0), (0.8, 0.4, 0.5), (3, 0.3, -0.9)])
def test_the_divided_life_cycle_pools_back_to_the_fitted_one(effects):
    plain = vp.LifeCycle.from_rates(
        [0.4, 0.65, 0.8], [0, 0.3, 0.7], moves=field_worlds.MOVES, offspring_variance=[0, 0.4, 1]
    )
    pooled = variance.pooled(divided(plain, np.array(effects), (3, 5)), [0, 1, 2] * 15)
    assert pooled.matrix == approx(plain.matrix, abs=1e-6)
    if effects[0] < 1:  # beyond, whole numbers of offspring force a little more variance
        assert pooled.rates.offspring_variance == approx(plain.rates.offspring_variance, abs=1e-6)


def test_lifelong_fecundity_adds_the_variance_that_theory_gives():
    """In one stage, v = f / (λ − p) over its mean, and a newborn's v is drawn at random."""
    p, f, spread = 0.6, 0.4, np.expm1(0.3**2)
    plain = vp.LifeCycle([[p]], [[f]], offspring_variance=[f + f**2 * spread])
    ours = variance.demographic_variance(divided(plain, np.array([0, 0.3, 0]), (1, 5)))
    assert ours == approx((p * (1 - p) + f) * (1 + spread), rel=1e-4)


def test_the_report_gives_the_variance_and_the_risk_with_and_without():
    rows = field_worlds.birds(150, 10, 2, fecundity_sd=0.8)[0]
    question = {"start": [4, 2, 6], "counted": "adult", "threshold": 3, "years": 10, "runs": 400}
    result = census.study(rows, quality=True, replicates=200, **question)
    found, ends = result.summary()["quality"], result.intervals["quality"]
    assert found["demographic_variance"] > 1.2 * result["demographic_variance"]
    assert found["lambda"] == approx(result["lambda"], abs=1e-4)
    for key in ("fecundity_sd", "demographic_variance", "extinction_probability"):
        assert ends[key][0] < found[key] < ends[key][1]
    risk = result.fit.quality.model.extinction(**question)
    assert risk.start.tolist() == [4, 2, 6] and (risk.forecast.sizes[:, 0] == 6).all()
    assert risk.probability == found["extinction_probability"] == result["extinction_probability"]
    plain = result.fit.extinction(**question, without="quality").probability
    assert found["extinction_probability_without"] == plain != risk.probability
    assert "differ for life in fecundity" in pickle.loads(pickle.dumps(result)).to_html()


def test_what_the_data_cannot_tell_is_said():
    rows = field_worlds.birds(40, 6, 1)[0]
    assert noticed(
        census.study(rows, quality=True, **QUICK).summary(), "lasting_differences_unclear"
    )
    shared = census.study(rows.drop(columns="offspring"), quality=True, **QUICK).summary()
    assert shared["quality"]["fecundity_sd"] is None and noticed(
        shared, "no_lasting_differences_estimate"
    )
    half = field_worlds.birds(200, 8, 1)[0].sample(frac=0.5, random_state=1)
    assert "in detection" in quality(half).undetermined["survival_sd"]
    neither = census.study(half.drop(columns="offspring"), quality=True, **QUICK).summary()
    assert neither["quality"] is None and "no result for `quality`" in " ".join(neither["answer"])


def test_the_sparrows_cannot_tell(field):
    table = quality(field / "census_sparrow.csv", as_recorded=True).summary()
    assert table["low"].tolist()[:2] == [0, 0] and (table["high"][:2] > 1).all()


@pytest.mark.parametrize("beta", [0, 0.4])
def test_memory_gives_the_spread_of_sizes_that_individuals_have(beta):
    rows = field_worlds.plants(3_000, 12, 1, beta)
    fit = vp.fit_census(rows, memory=True, scale="linear", mesh=48, replicates=200)
    assert within(fit.memory.summary().loc["beta"], beta)
    cycle, sizes = fit.memory.model.life_cycle, fit.ipm.states
    shares = cycle.stable_structure.reshape(-1, 48).sum(axis=0)
    mean, settled = shares @ sizes, rows.query("year > 4")["size"]
    assert [mean, (shares @ (sizes - mean) ** 2) ** 0.5] == approx(
        [settled.mean(), settled.std()], abs=0.04
    )
    # Memory shows in where the same individuals are three steps later.
    start = cycle.stable_structure
    later, by_size = np.linalg.matrix_power(cycle.transitions, 3), np.tile(sizes, 8)
    joint = later * start / (later @ start).sum()
    ours = by_size @ joint @ by_size - (by_size @ joint.sum(axis=1)) * (by_size @ joint.sum(axis=0))
    pairs = rows.merge(rows.assign(year=rows.year - 3), on=["id", "year"])
    assert ours == approx(pairs.size_x.cov(pairs.size_y), abs=4 / np.sqrt(len(pairs)))


def test_memory_is_reported_and_needs_sizes_and_runs():
    found = census.study(
        field_worlds.plants(150, 6, 1, 0.4), memory=True, mesh=30, **QUICK
    ).summary()
    assert found["intervals"]["memory"]["beta"][0] > 0 and "stay fast" in found["answer"][2]
    short = census.study(field_worlds.plants(150, 1, 1), memory=True, **QUICK).summary()
    assert short["memory"] is None and noticed(short, "no_memory")
    with pytest.raises(vp.InputError, match="by size"):
        vp.fit_census(field_worlds.birds(40, 3, 1)[0], memory=True)


@pytest.mark.slow
def test_the_intervals_cover():
    # 92%, less two standard errors of 100 repeats.
    assert (
        field_coverage.measure(field_coverage.quality, (300, 15, (0.6, 0.6)), 100).coverage.min()
        > 0.86
    )


def test_a_seed_bank_comes_up_with_memory_as_it_does_without():
    bank = "enter=0.4,stay=0.5,germinate=0.1,direct=0.02"
    rows = field_worlds.plants(150, 6, 1)
    fit = vp.fit_census(rows, memory=True, seed_bank=bank, replicates=200)
    question = {"years": 1, "threshold": 2, "runs": 400, "draws": 40}
    plain, layered = (fit.forecast(without=part, **question).sizes[:, 1] for part in ("memory", []))
    assert abs(layered.mean() - plain.mean()) < 4 * np.sqrt(2 * plain.var() / plain.size)
