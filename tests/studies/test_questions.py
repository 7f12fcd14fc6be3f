"""What a file cannot settle is asked, all at once, and what it can is not."""

import io
import string

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import varipop as vp
from data.examples.make_census import birds, follow
from studies import false_alarms
from studies.population_helpers import answer, asked, noticed, refusal
from studies.reading_helpers import read
from studies.test_file_cases import FOLDER
from varipop import cli
from varipop.readers.notices import Code
from varipop.reports import notices

STAGES = ["yearling", "subadult", "adult"]
QUICK = ["--replicates", 200, "--runs", 100, "--years", 5]


@pytest.fixture(scope="module")
def rows():
    rows = follow(birds(), 150, 6, seed=3).sort_values(["id", "year"], ignore_index=True)
    return rows.assign(stage=np.take(STAGES, rows.stage), year=rows.year + 2000)


def codes(study, table, **options):
    result = read(study, table, **options)
    assert isinstance(result, vp.AmbiguousError) or not isinstance(result, vp.InputError), result
    return [question.code for question in getattr(result, "questions", [])]


def with_immigrants(rows):
    adults = rows.query("stage == 'adult' and year > 2002 and id % 3 == 0")
    return pd.concat([rows, adults.assign(id=adults.id + 10_000)]).drop(columns="offspring")


def with_radios_that_fail(rows):
    last = rows.groupby("id").tail(1).query("year < 2006").eval("year = year + 1")
    ends = last.assign(stage=None, status=np.where(last.id % 3, "dead", "missing"))
    return pd.concat([rows.assign(status="alive"), ends])


CENSUSES = {
    "newcomers": with_immigrants,
    "missing": with_radios_that_fail,
    "offspring": lambda rows: rows.eval("offspring = 2 * offspring"),
    "breeding": lambda rows: rows.drop(columns="offspring").replace(
        dict(zip(STAGES, ["small", "medium", "large"], strict=True))
    ),
}


def test_a_size_that_tells_nothing_is_asked_about_only_in_the_plain_model(rows):
    weighed = rows.assign(Gewicht=rows.id % 17 + rows.year / 7)
    assert vp.fit_census(weighed).records.kind == "stage"
    with pytest.raises(vp.AmbiguousError, match="Gewicht"):
        vp.fit_census(weighed, model="plain")


@pytest.mark.parametrize("code", CENSUSES)
def test_what_a_census_cannot_settle_is_asked(rows, code):
    assert codes("census", rows) == []
    assert codes("census", CENSUSES[code](rows)) == [code]


def test_an_answer_that_changes_nothing_is_not_asked_for(rows):
    twice = rows.assign(Jahr=rows.year).rename(columns={"year": "Saison"})
    assert codes("census", twice) == []


def test_everything_is_asked_at_once_and_each_command_works(rows, tmp_path):
    table = with_radios_that_fail(rows.eval("offspring = 2 * offspring"))
    table.to_csv(file := tmp_path / "Kim's birds.csv", index=False)
    questions, commands = asked("census", file, *QUICK)
    assert questions == ["missing", "offspring"]
    assert len({answer(*command)["lambda"] for command in commands}) == 4


def test_a_start_may_include_seeds():
    stages = ["seed", "rosette", "adult"]
    matrix = pd.DataFrame([[0.3, 0, 400], [0.005, 0.4, 0], [0, 0.3, 0.2]], stages, stages)
    assert codes("matrix", matrix, start=200) == ["seeds"]
    assert (
        codes("matrix", matrix, start=200, counted="rosette,adult") == codes("matrix", matrix) == []
    )


def test_a_file_whose_name_starts_with_a_dash_can_be_pasted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-nests.csv").write_bytes((FOLDER / "effort_grows.csv").read_bytes())
    _, (first, *_) = asked("counts", "./-nests.csv")
    assert answer(*first)["mu"] == approx(-0.00842, abs=1e-5)


@pytest.mark.parametrize(("typed", "mu"), [("1\n", -0.00842), ("7\nx\n2\n", 0.086), ("\n", None)])
def test_a_terminal_offers_the_choices_by_number(monkeypatch, typed, mu):
    monkeypatch.setattr(cli.studies, "is_interactive", lambda: True)
    arguments = ["counts", str(FOLDER / "effort_grows.csv"), "--json"]
    done = CliRunner().invoke(cli._app, arguments, input=typed)
    assert "\n  1. " in done.stderr and "\n  2. " in done.stderr
    if mu is None:
        assert done.exit_code == 2 and "\n  varipop counts " in done.stderr
    else:
        assert pd.read_json(io.StringIO(done.stdout), typ="series")["mu"] == approx(mu, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("recovery matrix group=1;\n5 3 1;\n4 2;\n", "recoveries of the dead"),
        ("/* eggs */\nNest survival group=1;\n1 9 9 0 1;\n", "survival of nests"),
    ],
)
def test_marks_summaries_are_refused_by_name(tmp_path, text, words):
    (tmp_path / "a.inp").write_text(text)
    assert words in refusal("census", tmp_path / "a.inp")


def test_every_notice_has_words_with_plain_names_for_its_facts():
    assert notices._WORDS.keys() == set(Code)
    for wording in notices._WORDS.values():
        facts = [
            name for _, name, _, _ in string.Formatter().parse(wording.text) if name is not None
        ]
        assert all(name.isidentifier() for name in facts)


def test_a_notice_is_found_by_its_code():
    result = answer("counts", FOLDER / "ln_named.csv")
    assert noticed(result, "logarithms") and not noticed(result, "per_effort")
    assert {notice["text"] for notice in result["notices"]} == {
        *result["warnings"],
        *result["notes"],
        *result["assumptions"],
    }


@pytest.mark.lengthy
def test_at_most_one_sound_study_in_twenty_is_asked_about():
    assert false_alarms.needless_questions(20).to_numpy().mean() <= 1 / 20
