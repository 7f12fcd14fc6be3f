"""Measure the command's answers in the worlds of `known_worlds`, by default and in the plain model.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.worlds_coverage [SEEDS [FIRST]]
"""

import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial, reduce
from pathlib import Path

import pandas as pd

from studies.known_worlds import RISK, WORLDS, make
from studies.population_helpers import invoke


def summary_of(study, *options):
    """Return the summary or None. After a fair question, the true reading is given."""
    done = invoke(*study["arguments"], *options, "--json")
    if done.exit_code and study["may_ask"] and study["true_reading"]:
        done = invoke(*study["arguments"], *study["true_reading"], *options, "--json")
    return None if done.exit_code else json.loads(done.stdout)


def inside(summary, path):
    def part(value, key):
        return value[int(key)] if isinstance(value, list) else (value or {}).get(key)

    return reduce(part, path.split("."), summary)


def findings(name, seeds, *options):
    """Return a row for each finding of each study that was answered."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            study = make(name, seed, Path(folder, "study.csv"))
            summary = summary_of(study, *options)
            for key, truth in study["truth"].items() if summary else ():
                finding, dot, place = key.partition(".")
                ends = [inside(summary, f"intervals.{finding}.{i}{dot}{place}") for i in (0, 1)]
                rows.append((key, truth, inside(summary, key), *ends))
    table = pd.DataFrame(rows, columns=["finding", "truth", "estimate", "low", "high"])
    return table.set_index("finding").astype(float)


def measure(name, seeds):
    default, plain = findings(name, seeds), findings(name, seeds, "--model", "plain")
    held = default["truth"].between(default["low"], default["high"])
    # A true risk is simulated, and is often exactly 0, which no interval holds.
    held = held.where(default["low"].notna() & (default.index != RISK))
    columns = {
        "studies": default.groupby("finding").size(),
        "truth": default["truth"].groupby("finding").mean(),
        "plain": plain["estimate"].groupby("finding").mean(),
        "default": default["estimate"].groupby("finding").mean(),
        "se": default.eval("estimate - truth").groupby("finding").sem(),
        "coverage": held.astype(float).groupby("finding").mean(),
    }
    return pd.DataFrame(columns)


if __name__ == "__main__":
    count, first = (int(word) for word in [*sys.argv[1:], *["20", "1"][len(sys.argv) - 1 :]])
    names = [name for name in WORLDS if not name.startswith("matrix")]  # those have one model
    with ProcessPoolExecutor(2) as pool:
        tables = pool.map(partial(measure, seeds=range(first, first + count)), names)
        print(pd.concat(dict(zip(names, tables, strict=True))).round(3).to_string())
