"""Capture histories: the likelihood against another algorithm and other packages, and the files."""

import pickle
import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

import varipop as vp
from benchmarks.peers import captures as peer
from data.examples import make_captures
from studies.population_helpers import answer, noticed, offered, refusal
from varipop.inference import capture, optimum
from varipop.inference.capture import formulas, likelihood
from varipop.studies import census

FLAGS = ["--replicates", 200, "--runs", 100, "--years", 5]
CONSTANT = {"survival": "constant", "detection": "constant"}
MOVES = np.array([[0.7, 0.2], [0.3, 0.8]])
pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")


@pytest.fixture(scope="module")
def marks():
    return make_captures.captures(60, 6, seed=1)


@pytest.fixture(scope="module")
def sites():
    return peer.simulate(np.full((5, 2), 150), np.array([0.6, 0.8]), np.array([0.7, 0.4]), MOVES, 1)


@pytest.fixture
def theirs(field):
    table = pd.read_csv(field / "reference_more.csv").query("dataset.str.startswith('capture')")
    return dict(zip(table.quantity, table.value.astype(float), strict=True))


def strings(rows):
    return ["".join(map(str, row)) for row in rows]


def fit(captures, **given):
    formulas = {name: given.pop(name, usual) for name, usual in CONSTANT.items()}
    return capture.fit(capture.CaptureHistories(captures=captures, **given), **formulas)


def test_the_example_is_what_its_script_makes_and_gives_a_steady_population(root):
    path = root / "data/examples/captures_simulated.inp"
    assert path.read_text() == make_captures.table()
    found = answer("census", path, *FLAGS)
    for key, truth in (("survival", 0.7), ("detection", 0.5), ("lambda", 1)):
        low, high = np.ravel(found["intervals"][key])
        assert low < truth < high < low + 0.15
    assert noticed(found, "detection_modelled")
    assert answer("census", path, "--detection", "none", *FLAGS)["survival"][0] < 0.6


def test_the_likelihood_and_its_gradient_are_the_forward_algorithms(sites):
    histories, numbers = sites
    data = capture.CaptureHistories(captures=histories, frequency=numbers)
    releases = likelihood.count_releases(capture._sightings(data), shape := (1, 4, 2))
    design, lengths = formulas.design("", "time * state", shape, {}), np.array([1, 2, 0.5, 1])
    model = likelihood.Model(
        design, design, likelihood.each_move(MOVES), MOVES, lengths, np.ones(4, bool)
    )

    def forward(x):
        (survival,), (detection,), moves = model.rates(x)
        return -peer.neg2lnl(histories, numbers, survival ** lengths[:, None], detection, moves) / 2

    x = np.random.default_rng(1).normal(size=model.ends[-1])
    value, gradient = model.score(x, releases)
    assert value == approx(forward(x))
    assert gradient == approx(optimize.approx_fprime(x, forward, 1e-7), abs=1e-3)


def test_the_maximum_and_its_errors_are_those_of_a_plain_search(sites):
    found = fit(sites[0], frequency=sites[1], survival="state", detection="state")
    neg2lnl, survival, se = peer.fit(*sites)
    assert found.models.neg2lnl[0] == approx(neg2lnl, abs=1e-3)
    assert found.survival.estimate.tolist() == approx(survival, abs=1e-3)
    assert found.survival.se.tolist() == approx(se, rel=0.02)
    assert (abs(found.movement.estimate - MOVES.ravel()) < 4 * found.movement.se).all()


def test_survival_is_per_unit_of_unequal_intervals():
    intervals = [0.5, 2, 1, 3, 0.5]
    marks = make_captures.captures(3_000, 6, seed=1, intervals=intervals)
    (row,) = fit(marks, intervals=intervals).survival.itertuples()
    assert row.estimate == approx(0.7, abs=4 * row.se)
    assert fit(marks).survival.estimate[0] < 0.7 - 4 * row.se


def test_one_that_was_not_released_is_no_death():
    plain = fit(["111", "110", "101", "100"], frequency=[16, 24, 16, 44])
    removed = fit(["111", "110", "101", "100", "010"], frequency=[16, 24, 16, 44, -50])
    pd.testing.assert_frame_equal(plain.summary(), removed.summary())


def test_what_cannot_be_identified_is_named_and_not_counted(marks):
    found = fit(marks, survival="time", detection="time")
    assert found.unidentified == ["survival[5]", "detection[6]"] and found.models.parameters[0] == 9
    everyone = fit(["111", "110", "011", "100"], frequency=20)
    assert everyone.summary().loc["detection"].tolist() == approx([1, np.nan, np.nan], nan_ok=True)
    assert everyone.models.parameters[0] == 2


def test_aic_finds_a_difference_between_groups():
    parts = [make_captures.captures(300, 6, seed=1, survival=s) for s in (0.5, 0.8)]
    group = np.repeat(["frail", "hardy"], list(map(len, parts)))
    found = capture.fit(capture.CaptureHistories(captures=np.vstack(parts), group=group))
    assert found.models.survival[0] == "group" and found.survival.group.tolist() == [
        "frail",
        "hardy",
    ]
    assert (abs(found.survival.estimate - [0.5, 0.8]) < 4 * found.survival.se).all()
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_transients_and_unequal_detection_fail_their_checks():
    plain, shy = (make_captures.captures(400, 8, seed=2, detection=p) for p in (0.8, 0.25))
    passing = np.eye(8, dtype=int).repeat(60, axis=0)
    assert fit(plain).checks().passed.all()
    assert fit(np.vstack([plain, passing])).checks().passed["no_transients"] is False
    assert fit(np.vstack([plain, shy])).checks().passed["no_trap_response"] is False


def test_a_search_that_does_not_converge_is_no_result(marks, monkeypatch):
    monkeypatch.setattr(optimum, "_MOST_STEPS", 1)
    with pytest.raises(vp.UndeterminedError, match="converged"):
        fit(marks)
    found = census.study(marks, replicates=200)
    assert found.fit is None and np.isnan(found["lambda"]) and noticed(found, "no_life_cycle")


@pytest.mark.parametrize(
    ("name", "survival", "detection"),
    [
        ("phi._p.", "constant", "constant"),
        ("phit_p.", "time", "constant"),
        ("phi._pt", "constant", "time"),
        ("phit_pt", "time", "time"),
        ("phisex_p.", "group", "constant"),
        ("phiflood_p.", "flood", "constant"),
    ],
)
def test_the_dippers_likelihoods(field, theirs, name, survival, detection):
    given = {"survival": survival, "detection": detection}
    for file in ("capture_dipper.inp", "capture_dipper.csv"):
        found = vp.fit_captures(field / file, covariates={"flood": [0, 1, 1, 0, 0, 0]}, **given)
        assert found.models.neg2lnl[0] == approx(theirs[f"{name}_neg2lnl"], abs=1e-4)


def test_the_dippers(field, theirs):
    found = answer("census", field / "capture_dipper.inp", *FLAGS)
    assert found["survival"] == approx([theirs["phi._p._phi_mark"]], abs=1e-4)
    assert found["detection"] == approx([theirs["phi._p._p_mark"]], abs=1e-4)
    assert found["captures"]["survival"][0]["se"] == approx(theirs["phi._p._phi_se_mark"], abs=1e-5)


@pytest.mark.parametrize("file", ["capture_geese.inp", "capture_geese.csv"])
def test_the_geese(field, theirs, file):
    found = answer("census", field / file, "--detection", "stage", "--model", "plain")
    (model,) = (m for m in found["captures"]["models"] if m["survival"] == "state")
    assert [model["neg2lnl"], model["aic"]] == approx([theirs["neg2lnl"], theirs["AIC"]], abs=1e-3)
    for key in ("survival", "detection"):
        assert found[key] == approx([theirs[f"{key}[{i}]"] for i in (1, 2, 3)], abs=1e-4)
    assert found["lambda"] is None and noticed(found, "states_may_be_sites")
    plain = {"survival": "state", "detection": "state", "model": "plain"}
    moves = vp.fit_captures(field / file, **plain).movement
    for to, origin, estimate, se in moves.iloc[:, :4].to_numpy():
        expected = [theirs[f"movement{part}[{to};{origin}]"] for part in ("", "_se")]
        assert [estimate, se] == approx(expected, abs=1e-4)


FILES = {
    "a.inp": lambda h: (
        "/* a\r\n comment; */\r\n" + "".join(f"/* x */ {s} 1;\r\n" for s in strings(h))
    ),
    "covariate.inp": lambda h: "".join(f"{s}\t1 0.5 ;" for s in strings(h)),
    "inp.txt": lambda h: "".join(f"{s} 1 ;\n" for s in strings(h)),
    "ch.csv": lambda h: "\n".join(["ch", *strings(h)]),
    "titled.csv": lambda h: "\n".join(["Ringed birds", "", "ch", *strings(h)]),
    "exponents.csv": lambda h: (
        pd.DataFrame(1.0 * h).add_prefix("t").to_csv(float_format="%.0E", index=False)
    ),
    "letters.csv": lambda h: "\n".join(
        ["id;CH", *(f"x;{s.replace('1', 'A')}" for s in strings(h))]
    ),
    "zeros lost.csv": lambda h: "\n".join(["ch,freq", *(f"{int(s)},1" for s in strings(h))]),
    "counted.csv": lambda h: (
        pd.Series(strings(h), name="ch").value_counts().rename("freq").to_csv()
    ),
    "years.csv": lambda h: pd.DataFrame(h, columns=range(2001, 2007)).to_csv(index_label="ring"),
    "named.csv": lambda h: pd.DataFrame(h == 1).add_prefix("occ").to_csv(index=False),
    "never caught.csv": lambda h: "\n".join(["ch", "000000", *strings(h)]),
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_of_history_gives_the_same_fit_and_a_command_that_repeats_it(
    marks, tmp_path, name
):
    (path := tmp_path / name).write_bytes(FILES[name](marks).encode())
    found, expected = answer("census", path, "--detection", "constant", *FLAGS), fit(marks)
    assert found["captures"]["models"][0]["neg2lnl"] == approx(expected.models.neg2lnl[0])
    assert found["detection"] == approx(expected.detection.estimate.tolist(), abs=0.01)
    assert answer(*shlex.split(found["command"])[1:])["intervals"] == found["intervals"]
    assert noticed(found, "zeros_put_back") == (name == "zeros lost.csv")


def test_a_skipped_year_is_a_long_interval_or_an_occasion_not_held(marks):
    years = pd.DataFrame(marks, columns=range(2001, 2007)).drop(columns=2003)
    dotted = [s[:2] + "." + s[3:] for s in strings(marks)]
    by_header, by_dot = (
        vp.fit_captures(x, **CONSTANT) for x in (years, pd.DataFrame({"ch": dotted}))
    )
    pd.testing.assert_frame_equal(by_header.summary(), by_dot.summary(), atol=1e-5)
    assert vp.fit_census(years).records.labels[2] == "(none)"
    late = pd.DataFrame({"ch": [f"0{s}" for s in strings(marks)]})
    assert vp.fit_census(late).life_cycle.growth_rate == vp.fit_census(marks).life_cycle.growth_rate


def test_uneven_intervals_give_survival_but_no_growth(marks, tmp_path):
    (path := tmp_path / "a.csv").write_text(FILES["ch.csv"](marks))
    result = census.study(path, intervals=[1, 1.5, 1, 1, 1])
    assert np.isnan(result["lambda"]) and noticed(result, "no_life_cycle")
    assert result.to_html().count("<img") == 1
    with pytest.raises(vp.UndeterminedError, match="fit_captures"):
        vp.fit_census(path, intervals=[1, 1.5, 1, 1, 1])


def test_numbers_that_may_be_groups_or_covariates_are_asked_about(marks, tmp_path):
    rows = (f"{s} 1 {i % 2};\n" for i, s in enumerate(strings(marks)))
    (path := tmp_path / "a.inp").write_text("".join(rows))
    one, two = (answer(*command) for command in offered(refusal("census", path, *FLAGS)))
    assert one["observed"]["individuals"] == len(marks) < two["observed"]["individuals"]


@pytest.mark.parametrize(
    ("name", "text", "flags", "message"),
    [
        ("a.inp", "101 1;\n110 2\n011 1;\n", [], "row 2: it has 3 numbers"),
        ("a.inp", "101 1;\n110 2;\n011 1", [], "row 3: it has no semicolon"),
        ("a.inp", "101 1;\n/* open\n110 2;\n", [], "row 2: “/* open 110 2” is not a history"),
        ("a.inp", "101 1;\n0110 2;\n011 1;\n", [], "row 2, column “history”: the history has 4"),
        ("a.inp", "101 1.5;\n", [], "not a whole number"),
        ("a.inp", "101 1;\n1.1 1;\n011 1;\n", [], "row 2: a dot"),
        ("a.inp", "101 1;\n", ["--intervals", "1,2,3"], "3 numbers for 3 occasions"),
        ("a.inp", "101 1;\n", ["--size", "count1"], "--size: capture histories have no use"),
        ("a.csv", "ch\n0101\n1.1E+03\n0110\n", [], "row 3, column “ch”: “1.1E+03” is not"),
        (
            "a.csv",
            "id,year,stage,sex\n1,1,a,F\n1,2,a,F\n",
            ["--group", "sex"],
            "for capture histories",
        ),
        ("a.csv", "ch\n0A0\nB00\n00A\n", [], "nobody was caught twice"),
    ],
)
def test_a_fault_is_named(tmp_path, name, text, flags, message):
    (path := tmp_path / name).write_text(text)
    assert message in refusal("census", path, *flags)


def test_a_column_called_ch_need_not_hold_histories():
    heights = np.random.default_rng(1).integers(20, 400, 40)
    rows = pd.DataFrame({"stage": "a", "next_stage": ["a", "dead"] * 20, "ch": heights})
    assert vp.fit_census(rows).life_cycle.growth_rate == 0.5
