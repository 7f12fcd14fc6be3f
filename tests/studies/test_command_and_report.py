"""The command line, the JSON summary and the page."""

import ast
import base64
import importlib
import inspect
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from varipop import InputError, cli, fit_growth
from varipop._core import progress, sources
from varipop._core.options.command import with_flags
from varipop._core.options.studies import COMMANDS, KINDS, options_of
from varipop.reports.report import Report
from varipop.studies.result import Result

AWKWARD = ["<b>x</b>", r"$\frac$", "=1+1 [/bold]"]


def run(*arguments):
    return CliRunner().invoke(cli._app, [str(argument) for argument in arguments])


def embedded(page, kind):
    found = re.findall(rf'"data:{re.escape(kind)};base64,([^"]*)"', page)
    return [base64.b64decode(content).decode("utf-8-sig") for content in found]


@pytest.fixture
def example(root):
    return root / "data/examples/cohort_simulated.csv"


SHARED_FLAGS = ("report", "json", "force")


def test_help_imports_nothing_heavy():
    code = "import sys, varipop.cli; print({'numpy', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("kind", COMMANDS)
def test_every_option_is_a_flag_a_keyword_and_a_documented_parameter(kind):
    study = importlib.import_module(f"varipop.studies.{kind}").study
    _, *keywords = inspect.signature(study).parameters
    assert keywords == list(options_of(kind).declared())
    flags = re.findall(r"^  --([a-z-]+)", run(kind, "--help").stdout, re.MULTILINE)
    of_command = [*(["save_reading"] if kind in KINDS else []), *SHARED_FLAGS]
    assert flags == [name.replace("_", "-") for name in dict.fromkeys([*keywords, *of_command])]
    assert all(f"\n{name} : " in study.__doc__ for name in keywords)


def test_an_error_names_the_option_as_its_caller_wrote_it(example):
    with pytest.raises(InputError, match=r"^error_sd: -1 is out of range"):
        fit_growth(example, error_sd=-1)
    assert "--error-sd: -1 is out of range" in run("cohort", example, "--error-sd", -1).stderr
    with pytest.raises(InputError, match="Give a smaller `error_sd`"):
        fit_growth(example, error_sd=50)
    assert "Give a smaller --error-sd," in run("cohort", example, "--error-sd", 50).stderr
    with pytest.raises(TypeError, match="eror_sd"):
        fit_growth(example, eror_sd=1)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Give `next_stage`.", "Give --next-stage."),
        ("`decimal='comma'` or `as_recorded=True`", "--decimal comma or --as-recorded"),
        ('`id="Kim\'s plot,tag"`', '--id "Kim\'s plot,tag"'),
        ("the column “a `size`” of `mine`.csv", "the column “a `size`” of `mine`.csv"),
    ],
)
def test_the_command_rewrites_options_as_flags_and_leaves_labels_alone(text, flags):
    assert with_flags(text, options_of("census").declared()) == flags


def test_every_option_that_a_message_names_is_declared():
    declared = {name for kind in COMMANDS for name in options_of(kind).declared()}
    for folder in ("readers", "reports", "_core/options"):
        for path in (sources.PACKAGE / folder).rglob("*.py"):
            tree = ast.parse(path.read_text())
            docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            for node in ast.walk(tree):
                if isinstance(node, ast.Constant) and node not in docstrings:
                    assert set(re.findall(r"`(\w+)[`=]", str(node.value))) <= declared, path
                    assert not re.search(r" --[a-z]", str(node.value)), path


@pytest.mark.parametrize("command", ["verify", "archive"])
def test_verify_and_archive_take_their_own_arguments(command, root, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    assert f"usage: varipop {command}" in run(command, "--help").stdout
    done = run(command, tmp_path)
    assert (done.exit_code, "has no finished run" in done.stderr) == (2, True)
    ledger = root / "data/reference/claims.csv"
    assert run("verify", ledger, "--reference", ledger).exit_code == 0


def test_json_is_one_strict_object_and_the_same_as_the_file(example, tmp_path, monkeypatch):
    monkeypatch.chdir(example.parent)
    done = run("cohort", example.name, "--json", "--report", tmp_path / "new")
    summary = json.loads(done.stdout, parse_constant=pytest.fail)
    assert summary == json.loads((tmp_path / "new/summary.json").read_text())
    assert (summary["format"], summary["columns"]["size"]) == (1, ["length (mm)"])
    for key in ("alpha", "beta", "residual_sd"):
        assert summary["intervals"][key][0] < summary[key] < summary["intervals"][key][1]

    page = (tmp_path / "new/report.html").read_text(encoding="utf-8")
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.index(summary["answer"][0]) < page.index("<img")


def test_bad_input_exits_with_2_and_one_message(tmp_path, example):
    done = run("cohort", tmp_path / "absent.csv", "--json")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "absent.csv: no such file" in done.stderr

    (tmp_path / "taken").write_text("mine")
    done = run("cohort", example, "--report", tmp_path / "taken")
    assert (done.exit_code, (tmp_path / "taken").read_text()) == (2, "mine")
    assert "could not be written" in done.stderr


def test_labels_stay_text_everywhere(example, tmp_path):
    frame = pd.read_csv(example, skiprows=1).set_axis(["id", "=month", "<i>$a_$"], axis=1)
    frame["group"] = np.array(AWKWARD)[frame["id"] % 3]
    frame.to_csv(file := tmp_path / "a & [red]b.csv", index=False)
    done = run("cohort", file, "--size", "<i>$a_$", "--time", "=month", "--report", tmp_path)
    assert "size = <i>$a_$" in done.stdout

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<i>" not in page
    assert "a &amp; [red]b.csv" in page
    words = set(ElementTree.fromstring(embedded(page, "image/svg+xml")[0]).itertext())
    assert {*AWKWARD, "<i>$a_$"} <= words
    assert embedded(page, "text/csv")[-1].startswith("'=month,")


def test_an_ascii_terminal_keeps_the_minus_sign():
    code = "from varipop import cli; cli._app = lambda **_: print('\\u03b2 \\u22121'); cli.main()"
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=ascii_only).strip() == b"beta -1"
    )


def test_columns_stay_aligned_where_greek_is_spelt_out(example):
    """Windows gives a pipe such a code page."""
    command = [sys.executable, "-m", "varipop.cli", "cohort", example]
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    lines = subprocess.check_output(command, env=env, encoding="cp1252").splitlines()
    rows = [line for line in lines if "  95% interval" in line]
    assert {"beta" in row for row in rows} == {True, False}
    assert len({row.index("95% interval") for row in rows}) == 1


def test_windows_gets_wildcards_but_a_files_own_name_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["plots1.csv", "plots[1].csv", "%PATH%.csv", "~plots.csv"]
    for name in names:
        (tmp_path / name).touch()
    assert cli._expanded(names) == names
    assert cli._expanded(["plots*.csv", "none*.csv"]) == [*names[:2], "none*.csv"]
    assert cli._expanded(["~/none.csv"]) == [str(Path.home() / "none.csv")]


def test_null_always_has_a_reason():
    report = Report("test", "")
    report.value("R0", np.inf, why="Stage 2 never dies.")
    report.value("matrix", np.array([[1, np.nan]]))
    summary = json.loads(Result(report).to_json())
    assert (summary["R0"], summary["matrix"]) == (None, [[1, None]])
    assert summary["warnings"][0] == "Stage 2 never dies."
    assert "matrix" in summary["warnings"][1]


@pytest.mark.parametrize("terminal", [False, True])
def test_only_long_work_shows_progress(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert list(progress.track(range(4), "Runs")) == [0, 1, 2, 3]
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    assert list(progress.track(range(4), "Runs")) == [0, 1, 2, 3]
    out, err = capsys.readouterr()
    assert (out, "Runs" in err) == ("", True)
    assert terminal or err.endswith("Runs: done\n")


@pytest.mark.parametrize("terminal", [False, True])
def test_only_a_long_wait_shows_its_time(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress.waiting("Reading [a]"):
        pass
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    shown = ""
    with progress.waiting("Reading [a]"):
        for _ in range(3_000):
            if "Reading [a]" in (shown := shown + capsys.readouterr().err):
                break
            time.sleep(0.01)
    assert "Reading [a]" in shown


def test_init_lays_out_the_compendium(tmp_path):
    assert run("init", tmp_path / "new").exit_code == 0
    assert (tmp_path / "new/data/examples/cohort_simulated.csv").is_file()
    assert run("init", tmp_path / "new/Snakefile").exit_code == 2
