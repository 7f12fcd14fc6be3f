"""A value that is missing never becomes a number without a word."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import varipop as vp
from studies.population_helpers import answer, notice_text, offered, refusal
from varipop._core.options.reading import Reading
from varipop.readers.execute.opening import Data

RATES = """stage,survival,growth,fecundity
chick,0.35,1,{chick}
yearling,0.62,0.55,0.25
subadult,0.78,0.45,{subadult}
adult,{survival},{growth},1.45
"""
WHOLE = {"chick": 0, "subadult": 0.85, "survival": 0.88, "growth": 0}
MARKS = ["", "NA", "?", "-", "#DIV/0!", "-999"]
MATRIX = ("--census", "pre-breeding", "--runs", 100, "--years", 5)
CENSUS = ("--replicates", 200, "--runs", 100, "--years", 5)


@pytest.fixture
def save(tmp_path):
    def write(text, name="data.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize("mark", MARKS)
@pytest.mark.parametrize(
    ("cell", "words"),
    [("survival", "survival of “adult”"), ("subadult", "fecundity of “subadult”")],
)
def test_a_missing_vital_rate_is_refused_by_name(save, mark, cell, words):
    assert words in refusal("matrix", save(RATES.format(**WHOLE | {cell: mark})), *MATRIX)


def test_a_row_of_units_is_no_row_of_missing_rates(save):
    header, *rows = RATES.format(**WHOLE).splitlines()
    with_units = save(
        "\n".join([header, ",per year,per year,daughters per female", *rows]), "u.csv"
    )
    plain = save(RATES.format(**WHOLE))
    assert (
        answer("matrix", with_units, *MATRIX)["matrix"]
        == answer("matrix", plain, *MATRIX)["matrix"]
    )


def test_empty_cells_that_plainly_mean_none_are_said_to(save):
    by_hand = [
        [0, 0.25, 0.85, 1.45],
        [0.35, 0.279, 0, 0],
        [0, 0.341, 0.429, 0],
        [0, 0, 0.351, 0.88],
    ]
    result = answer("matrix", save(RATES.format(**WHOLE | {"chick": "", "growth": "NA"})), *MATRIX)
    assert result["lambda"] == approx(np.linalg.eigvals(by_hand).real.max())
    assert "“chick”" in notice_text(result, "empty_rate")
    assert "“chick”" in refusal("matrix", save(RATES.format(**WHOLE | {"chick": "NA"})), *MATRIX)


@pytest.mark.parametrize(
    "table",
    [
        "age,lx,mx\n0,1,0\n1,0.5,NA\n2,0.2,3\n",
        "age,lx,mx\n0,1,0\n1,0.5,1\n2,NA,3\n",
        "age,lx,mx\n0,1,0\n1,0.5,1\n2,0.2,\n",
        "age,qx,mx\n0,0.5,0\n1,0.6,1\n2,,3\n",
        "age,px,mx\n0,0.5,0\n1,0.4,1\n2,NA,3\n",
        "stage,stasis,growth,fecundity\na,0.2,0.5,0\nb,NA,0,2\n",
    ],
)
def test_so_is_one_in_any_other_table_of_rates(save, table):
    assert "is missing" in refusal("matrix", save(table), *MATRIX)


def test_a_missing_value_that_the_matrix_does_not_use_does_no_harm(save):
    table = "age,lx,px,mx\n0,1,0.5,0\n1,0.5,0.4,1\n2,0.2,0,2.5\n3,0,NA,NA\n"
    assert answer("matrix", save(table), "--runs", 100)["lambda"] == approx(1)  # Σ lx mx = 1


@pytest.mark.parametrize("mark", ["", "NA"])
@pytest.mark.parametrize(
    ("study", "table"),
    [
        ("census", "ch,freq\n0110,5\n1100,{}\n1011,4\n"),
        ("census", "stage,next_stage,frequency\na,b,5\nb,b,{}\nb,dead,4\n"),
        ("survey", "state,next state,frequency\n0,1,5\n1,1,{}\n1,0,4\n"),
    ],
)
def test_a_missing_frequency_is_not_nobody(save, study, table, mark):
    message = refusal(study, save(table.format(mark)))
    assert "row 3" in message and "the count is missing" in message


def test_a_missing_capture_is_not_a_miss(save):
    table = "ring,2001,2002,2003,2004\na,1,0,1,1\nb,1,NA,1,0\nc,,1,1,0\n"
    assert "row 3, column “2002”" in refusal("census", save(table))


def test_a_few_missing_births_among_no_zeros_are_asked_about(save):
    rows = [f"adult,{'dead' if i % 2 else 'adult'},{'NA' if i < 4 else 2}" for i in range(40)]
    file = save("\n".join(["stage,next_stage,offspring", *rows]))
    none, uncounted = (answer(*command) for command in offered(refusal("census", file, *CENSUS)))
    assert none["fecundity"] == approx([2 * 36 / 40])
    assert uncounted["fecundity"] == approx([2])


@pytest.fixture
def weather(root):
    table = pd.read_csv(root / "data/examples/weather_simulated.csv", skiprows=1)
    rain = np.random.default_rng(1).normal(1_000, 100, len(table)).round(1)
    return table[["year", "warmth"]].assign(rain=rain)


@pytest.fixture
def waders(root):
    return root / "data/examples/waders_simulated.csv"


def test_a_driver_with_its_unit_in_each_cell_is_read(waders, weather):
    with_unit = weather.assign(rain=weather["rain"].map("{} mm".format))
    plain, typed = (vp.fit_census(waders, drivers=t).records.drivers for t in (weather, with_unit))
    assert list(typed) == ["warmth", "rain"]
    assert typed["rain"] == approx(plain["rain"], nan_ok=True)


def test_a_driver_that_cannot_be_read_is_refused(waders, weather):
    with pytest.raises(vp.InputError, match="column “rain”"):
        vp.fit_census(waders, drivers=weather.assign(rain=weather["rain"].map("{} l/m²".format)))


def test_any_other_column_of_the_drivers_is_named_as_unused(waders, weather, save):
    file = save(
        weather.assign(observer="A. N.", snow="NA").drop(columns="rain").to_csv(index=False)
    )
    note = notice_text(answer("census", waders, "--drivers", file, *CENSUS), "drivers_unused")
    assert "observer" in note and "snow" in note


def test_a_surveys_covariate_with_a_unit_is_a_quantity(root):
    sites = pd.read_csv(root / "data/examples/survey_simulated.csv", skiprows=1)
    sites["depth"] = np.random.default_rng(1).uniform(1, 9, len(sites)).round(1)
    typed = sites.assign(depth=sites["depth"].map("{} cm".format))
    options = {"breaks": [60, 85, 120, 170], "covariates": "depth"}
    plain, with_unit = (vp.fit_transitions(table, **options) for table in (sites, typed))
    assert with_unit.ordinal.slopes == approx(plain.ordinal.slopes)


@pytest.mark.parametrize(("other", "expected"), [(12, np.nan), (-104.5, -99)])
def test_minus_99_is_missing_unless_it_lies_among_its_like(other, expected):
    table = Data(pd.DataFrame({"x": [other, -99, -999]})).table(Reading())
    assert table.numbers("x") == approx([other, expected, np.nan], nan_ok=True)
