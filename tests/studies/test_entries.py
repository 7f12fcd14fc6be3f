"""Studies in the workflow: their configuration, their stamps, and a run."""

import json
import shutil

import pytest
import yaml

from varipop._core import sources
from varipop._core.options.studies import KINDS
from varipop.compendium.build import configuration, notebooks
from varipop.compendium.build import studies as entries
from workbench import copy_compendium, snakemake

MINE = {"kind": "cohort", "file": "a.csv"}


@pytest.fixture
def plans(root, tmp_path):
    for part in ("workflow", "notebooks/studies", "data/examples"):
        shutil.copytree(root / part, tmp_path / part)
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(name)

    def planned(**changes):
        config = yaml.safe_load((root / "workflow/config.yaml").read_text()) | changes
        return entries.plans(config, configuration.check(config, tmp_path), [tmp_path])

    return planned


def test_every_kind_has_an_example_and_a_notebook(plans):
    assert {plan.kind for plan in plans().values()} == set(KINDS)
    assert all(plan.notebook.is_file() for plan in plans().values())


def test_the_examples_can_be_switched_off(plans):
    assert plans(examples="false") == {}  # as `--config` hands it over
    assert plans(examples=False) == plans(studies=False) == plans(studies=None) == {}
    assert list(plans(studies={"example_cohort": "false", "mine": MINE})) == ["mine"]
    assert list(plans(studies={"example_x": MINE, "mine": MINE}, examples=False)) == ["mine"]


def test_options_take_the_types_of_the_command(plans):
    given = {"id": ["plot", 7], "error-sd": "0.5", "instruments": "false", "size": 2020}
    assert plans(studies={"mine": MINE | given}, seed=3)["mine"].options == {
        "seed": 3,
        "id": ["plot", "7"],
        "error_sd": 0.5,
        "instruments": False,
        "size": "2020",
    }


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (MINE | {"kind": "cohrot"}, "studies.mine.kind.*Did you mean `cohort`"),
        (MINE | {"sise": "w"}, "studies.mine.sise.*Did you mean `size`"),
        (MINE | {"file": "c.csv"}, "studies.mine.file.*no file c.csv"),
        (MINE | {"file": ["a.csv", "b.csv"]}, "one file"),
        (MINE | {"horizon": "long"}, "studies.mine.horizon"),
        (MINE | {"horizon": 10**6}, "studies.mine.horizon.*range"),
        (MINE | {"intercepts": "none"}, "interval or common"),
        (MINE | {"report": "elsewhere"}, "studies.mine.report"),
        ({"kind": "cohort"}, "`kind` and `file`"),
        (["a.csv"], "studies.mine"),
    ],
)
def test_a_bad_entry_is_named(plans, entry, message):
    with pytest.raises(configuration.ConfigurationError, match=message):
        plans(studies={"mine": entry})


def test_a_name_cannot_leave_its_folder(plans):
    with pytest.raises(configuration.ConfigurationError, match="letters, digits"):
        plans(studies={"../mine": MINE})


def test_a_stamp_follows_its_own_data_and_options_only(plans, tmp_path):
    def stamps(**options):
        found = plans(studies={"a": MINE | options, "b": MINE | {"file": "b.csv"}})
        return [plan.stamp for plan in found.values()]

    before, reoptioned = stamps(), stamps(horizon=3)
    (tmp_path / "a.csv").write_text("edited")
    for a, b in (reoptioned, stamps()):
        assert (a != before[0], b == before[1]) == (True, True)


def test_a_study_takes_a_reading_and_its_stamp_follows_it(plans, tmp_path):
    entry = MINE | {"reading": "b.csv"}
    before = plans(studies={"mine": entry})["mine"]
    assert (tmp_path / "b.csv").samefile(before.options["reading"])
    stamp = before.stamp
    (tmp_path / "b.csv").write_text("edited")
    assert plans(studies={"mine": entry})["mine"].stamp != stamp


@pytest.mark.parametrize("kind", KINDS)
def test_a_studys_code_is_in_its_own_hash_and_no_others(root, kind):
    cells = json.loads((root / f"notebooks/studies/{kind}.ipynb").read_bytes())["cells"]
    used = sources.closure(sources.imported_by("\n".join("".join(c["source"]) for c in cells)))
    assert {k for k in KINDS if f"varipop.studies.{k}" in used} == {kind}
    assert not any(module.startswith("varipop.papers") for module in used)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_notebook_runs_by_hand_from_its_own_folder(root, tmp_path, monkeypatch, kind):
    monkeypatch.chdir(root / "notebooks/studies")
    notebooks.execute(root / f"notebooks/studies/{kind}.ipynb", tmp_path / "run.ipynb", {})
    assert "verdict" in (tmp_path / "run.ipynb").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_users_study_with_an_awkward_name_is_built_once(root, tmp_path):
    folder = copy_compendium(root, tmp_path / "my copy")
    name, column = 'it\'s {a} $HOME `x` "é".csv', '{size} \\ "$1" 🐟'
    rows = (folder / "data/examples/cohort_simulated.csv").read_text().splitlines()[2:]
    (folder / name).write_text("\n".join([f"id,month,{column}", *rows]), encoding="utf-8")
    mine = {"examples": False, "studies": {"my-fish": MINE | {"file": name, "size": column}}}
    (folder / "mine.yaml").write_text(yaml.safe_dump(mine))

    def build():
        return snakemake(folder, "studies", "--configfile=mine.yaml").stdout

    build()
    (made,) = (folder / "results/quick/studies").iterdir()
    summary = json.loads((made / "summary.json").read_text())
    assert (made.name, summary["sources"], summary["columns"]["size"]) == (
        "my-fish",
        [name],
        [column],
    )
    assert "Nothing to be done" in build()

    (folder / name).write_text("id,month\n1,1\n")
    failed = snakemake(folder, "studies", "--configfile=mine.yaml", check=False)
    assert failed.returncode != 0
    assert "Set `size`" in failed.stdout
    assert not (made / "report.html").exists()
