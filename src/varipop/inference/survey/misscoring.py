"""States that are sometimes scored one too high or too low: a hidden Markov model.

A slip looks like a move that is at once undone, so runs of censuses can show how often that
happens. A good year that a bad one follows looks the same, so each year has its own tilt towards
high or low states.

Lasting differences among sites also make a site return towards its earlier states. So slips are not
fitted where such differences explain the runs clearly better.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from varipop._core.arrays import FloatArray, IntArray, centred, ratio
from varipop.inference.candidates import CLEAR_FACTOR
from varipop.inference.survey.transitions import Transitions

_MOST_SLIPS = 0.5  # the prior is flat up to this chance
_FEWEST_WITH_A_PAST, _FEWEST_STATES = 100, 3
_LONGEST_RUN, _MOST_RUNS, _MOST_STEPS = 10, 2_000, 100  # longer runs are cut, and the rest left out
_LEAST_CORRELATION = 0.5  # of successive states; with less, true moves are as often undone
_DECISIVE_FACTOR = 100  # a short survey can hardly tell slips from lasting differences
_ITERATIONS = 3_000
_NO_SLIPS = -30.0  # on the logit scale


@dataclass(frozen=True)
class Misscoring:
    slip: float  # the chance that a score is one state out, either way
    influence: FloatArray  # of each transition on it
    is_clear: bool  # or else only possible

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
    """Return the slips, if the runs are likelier with them."""
    size = len(moves.states)
    # States that were cut from counts were not judged by eye.
    if size < _FEWEST_STATES or moves.densities is not None:
        return None
    runs = _runs(moves)
    if (runs[1:] >= 0).sum() < _FEWEST_WITH_A_PAST:
        return None
    (variance, covariance), _ = np.cov(moves.before, moves.after)
    if covariance <= _LEAST_CORRELATION * variance:
        return None
    states = np.vstack([moves.before[runs[0]], np.where(runs >= 0, moves.after[runs], -1)])
    years = np.unique(moves.step[runs], return_inverse=True)[1]
    chain = _HiddenChain(states, years, size)
    exact = chain.maximised(chain.start, slip_logit=_NO_SLIPS, can_slip=False)
    best = chain.maximised(exact.x, slip_logit=-1, can_slip=True)
    slip = _MOST_SLIPS * float(special.expit(best.x[-1]))

    # What is left of each run's score for the slip, when the other parameters adjust.
    scores = chain.scores(best.x)[1]
    of_slip = scores[:, -1] / max(slip * (1 - slip / _MOST_SLIPS), 1e-300)
    of_slip = of_slip - scores[:, :-1] @ np.linalg.lstsq(scores[:, :-1], of_slip, 1e-4)[0]
    information = max(float(of_slip @ of_slip), 1e-300)
    gain = exact.fun - best.fun
    width = min(np.sqrt(2 * np.pi / information) / _MOST_SLIPS, 1)  # Laplace's method
    log_factor = gain + np.log(width)
    if log_factor < 0:
        return None
    if _gain_of_lasting_differences(states, years, size) - gain > np.log(_DECISIVE_FACTOR):
        return None
    influence = np.zeros(moves.step.size)
    shared_out = np.broadcast_to(of_slip / information / (runs >= 0).sum(axis=0), runs.shape)
    influence[runs[runs >= 0]] = shared_out[runs >= 0]
    return Misscoring(slip, influence, is_clear=log_factor >= np.log(CLEAR_FACTOR))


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
    runs = runs[:, moves.step[runs[0]] >= np.unique(moves.step)[-_MOST_STEPS:][0]]
    return runs[:, :: math.ceil(runs.shape[1] / _MOST_RUNS)]


class _HiddenChain:
    """The parameters are logits: of the moves, [to, from], and the first states; of each year's
    tilt; and of the slip. `states` and `years` are [place, run].
    """

    def __init__(self, states: IntArray, years: IntArray, size: int) -> None:
        self._states = states
        self._years = years
        self._size = size
        seen = states[1:] >= 0
        counts = np.zeros((size, size + 1))
        np.add.at(counts, (states[1:][seen], states[:-1][seen]), 1)
        counts[:, -1] = np.bincount(states[0], minlength=size)
        self.start = np.append(np.log(counts + 0.1).ravel(), np.zeros(years.max() + 2))

    def maximised(
        self, start: FloatArray, *, slip_logit: float, can_slip: bool
    ) -> optimize.OptimizeResult:
        def misfit(parameters: FloatArray) -> tuple[float, FloatArray]:
            log_likelihood, scores = self.scores(parameters)
            return -log_likelihood, -scores.sum(axis=0)

        bounds = np.full((start.size, 2), [_NO_SLIPS, -_NO_SLIPS])
        if not can_slip:
            bounds[-1] = slip_logit
        start = np.append(start[:-1], slip_logit)
        return optimize.minimize(misfit, start, jac=True, method="L-BFGS-B", bounds=bounds)

    def scores(self, parameters: FloatArray) -> tuple[float, FloatArray]:
        """Return the log likelihood, and each run's gradient, by the forward-backward algorithm."""
        size, states = self._size, self._states
        logits, tilts = np.split(parameters[:-1], [size * (size + 1)])
        chances = special.softmax(logits.reshape(size, -1), axis=0)
        matrix, first = chances[:, :-1], chances[:, -1]
        # A year's matrix has its rows multiplied by `favour`, and its columns divided by `totals`.
        height = np.linspace(-1, 1, size)
        favour = np.exp(tilts[self._years, None] * height)
        totals = favour @ matrix
        slip = _MOST_SLIPS * special.expit(parameters[-1])
        # A last row serves the places after a run has ended.
        if_true = np.vstack([scores_given(slip, size), np.ones(size)])[states]
        per_slip = np.vstack([scores_given(1, size) - np.eye(size), np.zeros(size)])[states]

        expected, backward = np.empty((2, *if_true.shape))  # before the score; and of those after
        expected[0], backward[-1] = first, 1
        for t in range(len(favour)):
            expected[t + 1] = favour[t] * ((expected[t] * if_true[t] / totals[t]) @ matrix.T)
        for t in reversed(range(len(favour))):
            backward[t] = (backward[t + 1] * if_true[t + 1] * favour[t]) @ matrix / totals[t]
        likelihood = (expected[-1] * if_true[-1]).sum(axis=1).clip(1e-300)
        backward /= likelihood[:, None]

        occupied = expected * if_true * backward
        leaving, arriving = (expected * if_true)[:-1] / totals, (backward * if_true)[1:] * favour
        moved = np.einsum("tri,trj->rij", arriving, leaving)
        due_to_move = np.einsum("tri,trj->rij", favour, occupied[:-1] / totals)
        of_first = (occupied[0] - first)[..., None]
        of_chain = np.concatenate([(moved - due_to_move) * matrix, of_first], axis=2)

        due_height = (occupied[:-1] * ((favour * height) @ matrix) / totals).sum(axis=2)
        of_tilts = np.zeros((len(likelihood), tilts.size))
        run = np.arange(len(likelihood))
        np.add.at(of_tilts, (run, self._years), occupied[1:] @ height - due_height)
        of_slip = (expected * per_slip * backward).sum(axis=(0, 2))
        of_slip *= slip * (1 - slip / _MOST_SLIPS)
        scores = np.column_stack([of_chain.reshape(run.size, -1), of_tilts, of_slip])
        return float(np.log(likelihood).sum()), scores


def _gain_of_lasting_differences(states: IntArray, years: IntArray, size: int) -> float:
    """Return what the log likelihood gains if a site's mean earlier state tilts its next one."""
    totals = np.cumsum(np.linspace(-1, 1, size)[states], axis=0)[:-2]
    past = np.vstack([np.zeros(states.shape[1]), totals / np.arange(1, len(totals) + 1)[:, None]])
    seen = states[1:] >= 0
    before, after = states[:-1][seen], states[1:][seen]
    has_past = np.indices(seen.shape)[0][seen] > 0
    past = np.where(has_past, centred(past[seen], 2 * (size * years[seen] + before) + has_past), 0)
    tilts = np.outer(past, np.linspace(-1, 1, size))
    origins, reached = np.eye(size)[before], np.eye(size)[after]

    def misfit(slope: float) -> float:
        weights = np.exp(slope * tilts)
        for _ in range(15):  # iterative proportional fitting
            weights *= ratio(origins.T @ reached, origins.T @ weights)[before]
            weights /= weights.sum(axis=1, keepdims=True)
        return -float(special.xlogy(reached, weights).sum())

    return misfit(0) - float(optimize.minimize_scalar(misfit, bounds=(0, 10)).fun)
