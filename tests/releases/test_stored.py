"""What users stored with a release opens whole, and today's files hold all that theirs did."""

import json
import shutil
import zipfile

import pytest
import yaml
from typer.testing import CliRunner

from varipop import cli
from varipop.compendium import catalogue
from varipop.compendium.build import completed_run, configuration, ledger
from varipop.compendium.build import studies as entries
from varipop.compendium.publish import archive, edition, verify
from workbench import snakemake

pytestmark = pytest.mark.xdist_group("dag")

# Each study's command, and estimates that owe nothing to chance.
STUDIES = {
    "matrix": (
        "matrix_loggerhead.csv --fertility first-row --start 2000 --years 100",
        ["lambda", "demographic_variance"],
    ),
    "census": ("census_simulated.csv", ["lambda"]),
    "counts": ("counts_simulated.csv --threshold 50 --years 25", ["mu", "sigma2"]),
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
    assert (settings.seed, settings.replicates) == (config["seed"], config["replicates"])
    assert settings.papers == (config["papers"] or catalogue.keys())
    for key, values in (config["parameters"] or {}).items():
        assert values.items() <= settings.parameters_of(key).items()
    for name, entry in config["studies"].items():
        study = entries.plans(config, settings, [root])[name]
        assert study.kind == entry["kind"]
        assert (root / entry["file"]).samefile(study.inputs[0])
        for option in entry.keys() - {"kind", "file"}:
            today = str(study.options[option]).replace("'", "")
            assert str(entry[option]) in today or today == str(root / entry[option])
    planned = snakemake(root, f"--configfile={release / 'config.yaml'}", "--dry-run").stdout
    assert all(f"study_{name}" in planned for name in config["studies"])


def test_every_parameter_can_still_be_set(release, root):
    parameters = stored(release, "workflow.yaml")["parameters"]
    config = {"version": 1, "scale": "quick", "seed": 1, "parameters": parameters}
    settings = configuration.check(config, root)
    for key, values in parameters.items():
        assert values.items() <= settings.parameters_of(key).items()


def test_its_inputs_give_summaries_with_the_same_keys(release, monkeypatch):
    monkeypatch.chdir(release)
    summaries = sorted(release.glob("summary_*.json"))
    assert len(summaries) >= 4
    for path in summaries:
        before = stored(release, path.name)
        arguments, estimates = STUDIES[before["study"]]
        if before["study"] == "census" and "pool_years" not in before["options"]:
            arguments += " --pool-years"  # as that release always did
        done = CliRunner().invoke(cli._app, [before["study"], *arguments.split(), "--json"])
        now = json.loads(done.stdout)
        lost = {path for path, _ in shape(before) - shape(now)}
        # There may be no warnings now, and an option that is left to the data is null.
        assert lost <= {"/warnings/[]", "/options/demographic_variance"}
        assert [now[key] for key in estimates] == pytest.approx([before[key] for key in estimates])
        assert now["format"] == before["format"]


def test_its_ledger_and_provenance_open(release, root, tmp_path):
    record, rows = stored(release, "provenance.json"), ledger.read(release / "claims.csv")
    (folder := tmp_path / record["scale"]).mkdir()
    for path in (*release.glob("c*s.csv"), release / "provenance.json"):
        shutil.copy(path, folder)
    record["jobs"] = {job: t for job, t in record["jobs"].items() if not job.startswith("studies/")}

    plan = completed_run.find(root, folder)
    about = edition.describe(plan)

    assert (plan.settings.seed, plan.settings.papers) == (record["seed"], record["papers"])
    assert about["provenance"] == record
    assert sum(len(paper["rows"]) for paper in about["papers"]) == len(rows)
    if (release / "conclusions.csv").exists():
        concluded = sum(len(paper["conclusions"]) for paper in about["papers"])
        assert concluded == len(ledger.read(release / "conclusions.csv"))
        assert f"Of the {concluded} whose model was not recorded" in about["concluded"][1]
    misses = len(rows.query("verdict == 'differs' and kind != 'cell'"))
    assert all(f"and {misses} differ." in sentence for sentence in about["agreeing"][:2])
    assert len(verify.read(folder / "claims.csv")) == len(rows)


def test_a_run_has_its_files_rows_columns_and_keys(release, built):
    folder = built / "results/quick"
    outputs = stored(release, "workflow.yaml")["outputs"]
    changelog = (built / "CHANGELOG.md").read_text(encoding="utf-8")
    gone = {name.partition(".")[0] for name in outputs if not (folder / name).is_file()}
    assert [name for name in gone if f"`{name}`" not in changelog] == []

    for path in release.glob("c*s.csv"):  # the ledger, and any conclusions
        before, now = ledger.read(path), ledger.read(folder / path.name)
        assert list(now.columns[: before.columns.size]) == list(before.columns)
        withdrawn = before["id"][~(before["paper"] + before["id"]).isin(now["paper"] + now["id"])]
        assert [id_ for id_ in withdrawn if f"`{id_}`" not in changelog] == []

    records = [stored(place, "provenance.json") for place in (release, folder)]
    for record in records:  # their keys and values differ from run to run
        # Some systems give no figure for memory.
        jobs = [job | {"peak_mb": job["peak_mb"] or 0} for job in record["jobs"].values()]
        record |= {"jobs": jobs, "packages": [*record["packages"].values()]}
        record |= {"commit": str(record["commit"]), "uncommitted_changes": bool(record["commit"])}
    assert shape(records[0]) - shape(records[1]) == set()


def test_an_archive_has_its_parts_and_its_manifest_repeats_the_run(
    release, built, tmp_path, monkeypatch
):
    before = stored(release, "archive.json")
    settings = configuration.check(before["config"], built)
    assert completed_run.overrides(settings) == before["config"] | {"version": 2}

    monkeypatch.chdir(built)
    archive.write(archive.contents(built / "results/quick"), tmp_path / "run.zip")
    (top,) = zipfile.Path(tmp_path / "run.zip").iterdir()
    now = json.loads((top / "archive.json").read_bytes())
    assert now.keys() >= before.keys() and now["config"].keys() >= before["config"].keys()
    assert set(stored(release, "workflow.yaml")["archive"]) <= {p.name for p in top.iterdir()}
