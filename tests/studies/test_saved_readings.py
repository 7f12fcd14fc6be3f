"""A reading is data: it is stored, saved, edited and run again, with nothing guessed."""

import shlex
import shutil

import pandas as pd
import pytest
import yaml
from pytest import approx

import varipop as vp
from studies.population_helpers import answer, invoke, noticed, refusal
from studies.reading_helpers import differ, read
from studies.test_any_name import TABLES
from studies.test_file_cases import FOLDER
from varipop.readers import reading, saved
from varipop.studies import counts

QUICK = ["--replicates", 200, "--runs", 100]
EXAMPLES = {
    "census": ["census_simulated.csv", *QUICK],
    "cohort": ["cohort_simulated.csv"],
    "counts": ["counts_simulated.csv"],
    "matrix": ["matrix_loggerhead.csv", "--runs", 100],
    "survey": ["survey_simulated.csv", "--breaks", "60,85,120,170"],
}


@pytest.fixture(autouse=True)
def _among_the_examples(root, tmp_path, monkeypatch):
    for file, *_ in EXAMPLES.values():
        shutil.copy(root / "data/examples" / file, tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("study", EXAMPLES)
def test_a_saved_reading_gives_the_same_answer_without_the_proposer(study, tmp_path, monkeypatch):
    first = answer(study, *EXAMPLES[study], "--save-reading", "a.yaml")
    assert yaml.safe_load((tmp_path / "a.yaml").read_bytes()) == first["reading"]["saved"]
    monkeypatch.setattr(reading, "settle", pytest.fail)
    by_file = answer(study, *EXAMPLES[study], "--reading", "a.yaml")
    by_command = answer(*shlex.split(first["command"])[1:])
    for again in (by_file, by_command):
        assert (again["answer"], again["intervals"]) == (first["answer"], first["intervals"])
        assert again["reading"]["saved"] == first["reading"]["saved"]


@pytest.mark.parametrize("case", TABLES)
def test_every_cases_reading_survives_being_written(case, tmp_path):
    _, first = case.settled(case.rows, tmp_path)
    (tmp_path / "a.yaml").write_text(saved.as_text(first.log.reading), encoding="utf-8")
    again = read(case.study, tmp_path / case.file, reading="a.yaml")
    assert not differ(case.study, first, again)
    assert again.log.reading == first.log.reading


@pytest.mark.parametrize("path", sorted(FOLDER.with_name("readings").glob("*.yaml")), ids=str)
def test_a_reading_of_version_1_still_means_what_it_meant(path):
    stored = yaml.safe_load(path.read_bytes())
    (file,) = FOLDER.glob(f"{path.stem}.*")
    assert read(stored["study"], file, reading=path).log.reading == stored


def test_one_more_row_cannot_change_what_a_death_means(tmp_path):
    """By their values alone, these rows are corpses. With those added, they need not be."""
    living = [(i, year, "x", "alive") for i in range(80) for year in (1, 2, 3)[: 1 + i % 3]]
    corpses = [(i, 2 + i % 3, "x", "dead") for i in range(80) if i % 3 < 2]
    first_found_dead = [(100 + i, 1, "x", "dead") for i in range(30)]
    columns = ["id", "year", "stage", "status"]
    pd.DataFrame(living + corpses, columns=columns).to_csv("a.csv", index=False)
    first = answer("census", "a.csv", *QUICK, "--save-reading", "a.yaml")
    pd.DataFrame(living + corpses + first_found_dead, columns=columns).to_csv("a.csv", index=False)
    assert isinstance(read("census", "a.csv"), vp.AmbiguousError)
    for repeat in (
        ["census", "a.csv", *QUICK, "--reading", "a.yaml"],
        shlex.split(first["command"])[1:],
    ):
        assert answer(*repeat)["survival"] == first["survival"]


def test_a_reading_may_be_edited_or_overruled(tmp_path):
    file = FOLDER / "n_beside_estimate.csv"
    by_estimate = answer("counts", file, "--count", "estimate", "--save-reading", "a.yaml")
    by_n = answer("counts", file, "--reading", "a.yaml", "--count", "n")
    text = (tmp_path / "a.yaml").read_text(encoding="utf-8")
    (tmp_path / "a.yaml").write_text(text.replace("count: estimate", "count: n"), encoding="utf-8")
    edited = answer("counts", file, "--reading", "a.yaml")
    assert edited["mu"] == by_n["mu"] != by_estimate["mu"]


def test_a_column_that_a_reading_does_not_name_is_not_used():
    table = pd.read_csv(FOLDER / "effort_grows.csv").rename(columns={"transects": "effort"})
    plain = counts.study(table.drop(columns="effort"))
    result = counts.study(table, reading=plain["reading"]["saved"])
    assert result["mu"] == approx(plain["mu"]) and noticed(result, "not_in_reading")
    assert counts.study(table)["mu"] < plain["mu"] - 0.05


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version: 2\nstudy: counts", "version “2”"),
        ("version: 1\nstudy: census", "the study “census”"),
        ("count: count", "no version"),
        ("version: 1\ncuont: count", "Write count"),
        ("version: 1\nmeasure: logs", "key “measure”"),
        ("version: 1\ntime: [year", "not YAML"),
        ("version: 1\ncount: {a: b}", "key “count”"),
        ("version: 1\ntime: year", "is known as the count"),
        ("version: 1\ntime: year\ncount: elk", "no column “elk”"),
    ],
)
def test_a_bad_reading_is_refused_by_name(tmp_path, text, words):
    (tmp_path / "a.yaml").write_text(text)
    assert words in refusal("counts", "counts_simulated.csv", "--reading", "a.yaml")


def test_only_a_reading_is_replaced_by_one(tmp_path):
    data = (tmp_path / "counts_simulated.csv").read_bytes()
    assert "--force" in refusal(
        "counts", "counts_simulated.csv", "--save-reading", "counts_simulated.csv"
    )
    assert (tmp_path / "counts_simulated.csv").read_bytes() == data
    for _ in range(2):
        assert invoke("counts", "counts_simulated.csv", "--save-reading", "a.yaml").exit_code == 0
