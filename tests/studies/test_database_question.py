"""Choosing among a database's matrices, and asking what ignoring stage costs across species."""

import pickle
import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import varipop as vp
from studies.population_helpers import answer, notice_text, noticed, refusal
from varipop.models import variance


@pytest.fixture(scope="module")
def file(root):
    return root / "data" / "examples" / "database_invented.csv"


@pytest.fixture(scope="module")
def database(file):
    return vp.read_database(file)


@pytest.fixture
def changed(file, tmp_path):
    def save(change):
        change(pd.read_csv(file, skiprows=1, dtype=str)).to_csv(tmp_path / "a.csv", index=False)
        return tmp_path / "a.csv"

    return save


def test_rows_are_chosen_by_metadata_or_results_and_keep_their_numbers(database):
    table = database.table()
    for conditions, expected in {
        ("organismtype=tree,AVES",): table["OrganismType"] != "Herbaceous perennial",
        ("Kingdom!=Plantae", "MatrixDimension>=4"): (table["Kingdom"] == "Animalia")
        & (table["MatrixDimension"] >= 4),
        ("lambda<1",): table["lambda"] < 1,
        ("MatrixStartYear>2001",): table["MatrixStartYear"] != "2001",
        ("flags=none",): table["flags"] == "",
        ("flags=missing,periodic",): table["flags"] == "missing",
    }.items():
        pd.testing.assert_frame_equal(database.where(*conditions).table(), table[expected])
    trees = database.where(OrganismType="Tree")
    assert trees.where(row=[1, 4, 5]).metadata.index.tolist() == [4, 5]
    assert trees.life_cycle(4).growth_rate == approx(table["lambda"][4])
    with pytest.raises(ValueError, match="no row 1 here"):
        trees.life_cycle(1)
    assert len(pickle.loads(pickle.dumps(trees))) == len(trees)


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("Organism=Tree", "Did you mean OrganismType"),
        ("OrganismType=Trees", "Give “Tree”"),
        ("OrganismType>3", "holds no numbers"),
        ("flags=perodic", "Give “periodic”"),
        ("MatrixDimension>60", "no row meets it"),
        ("Tree", "not a condition"),
    ],
)
def test_a_condition_that_cannot_be_meant_is_refused(file, condition, words):
    assert words in refusal("database", file, "--where", condition)


def test_text_that_a_comparison_passes_over_is_warned_of(changed):
    file = changed(lambda rows: rows[:3].assign(MatrixStartYear=["2001", "c. 2002", "2003"]))
    found = answer("database", file, "--where", "MatrixStartYear>2001")
    assert found["matrices"] == 1 and "c. 2002" in notice_text(found, "rows_passed_over")


def test_a_populations_years_are_an_environment_in_order(changed):
    database = vp.read_database(changed(lambda rows: rows.iloc[[2, 3, 0, 1, 4]]))
    rates = [cycle.growth_rate for cycle in database.environment(1).cycles]
    assert rates == approx(database.table()["lambda"][[3, 4, 1]].tolist())


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        ("MatrixStartYear", ["2001", "2001", "2002"], "rows 1 and 2 do not each start"),
        ("MatrixComposite", ["Mean", "Pooled", "Individual"], "means and pooled matrices"),
        ("MatrixTreatment", ["Burned", "Grazed", "Mown"], "no two matrices"),
        ("MatrixSeasonal", ["Yes"] * 3, "seasons"),
        ("matF", ["NA"] * 3, None),
    ],
)
def test_what_is_not_a_run_of_years_is_not_taken_for_one(changed, column, values, words):
    database = vp.read_database(changed(lambda rows: rows[:3].assign(**{column: values})))
    with (
        pytest.raises(vp.UndeterminedError, match=words) if words else pytest.warns(vp.DataWarning)
    ):
        database.environment(1)


def test_every_filter_says_what_it_removed(database):
    filters = database.where(Kingdom="Plantae").heterogeneity().filters
    assert filters["matrices_removed"][lambda n: n > 0].to_dict() == {
        "Not among those chosen": 16,
        "Entries are missing or impossible": 1,
        "Survival and births are not told apart": 1,
        "Survival is above 1": 1,
        "The step is not stated as one year": 1,
        "Not stated as unmanipulated": 1,
    }
    assert filters.iloc[0].tolist() == [0, 0, 53, 41] and filters.iloc[-1].tolist() == [
        0,
        0,
        32,
        24,
    ]


def test_a_filter_that_the_file_cannot_meet_says_so(changed):
    file = changed(lambda rows: rows.drop(columns="MatrixTreatment"))
    filters = vp.read_database(file).heterogeneity().filters
    assert "Not stated as unmanipulated (not tested: there is no MatrixTreatment)" in filters.index


def test_species_count_once_however_many_matrices_they_have(database, changed):
    found = database.heterogeneity()
    cycles = map(database.life_cycle, (1, 2, 3))
    ratios = [variance.homogeneous_variance(c) / variance.demographic_variance(c) for c in cycles]
    assert found.species["variance_ratio"]["Invented species 1"] == approx(np.median(ratios))
    swollen = vp.read_database(changed(lambda rows: pd.concat([rows, *[rows[:3]] * 50])))
    pd.testing.assert_frame_equal(swollen.heterogeneity().summary(), found.summary())

    summary, values = found.summary().loc["time_ratio"], found.species["time_ratio"]
    assert summary["median"] == approx(values.median())
    assert tuple(summary[["low", "high"]]) == stats.quantile_test(values).confidence_interval()
    assert summary[["below", "within", "above"]].sum() == approx(1)


def test_each_variant_changes_what_it_says(database):
    medians = database.heterogeneity().robustness()["median"].xs("variance_ratio", level="ratio")
    assert medians["Births"].is_unique and medians["Seed stage"].is_unique
    assert medians["Those with 6 classes or more"].is_monotonic_decreasing
    assert "9 or more" not in medians["Number of classes"]


def test_a_matrix_of_the_database_is_placed_at_its_own_rank(database):
    found, row = database.heterogeneity(), 30
    species = found.species.loc[database.metadata["SpeciesAccepted"][row]]
    own = found.place(database.life_cycle(row))
    assert own["value"].tolist() == approx(species[own.index].tolist())
    rank = found.species["time_ratio"].rank()[species.name]
    assert rank - 1 <= round(36 * own["below"]["time_ratio"]) <= rank


def test_individuals_that_really_are_alike_have_ratios_of_one(database):
    alike = vp.LifeCycle([[0.2, 0.1], [0.4, 0.5]], [[0.3, 0.3], [0, 0]])
    assert database.heterogeneity().place(alike)["value"][:2].tolist() == approx([1, 1])


def test_the_command_places_a_matrix_and_its_command_repeats_it(file, root, tmp_path):
    turtle = root / "data/examples/matrix_loggerhead.csv"
    found = answer("database", file, "--matrix", turtle, "--report", tmp_path)
    expected = answer("matrix", turtle)["variance_ratio"]
    assert found["your_matrix"]["variance_ratio"]["value"] == approx(expected)
    assert found["answer"][0].startswith("For your matrix") and found["species"] == 36
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == 7
    assert answer(*shlex.split(found["command"])[1:]) == found
    assert "ratios" not in answer("database", file)


def test_a_matrix_without_its_births_is_not_placed(file, tmp_path):
    (tmp_path / "own.csv").write_text("0.3,0.4\n0.5,0.5\n")
    assert "Give --fertility" in refusal("database", file, "--matrix", tmp_path / "own.csv")
    assert "Give that as --matrix" in refusal("database", file, "--fertility", "first-row")


@pytest.mark.parametrize(
    ("rows", "code"), [("53", "no_ratios"), ("1,53", "no_interval_of_variance_ratio")]
)
def test_too_little_to_go_on_is_said_and_still_reported(file, tmp_path, rows, code):
    found = answer("database", file, "--where", f"row={rows}", "--report", tmp_path)
    assert noticed(found, code) and (tmp_path / "report.html").is_file()
