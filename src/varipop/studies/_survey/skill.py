"""Forecast each year from the matrix of the other years, and score it against simpler rules."""

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.studies._survey.transitions import Transitions


def held_out(moves: Transitions) -> pd.DataFrame:
    """Return each step's mean errors: the ranked probability score, unless named otherwise.

    For a forecast of one sure state, that score is the number of states by which it misses.
    """
    size = len(moves.states)
    steps, step = np.unique(moves.step, return_inverse=True)
    cell = (step * size + moves.after) * size + moves.before
    held = np.bincount(cell, minlength=steps.size * size**2).reshape(-1, size, size)
    others, sites, stay = moves.counts - held, held.sum(axis=(1, 2)), np.eye(size)
    totals = others.sum(axis=1, keepdims=True)
    matrix = np.where(totals > 0, others / np.maximum(totals, 1), stay)
    usual = others.sum(axis=2, keepdims=True) / totals.sum(axis=2, keepdims=True)
    sure = stay.cumsum(axis=0)

    def score(below: FloatArray) -> FloatArray:
        """Score cumulative forecasts, whose columns are the states of origin."""
        loss = (below**2).sum(axis=-2, keepdims=True) - 2 * sure.T @ below + sure.sum(0)[:, None]
        return np.asarray((loss * held).sum(axis=(1, 2)) / sites)

    return pd.DataFrame(
        {
            "step": steps,
            "transitions": sites,
            "matrix": score(matrix.cumsum(axis=1)),
            "no_change": score(sure),
            "usual_shares": score(usual.cumsum(axis=1)),
            "median_state": score((matrix.cumsum(axis=1) >= 0.5).astype(float)),
        }
    )
