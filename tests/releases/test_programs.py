"""A program written against a release keeps working."""

import dataclasses
import inspect
import json
import re

import pytest
import typer
import yaml

import run
from varipop import cli
from varipop.compendium import catalogue
from workbench import snakemake


def find(name):
    """Return what `module:Name.member` stands for. A dataclass's field is nothing to call."""
    module, _, path = name.partition(":")
    top, _, member = path.partition(".")
    thing = getattr(__import__(module, fromlist=[top]), top)
    if not member:
        return thing
    if dataclasses.is_dataclass(thing) and member in thing.__dataclass_fields__:
        return None
    return getattr(thing, member)


def accept_old_calls(function, parameters):
    """Raise unless the shortest and longest calls bind as they did, by name and by position."""
    signature = inspect.signature(function)
    signature.bind(**{name: name for name, _, required in parameters if required})
    signature.bind(**{name: name for name, _, _ in parameters})
    placed = [name for name, kind, _ in parameters if kind != "KEYWORD_ONLY"]
    assert list(signature.bind_partial(*placed).arguments) == placed


@pytest.mark.parametrize(
    "changed",
    [lambda b, a=1: 0, lambda a: 0, lambda a, b: 0, lambda a, *, b=1: 0, lambda a, b=1, *, c: 0],
)
def test_a_changed_signature_would_be_noticed(changed):
    before = [["a", "POSITIONAL_OR_KEYWORD", True], ["b", "POSITIONAL_OR_KEYWORD", False]]
    accept_old_calls(lambda a, b=1, c=2: 0, before)
    with pytest.raises((TypeError, AssertionError)):
        accept_old_calls(changed, before)


def test_every_name_is_there_and_takes_its_arguments(release):
    broken = {}
    for name, parameters in json.loads((release / "surface.json").read_bytes())["names"].items():
        try:
            thing = find(name)
            if parameters or inspect.isfunction(thing):
                accept_old_calls(thing, parameters)
        except (ImportError, AttributeError, TypeError, AssertionError) as error:
            broken[name] = repr(error)
    assert broken == {}


def test_every_command_has_its_flags(release):
    commands = typer.main.get_command(cli._app).commands
    assert "init" in commands
    for name, flags in json.loads((release / "surface.json").read_bytes())["flags"].items():
        offered = {flag for parameter in commands[name].params for flag in parameter.opts}
        assert set(flags) - offered == set(), name


def test_the_workflow_has_its_tasks_targets_and_settings(release, root):
    before = yaml.safe_load((release / "workflow.yaml").read_bytes())
    targets = re.findall(r"^\w+", snakemake(root, "--list-target-rules").stdout, re.MULTILINE)
    schema = catalogue.read_yaml(root / "workflow/config.schema.yaml")
    assert set(before["tasks"]) - run.TASKS.keys() == set()
    assert set(before["targets"]) - set(targets) == set()
    assert set(before["configuration"]) - schema["properties"].keys() == set()
    for key, names in before["inputs"].items():
        assert set(names) <= catalogue.paper(key).inputs.keys()
