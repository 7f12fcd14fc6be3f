import json
import re
import sys
from importlib import metadata

import pytest
import yaml
from packaging.utils import canonicalize_name

from varipop._core import sources
from varipop.compendium.build import software
from varipop.compendium.publish import chapter, markup

# These start jobs, check settings, or serve a terminal or a live notebook.
AROUND_THE_RESULTS = {
    *("filelock", "ipywidgets", "jupyter-client", "packaging", "platformdirs", "rich", "typer"),
    "jsonschema",  # only checks the configuration
    "cycler",  # only lists the colours
    "snakemake",  # only starts the jobs
}


@pytest.fixture(autouse=True)
def afresh(monkeypatch):
    monkeypatch.setattr(software, "_promised", {})
    software.fingerprint.cache_clear()
    yield
    software.fingerprint.cache_clear()


def test_every_library_that_the_code_imports_is_in_the_hash(root):
    texts = [path.read_text() for path in sources.PACKAGE.rglob("*.py")]
    for path in root.glob("notebooks/**/*.ipynb"):
        cells = json.loads(path.read_bytes())["cells"]
        texts += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    modules = set(re.findall(r"^\s*(?:import|from) (\w+)", "\n".join(texts), re.MULTILINE))
    owners = metadata.packages_distributions()
    used = {canonicalize_name(name) for m in modules - {"varipop"} for name in owners.get(m, ())}
    assert {"numba", "statsmodels", "typst"} <= used
    assert used - AROUND_THE_RESULTS <= set(software.LIBRARIES)


def test_the_conda_environment_is_the_lock_and_its_versions_are_what_is_hashed(tmp_path):
    (tmp_path / "requirements.lock").write_text(
        "".join(f"{name}=={metadata.version(name)}\n" for name in software.LIBRARIES)
        + "numpy==1.0 ; python_full_version < '3.11'\n"
    )
    in_a_job = software.fingerprint(str(tmp_path))

    with pytest.MonkeyPatch.context() as bare:  # where Snakemake runs, they need not be installed
        bare.setattr(software, "_installed", lambda name: "")
        software.describe_for_conda(str(tmp_path), tmp_path / "jobs.yaml")
        assert software.fingerprint(str(tmp_path)) == in_a_job

    *_, pip = yaml.safe_load((tmp_path / "jobs.yaml").read_text())["dependencies"]
    assert pip["pip"] == (tmp_path / "requirements.lock").read_text().splitlines()


@pytest.mark.parametrize("machine, taken", [("x86_64", False), ("arm64", True)])
def test_a_pandoc_on_the_path_is_taken_on_apple_silicon_alone(monkeypatch, machine, taken):
    monkeypatch.delenv("PYPANDOC_PANDOC", raising=False)
    monkeypatch.setattr(software.shutil, "which", lambda name: "the user's")
    monkeypatch.setattr(software.platform, "machine", lambda: machine)
    monkeypatch.setattr(sys, "platform", "darwin")
    assert (software.pandoc() == "the user's") is taken


def test_a_pandoc_that_cannot_run_is_named_with_the_cure(monkeypatch, tmp_path):
    monkeypatch.setenv("PYPANDOC_PANDOC", str(tmp_path / "no-pandoc"))
    with pytest.raises(ValueError, match=r"no-pandoc cannot be run.*Rosetta"):
        markup.typeset(chapter.Chapter("key", "Title", []), "html")
