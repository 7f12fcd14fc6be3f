"""The matrices of a database as they were stored, with what is known of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.labels import label_key

PARTS = ("matA", "matU", "matF", "matC")
# The columns of the metadata that decide a flag, a filter or a population's years.
CONSULTED = (
    "SpeciesAuthor", "SpeciesAccepted", "Kingdom", "Family", "OrganismType", "StudiedSex",
    "Authors", "YearPublication", "ProjectionInterval", "AnnualPeriodicity", "MatrixStartYear",
    "MatrixPopulation", "MatrixTreatment", "MatrixCaptivity", "MatrixComposite", "MatrixSeasonal",
    "MatrixSplit", "MatrixFec",
)  # fmt: skip
# The columns that the table adds to the metadata.
RESULTS = (
    "lambda", "R0", "generation_time_R0", "generation_time_parent_age", "generation_time_cohort",
    "life_expectancy_stage1", "demographic_variance", "homogeneous_variance", "variance_ratio",
)  # fmt: skip
OURS = ("row", *RESULTS, "flags")


class Entry(NamedTuple):
    parts: FloatArray  # [part, to, from]; NaN where missing, and of size 0 if there is no matrix
    stages: Sequence[str]  # as the study named them
    kinds: Sequence[str]  # prop, dorm or active


@dataclass(frozen=True)
class Records:
    metadata: pd.DataFrame  # its index is the row's number, from 1
    entries: list[Entry]
    releases: list[str]  # as they should be cited

    def take(self, positions: IntArray) -> "Records":
        entries = [self.entries[i] for i in positions]
        return Records(self.metadata.iloc[positions], entries, self.releases)

    def by_size(self) -> Iterator[tuple[IntArray, FloatArray]]:
        """Yield the positions of the entries of each size, and their parts, [part, entry, …]."""
        sizes = np.array([entry.parts.shape[1] for entry in self.entries], int)
        for size in np.unique(sizes[sizes > 0]):
            positions = np.flatnonzero(sizes == size)
            yield positions, np.stack([self.entries[i].parts for i in positions], axis=1)

    def text(self, *names: str) -> pd.Series | None:
        """Return the first of these columns that there is, as keys to compare, with NA as ""."""
        for name in names:
            if name in self.metadata:
                text = as_text(self.metadata[name])
                return text.map({label: label_key(label) for label in text.unique()})
        return None

    def says(self, name: str, *words: str) -> Mask:
        text = self.text(name)
        return np.zeros(len(self.entries), bool) if text is None else np.array(text.isin(words))

    def label(self, *names: str) -> pd.Series:
        """Return for each row the first of these columns that it fills, or else NaN."""
        labels = pd.Series(np.nan, self.metadata.index, object)
        for text in (as_text(self.metadata[name]) for name in names if name in self.metadata):
            labels = labels.where(labels.notna() | (text == ""), text)
        return labels

    @property
    def species(self) -> pd.Series:
        return self.label("SpeciesAccepted", "SpeciesAuthor")

    @property
    def seasonal(self) -> Mask:
        return self.says("MatrixSeasonal", "yes") | self.says("MatrixComposite", "seasonal")


def as_text(column: pd.Series) -> pd.Series:
    text = column.astype(object).where(column.notna(), "").astype(str).str.strip()
    return text.str.removesuffix(".0") if pd.api.types.is_float_dtype(column) else text
