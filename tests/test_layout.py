"""The environment files agree, and imports run one way."""

import ast
import json
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import varipop
from varipop._core import sources
from varipop.compendium import catalogue

# What each package may import, besides itself and _core.
LAYERS = {
    "_core": set(),
    "models": set(),
    "inference": {"models"},
    "plots": {"models", "inference"},
    "readers": {"models", "inference"},
    "reports": {"models", "inference", "plots", "readers"},
    "studies": {"models", "inference", "readers", "reports"},
    "compendium": {"plots"},
    "papers": {"models", "inference", "compendium", "plots"},
    "chapters": {"models", "inference", "plots", "readers", "studies", "compendium", "papers"},
    "cli": {"compendium", "reports"},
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


def imports():
    """Yield each module of the package with each that it imports, as lists of their parts."""
    for module, path in MODULES.items():
        for imported in sources.imported_by(path.read_text()) - {"varipop"}:
            yield module.split(".")[1:], imported.split(".")[1:]


def test_imports_run_one_way_and_no_paper_imports_another():
    for module, imported in imports():
        assert imported[0] in LAYERS[module[0]] | {module[0], "_core"}, (module, imported)
        if module[0] == imported[0] == "papers":
            assert imported[1:2] in ([], module[1:2]), (module, imported)


def test_readers_take_only_the_records_from_inference():
    taken = {
        ".".join(imported[1:])
        for module, imported in imports()
        if module[0] == "readers" and imported[0] == "inference"
    }
    assert taken == {
        "capture.histories",
        "census.captured",
        "census.records",
        "cohort.measurements",
        "counts.series",
        "database.records",
        "survey.transitions",
    }


def test_carrying_out_a_reading_never_reaches_the_code_that_guesses():
    executors = [name for name in MODULES if name.startswith("varipop.readers.execute")]
    reached = sources.closure([*executors, "varipop.readers.saved"])
    assert "varipop.readers.cells.table" in reached
    assert [name for name in reached if name.startswith("varipop.readers.propose")] == []


def test_nobody_imports_another_packages_private_module_or_name():
    for module, path in MODULES.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("varipop."):
                _, package, *inner = node.module.split(".")
                private = any(part[0] == "_" for part in (*inner, *(n.name for n in node.names)))
                assert not private or package == module.split(".")[1], module


@pytest.mark.parametrize("key", catalogue.keys())
def test_every_paper_has_the_same_shape(key):
    parts = {path.name for path in (sources.PACKAGE / "papers" / key).glob("[a-z]*")}
    assert parts == {"paper.yaml", "model", "experiments", "claims", "drawing.py"}


@pytest.mark.parametrize(
    "code",
    [
        "from varipop import Diffusion",
        "from varipop import (\n    IPM,\n    Diffusion as D,\n)",
        "from varipop import *",
        "import varipop\nvaripop.Diffusion(1.0)",
        "import numpy as np, varipop as lib\nlib.Diffusion(1.0)",
        "import varipop.models.ipm\nvaripop.Diffusion(1.0)",
        "import varipop as vp\ngetattr(vp, name)",
    ],
)
def test_a_short_name_brings_its_module_into_a_hash(code):
    assert "varipop.models.diffusion" in sources.imported_by(code)


def test_a_short_name_brings_no_other_into_a_hash():
    used = sources.closure(sources.imported_by("import varipop as vp\nvp.LifeCycle([[1]], [[0]])"))
    assert used == sources.closure(["varipop.models.life_cycle"])
    assert not any(module.startswith(("varipop.plots", "varipop.studies")) for module in used)


def test_no_code_cell_is_longer_than_twenty_lines(root):
    for path in (root / "notebooks").rglob("[!.]*.ipynb"):
        cells = [c for c in json.loads(path.read_bytes())["cells"] if c["cell_type"] == "code"]
        assert max(len("".join(cell["source"]).splitlines()) for cell in cells) <= 20, path
