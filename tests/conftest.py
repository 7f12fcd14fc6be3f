import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from workbench import copy_compendium, snakemake

# pytest-xdist already fills the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).parents[1]


# A test is lengthy if it is so marked, is in one of these folders or uses one of these fixtures.
LENGTHY_FOLDERS = {ROOT / "tests" / "workflow", ROOT / "tests" / "conclusions"}
LENGTHY_FIXTURES = {"built"}


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the lengthy tests")
    parser.addoption("--slow", action="store_true", help="also run the lengthy and slow tests")


def pytest_configure(config):
    """Give every property test the same examples on every run: more of them with --slow."""
    settings.register_profile(
        "seeded",
        derandomize=True,
        max_examples=2_000 if config.getoption("--slow") else 50,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # so that `-m lengthy` sees the marks
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.path.parent in LENGTHY_FOLDERS or LENGTHY_FIXTURES & set(item.fixturenames):
            item.add_marker("lengthy")
    if config.getoption("--slow"):
        return
    unwanted = {"slow"} if config.getoption("--all") else {"slow", "lengthy"}
    left_out = {item for item in items if unwanted & {mark.name for mark in item.iter_markers()}}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def field():
    """The folder of real field data, which may not be redistributed with the project."""
    folder = ROOT.parent / "shared" / "field"
    if not folder.is_dir():
        pytest.skip("the field data are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def built(root, tmp_path_factory):
    """A copy of the compendium, with a space in its path, after a clean run at quick scale.

    To spare that run while writing tests, name a checkout that has had one in VARIPOP_BUILT.
    """
    if ready := os.environ.get("VARIPOP_BUILT"):
        return Path(ready)
    folder = copy_compendium(root, tmp_path_factory.mktemp("dag") / "my compendium")
    snakemake(folder, cores=2)
    return folder


@pytest.fixture
def copy(built, tmp_path):
    """A copy of `built` that a test may change."""
    return copy_compendium(built, tmp_path / "my copy", results=True)
