"""Matrices with and without labels."""

import numpy as np
import pandas as pd
import pytest

from varipop._core.errors import InputError
from varipop._core.options.matrix import MatrixReading
from varipop.readers.execute.matrix import sources
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog

A = [[0, 1.5], [0.5, 0.8]]
STAGES = ["young", "old"]


@pytest.fixture
def read(tmp_path):
    def matrix(source, **options):
        if isinstance(source, str):
            (tmp_path / "a.csv").write_text(source)
            source = tmp_path / "a.csv"
        (found,) = sources.matrices(Data(source), MatrixReading(), ReadLog(), **options)
        return found

    return matrix


@pytest.mark.parametrize(
    ("source", "labels"),
    [
        ("0,1.5\n0.5,0.8\n", None),
        ("0;1,5\n\n0,5;0,8\n", None),
        ("0 1.5\n.5  .8\n", None),
        ("Whales in 1990\n0,1.5\n0.5,0.8\n", None),
        ("young,old\n0,1.5\n0.5,0.8\n", STAGES),
        ("young,0,1.5\nold,0.5,0.8\n", STAGES),
        (",young,old\nyoung,0,1.5\nold,0.5,0.8\n", STAGES),
        ("to/from,young,old\nOLD,0.5,0.8\nYoung,0,1.5\n", STAGES),
        ("young\told\nyoung\t0\t1.5\nold\t0.5\t0.8\n", STAGES),
        ("young,old,\n0,1.5,young\n0.5,0.8,old\n", STAGES),
        ("Site,4\n\n,young,old\nyoung,0,1.5\nold,0.5,0.8\nTotal,0.5,2.3\n", STAGES),
        (",1,2\n1,0,1.5\n2,0.5,0.8\n", ["1", "2"]),
        ("age,1,2\n1,0,1.5\n2,0.5,0.8\n", ["1", "2"]),
        ("0,1\n0,1.5\n0.5,0.8\n", ["0", "1"]),
        (A, None),
        (np.array(A), None),
        (pd.DataFrame(A, STAGES, STAGES), STAGES),
        (pd.DataFrame(A, columns=STAGES), STAGES),
    ],
)
def test_every_layout_reads_alike(read, source, labels):
    found = read(source)
    assert (found.values.tolist(), found.labels) == (A, labels)


def test_one_stage_and_a_few_rows_of_fertility(read):
    assert read("2\n").values.tolist() == [[2]]
    assert read(",a,b,c\na,0,1,2\n", square=False).values.tolist() == [[0, 1, 2]]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("0,NA\n.5,.8\n", "row 1, column 2: the entry is missing"),
        ("0,\n.5,.8\n", "row 1, column 2: the entry is missing"),
        (np.array([[0, np.nan], [0.5, 0.8]]), "row 1, column 2: the entry is missing"),
        (",a,b\na,0,1\nb,,\n", "row 2, column 1 .*row 3 of the file.*missing"),
        (",a,b\na,0,x\nb,1,1\n", "row 1, column 2 .from “b” to “a”.*“x” is not a number"),
        ("0,1,2\n.5,.8,0\n", "2 rows and 3 columns"),
        (",a,b,c\na,0,1,2\nb,.5,.8,.1\n", "2 rows and 3 columns"),
        (",a,A\na,0,1\nA,1,1\n", "not all different"),
        (",a,b\nb,0,1\nc,1,1\n", "another order"),
    ],
)
def test_faults_are_named(read, source, message):
    with pytest.raises(InputError, match=message):
        read(source)
