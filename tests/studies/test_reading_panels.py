"""Ids of several columns, time steps, gaps and a column per year."""

import numpy as np
import pandas as pd
import pytest

from varipop._core.errors import InputError
from varipop._core.options.reading import Reading
from varipop.readers import panel
from varipop.readers.log import ReadLog
from varipop.readers.opening import read_table
from varipop.readers.wide import lengthen


def table(**columns):
    return read_table(pd.DataFrame(columns), ReadLog(), Reading())


def test_ids_that_repeat_suggest_the_plot():
    plants = table(size=[1, 2, 3, 4], plot=list("PPQQ"), plant=[1] * 4, year=[1, 2, 1, 2])
    with pytest.raises(InputError, match=r"row 3: “1” is recorded twice.*`id='plot,plant'`"):
        panel.by_individual(plants, ["plant"], ["year"])
    assert panel.by_individual(plants, ["plot", "plant"], ["year"]).individual.tolist() == [
        0,
        0,
        1,
        1,
    ]


def test_gaps_are_not_transitions():
    sites = table(
        site=list("BAABAB"),
        year=[2003, 2004, 2001, 2001, 2002, 2002],
        state=[0, 2, 0, 1, 1, None],
    )
    found = panel.by_individual(sites, ["site"], ["year"])
    state, steps = found.table.numbers("state"), panel.censuses(found)
    before, after, apart = steps.pairs(found.individual, ~np.isnan(state))
    assert apart.tolist() == [1, 2, 2]
    assert (state[before[0]], state[after[0]]) == (0, 1)


@pytest.mark.parametrize(
    ("times", "labels"),
    [
        (["2001-06-01", "2002-06-20", "2004-05-25"], ["2001", "2002", "2003", "2004"]),
        (["2001/02", "2002/03", "2004/05"], ["2001", "2002", "2003", "2004"]),
        (["week 2", "Week 4", "week 8"], ["2", "4", "6", "8"]),
        ([1990, 1995, 2005], ["1990", "1995", "2000", "2005"]),
    ],
)
def test_a_skipped_census_keeps_its_place(times, labels):
    steps = panel.censuses(panel.by_individual(table(id=[1] * 3, time=times), ["id"], ["time"]))
    assert (steps.index.tolist(), steps.labels) == ([0, 1, 3], labels)


def test_visits_on_nearby_days_are_one_census():
    dates = ["2001-06-01", "2002-06-03", "2001-06-09", "2002-05-30"]
    steps = panel.censuses(
        panel.by_individual(table(id=[1, 1, 2, 2], time=dates), ["id"], ["time"])
    )
    assert steps.index.tolist() == [0, 1, 0, 1]


def test_a_mistyped_year_is_refused_and_not_allocated():
    found = panel.by_individual(
        table(id=[1] * 4, time=[2001, 2002, 2003, 20040000]), ["id"], ["time"]
    )
    with pytest.raises(InputError, match=r"row 4: .*limit.*20040000"):
        panel.censuses(found)


def test_a_column_per_year_is_unfolded():
    wide = table(
        id=["a", "b"], size_2001=[1, 2], size_2002=[3, 4], seeds2001=[5, 6], seeds2002=[7, 8]
    )
    found = panel.by_individual(lengthen(wide, "size", "size"), ["id"], ["time"])
    assert found.times.values.tolist() == [2001, 2002, 2001, 2002]
    assert found.table.numbers("size").tolist() == [1, 3, 2, 4]
    assert found.table.numbers("seeds").tolist() == [5, 7, 6, 8]
    assert found.table.rows.tolist() == [1, 1, 2, 2]
