"""A census as one record for each individual and step, whatever the layout of its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop.inference.capture.histories import CaptureHistories
from varipop.inference.records import require, require_steps, set_columns, sort

_FEW_MISSED, _SHARE_MISSED = 5, 0.03  # with fewer, survival is low by about 1% at most
_OF_EACH = (  # the fields that have a value for each record
    "individual", "step", "state", "survived", "next_state", "offspring", "row", "seen_next",
    "frequency", "watched", "founder", "site",
)  # fmt: skip


@dataclass(kw_only=True, eq=False, repr=False)
class CensusRecords:
    """One record for each individual and census at which its state is known.

    Parameters
    ----------
    individual : array_like
        Who was seen: numbers or labels.
    step : array_like of int
        The census, counted from 0. Step t runs from census t to the next.
    state : array_like
        The size, or the position of the stage in `stages`, counted from 0.
    survived : array_like
        1 if it was alive at the next census, 0 if not, and NaN if that is unknown.
    next_state : array_like
        The state at the next census. NaN if it was dead or unseen.
    offspring : array_like
        Its offspring that were alive at the next census, or NaN if that is unknown. With `shared`,
        its output instead, such as its number of fruits.
    stages : sequence of str, optional
        The names of the stages. Without them, the states are sizes.
    recruit_step, recruit_state : array_like, optional
        For each new individual, the step that produced it and its first state.
    shared : bool, optional
        Whether the recruits have no known parents, and are shared in proportion to `offspring`.
    searched : array_like of bool, optional
        For each step, whether its recruits were looked for. By default, if any fate is known.
    assumed_entry : array_like, optional
        The states that offspring enter, if no recruit shows that. By default, the first stage.
    labels : sequence of str, optional
        The name of each census.
    kind, state_name : str, optional
        Whether the state is a "stage", an "age" or a "size", and its name in a figure.
    row : array_like of int, optional
        The row of a file that each record came from.
    seen_next : array_like of bool, optional
        Whether it was seen at the next census, even if not measured. By default, if it has a record
        there or a next state.
    fates_stated : bool, optional
        Whether `survived` is known by other means than being seen again.
    recruits_named : bool, optional
        Whether something marks out the recruits. If not, every newcomer was taken for one.
    drivers : dict of array_like, optional
        By name, a covariate's value in each step. NaN if it is unknown.
    histories : CaptureHistories, optional
        The capture histories that the records were made from, if they were.
    frequency : array_like of int, optional
        By stage, the number of individuals with the very same life that each record stands for.
        The recruits are still listed one by one.
    watched : array_like of bool, optional
        Whether it was still in the study at the next census. If its site was not visited then, or
        if it was censored, it is no parent of that step's recruits.
    founder : array_like of bool, optional
        Whether its site was not visited at the census before, though others were.
    sites : sequence of str, optional
        The names of the sites, which may differ in their rates.
    site, recruit_site : array_like of int, optional
        The position in `sites` of each record, and of each recruit. It is −1 if that is unknown.
    females_only : bool, optional
        Whether the males of a census of both sexes were left out.
    """

    individual: Any
    step: Any
    state: Any
    survived: Any
    next_state: Any
    offspring: Any
    stages: Sequence[str] = ()
    recruit_step: Any = ()
    recruit_state: Any = np.nan
    shared: bool = False
    searched: Any = None
    assumed_entry: Any = field(default_factory=lambda: np.empty(0))
    labels: Sequence[str] = ()
    kind: str = ""
    state_name: str = "size"
    row: Any = 0
    seen_next: Any = None
    fates_stated: bool = True
    recruits_named: bool = True
    drivers: Mapping[str, Any] = field(default_factory=dict)
    histories: CaptureHistories | None = None
    frequency: Any = 1
    watched: Any = True
    founder: Any = False
    sites: Sequence[str] = ()
    site: Any = -1
    recruit_site: Any = -1
    females_only: bool = False

    def __post_init__(self) -> None:
        amounts = dict.fromkeys(("state", "survived", "next_state", "offspring"), float)
        whole = dict.fromkeys(("step", "row", "frequency", "watched", "founder", "site"), int)
        set_columns(self, individual=str, **whole, **amounts)
        set_columns(self, recruit_step=int, recruit_state=float, recruit_site=int)
        for name in ("site", "recruit_site"):
            places = getattr(self, name)
            require((places >= -1) & (places < len(self.sites)), name, "a position in `sites`")
        require_steps(self.step)
        require(~np.isnan(self.state), "state", "known")
        require(np.isin(self.survived[self.known], (0, 1)), "survived", "1, 0 or NaN")
        require(~self.moved | (self.survived == 1), "next_state", "NaN unless it survived")
        require(~(self.offspring < 0), "offspring", "0 or more")
        self.stages, self.assumed_entry = list(self.stages), np.asarray(self.assumed_entry, float)
        if self.stages:
            for name in ("state", "next_state", "recruit_state", "assumed_entry"):
                states = np.nan_to_num(getattr(self, name))
                require(np.isin(states, range(len(self.stages))), name, "a position in `stages`")
        if self.seen_next is not None:
            require(
                np.shape(self.seen_next) == self.step.shape, "seen_next", "given for each record"
            )
        sort(self, *whole, "seen_next", *amounts)
        self.watched, self.founder = self.watched.astype(bool), self.founder.astype(bool)
        require(self.frequency >= 1, "frequency", "1 or more")
        require(bool(self.stages) or self.frequency == 1, "frequency", "1 in a census by size")
        steady = self.frequency == self.animals[self.individual]
        require(steady, "frequency", "the same in all records of an individual")
        implied = self.seen_next is None
        self.seen_next = self._continued | self.moved if implied else self.seen_next.astype(bool)
        self.kind = self.kind or ("stage" if self.stages else "size")
        self.labels = list(self.labels) or [str(t) for t in range(self.step.max() + 1)]
        steps = np.arange(len(self.labels))
        require(np.isin(self.recruit_step, steps), "recruit_step", "one of the steps")
        searched = np.isin(steps, self.step[self.known]) if self.searched is None else self.searched
        self.searched = np.asarray(searched, bool)
        self.drivers = {str(name): np.asarray(x, float) for name, x in self.drivers.items()}
        for values in self.drivers.values():
            require(
                values.ndim == 1 and values.size > self.step[self.known].max(initial=0),
                "drivers",
                "given for each step",
            )
            require(~np.isinf(values), "drivers", "finite")

    def total(self, chosen: Mask) -> int:
        """Count records, each as often as its frequency says.

        Parameters
        ----------
        chosen : ndarray of bool
            Which to count.

        Returns
        -------
        int
            Their number.
        """
        return int(self.frequency[chosen].sum())

    def one_by_one(self) -> "CensusRecords":
        """Repeat each life as often as its frequency says.

        Returns
        -------
        CensusRecords
            The same census, with every frequency 1.
        """
        record = np.repeat(np.arange(self.step.size), self.frequency)
        repeat = np.arange(record.size) - (self.frequency.cumsum() - self.frequency)[record]
        individual = (self.animals.cumsum() - self.animals)[self.individual[record]] + repeat
        return self.take(record, individual=individual, frequency=1)

    def take(self, records: IntArray | Mask, **changes: Any) -> "CensusRecords":
        """Keep some of the records, and all the recruits.

        Parameters
        ----------
        records : ndarray
            Their positions, or a mask.
        **changes
            Any fields to replace.

        Returns
        -------
        CensusRecords
            The smaller census.
        """
        return replace(self, **{name: getattr(self, name)[records] for name in _OF_EACH} | changes)

    @property
    def keeps_its_sites(self) -> bool:
        """Whether the numbers recorded follow the population, with no site joining or leaving."""
        return bool(self.watched.all() and not self.founder.any())

    @property
    def newcomers(self) -> FloatArray:
        """For each step, the number that were first seen at its end. It is 0 without ids."""
        is_new = (np.diff(self.individual, prepend=-1) > 0) & (self.step > 0)
        is_new &= ~self.founder & self.searched[self.step - 1] & self._continued.any()
        steps = self.step[is_new] - 1
        return np.bincount(steps, self.frequency[is_new], len(self.labels)).astype(float)

    @property
    def immigrants(self) -> FloatArray:
        """For each step, the newcomers beyond its recruits or, if none is listed, its offspring."""
        steps = len(self.labels)
        recruits = np.bincount(self.recruit_step, minlength=steps) * 1.0
        if not (self.shared or recruits.any()):
            recruits += np.bincount(
                self.step, self.frequency * np.nan_to_num(self.offspring), steps
            )
        return np.asarray((self.newcomers - recruits).clip(0) * self.recruits_named)

    @property
    def animals(self) -> IntArray:
        """The frequency of each `individual`."""
        return np.asarray(self.frequency[np.diff(self.individual, prepend=-1) > 0])

    @property
    def _continued(self) -> Mask:
        return np.append((np.diff(self.individual) == 0) & (np.diff(self.step) == 1), False)

    @property
    def followed(self) -> bool:
        """Whether ids link the censuses, so that one seen at a census has a record of its own."""
        due = self.moved & self.seen_next & np.isin(self.step + 1, self.step)
        return bool(
            (np.diff(self.individual) == 0).any() and self._continued[due].sum() >= 0.95 * due.sum()
        )

    @property
    def missed(self) -> tuple[int, float]:
        """The number, and the share, of known survivors that the next census missed."""
        survivors = (self.survived == 1) & np.isin(self.step + 1, self.step) & self.followed
        survivors &= self.watched
        missed = self.total(survivors & ~self.seen_next)
        return missed, missed / max(self.total(survivors), 1)

    @property
    def often_missed(self) -> bool:
        """Whether so many were missed that detection matters, or the records are of captures."""
        missed, share = self.missed
        return self.histories is not None or (missed >= _FEW_MISSED and share >= _SHARE_MISSED)

    @property
    def known(self) -> Mask:
        """Which records have a known fate."""
        return np.asarray(~np.isnan(self.survived))

    @property
    def moved(self) -> Mask:
        """Which records have a known next state."""
        return np.asarray(~np.isnan(self.next_state))

    @property
    def exposed(self) -> Mask:
        """Which records' births were looked for."""
        return np.asarray(
            self.searched[self.step] & self.watched if self.shared else ~np.isnan(self.offspring)
        )

    @property
    def shared_equally(self) -> bool:
        """Whether `offspring` follows from the state, and so says nothing of the individual."""
        known = ~np.isnan(self.offspring)
        state, output = self.state[known], self.offspring[known]
        if not (self.shared and np.isin(output, (0, 1)).all()):
            return False
        idle, breeding = state[output == 0], state[output == 1]
        apart = not np.isin(idle, breeding).any()
        return apart and (
            bool(self.stages) or idle.max(initial=-np.inf) < breeding.min(initial=np.inf)
        )

    @property
    def entry(self) -> FloatArray:
        """The states that show where offspring enter."""
        seen = self.recruit_state[~np.isnan(self.recruit_state)]
        return np.asarray(seen if seen.size else self.assumed_entry)

    @property
    def ends_after_last_census(self) -> bool:
        """Whether the records also give the survivors and recruits of a step after the last."""
        last = self.step == self.step.max()
        return bool(self.searched[self.step.max()] and (last & self.moved).any())

    @property
    def last_seen(self) -> FloatArray:
        """The states of those seen at the last census, or after it if the records say."""
        last = self.step == self.step.max()
        if not self.ends_after_last_census:
            return np.repeat(self.state[last], self.frequency[last])
        new = self.recruit_state[self.recruit_step == self.step.max()]
        survivors = np.repeat(self.next_state, self.frequency * (last & self.moved))
        return np.append(survivors, new[~np.isnan(new)])

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of individuals, steps, fates, survivors, growth pairs and recruits."""
        return {
            "individuals": int(self.animals.sum()),
            "steps": int(np.unique(self.step[self.known]).size),
            "fates": self.total(self.known),
            "survivors": self.total(self.survived == 1),
            "growth_pairs": self.total(self.moved),
            "recruits": self.recruit_step.size,
        }

    def tally(self) -> pd.DataFrame:
        """Count the individuals at each census.

        Returns
        -------
        DataFrame
            For each `census`: those recorded `alive`, and those `dead` and `born` since the one
            before. If fates are known after the last, a further row is for the next.
        """
        size = len(self.labels) + 1
        alive = np.bincount(self.step, self.frequency, size).astype(int)
        dead = np.bincount(self.step + 1, self.frequency * (self.survived == 0), size).astype(int)
        born = np.bincount(self.recruit_step + 1, minlength=size)
        if not self.shared:
            counted = np.where(self.known, np.nan_to_num(self.offspring), 0)
            born = np.bincount(self.step + 1, self.frequency * counted, size).round().astype(int)
        survivors = self.total((self.step == self.step.max()) & (self.survived == 1))
        alive[self.step.max() + 1] = survivors + born[self.step.max() + 1]
        labels = pd.Index([*self.labels, "next"], name="census")
        table = pd.DataFrame({"alive": alive, "dead": dead, "born": born}, labels)
        return table if alive[-1] or dead[-1] else table[:-1]

    def fates_by_step(self) -> tuple[FloatArray, FloatArray]:
        """Count the fates in each stage and step.

        Returns
        -------
        fates, survivors : ndarray
            Each is indexed [stage, step].
        """
        shape = len(self.stages), len(self.labels)
        cell = np.ravel_multi_index((self.state.astype(np.int64), self.step), shape)
        fates, survivors = (
            np.bincount(cell, self.frequency * mask, shape[0] * shape[1])
            for mask in (self.known, self.survived == 1)
        )
        return np.asarray(fates.reshape(shape), float), np.asarray(survivors.reshape(shape), float)
