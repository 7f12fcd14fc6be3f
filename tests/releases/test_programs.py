"""A program that follows the manual keeps working."""

import importlib
import inspect
import re
from pathlib import Path

import typer
import yaml

import run
import varipop
from docs.build import public_modules
from varipop import cli
from varipop.compendium import catalogue
from workbench import snakemake


def documented_names():
    """Yield each name in the manual's reference, and each flag of the command."""
    yield from (f"varipop.{name}" for name in varipop.__all__)
    for module in map(importlib.import_module, public_modules()):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            thing = getattr(module, name)
            members = vars(thing) if inspect.isclass(thing) else ()
            yield from (f"{module.__name__}.{name}.{m}" for m in members if not m.startswith("_"))
    for name, command in typer.main.get_command(cli._app).commands.items():
        flags = [flag for parameter in command.params for flag in parameter.opts]
        yield f"varipop {name}"
        yield from (f"varipop {name} {flag}" for flag in flags if flag.startswith("--"))


def test_the_documented_names_are_those_listed():
    """Add a new name to the list. Remove one only with an upgrade step in CHANGELOG.md."""
    listed = Path(__file__).with_name("documented_names.txt").read_text().splitlines()
    assert set(documented_names()) == set(listed)


def test_the_workflow_has_its_tasks_targets_and_settings(release, root):
    before = yaml.safe_load((release / "workflow.yaml").read_bytes())
    targets = re.findall(r"^\w+", snakemake(root, "--list-target-rules").stdout, re.MULTILINE)
    schema = catalogue.read_yaml(root / "workflow/config.schema.yaml")
    assert set(before["tasks"]) - run.TASKS.keys() == set()
    assert set(before["targets"]) - set(targets) == set()
    assert set(before["configuration"]) - schema["properties"].keys() == set()
    for key, names in before["inputs"].items():
        assert set(names) <= catalogue.paper(key).inputs.keys()
