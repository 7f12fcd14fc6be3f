"""The benchmark still runs against the package. How fast is for the benchmark to say."""

import dataclasses
import importlib
import pkgutil

import pytest

from benchmarks import tasks
from benchmarks.race import measure


@pytest.mark.parametrize("task", [module.name for module in pkgutil.iter_modules(tasks.__path__)])
def test_each_task_gives_a_ratio_for_numpy_and_for_its_floor(task):
    races = importlib.import_module(f"benchmarks.tasks.{task}").races()
    in_this_repository = [race for race in races if race.peer in ("NumPy", "draws alone")]
    rows = [measure(dataclasses.replace(race, rounds=1)) for race in in_this_repository]
    assert (task, "NumPy") in [(row["task"], row["peer"]) for row in rows]
    assert all("ratio" in row for row in rows)
