"""Fitted models as a program meets them: from a table or from arrays, with no report."""

import pickle
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import varipop as vp
from studies import census_coverage as worlds
from varipop.inference import census, cohort, survey
from varipop.studies import census as census_study
from varipop.studies import cohort as cohort_study
from varipop.studies import matrix as matrix_study
from varipop.studies import survey as survey_study

QUICK = {"replicates": 200, "runs": 100, "years": 5}
KINDS = ["stage", "size", "cohort", "survey", "matrix"]


@pytest.fixture(scope="module")
def results(root):
    examples = root / "data/examples"
    return {
        "stage": census_study.study(examples / "census_simulated.csv", **QUICK),
        "size": census_study.study(worlds.census("size", 150, 4, seed=1), **QUICK),
        "cohort": cohort_study.study(examples / "cohort_simulated.csv"),
        "survey": survey_study.study(examples / "survey_simulated.csv", breaks="60,85,120,170"),
        "matrix": matrix_study.study(examples / "matrix_loggerhead.csv"),
    }


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.lengthy
def test_a_result_is_a_mapping_that_can_be_pickled_with_its_fit(results, kind):
    result = results[kind]
    assert isinstance(result, Mapping) and list(result) == list(result.summary())
    assert "answer" in result and "absent" not in result and result.get("absent") is None
    assert len(dict(result)) == len(result)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and copy != results["matrix" if kind != "matrix" else "stage"]
    pd.testing.assert_frame_equal(copy.fit.summary(), result.fit.summary())
    assert copy.to_html() == result.to_html()


@pytest.mark.parametrize("kind", KINDS)
def test_a_fit_shows_the_numbers_and_checks_of_its_report(results, kind):
    result, fit = results[kind], results[kind].fit
    table = fit.summary()
    assert list(table.columns) == ["estimate", "low", "high"]
    shared = [key for key in table.index if key in result]
    assert shared
    for key in shared:
        interval = result.intervals.get(key, (np.nan, np.nan))
        assert table.loc[key].tolist() == approx([result[key], *interval], nan_ok=True)
    assert all(key in repr(fit) and key in fit._repr_html_() for key in shared)
    failed = fit.checks().query("passed == False").index
    assert all(name in repr(fit) for name in failed)


def test_a_risk_asked_of_a_fit_is_that_of_a_study_and_needs_no_refit(root, monkeypatch):
    path, question = root / "data/examples/census_simulated.csv", {"start": 30, "threshold": 5}
    expected = census_study.study(path, **question, **QUICK)
    fit = vp.fit_census(path, stage="stage", replicates=200)
    assert fit.ipm is None and fit.life_cycle.matrix == approx(expected["matrix"])
    fit.summary()
    monkeypatch.setattr(type(fit.rates), "draw", None)  # a new bootstrap would call it
    risk = fit.extinction(**question, runs=100, years=5)
    assert risk.probability == expected["extinction_probability"]
    assert risk.interval == expected.intervals["extinction_probability"]
    runs = vp.simulate(fit.environment, 30, years=5, runs=100, seed=1, threshold=5)
    assert runs.extinction_curve == approx(risk.risks["structured"].curve)


def test_a_fitted_ipm_is_the_librarys_and_survives_pickling(results):
    fit = pickle.loads(pickle.dumps(results["size"].fit))
    assert isinstance(fit.ipm, vp.IPM) and fit.ipm.check_mesh().growth_rate < 1e-3
    assert fit.ipm.life_cycle.growth_rate == fit.life_cycle.growth_rate
    sizes, line = np.array([3.0, 5.0]), fit.vital_rates().loc["growth"]
    assert fit.ipm.growth(sizes).mean() == approx(line["intercept"] + line["slope"] * sizes)


def test_doubts_about_a_table_reach_a_caller_who_has_no_report():
    rows = worlds.census("known", 100, 6, seed=1)
    rows = pd.concat([rows, *[rows.assign(id=None)] * 2])
    with pytest.warns(vp.DataWarning) as caught:
        fit = vp.fit_census(rows, replicates=200)
    assert [warning.message.code for warning in caught] == ["many_left_out"]
    assert fit.warnings == (str(caught[0].message),) and fit.warnings[0] in repr(fit)


def test_a_census_without_a_whole_life_cycle_has_no_fit():
    rows = pd.DataFrame({"stage": "a", "next_stage": ["a", "b", "dead"], "offspring": 1})
    with (
        pytest.raises(vp.UndeterminedError, match="individuals in “b”"),
        pytest.warns(vp.DataWarning),
    ):
        vp.fit_census(rows)
    assert census_study.study(rows).fit is None


def test_a_census_from_arrays_in_any_order_is_that_from_a_table():
    rows = worlds.census("known", 150, 6, seed=1)
    expected = vp.fit_census(rows, replicates=200)
    records = expected.records
    order = np.random.default_rng(1).permutation(records.step.size)
    names = ("individual", "step", "state", "survived", "next_state", "offspring")
    arrays = {name: getattr(records, name)[order].tolist() for name in names}
    born = {"recruit_step": records.recruit_step, "recruit_state": records.recruit_state}
    ours = census.fit(census.CensusRecords(**arrays, **born, stages=records.stages), replicates=200)
    pd.testing.assert_frame_equal(ours.summary(), expected.summary())
    fates = rows.assign(survived=rows.duplicated("id", keep="last")).query("year < year.max()")
    counted = fates.groupby("stage")["survived"].mean()
    pooled = census.fit(records, replicates=200, pool_years=True)
    assert pooled.vital_rates()["survival"][counted.index].tolist() == approx(counted.tolist())


def test_growth_from_arrays_is_the_least_squares_line():
    sizes = np.random.default_rng(1).normal(2, 1, (50, 3)).cumsum(axis=1)
    individual, time = np.indices(sizes.shape).reshape(2, -1)[:, ::-1]
    fit = cohort.fit(
        cohort.Measurements(individual=individual, time=time, size=sizes.ravel()[::-1])
    )
    previous, growth = np.diff(sizes).T
    slopes = np.linalg.lstsq(np.column_stack([sizes[:, 1], previous, np.ones(50)]), growth)[0]
    assert [fit.alpha, fit.beta] == approx(slopes[:2])


def test_transitions_from_arrays_give_the_counted_matrix():
    before, after = np.random.default_rng(1).integers(3, size=(2, 400))
    fit = survey.fit(
        survey.Transitions(states="abc", before=before, after=after, cluster=range(400))
    )
    counts = stats.contingency.crosstab(after, before).count
    assert fit.matrix.value == approx(counts / counts.sum(axis=0))
    assert fit.forecast(years=1).value[1] == approx(fit.matrix.value @ np.bincount(after) / 400)
    assert np.isnan(fit.summary().loc["skill", "estimate"])
    with pytest.raises(vp.UndeterminedError, match="`breaks`"):
        _ = fit.density


CENSUS = partial(
    census.CensusRecords,
    **{"individual": [1, 2], "step": 0, "state": 0, "survived": [1, 0], "offspring": 0},
    **{"next_state": [0, np.nan], "stages": ["a"]},
)
SIZES = partial(cohort.Measurements, individual=[1, 1], time=[0, 1], size=[2, 3])
MOVES = partial(survey.Transitions, states="ab", before=[0, 1], after=[1, 1], cluster=[1, 2])


@pytest.mark.parametrize(
    ("records", "fault", "message"),
    [
        (CENSUS, {"survived": [1, 0, 1]}, r"`survived` has shape \(3,\)"),
        (CENSUS, {"survived": [1, 2]}, "`survived` must be 1, 0 or NaN. Check its element 1"),
        (CENSUS, {"next_state": [0, 0]}, "NaN unless it survived"),
        (CENSUS, {"state": [0, 1]}, "`state` must be a position in `stages`"),
        (CENSUS, {"state": "a"}, "`state` does not hold numbers"),
        (CENSUS, {"offspring": -1}, "`offspring` must be 0 or more"),
        (CENSUS, {"step": 0.5}, "`step` must be a whole number"),
        (CENSUS, {"individual": [1, 1]}, "two records of one `step`"),
        (CENSUS, {"recruit_step": [4]}, "`recruit_step` must be one of the steps"),
        (SIZES, {"size": [2, np.nan]}, "`size` must be known"),
        (SIZES, {"time": 0}, "two records of one `time`"),
        (SIZES, {"group": 1}, "`group` must be a position"),
        (MOVES, {"after": [1, 2]}, "`after` must be a position"),
        (MOVES, {"breaks": [1, 2]}, "`breaks` must be one fewer"),
    ],
)
def test_impossible_records_are_refused(records, fault, message):
    records()
    with pytest.raises(vp.InputError, match=message):
        records(**fault)


PLOTS = {
    "graph": lambda r: r["matrix"].fit.life_cycle.plot,
    "structure": lambda r: r["size"].fit.plot_structure,
    "kernel": lambda r: r["size"].fit.ipm.plot,
    "growth": lambda r: partial(r["size"].fit.plot_rate, "growth"),
    "fecundity": lambda r: partial(r["stage"].fit.plot_rate, "fecundity"),
    "years": lambda r: r["stage"].fit.plot_years,
    "risk": lambda r: r["matrix"].fit.extinction().plot,
    "runs": lambda r: vp.simulate(r["stage"].fit.environment, 9, years=9, runs=9, seed=1).plot,
    "sizes": lambda r: r["cohort"].fit.plot_sizes,
    "memory": lambda r: r["cohort"].fit.plot_memory,
    "variation": lambda r: r["cohort"].fit.variation().plot,
    "chain": lambda r: r["survey"].fit.chain.plot,
    "history": lambda r: r["survey"].fit.plot_history,
    "forecast": lambda r: r["survey"].fit.plot_forecast,
    "skill": lambda r: r["survey"].fit.skill.plot,
    "density": lambda r: r["survey"].fit.plot_density,
}


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_draws_on_the_axes_that_it_is_given_and_on_no_other(results, name):
    ours, other = Figure().subplots(2)
    assert PLOTS[name](results)(ax=ours) is ours
    assert ours.has_data() and not other.has_data()


def test_the_plots_hold_the_models_numbers(results):
    cycle, ipm = results["matrix"].fit.life_cycle, results["size"].fit.ipm
    arrows = np.count_nonzero(cycle.transitions) + np.count_nonzero(cycle.fertility)
    assert len(cycle.plot(Figure().subplots()).patches) == len(cycle.stages) + arrows
    (image,) = ipm.plot(Figure().subplots()).images
    assert image.get_array().data.sum(axis=0) * ipm.width == approx(
        ipm.life_cycle.matrix.sum(axis=0)
    )
    risk = results["matrix"].fit.extinction(start=500)
    line = risk.plot(Figure().subplots()).lines[0]
    assert line.get_ydata()[-1] == approx(100 * risk.probability)


def test_a_users_labels_are_neither_markup_nor_mathematics():
    cycle = vp.LifeCycle.from_matrix(np.eye(2) / 2 + 0.1, stages=["<b>x", r"$\frac$"])
    assert "<b>" not in cycle._repr_html_()
    cycle.plot(Figure().subplots()).figure.draw_without_rendering()


def test_a_switch_given_as_the_text_no_is_refused_and_not_taken_as_true():
    model = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.5]]))
    with pytest.raises(vp.InputError, match=r"no_demographic_noise.*Give False"):
        model.extinction(no_demographic_noise="no")


def test_a_fit_points_out_a_mistyped_stage(root):
    table = pd.read_csv(root / "data/examples/census_simulated.csv", skiprows=1)
    assert vp.fit_census(table).checks()["passed"].all()
    table.loc[0, "stage"] = "subadlut"
    with pytest.raises(vp.AmbiguousError) as raised:
        vp.fit_census(table)
    _, (_, as_its_own_stage) = raised.value.readings
    fit = vp.fit_census(table, replicates=200, **as_its_own_stage)
    assert "enough_in_each_stage" in repr(fit)
    assert "subadlut" in fit.checks().loc["enough_in_each_stage", "statistics"]
