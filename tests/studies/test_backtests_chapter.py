"""The chapter on back-tests: its map, the papers' places on it, and its real data."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import varipop as vp
from studies import backtest_worlds
from varipop.chapters.backtests import cases, field, findings, scores, simulated
from varipop.chapters.backtests.simulated import ALIKE, FECUNDITY, KINDS, SEEN, SURVIVAL, World
from varipop.compendium import catalogue
from varipop.inference.backtest.scores import crps
from varipop.papers.pfister2003.model import variants

WORLD = World(strength=2, persistence=0.8)


@pytest.fixture(scope="module")
def stored(root):
    return pd.read_csv(root / "data/reference/backtests.csv").assign(is_stored=True)


def test_the_maps_world_has_the_strength_and_persistence_that_it_is_given():
    placement = np.outer(KINDS, [1, 1])
    cycle = vp.LifeCycle.from_rates(
        [SURVIVAL] * 2, WORLD.fecundity, moves=WORLD.moves.T, placement=placement
    )
    assert cycle.growth_rate == approx(1) and KINDS @ WORLD.fecundity == approx(FECUNDITY)
    assert vars(cases.of_life_cycle(cycle)) == approx(vars(WORLD))


def test_the_moments_of_a_forecast_are_those_of_the_simulated_world():
    rng, start = np.random.default_rng(1), np.array([[[40, 0], [25, 0]]])
    endless = 10**6
    mean, variance = SEEN.forecast(WORLD.records(rng, 1_000, endless, 1), start, endless)
    totals = WORLD.totals(rng, np.tile(start.sum(axis=2), (20_000, 1)))
    assert abs(totals.mean() - mean[0]) < 4 * stats.sem(totals)
    squares = (totals - totals.mean()) ** 2
    # The years' variance is taken to first order, which leaves out about 1%.
    assert abs(squares.mean() - variance[0]) < 4 * stats.sem(squares) + 0.01 * variance[0]


@pytest.mark.parametrize(("model", "world"), [(SEEN, WORLD), (ALIKE, World(0, 0))])
def test_a_true_models_variance_allows_for_the_error_of_its_estimates(model, world):
    rng, studies = np.random.default_rng(1), 4_000
    start = rng.multinomial(1_000, world.settled.ravel(), studies).reshape(-1, 2, 2)
    mean, variance = model.forecast(world.records(rng, 300, 5, studies), start, 5)
    squares = np.log(world.totals(rng, start.sum(axis=2)) / mean) ** 2 / (variance / mean**2)
    assert abs(squares.mean() - 1) < 4 * stats.sem(squares)


def test_the_lognormal_score_is_that_of_its_runs():
    sd = 0.4
    runs = np.log(50.5) - sd**2 / 2 + sd * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    exact = simulated.lognormal_crps(np.array(50.0), 50.5**2 * np.expm1(sd**2), np.array(70))
    assert exact == approx(crps(runs, np.log(70.5)), rel=1e-3)


def test_a_richer_model_gains_nothing_without_differences_and_much_after_a_disturbance():
    gains = simulated.gains(100, seed=1, coarse=True)
    none = gains[gains.strength == 0]
    assert (none.gain < 4 * none.se).all()
    strong = gains.query("strength == 3 and persistence == 0.8 and size == 300 and years == 20")
    strong = strong.set_index("setting")
    assert strong.gain["disturbed"] - strong.gain["seen"] > 4 * np.hypot(*strong.se[1:])


def test_a_cohorts_place_is_that_of_its_simulated_individuals():
    setting = catalogue.paper("pfister2003").parameters | {"delta": 0.0}
    sizes = variants.Variant.of(setting, (0.005, 0.4)).follow(seed=1)
    place = cases.of_cohort(0.005, 0.4, setting["steps"])
    before, last = sizes[-2:, ~np.isnan(sizes[-1])]
    assert place.strength == approx(stats.variation(last), rel=4 / np.sqrt(2 * last.size))
    apart = 1 - np.corrcoef(last, before)[0, 1]
    assert 1 - place.persistence == approx(apart, rel=4 * 2 / np.sqrt(last.size))


@pytest.mark.parametrize("page", ["README.md", "docs/real-forecasts.md"])
def test_the_pages_state_the_finding(root, stored, page):
    assert findings.finding(stored) in " ".join((root / page).read_text("utf-8").split())


def test_the_finding_follows_the_scores(stored):
    helped = (stored.data == "Soay sheep") & (stored.model == "memory") & (stored.target == "total")
    stored = stored.copy()
    stored.loc[helped, ["crps", "less_default"]] = 0.3, -0.3
    assert "in 1 of them, and at best it cut their error by 50%" in findings.finding(stored)
    stored.loc[stored.data == "Soay sheep", "is_stored"] = False
    assert findings.provenance(stored).startswith("The scores of Soay sheep were computed")


def test_every_input_has_its_stored_scores(stored):
    assert set(catalogue.FIELD_DATA) == {*field.CENSUSES, "gpdd_data", "gpdd_main"}
    titles = [census.title for census in field.CENSUSES.values()]
    assert list(stored.data.unique()) == [*titles, findings.GPDD]
    assert tuple(stored.columns[:-1]) == scores.COLUMNS


def test_the_gpdd_gives_the_longest_sound_count_of_each_source(tmp_path):
    main = pd.DataFrame(
        [
            (1, 1, "1", "Count", 3, 21),
            (2, 1, "1", "Count", 3, 24),
            (3, 2, "1", "Harvest", 3, 30),
            (4, 3, "12", "Count", 3, 30),
            (5, 4, "1", "Count", 1, 30),
            (6, 5, "1", "Count", 5, 19),
            (7, 6, "1", "Count", 5, 20),
        ],
        columns=[
            "MainID",
            "DataSourceID",
            "SamplingFrequency",
            "SamplingProtocol",
            "Reliability",
            "n",
        ],
    )
    series = [backtest_worlds.steady(row.n - 1, row.MainID) for row in main.itertuples()]
    data = pd.concat(series, keys=main.MainID).reset_index("MainID")
    files = {"gpdd_data": tmp_path / "data.csv", "gpdd_main": tmp_path / "main.csv"}
    data.set_axis(["MainID", "SampleYear", "PopulationUntransformed"], axis=1).to_csv(
        files["gpdd_data"], index=False
    )
    main.to_csv(files["gpdd_main"], index=False)
    assert list(map(len, field.gpdd_series(*files.values()))) == [24, 20]
    counts = scores.computed(files, seed=1)["GPDD"].set_index("model").loc["counts"]
    assert counts["forecasts"] == 2 * 40 and counts["crps"] < 1
    with pytest.raises(vp.InputError, match="no column DataSourceID"):
        list(field.gpdd_series(files["gpdd_data"], files["gpdd_data"]))


@pytest.mark.parametrize(
    ("name", "file"),
    [
        pytest.param("columbine", "census_aquilegia.csv", marks=pytest.mark.lengthy),
        pytest.param("heliconia", "census_heliconia.csv", marks=pytest.mark.slow),
    ],
)
def test_the_stored_scores_are_what_the_code_now_gives(request, stored, name, file):
    (fresh,) = scores.computed({name: request.getfixturevalue("field") / file}, seed=1).values()
    kept = stored[stored.data == fresh.data[0]].query("site == 'all'")
    fresh = fresh.query("site == 'all'")
    assert fresh.forecasts.tolist() == kept.forecasts.tolist()
    # Another machine's arithmetic may give other runs.
    assert fresh.crps.tolist() == approx(kept.crps.tolist(), abs=0.04)
