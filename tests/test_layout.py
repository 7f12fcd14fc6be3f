"""The environment files agree, and imports run one way."""

import ast
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import varipop
from varipop._core import sources

LAYERS = {
    "models": {"models", "_core", "inference"},
    "compendium": {"compendium", "_core", "inference"},
    "papers": {"papers", "models", "compendium", "_core", "inference"},
    "studies": {"studies", "models", "compendium", "_core", "inference"},
}
MODULES = {
    ".".join(path.relative_to(sources.PACKAGE.parent).with_suffix("").parts): path
    for path in sources.PACKAGE.rglob("*.py")
}


@pytest.fixture
def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text())["project"]


def test_the_lock_satisfies_pyproject(root, project):
    pins = [Requirement(line) for line in (root / "requirements.lock").read_text().splitlines()]
    assert all([spec.operator for spec in pin.specifier] == ["=="] for pin in pins)
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, project["dependencies"] + extras):
        locked = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert locked, f"{wanted.name} is not in the lock"
        assert all(next(iter(pin.specifier)).version in wanted.specifier for pin in locked), wanted


def test_the_conda_environment_repeats_pyproject(root, project):
    *conda, pip = yaml.safe_load((root / "environment.yml").read_text())["dependencies"]
    expected = {f"python{project['requires-python']}", "pip", "-e .", *project["dependencies"]}
    assert {*conda, *pip["pip"]} == expected | {"immutables", "pandoc>=3.6"}


def test_the_snakefile_asks_for_the_snakemake_of_pyproject(root, project):
    (lowest,) = re.findall(r'min_version\("(.+)"\)', (root / "Snakefile").read_text())
    assert f"snakemake>={lowest},<10" in project["dependencies"]


def test_the_version_is_the_same_in_both_places(project):
    assert varipop.__version__ == project["version"]


def test_every_import_is_seen_by_the_hashes():
    for module, path in MODULES.items():
        code, named = path.read_text(), set()
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.ImportFrom):
                named |= {node.module, *(f"{node.module}.{name.name}" for name in node.names)}
            elif isinstance(node, ast.Import):
                named |= {name.name for name in node.names}
        assert named & MODULES.keys() <= sources.imported_by(code), module


def test_imports_run_one_way_and_no_paper_imports_another():
    for module, path in MODULES.items():
        _, layer, *rest = module.split(".")
        for imported in sources.imported_by(path.read_text()) - {"varipop"}:
            _, other, *inner = imported.split(".")
            assert other in LAYERS.get(layer, {other}), f"{module} imports {imported}"
            if layer == other == "papers":
                assert inner[:1] in ([], rest[:1]), f"{module} imports {imported}"
