"""The density-dependent models (Figs. 7 and 8)."""

from itertools import product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models import _records, _size_matrix
from varipop.papers.pfister2003.variants import DENSITIES, NOISES, PAIRS, RUNS, Variant, sample

CROWDING = ("survival", "survival and growth")


def density(run: Run) -> pd.DataFrame:
    """One row per variant and matrix; each matrix is estimated from runs at 17 densities."""
    rows = []
    for pair, crowding, noise in run.share(list(product(PAIRS, CROWDING, NOISES))):
        variant = Variant.of(run.parameters, pair, noise=noise, crowding=crowding)
        # The figures show noise 1; the others serve one statement of the text.
        for index in range(run.replicates(8 if noise == 1 else 2, 1)):
            samples = {}
            for level in DENSITIES:
                founders = level * variant.founders // 10_000
                sizes = variant.follow(run.seed(variant, level), index, founders)
                samples[level] = sample(sizes).survivors()
            breaks = _size_matrix.equal_breaks(samples[10_000].size, 3)
            matrix = variant.project(_records.pool(list(samples.values())), breaks)[-1]
            ibm = variant.simulate(run.seed(variant), run.scaled(RUNS, 4), breaks)
            mean = ibm.counts.mean(axis=0)
            rows.append(
                variant.columns
                | {"run": index, "ibm": mean.sum(), "ibm3": mean[2]}
                | {"ibm_range": np.ptp(ibm.survivors), "ibm_sd": ibm.survivors.std(ddof=1)}
                | {"ibm_runs": ibm.survivors.size, "matrix": matrix.sum(), "matrix3": matrix[2]}
                | {"ss": np.sum((matrix - mean) ** 2)}
            )
    return pd.DataFrame(rows)
