"""λ, R0, generation times and life expectancy for every matrix of a database.

If VARIPOP_DATABASES names a folder, its .RData files are used. Otherwise invented matrices stand
in, as many as COMPADRE and COMADRE had in 2023, and of much the same sizes.
"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.peers import database as one_by_one
from benchmarks.peers import r
from benchmarks.race import Race
from data.examples.make_database import life_cycle
from varipop.inference.database import Database
from varipop.inference.database.records import Entry, Records
from varipop.readers.database import read

SIZES = {2: 850, 3: 1_900, 4: 2_400, 5: 2_100, 6: 1_700, 8: 1_400, 12: 700, 18: 1_300, 35: 132}
IN_R = (
    "safely = function(x) tryCatch(suppressWarnings(x), error = function(e) NA); "
    "for (m in all) { U = m[[1]]; R = m[[2]]; safely(popbio::lambda(U + R)); "
    "safely(net_repro_rate(U, R)); safely(gen_time(U, R, method = 'R0')); "
    "safely(gen_time(U, R, method = 'age_diff')); safely(life_expect_mean(U, start = 1)) }"
)
READ_IN_R = (
    "all = lapply(strsplit(readLines('{}'), ' '), function(x) {{ x = as.numeric(x); "
    "half = length(x) / 2; lapply(list(x[1:half], x[-(1:half)]), matrix, sqrt(half)) }})"
)


def invented() -> Records:
    rng, entries = np.random.default_rng(0), []
    for size in np.repeat(list(SIZES), list(SIZES.values())):
        u, f = life_cycle(rng, "Herbaceous perennial", size)
        f *= min(1, 100 / f.max())
        entries.append(Entry(np.array([u + f, u, f, 0 * f]), [""] * size, [""] * size))
    return Records(pd.DataFrame(index=range(1, len(entries) + 1)), entries, ["invented"])


def races() -> Iterator[Race]:
    folder = os.environ.get("VARIPOP_DATABASES")
    records = read(sorted(Path(folder).glob("*.RData")))[0] if folder else invented()
    note = f"{len(records.entries)} matrices: {', '.join(records.releases)}"
    pairs = [(entry.parts[1], entry.parts[2] + entry.parts[3]) for entry in records.entries]
    pairs = [pair for pair in pairs if np.size(pair) and np.isfinite(pair).all()]

    def ours() -> object:
        return Database(records).table()

    def in_rage() -> object:
        lines = (" ".join(map(str, np.ravel([u.T, f.T]).tolist())) + "\n" for u, f in pairs)
        with tempfile.TemporaryDirectory() as scratch:
            (file := Path(scratch, "matrices.txt")).write_text("".join(lines))
            return r.timed("Rage", READ_IN_R.format(file.as_posix()), IN_R)

    if r.installed("Rage") and r.installed("popbio"):
        yield Race("database", "popbio and Rage", ours, in_rage, rounds=2, note=note)
    else:
        yield Race("database", "popbio and Rage", ours, None, note="R with both is not installed")
    yield Race("database", "NumPy", ours, lambda: [one_by_one.analyse(*p) for p in pairs], 3, note)
