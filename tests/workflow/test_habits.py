"""What those who know Snakemake will try."""

import json
import shutil

import filelock
import pytest
import yaml

from varipop.compendium import catalogue
from varipop.compendium.publish import verify
from workbench import numbers, pending, snakemake

pytestmark = pytest.mark.xdist_group("dag")


def contents(folder):
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in folder.rglob("*")}


@pytest.mark.parametrize("flag", ["--list-rules", "--dag", "--summary", "--lint", "--dry-run"])
def test_a_question_is_answered_beside_a_live_run_and_touches_nothing(copy, flag):
    folder = copy / "results/quick"
    (folder / "peacor2007/.unfinished.1.claims.csv").write_text("being written")
    min(folder.glob("peacor2007/cache/*.parquet")).write_text("cut short")
    with filelock.FileLock(folder / ".lock"):
        before = contents(folder)
        snakemake(copy, flag)
        assert contents(folder) == before


def test_a_question_makes_no_results_folder(built, tmp_path):
    snakemake(built, "--summary", output=tmp_path / "results")
    assert not (tmp_path / "results").exists()


def test_a_run_in_another_directory_reads_and_writes_there(built, tmp_path, monkeypatch):
    work, kept = tmp_path / "R&D 100%", tmp_path / "settings"
    for folder, example in ((work, "matrix_loggerhead.csv"), (kept, "cohort_simulated.csv")):
        folder.mkdir()
        shutil.copy(built / "data/examples" / example, folder / f"{example[:6]}.csv")
    (work / "births.csv").write_text("0,0,0,0,127,4,80\n" + "0,0,0,0,0,0,0\n" * 6)
    examples = ("census", "waders", "counts", "survey", "matrix", "turtles")
    studies = {f"example_{name}": False for name in examples}
    studies["turtles"] = {"kind": "matrix", "file": "matrix.csv", "fertility": "births.csv"}
    studies["turtles"]["plans"] = {"more eggs": [{"scale": "fecundity", "by": 2}]}
    studies["fish"] = {"kind": "cohort", "file": "cohort.csv"}
    (kept / "mine.yaml").write_text(yaml.safe_dump({"papers": ["peacor2007"], "studies": studies}))
    arguments = (f"--directory={work}", f"--configfile={kept / 'mine.yaml'}")
    before = contents(built / "results")

    snakemake(built, *arguments, cores=2)

    ours, usual = work / "results/quick", built / "results/quick"
    assert numbers(ours / "peacor2007") == numbers(usual / "peacor2007") != {}
    made = {path.parent.name for path in ours.glob("studies/*/report.html")}
    assert made == {"turtles", "fish", "example_cohort"}
    assert '"best_plan": "more eggs"' in (ours / "studies/turtles/summary.json").read_text()
    assert (ours / "site/peacor2007.html").exists() and (ours / "supplement.pdf").exists()
    assert contents(built / "results") == before
    assert pending(built, *arguments) == (set(), set())
    monkeypatch.chdir(built)
    assert verify.main([str(ours), "--reference", str(usual / "claims.csv")]) == 0


def test_snakemake_without_the_projects_packages_says_what_to_do(root, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['typer'] = None")
    done = snakemake(root, "--dry-run", check=False, env={"PYTHONPATH": str(tmp_path)})
    assert done.returncode != 0
    assert "lacks typer. Use `python run.py`" in done.stdout
    assert "Traceback" not in done.stdout


def test_provenance_times_every_job_but_the_studies(built):
    folder = built / "results/quick"
    logs = folder.glob("logs/**/*.log")
    jobs = {log.relative_to(folder / "logs").with_suffix("").as_posix() for log in logs}
    times = json.loads((folder / "provenance.json").read_text())["jobs"]
    assert {"ledger", "overview", "site", "article", "supplement", "studies/example_census"} <= jobs
    for key in catalogue.keys():
        modules = {experiment.module for experiment in catalogue.paper(key).experiments.values()}
        timed = {job.split("/")[1].split(".")[0] for job in jobs if job.startswith(f"{key}/")}
        assert timed == {module.rpartition(".")[2] for module in modules} | {"notebook"}
    assert times.keys() == {job for job in jobs if not job.startswith("studies/")}
    assert all(job["seconds"] > 0 for job in times.values())
