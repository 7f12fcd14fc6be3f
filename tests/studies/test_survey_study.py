"""The survey study against reference values, other implementations and known truth."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from studies import survey_coverage as known
from studies.population_helpers import noticed
from varipop.inference.survey import density, ordinal, skill
from varipop.inference.survey.chain import ChainEstimate
from varipop.models import hassell
from varipop.models.density_states import Chain, classify
from varipop.studies import survey


def simulated(sites, years, shared=0.0, seed=1):
    densities = known.densities(np.random.default_rng(seed), 1, sites, years, shared)
    return classify(densities[0], known.BREAKS)


def long(states):
    frame = pd.DataFrame(states).rename_axis(index="site", columns="year")
    return frame.stack().rename("state").reset_index()


def width(result, key="stationary"):
    return np.ptp(result.intervals[key], axis=0).mean()


def passed(result, name):
    return next(check["passed"] for check in result["checks"] if check["name"] == name)


def test_black_grass_gives_the_reference_values(field):
    rows = pd.read_csv(field / "reference.csv").query("dataset == 'states_blackgrass_wheat'")

    def reference(name):
        return rows[rows["quantity"].str.startswith(name)]["value"].tolist()

    found = survey.study(field / "states_blackgrass_wheat.csv")
    assert found["transition_counts"].T.ravel().tolist() == reference("transition_count")
    # polr stops a little short of the maximum.
    assert found["ordinal"]["slopes"] == pytest.approx(reference("polr_beta"), abs=1e-3)
    assert found["ordinal"]["thresholds"] == pytest.approx(reference("polr_zeta"), abs=1e-3)
    assert [found["ordinal"]["log_likelihood"]] == pytest.approx(reference("polr_loglik"), abs=1e-4)
    assert (found["clusters"], found["steps"]) == (29, 3)


def test_the_regression_is_statsmodels():
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    rng = np.random.default_rng(1)
    x = rng.normal(3, [1, 2], (300, 2))
    y = np.digitize(x @ [1, -0.5] + rng.logistic(size=300), [0, 1.5, 3])
    ours = ordinal.fit(x, y, np.arange(300), np.zeros(300, int))
    model = OrderedModel(y, x, distr="logit")
    theirs = model.fit(method="newton", disp=False, cov_type="HC0")
    assert ours.slopes == pytest.approx(theirs.params[:2], abs=1e-5)
    assert ours.thresholds == pytest.approx(model.transform_threshold_params(theirs.params)[1:-1])
    assert pytest.approx(theirs.conf_int()[:2], abs=0.003) == ours.interval.T


def test_covariates_may_be_numbers_or_labels_and_may_be_missing():
    rng = np.random.default_rng(1)
    rain, sprayed, before = rng.normal(size=3_000), *rng.integers(2, size=(2, 3_000))
    after = np.digitize(before + 0.5 * rain - sprayed + rng.logistic(size=3_000), [0.5])
    rows = pd.DataFrame({"from": before, "to": after, "rain": rain})
    rows["spray"] = np.array(["no", "yes"])[sprayed]
    rows.loc[4, "rain"] = np.nan
    found = survey.study(rows, covariates="rain,spray", group="spray")
    low, high = found.intervals["ordinal"]["slopes"]
    assert (abs(found["ordinal"]["slopes"] - [1, 0.5, -1]) < high - low).all()  # four errors
    assert found["left_out"][0]["rows"] == [[5, 5]]
    counts = found["groups"]["yes"]["transition_counts"]
    assert (counts == pd.crosstab(after[sprayed == 1], before[sprayed == 1])).all(axis=None)


@pytest.mark.parametrize("x", ["to", "from"])
def test_a_regression_with_no_answer_says_why(x):
    rows = pd.DataFrame({"from": [0, 0, 1, 1] * 5, "to": [0, 1, 0, 1] * 5})
    found = survey.study(rows.assign(x=rows[x]), covariates="x")
    assert found["ordinal"] is None and noticed(found, "no_ordinal")


def test_copies_within_a_plot_do_not_narrow_the_intervals():
    once = long(simulated(100, 3)).rename(columns={"site": "plot"})
    copies = pd.concat([once.assign(quadrat=i) for i in range(9)])
    plain, clustered = survey.study(once), survey.study(copies)
    assert width(clustered) == pytest.approx(width(plain))
    assert width(clustered, "transition_matrix") > 0.9 * width(plain, "transition_matrix")
    naive = survey.study(copies, cluster="plot,quadrat", model="plain")
    assert width(naive) == pytest.approx(width(survey.study(once, model="plain")) / 3, rel=0.05)


def test_shared_years_are_noticed_and_widen_the_intervals():
    calm, shared = (survey.study(simulated(300, 15, part)) for part in (0, 0.5))
    assert (calm["features"], shared["features"]) == ([], ["shared_years"])
    assert width(shared) > 3 * width(calm)


def test_lasting_differences_among_sites_are_noticed():
    rng = np.random.default_rng(1)
    alike, unlike = (
        survey.study(rng.binomial(3, p, (200, 6))) for p in (0.5, rng.random((200, 1)))
    )
    assert passed(alike, "The present state is enough")
    assert not passed(unlike, "The present state is enough")


def test_the_long_runs_gradient_is_its_slope():
    moves = ChainEstimate(known.transitions(simulated(200, 5)))
    nudges = 1e-4 * np.eye(25).reshape(25, 5, 5)
    slopes = [
        Chain(moves.counts + nudge).stationary() - moves.chain.stationary() for nudge in nudges
    ]
    assert moves.stationary_gradient() == pytest.approx(np.transpose(slopes) / 1e-4, abs=1e-8)
    far = moves.forecast_interval(moves.chain.project(np.ones(5), 60))[:, -1]
    assert far == pytest.approx(moves.stationary_interval())


def test_a_move_never_seen_has_wilsons_interval_or_wider():
    low, high = ChainEstimate(known.transitions(np.array([[0, 0]] * 20), 2)).matrix_interval()[
        :, 1, 0
    ]
    wilson = stats.binomtest(0, 20).proportion_ci(method="wilson").high
    assert low == 0 and wilson <= high < 1.2 * wilson


def test_skill_is_scored_on_years_held_out():
    states = simulated(200, 4)
    scores = skill.held_out(known.transitions(states)).scores
    matrix = ChainEstimate(known.transitions(states[:, :3])).chain.matrix
    misses = matrix[:, states[:, 2]].cumsum(axis=0) - (np.arange(5)[:, None] >= states[:, 3])
    assert scores["matrix"][2] == pytest.approx((misses**2).sum(axis=0).mean())
    assert scores["no_change"].tolist() == pytest.approx(abs(np.diff(states)).mean(axis=0))


def test_the_example_gives_back_its_model(root):
    path = root / "data/examples/survey_simulated.csv"
    found = survey.study(path, breaks=known.BREAKS, group="grazed")
    exact = hassell.Stationary(known.MODEL)
    truth = {
        "log_gamma": {"mean_log": exact.mean_log, "sd_log": exact.sd_log},
        "recovered": {"lambda": 3, "sigma": 0.4, "equilibrium": 100},
    }
    for part, values in truth.items():
        for key, value in values.items():
            assert abs(found[part][key] - value) < np.ptp(found.intervals[part][key]) < value / 2
    assert found.to_html().count("image/svg+xml") == 5


def test_the_example_is_what_its_script_makes(root):
    made = runpy.run_path(str(root / "data/examples/make_survey.py"))["table"]()
    assert made == (root / "data/examples/survey_simulated.csv").read_text()


@pytest.mark.parametrize("shared", [0.0, 0.25])
def test_the_plain_model_tests_for_shared_years(shared):
    result = survey.study(simulated(200, 20, shared), model="plain")
    assert passed(result, "Years are alike") == (not shared)


def test_a_small_survey_is_warned_of_and_its_labels_stay_text():
    names = ["<b>x</b>", r"$\frac$", "=1+1"]
    rows = long(np.array(names)[simulated(8, 5).clip(max=2)])
    found = survey.study(rows, states=names)
    assert noticed(found, "few_clusters")
    assert "<b>x" not in found.to_html()


@pytest.mark.slow
@pytest.mark.parametrize(("sites", "years"), known.SIZES)
def test_intervals_cover(sites, years):
    found = known.measure(sites, years, 500)
    found["ordinal"] = known.measure_ordinal(sites, years, 500)
    # The intervals allow for shared years, which these sites lack, so they may cover up to 99%.
    for name in ("matrix", "stationary", "forecast", "ordinal"):
        assert 0.92 <= found[name][1] <= 0.99, name
    for name in ("mean_log", "sd_log"):  # each spans two 95% intervals, so it covers more
        assert found[name][1] >= 0.92, name


@pytest.mark.parametrize(
    "model", [known.MODEL, hassell.Hassell(lam=1.6, sigma=0.3, equilibrium=110)]
)
def test_a_huge_surveys_interval_allows_for_the_log_gammas_shape(model):
    densities = hassell.simulate(model, sites=20_000, years=10, burn_in=50, seed=1)
    moves = ChainEstimate(known.transitions(classify(densities, known.BREAKS)))
    fitted, exact = density.estimate(moves, known.EDGES), hassell.Stationary(model)
    assert fitted.model.mean_log > exact.mean_log + 0.005
    assert fitted.interval[0, 0] < exact.mean_log < fitted.interval[1, 0]


def test_a_few_shared_years_give_the_spread_of_density_no_interval():
    (densities,) = known.densities(np.random.default_rng(1), 1, 300, 5, shared=0.5)
    found = survey.study(densities.round(), breaks=known.BREAKS).summary()
    assert found["intervals"]["log_gamma"]["sd_log"] == [None, None]
    assert noticed(found, "no_interval_of_log_gamma")


def test_a_few_sites_that_happen_to_agree_give_no_exact_share():
    states = np.tile([0, 0, 1, 0, 0, 1, 0], (3, 1))
    low, high = ChainEstimate(known.transitions(states, 2)).stationary_interval()[:, 1]
    assert low < 0.3 and high > 0.4
