"""A parameter changes only itself, and a file of version 1 still means the model that it meant."""

import json
from itertools import combinations
from pathlib import Path

import pytest
import yaml

from varipop.compendium import catalogue
from varipop.compendium.build import configuration, provenance, upgrade
from workbench import snakemake

HERE = Path(__file__).parent
BIRD = "vandepol2010"
MEANINGS = yaml.safe_load((HERE / "d371fef/meanings.yaml").read_bytes())
FIRST_DEFAULTS = yaml.safe_load((HERE / "17a10cd/workflow.yaml").read_bytes())["parameters"]


def settings(root, key, values, **version):
    config = {"scale": "quick", "seed": 1, "parameters": {key: values}}
    return configuration.check(config | version, root)


def recorded(release, **changes):
    record = json.loads((HERE / release / "provenance.json").read_bytes()) | changes
    return provenance.settings_of(record, Path(), Path("results/full"))


@pytest.mark.parametrize("key", catalogue.keys())
def test_setting_a_parameter_to_its_default_changes_nothing(root, key):
    for name, default in catalogue.paper(key).parameters.items():
        assert settings(root, key, {name: default}, version=2).departures(key) == {}


@pytest.mark.parametrize("case", MEANINGS, ids=lambda case: str(case["set"]))
def test_what_the_second_release_stored_means_what_it_meant(root, case):
    key = case["paper"]
    assert settings(root, key, case["set"], version=1).departures(key) == case["meant"]
    assert settings(root, key, case["set"]).departures(key) == case["meant"]  # no version
    run = recorded("d371fef", changed_parameters={key: case["recorded"]})
    assert run.about(key).departures(key) == case["meant"]


def test_any_of_the_first_releases_switches_means_the_model_that_it_meant(root):
    then = FIRST_DEFAULTS[BIRD]
    switches = [name for name, value in then.items() if isinstance(value, bool)]
    kept = [{name: then[name]} for name in switches]
    flipped = [
        {name: not then[name] for name in names}
        for count in (1, 2, len(switches))
        for names in combinations(switches, count)
    ]
    for values in kept + flipped:
        as_a_job_gets_it = settings(root, BIRD, values, version=1).about(BIRD)
        assert as_a_job_gets_it.parameters_of(BIRD) == {"exchange_rows": False} | then | values


def test_the_first_releases_provenance_means_that_releases_defaults():
    run = recorded("17a10cd", changed_parameters={BIRD: {"start_N": 30}})
    assert run.parameters_of(BIRD) == FIRST_DEFAULTS[BIRD] | {"exchange_rows": False, "start_N": 30}
    assert run.departures("freckleton2011") == {"table_factor": 1, "nelder_mead": False}


def test_a_provenance_of_today_implies_nothing():
    changed = {BIRD: {"halve_fecundity": False}}
    run = recorded("d371fef", changed_parameters=changed, configuration_version=2)
    assert run.parameters == changed


def test_upgrading_twice_is_upgrading_once_and_spares_its_argument():
    config = {"version": 1, "parameters": {"freckleton2011": {"equilibrium": 5}}}
    once = upgrade.upgrade(config)
    assert upgrade.upgrade(once) == once != config
    assert config == {"version": 1, "parameters": {"freckleton2011": {"equilibrium": 5}}}


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("in_file", "in_command", "is_upgraded"),
    [
        ({"version": 1, "parameters": {BIRD: {"halve_fecundity": True}}}, {}, True),
        ({"parameters": {BIRD: {"halve_fecundity": True}}}, {}, True),
        ({"version": 2, "parameters": {BIRD: {"halve_fecundity": True}}}, {}, False),
        ({"version": 1}, {"parameters": json.dumps({BIRD: {"halve_fecundity": True}})}, False),
    ],
)
def test_the_workflow_goes_by_each_files_own_version(
    root, tmp_path, in_file, in_command, is_upgraded
):
    def planned(*arguments, **config):
        """Return what Snakemake says, and its jobs' files, whose names hash the parameters."""
        done = snakemake(root, BIRD, "--summary", *arguments, output=tmp_path / "out", **config)
        return done.stdout, {word for word in done.stdout.split() if word.endswith(".done")}

    (file := tmp_path / "mine.yaml").write_text(yaml.safe_dump(in_file))
    said, files = planned(f"--configfile={file}", **in_command)
    assert files and (files != planned()[1]) is is_upgraded
    assert ("swap_intercepts: true" in said) is is_upgraded
