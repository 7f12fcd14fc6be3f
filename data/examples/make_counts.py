"""Write counts_simulated.csv: an imaginary herd, counted in 27 of 30 years.

Its logarithm is a random walk with μ = −0.01 and σ² = 0.015.
Run: python data/examples/make_counts.py
"""

from pathlib import Path

import numpy as np
import pandas as pd

TITLE = "Simulated by varipop (make_counts.py); not a real herd"


def table() -> str:
    changes = np.random.default_rng(1).normal(-0.01, np.sqrt(0.015), 30)
    rows = pd.DataFrame({"year": range(1991, 2021), "count": 240 * np.exp(changes.cumsum())})
    rows = rows.drop([7, 8, 19]).round().astype(int)
    return f"{TITLE}\n" + rows.to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    Path(__file__).with_name("counts_simulated.csv").write_text(table(), newline="\n")
