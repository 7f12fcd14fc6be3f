"""The density-dependent models (Figs. 7 and 8)."""

from itertools import product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.papers.pfister2003.model import matrices, sampling
from varipop.papers.pfister2003.model.variants import (
    DENSITIES,
    MATRICES,
    NOISES,
    PAIRS,
    RUNS,
    Variant,
    sample,
)

CROWDING = ("survival", "survival and growth")


def density(run: Run) -> pd.DataFrame:
    """One row per variant, study and reading. A study samples runs at 17 densities."""
    rows = []
    for pair, crowding, noise in run.share(list(product(PAIRS, CROWDING, NOISES))):
        variant = Variant.of(run.parameters, pair, noise=noise, crowding=crowding)
        # The figures show noise 1; the others serve one statement of the text.
        for index in range(run.replicates(16 if noise == 1 else 3, 1)):
            samples = {}
            for level in DENSITIES:
                founders = level * variant.founders // 10_000
                sizes = variant.follow(run.seed(variant, level), index, founders)
                samples[level] = sample(sizes).survivors()
            breaks = matrices.equal_breaks(samples[10_000].size, 3)
            lived = sampling.pool(list(samples.values()))
            ibm = variant.simulate(run.seed(variant, "truth", index), run.scaled(RUNS, 4), breaks)
            mean = ibm.counts.mean(axis=0)
            study = variant.columns | {"run": index, "ibm": mean.sum(), "ibm3": mean[2]}
            study["ibm_range"] = np.ptp(ibm.survivors)
            forecasts = variant.project_each(lived, breaks, MATRICES)[:, -1]
            for reading, matrix in zip(MATRICES, forecasts, strict=True):
                forecast = {"matrix": matrix.sum(), "matrix3": matrix[2]}
                rows.append(
                    study | reading.columns | forecast | {"ss": np.sum((matrix - mean) ** 2)}
                )
    return pd.DataFrame(rows)
