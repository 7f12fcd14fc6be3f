"""The files that GitHub and Binder read."""

import shutil
import subprocess

import pytest
import yaml

import run


def test_actionlint_accepts_the_workflows(root):
    if not shutil.which("actionlint"):
        pytest.skip("actionlint is not on PATH; conda-forge has it")
    workflows = sorted(root.glob(".github/workflows/*.yml"))
    assert workflows
    subprocess.run(["actionlint", *workflows], cwd=root, check=True)


def test_they_ask_for_pythons_that_are_supported(root):
    tests, pages = (
        yaml.safe_load((root / f".github/workflows/{name}.yml").read_bytes())["jobs"]
        for name in ("tests", "pages")
    )
    matrix = tests["test"]["strategy"]["matrix"]
    assert matrix["python"] == [run.PYTHONS[0], run.PYTHONS[-1]]
    asked = {entry["python"] for entry in matrix["include"]}
    asked |= {pages["reproduce"]["steps"][1]["with"]["python-version"]}
    asked |= {(root / ".binder/runtime.txt").read_text().strip().removeprefix("python-")}
    assert asked <= set(run.PYTHONS)
