"""The Red List's criteria, against arithmetic and theory."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import varipop as vp
from studies.population_helpers import answer, refusal
from varipop.inference.forecast import past_reduction
from varipop.inference.forecast.subject import Past
from varipop.models import branching

EXAMPLES = "data/examples/"
CENSUS, COUNTS = f"{EXAMPLES}census_simulated.csv", f"{EXAMPLES}counts_simulated.csv"
PLAIN = {"model": "plain", "measure": "index"}


@pytest.fixture(autouse=True)
def _at_the_top(root, monkeypatch):
    monkeypatch.chdir(root)


def steadily(growth, start, generation, step_years=None):
    model = vp.PopulationModel(vp.LifeCycle([[growth / 2]], [[growth / 2]]), step_years=step_years)
    forecast = model.forecast(start=start, no_demographic_noise=True, runs=100)
    return forecast.red_list(generation_length=generation)


@pytest.mark.parametrize(
    ("lost", "category"),
    [(0.29, "none"), (0.3, "VU"), (0.49, "VU"), (0.5, "EN"), (0.79, "EN"), (0.8, "CR")],
)
@pytest.mark.parametrize(("generation", "window"), [(2, 10), (7, 21), (50, 100)])
def test_a3_has_iucns_limits_and_windows(lost, category, generation, window):
    a3 = steadily((1 - lost) ** (1 / window), 1e6, generation).criteria["A3"]
    assert (a3.category, a3.chances[category], a3.years["VU"]) == (category, 1, window)


def test_a_window_is_in_years_whatever_the_step():
    a3 = steadily(0.6 ** (1 / 20), 1e6, 2, step_years=0.5).criteria["A3"]
    assert a3.values["VU"] == approx(0.4)


@pytest.mark.parametrize(
    ("mature", "growth", "category"),
    [
        (249, 0.74 ** (1 / 4), "CR"),
        (250, 0.74 ** (1 / 4), "EN"),
        (249, 0.76 ** (1 / 4), "EN"),
        (2_499, 0.79 ** (1 / 8), "EN"),
        (2_499, 0.81 ** (1 / 8), "VU"),
        (9_999, 0.89 ** (1 / 12), "VU"),
        (9_999, 0.91 ** (1 / 12), "none"),
        (10_000, 0.5, "none"),
    ],
)
def test_c1_needs_both_few_and_a_decline(mature, growth, category):
    c1 = steadily(growth, mature, 4).criteria["C1"]
    assert (c1.category, list(c1.years.values())) == (category, [4, 8, 12])


@pytest.mark.parametrize(("start", "category"), [(2, "CR"), (9, "EN"), (50, "VU"), (900, "none")])
def test_e_is_the_chance_that_nobody_is_left(start, category):
    bird = vp.LifeCycle([[0, 0], [0.5, 0.5]], [[0, 0.99], [0, 0]])
    forecast = vp.PopulationModel(bird).forecast(start=[0, start], threshold=7, counted=2, years=3)
    e = forecast.red_list(generation_length=5).criteria["E"]
    exact = branching.extinction_curve(bird, [0, start], years=100)[[15, 25, 100]]
    assert list(e.years.values()) == [15, 25, 100] and e.category == category
    assert list(e.values.values()) == approx(exact, abs=4 * 0.005)


def test_a_generation_is_the_mean_age_of_the_parents_of_the_newborns():
    births, alive, ages = np.array([0, 1.5, 3]), np.array([1, 0.5, 0.25]), np.arange(1, 4)
    leslie = vp.LifeCycle.from_matrix(np.vstack([births, 0.5 * np.eye(2, 3)]), "first-row")
    red_list = vp.PopulationModel(leslie, step_years=2).forecast(runs=100).red_list()
    parents = alive * births / leslie.growth_rate**ages
    assert red_list.generation_length == approx(2 * np.average(ages, weights=parents))
    assert red_list.mature == ["2", "3"] and list(red_list.criteria) == ["A3"]


def test_a3_of_counts_has_the_chances_of_their_lognormal():
    logs = np.cumsum(np.random.default_rng(1).normal(-0.03, 0.2, 4_000))
    fit = vp.fit_counts(np.column_stack([np.arange(4_000), np.exp(logs + 30 - logs[0])]), **PLAIN)
    chances = fit.forecast(start=1e6).red_list(generation_length=4).criteria["A3"].chances
    exact = stats.norm(12 * fit.mu, np.sqrt(12 * fit.sigma2)).cdf(np.log([0.2, 0.5, 0.7]))
    assert np.cumsum(list(chances.values())) == approx([*exact, 1], abs=0.02)


def test_a2_of_exact_counts_is_the_reduction_that_was_seen():
    counts = pd.read_csv(COUNTS, comment="#", skiprows=1).to_numpy()
    a2 = (
        vp.fit_counts(COUNTS, model="plain").forecast().red_list(generation_length=5).criteria["A2"]
    )
    then = counts[counts[:, 0] == counts[-1, 0] - 15, 1].item()
    assert a2.values["VU"] == approx(1 - counts[-1, 1] / then) and a2.chances[a2.category] == 1


def test_a2_allows_for_errors_of_counting_and_for_gaps():
    rng, ranks = np.random.default_rng(2), []
    times = np.delete(np.arange(25.0), [3, 9, 10])
    for _ in range(400):
        truth = np.cumsum(rng.normal(-0.04, 0.1, 25))
        seen = np.exp(truth[times.astype(int)] + rng.normal(0, 0.3, times.size))
        past = Past(times, seen, np.array([0.01]), np.full((1, times.size), 0.09))
        ranks.append(np.mean(past_reduction.reductions(past, 15) < -np.expm1(truth[24] - truth[9])))
    assert stats.kstest(ranks, "uniform").pvalue > 0.001


def test_a2_of_a_census_is_of_its_mature_individuals():
    options = ["--replicates", 200, "--runs", 400, "--red-list", "--mature", "adult"]
    red_list = answer("census", CENSUS, *options, "--generation-length", 3)["red_list"]
    adults = pd.read_csv(CENSUS, skiprows=1).query("stage == 'adult'").groupby("year").size()
    assert red_list["A2"]["values"]["VU"] == approx(1 - adults.iloc[-1] / adults.iloc[-11])
    assert red_list["mature_individuals"] == adults.iloc[-1]
    for name in ("A2", "A3", "C1", "E"):
        assert list(red_list[name]["chances"]) == ["CR", "EN", "VU", "none"]
        assert sum(red_list[name]["chances"].values()) == approx(1)


def test_maturity_by_size_counts_those_that_are_as_large():
    fit = vp.fit_census(f"{EXAMPLES}plants_simulated.csv", replicates=200, scale="log")
    sizes = np.exp(fit.records.last_seen)
    red_list = fit.forecast(runs=100).red_list(mature=np.median(sizes), generation_length=1)
    assert red_list.mature_individuals == approx(sizes.size / 2, rel=0.05)


def test_only_what_the_data_support_is_given():
    def given(*arguments):
        summary = answer(*arguments, "--red-list", "--runs", 400)
        assert "informs a Red List assessment, and is not one" in " ".join(summary["answer"])
        red_list = summary["red_list"]
        names = [name for name in ("A2", "A3", "C1", "E") if red_list[name]]
        assert len(names) + len(red_list["withheld"]) == 4
        return names

    turtle = ["matrix", f"{EXAMPLES}matrix_loggerhead.csv"]
    assert given(*turtle) == ["A3"]
    assert given(*turtle, "--start", 5_000) == ["A3", "C1", "E"]
    assert given("census", CENSUS, "--replicates", 200) == ["A3", "C1", "E"]
    assert given("counts", COUNTS) == []
    assert given("counts", COUNTS, "--start", 10**9) == ["E"]
    assert given("counts", COUNTS, "--generation-length", 4) == ["A2", "A3", "C1", "E"]
    assert given("counts", COUNTS, "--generation-length", 40) == ["A3", "C1", "E"]
    assert given("counts", COUNTS, "--generation-length", 4, "--measure", "index") == ["A2", "A3"]


def test_a_bad_option_is_refused():
    census = ["census", CENSUS, "--replicates", 200, "--runs", 100]
    assert "Add --red-list" in refusal(*census, "--mature", "adult")
    assert "“yearling”, “subadult” or “adult”" in refusal(*census, "--red-list", "--mature", "old")
    assert "neither stages nor sizes" in refusal("counts", COUNTS, "--red-list", "--mature", "a")
