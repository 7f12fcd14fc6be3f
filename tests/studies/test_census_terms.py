"""A census's terms beyond size and stage: density, trend, runs of years, sites and sexes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import linalg

import varipop as vp
from studies.known_worlds import WORLDS, Birds, growth_rate
from studies.population_helpers import noticed
from varipop.inference.census.year_likelihood import YearLikelihood
from varipop.studies import census

pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")
QUICK = {"replicates": 200, "runs": 400, "years": 10}


def table_of(world, seed=1):
    return WORLDS[world](np.random.default_rng(seed)).table


def test_the_years_filter_gives_the_restricted_likelihood_of_the_joint_normal():
    rng, steps = np.random.default_rng(1), np.array([0, 1, 2, 4, 5, 6, 9])
    roots = rng.normal(size=(7, 2, 2)) + 2 * np.eye(2)
    errors, among_years = roots @ roots.mT, np.array([[2, 0.5], [0.5, 1]])
    effects, driver = rng.normal(size=(7, 2)), np.arange(7.0) - 3
    filtered = YearLikelihood(steps, errors, driver[:, None]).filtered(
        effects[..., None], among_years[..., None], np.array([0.6])
    )

    of_years = np.kron(0.6 ** np.abs(np.subtract.outer(steps, steps)), among_years)
    precision = np.linalg.inv(of_years + linalg.block_diag(*errors))
    design = np.kron(np.column_stack([np.ones(7), driver]), np.eye(2))
    information = design.T @ precision @ design
    fitted = np.linalg.solve(information, design.T @ precision @ effects.ravel())
    left = effects.ravel() - design @ fitted
    volume = np.linalg.slogdet(information)[1] - np.linalg.slogdet(precision)[1]
    assert filtered.log_likelihood == approx(-(volume + left @ precision @ left) / 2)
    assert filtered.level == approx(fitted[:2].sum())
    assert filtered.last_effect == approx((of_years @ precision @ left)[-2:].sum())


def test_a_regulated_population_is_forecast_near_the_numbers_that_it_had():
    rows = table_of("census_regulated")
    fit = vp.fit_census(rows, replicates=200)
    seen = rows.groupby("year").size()
    last = fit.forecast(runs=1_000).numbers().iloc[-1]
    assert seen.min() < last["median"] < seen.max()
    unregulated = fit.forecast(runs=1_000, without="density").numbers().iloc[-1]
    assert unregulated["high"] > 4 * last["high"]


@pytest.mark.parametrize("seed", range(4))
def test_crowding_that_the_data_do_not_favour_cannot_lower_the_risk_of_a_decline(seed):
    flock = Birds(fecundity=0.15).follow(np.random.default_rng(seed), (100, 300), 8)
    chances = vp.fit_census(flock.rows, replicates=200).support.chances
    assert set(chances) == {"trend", "runs_of_years"}


def test_more_individuals_do_not_make_up_for_few_years():
    effects = np.array([0.3, -0.2, 0.1, -0.4, 0.2, 0.0])
    widths = []
    for founders in (1_000, 10_000):
        flock = Birds().follow(np.random.default_rng(1), (founders // 4, founders), 6, effects)
        widths.append(np.ptp(vp.fit_census(flock.rows, replicates=400).intervals["lambda"]))
    assert widths[1] > 0.7 * widths[0]  # and not a third


def test_a_trend_is_forecast_at_the_latest_rates():
    birds = Birds(survival=(0.7, 0.86), fecundity=0.5, year_sd=0.1, trend=-0.06)
    fit = vp.fit_census(table_of("census_worsening"), replicates=400)
    survival, fecundity = birds.rates(0, 14 * birds.trend)
    latest, (low, high) = fit.latest_growth()
    assert low < growth_rate([[0, fecundity], survival]) < high
    assert latest < fit.life_cycle.growth_rate - 0.1


def test_a_formula_demands_a_term_and_forbids_another():
    rows = table_of("census_regulated")
    demanded = vp.fit_census(rows, formula="survival ~ stage + time", model="plain")
    assert demanded.support.chances == {"trend": 1}
    forbidden = vp.fit_census(rows, formula=["survival ~ stage", "fecundity ~ stage"])
    assert "density" not in forbidden.support.chances


def test_offspring_that_are_not_listed_as_recruits_are_no_immigrants():
    records = vp.fit_census(table_of("census_sound")).records
    unlisted = records.take(
        records.step >= 0, recruit_step=(), recruit_state=np.nan, recruit_site=-1
    )
    assert unlisted.newcomers.sum() == records.recruit_step.size and not unlisted.immigrants.any()
    sink = vp.fit_census(table_of("census_sink_with_immigrants"), recruit_stages="juvenile")
    assert sink.records.immigrants.sum() == approx(12 * 12, abs=4 * 12)


def test_no_simulated_year_of_the_columbines_is_worse_than_any_that_was_seen(field):
    fit = vp.fit_census(field / "census_aquilegia_transitions.csv", id="plot,plant", replicates=200)
    seen = fit.yearly_growth()["growth"]
    assert fit.environment.yearly_growth.min() > 0.8 * seen.min()
    assert np.exp(fit.log_stochastic_growth.value) > 0.5  # the head count's is 0.67


SITES = {"heath": Birds(fecundity=0.1), "marsh": Birds(), "wood": Birds(fecundity=0.5)}


def at_sites(kinds):
    rng = np.random.default_rng(1)
    flocks = {
        name: birds.follow(rng, (80, 240), 6, np.zeros(6)).rows for name, birds in kinds.items()
    }
    rows = pd.concat(flocks, names=["site"]).reset_index("site")
    return rows.assign(id=rows["site"] + rows["id"].astype(str))


def test_each_site_has_its_own_growth_and_the_best_comes_to_lead():
    result = pickle.loads(pickle.dumps(census.study(at_sites(SITES), **QUICK)))
    fit, table = result.fit, result.fit.site_growth()
    for name, birds in SITES.items():
        survival, fecundity = birds.rates(0, 0)
        assert table["low"][name] < growth_rate([[0, fecundity], survival]) < table["high"][name]
    assert result["lambda_by_site"] == table["estimate"].to_dict() and "sites" in result["features"]
    apart, pooled = (
        fit.forecast(years=30, runs=1_000, without=f"density,trend{more}").numbers()["median"]
        for more in ("", ",sites")
    )
    assert apart.iloc[-1] > 1.5 * pooled.iloc[-1]


def test_sites_that_are_alike_are_not_kept_apart():
    fit = vp.fit_census(at_sites(dict.fromkeys(SITES, Birds())), replicates=200)
    assert "sites" not in fit.support.chances and len(fit.site_growth()) == 3


@pytest.fixture(scope="module")
def hens_and_cocks():
    return table_of("census_both_parents_credited")


def test_a_census_of_both_sexes_is_that_of_its_females(hens_and_cocks):
    result = census.study(hens_and_cocks, **QUICK)
    females = vp.fit_census(hens_and_cocks, where="sex=F", fecundity="offspring")
    assert result["lambda"] == approx(females.life_cycle.growth_rate)
    assert noticed(result, "females_only") and "females" in result["answer"][0]
    alike = vp.fit_census(hens_and_cocks, sex="none", fecundity="offspring")
    assert alike.records.counts["fates"] > 1.8 * result["observed"]["fates"]


@pytest.mark.parametrize("codes", [("female", "male"), ("♀", "♂"), ("w", "m"), ("Ewe", "Ram")])
def test_words_for_the_sexes_are_known(hens_and_cocks, codes):
    reworded = hens_and_cocks.replace({"sex": dict(zip("FM", codes, strict=True))})
    rates = [vp.fit_census(rows).life_cycle.growth_rate for rows in (hens_and_cocks, reworded)]
    assert rates[0] == rates[1]


def test_numbers_for_the_sexes_are_asked_about(hens_and_cocks):
    numbered = hens_and_cocks.assign(sex=hens_and_cocks["sex"].map({"F": 2, "M": 1}))
    with pytest.raises(vp.AmbiguousError, match="means female"):
        vp.fit_census(numbered)
    rates = vp.fit_census(numbered, female=2), vp.fit_census(hens_and_cocks)
    assert rates[0].life_cycle.growth_rate == rates[1].life_cycle.growth_rate


def test_young_that_die_unsexed_are_shared_between_the_sexes(hens_and_cocks):
    unsexed = hens_and_cocks.assign(
        sex=hens_and_cocks["sex"].mask(hens_and_cocks.stage == "juvenile")
    )
    known, guessed = (vp.fit_census(rows).vital_rates() for rows in (hens_and_cocks, unsexed))
    se = np.sqrt(0.25 / known["fates"]["juvenile"])
    assert guessed["survival"]["juvenile"] == approx(known["survival"]["juvenile"], abs=3 * se)


def breeding_all_year(intervals, seed):
    """Return a census at these intervals, in years. Numbers fall at a rate of 0.15 a year."""
    rng, birth, death = np.random.default_rng(seed), 0.1, 0.25
    ids, censuses = np.arange(20_000), []
    day, used = np.datetime64("2001-06-01"), ids.size
    for years in [*intervals, 0]:
        censuses.append(pd.DataFrame({"id": ids, "date": str(day), "stage": "adult"}))
        born = rng.poisson(ids.size * np.exp(-death * years) * np.expm1(birth * years))
        survivors = ids[rng.random(ids.size) < np.exp(-death * years)]
        ids = np.append(survivors, used + np.arange(born))
        day, used = day + round(365.25 * years), used + born
    return pd.concat(censuses)


def test_uneven_intervals_give_the_right_growth_per_year():
    result = census.study(breeding_all_year([0.75, 1.4, 0.8, 0.8, 1.1, 0.8, 1.1], 1), **QUICK)
    # The SE is about 0.002. A step of the median length would give 0.835.
    assert result["per_year"]["lambda"] == approx(np.exp(-0.15), abs=0.008)
    assert noticed(result, "steps_unequal")


def test_intervals_that_are_far_from_equal_are_asked_about():
    table = breeding_all_year([0.6, 1.4] * 3, 1)
    with pytest.raises(vp.InputError, match="steps_far_from_equal"):
        census.study(table, step=365, months=list(range(1, 13)), **QUICK)
