"""States that are sometimes scored one too high or too low: a hidden Markov model.

A slip looks like a move that is at once undone, so runs of censuses can show how often that
happens. Lasting differences among sites also make a site return towards its earlier states, so
slips are not fitted where such differences explain the runs clearly better.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from varipop._core.arrays import FloatArray, IntArray, centred, ratio
from varipop.inference.candidates import CLEAR_FACTOR
from varipop.inference.survey.transitions import Transitions

_MOST_SLIPS = 0.5  # the prior is flat up to this chance
_FEWEST_WITH_A_PAST, _FEWEST_STATES = 100, 3
_LONGEST_RUN, _MOST_RUNS = 10, 2_000  # longer runs are cut, and further ones left out
_DECISIVE_FACTOR = 100  # a short survey can hardly tell slips from lasting differences
_ITERATIONS = 3_000


@dataclass(frozen=True)
class Misscoring:
    slip: float  # the chance that a score is one state out, either way
    influence: FloatArray  # of each transition on it

    def true_counts(self, counts: FloatArray) -> FloatArray:
        """Undo the slips in a table of one or two scores, by the EM algorithm."""
        scoring = scores_given(self.slip, len(counts))
        true = counts + counts.mean() / 100
        for _ in range(_ITERATIONS):
            true *= _blurred(scoring.T, ratio(counts, _blurred(scoring, true)))
        return np.where(true > 1e-9 * true.sum(), true, 0)

    def gradient(self, of_true: FloatArray, counts: FloatArray) -> FloatArray:
        """Turn slopes on the true counts into those on the counts as scored, and on the slip."""
        size, nudge = len(counts), 1e-6
        undoing = np.asarray(np.linalg.inv(scores_given(self.slip, size)))
        undoing_more = np.asarray(np.linalg.inv(scores_given(self.slip + nudge, size)))
        per_slip = (_blurred(undoing_more, counts) - _blurred(undoing, counts)) / nudge
        of_scored = undoing.T @ of_true.reshape(-1, size, size) @ undoing
        return np.column_stack([of_scored.reshape(len(of_true), -1), of_true @ per_slip.ravel()])


def scores_given(slip: float, size: int) -> FloatArray:
    """Return the chance of each score, [score, true state]. No slip goes past either end."""
    scoring = slip / 2 * (np.eye(size, k=1) + np.eye(size, k=-1))
    return np.asarray(scoring + np.diag(1 - scoring.sum(axis=0)))


def fit(moves: Transitions) -> Misscoring | None:
    """Return the slips, if the runs clearly show them."""
    size = len(moves.states)
    # States that were cut from counts were not judged by eye.
    if size < _FEWEST_STATES or moves.densities is not None:
        return None
    runs = _runs(moves)
    if (runs[1:] >= 0).sum() < _FEWEST_WITH_A_PAST:
        return None
    states = np.vstack([moves.before[runs[0]], np.where(runs >= 0, moves.after[runs], -1)])
    chain = _HiddenChain(states, size)
    best = optimize.minimize(chain.misfit, chain.start, jac=True, method="L-BFGS-B")
    slip = _MOST_SLIPS * float(special.expit(best.x[-1]))

    # What is left of each run's score for the slip, when the other parameters adjust.
    scores = chain.scores(best.x)[1]
    of_slip = scores[:, -1] / max(slip * (1 - slip / _MOST_SLIPS), 1e-300)
    of_slip = of_slip - scores[:, :-1] @ np.linalg.lstsq(scores[:, :-1], of_slip, 1e-4)[0]
    information = max(float(of_slip @ of_slip), 1e-300)
    gain = -best.fun - chain.without_slips
    width = min(np.sqrt(2 * np.pi / information) / _MOST_SLIPS, 1)  # Laplace's method
    if min(gain + np.log(width), gain) < np.log(CLEAR_FACTOR):
        return None
    if _gain_of_lasting_differences(states, size) - gain > np.log(_DECISIVE_FACTOR):
        return None
    influence = np.zeros(moves.step.size)
    shared_out = np.broadcast_to(of_slip / information / (runs >= 0).sum(axis=0), runs.shape)
    influence[runs[runs >= 0]] = shared_out[runs >= 0]
    return Misscoring(slip, influence)


def _blurred(scoring: FloatArray, table: FloatArray) -> FloatArray:
    return np.asarray(scoring @ table @ scoring.T if table.ndim == 2 else scoring @ table)


def _runs(moves: Transitions) -> IntArray:
    """Return the transitions of each site that follow one another, [place, run]; or else −1."""
    goes_on = (moves.earlier[1:] == moves.before[:-1]) & (moves.before[1:] == moves.after[:-1])
    goes_on &= (np.diff(moves.step) == 1) & (np.diff(moves.cluster) == 0)
    begins = np.append(True, ~goes_on)
    place = (np.arange(begins.size) - np.flatnonzero(begins)[begins.cumsum() - 1]) % _LONGEST_RUN
    run = (place == 0).cumsum() - 1
    runs = np.full((place.max() + 1, run.max() + 1), -1)
    runs[place, run] = np.arange(place.size)
    return runs[:, :: -(-runs.shape[1] // _MOST_RUNS)]


class _HiddenChain:
    """The parameters are logits: of the moves, [to, from], of the first states, and of the slip."""

    def __init__(self, states: IntArray, size: int) -> None:
        self._states, self._size = states, size
        seen = states[1:] >= 0
        counts = np.zeros((size, size + 1))
        np.add.at(counts, (states[1:][seen], states[:-1][seen]), 1)
        counts[:, -1] = np.bincount(states[0], minlength=size)
        self.without_slips = float(special.xlogy(counts, ratio(counts, counts.sum(axis=0))).sum())
        self.start = np.append(np.log(counts + 0.1).ravel(), -1.0)

    def misfit(self, parameters: FloatArray) -> tuple[float, FloatArray]:
        log_likelihood, scores = self.scores(parameters)
        return -log_likelihood, -scores.sum(axis=0)

    def scores(self, parameters: FloatArray) -> tuple[float, FloatArray]:
        """Return the log likelihood, and each run's gradient, by the forward-backward algorithm."""
        size, states = self._size, self._states
        chances = special.softmax(parameters[:-1].reshape(size, -1), axis=0)
        matrix, first = chances[:, :-1], chances[:, -1]
        slip = _MOST_SLIPS * special.expit(parameters[-1])
        # A last row serves the places after a run has ended.
        if_true = np.vstack([scores_given(slip, size), np.ones(size)])[states]
        per_slip = np.vstack([scores_given(1, size) - np.eye(size), np.zeros(size)])[states]

        expected, backward = np.empty((2, *if_true.shape))  # before the score; and of those after
        expected[0], backward[-1] = first, 1
        for t in range(1, len(states)):
            expected[t] = (expected[t - 1] * if_true[t - 1]) @ matrix.T
            backward[-1 - t] = (backward[-t] * if_true[-t]) @ matrix
        likelihood = (expected[-1] * if_true[-1]).sum(axis=1).clip(1e-300)
        backward /= likelihood[:, None]

        onward = backward * if_true
        moved = np.einsum("tri,trj->rij", onward[1:], (expected * if_true)[:-1]) * matrix
        counts = np.concatenate([moved, (first * onward[0])[..., None]], axis=2)
        of_chain = counts - chances * counts.sum(axis=1, keepdims=True)
        of_slip = (
            (expected * per_slip * backward).sum(axis=(0, 2)) * slip * (1 - slip / _MOST_SLIPS)
        )
        scores = np.column_stack([of_chain.reshape(len(counts), -1), of_slip])
        return float(np.log(likelihood).sum()), scores


def _gain_of_lasting_differences(states: IntArray, size: int) -> float:
    """Return what the log likelihood gains if a site's mean earlier state tilts its next one."""
    totals = np.cumsum(np.linspace(-1, 1, size)[states], axis=0)[:-2]
    past = np.vstack([np.zeros(states.shape[1]), totals / np.arange(1, len(totals) + 1)[:, None]])
    seen = states[1:] >= 0
    before, after = states[:-1][seen], states[1:][seen]
    has_past = np.indices(seen.shape)[0][seen] > 0
    past = np.where(has_past, centred(past[seen], 2 * before + has_past), 0)
    tilts = np.outer(past, np.linspace(-1, 1, size))
    origins, reached = np.eye(size)[before], np.eye(size)[after]

    def misfit(slope: float) -> float:
        weights = np.exp(slope * tilts)
        for _ in range(15):  # iterative proportional fitting
            weights *= ratio(origins.T @ reached, origins.T @ weights)[before]
            weights /= weights.sum(axis=1, keepdims=True)
        return -float(special.xlogy(reached, weights).sum())

    return misfit(0) - float(optimize.minimize_scalar(misfit, bounds=(0, 10)).fun)
