import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studies.population_helpers import (
    answer,
    cell,
    notice_text,
    noticed,
    reference,
    refusal,
)
from varipop._core.errors import InputError
from varipop.studies import matrix

BIRD = np.array([[0, 0.2, 0.6], [0.4, 0.3, 0], [0, 0.4, 0.7]])


@pytest.fixture
def saved(tmp_path):
    def save(rows):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return path

    return save


@pytest.fixture
def split(saved):
    return lambda u, f: ("matrix", saved(np.add(u, f)), "--fertility", saved(f))


def test_a_periodic_life_cycle(saved):
    found = answer("matrix", saved([[0, 0, 8], [0.5, 0, 0], [0, 0.25, 0]]))
    assert found["lambda"] == approx(1)
    assert found["stable_structure"] == approx(np.array([8, 4, 1]) / 13)
    assert sorted(np.ravel(found["elasticity"]))[-3:] == approx([1 / 3] * 3)
    assert found["damping_ratio"] == 1
    assert "period 3" in notice_text(found, "life_cycle")


def test_an_immortal_stage(split):
    found = answer(*split([[0, 0], [0.5, 1]], [[0, 2], [0, 0]]))
    assert found["lambda"] == approx(1.618034)
    assert found["R0"] is None and found["life_expectancy"] == [None, None]
    assert "stage 2" in notice_text(found, "life_cycle")


def test_several_kinds_of_offspring_however_they_are_given(split, saved):
    u, f = [[0, 0], [0.5, 0.5]], [[0, 1], [0, 1]]
    for arguments in (
        split(u, f),
        ("matrix", saved(u), "--fertility", saved(f), "--add-fertility"),
        ("matrix", saved(u), "--fertility", saved(f)),
    ):
        found = answer(*arguments)
        assert (found["R0"], found["lambda"]) == approx((3, 1.780776))
    assert noticed(found, "fertility_added")


def test_survival_above_one_is_refused_but_rounding_passes(split):
    message = refusal(*split([[0.6, 0], [0.6, 0.5]], [[0, 1], [0, 0]]))
    assert "stage 1" in message and "1.2" in message
    assert answer(*split([[0.5, 0], [0.5 + 1e-12, 0.5]], [[0, 1], [0, 0]]))["R0"] == approx(2)


@pytest.mark.parametrize("entry", ["NA", "", -0.1])
def test_a_bad_entry_is_named(saved, entry):
    assert "row 1, column 2" in refusal("matrix", saved([[0, entry], [0.5, 0.8]]))


def test_generation_time_at_a_growth_rate_of_one(split):
    found = answer(*split([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]]))
    assert found["generation_time"] == approx({"R0": 3, "parent_age": 3, "cohort": 3})


def test_the_two_growth_rates_of_a_random_environment(saved):
    found = answer("matrix", saved([[2]]), saved([[0.5]]))
    assert found["lambda"] == 1.25
    assert found["log_stochastic_growth"] == approx(0, abs=1e-12)
    assert found["environmental_variance"] == 0.75**2


def test_the_diffusion_does_not_overflow(saved):
    years = [saved([[math.exp(-0.0995) * (1 + sign * 0.001**0.5)]]) for sign in (-1, 1)]
    found = answer("matrix", *years, "--no-demographic-noise", "--start", 1000, "--years", 100)
    curve = found["extinction_curves"]["diffusion"]
    assert [curve[50], curve[69], curve[100]] == approx([8.378e-18, 0.495807, 1], rel=1e-3, abs=0)


def test_a_growing_population_does_not_wrap_round():
    found = matrix.study([[0, 900], [0.5, 0.9]], start=50, threshold=2, years=2000, runs=100)
    assert found["extinction_probability"] == 0


def test_simulated_risk_meets_the_exact_and_a_lone_stage_meets_theory():
    exact = matrix.study(BIRD, fertility="first-row", start=30, years=30)
    twice = matrix.study([BIRD, BIRD], fertility="first-row", start=30, years=30)
    for name in ("structured", "unstructured"):
        p, q = (found["extinction_curves"][name][-1] for found in (exact, twice))
        assert q == approx(p, abs=4 * math.sqrt(p * (1 - p) / 10_000))
    dying = matrix.study([[0.9]], fertility=[[0]], start=5, years=20)
    assert dying["extinction_probability"] == approx((1 - 0.9**20) ** 5)


@pytest.mark.parametrize(
    "rows",
    [[[0.3, 2], [0.5, 0.5]], [[0, 0.3], [0.5, 0.5]], [[0, 0, 3], [0.5, 0.2, 0.1], [0, 0.5, 0.5]]],
    ids=["stasis or births", "shrinking or births", "moves back elsewhere"],
)
def test_a_doubtful_split_is_not_guessed(rows):
    found = matrix.study(rows).summary()
    assert found["R0"] is None and found["extinction_probability"] is None
    assert found["lambda"] > 0 and noticed(found, "no_fertility")


def test_years_are_aligned_by_label_and_fertility_may_be_some_rows_or_yearly():
    names = ["chick", "young", "adult"]
    one = pd.DataFrame(BIRD, names, names)
    other = one.iloc[::-1, ::-1].rename(columns=str.upper, index=str.upper)
    expected = matrix.study(BIRD, fertility="first-row")["R0"]
    for fertility in (one.iloc[:1, ::-1], BIRD[:1], [BIRD[:1], BIRD[:1]]):
        found = matrix.study([one, other], fertility=fertility, runs=100)
        assert (found["R0"], found["environmental_variance"]) == approx((expected, 0))
    assert matrix.study(one, fertility_cells="chick:young..adult")["R0"] == approx(expected)


@pytest.mark.parametrize("rows", [[[0, 0], [0.5, 0]], [[0.5, 0], [0, 0.5]], [[0]]])
def test_a_matrix_with_no_stable_structure_gives_what_it_can(rows):
    result = matrix.study(rows, fertility=np.zeros_like(rows), start=[1] * len(rows), years=40)
    assert result.summary()["stable_structure"] is None and result.warnings
    assert result["extinction_probability"] == approx(1)
    assert "<html" in result.to_html()


@pytest.mark.parametrize(
    "options, words",
    [
        ({"start": "1,2"}, "2 numbers for 3 stages"),
        ({"start": 2.5}, "whole individuals"),
        ({"counted": "adult"}, "no stage “adult”"),
        ({"years": 10**6}, "at most 10,000"),
        ({"years": 10**4, "runs": 10**6}, "past the limit"),
        ({"threshold": 0}, "Give 1"),
        ({"fertility": [[0, 0.3, 0.6]]}, "row 1, column 2"),
        ({"fertility": [[0, 0.2]]}, "2 columns"),
        ({"fertility_cells": "1"}, "ROW:COLUMN"),
        ({"add_fertility": True}, "no matrix to add"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        matrix.study(BIRD, **options)


def test_too_many_stages_or_offspring_are_refused():
    with pytest.raises(InputError, match="500"):
        matrix.study(np.eye(501))
    with pytest.raises(InputError, match="Bernoulli"):
        matrix.study([[0, 3], [0.5, 0.5]], offspring="bernoulli")


def test_labels_stay_text_in_the_report():
    names = ["<b>$a_{$", "=1+1", "c"]
    page = matrix.study(pd.DataFrame(BIRD, names, names)).to_html()
    assert "<b>$a" not in page and "&lt;b&gt;$a" in page


def test_the_example_is_the_published_loggerhead(root, field):
    ours = matrix.study(root / "data/examples/matrix_loggerhead.csv")
    assert (ours["matrix"] == matrix.study(field / "matrix_loggerhead.csv")["matrix"]).all()


@pytest.mark.parametrize("name", ["loggerhead", "whale", "teasel"])
def test_the_reference_values(field, name):
    extra = ["--fertility", "last-column"] if name == "teasel" else []
    found = answer("matrix", field / f"matrix_{name}.csv", *extra)
    times, value = found["generation_time"], np.array(found["reproductive_value"])
    found |= {
        "stable_stage": found["stable_structure"],
        "reproductive_value": value / value[0],
        "generation_time_R0": times["R0"],
        "generation_time_age_diff": times["parent_age"],
        "generation_time_mu1": times["cohort"],
        "life_expectancy_stage1": found["life_expectancy"][0],
    }
    for quantity, expected in reference(field, f"matrix_{name}").items():
        if not quantity.startswith("p_extinct"):
            key = quantity.partition("[")[0]
            ours = found[key] if key == quantity else cell(found[key], quantity)
            assert ours == approx(expected, rel=1e-5, abs=1e-9), quantity


def test_the_whale_dies_out_as_its_generating_function_says(field):
    options = "--offspring bernoulli --start 1,1,1,1 --years 100"
    found = answer("matrix", field / "matrix_whale.csv", *options.split())
    expected = reference(field, "matrix_whale")["p_extinct_t100_exact"]
    assert found["extinction_probability"] == approx(expected, abs=1e-6)
    assert found["reproductive_value"][3] == 0


def test_the_teasel_without_its_fertility_has_no_r0(field):
    found = answer("matrix", field / "matrix_teasel.csv")
    assert found["lambda"] == approx(2.3340059) and found["R0"] is None


def test_hudsonia(field):
    options = "--start 4264,3,30,16,25,5 --threshold 10 --years 100 --no-demographic-noise"
    options += " --rounded --counted seedlings,tiny,small,medium,large --runs 10000"
    found = answer("matrix", *sorted(field.glob("matrix_hudsonia_*")), *options.split())
    expected = reference(field, "matrix_hudsonia_1985..1988")
    assert found["tuljapurkar_growth"] == approx(expected["log_lambda_s_tuljapurkar"])
    # popbio's simulation has a standard error of 0.0001; ours is smaller.
    assert found["log_stochastic_growth"] == approx(expected["log_lambda_s_sim"], abs=4.5e-4)
    for year in (40, 50, 60, 75, 100):
        p = expected[f"p_quasi_ext_t{year}"]
        ours = found["extinction_curves"]["structured"][year]
        assert ours == approx(p, abs=4 * math.sqrt(2 * p * (1 - p) / 10_000))
