"""Other assumptions and other choices of matrices, under which to ask the same question."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varipop.inference.database.ratios import RATIOS, LifeCycles, medians

BIRTHS, SEEDS, OTHER = "Births", "Seed stage", "Other choices"
CLASSES, MERGED = "Number of classes", "Those with 6 classes or more"


def of(cycles: LifeCycles) -> dict[tuple[str, str], Callable[[], pd.DataFrame]]:
    """Return, by question and variant, a function that gives each species' ratios."""
    matrices = cycles.described
    stages, rate, seeds = matrices["stages"], matrices["lambda"], matrices["seeds"]
    every, fine = np.ones(len(matrices), bool), stages >= 6

    def by_species(chosen: Any, **options: Any) -> pd.DataFrame:
        by_matrix = cycles.ratios(chosen, **options) if options else matrices.loc[chosen, RATIOS]
        return medians(by_matrix, matrices["species"])

    def by_family() -> pd.DataFrame:
        return medians(by_species(every), matrices.groupby("species")["family"].first())

    def among(chosen: Any, **options: Any) -> Callable[[], pd.DataFrame]:
        return partial(by_species, chosen, **options)

    return {
        (BIRTHS, "Poisson"): among(every),
        (BIRTHS, "As even as can be"): among(every, births="regular"),
        (BIRTHS, "Geometric: very uneven"): among(every, births="geometric"),
        (SEEDS, "Without one"): among(~seeds),
        (SEEDS, "With one"): among(seeds),
        (SEEDS, "The same, seeds uncounted"): among(seeds, seedless=True),
        (CLASSES, "2 or 3"): among(stages <= 3),
        (CLASSES, "4 or 5"): among(stages.between(4, 5)),
        (CLASSES, "6 to 8"): among(stages.between(6, 8)),
        (CLASSES, "9 or more"): among(stages >= 9),
        (MERGED, "As published"): among(fine),
        **{(MERGED, f"Merged into {k}"): among(fine, classes=k) for k in (4, 3, 2)},
        (OTHER, "Only means or pooled years"): among(matrices["composite"]),
        (OTHER, "Only λ from 0.9 to 1.1"): among(rate.between(0.9, 1.1)),
        (OTHER, "Declining, births unscaled"): among(rate < 0.99, steady=False),
        (OTHER, "No clonal offspring"): among(~matrices["clonal"]),
        (OTHER, "From 100 of any stage"): among(every, individuals=100),
        (OTHER, "Families, not species"): by_family,
    }
