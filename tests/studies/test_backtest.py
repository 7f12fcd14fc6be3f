"""The back-test's scores, errors and verdicts, against theory and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import varipop as vp
from studies import backtest_worlds
from studies.population_helpers import answer, invoke, offered, refusal
from varipop.inference.backtest import Backtest, no_change
from varipop.inference.backtest.scores import RUNS, Outcome, Runs, Trial, crps
from varipop.inference.backtest.shared_years import SharedYears
from varipop.inference.census.head_counts import Bins, HeadCounts

pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")

NORMAL = stats.norm.ppf((np.arange(200) + 0.5) / 200)


def test_the_score_is_the_integral_that_defines_it():
    law = stats.gamma(3)
    below = integrate.quad(lambda x: law.cdf(x) ** 2, 0, 2)[0]
    above = integrate.quad(lambda x: law.sf(x) ** 2, 2, np.inf)[0]
    scores = crps(law.rvs((20_000, 3), random_state=1), 2.0)  # unbiased, even with three runs
    assert abs(scores.mean() - below - above) < 4 * stats.sem(scores)


def test_no_change_holds_a_short_walk_as_often_as_it_says():
    walks = np.random.default_rng(1).normal(size=(9, 4_000)).cumsum(axis=0)
    times = np.array([0, 1, 3, 4])
    low, high = np.quantile(no_change.walk(times, walks[times], 4)[-1], [0.1, 0.9], axis=-1)
    held = (low < walks[8]) & (walks[8] < high)
    assert abs(held.mean() - 0.8) < 4 * stats.sem(held)


@pytest.mark.parametrize("source", ["steps", "censuses", "own"])
def test_the_interval_of_a_difference_allows_for_shared_years(source):
    first, last = np.array([(a, b) for a in range(8) for b in range(a + 1, min(a + 6, 9))]).T
    years, rng, held = SharedYears(first, last, np.ones(first.size)), np.random.default_rng(1), []
    for _ in range(500):
        walk, errors = rng.normal(size=9).cumsum(), rng.normal(size=9)
        gaps = {
            "steps": walk[last] - walk[first],
            "censuses": errors[last] - errors[first],
            "own": rng.normal(size=first.size),
        }[source]
        scale = np.sqrt(last - first)
        se, degrees_of_freedom = years.error(gaps - scale * gaps.sum() / scale.sum())
        held.append(abs(gaps.sum()) < stats.t.ppf(0.975, degrees_of_freedom) * se)
    assert np.mean(held) > 0.95 - 4 * np.sqrt(0.95 * 0.05 / 500)
    assert source != "steps" or np.mean(held) < 0.995


def backtest_of(knowledge, years, sites=1, seed=1):
    """Each model knows so much of each year's surprise, and says truly how much it does not."""
    trials = []
    for year, surprise in enumerate(np.random.default_rng(seed).normal(size=(years, 100))):
        forecasts = {}
        for model, share in knowledge.items():
            known = round(100 * share)
            logs = surprise[:known].sum() + np.sqrt(100 - known) * NORMAL
            forecasts[model] = Runs(1e6 * np.exp(logs / 50)[None])
        total = 1e6 * np.exp(surprise.sum() / 50)
        outcome = Outcome(census=str(year + 1), place=year + 1, steps=1, total=total)
        about = {"origin": str(year), "place": year, "forecasts": forecasts, "outcomes": [outcome]}
        trials += [Trial(site=str(site), **about) for site in range(sites)]
    return Backtest(trials, "size")


def test_a_score_is_the_ratio_of_the_errors_that_remain():
    row = backtest_of({"no_change": 0, "counts": 0.75}, 400).summary().loc["total", "counts"]
    assert abs(row["crps"] - 0.5) < 4 * row["se"] and row["forecasts"] == 400
    assert abs(row["coverage_80"] - 0.8) < 4 * np.sqrt(0.8 * 0.2 / 400)


def test_sites_that_share_their_years_add_no_precision():
    one, many = (backtest_of({"no_change": 0, "counts": 0.5}, 8, sites) for sites in (1, 13))
    assert many.differences().to_numpy() == approx(one.differences().to_numpy())


@pytest.mark.parametrize(
    ("knowledge", "years", "needed"),
    [
        ((0, 0, 0, 0), 20, "no_change"),
        ((0, 0.8, 0.8, 0.8), 40, "counts"),
        ((0, 0.1, 0.9, 0.9), 40, "stage_or_size"),
        ((0, 0.5, 0.5, 0.95), 40, "memory"),
        ((0, 0.9, 0.9, 0.9), 1, None),
    ],
)
def test_the_verdict_names_the_simplest_model_that_does_as_well(knowledge, years, needed):
    models = ("no_change", "counts", "stage_or_size", "memory")
    backtest = backtest_of(dict(zip(models, knowledge, strict=True)), years)
    assert backtest.choices["total"].model == needed
    assert ("too short to tell" in backtest.verdict) == (needed is None)


def test_a_few_years_seldom_tell_models_apart():
    knowledge = {"no_change": 0, "counts": 0.15, "alike": 0.3}
    backtests = (backtest_of(knowledge, 4, seed=seed) for seed in range(40))
    assert sum(backtest.choices["total"].model is None for backtest in backtests) > 20


def test_a_model_that_cannot_be_fitted_is_scored_on_the_simpler_forecast():
    runs = {name: Runs(np.full((1, 9), n)) for name, n in (("no_change", 10), ("counts", 20))}
    outcomes = [Outcome(census="2", place=2, steps=1, total=30)]
    fitted = runs | {"alike": Runs(np.full((1, 9), 30)), "stage_or_size": "never"}
    failed = runs | {"alike": "not yet", "stage_or_size": "never"}
    backtest = Backtest(
        Trial(site=site, origin="1", place=1, forecasts=forecasts, outcomes=outcomes)
        for site, forecasts in (("a", fitted), ("b", failed))
    )
    alike = backtest.forecasts().query("model == 'alike'")
    assert alike["median"].tolist() == [30, 20] and alike["unfitted"].tolist() == ["", "not yet"]
    assert backtest.summary().loc[("total", "alike"), "coverage"] == 0.5
    assert backtest.left_out == {"stage_or_size": "never"}


def test_a_stage_that_is_first_seen_late_leaves_no_forecast_unscored():
    rows = backtest_worlds.alike(6, seed=1)
    rows["stage"] = np.where((rows.year >= 2005) & (rows.id % 2 == 0), "large", "small")
    backtest = vp.fit_census(rows, recruit_stages="small,large", replicates=200).backtest(2)
    totals = backtest.forecasts().query("target == 'total'")
    assert totals.groupby("model").size().tolist() == [3] * totals.model.nunique()
    assert "memory" not in backtest.left_out


def test_each_forecast_is_the_one_that_a_user_would_have_had():
    rows = backtest_worlds.waves(9, seed=1)
    ended = rows[rows.year <= 2007].assign(offspring=rows.offspring.mask(rows.year == 2007))
    sizes = vp.fit_census(ended).forecast(years=2).sizes[:, 2]
    ours = vp.fit_census(rows).backtest(2).forecasts()
    ours = ours.query("model == 'stage_or_size' and steps == 2").set_index("class")
    shares = rows[rows.year == 2009].stage.value_counts(normalize=True)
    assert ours.observed.to_dict() == approx({"all": (rows.year == 2009).sum(), **shares})
    # The error is that of a median of 100 draws.
    assert abs(np.mean(sizes < ours.loc["all", "median"]) - 0.5) < 4 * 0.5 / np.sqrt(
        100 + RUNS / 10
    )


@pytest.mark.lengthy
@pytest.mark.filterwarnings("ignore:The life cycle has period")
@pytest.mark.parametrize(("world", "rate"), [("cycles", 0.76), ("alike", 0.06)])
def test_stages_are_called_for_only_where_they_move_the_total(world, rate):
    """The rates are those of docs/validation.md, which come from other seeds."""
    studies = (getattr(backtest_worlds, world)(24, seed) for seed in range(1, 7))
    choices = [vp.fit_census(rows).backtest().choices["total"].model for rows in studies]
    least, most = stats.binom.interval(0.99, len(choices), rate)
    assert least <= choices.count("stage_or_size") <= most


def test_a_site_that_empties_counts_as_none_and_one_not_visited_is_not_counted():
    rows = backtest_worlds.alike(5, seed=1).assign(status="alive")
    rows["plot"] = np.array(["kept", "emptied", "left"])[rows.id % 3]
    rows = rows[(rows["plot"] == "kept") | (rows.year <= 2002)]
    dead = rows.query("plot == 'emptied' and year == 2002").assign(year=2003, status="dead")
    records = vp.fit_census(pd.concat([rows, dead]), site="plot", missing="dead").records
    emptied, left = (HeadCounts.of(records, Bins.of(records), site) for site in ("emptied", "left"))
    assert emptied.counted.all() and emptied.totals[3:].tolist() == [0, 0, 0]
    assert left.counted.tolist() == [True] * 3 + [False] * 3


def test_a_heap_of_one_size_is_not_split_by_its_rounding_errors():
    rows = backtest_worlds.memory(3, seed=1).reset_index(drop=True)
    rows["size"] = np.where(rows["size"] < 4, 3 + 1e-12 * (rows.index % 7), rows["size"])
    records = vp.fit_census(rows, scale="linear", recruit_size=99).records
    bins = Bins.of(records)
    assert np.unique(bins.of_records(records)[records.state < 3.5]).size == 1


def at_sites(seed, sites=8):
    """Return sites whose years have nothing in common."""
    rates = {"survival": 0.7, "fecundity": 0.3, "year_sd": 0.5}
    tables = [backtest_worlds.animals(400, 10, [seed, site], **rates) for site in range(sites)]
    rows = pd.concat(tables, keys=range(sites), names=["plot", "row"]).reset_index("plot")
    return rows.assign(id=rows.id * sites + rows["plot"], stage="adult")


def test_a_sites_forecast_has_the_variation_that_averages_out_among_sites():
    rows = vp.fit_census(at_sites(1), site="plot", replicates=200).backtest(1).forecasts()
    rows = rows.query("model == 'alike'")
    sd = np.log(rows.high / rows.low).mean() / 2 / 1.96
    of_years = 0.3**2 * np.expm1(0.5**2)
    # The variance rests on 70 years at sites. Those shared by all would give a third of this SD.
    assert sd == approx(np.sqrt(of_years + 0.51 / 400), rel=4 * np.sqrt(1 / 70))


def test_the_variance_of_a_sites_own_years_is_unbiased():
    fits = (vp.fit_census(at_sites(seed), site="plot", replicates=200) for seed in range(6))
    variances = [fit._contributions.sites.yearly_variance for fit in fits]
    assert abs(np.mean(variances) - 0.3**2 * np.expm1(0.5**2)) < 4 * stats.sem(variances)


def test_subplots_of_a_plant_or_two_do_not_seem_to_vary_wildly(field):
    plot = field / "census_heliconia_CF4.csv"
    fit = vp.fit_census(plot, missing="dead", site="subplot", replicates=200)
    assert fit._contributions.sites.yearly_variance < fit.demographic_variance


def test_no_change_scores_exactly_0_where_nothing_changes():
    assert crps(np.full(RUNS, np.log(1.5)), np.log(1.5)) == 0


def test_counts_are_forecast_with_the_detection_of_any_past_census():
    rows = backtest_worlds.alike(8, seed=1).drop(columns="offspring")
    chance = np.where(rows.year % 2, 0.4, 0.9)
    found = rows[np.random.default_rng(1).random(len(rows)) < chance]
    forecast = vp.fit_census(found, detection="time", replicates=200).forecast(years=1)
    low, high = np.quantile(forecast.counts[:, 1] / forecast.sizes[:, 1], [0.2, 0.8])
    assert (low, high) == approx((0.4, 0.9), abs=0.15)


def test_monthly_counts_are_held_out_a_year_apart():
    months = pd.date_range("2000-01-15", periods=80, freq="30D").strftime("%Y-%m-%d")
    counts = np.random.default_rng(1).poisson(200, months.size)
    rows = vp.fit_counts(pd.DataFrame({"date": months, "count": counts})).backtest(2).forecasts()
    assert sorted(rows.query("model == 'counts'").steps) == [1, 1, 2]


def test_the_command_ends_with_the_verdict_and_gives_the_scores(root, tmp_path):
    plants = root / "data/examples/plants_simulated.csv"
    summary = answer("census", plants, "--hold-out", 2, "--runs", 200, "--report", tmp_path)
    ladder = ["no_change", "counts", "alike", "stage_or_size", "quality", "memory"]
    assert list(summary["backtest"]) == ladder
    for model, scores in summary["backtest"].items():
        assert scores["forecasts"] == 3 and 0 <= scores["coverage"] <= 1 and scores["crps"] > 0
        assert (scores["distribution"] is None) == (model in ("counts", "alike"))
    assert summary["backtest"]["no_change"]["crps"] == 1
    assert summary["answer"][-1] == summary["backtest_choice"]["sentence"]
    assert "--scale" not in summary["command"]  # that would carry the later years' choice back
    assert "Which model forecasts best?" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_terminal_shows_the_scores_and_the_command_repeats_them(root):
    done = invoke("counts", root / "data/examples/counts_simulated.csv", "--hold-out", 2)
    assert done.stdout.index("Counts alone") < done.stdout.index("For total numbers")
    assert invoke(*offered(done.stdout)[-1]).stdout == done.stdout


def test_what_cannot_be_back_tested_says_why(tmp_path):
    path = tmp_path / "counts.csv"
    backtest_worlds.steady(5, seed=1).to_csv(path, index=False)
    assert "Give at most 3" in refusal("counts", path, "--hold-out", 4)
    assert "Add --hold-out" in refusal("counts", path, "--ahead", 2)
    backtest_worlds.steady(2, seed=1).to_csv(path, index=False)
    summary = answer("counts", path, "--hold-out", 1)
    assert summary["backtest"] is None and "too short to tell" in summary["answer"][-1]

    rows = backtest_worlds.alike(6, seed=1)
    founders = rows[rows.id.isin(rows.id[rows.year == 2000])]
    with pytest.raises(vp.UndeterminedError, match="of a sample"):
        vp.fit_census(founders, replicates=200).backtest()
