"""The cohort study against reference values, other implementations and known truth."""

import io
import json
import runpy

import numpy as np
import pandas as pd
import pytest

from studies import cohort_coverage
from studies.cohort_coverage import marked, simulate
from studies.population_helpers import noticed
from varipop._core.errors import AmbiguousError, InputError
from varipop.inference.cohort import Measurements, checks, projection
from varipop.inference.cohort.regression import GrowthRegression
from varipop.models import cohort as model
from varipop.models import putter
from varipop.papers.pfister2003.model import matrices, sampling
from varipop.studies import cohort


def long(sizes):
    frame = pd.DataFrame(sizes).rename_axis(index="id", columns="time")
    return frame.stack().dropna().rename("size").reset_index()


@pytest.fixture(scope="module")
def frame():
    return long(simulate(60, 8, seed=1))


@pytest.fixture(scope="module")
def result(frame):
    return cohort.study(frame)


@pytest.mark.parametrize("name", ["growth_chickweight", "growth_cattle"])
def test_field_data_give_the_reference_values(field, name):
    reference = pd.read_csv(field / "reference.csv").set_index(["dataset", "quantity"])["value"]
    found = cohort.study(field / f"{name}.csv", model="plain")
    for key in ("alpha", "beta"):
        assert found[key] == pytest.approx(reference[name, key], abs=5e-5)
    assert noticed(found, "check_equal_steps")


def test_the_fit_is_least_squares_with_an_intercept_per_interval(frame, result):
    rows = frame.assign(previous=frame.groupby("id")["size"].diff())
    rows = rows.assign(growth=rows.groupby("id")["previous"].shift(-1)).dropna()
    design = np.column_stack([rows[["size", "previous"]], pd.get_dummies(rows["time"])])
    slopes, squares, *_ = np.linalg.lstsq(design.astype(float), rows["growth"])
    sd = np.sqrt(squares[0] / (len(rows) - design.shape[1]))
    assert [result["alpha"], result["beta"], result["residual_sd"]] == pytest.approx(
        [*slopes[:2], sd]
    )


def test_a_run_of_good_seasons_is_not_taken_for_memory():
    rng = np.random.default_rng(1)
    sizes = 50 + np.cumsum(5 + 3 * np.sin(np.arange(12) / 2) + rng.normal(size=(200, 12)), axis=1)
    assert abs(cohort.study(sizes)["beta"]) < 4 / np.sqrt(2_000)
    assert cohort.study(sizes, intercepts="common")["beta"] > 8 / np.sqrt(2_000)


def test_groups_that_grow_differently_are_set_aside():
    rng = np.random.default_rng(1)
    fed = np.arange(200) % 2
    rows = long(
        rng.normal(50, 30, (200, 1)) + np.cumsum(4 * fed[:, None] + rng.normal(size=(200, 8)), 1)
    )
    rows["diet"] = fed[rows["id"]]
    with pytest.raises(AmbiguousError) as raised:
        cohort.study(rows)
    apart, pooled = (cohort.study(rows, **options) for _, options in raised.value.readings)
    low, high = apart["intervals"]["beta"]
    assert low < 0 < high < pooled["beta"]
    taken_as_exact = cohort.study(rows, group="diet", model="plain")
    assert abs(taken_as_exact["beta"]) < 4 / np.sqrt(1_200)


def test_measurement_error_hides_memory_and_can_be_corrected_for():
    steps = marked(5_000, 20, seed=1, error_sd=1.0)
    plain = GrowthRegression(steps)
    assert plain.beta < 0.25
    assert plain.alpha > 0.02
    for corrected in (GrowthRegression(steps, 1.0), GrowthRegression(steps, instruments=True)):
        se = np.sqrt(np.diag(corrected.jackknife.covariance))
        assert se[1] < 0.02
        assert (np.abs(corrected.jackknife.estimate - [0.005, 0.8, 1, 1]) <= 4 * se + 1e-12).all()


def test_what_was_done_about_measurement_error_is_always_said(frame, result):
    assert noticed(result, "error_allowed_for")
    assert noticed(cohort.study(frame, model="plain"), "error_not_corrected")
    assert "exactly 0.2" in " ".join(cohort.study(frame, error_sd=0.2)["assumptions"])
    assert "differ for life" in " ".join(cohort.study(frame, instruments=True)["assumptions"])


def test_layout_order_dates_and_units_change_nothing(frame, result):
    wide = frame.pivot(index="id", columns="time", values="size").add_prefix("size_")
    for same in (wide, wide.to_numpy(), frame.sample(frac=1, random_state=1)):
        found = cohort.study(same)
        assert (found["beta"], found["matrix_error"]) == (result["beta"], result["matrix_error"])

    days = pd.to_timedelta(7 * frame["time"], "D")
    dated = cohort.study(
        frame.assign(time=pd.Timestamp("2020-01-01") + days, size=frame["size"] / 1e6)
    )
    assert [7 * dated["alpha"], dated["beta"], dated["b1"]] == pytest.approx(
        [result["alpha"], result["beta"], result["b1"]]
    )
    assert dated["matrix_error"] == pytest.approx(result["matrix_error"], abs=1e-4)


def test_growth_across_a_missed_census_is_not_a_step(frame, result):
    found = cohort.study(frame.drop(index=3))
    assert found["records"] == result["records"] - 3
    assert noticed(found, "gaps_in_growth")


def test_individuals_measured_on_their_own_days(frame, result):
    rng = np.random.default_rng(1)
    nearby = cohort.study(frame.assign(time=frame["time"] + rng.uniform(0, 0.2, 60)[frame["id"]]))
    assert nearby["beta"] == pytest.approx(result["beta"])
    apart = cohort.study(frame.assign(time=frame["time"] + rng.uniform(0, 50, 60)[frame["id"]]))
    assert noticed(apart, "one_intercept")


def test_the_projection_agrees_with_the_papers_model_and_matrix():
    rates = {"intercept": -0.5, "alpha": 0.02, "beta": 0.8, "survival_sd": 0.0}
    start = np.random.default_rng(1).normal(50, 10, 5_000)
    truth = model.Cohort(**rates, survival=1.0, delta=-0.001)
    lives = model.follow(
        model.Cohort(**rates, survival=1.0, delta=0.0), start, founders=5_000, steps=13, seed=1
    )
    found = cohort.study(lives.T, survival="0:1,1000:0")["models"].set_index("model")["survivors"]

    # The study starts at the second census, so the first step's deaths are divided out.
    runs = model.simulate(truth, start, founders=5_000, steps=13, runs=20, seed=2)
    expected = runs.survivors.mean() / 5_000 / (1 - 0.001 * start.mean())
    assert found["Size and growth, continuous"] == pytest.approx(expected, rel=0.04)

    sizes = model.follow(truth, start, founders=50_000, steps=13, seed=3)
    now, previous, growth = sizes[1:-1], np.diff(sizes, axis=0)[:-1], np.diff(sizes, axis=0)[1:]
    lived = sampling.Records(*(x[~np.isnan(growth)] for x in (now, previous, growth, now)))
    matrix = matrices.project_by_size(truth, lived, sizes[1][~np.isnan(sizes[1])], 12, 4).sum()
    assert found["Matrix, 4 sizes"] == pytest.approx(matrix, rel=0.06)


def test_no_model_errs_when_survival_ignores_size(frame):
    models = cohort.study(frame, survival=0.9)["models"]
    assert models["survivors"].tolist() == pytest.approx([0.9**6] * 5)


def test_a_survival_line_passes_through_its_points():
    line = projection.SurvivalCurve.line(10, 20, 0.9, 0.7)
    assert line(np.array([0, 10, 20, 100])).tolist() == pytest.approx([1, 0.9, 0.7, 0])


def test_b1_is_recovered_when_size_alone_matters():
    rng = np.random.default_rng(1)
    sizes = putter.grow(putter.Growth(b1=0.75), rng.normal(1, 0.1, 200), np.linspace(0, 4, 9)).T
    found = cohort.study(sizes * rng.normal(1, 1e-4, sizes.shape))
    assert [found["b1"], found["b1_from_growth"]] == pytest.approx([0.75, 0.75], abs=0.02)
    assert found["cv"]["predicted"].tolist() == pytest.approx(found["cv"]["observed"], rel=0.03)


@pytest.mark.parametrize(
    ("name", "growth"),
    [
        ("One step of memory is enough", lambda size, rng: np.linspace(0, 3, size.size)),
        ("Growth is a straight line in size", lambda size, rng: (size - 60) ** 2 / 200),
        ("The noise is alike at all sizes", lambda size, rng: rng.normal(0, (size / 45) ** 3)),
    ],
)
def test_each_check_fails_where_it_should(name, growth):
    def passed(extra):
        rng = np.random.default_rng(1)
        sizes = [rng.normal(50, 10, 300)]
        for _ in range(5):
            sizes.append(sizes[-1] + rng.normal(2, 1, 300) + extra(sizes[-1], rng))
        checks = cohort.study(np.array(sizes).T, model="plain")["checks"]
        return {check["name"]: check["passed"] for check in checks}[name]

    assert (passed(lambda size, rng: 0), passed(growth)) == (True, False)


def test_selective_drop_outs_fail_their_check_and_random_ones_seldom_do():
    failures = sum(not checks.drop_outs(marked(120, 20, seed).data).passed for seed in range(200))
    assert failures < 200 * 0.05 + 4 * np.sqrt(200 * 0.05 * 0.95)
    data = marked(120, 20, seed=1).data
    first = data.size[data.time == 0]
    small = first[data.individual] < np.quantile(first, 0.25)
    kept = ~small | (data.time < 5)
    left = Measurements(
        **{name: getattr(data, name)[kept] for name in ("individual", "time", "size")}
    )
    assert checks.drop_outs(left).passed is False


def test_the_example_needs_more_than_a_coarse_matrix(root):
    found = cohort.study(root / "data/examples/cohort_simulated.csv")
    assert found.intervals["matrix_error"][0] > 0.1
    assert found["recommended_model"] == "Matrix, 20 sizes"
    assert not noticed(found, "if_survival_rose")


def test_what_cannot_be_estimated_is_null_with_a_reason(frame):
    negative = json.loads(cohort.study(frame.assign(size=frame["size"] - 500)).to_json())
    assert negative["b1"] is None
    assert noticed(negative, "no_b1")
    steep = frame.assign(size=frame["size"] * 3.0 ** frame["time"])
    exploded = json.loads(cohort.study(steep, horizon=1_000).to_json())
    assert exploded["matrix_error"] is None
    assert noticed(exploded, "no_matrix_error")


def test_a_small_study_is_warned_of(frame, result):
    assert not noticed(result, "check_enough_individuals")
    assert noticed(cohort.study(frame.head(80)), "check_enough_individuals")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f[f["time"] < 2], {}, "0 individuals can be followed through 3 censuses"),
        (lambda f: f[f["time"] < 4], {"instruments": True}, "through 5 censuses"),
        (lambda f: f.assign(size=f["id"] + 0.1 * f["time"]), {}, "vary too little"),
        (lambda f: f.assign(group=f["time"] > 3), {}, "row 5, column “group”: “0” changes group"),
        (lambda f: f, {"error_sd": 5}, "more variation than there is"),
        (lambda f: f, {"error_sd": 1, "instruments": True}, "only one"),
        (lambda f: f, {"survival": "0.5,1.2"}, "^survival: 1.2 is out of range"),
        (lambda f: f, {"survival": "10:0.5,0.7"}, "not a survival curve"),
        (lambda f: f, {"horizon": 10**6}, "at most 1,000"),
        (lambda f: f, {"size": "sise"}, "Set `size` to “size”"),
        (lambda f: f, {"size": "time", "time": "time"}, "both the time and the size"),
    ],
)
def test_bad_input_is_refused(frame, change, options, message):
    with pytest.raises(InputError, match=message):
        cohort.study(change(frame), **options)


def test_the_example_is_what_its_script_makes(root):
    made = runpy.run_path(str(root / "data/examples/make_cohort.py"))["table"]()
    kept = pd.read_csv(root / "data/examples/cohort_simulated.csv", skiprows=1)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(made), skiprows=1), kept, atol=0.11)


@pytest.mark.slow
@pytest.mark.parametrize("size", cohort_coverage.SIZES)
def test_intervals_cover(size):
    # In a smaller study, an error that is not stated is often missed: see docs/validation.md.
    shows_error = np.prod(size) >= 1_000
    methods = [name for name in cohort_coverage.METHODS if shows_error or name != "fitted error"]
    rows = [row for method in methods for row in cohort_coverage.slopes(*size, method, 500)]
    for row in [*rows, *cohort_coverage.derived(*size, 500)]:
        assert row["coverage"] >= 0.95 - 4 * np.sqrt(0.95 * 0.05 / 500), row
