"""Know a robust design, in which several nights of trapping make one session, by its recaptures.

Nobody dies between the nights of a session. So those caught on any one night are as likely to be
caught on a given later occasion as those caught on any other night of it.
"""

import re

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import Answer
from varipop._core.options.census import CaptureReading
from varipop._core.words import listed
from varipop.readers.cells import wide
from varipop.readers.propose.draft import Draft

_SAID = re.compile(r"robust|secondary|primary (period|occasion|session)", re.IGNORECASE)
_MOST_OCCASIONS, _MOST_IF_UNEQUAL = 120, 30
# The fall in deviance, over its dispersion, by which sessions must beat even steps. The counts
# share their animals, so it was set by simulation, for about 3% of false alarms.
_CLEAR = 4.0
_SURVIVALS = np.linspace(0.1, 1, 31)


def propose(draft: Draft[CaptureReading], caught: Mask, animals: FloatArray) -> None:
    reading = draft.reading
    is_dated = reading.censuses and wide.is_dated(wide.by_time(reading.censuses))
    if is_dated or not 4 <= caught.shape[1] <= _MOST_OCCASIONS:
        return
    recaptures = Recaptures(caught, animals)
    designs = recaptures.designs()
    is_said = bool(_SAID.search(draft.data.file(reading).remarks))
    if not (is_said or any(map(recaptures.show_sessions, designs[:1]))):
        return
    with_survival = [design for design in designs if design.sum() > 1]  # it takes three sessions
    answers = list(map(_answer, (with_survival or designs)[:3]))
    even = [1] * (caught.shape[1] - 1)
    answers.append(Answer("if every occasion is a step of its own", {"intervals": even}))
    cause = "it seems to be a robust design, with several occasions in each session"
    otherwise = "Or give `intervals`, with 0 between the occasions of a session"
    draft.ask("sessions", reading.history or "", cause, answers, otherwise=otherwise, always=True)


class Recaptures:
    """Of those caught on each occasion, the numbers caught on each later one.

    A design is a list of intervals: 0 within a session, and 1 from one session to the next.
    """

    def __init__(self, caught: Mask, animals: FloatArray) -> None:
        together = (caught.T * animals) @ caught
        self._caught = np.diag(together).copy()
        self._again = np.triu(together, 1)  # [earlier, later]
        self._occasions = caught.shape[1]

    def designs(self) -> list[IntArray]:
        """Return those with sessions of equal length and the best of the rest, by their fit."""
        after = np.arange(1, self._occasions)
        lengths = [n for n in range(2, self._occasions // 2 + 1) if self._occasions % n == 0]
        designs = [(after % nights == 0).astype(np.int64) for nights in lengths]
        if self._occasions <= _MOST_IF_UNEQUAL:
            unequal = self._best_of_any_lengths()
            finer = [design for design in _neighbours(unequal) if design.sum() > unequal.sum()]
            likely = [unequal, *sorted(finer, key=self._deviance)[:1]]
            designs += [design for design in likely if np.ptp(_nights(design))]
        return sorted(designs, key=self._cost)

    def show_sessions(self, design: IntArray) -> bool:
        """Say whether a design fits far better than even steps, beside the misfit that is left."""
        freedom = max(np.count_nonzero(self._again) - self._occasions, 1)
        dispersion = max(self._deviance(design) / freedom, 0.5)
        gain = self._deviance(np.ones_like(design)) - self._cost(design)
        return bool(gain > _CLEAR * dispersion)

    def _deviance(self, design: IntArray) -> float:
        """Fit one survival between sessions, and a chance of capture for each occasion."""
        session = np.append(0, design.cumsum())
        steps = np.maximum(session - session[:, None], 0)
        alive = np.triu(self._caught[:, None] * _SURVIVALS[:, None, None] ** steps, 1)
        shares = alive / np.maximum(alive.sum(axis=1, keepdims=True), 1e-300)
        expected = shares * self._again.sum(axis=0)
        seen = self._again > 0
        terms = 2 * self._again[seen] * np.log(self._again[seen] / expected[:, seen])
        return float(terms.sum(axis=1).min())

    def _cost(self, design: IntArray) -> float:
        """Add a price for sessions of unequal length, of which there are many to choose from."""
        return self._deviance(design) + (design.size / 2 if np.ptp(_nights(design)) else 0)

    def _best_of_any_lengths(self) -> IntArray:
        """Change one break at a time, for as long as that fits better."""
        best = np.zeros(self._occasions - 1, np.int64)
        while True:
            better = min(_neighbours(best), key=self._deviance, default=best)
            if best.any() and self._deviance(better) >= self._deviance(best):
                return best
            best = better


def _neighbours(design: IntArray) -> list[IntArray]:
    """Return the designs with one break added, removed or moved, and no night alone."""
    flips = np.eye(design.size, dtype=np.int64)
    moves = [flips[i] ^ flips[i + 1] for i in np.flatnonzero(np.diff(design))]
    others = (design ^ change for change in (*flips, *moves))
    return [other for other in others if other.any() and _nights(other).min() > 1]


def _nights(design: IntArray) -> IntArray:
    """Return the number of occasions in each session."""
    return np.diff(np.flatnonzero(np.concatenate([[1], design, [1]])))


def _answer(design: IntArray) -> Answer:
    nights = _nights(design)
    lengths = nights if np.ptp(nights) else nights[:1]
    when = f"if it has {nights.size} sessions of {listed(lengths.tolist(), 20)} occasions"
    return Answer(when, {"intervals": design.tolist()})
