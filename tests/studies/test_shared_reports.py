"""A report can be sent to anyone: it names no absolute path."""

import base64
import json
import re
import shlex
import shutil

import pandas as pd
import pytest

from studies.population_helpers import answer, invoke

PRIVATE = "kestrel7731"
FAST = "--runs 100 --years 5"
COMMANDS = [
    "counts @counts_simulated.csv",
    "cohort @cohort_simulated.csv",
    f"census @captures_simulated.inp --replicates 200 {FAST}",
    f"census @waders_simulated.csv --drivers @weather_simulated.csv --replicates 200 {FAST}",
    f"matrix @2001/A.csv @2002/A.csv --fertility @F.csv --reference @2001/A.csv "
    f"--reference-fertility @F.csv {FAST}",
    "survey @survey_simulated.csv --breaks 60,85,120,170 --censused @survey_simulated.csv",
    "database @database_invented.csv --matrix @2001/A.csv --fertility @F.csv --output @table.csv",
]


@pytest.fixture
def private(root, tmp_path):
    folder = shutil.copytree(root / "data/examples", tmp_path / PRIVATE)
    (folder / "F.csv").write_text("0,1.5\n0,0\n")
    for year, survival in ((2001, 0.4), (2002, 0.3)):
        (folder / str(year)).mkdir()
        (folder / f"{year}/A.csv").write_text(f"0,1.5\n{survival},0.5\n")
    return folder


def arguments(line, folder):
    return [str(folder / word[1:]) if word[0] == "@" else word for word in line.split()]


@pytest.mark.parametrize(
    "line", [COMMANDS[0], *(pytest.param(line, marks=pytest.mark.lengthy) for line in COMMANDS[1:])]
)
def test_no_byte_of_a_report_names_the_folder(line, private, tmp_path):
    done = invoke(*arguments(line, private), "--report", tmp_path / "report")
    assert done.exit_code == 0, done.output
    page, summary = (
        (tmp_path / "report" / n).read_bytes() for n in ("report.html", "summary.json")
    )
    embedded = list(map(base64.b64decode, re.findall(rb';base64,([^"]*)"', page)))
    assert embedded
    assert not any(PRIVATE.encode() in content for content in (page, summary, *embedded))
    assert line.split()[1].rpartition("/")[2].lstrip("@") in json.loads(summary)["command"]


def test_the_printed_command_still_finds_the_file(private):
    first = answer("counts", private / "counts_simulated.csv")
    again = answer(*shlex.split(first["command"])[1:])
    assert again == first, [first["reading"]["saved"], again["reading"]["saved"]]


def test_files_of_one_name_stay_apart(private):
    result = answer(*arguments(f"matrix @2001/A.csv @2002/A.csv {FAST}", private))
    assert result["sources"] == ["A.csv", "A.csv (2)"]
    assert pd.Series(result["yearly_lambda"]).nunique() == 2
