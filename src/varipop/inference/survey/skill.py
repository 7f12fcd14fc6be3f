"""Forecast each step from the matrix of the others, and score it against simpler rules.

The score is the ranked probability score (Epstein 1969): Σ_k (F_k − O_k)², where F_k is the
forecast chance of state k or lower, and O_k is 1 if the site was there. For a forecast of one sure
state, it is the number of states by which that misses.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop.inference.survey.transitions import Transitions
from varipop.models.errors import UndeterminedError

_RULES = ("matrix", "median_state", "no_change", "usual_shares")


@dataclass(frozen=True)
class Skill:
    """The errors of four rules for forecasting steps that were held out.

    The rules are the `matrix`, its `median_state`, `no_change`, and the `usual_shares`.

    Attributes
    ----------
    scores : DataFrame
        For each `step`, its number of `transitions` and each rule's mean error.
    censuses : sequence of str
        The name of the census at which each step starts.
    """

    scores: pd.DataFrame
    censuses: Sequence[str]

    @property
    def errors(self) -> dict[str, float]:
        """Each rule's mean error over all steps."""
        weights = self.scores["transitions"]
        return {rule: float(np.average(self.scores[rule], weights=weights)) for rule in _RULES}

    def gain(self, rule: str = "matrix") -> float:
        """Compare a rule with "no change".

        Parameters
        ----------
        rule : str
            One of the four rules.

        Returns
        -------
        float
            1 less the ratio of their errors. Above 0, the rule is better.
        """
        if self.errors["no_change"] < 1e-12:
            raise UndeterminedError("no site changed its state, so no forecast can show skill")
        return 1 - self.errors[rule] / self.errors["no_change"]

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the errors in each step.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("survey.skill", self, ax)


def held_out(moves: Transitions) -> Skill:
    if np.ptp(moves.step) == 0:
        raise UndeterminedError(
            "forecast skill needs two steps in time, so that one can be held out"
        )
    size = len(moves.states)
    steps, step = np.unique(moves.step, return_inverse=True)
    cell = (step * size + moves.after) * size + moves.before
    held = np.bincount(cell, minlength=steps.size * size**2).reshape(-1, size, size)
    others, sites, stay = held.sum(axis=0) - held, held.sum(axis=(1, 2)), np.eye(size)
    totals = others.sum(axis=1, keepdims=True)
    matrix = np.where(totals > 0, others / np.maximum(totals, 1), stay)
    usual = others.sum(axis=2, keepdims=True) / totals.sum(axis=2, keepdims=True)
    sure = stay.cumsum(axis=0)

    def score(below: FloatArray) -> FloatArray:
        """Score cumulative forecasts, whose columns are the states of origin."""
        loss = (below**2).sum(axis=-2, keepdims=True) - 2 * sure.T @ below + sure.sum(0)[:, None]
        return np.asarray((loss * held).sum(axis=(1, 2)) / sites)

    scores = pd.DataFrame(
        {
            "step": steps,
            "transitions": sites,
            "matrix": score(matrix.cumsum(axis=1)),
            "no_change": score(sure),
            "usual_shares": score(usual.cumsum(axis=1)),
            "median_state": score((matrix.cumsum(axis=1) >= 0.5).astype(float)),
        }
    )
    return Skill(scores, [moves.censuses[t] for t in steps])
