"""An archive that a release itself made is verified, packed again and brought up to date."""

import io
import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from varipop.compendium.publish import archive, verify
from workbench import copy_compendium, edit, environment, numbers, pending, snakemake

pytestmark = pytest.mark.lengthy

PAPER = "peacor2007"
SETTING = {"papers": f"[{PAPER}]", "examples": False}
PRIVATE = "kestrel7731"


@pytest.fixture
def unpacked(release, root, tmp_path):
    """The release's own archive of one paper, with a study's data among its notebooks."""
    export = subprocess.run(
        ["git", "archive", "--format=zip", release.name], cwd=root, capture_output=True
    )
    if export.returncode:
        pytest.skip("this copy lacks the project's history")
    zipfile.ZipFile(io.BytesIO(export.stdout)).extractall(old := tmp_path / PRIVATE)
    snakemake(old, cores=2, env=environment(old), **SETTING)
    shutil.copy(old / "results/quick/claims.csv", old / "data/reference")
    (old / "notebooks/nests.csv").write_text(PRIVATE)
    entry = f"studies:\n  {PRIVATE}: {{kind: cohort, file: notebooks/nests.csv}}\n"
    edit(old / "workflow/config.yaml", "studies:\n", entry)
    pack = [sys.executable, "-m", "varipop.compendium.archive", "results/quick", "--output=a.zip"]
    subprocess.run(pack, cwd=old, env=environment(old), check=True)
    zipfile.ZipFile(old / "a.zip").extractall(tmp_path / "unpacked")
    (top,) = (tmp_path / "unpacked").iterdir()
    return top


def test_an_archive_of_an_earlier_release(unpacked, root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(unpacked)
    assert verify.main(["results/quick"]) == verify.main([]) == 0
    assert "varipop 0.1.0 archived this run" in capsys.readouterr().out

    assert archive.main(["results/quick", "--output", str(tmp_path / "again.zip")]) == 0
    with zipfile.ZipFile(tmp_path / "again.zip") as packed:
        assert [name for name in packed.namelist() if PRIVATE.encode() in packed.read(name)] == []
        packed.extractall(tmp_path / "again")
    again = tmp_path / "again" / unpacked.name
    lost = {p.relative_to(unpacked) for p in unpacked.rglob("*")}
    lost -= {p.relative_to(again) for p in again.rglob("*")}
    assert {path.name for path in lost} == {"nests.csv"}
    assert json.loads((again / "archive.json").read_bytes())["varipop"] == "0.1.0"
    assert pending(again, env=environment(again), **SETTING) == (set(), set())  # to its own code

    new = copy_compendium(root, tmp_path / "new")
    shutil.copytree(unpacked / "results", new / "results")
    assert pending(new, **SETTING)[0] == {PAPER}
    snakemake(new, cores=2, **SETTING)
    assert numbers(unpacked / "results").keys() <= numbers(new / "results").keys()
    then, now = (verify.read(place / "results/quick/claims.csv") for place in (unpacked, new))
    assert then.keys() <= now.keys()

    edit(unpacked / "results/quick/claims.csv", "agrees", "differs")
    for command in (verify, archive):
        assert command.main(["results/quick"]) == 2
        assert "claims.csv is not as it was archived" in capsys.readouterr().err
