"""Ids of several columns, time steps, gaps and a column per year."""

import pandas as pd
import pytest

from varipop._core.errors import InputError
from varipop._core.options.cohort import CohortReading
from varipop.readers.execute import panel
from varipop.readers.execute.opening import Data


def arranged(columns, **options):
    reading = CohortReading(**{"id": "id", "time": "time"} | options)
    return panel.arranged(Data(pd.DataFrame(columns)).table(reading), reading)


def test_an_id_may_take_several_columns():
    plants = {"plot": list("PPQQ"), "id": [1] * 4, "time": [1, 2, 1, 2]}
    with pytest.raises(InputError, match=r"row 3: “1” is recorded twice"):
        panel.one_row_each(arranged(plants), "")
    assert arranged(plants, id="plot,id").individual.tolist() == [0, 0, 1, 1]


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
    steps = panel.censuses(arranged({"id": [1] * 3, "time": times}), None)
    assert (steps.index.tolist(), steps.labels) == ([0, 1, 3], labels)


def test_visits_on_nearby_days_are_one_census():
    dates = ["2001-06-01", "2002-06-03", "2001-06-09", "2002-05-30"]
    steps = panel.censuses(arranged({"id": [1, 1, 2, 2], "time": dates}), 365)
    assert steps.index.tolist() == [0, 1, 0, 1]


def test_a_mistyped_year_is_refused_and_not_allocated():
    rows = arranged({"id": [1] * 4, "time": [2001, 2002, 2003, 20040000]})
    with pytest.raises(InputError, match=r"row 4: .*limit.*20040000"):
        panel.censuses(rows, None)


def test_a_column_per_year_is_unfolded_with_the_others_of_those_years():
    wide = {"size01": [1, 2], "size02": [3, 4], "seeds2001": [5, 6], "seeds2002": [7, 8]}
    rows = arranged(wide, id=None, time=None, size="size", censuses="size01,size02")
    assert rows.times.values.tolist() == [2001, 2002, 2001, 2002]
    assert rows.table.numbers("size").tolist() == [1, 3, 2, 4]
    assert rows.table.numbers("seeds").tolist() == [5, 7, 6, 8]
    assert rows.table.rows.tolist() == [1, 1, 2, 2]
