"""The matrices that may stand for a species in the wild, and how many each filter removes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from varipop._core.arrays import Mask
from varipop.inference.database.records import Records


def filtered(
    records: Records, analysis: pd.DataFrame, whole: Records | None
) -> tuple[pd.DataFrame, Mask]:
    """Return the tally, and which matrices pass. `whole` is what `records` were chosen from."""
    species, kept = records.species, np.ones(len(analysis), bool)
    everything = (whole or records).species
    left = {"In the file": (everything.size, everything.nunique())}
    if whole:
        left["Not among those chosen"] = species.size, species.nunique()
    for why, fails in _filters(records, analysis):
        kept &= ~np.asarray(fails)
        left[why] = kept.sum(), species[kept].nunique()
    tally = pd.DataFrame.from_dict(left, "index", columns=["matrices_left", "species_left"])
    removed = (tally.shift().fillna(tally) - tally).astype(int)
    removed.columns = ["matrices_removed", "species_removed"]
    return removed.join(tally).rename_axis("filter"), kept


def _filters(records: Records, flags: pd.DataFrame) -> Iterator[tuple[str, Mask | pd.Series]]:
    """Yield each reason to remove a matrix. One that needs a column the file lacks says so."""

    def by_metadata(why: str, names: list[str], *allowed: str) -> tuple[str, Mask | pd.Series]:
        if (text := records.text(*names)) is None:
            return f"{why} (not tested: there is no {names[0]})", np.zeros(len(flags), bool)
        return why, ~text.isin(allowed)

    yield "No species is named", records.species.isna()
    yield "Entries are missing or impossible", flags["missing"] | flags["impossible"]
    yield "Survival and births are not told apart", flags["indivisible"]
    yield "Survival is above 1", flags["survival_above_1"]
    yield "U + F + C is not A, by more than 0.001", ~flags["split"]
    yield "Births were not measured", flags["fecundity_unmeasured"]
    yield "There are no births", flags["no_reproduction"]
    # At 1, it does not matter whether the older column is the interval or its inverse.
    steps = ["ProjectionInterval", "AnnualPeriodicity"]
    yield by_metadata("The step is not stated as one year", steps, "1")
    yield "The matrix is of one season", records.seasonal
    yield by_metadata("Not stated as unmanipulated", ["MatrixTreatment"], "unmanipulated")
    yield by_metadata("Captive, at least in part", ["MatrixCaptivity"], "w", "")
    yield "There is only one stage", np.array([len(e.stages) == 1 for e in records.entries])
    yield "Some stages do not lead to the rest", flags["reducible"]
    yield "Nothing in some stage ever dies", flags["immortal"]
