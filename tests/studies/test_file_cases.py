"""Small invented files, each of a kind that is easily misread.

Each case in `file_cases/cases.csv` has one outcome. Either it is refused, naming something; or its
finding has the right value, in JSON or as that of another command. If it has questions, just those
are asked, every command that is offered works, and the first gives that value.
"""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from studies.population_helpers import answer, asked, doubts, refusal

FOLDER = Path(__file__).with_name("file_cases")
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))


@pytest.fixture(autouse=True)
def _in_the_folder(monkeypatch):
    monkeypatch.chdir(FOLDER)


def arguments(line):
    study, *rest = shlex.split(line)
    quick = {"census": ["--replicates", 200, "--runs", 100], "matrix": ["--runs", 100]}
    return [study, *rest, *quick.get(study, [])]


def finding(found, key):
    for part in key.split("."):
        found = found[part]
    return found


def expected(case):
    if case["right"].startswith("="):
        return finding(answer(*arguments(case["right"][1:])), case["finding"])
    return json.loads(case["right"])


@pytest.mark.parametrize("case", CASES, ids=[case["arguments"] for case in CASES])
def test_a_case_has_its_outcome(case):
    commands = [arguments(case["arguments"])]
    if case["refusal"]:
        assert case["refusal"] in refusal(*commands[0])
        return
    if case["questions"]:
        codes, commands = asked(*commands[0])
        assert codes == case["questions"].split()
    result, *_ = (answer(*command) for command in commands)
    if case["right"]:
        value, right = finding(result, case["finding"]), expected(case)
        assert value == right or value == approx(right, abs=6e-4)
    again = answer(*shlex.split(result["command"])[1:])
    assert (again["intervals"], again["answer"]) == (result["intervals"], result["answer"])


def test_a_column_that_differs_on_every_row_is_never_offered_as_an_id():
    message = refusal("census", "row_names.csv")
    assert "recorded twice" in message and "column 1" not in message


def test_bounds_are_given_in_the_files_own_units():
    found = answer(*arguments("census bounds.csv --model plain"))
    assert found["options"]["scale"] == "log"
    (warning,) = (w for w in found["warnings"] if "--bounds" in w)
    low, high = re.search(r"sizes (\S+) to ([\d,.]+\d)", warning).groups()
    bounds = f"{low},{high.replace(',', '')}"
    again = answer(*arguments(f"census bounds.csv --model plain --bounds {bounds}"))
    assert again["lambda"] == approx(found["lambda"], rel=1e-3)
    codes, (confirming,) = asked(*arguments("census bounds.csv --bounds 1,500"))
    assert codes == ["bounds_hold_the_data"]
    assert "bounds leave out" in answer(*confirming)["answer"][0]


def test_only_rows_that_were_never_used_are_left_out():
    (left_out,) = answer("cohort", "first_column_named.csv")["left_out"]
    assert left_out["rows"] == [[7, 11]]  # the five with no size in 2012


def test_a_value_that_is_said_to_be_real_is_named_but_not_asked_about_again():
    result = answer("cohort", "cohort_999.csv", "--real", 999)
    assert doubts(result) == ["check_no_deciding_value"] and "999" in result["answer"][0]


def test_a_long_step_is_also_given_per_year():
    found = answer(*arguments("census five_year_steps.csv"))
    assert found["per_year"]["lambda"] == approx(found["lambda"] ** (1 / 5))
    assert "50 years (10 steps)" in found["answer"][0]
    assert "5 years" in " ".join(found["answer"][1:])
