"""A quick run gives the same numbers in every environment that the docs offer. Minutes each."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from systems import agreement
from workbench import copy_compendium, pending, snakemake

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("dag")]


@pytest.fixture
def folder(root, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # compile what is used, once
    return copy_compendium(root, tmp_path / "compendium")


def from_conda(prefix, package):
    if not shutil.which("micromamba"):
        pytest.skip("needs micromamba")
    create = ["micromamba", "create", "--quiet", "--yes", "--channel=conda-forge"]
    subprocess.run([*create, "--prefix", prefix, package], check=True)
    return prefix / "bin"


def from_index(prefix, *what, python=sys.executable):
    uv, installed = [sys.executable, "-m", "uv", "--quiet", "--no-config"], prefix / "bin/python"
    subprocess.run([*uv, "venv", "--python", python, prefix], check=True)
    subprocess.run([*uv, "pip", "install", "--python", installed, *what], check=True)
    return installed


def versions(record):
    return {canonicalize_name(name): version for name, version in record["packages"].items()}


def test_python_3_14_without_a_compiler(folder, built, tmp_path):
    python = from_conda(tmp_path / "python", "python=3.14") / "python"
    command = [python, "run.py", "--config", "scale=quick"]
    subprocess.run(command, cwd=folder, env=os.environ | {"CC": "false"}, check=True)
    assert agreement.check(folder, built)["python"].startswith("3.14.")


def test_the_lowest_versions_that_are_declared(folder, built, tmp_path):
    oldest = from_conda(tmp_path / "python", "python=3.11") / "python"
    python = from_index(tmp_path / "env", "--resolution=lowest-direct", "-e", folder, python=oldest)
    snakemake(folder, cores=2, python=python)

    installed = versions(agreement.check(folder, built))
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        (lowest,) = (bound.version for bound in wanted.specifier if bound.operator == ">=")
        assert Version(installed[wanted.name]) == Version(lowest), wanted
    figure = "results/quick/peacor2007/figures/fig2.png"
    assert pending(folder, python=python) == (set(), set())
    assert pending(folder, figure, python=python, seed=2)[1] == {"draw_peacor2007"}
    subprocess.run([python.with_name("varipop"), "census", "--help"], check=True)


def test_the_versions_that_an_intel_mac_gets(folder, built, tmp_path):
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    pins = map(Requirement, (folder / "requirements.lock").read_text().splitlines())
    chosen = [f"{p.name}{p.specifier}" for p in pins if not p.marker or p.marker.evaluate(mac)]
    snakemake(folder, cores=2, python=from_index(tmp_path / "env", "--no-deps", *chosen))
    assert f"numba=={versions(agreement.check(folder, built))['numba']}" in chosen


def test_the_environment_of_conda(folder, built, tmp_path):
    conda, programs = from_conda(tmp_path / "conda", "conda") / "conda", tmp_path / "env/bin"
    create = [conda, "env", "create", "--quiet", "--file=environment.yml"]
    subprocess.run([*create, "--prefix", programs.parent], cwd=folder, check=True)
    own_pandoc = {"PYPANDOC_PANDOC": str(programs / "pandoc")}  # as on Apple silicon
    snakemake(folder, cores=2, python=programs / "python", env=own_pandoc)
    assert "ruff" not in versions(agreement.check(folder, built))


def test_snakemake_deploys_conda_for_the_jobs(folder, built, tmp_path):
    """Snakemake's own environment has no numba, so no job can have run in it."""
    conda = {"PATH": f"{from_conda(tmp_path / 'conda', 'conda')}{os.pathsep}{os.environ['PATH']}"}
    python = from_index(tmp_path / "env", "snakemake", "filelock", "typer")
    snakemake(folder, "--sdm=conda", cores=2, python=python, env=conda)

    assert "numba" in versions(agreement.check(folder, built))
    assert pending(folder, "--sdm=conda", python=python, env=conda) == (set(), set())
