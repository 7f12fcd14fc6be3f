"""Tables as people really save them give the clean file's result, or say why not."""

import codecs
import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from varipop._core.errors import AmbiguousError, InputError
from varipop._core.options.census import CensusReading
from varipop._core.options.matrix import MatrixReading
from varipop._core.options.reading import Reading
from varipop.readers import limits
from varipop.readers.execute import opening, panel
from varipop.readers.execute.opening import Data
from varipop.readers.notices import Code
from varipop.readers.propose import formats, matrix, times
from varipop.readers.propose.search import Gist, Rules, settle

CLEAN = """id,date,stage,alive,size
1,2021-03-14,små,1,12.5
1,2022-03-15,large,1,1234.5
2,2021-03-14,små,1,NA
2,2022-03-15,små,0,-9.75
"""
SEMICOLONS = CLEAN.replace(",", ";")
EXPECTED = [
    ("1", "2021-03-14", "små", 1.0, 12.5),
    ("1", "2022-03-15", "large", 1.0, 1234.5),
    ("2", "2021-03-14", "små", 1.0, None),
    ("2", "2022-03-15", "små", 0.0, -9.75),
]
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
SAVED = {
    "clean": CLEAN,
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS.replace(".", ",").replace("1234", "1.234"),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "sep line": "sep=;\n" + SEMICOLONS,
    "spaces as separators": CLEAN.replace(",", "  "),
    "R row names": HEADER.replace(",", "\t")
    + "".join(f"r{i},{r}" for i, r in enumerate(ROWS)).replace(",", "\t"),
    "title": "Plants, by plot\nExported,2024\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "stray spaces": CLEAN.replace(",", "\xa0, "),
    "case": CLEAN.replace("stage", "STAGE").replace("små", "Små.", 1),
    "unit in header": CLEAN.replace("size", "Size (mm)"),
    "unit in cells": CLEAN.replace("5\n", "5 mm\n"),
    "units row": HEADER + ",,,,(mm)\n" + "".join(ROWS),
    "total": CLEAN + "Total,,,3,1237.25\n",
    "header again": CLEAN + HEADER,
    "yes and no": CLEAN.replace(",1,", ",Yes,").replace(",0,", ",FALSE,"),
    "missing": CLEAN.replace("NA", "n/a"),
    "missing as a code": CLEAN.replace("NA", "-999"),
    "minus sign": CLEAN.replace("-9", "−9"),
    "day first": CLEAN.replace("2021-03-14", "14.03.2021").replace("2022-03-15", "15.03.2022"),
    "month first": CLEAN.replace("2021-03-14", "3/14/21").replace("2022-03-15", "3/15/22"),
    "month name": CLEAN.replace("2021-03-14", "14 March 2021"),
    "serial dates": CLEAN.replace("2021-03-14", "44269").replace("2022-03-15", "44635"),
    "ids with a point": CLEAN.replace("\n1,2021", "\n1.0,2021"),
    "any order": HEADER + "".join(reversed(ROWS)),
}


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def propose(draft):
    formats.of_a_table(draft)
    formats.spell(draft)
    times.notation(draft)


def execute(data, reading):
    """Return the rows as they were understood, with no study's rules in between."""
    table = data.table(reading)
    reading = opening.with_spellings(table, reading)
    rows = panel.one_row_each(panel.arranged(table, reading), "")
    table = rows.table
    (stage,) = table.labels(*table.spelt("stage", ["stage"]))
    columns = (
        [rows.name(i).strip("“”") for i in range(len(table))],
        map(rows.times.label, rows.times.values),
        map(stage.name, range(len(table))),
        table.flags(reading.survival),
        [None if np.isnan(x) else x for x in table.numbers(reading.size)],
    )
    return list(zip(*columns, strict=True)), table.log


def outcome(source, **options):
    rules = Rules(CensusReading, propose, execute, Gist, lambda *_: ())
    roles = {"id": "id", "time": "date", "size": "size", "survival": "alive"}
    return settle(rules, Data(source), CensusReading(**roles, **options))


def read(source, **options):
    return outcome(source, **options).records


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_reads_alike(save, name):
    assert read(save(SAVED[name])) == EXPECTED


def test_frames_and_workbooks_read_alike(save, tmp_path):
    frame = pd.read_csv(save(CLEAN), parse_dates=["date"]).astype({"alive": bool})
    assert read(frame) == read(frame.set_index(["id", "date"])) == EXPECTED
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        pd.DataFrame({"Read me": ["Some notes"]}).to_excel(writer, sheet_name="notes", index=False)
        frame.to_excel(writer, sheet_name="one", index=False, startrow=2, startcol=1)
    assert read(book) == EXPECTED
    with pd.ExcelWriter(book, mode="a") as writer:
        frame.head(2).to_excel(writer, sheet_name="two", index=False)
    with pytest.raises(InputError, match=r"“one” and “two” all hold data.*`sheet="):
        read(book)
    assert read(book, sheet="TWO") == EXPECTED[:2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "Title\n\n" + CLEAN.replace("12.5", "1z.5"),
            "row 4, column “size”: “1z.5” is not a number",
        ),
        (CLEAN.replace("12.5", "1e400"), "row 2, column “size”: “1e400” is not a number"),
        (CLEAN.replace("12.5", "inf"), "row 2, column “size”: “inf” is not a number"),
        (CLEAN.replace("12.5", "12,5"), "row 2: it has 6 cells and the header has 5"),
        (SEMICOLONS.replace("12.5", "12,5"), "row 2, .* does not fit the decimal point"),
        (CLEAN.replace(",0,", ",2,"), "row 5, column “alive”: “2” is neither yes nor no"),
        (CLEAN.replace("large", '"large'), "row 3: a quotation mark"),
        (CLEAN.replace("2022-03-15", "2022-02-30"), "row 3 .* is not a date"),
        (CLEAN.replace("2022-03-15", "2022-13-02"), "row 3 .* is not a date"),
        (CLEAN.replace("stage", "stgae"), "no column “stage”.* Set `stage` to “stgae”"),
        (CLEAN.replace("stage", "Size").replace("size", "SIZE"), "could each be the size"),
        (HEADER, "a header but no rows"),
        ("\n\n", "it is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00", "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "not a workbook that can be read"),
    ],
)
def test_faults_are_named_with_the_files_own_row(save, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content))


def test_what_is_ambiguous_is_asked_and_not_guessed(save):
    dated = save(CLEAN.replace("2021-03-14", "04/03/2021").replace("2022-03-15", "05/03/2022"))
    with pytest.raises(InputError, match="`dates='day-first'`"):
        read(dated)
    assert read(dated, dates="month-first")[0][1] == "2021-04-03"

    grouped = save("id;date;stage;alive;size\n1;1;a;1;1.234\n1;2;a;1;980\n")
    with pytest.raises(AmbiguousError) as raised:
        read(grouped)
    assert [options for _, options in raised.value.readings] == [
        {"decimal": "point"},
        {"decimal": "comma"},
    ]
    assert read(grouped, decimal="comma")[0][4] == 1234


def test_a_guessed_code_page_is_announced_and_can_be_overruled(save):
    path = save(CLEAN.replace("små", "malě").encode("cp1250"))
    assert [notice.code for notice in outcome(path).log.notices] == [Code.CODE_PAGE]
    assert read(path, encoding="cp1250")[0][2] == "malě"


def test_no_row_is_dropped_in_silence(save):
    extra = "\n,2021-03-14,små,1,3\n3,,små,1,3\n" + ROWS[0] + "Total,,,,\n"
    result = outcome(save("Title\n" + CLEAN + extra))
    assert result.records == EXPECTED
    assert {why: rows.tolist() for (_, why), rows in result.log.left_out.items()} == {
        "above the header": [1],
        "empty": [7],
        "no id": [8],
        "no time": [9],
        "an exact repeat of another row": [10],
        "a total": [11],
    }


def test_a_missing_label_is_not_taken_for_the_last_one(save):
    assert [row[2] for row in read(save(CLEAN.replace("large", "")))] == ["små", "", "små", "små"]
    assert {row[2] for row in read(save(CLEAN.replace("large", "").replace("små", "NA")))} == {""}


def test_limits_are_refused(save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 4)
    with pytest.raises(InputError, match="limit of 4 rows"):
        read(save(CLEAN))


@example([(13, 13, b""), (37, 30, b""), (46, 30, b"")])  # leaves no label among the stages
@given(st.lists(st.tuples(st.integers(0, 130), st.integers(0, 30), st.binary(max_size=2))))
def test_damage_never_gives_a_traceback(save, edits):
    content = bytearray(CLEAN.encode())
    for start, length, new in edits:
        content[start : start + length] = new
    for reader in (read, lambda path: settle(matrix.RULES, Data(path), MatrixReading())):
        with contextlib.suppress(InputError):
            assert reader(save(bytes(content)))


def test_a_first_row_of_codes_is_not_taken_for_units(save):
    assert len(Data(save("stage,fate\nm,d\nf,m\nm,d\n")).table(Reading())) == 3
