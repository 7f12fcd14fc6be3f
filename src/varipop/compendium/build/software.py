"""The libraries and programs that jobs run with, and a hash of their versions."""

import importlib.util
import json
import os
import platform
import shutil
import subprocess
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from varipop._core import sources
from varipop._core.files import write_text

# All that reads, computes, draws or typesets. A test holds this to the package's imports.
LIBRARIES = (
    "chardet", "python-calamine", "pyarrow", "pygments", "pyyaml", "rdata", "formulaic", "llvmlite",
    "numba", "numpy", "pandas", "scipy", "statsmodels", "contourpy", "fonttools", "matplotlib",
    "pillow", "ipython", "jinja2", "markupsafe", "papermill", "pypandoc-binary", "typst",
)  # fmt: skip

_promised: dict[str, str] = {}  # the versions of an environment that Snakemake is yet to build


@cache
def fingerprint(root: str) -> str:
    """Hash the lock, and the installed versions too, since they need not be the lock's."""
    lock = Path(root, "requirements.lock")
    versions = [_promised.get(name) or _installed(name) for name in LIBRARIES]
    if chosen := _chosen_pandoc():
        versions.append(_pandoc_version(chosen))
    return sources.digest(lock.read_bytes() if lock.is_file() else b"", versions)


def describe_for_conda(root: str, path: Path) -> None:
    """Write the lock as a conda environment, and from now on hash the versions that it will have.

    Results are named before that environment exists, so only exact versions will do. Each job
    checks its name against the versions that it finds.
    """
    from packaging.requirements import Requirement

    python = f"3.{min(sys.version_info.minor, 13)}"  # the last with a wheel of every package
    pins = Path(root, "requirements.lock").read_text(encoding="utf-8").splitlines()
    environment = {
        "channels": ["conda-forge"],
        "dependencies": [f"python={python}", "pip", {"pip": pins}],
    }
    write_text(path, json.dumps(environment, indent=2))  # JSON is YAML too
    there = {"python_version": python, "python_full_version": f"{python}.99"}
    for pin in map(Requirement, pins):
        if pin.marker is None or pin.marker.evaluate(there):
            _promised[pin.name] = next(iter(pin.specifier)).version
    fingerprint.cache_clear()


def pandoc() -> str:
    """Return the pandoc that came with the package, unless another is chosen."""
    if chosen := _chosen_pandoc():
        return chosen
    spec = importlib.util.find_spec("pypandoc")
    if not spec or not spec.origin:
        raise ValueError("Typesetting needs the package pypandoc-binary, which is not installed.")
    return str(Path(spec.origin).with_name("files") / "pandoc")


def _chosen_pandoc() -> str | None:
    # The wheel for Apple silicon holds a pandoc for Intel, which runs only under Rosetta.
    apple_silicon = sys.platform == "darwin" and platform.machine() == "arm64"
    return os.environ.get("PYPANDOC_PANDOC") or (shutil.which("pandoc") if apple_silicon else None)


def _pandoc_version(program: str) -> str:
    try:
        output = subprocess.run([program, "--version"], capture_output=True).stdout
    except OSError:  # the job that needs it will say so
        return ""
    return output.partition(b"\n")[0].decode(errors="replace")


def _installed(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:  # the job that needs it will say so
        return ""
