"""Count those that each census found at each site, by stage or by class of size."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.labels import counterpart
from varipop._core.words import number
from varipop.inference.census.records import CensusRecords

_SIZE_CLASSES = 5


@dataclass(frozen=True)
class Bins:
    """The classes whose shares are scored. Sizes have `breaks` between them."""

    names: list[str]
    breaks: FloatArray | None = None

    @staticmethod
    def of(records: CensusRecords) -> "Bins":
        """Sizes are divided so that each class has about a fifth of the records."""
        if records.stages:
            return Bins(list(records.stages))
        sizes = records.state.astype(np.float32)  # so that 0.25 and 0.2499999999 are one size
        distinct = np.unique(sizes).astype(float)
        levels = np.arange(1, _SIZE_CLASSES) / _SIZE_CLASSES
        quantiles = np.quantile(sizes, levels, method="inverted_cdf")
        below = np.unique(np.searchsorted(distinct, quantiles[quantiles < distinct[-1]]))
        breaks = (distinct[below] + distinct[below + 1]) / 2
        ends = list(map(number, breaks))
        names = [f"{low} to {high}" for low, high in pairwise(ends)]
        return Bins([f"under {ends[0]}", *names, f"over {ends[-1]}"] if ends else ["all"], breaks)

    def of_records(self, records: CensusRecords) -> IntArray:
        """Return each record's class. A stage that is not among them comes after the last."""
        if self.breaks is not None:
            return np.asarray(np.searchsorted(self.breaks, records.state))
        of_ages = records.kind == "age"
        of_stage = [counterpart(stage, self.names, of_ages=of_ages) for stage in records.stages]
        return np.asarray(np.take(of_stage, records.state.astype(int)))


@dataclass(frozen=True)
class HeadCounts:
    numbers: FloatArray  # [census, class], with a last class for any stage that the bins lack
    counted: Mask  # by census

    @staticmethod
    def of(records: CensusRecords, bins: Bins, site: str | None) -> "HeadCounts":
        """A site that was seen to empty counts as 0, until somebody is found there again."""
        censuses = len(records.labels)
        here = np.ones(records.step.size, bool)
        if site is not None:
            here = records.site == list(records.sites).index(site)
        numbers = np.zeros((censuses, len(bins.names) + 1))
        cells = records.step[here], bins.of_records(records)[here]
        np.add.at(numbers, cells, records.frequency[here])

        may_live_on = here & ((records.survived != 0) | ~records.watched)
        all_died = np.bincount(records.step, may_live_on, censuses) == 0
        has_somebody = numbers.any(axis=1)
        latest = np.maximum.accumulate(np.where(has_somebody, np.arange(censuses), -1))
        is_empty = (latest >= 0) & all_died[latest] & censuses_held(records)
        return HeadCounts(numbers, has_somebody | is_empty)

    @property
    def totals(self) -> FloatArray:
        return np.asarray(self.numbers.sum(axis=1))


def censuses_held(records: CensusRecords) -> Mask:
    """Return those that found somebody, and a last one that found that all had died."""
    held = np.bincount(records.step, minlength=len(records.labels)) > 0
    last = records.step == records.step.max()
    if not held[-1] and (records.survived[last] == 0).all():
        held[records.step.max() + 1] = True
    return held
