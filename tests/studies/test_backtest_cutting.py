"""Nothing that is held out reaches a forecast, however the file is laid out."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import varipop as vp
from data.examples.make_census import birds, follow
from studies import backtest_worlds, census_writing
from varipop.inference import census
from varipop.inference.census.records import CensusRecords

pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")

STAGES = ["yearling", "subadult", "adult"]
YEARS = list(census_writing.YEARS)
ORIGIN = 3
STATED = ["model", "site", "census", "target", "class", "median", "low", "high"]


def sightings(seed=3):
    rows = follow(birds(), 80, 5, seed=seed)
    return rows[["id"]].assign(year=rows.year + YEARS[0], state=np.take(STAGES, rows.stage))


def with_another_future(rows):
    """Lose a third of the later individuals, bring back one long gone, and rename some states."""
    later = rows.year > YEARS[ORIGIN]
    gone = rows.groupby("id").tail(1).query(f"year == {YEARS[1]}").head(1)
    rows = rows[~later | (rows.id % 3 > 0)]
    renamed = rows.state.mask((rows.year == YEARS[-1]) & (rows.id % 2 == 0), rows.state.iloc[0])
    return pd.concat([rows.assign(state=renamed), gone.assign(year=YEARS[-1])])


def known_at_origin(data, census=ORIGIN, **options):
    fields = vars(vp.fit_census(data, replicates=200, **options)._rewind(census).past)
    return {name: value for name, value in fields.items() if name not in ("row", "histories")}


def survival(rows):
    rows = rows.sort_values(["id", "year"])
    lives = (rows.groupby("id").year.shift(-1) > 0).astype(float)
    return rows.assign(survival=lives.mask(rows.year == YEARS[-1]))


def transitions(rows):
    new = rows.sort_values("year").groupby("id").head(1).query(f"year > {YEARS[0]}")
    rows = rows.sort_values(["id", "year"])
    following = rows.groupby("id")[["year", "state"]].shift(-1)
    after = following.state.where(following.year == rows.year + 1, "dead")
    steps = rows.assign(next_stage=after).query(f"year < {YEARS[-1]}")
    entering = new.assign(year=new.year - 1, next_stage=new.state, state=None)
    return pd.concat([steps, entering]).drop(columns="id")


def column_per_year(rows):
    return rows.pivot(index="id", columns="year", values="state").add_prefix("stage").reset_index()


def histories(rows):
    caught = pd.crosstab(rows.id, rows.year).astype(str).sum(axis=1)
    return caught.value_counts().rename_axis("ch").rename("freq").reset_index()


@pytest.mark.parametrize(
    "layout", [pd.DataFrame, survival, transitions, column_per_year, histories]
)
def test_another_future_leaves_the_records_at_the_origin_as_they_were(layout):
    rows = sightings()
    changed = with_another_future(rows)
    if layout is survival:  # a fate is said in the row before, so nobody can come back unsaid
        changed = changed[:-1]
    options = {} if layout is histories else {"breeding": "adult", "recruit_stages": "yearling"}
    first, second = (
        known_at_origin(layout(table).rename(columns={"state": "stage"}), **options)
        for table in (rows, changed)
    )
    np.testing.assert_equal(first, second)
    last = first["step"] == ORIGIN
    assert first["step"].max() == ORIGIN and not first["searched"][ORIGIN]
    assert np.isnan([first[name][last] for name in ("survived", "next_state", "offspring")]).all()
    alive = first["frequency"][last].sum()
    assert alive == (rows.year == YEARS[ORIGIN]).sum()


def test_the_records_at_the_origin_are_those_of_a_file_that_ends_there():
    rows = backtest_worlds.alike(8, seed=1)
    ended = rows[rows.year <= 2005].assign(offspring=rows.offspring.mask(rows.year == 2005))
    expected = vars(vp.fit_census(ended, replicates=200).records)
    for name, value in known_at_origin(rows.fillna(0), 5, missing_births="zero").items():
        np.testing.assert_equal(value, expected[name], name)


def test_one_that_is_missed_and_seen_only_later_is_dead_at_the_origin():
    rows = sightings().rename(columns={"state": "stage"})
    lasting = rows.groupby("id").filter(lambda life: len(life) == len(YEARS)).id.iloc[0]
    missed = rows[(rows.id != lasting) | (rows.year != YEARS[ORIGIN])]
    deaths = [(known_at_origin(table)["survived"] == 0).sum() for table in (rows, missed)]
    assert deaths[1] == deaths[0] + 1


def test_a_sex_or_an_age_that_shows_only_later_is_not_known_earlier():
    rows = sightings().drop(columns="state").sort_values(["id", "year"])
    rows["age"] = rows.groupby("id").cumcount()
    rows["sex"] = np.where(rows.age == 0, None, np.where(rows.id % 2, "M", "F"))
    later = rows.year > YEARS[ORIGIN]
    swapped = rows.assign(sex=rows.sex.mask(later, rows.sex.map({"M": "F", "F": "M"})))
    options = {"sex": "sex", "age": "age", "breeding": "1,2"}
    first, second = (known_at_origin(table, **options) for table in (rows, swapped))
    np.testing.assert_equal(first, second)
    assert len(first["stages"]) <= ORIGIN


def test_the_state_is_chosen_again_from_the_earlier_years():
    rng, rows = np.random.default_rng(1), backtest_worlds.alike(14, seed=1).drop(columns="stage")
    height, length = rng.normal(size=(2, rows.id.max() + 1))[:, rows.id]
    births = rng.poisson(0.25 * np.exp(0.7 * np.where(rows.year < 2003, height, length)))
    growth = rng.normal(10, 0.2, (2, len(rows)))
    rows = rows.assign(height=height + growth[0], length=length + growth[1], offspring=births)
    fit = vp.fit_census(rows, replicates=200, scale="linear")
    cut = fit._rewind(3)
    assert (fit.records.state_name, cut.past.state_name) == ("length", "height")
    assert cut.whole.state_name == "height"


def test_changing_the_held_out_rows_changes_no_forecast_by_any_model():
    rows = backtest_worlds.memory(6, seed=2).assign(plot=lambda rows: rows.id % 2)
    rows = rows.reset_index(drop=True).assign(size=lambda rows: rows["size"] + 3)
    changed = rows[(rows.year < 6) | (rows.id % 5 > 0)]
    changed = changed.assign(
        size=changed["size"].mask(changed.year == 6, 2 * changed["size"]),
        offspring=changed.offspring.mask(changed.year == 5, changed.offspring[::-1].to_numpy()),
    )
    first, second = (
        vp.fit_census(table, site="plot", recruit_size=99, replicates=200).backtest(1).forecasts()
        for table in (rows, changed)
    )
    assert first.model.nunique() == 6 and first.site.nunique() == 2
    pd.testing.assert_frame_equal(first[STATED], second[STATED])
    assert (first.observed != second.observed).all()


def test_later_effort_errors_and_fractions_change_no_forecast_of_counts():
    rows = backtest_worlds.steady(10, seed=1).assign(effort=np.arange(11) % 3 + 2, se=40.0)
    rows.loc[2, "se"] = np.nan
    changed = rows.copy()
    changed.loc[10, ["count", "effort", "se"]] = 333.5, 9, 200
    first, second = (
        vp.fit_counts(table, effort="effort", se="se", measure="numbers").backtest(1).forecasts()
        for table in (rows, changed)
    )
    pd.testing.assert_frame_equal(first[STATED], second[STATED])
    assert second.observed.tolist() == approx([333.5 * rows.effort[9] / 9] * 2)


def test_a_stored_fit_can_be_back_tested_and_holds_no_unused_column():
    rows = backtest_worlds.alike(5, seed=1).assign(notes="the nest is by the old mill")
    stored = pickle.dumps(vp.fit_census(rows, replicates=200))
    assert b"old mill" not in stored
    assert pickle.loads(stored).backtest(1).censuses == ["2005"]


def test_records_whose_fates_are_already_worked_out_are_refused():
    records = CensusRecords(
        individual=range(4), step=0, stages=["adult"], state=0,
        survived=[1, 1, 1, 0], next_state=[0, 0, 0, None], offspring=[0, 1, 1, 0],
    )  # fmt: skip
    with pytest.raises(vp.UndeterminedError, match="fit_census"):
        census.fit(records).backtest()
