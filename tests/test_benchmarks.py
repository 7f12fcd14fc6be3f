"""The benchmark still runs against the package. How fast is for the benchmark to say."""

import importlib
import pkgutil

import pytest

from benchmarks import tasks
from benchmarks.race import Race, Seconds, measure


@pytest.mark.lengthy
@pytest.mark.parametrize("task", [module.name for module in pkgutil.iter_modules(tasks.__path__)])
def test_each_side_of_each_race_runs_and_numpy_is_among_the_peers(task):
    races = importlib.import_module(f"benchmarks.tasks.{task}").races()
    in_this_repository = [race for race in races if race.peer in ("NumPy", "draws alone")]
    assert (task, "NumPy") in [(race.task, race.peer) for race in in_this_repository]
    for race in in_this_repository:
        race.ours()
        race.theirs()


def test_the_ratio_is_of_each_sides_best_round_and_leaves_out_compiling():
    ours = iter(map(Seconds, [9.0, 3.0, 2.0, 4.0]))
    theirs = iter(map(Seconds, [12.0, 11.0, 10.0]))
    row = measure(Race("task", "peer", ours.__next__, theirs.__next__, rounds=3))
    assert (row["ratio"], row["compile_seconds"]) == (5, 7)


def test_a_peer_that_is_not_installed_has_no_ratio():
    row = measure(Race("task", "peer", pytest.fail, None, note="needs R"))
    assert row == {"task": "task", "peer": "peer", "note": "skipped: needs R"}
