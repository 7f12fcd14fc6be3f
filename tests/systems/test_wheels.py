"""The lock installs without a compiler on every laptop. These tests ask the package index."""

import re
import subprocess
import sys

import pytest
from packaging.requirements import Requirement

import run

SYSTEMS = {
    "Linux": "x86_64-manylinux_2_28",
    "Linux on Arm": "aarch64-manylinux_2_28",
    "Windows": "x86_64-pc-windows-msvc",
    "Apple silicon": "aarch64-apple-darwin",
    "Intel Mac": "x86_64-apple-darwin",
}


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    target = f"--target={tmp_path_factory.mktemp('nothing')}"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "PYTHON", sys.executable)
        probe = [*run.installer(), target, "--dry-run", "--no-cache", "six"]
        if subprocess.run(probe, capture_output=True).returncode:
            pytest.skip("the package index cannot be reached")
        yield lambda platform: (target, f"--python-platform={platform}")


def test_the_pythons_are_those_of_the_package(root):
    text = (root / "pyproject.toml").read_text()
    assert tuple(re.findall(r"Python :: (3\.\d+)", text)) == run.PYTHONS


@pytest.mark.parametrize("python", run.PYTHONS)
@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.lengthy
def test_every_package_has_a_wheel_or_the_way_out_is_named(index, system, python):
    options = index(SYSTEMS[system])
    complaint = run.install_lock(python, "--dry-run", *options)
    if (system, python) == ("Intel Mac", "3.14"):
        advice = run.advice(complaint, *options)
        assert advice.startswith(("llvmlite has no", "numba has no"))
        assert "Python 3.11 or 3.12 or 3.13" in advice
    else:
        assert complaint == ""


@pytest.mark.lengthy
def test_where_no_python_would_serve_the_advice_is_conda(index):
    options = index("x86_64-manylinux_2_17")
    advice = run.advice(run.install_lock("3.12", "--dry-run", *options), *options)
    assert "has no ready-made build" in advice
    assert "conda env create" in advice


def test_windows_gets_no_slurm_plugin_which_would_stop_snakemake():
    pins = [Requirement(pin) for pin in run.LOCK.read_text().splitlines() if "slurm" in pin]
    for system, wanted in (("win32", False), ("linux", True)):
        assert {pin.marker.evaluate({"sys_platform": system}) for pin in pins} == {wanted}
