"""What could be misread in a table is read rightly, asked about, or doubted in the answer."""

import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from data.examples.make_census import birds, follow
from studies.cohort_coverage import simulate
from studies.population_helpers import (
    answer,
    asked,
    doubts,
    invoke,
    notice_text,
    noticed,
    offered,
    refusal,
)
from varipop._core.options.studies import KINDS
from varipop.readers import limits

STAGES = ["yearling", "subadult", "adult"]


@pytest.fixture
def run(tmp_path):
    def go(table, *options, study="census", command=answer):
        path = tmp_path / "my data.csv"
        text = (
            table.to_csv(index=False)
            if isinstance(table, pd.DataFrame)
            else "\n".join(table.split())
        )
        path.write_text(text)
        quick = ["--replicates", 200, "--runs", 100, "--years", 5] * (study == "census")
        return command(study, path, *quick, *options)

    return go


@pytest.fixture(scope="module")
def rows():
    rows = follow(birds(), 80, 5, seed=3).sort_values(["id", "year"], ignore_index=True)
    return rows.assign(stage=np.take(STAGES, rows.stage), year=rows.year + 2000)


@pytest.fixture(scope="module")
def sizes():
    table = pd.DataFrame(simulate(30, 6, seed=1)).rename_axis(index="id", columns="month")
    return table.stack().dropna().round(2).rename("length").reset_index()


def corpses(rows):
    return rows.groupby("id").tail(1).query("year < 2005").eval("year = year + 1")


def test_codes_are_listed_and_an_unknown_one_is_never_alive(run, rows):
    dead = corpses(rows)
    coded = pd.concat(
        [rows.assign(status="A"), dead.assign(status=np.resize(["D", "X"], len(dead)))]
    )
    assert "“X”" in run(coded, "--dead", "D", command=refusal)
    found = run(coded, "--dead", "D,X")
    assert found["matrix"] == run(rows)["matrix"]
    assert found["reading"]["codes"]["status"] == {"A": "alive", "D": "dead", "X": "dead"}
    assert "--dead status=D,status=X --alive status=A" in found["command"]


def test_one_first_found_dead_does_not_change_what_a_status_means(run, rows):
    stray = pd.DataFrame({"id": [9_999], "year": 2003, "stage": "adult"})
    coded = pd.concat(
        [rows.assign(status="alive"), pd.concat([corpses(rows), stray]).assign(status="dead")]
    )
    assert run(coded)["matrix"] == run(rows)["matrix"]


def test_a_survival_column_that_marks_corpses_is_asked_about(run, rows):
    coded = pd.concat([rows.assign(surv=1), corpses(rows).assign(surv=0)])
    first, _ = offered(run(coded, command=refusal))
    assert answer(*first)["matrix"] == run(rows)["matrix"]


def test_the_dormant_are_alive(run):
    text = (
        "id,ht2001,ht2002,dead2002,dead2001,dormant2001,dormant2002 "
        "a,3,4,,,, b,4,,,,,1 c,5,,1,,, d,6,7,,,,"
    )
    assert run(text)["observed"]["survival"] == 3 / 4
    assert run("id,year,size a,1,3 a,2,dormant b,1,4 b,2,5 c,1,6")["observed"]["survival"] == 2 / 3


def test_none_says_that_there_is_no_such_column(run, rows):
    without = run(rows.drop(columns="offspring"))
    assert run(rows, "--offspring", "none")["matrix"] == without["matrix"] != run(rows)["matrix"]
    sized = rows.assign(size=np.random.default_rng(1).uniform(5, 9, len(rows)))
    assert run(sized)["reading"]["unused_columns"] == ["size"]
    assert "size" in run(sized, "--stage", "none")["columns"]


def test_an_empty_column_has_no_role(run, rows):
    found = run(rows.assign(offspring=None, next_stage=None))
    assert found["matrix"] == run(rows.drop(columns="offspring"))["matrix"]
    assert found["reading"]["unused_columns"] == ["offspring", "next_stage"]
    assert "it is empty" in run(rows.assign(kids=None), "--offspring", "kids", command=refusal)


def test_species_are_pooled_only_on_request(run, rows):
    both = pd.concat(
        [rows.assign(species="oak"), rows[:50].assign(species="ash").eval("id = -1 - id")]
    )
    assert run(both, command=asked)[0] == ["species"]
    found = run(both, "--where", "species=oak", "--where", "year>=2000")
    assert found["matrix"] == run(rows)["matrix"] and not doubts(found)
    assert "Give “oak” or “ash”" in run(both, "--where", "species=elm", command=refusal)
    assert "is not a condition" in run(both, "--where", "oak", command=refusal)


def test_rows_of_another_kind_are_offered_for_leaving_out(run, rows):
    nestlings = rows.query("stage == 'yearling'").assign(ringed="nest", offspring=None)
    commands = offered(run(pd.concat([rows.assign(ringed="net"), nestlings]), command=refusal))
    matrices = [answer(*command)["matrix"] for command in commands]
    assert run(rows)["matrix"] in matrices


@pytest.mark.parametrize("slip", ["adlut", "adult?", "<b>adult</b>"])
def test_a_mistyped_stage_is_named_with_its_cure(run, rows, slip):
    slipped = rows.copy()
    slipped.loc[at := rows.query("stage == 'adult'").index[3], "stage"] = slip
    assert f"row {at + 2}" in run(slipped, command=refusal)
    codes, (mended, _) = run(slipped, command=asked)
    assert codes == ["mistyped_stage"] and answer(*mended)["matrix"] == run(rows)["matrix"]


def test_one_value_that_decides_a_census(run, rows):
    slipped, at = rows.copy(), rows.query("stage == 'adult' and year == 2001").index[0]
    slipped.loc[at, "offspring"] = 99
    without = run(slipped.replace({"offspring": {99: None}}))["lambda"]
    codes, (as_missing, *_) = run(slipped, command=asked)
    assert codes == ["code_for_missing"] and answer(*as_missing)["lambda"] == without
    result = run(slipped, "--real", 99, "--offspring", "offspring")
    assert "check_no_deciding_value" in doubts(result)
    text = notice_text(result, "check_no_deciding_value")
    assert f"row {at + 2}" in text and f"{without:.4g}" in text


def test_a_slipped_decimal_point_in_a_cohort(run, sizes):
    assert not doubts(run(sizes, study="cohort"))
    slipped = sizes.assign(length=sizes.length.mask(sizes.index == 20, sizes.length / 10))
    assert "row 22" in run(slipped, study="cohort", command=refusal)


def test_readings_that_the_data_contradict_are_asked_about(run, rows):
    lasting = rows[rows.groupby("id").year.transform("max") == 2005]
    codes, (confirming,) = run(lasting, "--offspring", "offspring", command=asked)
    assert codes == ["some_die"]
    confirmed = answer(*confirming)
    assert "rests on what you confirmed" in confirmed["answer"][0]
    assert any("Nobody dies" in text for text in confirmed["assumptions"])
    nameless = pd.concat([rows, *[rows.assign(id=None)] * 2])
    assert run(nameless, command=asked)[0] == ["many_left_out"]


def test_rates_that_do_not_explain_the_head_count_give_no_risk_until_confirmed(run, rows):
    tripled, stated = rows.eval("offspring = 3 * offspring"), ("--offspring", "offspring")
    withheld = run(tripled, *stated)
    assert withheld["lambda"] > 1 and withheld["extinction_probability"] is None
    assert "head count" in withheld["answer"][0]
    assert run(tripled, *stated, "--confirm", "matches_head_count")["extinction_probability"] < 1


def test_a_next_stage_that_the_next_row_denies_is_asked_about(run, rows):
    previous = rows.assign(
        next_stage=rows.stage.map(dict(zip(STAGES, np.roll(STAGES, 1), strict=True)))
    )
    first, *_ = offered(run(previous, command=refusal))
    assert answer(*first)["matrix"] == run(rows)["matrix"]


def test_counts_of_survivors_are_not_codes(run):
    counts = "stage,next_stage,surv a,b,33 a,a,14 b,b,13 b,a,7 a,b,21"
    message = run(counts, command=refusal)
    assert "neither yes nor no" in message and not offered(message)


@pytest.mark.parametrize(
    ("text", "study"),
    [("year,N 1959,44 1960,47 1961,46", "survey"), (",a,b a,0,1.5 b,.4,.5", "matrix")],
)
def test_a_file_for_another_study_is_sent_there(run, text, study):
    assert f"varipop {study}" in run(text, command=refusal)


@pytest.mark.parametrize("study", KINDS)
def test_a_header_and_no_rows(run, study):
    assert "no rows" in run("a,b,c", study=study, command=refusal)


@pytest.mark.parametrize("end", ["\r", "\n", "\r\n"])
def test_too_many_rows_are_refused_before_any_is_read(tmp_path, monkeypatch, end):
    monkeypatch.setattr(limits, "MAX_ROWS", 4)
    (path := tmp_path / "long.csv").write_bytes(end.join(['id,"year', *["1,2"] * 6]).encode())
    assert "limit of 4 rows" in refusal("census", path)


def test_a_workbook_shows_its_errors_and_names_its_sheets(run, rows, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        for year, own in rows.groupby("year"):
            own.drop(columns="year").to_excel(book, sheet_name=f"Census {year}", index=False)
        rows.to_excel(book, sheet_name="old")
    book = openpyxl.load_workbook(path)
    book["old"].sheet_state, book["Census 2005"]["C3"] = "hidden", "#DIV/0!"
    book.save(path)
    found = answer("census", path, "--replicates", 200, "--runs", 100)
    assert noticed(found, "taken_as_missing") and found["reading"]["unused_sheets"] == {
        "old": "hidden"
    }
    assert found["observed"] == run(rows)["observed"]
    book["Census 2002"]["C4"] = "two"
    book.save(path)
    assert "sheet “Census 2002”, row 4, column “offspring”" in refusal("census", path)


@pytest.mark.parametrize(
    "write",
    [
        lambda s: s.assign(
            month=np.take(["Oct", "Nov", "Dec", "Jan", "Feb", "March", "Apr"], s.month)
        ),
        lambda s: s.assign(month=(s.month + 9) % 12 + 1),
        lambda s: s.assign(year=99 + (s.month + 9) // 12, month=(s.month + 9) % 12 + 1).eval(
            "year = year % 100"
        ),
        lambda s: s.assign(id=s.id.astype(str).mask(s.id.duplicated(), "")),
        lambda s: (
            s.pivot(index="id", columns="month", values="length")
            .rename(
                columns=lambda m: "length_" + ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr"][m]
            )
            .reset_index()
        ),
        lambda s: (
            s.pivot(index="id", columns="month", values="length").add_prefix("month ").reset_index()
        ),
    ],
    ids=["names", "numbers", "with years", "ids typed once", "named columns", "numbered columns"],
)
def test_months_through_a_new_year(run, sizes, write):
    plain, found = (run(table, study="cohort") for table in (sizes, write(sizes)))
    assert (found["alpha"], found["beta"]) == approx((plain["alpha"], plain["beta"]))
    assert found["per_year"]["alpha"] == approx(12 * plain["alpha"])
    assert answer(*shlex.split(found["command"])[1:])["beta"] == found["beta"]


VISITS = (
    "plot,date,state a,2015-11-20,0 a,2016-02-14,2 a,2016-01-02,1 "
    "a,2016-12-30,1 b,2016-01-09,2 b,2016-11-11,2 b,2017-02-01,0"
)


@pytest.mark.parametrize(
    ("which", "moves"),
    [("max", {(2, 1), (2, 2)}), ("first", {(0, 1), (2, 2)}), ("last", {(2, 1), (2, 0)})],
)
def test_repeat_visits_in_a_season_that_spans_the_new_year(run, which, moves):
    assert f"--repeat-visits {which}" in run(VISITS, study="survey", command=refusal)
    counts = run(VISITS, "--repeat-visits", which, "--states", "0-2", study="survey")[
        "transition_counts"
    ]
    assert {(j, i) for i, j in np.argwhere(counts).tolist()} == moves


def test_a_score_of_9_among_0_to_2_is_asked_about(run):
    text = "plot,2001,2002,2003 a,0,1,2 b,1,9,0 c,2,2,1"
    first, second = offered(run(text, study="survey", command=refusal))
    assert (answer(*first)["transitions"], answer(*second)["transitions"]) == (4, 6)


def test_the_terminal_shows_the_reading_then_the_answer_then_three_problems(run, rows):
    found = run(rows[:150], "--start", 1)
    shown = run(rows[:150], "--start", 1, command=invoke).stdout
    order = [
        shown.index(text) for text in ("Layout", "A death", "A step", "Born", "λ =", "Warning")
    ]
    assert order == sorted(order) and f"\n  {found['command']}\n" in shown
    assert "lesser problem" in shown and shown.count("\nWarning") + shown.count("\nFailed") == 3
    assert "from 1 individual," in found["answer"][0]
    (years,) = (check for check in found["checks"] if "enough years" in check["name"])
    assert (years["passed"], years["finding"]) == (False, "Too few years")


def test_the_numbers_alive_dead_and_born(run):
    found = run("id,year,stage a,1,x b,1,x c,1,x a,2,x d,2,x d,3,x e,3,x f,3,x")
    tally = {"census": ["1", "2", "3"], "alive": [3, 2, 3], "dead": [0, 2, 1], "born": [0, 1, 2]}
    assert found["reading"]["tally"] == tally


def test_awkward_names_survive_being_pasted(run, rows):
    named = rows.rename(columns={"stage": "Kim's $tage", "id": 'the "ring" no'})
    found = run(named, "--stage", "Kim's $tage")
    assert answer(*shlex.split(found["command"])[1:])["matrix"] == run(rows)["matrix"]


@pytest.mark.parametrize("name", ["n_individuals", "No. of plants", "Anzahl"])
def test_a_count_of_transitions_is_asked_about_whatever_its_name(run, name):
    table = pd.DataFrame({"stage": list("aab"), "fate": ["b", "dead", "b"], name: [30, 60, 90]})
    first, *_ = offered(run(table, command=refusal))
    assert answer(*first)["observed"]["fates"] == 180


@pytest.mark.parametrize("marked", [{"size": 999}, {"size": -1}, {"state": "D"}, {"fate": "M"}])
def test_deaths_by_size_under_any_code(run, rows, marked):
    sized = rows.drop(columns="stage").assign(
        size=np.random.default_rng(1).uniform(5, 9, len(rows))
    )
    living = sized.assign(**dict.fromkeys(marked.keys() - {"size"}, "A"))
    _, (first, *_) = run(pd.concat([living, corpses(sized).assign(**marked)]), command=asked)
    assert answer(*first)["lambda"] == run(sized)["lambda"], first


def test_a_stage_copied_to_a_row_marked_missing_is_no_sighting(run):
    found = run("id,year,stage,status a,1,x,alive a,2,x,missing b,1,x,alive b,2,x,alive")
    assert found["observed"]["survival"] == 1 / 2


def test_ids_typed_once_though_most_are_seen_once(run):
    found = run("id,year,stage a,1,x ,2,x b,1,x c,1,x d,1,x ,2,x e,1,x f,1,x")
    assert found["observed"]["survival"] == 2 / 6


def test_a_named_score_is_followed_through_the_years_beside_its_twin(run):
    text = "site,year,score1,score2 a,1,0,1 a,2,1,1 b,1,1,0 b,2,0,0"
    found = run(text, "--state", "score1", study="survey")
    assert found["transitions"] == 2 and found["reading"]["unused_columns"] == ["score2"]


def test_histories_are_repeated_only_by_a_column_that_counts_them(run, rows):
    table = rows.pivot(index="id", columns="year", values="stage").fillna("")
    plain = run(table)["observed"]
    assert run(table.assign(number=range(len(table))))["observed"] == plain
    counted = table.value_counts()
    assert run(counted.rename("freq").reset_index())["observed"] == plain
    assert run(counted.rename("n").reset_index())["observed"] == plain
