"""Estimate a matrix from counts of fates and offspring, pooled over the years."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from varipop._core.arrays import FloatArray, ratio
from varipop.models.life_cycle import Rates
from varipop.studies import _options
from varipop.studies._census import rates as batch
from varipop.studies._census.fit import within_years
from varipop.studies._census.parents import Births
from varipop.studies._census.records import Records
from varipop.studies._report.draft import Draft
from varipop.studies._words import count
from varipop.studies.errors import InputError


class StageFit:
    def __init__(self, records: Records, births: Births, groups: sparse.csr_array) -> None:
        size, stage = len(records.classes), records.state.astype(np.int64)
        self.states: FloatArray = np.arange(size, dtype=float)
        self.edges: FloatArray = np.append(self.states, size) - 0.5
        self._shared, self._recruits = births.shared, float(records.recruit_step.size)
        self._entries = np.bincount(births.entry.astype(int), minlength=size).astype(float)
        self._entries[0] += not births.entry.size
        self._parents = np.bincount(stage, births.exposed, size)

        def totals(values: FloatArray, columns: np.ndarray, width: int) -> sparse.csr_array:
            rows = np.flatnonzero(np.nan_to_num(values))
            return groups @ sparse.csr_array(
                (values[rows], (rows, columns[rows])), (stage.size, width)
            )

        alive, b = records.alive, records.output
        both = 0 * (alive + b)  # NaN unless both are known
        sums = (
            0 * alive + 1,
            alive,
            0 * b + 1,
            b,
            b**2,
            both + 1,
            both + alive,
            both + b,
            alive * b,
        )
        self._sums = sparse.hstack([totals(values, stage, size) for values in sums], "csr")
        route = np.nan_to_num(records.after).astype(np.int64) * size + stage
        self._moves = totals(0 * records.after + 1, route, size * size)

        n, total, squares = self._sums.sum(axis=0).reshape(-1, size)[2:5]
        spread = ratio(squares, n) - ratio(total, n) ** 2
        # Variation among years must not count again among individuals.
        self._within = ratio(within_years(b, b, stage, records.step, size), spread)
        claims = float(self._parents @ ratio(total, n))
        self.per_claim = float(ratio(self._recruits, claims)) if births.shared else 1.0
        observed = np.append(self._recruits, self._entries)[None]
        estimate = self.rates(np.ones((1, groups.shape[0])), observed)
        self.cycle = batch.life_cycle(estimate, 0, records.classes)

    def draw_recruits(self, rng: np.random.Generator, replicates: int) -> FloatArray:
        # Half a recruit more gives Jeffreys's interval for a Poisson count.
        counts = np.append(self._recruits + 0.5 * (self._recruits > 0), self._entries)
        return rng.gamma(counts, size=(replicates, counts.size))

    def rates(self, weights: FloatArray, recruits: FloatArray) -> Rates:
        size = self.states.size
        sums = np.moveaxis((weights @ self._sums).reshape(len(weights), -1, size), 1, 0)
        fates, alive, parents, output, squares, both, both_alive, both_output, linked = sums
        mean = ratio(output, parents)
        spread = np.maximum(ratio(squares, parents) - mean**2, 0) * self._within
        covariance = ratio(linked, both) - ratio(both_alive, both) * ratio(both_output, both)
        if self._shared:
            each = ratio(recruits[:, 0], mean @ self._parents)[:, None]
            mean, covariance = each * mean, each * covariance
            spread = mean + each**2 * spread
        moves = (weights @ self._moves).reshape(-1, size, size)
        seen = moves.sum(axis=1, keepdims=True)
        moves = np.where(seen > 0, ratio(moves, seen), np.eye(size))
        entries = ratio(recruits[:, 1:], recruits[:, 1:].sum(axis=1, keepdims=True))
        placement = np.broadcast_to(entries[:, :, None], moves.shape)
        survival = np.minimum(ratio(alive, fates), 1)
        return batch.possible(Rates(survival, mean, spread, covariance, moves, placement))


def unestimated(records: Records) -> np.ndarray:
    """Mark the stages with no known fate, or whose survivors were never seen next."""
    size, stage = len(records.classes), records.state.astype(np.int64)
    fates, alive, moved = (
        np.bincount(stage, mask, size)
        for mask in (records.known, records.alive == 1, records.moved)
    )
    return np.asarray((fates == 0) | ((alive > 0) & (moved == 0)))


def aged(draft: Draft, records: Records, last_age: float | None) -> Records:
    """Move every survivor up one class. The last holds all who are as old or older."""
    ages = np.array(records.classes, dtype=float)
    deaths = records.state[records.alive == 0]
    last = int(deaths.max() if deaths.size else records.state[records.known].max(initial=0))
    if last_age is not None:
        wanted = _options.number("last_age", last_age, ages[0])
        last = int(np.searchsorted(ages, wanted, "right")) - 1
    elif last < ages.size - 1:
        draft.note(
            f"Ages from {records.classes[last]} up form one class, since nobody older was seen to "
            "die. To pool more, give --last-age."
        )
    expected = np.minimum(records.state + 1, last)
    odd = records.moved & (np.minimum(records.after, last) != expected)
    if odd.sum() > max(records.moved.sum() / 2, 5):
        cure = "If individuals can stay in a class, rename the column and give it as --stage"
        raise InputError("--age", "most survivors are not one class older a step later", cure)
    if odd.any():
        draft.warn(
            f"In {count(int(odd.sum()), 'transition')} the next recorded age is not one class up. "
            "Survivors were moved up one class all the same."
        )
    draft.assume(
        f"Survivors move up one age class, and those in the last ({records.classes[last]}) stay."
    )
    return replace(
        records,
        classes=records.classes[: last + 1],
        state=np.minimum(records.state, last),
        after=np.where(records.alive == 1, expected, np.nan),
        recruit_state=np.minimum(records.recruit_state, last),
    )
