"""What users stored with a release opens whole, and today's files hold all that theirs did."""

import io
import json
import shutil
import subprocess
import sys
import zipfile
from itertools import combinations

import pytest
import yaml
from typer.testing import CliRunner

from varipop import cli
from varipop.compendium.build import completed_run, configuration, ledger
from varipop.compendium.build import studies as entries
from varipop.compendium.publish import archive, edition, verify
from varipop.compendium.settings import Settings
from workbench import copy_compendium, environment, numbers, pending, snakemake

pytestmark = pytest.mark.xdist_group("dag")

# Each study's command, and estimates that owe nothing to chance.
STUDIES = {
    "matrix": (
        "matrix_loggerhead.csv --fertility first-row --start 2000 --years 100",
        ["lambda", "demographic_variance"],
    ),
    # By default λ is corrected for the bias of pooling the years, which the release had.
    "census": ("census_simulated.csv --pool-years", ["lambda"]),
    "cohort": ("cohort_simulated.csv", ["alpha", "beta"]),
    "survey": ("survey_simulated.csv --breaks 60,85,120,170 --covariates grazed", ["skill"]),
}


def stored(release, name):
    return (json.loads if name.endswith("json") else yaml.safe_load)((release / name).read_bytes())


def shape(value, path=""):
    """Return the path of every key in a JSON value, with the kind of value that it holds."""
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else (("[]", item) for item in value)
        return {(path, type(value))}.union(*(shape(v, f"{path}/{key}") for key, v in parts))
    return set() if value is None else {(path, float if type(value) is int else type(value))}


def test_its_configuration_means_what_it_meant(release, root):
    config = stored(release, "config.yaml")
    settings = configuration.check(config, root)
    assert settings.folder == root / config["output"] / config["scale"]
    for key in ("seed", "replicates", "papers"):
        assert getattr(settings, key) == config[key]
    for key, values in config["parameters"].items():
        assert values.items() <= settings.parameters_of(key).items()
    for name, entry in config["studies"].items():
        study = entries.plans(config, settings, [root])[name]
        today = study.options | {"kind": study.kind, "file": entry["file"]}
        assert entry.items() <= today.items()
        assert (root / entry["file"]).samefile(study.file)
    planned = snakemake(root, f"--configfile={release / 'config.yaml'}", "--dry-run").stdout
    assert all(f"study_{name}" in planned for name in config["studies"])


def test_every_parameter_can_still_be_set(release, root):
    parameters = stored(release, "workflow.yaml")["parameters"]
    config = {"version": 1, "scale": "quick", "seed": 1, "parameters": parameters}
    assert configuration.check(config, root).parameters == parameters


def test_any_of_its_oystercatcher_switches_means_the_model_that_it_meant(release):
    key = "vandepol2010"
    then = stored(release, "workflow.yaml")["parameters"][key]
    switches = [name for name, value in then.items() if isinstance(value, bool)]
    kept = [{name: then[name]} for name in switches]
    flipped = [
        {name: not then[name] for name in names}
        for count in (1, 2, len(switches))
        for names in combinations(switches, count)
    ]
    for given in kept + flipped:
        settings = Settings("full", 1, parameters={key: given})
        meant = {"exchange_rows": False} | then | given
        assert settings.parameters_of(key) == meant
        assert settings.about(key).parameters_of(key) == meant  # as a job receives it


def test_its_equilibrium_for_freckleton_still_applies_to_every_table():
    key = "freckleton2011"
    for equilibrium in (100.0, 1e4):
        settings = Settings("full", 1, parameters={key: {"equilibrium": equilibrium}})
        values = settings.about(key).parameters_of(key)
        assert values["equilibrium"] * values["table_factor"] == equilibrium


@pytest.mark.parametrize("kind", STUDIES)
def test_its_inputs_give_summaries_with_the_same_keys(release, monkeypatch, kind):
    monkeypatch.chdir(release)
    arguments, estimates = STUDIES[kind]
    now = json.loads(CliRunner().invoke(cli._app, [kind, *arguments.split(), "--json"]).stdout)
    before = stored(release, f"summary_{kind}.json")
    assert shape(before) - shape(now) == set()
    assert [now[key] for key in estimates] == pytest.approx([before[key] for key in estimates])
    assert now["format"] == before["format"]


def test_its_ledger_and_provenance_open(release, root, tmp_path):
    record, rows = stored(release, "provenance.json"), ledger.read(release / "claims.csv")
    (folder := tmp_path / record["scale"]).mkdir()
    for name in ("claims.csv", "provenance.json"):
        shutil.copy(release / name, folder)

    plan = completed_run.find(root, folder)
    about = edition.describe(plan)

    assert (plan.settings.seed, plan.settings.papers) == (record["seed"], record["papers"])
    assert about["provenance"] == record
    assert sum(len(paper["rows"]) for paper in about["papers"]) == len(rows)
    assert len(verify.read(folder / "claims.csv")) == len(rows)


def test_a_run_has_its_files_rows_columns_and_keys(release, built):
    folder = built / "results/quick"
    outputs = stored(release, "workflow.yaml")["outputs"]
    assert [name for name in outputs if not (folder / name).is_file()] == []

    before, now = (ledger.read(place / "claims.csv") for place in (release, folder))
    assert list(now.columns[: before.columns.size]) == list(before.columns)
    assert set(before["paper"] + before["id"]) <= set(now["paper"] + now["id"])

    records = [stored(place, "provenance.json") for place in (release, folder)]
    for record in records:  # their keys and values differ from run to run
        # Some systems give no figure for memory.
        jobs = [job | {"peak_mb": job["peak_mb"] or 0} for job in record["jobs"].values()]
        record |= {"jobs": jobs, "packages": [*record["packages"].values()]}
        record |= {"commit": str(record["commit"]), "uncommitted_changes": bool(record["commit"])}
    assert shape(records[0]) - shape(records[1]) == set()


def test_an_archive_has_its_parts_and_its_manifest_repeats_the_run(release, built, tmp_path):
    before = stored(release, "archive.json")
    settings = configuration.check({"version": 1} | before["config"], built)
    assert completed_run.overrides(settings) == before["config"]

    archive.write(completed_run.find(built, built / "results/quick"), tmp_path / "run.zip")
    (top,) = zipfile.Path(tmp_path / "run.zip").iterdir()
    now = json.loads((top / "archive.json").read_bytes())
    assert now.keys() >= before.keys() and now["config"].keys() >= before["config"].keys()
    assert set(stored(release, "workflow.yaml")["archive"]) <= {p.name for p in top.iterdir()}


@pytest.mark.slow
def test_an_archive_made_by_the_release_itself_is_read_and_brought_up_to_date(
    release, root, tmp_path
):
    export = subprocess.run(
        ["git", "archive", "--format=zip", release.name], cwd=root, capture_output=True
    )
    if export.returncode:
        pytest.skip("this copy lacks the project's history")
    zipfile.ZipFile(io.BytesIO(export.stdout)).extractall(old := tmp_path / "old")
    setting = {"papers": "[peacor2007]", "examples": False}
    snakemake(old, cores=2, env=environment(old), **setting)
    pack = [sys.executable, "-m", "varipop.compendium.archive", "results/quick", "--output=a.zip"]
    subprocess.run(pack, cwd=old, env=environment(old), check=True)
    zipfile.ZipFile(old / "a.zip").extractall(tmp_path / "unpacked")
    (theirs,) = tmp_path.glob("unpacked/*/results")

    new = copy_compendium(root, tmp_path / "new")
    shutil.copytree(theirs, new / "results")
    assert pending(new, **setting)[0] == {"peacor2007"}
    snakemake(new, cores=2, **setting)

    assert numbers(theirs).keys() <= numbers(new / "results").keys()
    then, now = (verify.read(place / "quick/claims.csv") for place in (theirs, new / "results"))
    assert then.keys() <= now.keys()
