"""Each action of a plan, against exact expectations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import varipop as vp
from varipop.inference.forecast import tally
from varipop.models import branching, vital_rates
from varipop.studies import matrix

STAGES = ["young", "sub", "adult"]
U = np.array([[0, 0, 0], [0.5, 0.3, 0], [0, 0.4, 0.8]])
F = np.array([[0, 0.1, 0.6], [0, 0, 0], [0, 0, 0]])
START = np.array([60.0, 40, 100])
BIRD = vp.LifeCycle(U, F, stages=STAGES)
YEARS = 6
EXAMPLES = "data/examples/"


@pytest.fixture(autouse=True)
def _at_the_top(root, monkeypatch):
    monkeypatch.chdir(root)


def under(plan, model=BIRD, **question):
    question = {"start": START, "years": YEARS, "runs": 20_000} | question
    return vp.PopulationModel(model).forecast(plans={"plan": plan}, **question).plans["plan"]


def by_stage(outcome):
    """[step, stage, run]"""
    paths = tally.followed(outcome.forecast.simulation, by_stage=True)
    return np.concatenate([block.sizes for block in paths], axis=-1)


def in_years(first, last, step):
    return lambda n, year: step(n) if first <= year <= last else (U + F) @ n


def always(step):
    return in_years(1, YEARS, step)


def taking(number, stages):
    def step(n):
        n = (U + F) @ n
        return n - number * stages * n / (stages @ n)

    return step


MORE_GROWTH = np.array([[0, 0, 0], [0.5, 0.2, 0], [0, 0.5, 0.8]])
SETTLED = BIRD.stable_structure * [1, 1, 0] / BIRD.stable_structure[:2].sum()
EXPECTED = {
    "survival": (vp.Scale("survival", 1.1), always(lambda n: (1.1 * U + F) @ n)),
    "survival, capped": (
        vp.Scale("survival", 1.4),
        always(lambda n: (U * [1.4, 1.4, 1.25] + F) @ n),
    ),
    "mortality": (
        vp.Scale("mortality", 0.5, stages="adult"),
        always(lambda n: (U * [1, 1, 0.9 / 0.8] + F) @ n),
    ),
    "fecundity in some years": (
        vp.Scale("fecundity", 2, stages=[3], years=(2, 4)),
        in_years(2, 4, lambda n: (U + F * [1, 1, 2]) @ n),
    ),
    "growth": (vp.Scale("growth", 1.25, stages="sub"), always(lambda n: (MORE_GROWTH + F) @ n)),
    "a number": (vp.Harvest(7.5, stages="adult"), always(taking(7.5, np.array([0, 0, 1])))),
    "a share": (
        vp.Harvest(share=0.2, stages="sub,adult", years=(1, 3)),
        in_years(1, 3, lambda n: (U + F) @ n * [1, 0.8, 0.8]),
    ),
    "a release": (
        vp.Release(12.5, stages=["young", "sub"], years=(3, 9)),
        in_years(3, 9, lambda n: (U + F) @ n + 12.5 * SETTLED),
    ),
    "a catastrophe": (
        vp.Catastrophe(0.25, survival=0.6, fecundity=0),
        always(lambda n: (0.9 * U + 0.75 * F) @ n),
    ),
    "in the stated order, however they are listed": (
        [vp.Release(10, stages="adult"), vp.Harvest(share=0.5), vp.Scale("fecundity", 3)],
        always(lambda n: 0.5 * (U + 3 * F) @ n + [0, 0, 10]),
    ),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_mean_numbers_are_those_of_the_matrix(name):
    plan, step = EXPECTED[name]
    numbers, expected = by_stage(under(plan)), START
    assert (numbers % 1 == 0).all()
    for year in range(1, YEARS + 1):
        expected = step(expected, year)
        se = numbers[year].std(axis=1) / np.sqrt(numbers.shape[2])
        assert (np.abs(numbers[year].mean(axis=1) - expected) < 4.5 * se).all()


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {"a catastrophe"}))
def test_with_no_noise_they_are_exactly_so(name):
    plan, step = EXPECTED[name]
    expected = START
    for year in range(1, YEARS + 1):
        expected = step(expected, year)
    assert by_stage(under(plan, no_demographic_noise=True, runs=100))[-1, :, 0] == approx(expected)


def test_a_number_is_shared_among_stages_and_takes_no_more_than_there_are():
    plan = vp.Harvest(30, stages="sub,adult")
    after = by_stage(under(plan, no_demographic_noise=True, runs=100))[1, :, 0]
    assert after == approx(taking(30, np.array([0, 1, 1]))(START))
    alone, harvested = by_stage(under([])), by_stage(under(plan))
    assert ((alone - harvested)[1].sum(axis=0) == 30).all() and harvested.min() == 0
    assert (by_stage(under(vp.Harvest(1e6, stages="adult")))[1:, 2] == 0).all()


def test_a_harvested_share_gives_the_risk_of_the_thinned_branching_process():
    outcome = under(vp.Harvest(share=0.15), start=[3, 2, 5], years=12)
    thinned = vp.LifeCycle(0.85 * U, 0.85 * F)
    exact = branching.extinction_curve(thinned, [3, 2, 5], years=12)[-1]
    assert abs(outcome.probability - exact) < 4 * np.sqrt(exact * (1 - exact) / 20_000)
    assert outcome.growth_rate == approx(thinned.growth_rate)


def test_catastrophes_are_binomial_and_strike_every_plan_in_the_same_years():
    steady = vp.PopulationModel(vp.LifeCycle([[1.0]], [[0.0]]))
    plans = {"half": vp.Catastrophe(0.2, survival=0.5), "quarter": vp.Catastrophe(0.2, 0.25)}
    question = {"start": 1024, "years": 10, "threshold": 200, "no_demographic_noise": True}
    plans = steady.forecast(plans=plans, **question).plans
    exact = stats.binom.sf(2, 10, 0.2)
    assert abs(plans["half"].probability - exact) < 4 * np.sqrt(exact * (1 - exact) / 10_000)
    assert plans["quarter"].forecast.sizes == approx(plans["half"].forecast.sizes ** 2 / 1024)


def test_a_ceiling_is_the_forecasts_own_and_takes_its_place():
    def sizes(plan, **question):
        return under([vp.Scale("fecundity", 3), *plan], runs=500, **question).forecast.sizes

    assert (sizes([vp.Ceiling(250)]) == sizes([], ceiling=250)).all()
    assert (sizes([vp.Ceiling(400)], ceiling=250) == sizes([], ceiling=400)).all()
    later = sizes([vp.Ceiling(10**6, years=(4, 6))], ceiling=250)
    assert later[:, 1:4].max() == 250 and later[:, 5].min() > 250
    assert by_stage(under(vp.Ceiling(50, stages="adult")))[1:, 2].max() == 50


def test_a_cap_is_reported_only_where_it_was_needed():
    assert under(vp.Scale("survival", 1.25), runs=100).capped == {}
    assert under(vp.Scale("survival", 1.3), runs=100).capped == {"survival": ["adult"]}
    assert under(vp.Scale("mortality", 2.5), runs=100).capped == {"mortality": ["young"]}
    assert under(vp.Scale("growth", 2, stages="sub"), runs=100).capped == {"growth": ["sub"]}


def test_lambda_is_that_of_the_mean_matrix_over_the_plans_years():
    years = vp.Environment([BIRD, vp.LifeCycle(1.2 * U, F / 2, stages=STAGES)])
    capped = (1.1 * U + np.minimum(1.32, [9, 9, 1.25]) * U) / 2 + 0.75 * F
    rate = np.abs(np.linalg.eigvals(capped)).max()
    assert under(vp.Scale("survival", 1.1), years, runs=100).growth_rate == approx(rate)
    briefly = under(vp.Scale("survival", 1.1, years=(1, 2)), years, runs=100).growth_rate
    assert briefly == approx(rate ** (1 / 3) * years.mean.growth_rate ** (2 / 3))


def test_years_are_years_where_a_step_is_not():
    steady = vp.PopulationModel(vp.LifeCycle([[1.0]], [[0.0]]), step_years=0.5)
    plans = {"plan": vp.Release(1, years=(2, 3))}
    outcome = steady.forecast(start=10, years=4, runs=100, plans=plans).plans["plan"]
    assert outcome.forecast.sizes[0].tolist() == [10, 10, 10, 11, 12, 13, 14, 14, 14]


def test_calendar_years_count_from_the_last_census():
    fit = vp.fit_counts([[2000, 40], [2001, 44], [2003, 50], [2004, 47]], model="plain")
    plans = {"dated": vp.Release(9, years=(2006, 2007)), "counted": vp.Release(9, years=(2, 3))}
    plans = fit.forecast(years=5, runs=200, plans=plans).plans
    assert (plans["dated"].forecast.sizes == plans["counted"].forecast.sizes).all()
    with pytest.raises(vp.InputError, match="starts from the census of 2004"):
        fit.forecast(plans={"late": vp.Release(9, years=(2003, 2007))})


# Tables of rates, in which other things follow from survival.


def turtle(census, **changes):
    table = pd.read_csv(f"{EXAMPLES}rates_loggerhead.csv", skiprows=1)
    for column, factors in changes.items():
        table[column] *= factors
    return matrix.study(table, census=census, years=1, runs=100)


@pytest.mark.parametrize("census", ["pre-breeding", "post-breeding"])
@pytest.mark.parametrize("rate", ["survival", "fecundity"])
def test_an_elasticity_is_what_editing_the_file_does(census, rate):
    result = turtle(census)
    for stage in (2, 3, 4, 6):
        edited = turtle(census, **{rate: 1 + 1e-5 * np.eye(7)[stage]})
        by_editing = (edited["lambda"] / result["lambda"] - 1) / 1e-5
        assert result["vital_rate_elasticity"][rate][stage] == approx(by_editing, abs=2e-5)


def test_the_loggerheads_advice_names_the_large_juveniles():
    result = turtle("pre-breeding")
    assert result["vital_rate_elasticity"]["survival"][1:4].round(3).tolist() == [
        0.385,
        0.425,
        0.325,
    ]
    assert "more than survival in “large juveniles”" in result._report.sections["vital_rates"].gist


def test_a_life_tables_elasticity_includes_the_births_of_survivors():
    def study(survival):
        table = pd.DataFrame({"age": [0, 1, 2], "px": [0.5, survival, 0], "mx": [0, 1, 2]})
        return matrix.study(table, years=1, runs=100)

    by_editing = (study(0.6 * (1 + 1e-6))["lambda"] / study(0.6)["lambda"] - 1) / 1e-6
    assert study(0.6)["vital_rate_elasticity"]["survival"][1] == approx(by_editing, abs=1e-5)


def test_durations_in_python_are_those_of_the_file():
    table = pd.read_csv(f"{EXAMPLES}rates_loggerhead.csv", skiprows=1)
    cycle = vp.LifeCycle.from_rates(table.survival, table.fecundity, durations=table.iloc[:, 2])
    assert cycle.matrix == approx(turtle("pre-breeding")["matrix"])
    assert vital_rates.vital_rate_elasticity(cycle).survival[2] == approx(0.425, abs=5e-4)
    assert vp.LifeCycle.from_rates([1, 0.5], [0, 1], durations=[4, 1]).matrix[1, 0] == approx(0.25)


@pytest.mark.parametrize("census", ["pre-breeding", "post-breeding"])
def test_a_plan_is_what_editing_the_file_does(census):
    plan = [vp.Scale("survival", 1.14, stages=[3, 4]), vp.Scale("fecundity", 0.5, stages=[5])]
    edited = turtle(census, survival=[1, 1, 1.14, 1.14, 1, 1, 1], fecundity=[1, 1, 1, 1, 0.5, 1, 1])
    start = [900, 800, 700, 60, 5, 4, 30]
    outcome = under(plan, turtle(census).fit.life_cycle, start=start, no_demographic_noise=True)
    assert outcome.growth_rate == approx(edited["lambda"])
    expected = np.linalg.matrix_power(edited["matrix"], YEARS) @ start
    assert by_stage(outcome)[-1, :, 0] == approx(expected)


# By size.


def plant(gain=1.0, points=120):
    return vp.IPM(
        survival=lambda x: special.expit(x / 4),
        growth=lambda x: stats.norm(x + np.where(x < 6, gain, 1) * (6 - x) / 4, 0.5),
        fecundity=lambda x: 0.05 * x.clip(0),
        recruits=lambda x: stats.norm(2, 0.5),
        bounds=(-1, 11),
        points=points,
    )


def test_growth_multiplies_the_mean_gain_in_size():
    outcome = under(vp.Scale("growth", 1.5), plant(), start=100, runs=100)
    assert outcome.growth_rate == approx(plant(gain=1.5).life_cycle.growth_rate, abs=1e-5)
    assert outcome.growth_rate > plant().life_cycle.growth_rate + 0.01


def test_a_range_of_sizes_does_not_depend_on_the_mesh():
    plan = vp.Harvest(share=0.3, sizes=(3.33, None))
    coarse, fine = (under(plan, plant(points=n), start=100, runs=100) for n in (30, 300))
    assert coarse.growth_rate == approx(fine.growth_rate, abs=1e-3)
    spared = np.where(plant(points=300).states > 3.33, 0.7, 1)[:, None]
    exact = np.abs(np.linalg.eigvals(spared * plant(points=300).life_cycle.matrix)).max()
    assert fine.growth_rate == approx(exact, abs=1e-3)


def test_sizes_are_as_measured_on_any_scale_and_releases_reach_every_layer():
    options = {"scale": "log", "quality": True, "seed_bank": "enter=.4,stay=.6,germinate=.1"}
    fit = vp.fit_census(f"{EXAMPLES}plants_simulated.csv", replicates=200, **options)
    least, most = np.exp(np.quantile(fit.records.state, [0.4, 0.9]))
    plans = {"plan": vp.Release(1_000, sizes=(least, most))}
    plans = fit.forecast(years=1, runs=100, threshold=2, plans=plans).plans
    added = by_stage(plans["plan"])[1] - by_stage(plans.nothing)[1]
    classes = plans.nothing.forecast.subject.classes
    sizes = np.exp(classes.merged(classes.sizes))
    assert (added.sum(axis=0) == 1_000).all() and not added[-1].any()
    assert least < np.average(sizes, weights=added[:-1].sum(axis=1)) < most


# A changed climate.


@pytest.fixture(scope="module")
def waders(root):
    return vp.fit_census(
        root / EXAMPLES / "waders_simulated.csv",
        drivers=root / EXAMPLES / "weather_simulated.csv",
        replicates=200,
    )


def test_a_climate_is_the_forecasts_own_shift_and_sd_factor(waders):
    question = {"years": 10, "runs": 400, "no_demographic_noise": True}
    plans = {"plan": vp.Climate("Warmth", shift=-1, sd_factor=1.5)}
    planned = waders.forecast(plans=plans, **question).plans["plan"].forecast
    stated = waders.forecast(shift="warmth=-1", sd_factor="warmth=1.5", **question)
    assert planned.sizes == approx(stated.sizes, rel=1e-4)


def test_a_shift_alone_leaves_doing_nothing_as_it_was(waders):
    question = {"years": 10, "runs": 2_000}
    plans = {"warm": vp.Climate("warmth", shift=1), "same": vp.Climate("warmth", shift=0)}
    forecast = waders.forecast(plans=plans, **question)
    assert (forecast.sizes == waders.forecast(**question).sizes).all()
    assert forecast.plans["same"].difference.minimum == approx(0, abs=0.01)
    warmer, present = (waders.drivers.scenario({"warmth": shift}) for shift in (1, 0))
    gain = warmer.life_cycle.growth_rate / present.life_cycle.growth_rate
    assert forecast.plans["warm"].growth_rate / waders.life_cycle.growth_rate == approx(gain, 3e-3)


# Counts.


def test_actions_on_counts_multiply_and_add():
    fit = vp.fit_counts(f"{EXAMPLES}counts_simulated.csv", model="plain")
    plans = {"up": vp.Scale("growth", 1.1), "half": vp.Harvest(share=0.5), "in": vp.Release(7)}
    plans = fit.forecast(years=3, runs=200, plans=plans).plans
    alone = plans.nothing.forecast.sizes
    assert plans["up"].forecast.sizes == approx(alone * 1.1 ** np.arange(4))
    assert plans["half"].forecast.sizes == approx(alone * 0.5 ** np.arange(4))
    assert plans["in"].forecast.sizes[:, 1] == approx(alone[:, 1] + 7)
    assert plans["half"].growth_rate == approx(fit.diffusion.growth_rate / 2)


def test_crowding_does_not_make_up_for_any_harvest():
    """Gompertz's model alone would hold numbers at a tenth, by tripling them each year."""
    rng, logs = np.random.default_rng(1), [0.0]
    for _ in range(80):
        logs.append(0.5 * logs[-1] + rng.normal(0, 0.1))
    counts = np.column_stack([np.arange(1940, 2021), np.round(5_000 * np.exp(logs))])
    fit = vp.fit_counts(counts, observation_error=0)
    plans = {"light": vp.Harvest(share=0.03), "heavy": vp.Harvest(share=0.68)}
    plans = fit.forecast(years=30, threshold=50, runs=2_000, plans=plans).plans
    assert fit.support.supported == ["density"] and plans["heavy"].probability > 0.99
    assert plans["light"].forecast.numbers()["median"].iloc[-1] > 5_000 * 0.97**10


def test_a_plan_does_not_depend_on_how_its_runs_are_divided():
    plan = [vp.Harvest(share=0.1), vp.Catastrophe(0.2, 0.5), vp.Release(2.5), vp.Harvest(1.5)]
    simulation = under(plan).forecast.simulation
    few = tally.tally(replace(simulation, runs=300), [], kept=300).first_runs
    assert (few == tally.tally(simulation, [], kept=300).first_runs).all()
