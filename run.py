#!/usr/bin/env python3
"""Build the locked environment in .venv, then do a task in it.

    python run.py                  reproduce everything, on all cores
    python run.py [ARGUMENTS]      pass them to Snakemake: pfister2003, --config scale=quick, ...
    python run.py varipop ...      run a study of your own data: varipop --help lists them
    python run.py test [--all]     run the quick tests, or all; other arguments go to pytest
    python run.py lint             run ruff, mypy, snakefmt and Snakemake's lint
    python run.py lab              open the notebooks in JupyterLab
    python run.py docs [FOLDER]    build the manual as a site, in results/manual
    python run.py benchmark        time the kernels beside their peers
    python run.py verify [FOLDER]  compare a run's ledger with the committed one
    python run.py archive [FOLDER] pack a run and its source into one file
    python run.py setup            only build the environment

This file needs nothing but Python's standard library.
"""

from __future__ import annotations

import hashlib
import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / ("python.exe" if os.name == "nt" else "python"))
LOCK = ROOT / "requirements.lock"

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
CONDA = "conda env create -f environment.yml, then conda activate varipop and snakemake --cores 2"

TASKS = {
    "varipop": [["-P", "-m", "varipop.cli"]],  # -P: import nothing from the user's folder
    "test": [["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadgroup"]],
    "lint": [
        ["-m", "ruff", "check", "."],
        ["-m", "ruff", "format", "--check", "."],
        ["-m", "mypy"],
        ["-m", "snakefmt", "--check", "Snakefile", "workflow"],
        ["-m", "snakemake", "--lint"],
    ],
    "lab": [["-m", "jupyterlab", "--notebook-dir=.", "--LabApp.default_url=/lab/tree/notebooks"]],
    "docs": [["-m", "docs.build"]],
    "benchmark": [["-m", "benchmarks"]],
    "verify": [["-m", "varipop.cli", "verify"]],
    "archive": [["-m", "varipop.cli", "archive"]],
    "setup": [],
}
READS_A_PATH = (
    *("--configfile", "--configfiles", "--profile", "--workflow-profile"),
    *("verify", "--reference", "archive"),
)


def main(arguments: list[str]) -> int:
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    python = ".".join(map(str, sys.version_info[:3]))
    if minor(python) not in PYTHONS:
        sys.exit(
            f"varipop needs Python {PYTHONS[0]} to {PYTHONS[-1]}, and this is {python}. "
            f"Run this file with one of those, or use conda: {CONDA}"
        )
    with one_at_a_time():
        build_environment(python)
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"
    if arguments[:1] == ["test"]:
        os.environ["PYTHONUTF8"] = "1"  # the tests read the project's files, which are UTF-8
    if arguments[:1] != ["varipop"]:
        arguments = anchored(arguments)
        os.chdir(ROOT)

    todo = commands(arguments)
    if len(todo) == 1 and os.name == "posix":  # become the task, so that signals reach it
        os.execv(PYTHON, [PYTHON, *todo[0]])
    if os.name == "nt":  # the task hears Ctrl-C too, and must be left to tidy up
        signal.signal(signal.SIGINT, lambda *_: None)
    return max((subprocess.call([PYTHON, *command]) for command in todo), key=abs, default=0)


def commands(arguments: list[str]) -> list[list[str]]:
    if arguments and arguments[0] in TASKS:
        return [[*command, *arguments[1:]] for command in TASKS[arguments[0]]]
    limited = any(re.match(r"--cores|--jobs|-[cj]", argument) for argument in arguments)
    return [["-m", "snakemake", *([] if limited else ["--cores=all"]), *arguments]]


def anchored(arguments: list[str]) -> list[str]:
    """Make paths to the caller's own files absolute, since tasks run in the compendium's folder."""
    if Path.cwd().resolve() == ROOT:
        return arguments
    option = ""
    done: list[str] = []
    for argument in arguments:
        start, value = "", argument
        if argument == "--force":  # it takes no value, so what follows is still the task's
            done.append(argument)
            continue
        if argument.startswith("-") or (not done and argument in TASKS):
            option, equals, value = argument.partition("=")
            start = option + equals
        if value and option in ("--directory", "-d", "--output", "docs"):
            value, option = str(Path(value).absolute()), ""
        elif value and option in READS_A_PATH and Path(value).exists():
            value = str(Path(value).absolute())
        done.append(start + value)
    return done


def build_environment(python: str) -> None:
    """Install what the lock names, unless a finished install of this very lock is there."""
    recipe = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    wanted, stamp = hashlib.sha256(recipe).hexdigest(), VENV / "varipop.stamp"
    if stamp.exists() and Path(PYTHON).exists() and stamp.read_text() == wanted:
        return
    if os.name == "nt" and Path(sys.prefix).resolve() == VENV:
        sys.exit(".venv must be built again, and is in use. Type `deactivate`, then try again.")

    print("Building the environment in .venv; this takes a minute or two.", file=sys.stderr)
    # An interrupted or moved environment cannot be trusted, so each build starts afresh.
    stamp.unlink(missing_ok=True)
    base = getattr(sys, "_base_executable", sys.executable)  # we may be running inside .venv
    needs_venv = "It needs Python's venv module (python3-venv on Debian and Ubuntu)."
    step(needs_venv, base, "-m", "venv", "--clear", str(VENV))
    uv = re.findall(r"^uv==\S+", LOCK.read_text(), re.MULTILINE)[0]
    pip = ("install", "--quiet", "--disable-pip-version-check", "--only-binary=:all:")
    step("It needs the network.", PYTHON, "-m", "pip", *pip, uv)
    # Without bytecode, and with PYTHONDONTWRITEBYTECODE set, every job starts four times slower.
    if complaint := install_lock(python, "--compile-bytecode"):
        sys.exit(f"{complaint}\n\nBuilding the environment failed. {advice(complaint)}")
    step("", *installer(), "--no-build-isolation", "--editable", str(ROOT))
    shorten_link()
    stamp.write_text(wanted)


def shorten_link() -> None:
    """Give the source's path from within .venv. Windows' Python 3.11 would misread an é in it."""
    for link in VENV.rglob("*varipop.pth"):
        link.write_text(os.path.relpath(ROOT / "src", link.parent))


def step(needs: str, *command: str) -> None:
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit(f"Building the environment failed at: {' '.join(command)}\n{needs}".strip())


def installer() -> list[str]:
    return [PYTHON, "-m", "uv", "pip", "install", "--quiet", "--no-deps", "--python", PYTHON]


def install_lock(python: str, *options: str) -> str:
    """Install the lock's wheels for a version of Python. Return uv's complaint, if it has one."""
    batches: dict[str, list[str]] = {}
    for pin in LOCK.read_text().splitlines():
        # immutables has no wheel for 3.14. Its last one works there, in its plain Python form.
        borrowed = pin.startswith("immutables==") and minor(python) == "3.14"
        batches.setdefault("3.13" if borrowed else python, []).append(pin)
    # Few laptops have a compiler. connection-pool has no wheel, but is plain Python.
    wheels = ("--only-binary=:all:", "--no-binary=connection-pool", "--requirement=-")
    for version, pins in batches.items():
        done = subprocess.run(
            [*installer(), *wheels, f"--python-version={version}", *options],
            input="\n".join(pins),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            return done.stderr.strip() or f"uv ended with status {done.returncode}"
    return ""


def advice(complaint: str, *options: str) -> str:
    """Name the package that has no wheel for this machine, and ask which Pythons would serve."""
    lacking = re.search(r"Wheels are required for `([^`]+)`", complaint)
    if not lacking:
        return "The cause is above. Once it is mended, run the same command again."
    others = [version for version in PYTHONS if not install_lock(version, "--dry-run", *options)]
    if others:
        route = f"Run this file with Python {' or '.join(others)}, which has all it needs here."
    elif "(ARM64)" in sys.version:
        route = "Run this file with the x64 build of Python, which Windows on Arm emulates."
    else:
        route = f"No other Python has all it needs here, so use conda: {CONDA}"
    return f"{lacking[1]} has no ready-made build for this Python on this system.\n{route}"


def minor(python: str) -> str:
    return ".".join(python.split(".")[:2])


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Make a second call wait while the first builds the environment."""
    with (ROOT / ".venv.lock").open("a") as lock:
        if sys.platform == "win32":
            import msvcrt

            for _ in range(90):  # each try lasts ten seconds
                with suppress(OSError):
                    msvcrt.locking(lock.fileno(), msvcrt.LK_LOCK, 1)
                    break
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
