import json
import os
import shutil
import signal
import subprocess
import sys
import time
import venv
from pathlib import Path

import pytest

import run
from workbench import copy_compendium


@pytest.mark.parametrize(
    "arguments, expected",
    [
        ([], ["--cores=all"]),
        (
            ["pfister2003", "--config", "seed=2"],
            ["--cores=all", "pfister2003", "--config", "seed=2"],
        ),
        (["--cores", "1"], ["--cores", "1"]),
        (["-c1"], ["-c1"]),
    ],
)
def test_other_arguments_go_to_snakemake(arguments, expected):
    assert run.commands(arguments) == [["-m", "snakemake", *expected]]


@pytest.mark.parametrize(
    "given, expected",
    [
        ("--configfile mine.yaml", "--configfile @mine.yaml"),
        ("--configfile=mine.yaml -n", "--configfile=@mine.yaml -n"),
        ("--configfiles workflow/x.yaml mine.yaml", "--configfiles workflow/x.yaml @mine.yaml"),
        ("--directory new studies", "--directory @new studies"),
        ("verify mine.yaml --reference=mine.yaml", "verify @mine.yaml --reference=@mine.yaml"),
        ("archive --force studies --output new.zip", "archive --force @studies --output @new.zip"),
        ("studies --profile profiles/slurm --config seed=2", None),
        ("--configfile mine.yaml --cores 1 studies", "--configfile @mine.yaml --cores 1 studies"),
    ],
)
def test_the_callers_own_paths_survive_the_move(tmp_path, monkeypatch, given, expected):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").touch()
    (tmp_path / "studies").mkdir()
    words = (expected or given).split()
    assert run.anchored(given.split()) == [w.replace("@", f"{tmp_path}{os.sep}") for w in words]


@pytest.fixture
def from_elsewhere(root, tmp_path):
    """Call run.py from another folder, with this interpreter standing in for its environment."""
    code = (
        f"import sys; sys.path[0] = {str(root)!r}; import run; run.PYTHON = sys.executable; "
        "run.build_environment = lambda python: None; sys.exit(run.main(sys.argv[1:]))"
    )
    shutil.copy(root / "data/examples/cohort_simulated.csv", tmp_path / "fish.csv")
    return lambda *arguments: subprocess.check_output(
        [sys.executable, "-c", code, *arguments], cwd=tmp_path, text=True
    )


@pytest.mark.lengthy
def test_a_study_runs_where_it_is_called(from_elsewhere, tmp_path):
    (tmp_path / "typer.py").write_text("raise SystemExit('the user`s own script')")
    printed = from_elsewhere("varipop", "cohort", "fish.csv", "--json", "--report", "fish")
    assert json.loads(printed) == json.loads((tmp_path / "fish/summary.json").read_text())


@pytest.mark.lengthy
def test_a_configuration_and_its_data_are_found_from_another_folder(from_elsewhere, tmp_path):
    (tmp_path / "mine.yaml").write_text("studies: {fish: {kind: cohort, file: fish.csv}}")
    assert "study_fish" in from_elsewhere("--list-rules", "--configfile", "mine.yaml")


def test_only_a_finished_build_of_this_lock_is_trusted(root, tmp_path, monkeypatch):
    for name in ("requirements.lock", "pyproject.toml"):
        shutil.copy(root / name, tmp_path)
    steps, failing = [], []

    def step(*command):
        (tmp_path / ".venv").mkdir(exist_ok=True)
        steps.append(command)
        if failing and "--compile-bytecode" in command:
            raise KeyboardInterrupt

    def builds():
        steps.clear()
        run.build_environment("3.12.1")
        return bool(steps)

    places = {"ROOT": tmp_path, "VENV": tmp_path / ".venv", "LOCK": tmp_path / "requirements.lock"}
    stand_ins = {"PYTHON": sys.executable, "step": step, "install_lock": step}
    for name, value in (places | stand_ins).items():
        monkeypatch.setattr(run, name, value)
    assert builds()
    assert not builds()

    lock = run.LOCK.read_text()
    run.LOCK.write_text(lock + "six==1.17.0\n")
    failing.append(True)
    with pytest.raises(KeyboardInterrupt):
        builds()
    failing.clear()
    run.LOCK.write_text(lock)
    assert builds()


def test_the_package_is_found_below_a_folder_with_an_accent(root, tmp_path, monkeypatch):
    folder = copy_compendium(root, tmp_path / "Muñoz")
    python = folder / ".venv" / Path(run.PYTHON).relative_to(run.VENV)
    places = {"ROOT": folder, "VENV": folder / ".venv", "PYTHON": str(python)}
    for name, value in (places | {"install_lock": lambda *_: ""}).items():
        monkeypatch.setattr(run, name, value)

    def step(needs, *command):
        if "venv" in command:
            venv.create(run.VENV, symlinks=os.name == "posix")
        elif "--editable" in command:  # what the install leaves, without the network
            build = [sys.executable, "-c", "import hatchling.build as b; b.build_editable('.')"]
            subprocess.run(build, cwd=folder, check=True)
            packages = next(run.VENV.rglob("site-packages"))
            shutil.unpack_archive(next(folder.glob("*.whl")), packages, "zip")

    monkeypatch.setattr(run, "step", step)
    run.build_environment("3.11.7")
    not_utf8 = os.environ | {"LC_ALL": "C"}
    code = "import os, varipop; print(os.fsencode(varipop.__file__).hex())"
    imported = subprocess.check_output([python, "-I", "-c", code], env=not_utf8, text=True)
    assert Path(os.fsdecode(bytes.fromhex(imported))).samefile(folder / "src/varipop/__init__.py")


@pytest.mark.slow
def test_a_set_up_that_is_killed_is_repaired_by_the_next_call(root, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    folder = copy_compendium(root, tmp_path / "fresh clone")
    first = subprocess.Popen(
        [sys.executable, "run.py", "setup"], cwd=folder, start_new_session=True
    )
    while not list(folder.glob(".venv/lib/*/site-packages/numpy")):
        assert first.poll() is None
        time.sleep(0.05)
    os.killpg(first.pid, signal.SIGKILL)
    first.wait()

    again = [sys.executable, "run.py", "peacor2007", "--config", "scale=quick"]
    subprocess.run(again, cwd=folder, check=True)
    assert (folder / "results" / "quick" / "peacor2007" / "claims.csv").exists()
