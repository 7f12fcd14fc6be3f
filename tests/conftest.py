import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# pytest-xdist already fills the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).parents[1]


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the slow tests")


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


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if "slow" in item.keywords])
        items[:] = [item for item in items if "slow" not in item.keywords]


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
