"""The forms that a survey comes in, through the command."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from studies.population_helpers import notice_text, noticed, offered
from varipop import cli
from varipop.studies import survey

HISTORY = "site,year,state\n" + "".join(f"A,{2001 + t},{s}\n" for t, s in enumerate("01012"))
FOUND = "plot,year,count\nA,1,3\nA,2,7\nB,2,1\nB,4,2\nC,1,9\n"
VISITS = "Plot,Year,censused\n" + "".join(
    f"{plot},{year},{'no' if (plot, year) == ('D', 4) else 'yes'}\n"
    for plot in "ABCD"
    for year in (1, 2, 3, 4)
)


@pytest.fixture
def run(tmp_path):
    def command(text, *options, refused=False):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        arguments = ["survey", str(tmp_path / "s.csv"), "--json", *map(str, options)]
        done = CliRunner().invoke(cli._app, arguments)
        assert done.exit_code == 2 * refused, done.output or done.exception
        return done.stderr if refused else json.loads(done.stdout)

    return command


@pytest.mark.parametrize(
    "text", ["site,year,state\nA,1,\nA,2,NA\n", "site,state,next_state\nA,,\n"]
)
def test_a_column_without_any_state_is_named(run, text):
    assert "column “state”: no row has a state" in run(text, refused=True)


def test_a_state_never_left_is_not_estimable(run):
    found = run(HISTORY, "--states", "0,1,2,3")
    assert found["transition_matrix"] == [
        [0, 0.5, None, None],
        [1, 0, None, None],
        [0, 0.5, None, None],
        [0, 0, None, None],
    ]
    assert found["stationary"] is None and found["forecast"] is None
    assert noticed(found, "no_transition_matrix") and noticed(found, "no_stationary")


def test_a_stated_assumption_gives_the_long_run(run):
    found = run(HISTORY, "--states", "0-3", "--never-left", "nearest")
    assert found["stationary"] == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0])
    assert "nearest" in notice_text(found, "model_assumption")


@pytest.mark.parametrize("seed", range(3))
def test_gaps_are_reported_and_are_not_transitions(run, seed):
    rows = ["A,2001,0", "A,2002,1", "A,2004,2", "B,2001,1", "B,2002,NA", "B,2003,0"]
    text = "\n".join(["site,year,state", *np.random.default_rng(seed).permutation(rows)])
    found = run(text, "--confirm", "many_left_out")
    assert found["transition_counts"] == [[0, 0, 0], [1, 0, 0], [0, 0, 0]]
    assert found["gaps"] == 2 and noticed(found, "gaps_in_survey")
    assert sum(part["count"] for part in found["left_out"]) == 4


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("site,year,state\nA,1,0\nA,2,1\nA,3,1\nB,1,1\nB,2,0\nB,3,1\nB,4,-999", ()),
        ("Site;Year;Score\nA;1;Low\nA;2;HIGH\nA;3;high \nB;1;High\nB;2;low\nB;3;High", ()),
        ("site,2001,2002,2003\nA,0,1,1\nB,1,0,1", ()),
        ("from,to\n0,1\n1,1\n1,0\n0,1\n1,NA", ()),
        ("from,to,n\n0,1,2\n1,1,1\n1,0,1\n0,0,0", ()),
        ("from,to,n\n0,1,2\n1,1,1\n1,0,1", ("--breaks", "5")),
        ("site,a,b\nA,0,1\nA,1,1\nB,1,0\nB,0,1", ("--state", "a", "--next-state", "b")),
        ("site,year,count\nA,1,4\nA,2,5\nA,3,90\nB,1,5\nB,2,0\nB,3,6", ("--breaks", "5")),
        ("n1,n2\n4,5\n5,90\n5,0\n0,6", ("--breaks", "5")),
        ("year,state\n1,0\n2,1\n3,1\n4,0\n5,1", ()),
    ],
)
def test_every_layout_gives_the_same_counts(run, text, options):
    assert run(text, *options)["transition_counts"] == [[0, 1], [2, 1]]


@pytest.mark.parametrize("array", [[[0, 1, 1], [1, 0, 1]], [0, 1, 1, 0, 1]])
def test_an_array_has_a_row_per_site(array):
    assert survey.study(np.array(array))["transition_counts"].tolist() == [[0, 1], [2, 1]]


def test_doubtful_ready_made_rows_are_warned_of(run):
    assert noticed(run("site,year,from,to\nA,1,0,1\nA,1,1,0\nB,1,1,1"), "sites_recur")


def test_two_numbered_columns_beside_years_may_be_two_species(run):
    message = run("site,year,sp1,sp2\nA,1,0,1\nA,2,1,0\nB,1,1,1\nB,2,1,0", refused=True)
    assert [command[-1] for command in offered(message)] == ["sp2", "none", "none"]


def test_zeros_come_from_the_list_of_visits(run, tmp_path):
    (tmp_path / "visits.csv").write_text(VISITS)
    options = "--breaks", "1", "--censused", tmp_path / "visits.csv"
    assert "Nothing at all is listed for 3" in run(FOUND, *options, refused=True)
    found = run(FOUND, *options, "--confirm", "nothing_listed")
    assert found["transition_counts"] == [[5, 3], [2, 1]]


def test_unlisted_sites_are_what_the_user_says(run):
    assert "--censused" in run(FOUND, "--breaks", "1", refused=True)
    zeros = run(FOUND, "--breaks", "1", "--unlisted", "zero")
    assert zeros["transition_counts"] == [[0, 1], [1, 1]] and noticed(zeros, "all_visited")
    missing = run(FOUND, "--breaks", "1", "--unlisted", "missing", "--confirm", "many_left_out")
    assert missing["transitions"] == 1


def test_added_zeros_take_their_sites_group_or_are_refused():
    rows = pd.DataFrame({"site": [*"AAB"], "year": [1, 2, 2], "count": 3, "soil": [*"xxy"]})
    found = survey.study(rows, breaks=[1], unlisted="zero", group="soil")
    assert found["groups"]["y"]["transition_counts"].tolist() == [[0, 0], [1, 0]]
    with pytest.raises(ValueError, match="“soil” is unknown for some of the zeros"):
        survey.study(rows.assign(soil=[*"xyz"]), breaks=[1], unlisted="zero", group="soil")


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (HISTORY, ("--states", "0,1"), "row 6, column “state”: “2” is not one of the states"),
        (HISTORY, ("--states", "0-30"), "limit of 30"),
        (HISTORY, ("--breaks", "5,1"), "increasing"),
        (HISTORY, ("--breaks", "1,5,9"), "3 states need 2 breaks"),
        (HISTORY, ("--count", "state"), "Give --breaks"),
        (HISTORY, ("--unlisted", "zero"), "--states"),
        (HISTORY + "A,2001,2\n", (), "recorded twice"),
        ("site,year,state\nA,1,sparse\nA,2,dense", (), "order of the states"),
        ("site,year,state\nA,1,0\nB,2,1", (), "two censuses in a row"),
        ("site,year,count\nA,1,3\nA,2,-2", ("--breaks", "1"), "row 3, column “count”"),
        ("site,year,state\n" + "".join(f"A,{t},{t}\n" for t in range(31)), (), "--breaks"),
        ("from,to,n\n0,1,99999999\n1,0,1", (), "limit of 10,000,000"),
        (
            "from,to,x\n" + "".join(f"0,1,x{i}\n" for i in range(501)),
            ("--group", "x"),
            "501 groups",
        ),
        (
            "from,to,x\n" + "".join(f"0,1,x{i}\n" for i in range(52)),
            ("--covariates", "x"),
            "limit of 50",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_cause(run, text, options, words):
    assert words in run(text, *options, refused=True)


def test_portal_needs_its_visits_and_rejects_the_log_gamma(field):
    counts, visits = (
        field / f"states_portal_{name}.csv" for name in ("erodium_counts", "winter_censused")
    )
    with pytest.raises(ValueError, match="`censused`"):
        survey.study(counts, breaks="1,5,20,100")
    found = survey.study(counts, breaks="1,5,20,100", censused=visits, confirm="nothing_listed")

    keys = ["plot", "quadrat", "year"]
    now = pd.read_csv(visits).query("censused == 1").merge(pd.read_csv(counts), "left", keys)
    now["state"] = np.digitize(now["abundance"].fillna(0), [1, 5, 20, 100])
    pairs = now.merge(now.assign(year=now["year"] - 1), on=keys)
    expected = pd.crosstab(pairs["state_y"], pairs["state_x"]).to_numpy()
    assert (found["transition_counts"] == expected).all()
    assert found["columns"]["cluster"] == ["plot"]
    assert "The data reject that shape" in found.to_html()
    assert not any("continuous model" in paragraph for paragraph in found["answer"])
