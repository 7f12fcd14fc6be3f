"""Write captures_simulated.inp: a steady imaginary population, of which half are caught each year.

About 200 are alive, and 70% survive each year. Run: python data/examples/make_captures.py
"""

from collections import Counter
from pathlib import Path

import numpy as np

TITLE = "/* Simulated by varipop (make_captures.py); not real animals */"


def captures(n, occasions, seed, survival=0.7, detection=0.5, intervals=1.0):
    """Return the 0/1 histories of a population whose recruits keep it near n."""
    rng = np.random.default_rng(seed)
    alive = np.ones((n, 1), bool)
    for length in np.broadcast_to(intervals, occasions - 1):
        chance = survival**length
        born = rng.poisson((1 - chance) * alive[:, -1].sum())
        after = np.append(alive[:, -1] & (rng.random(len(alive)) < chance), np.ones(born, bool))
        alive = np.column_stack([np.pad(alive, [(0, born), (0, 0)]), after])
    caught = alive & (rng.random(alive.shape) < detection)
    return caught[caught.any(axis=1)].astype(int)


def table() -> str:
    counts = Counter("".join(map(str, row)) for row in captures(200, 11, seed=2))
    return "\n".join([TITLE, *(f"{history} {n};" for history, n in sorted(counts.items())), ""])


if __name__ == "__main__":
    Path(__file__).with_name("captures_simulated.inp").write_text(table(), newline="\n")
