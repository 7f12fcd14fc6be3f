"""The whole DAG at quick scale, from clean."""

import html
import json
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from varipop.compendium import catalogue
from varipop.compendium.build import ledger
from varipop.compendium.verdict import TESTED
from workbench import copy_compendium, environment, numbers, snakemake

pytestmark = pytest.mark.xdist_group("dag")


@pytest.mark.parametrize("key", catalogue.keys())
def test_a_paper_has_every_figure_table_and_claim(built, key):
    paper, folder = catalogue.paper(key), built / "results" / "quick" / key
    for name in paper.figures:
        assert (folder / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert len(pd.read_csv(folder / "figures" / f"{name}.csv"))
    for name in paper.tables:
        assert len(pd.read_csv(folder / "tables" / f"{name}.csv"))

    rows = ledger.read(built / "results" / "quick" / "claims.csv").query("paper == @key")
    printed = ledger.read(built / "data" / "published" / key / "claims.csv")
    assert list(rows["id"]) == list(printed["id"])
    assert set(rows["verdict"]) <= {*TESTED, "untestable"}
    assert (rows.query("verdict != 'untestable'")["criterion"] != "").all()


@pytest.mark.parametrize("key", catalogue.keys())
def test_a_notebook_opens_with_its_conclusions(built, key):
    judged = ledger.read(built / "results/quick/conclusions.csv").query("paper == @key")
    listed = ledger.read(built / "data/published" / key / "conclusions.csv")
    assert judged[listed.columns].to_dict("records") == listed.to_dict("records")

    cells = nbformat.read(built / "results/quick" / key / "notebook.ipynb", 4).cells
    shown = [output.data for cell in cells for output in cell.get("outputs", ())]
    first = next(data for data in shown if {"text/html", "image/png"} & data.keys())
    assert all(text in html.unescape(first["text/html"]) for text in listed["conclusion"])


@pytest.mark.parametrize("key", catalogue.keys())
def test_a_notebook_shows_no_warnings_and_no_stray_values(built, key):
    cells = nbformat.read(built / "results" / "quick" / key / "notebook.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert [output.data for output in outputs if output.output_type == "execute_result"] == []


def test_provenance_names_the_run_and_its_packages(built):
    folder = built / "results" / "quick"
    record = json.loads((folder / "provenance.json").read_text())
    assert (record["format"], record["scale"], record["seed"]) == (1, "quick", 1)
    assert {"numba", "snakemake"} <= record["packages"].keys()


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in snakemake(built).stdout


def test_a_misspelt_key_stops_the_run_and_is_named(built):
    done = snakemake(built, check=False, sead=2)
    assert done.returncode != 0
    assert "Did you mean `seed`?" in done.stdout
    assert "Traceback" not in done.stdout


def test_another_setting_goes_to_its_own_folder_and_is_marked(copy):
    name, value = next(
        (name, value)
        for name, value in catalogue.paper("peacor2007").parameters.items()
        if isinstance(value, float)
    )
    before = numbers(copy / "results" / "quick")
    changed = json.dumps({"peacor2007": {name: value * 0.9}})
    said = snakemake(copy, "peacor2007", output="my variant", parameters=changed).stdout

    assert re.search(r"peacor2007 +numbers( +\d+){4}\n", said)
    assert re.search(r"peacor2007 +authors +\d hold", said)
    assert "did not run at the paper's setting" in said
    rows = ledger.read(copy / "my variant" / "quick" / "peacor2007" / "claims.csv")
    assert rows["setting"].str.startswith(f"not the paper's: {name}").all()
    usual = ledger.read(copy / "results" / "quick" / "peacor2007" / "claims.csv")
    assert (rows["reproduced"] != usual["reproduced"]).any()
    assert numbers(copy / "results" / "quick") == before


def open_by_hand(folder, notebook):
    """Run a notebook from its own folder with no parameters, as JupyterLab would."""
    code = (
        "import sys, pathlib; from varipop.compendium.build import notebooks;"
        "notebooks.execute(*map(pathlib.Path, sys.argv[1:]), {})"
    )
    target = folder / "by hand.ipynb"
    source = folder / "notebooks" / notebook
    run = [sys.executable, "-c", code, source, target]
    subprocess.run(run, cwd=source.parent, env=environment(folder), check=True)
    return target.read_text()


def test_a_notebook_opened_before_any_run_computes_at_quick_scale_and_says_so(root, tmp_path):
    folder = copy_compendium(root, tmp_path / "fresh")
    shown = open_by_hand(folder, "papers/peacor2007.ipynb")
    assert "quick scale" in shown
    assert "Computing what no run has cached yet" in shown
    assert not (folder / "results").exists()


@pytest.mark.slow
def test_every_notebook_opens_by_hand_and_changes_no_result(copy):
    before = numbers(copy / "results")
    for path in sorted(copy.glob("notebooks/**/*.ipynb")):
        assert "display_data" in open_by_hand(copy, path), path
    assert numbers(copy / "results") == before


@pytest.mark.slow
def test_one_core_and_two_give_identical_numbers(built, root, tmp_path):
    folder = copy_compendium(root, tmp_path / "one core")
    snakemake(folder, cores=1)
    assert numbers(folder / "results" / "quick") == numbers(built / "results" / "quick")
