"""Forecast a census from each origin, at each site, with every model of the ladder."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from varipop._core.arrays import IntArray
from varipop._core.errors import InputError, OptionError
from varipop._core.options.backtest import BacktestDesign
from varipop._core.progress import track
from varipop.inference.backtest import no_change, origins
from varipop.inference.backtest.origins import LEAST_FITTED, Origin
from varipop.inference.backtest.scores import Outcome, Runs, Trial
from varipop.inference.census.head_counts import Bins, HeadCounts, censuses_held
from varipop.inference.census.ladder import Ladder
from varipop.inference.census.records import CensusRecords
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycleWarning

_MOST_TRIALS = 1_000  # sites × origins, each of which may take a second or two


@dataclass(frozen=True)
class Cut:
    """A file's records as they stood at one census, and all of them, read in the same way."""

    past: CensusRecords
    whole: CensusRecords


#: From the number of a census, as in the records' `step`.
Rewind = Callable[[int], Cut]


def trials(
    records: CensusRecords,
    rewind: Rewind,
    ladder_of: Callable[[CensusRecords], Ladder],
    design: BacktestDesign,
) -> Iterator[Trial]:
    is_sample = not (records.recruit_step.size or records.newcomers.any())
    if is_sample and not records.shared and np.nansum(records.offspring):
        raise UndeterminedError(
            "the offspring never join the records, so these are of a sample, whose numbers cannot "
            "test a forecast of the population's"
        )
    held = np.flatnonzero(censuses_held(records))
    planned = origins.rolling(held.size, design)
    sites = list(records.sites) if len(records.sites) > 1 else [None]
    if len(sites) * len(planned) > _MOST_TRIALS:
        cause = f"{len(sites):,} sites × {len(planned)} is past the limit of {_MOST_TRIALS:,}"
        raise OptionError("hold_out", cause, "Hold out fewer, or give `site='none'`")

    stand: _Stand | None = None
    for origin, site in track(list(product(planned, sites)), "Back-testing"):
        with warnings.catch_warnings(action="ignore", category=LifeCycleWarning):
            if stand is None or stand.origin != origin:
                cut = _cut(rewind, int(held[origin.census]), records)
                stand = _Stand(origin, held, cut, ladder_of(cut.past))
            trial = stand.trial(site)
        if trial:
            yield trial


def _cut(rewind: Rewind, census: int, records: CensusRecords) -> Cut:
    try:
        return rewind(census)
    except InputError as error:
        cause = f"up to {records.labels[census]}, {error.cause}"
        raise OptionError("hold_out", cause, "Hold out fewer") from None


@dataclass(frozen=True)
class _Stand:
    """What was known at one origin. Only `_outcomes` looks beyond it."""

    origin: Origin
    held: IntArray  # the step of each census
    cut: Cut
    ladder: Ladder

    def trial(self, site: str | None) -> Trial | None:
        """Return None if the site had nobody at the origin, or too few counts before or after."""
        past, bins = self.cut.past, self.ladder.bins
        if site is not None and site not in past.sites:
            return None
        seen = HeadCounts.of(past, bins, site)
        if not seen.totals[-1] or seen.counted.sum() < LEAST_FITTED:
            return None
        times = np.flatnonzero(seen.counted).astype(float)
        totals = seen.totals[seen.counted]
        has_shares = len(bins.names) > 1 and int(np.count_nonzero(totals)) >= LEAST_FITTED
        outcomes = list(self._outcomes(bins, site, has_shares))
        if not outcomes:
            return None
        steps = int(self.held[self.origin.targets[-1]] - self.held[self.origin.census])
        as_it_is = Runs(
            no_change.totals(times, totals, steps, Trial.offset),
            no_change.shares(times, seen.numbers[seen.counted, :-1], steps) if has_shares else None,
        )
        return Trial(
            site=site or "",
            origin=past.labels[-1],
            place=self.origin.census,
            forecasts={"no_change": as_it_is} | self.ladder.forecasts(site, times, totals, steps),
            outcomes=outcomes,
            classes=bins.names,
        )

    def _outcomes(self, bins: Bins, site: str | None, has_shares: bool) -> Iterator[Outcome]:
        whole = self.cut.whole
        later = HeadCounts.of(whole, bins, site)
        for place in self.origin.targets:
            census = self.held[place]
            total = later.totals[census]
            if later.counted[census]:
                yield Outcome(
                    census=whole.labels[census],
                    place=place,
                    steps=int(census - self.held[self.origin.census]),
                    total=total,
                    shares=later.numbers[census, :-1] / total if has_shares and total else None,
                )
