"""The two ratios, all alike over structured, for each matrix that passed the filters."""

from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, Mask
from varipop.inference.database.records import Records
from varipop.models import ignoring
from varipop.models.stack import Stack

# Those in a stage that breeds. A total that counted seeds or eggs could hold no adult at all.
BREEDERS = 50
RATIOS = ["variance_ratio", "time_ratio"]


def ratios(
    stack: Stack, *, steady: bool = True, individuals: int | None = None, **model: Any
) -> FloatArray:
    """Return them as [cycle, ratio]. `model` is the births and classes of `ignoring`."""
    structured, alike = ignoring.variances(stack, **model)
    variance_ratio = alike / np.where(structured > 1e-12, structured, np.nan)
    stack = ignoring.steady(stack) if steady else stack
    start = np.full(alike.size, float(individuals)) if individuals else BREEDERS / _breeding(stack)
    time, time_alike = ignoring.median_times(stack, start, **model)
    return np.column_stack([variance_ratio, time_alike / time])


def offspring(stack: Stack) -> FloatArray:
    """Return the mean fecundity of a settled population's breeders."""
    return np.asarray((stack.spectra.vectors[0] * stack.fecundity).sum(axis=1) / _breeding(stack))


def _breeding(stack: Stack) -> FloatArray:
    return np.asarray((stack.spectra.vectors[0] * (stack.fecundity > 0)).sum(axis=1))


def medians(values: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """Take each group's medians, midway on a log scale where there are two in the middle."""
    with np.errstate(divide="ignore"):
        middle = np.log(values.astype(float)).groupby(groups[values.index]).median()
    return np.exp(middle).round(12)


class LifeCycles:
    def __init__(self, records: Records, analysis: pd.DataFrame) -> None:
        self._records, rows = records, records.metadata.index
        seeds = [np.array(entry.kinds) == "prop" for entry in records.entries]
        self._seeds = dict(zip(rows, seeds, strict=True))
        described = pd.DataFrame(
            {
                "species": records.species,
                "kind": records.label("OrganismType").fillna(""),
                "family": records.label("Family", "SpeciesAccepted", "SpeciesAuthor"),
                "animal": records.says("Kingdom", "animalia"),
                "composite": records.says("MatrixComposite", "mean", "pooled"),
                "clonal": [entry.parts[3].any() for entry in records.entries],
                "seeds": [is_seed.any() and not is_seed.all() for is_seed in seeds],
                "stages": [is_seed.size for is_seed in seeds],
                "lambda": analysis["lambda"][rows],
                "generation_time": analysis["generation_time_parent_age"][rows],
            }
        )
        for positions, parts in records.by_size():
            described.loc[rows[positions], "offspring"] = offspring(_stack(parts))
        self.described = described.join(self.ratios(np.ones(len(rows), bool)))

    def ratios(self, chosen: Mask, *, seedless: bool = False, **options: Any) -> pd.DataFrame:
        records = self._records.take(np.flatnonzero(chosen))
        table = pd.DataFrame(np.nan, records.metadata.index, RATIOS)
        for positions, parts in records.by_size():
            stack = _stack(parts)
            if seedless:
                seeds = np.array([self._seeds[row] for row in table.index[positions]])
                stack = ignoring.without(stack, seeds)
            table.iloc[positions] = ratios(stack, **options)
        return table


def _stack(parts: FloatArray) -> Stack:
    return Stack(parts[1], parts[2] + parts[3])
