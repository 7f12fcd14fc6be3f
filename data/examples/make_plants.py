"""Write plants_simulated.csv: imaginary plants, measured and their seedlings counted for 12 years.

Run: python data/examples/make_plants.py
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

TITLE = "Simulated by varipop (make_plants.py); not real plants"


def table(founders: int = 120, steps: int = 12, seed: int = 1) -> str:
    rng = np.random.default_rng(seed)
    who, size, censuses = np.arange(founders), rng.normal(3.2, 0.7, founders), []  # ln of height
    marked = founders
    for year in range(2001, 2002 + steps):
        weather = rng.normal()
        young = rng.poisson(np.exp(-4 + 0.9 * size + 0.2 * weather))
        seen = pd.array(young if year <= 2000 + steps else [None] * who.size, "Int64")
        height = np.exp(size).round(1)
        censuses.append(
            pd.DataFrame({"id": who, "year": year, "height": height, "offspring": seen})
        )
        alive = rng.random(who.size) < special.expit(-2.5 + 1.1 * size + 0.3 * weather)
        grown, born = rng.normal(1.2 + 0.68 * size[alive], 0.3), rng.normal(2.2, 0.35, young.sum())
        size = np.append(grown, born)
        who, marked = np.append(who[alive], marked + np.arange(born.size)), marked + born.size
    return f"{TITLE}\n" + pd.concat(censuses).to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    Path(__file__).with_name("plants_simulated.csv").write_text(table(), newline="\n")
