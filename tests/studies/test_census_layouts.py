"""However a census is laid out, it gives the same records."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from data.examples.make_census import birds, follow
from studies.population_helpers import answer, asked, notice_text, noticed, refusal
from varipop._core.errors import InputError
from varipop.studies import census

QUICK = {"replicates": 200, "runs": 100, "years": 5}
STAGES = ["yearling", "subadult", "adult"]


@pytest.fixture
def run(tmp_path):
    def go(text, *options, command=answer):
        path = tmp_path / "census.csv"
        path.write_text("\n".join(text.split()) + "\n")
        return command("census", path, "--replicates", 200, "--runs", 100, *options)

    return go


@pytest.fixture(scope="module")
def plain():
    rows = follow(birds(), 60, 5, seed=3).drop(columns="offspring")
    return rows.assign(stage=np.take(STAGES, rows.stage))


def transitions(rows):
    rows = rows.sort_values(["id", "year"])
    return rows.assign(next_stage=rows.groupby("id").stage.shift(-1))


def with_survival(rows):
    rows = transitions(rows)
    return rows.assign(survival=rows.pop("next_stage").notna().astype(object).mask(rows.year == 5))


def with_deaths(rows, **marks):
    last = rows.sort_values("year").groupby("id").tail(1).query("year < 5")
    return pd.concat([rows, last.assign(year=last.year + 1, **marks)])


def with_entries(rows):
    new = rows.sort_values("year").groupby("id").head(1).query("year > 0")
    entries = new.assign(year=new.year - 1, next_stage=new.stage, stage=None)
    return pd.concat([transitions(rows).query("year < 5"), entries])


def wide(rows):
    return rows.pivot(index="id", columns="year", values="stage").rename(columns=lambda t: 2000 + t)


LAYOUTS = {
    "shuffled, in other cases": lambda r: r.sample(frac=1, random_state=1).rename(
        columns=str.upper
    ),
    "dates": lambda r: r.assign(year=[f"{2001 + t}-06-{1 + t:02}" for t in r.year]),
    "survival to the next": with_survival,
    "last year coded as dying": lambda r: with_survival(r).replace({"survival": {np.nan: False}}),
    "dead as a stage": lambda r: with_deaths(r, stage="Dead"),
    "status": lambda r: with_deaths(r.assign(status="alive"), status="dead"),
    "survival to this one": lambda r: with_deaths(r.assign(survival=1), survival=0, stage=None),
    "transitions with entries": with_entries,
    "transitions to the last year": transitions,
    "transitions without ids": lambda r: with_entries(r).drop(columns="id"),
    "a column per year": lambda r: wide(r).reset_index(),
    "a named column per year": lambda r: wide(r).add_prefix("stage_").reset_index(drop=True),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_matrix_counted_by_hand(plain, layout):
    steps = transitions(plain).query("year < 5")
    counts = pd.crosstab(steps.next_stage, steps.stage).reindex(
        STAGES, columns=STAGES, fill_value=0
    )
    expected = counts.to_numpy() / steps.stage.value_counts()[STAGES].to_numpy()
    recruits = (plain.groupby("id").year.min() > 0).sum()
    expected[0, 2] = recruits / (steps.stage == "adult").sum()

    found = census.study(LAYOUTS[layout](plain), pool_years=True, **QUICK)
    assert found["stages"] == STAGES
    assert found["matrix"] == approx(expected)
    assert noticed(found, "shares_are_poisson")


@pytest.mark.parametrize("layout", ["survival to the next", "transitions without ids"])
def test_the_order_of_rows_changes_nothing(plain, layout):
    rows = LAYOUTS[layout](plain)
    one, other = (census.study(r, **QUICK).summary() for r in (rows, rows[::-1]))
    assert one["intervals"] == other["intervals"] and one["answer"] == other["answer"]


@pytest.mark.parametrize("label", [STAGES.index, str])
def test_an_array_has_a_column_per_census(plain, label):
    array = wide(plain.assign(stage=plain.stage.map(label))).to_numpy()
    found = census.study(array, breeding=[label("adult")], **QUICK)
    assert found["matrix"] == approx(census.study(plain, **QUICK)["matrix"])


def test_missed_then_seen(run):
    found = run("id,year,stage a,1,x a,3,x b,1,x b,2,x b,3,x c,1,x d,3,x")
    # a and b live and c dies in the first step; b lives in the second. Only d is a recruit.
    assert found["survival"] == [3 / 4]
    assert (found["observed"]["growth_pairs"], found["observed"]["recruits"]) == (2, 1)


def test_those_last_recorded_as_missing(run):
    text = "id,year,stage a,1,x a,2,missing b,1,x b,2,x c,1,x c,2,dead"
    codes, (dead, unknown) = run(text, command=asked)
    assert codes == ["missing"]
    assert answer(*dead)["survival"] == approx([1 / 3])
    assert answer(*unknown)["survival"] == [1 / 2]


def test_a_skipped_census_is_no_step(run):
    found = run("id,year,stage a,1,x a,2,x a,4,x a,5,x b,1,x b,2,x c,4,x")
    assert found["survival"] == [3 / 4] and found["observed"]["recruits"] == 0
    assert noticed(found, "censuses_skipped")


@pytest.mark.parametrize(
    "text",
    [
        "id,year,stage,survival k9,1,x,0 k9,2,x,1 k9,3,x,0",
        "id,year,stage k9,1,x k9,2,dead k9,3,x k9,4,x b,1,x b,2,x",
    ],
)
def test_alive_after_death(run, text):
    message = run(text, command=refusal)
    assert "k9" in message and "--as-recorded" in message
    assert noticed(run(text, "--as-recorded", "--missing", "dead"), "risen")


def test_ids_that_repeat_across_plots(run):
    text = "plot,plant,year,stage P,1,1,x P,1,2,x Q,1,1,x P,2,1,x P,2,2,x"
    assert "--id plot,plant" in run(text, "--id", "plant", command=refusal)
    assert run(text, "--id", "plot,plant")["survival"] == approx([2 / 3])


def test_the_dead_have_no_size(run):
    found = run("size,next,survival 1,2,1 1,NA,0 1,NA,1 NA,1,NA")
    assert found["survival"] == approx([2 / 3]) and found["lambda"] is None
    assert (found["observed"]["growth_pairs"], found["observed"]["recruits"]) == (1, 1)


def test_a_stage_with_no_fates_needs_a_stated_assumption(run):
    text = "id,year,stage a,1,small a,2,large b,1,small b,2,small c,1,small"
    found = run(text)
    assert found["survival"] == [approx(2 / 3), None] and found["matrix"][0] == [
        approx(1 / 3),
        None,
    ]
    assert found["lambda"] is found["stable_structure"] is None and "“large”" in notice_text(
        found, "no_life_cycle"
    )
    assert run(text, "--stages", "small+large")["lambda"] == approx(2 / 3)


def test_a_stage_whose_survivors_are_never_seen_is_not_estimable(run):
    found = run("stage,next,survival,offspring a,NA,1,2 a,NA,0,0 b,a,1,0")
    assert found["lambda"] is None and found["survival"] == [1 / 2, 1]


def test_ages_move_up_and_the_last_class_holds_the_old(run):
    text = "age,survival,offspring 1,1,0 1,0,0 2,1,1 2,1,3 2,0,2 3,0,1 3,1,1 4,1,1"
    found = run(text)
    assert found["stages"] == ["1", "2", "3"]
    assert found["matrix"] == approx(np.array([[0, 2, 1], [1 / 2, 0, 0], [0, 2 / 3, 2 / 3]]))
    assert run(text, "--last-age", 2)["survival"] == approx([1 / 2, 2 / 3])


def test_recruits_are_shared_by_fecundity_or_among_the_breeders(run):
    text = "id,year,stage,cones a,1,p,1 b,1,q,3 c,1,q,0 a,2,q,0 b,2,p,0 d,2,p,0 e,2,p,0"
    assert run(text)["fecundity"] == approx([2 / 4, 2 * 3 / 4 / 2])
    assert noticed(run(text, "--offspring", "cones"), "read_as_fecundity")
    unnamed = text.replace("cones", "notes")
    assert run(unnamed, "--breeding", "P,q")["fecundity"] == approx([2 / 3, 2 / 3])
    assert run(unnamed)["fecundity"] == approx([0, 1])  # recruits enter p, so q breeds


@pytest.mark.parametrize(
    "options, words",
    [
        ({"stage": "stage", "size": "id"}, "Give only one"),
        ({"mesh": 50}, "census by size"),
        ({"stages": "yearling,adult"}, "it lacks “subadult”"),
        ({"breeding": "queen"}, "no stage “queen”"),
        ({"replicates": 10**6}, "at most 20,000"),
        ({"start": "1,2"}, "2 numbers for 3 stages"),
        ({"stage": "stage", "survival": "stage"}, "both the stage and the survival"),
    ],
)
def test_bad_options_are_refused(plain, options, words):
    with pytest.raises(InputError, match=words):
        census.study(plain, **options)


def test_one_census_or_too_many_stages_are_refused(plain):
    with pytest.raises(InputError, match="no individual's fate"):
        census.study(plain.query("year == 0"))
    with pytest.raises(InputError, match="`size`"):
        census.study(pd.DataFrame({"id": range(600), "year": 1, "stage": range(600)}))
