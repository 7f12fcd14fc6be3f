"""Install the package outside the checkout, lay out the compendium and reproduce a paper."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from varipop.compendium.build import ledger
from varipop.compendium.publish import scaffold

PAPER = "vindenes2010"  # the quickest to build


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout


def new_environment(folder, with_pip=False):
    venv.create(folder, symlinks=os.name == "posix", with_pip=with_pip)
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    return Path(paths["scripts"]), Path(paths["purelib"])


@pytest.fixture
def wheel(root, tmp_path):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=root)
    (file,) = tmp_path.glob("*.whl")
    return file


def reproduce(scripts, folder):
    python = scripts / "python"
    run(scripts / "varipop", "init", folder, cwd=folder.parent)
    package = run(python, "-c", "import varipop; print(varipop.__file__)", cwd=folder)
    assert Path(package.strip()).is_relative_to(scripts.parent)

    config = ("--config", "scale=quick", "examples=False", f"papers=[{PAPER}]")
    run(python, "-m", "snakemake", "--cores=2", *config, cwd=folder)
    results = folder / "results/quick"
    assert "agrees" in set(ledger.read(results / "claims.csv")["verdict"])
    assert (results / "site" / f"{PAPER}.html").is_file()
    assert (results / "supplement.pdf").read_bytes().startswith(b"%PDF")
    run(scripts / "varipop", "archive", results, cwd=folder)


def test_the_wheel_reproduces_a_paper(root, wheel, tmp_path):
    scripts, packages = new_environment(tmp_path / "environment")
    install = ("pip", "install", "--offline", "--no-deps", "--no-cache", "--python")
    run(sys.executable, "-m", "uv", *install, scripts.parent, wheel, cwd=tmp_path)
    # Borrow the dependencies. A folder named thus comes last, and its own .pth files are not read.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"), encoding="locale")

    folder = tmp_path / "my compendium"
    reproduce(scripts, folder)

    for ours, theirs, parts in (
        (root, folder, scaffold.PARTS),
        (root / "src/varipop", packages / "varipop", ["papers", "compendium"]),
    ):
        assert scaffold.files_under(theirs, parts) == scaffold.files_under(ours, parts)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_it_in_a_new_environment(root, wheel, tmp_path, monkeypatch, source):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # compile what is used, once
    if source == "git" and not (root / ".git").exists():
        pytest.skip("this is not a git checkout")
    scripts, _ = new_environment(tmp_path / "environment", with_pip=True)
    what = wheel if source == "wheel" else f"git+{root.as_uri()}"
    run(scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile", what, cwd=tmp_path)

    reproduce(scripts, tmp_path / "my compendium")
