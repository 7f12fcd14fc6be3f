"""Keep the females of a census of both sexes."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.options.census import CensusReading
from varipop.readers.cells.column import Column
from varipop.readers.execute.panel import Panel
from varipop.readers.notices import Code

FEMALE = (
    "f", "female", "females", "fem", "♀", "w", "weiblich", "femelle", "hembra", "fêmea", "ewe",
    "doe", "hind", "cow", "hen", "sow",
)  # fmt: skip
MALE = (
    "m", "male", "males", "♂", "männlich", "mâle", "macho", "ram", "buck", "stag", "bull", "cock",
    "boar",
)  # fmt: skip
UNSEXED = ("u", "unk", "unknown", "unsexed", "undetermined", "?", "x", "j", "juv", "juvenile")


@dataclass(frozen=True)
class Females:
    rows: Mask
    share: float  # of the young that are female


def females(panel: Panel, step: IntArray, frequency: IntArray, reading: CensusReading) -> Females:
    """An individual has the last sex that was recorded for it.

    Those never sexed, as many that die young are, count as female in the observed ratio. They are
    taken in turn, by when they came and how long they stayed, so that like lives are shared evenly.
    """
    column, individual = str(reading.sex), panel.individual
    of_row = _is_female(panel.table[column], reading.female)
    sexed = np.flatnonzero(~np.isnan(of_row))
    is_female = np.full(individual.max() + 1, np.nan)
    is_female[individual[sexed]] = of_row[sexed]
    if not (is_female == 1).any():
        cure = "Give their code with `female`, or give `sex='none'`"
        raise panel.table.error("nobody in it is female", cure, None, column)

    _, first, rows = np.unique(individual, return_index=True, return_counts=True)
    known, animals = ~np.isnan(is_female), frequency[first]
    newcomers = known & (step[first] > 0) & bool(panel.ids)
    # Males often die sooner, so the ratio among all ages says little of that at birth.
    share = np.average(is_female[newcomers], weights=animals[newcomers]) if newcomers.any() else 0.5
    unsexed = np.flatnonzero(~known)
    unsexed = unsexed[np.lexsort((rows[unsexed], step[first][unsexed]))]
    is_female[unsexed] = np.diff(np.round(share * np.arange(unsexed.size + 1)))
    panel.table.log.notice(Code.FEMALES_ONLY, column=column)
    if unsexed.size:
        panel.table.log.notice(Code.UNSEXED, individuals=int(animals[unsexed].sum()), share=share)
    return Females(is_female[individual] == 1, float(share))


def daughters(young: FloatArray, share: float) -> FloatArray:
    """Count a share of the young. Which of them, is left to a chance that is the same each time."""
    counted = np.nan_to_num(young)
    if (counted % 1).any() or counted.sum() >= 1e9:
        return share * young
    rng = np.random.default_rng(0)
    chosen = rng.multivariate_hypergeometric(counted.astype(np.int64), round(share * counted.sum()))
    return np.where(np.isnan(young), np.nan, chosen)


def _is_female(column: Column, codes: list[str] | None) -> FloatArray:
    """Return 1, 0 or NaN for each row. Beside stated codes, any other but unknown is male."""
    is_female = column.says(*(codes or FEMALE))
    is_male = ~(column.blank | column.says(*UNSEXED)) if codes else column.says(*MALE)
    return np.select([is_female, is_male], [1.0, 0.0], np.nan)
