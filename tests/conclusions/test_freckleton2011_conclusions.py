"""Negative controls: populations and surveys of which each conclusion is false."""

from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pytest

import controls
from varipop.models.hassell import Stationary
from varipop.papers.freckleton2011.claims import accuracy, theory
from varipop.papers.freckleton2011.experiments import robustness
from varipop.papers.freckleton2011.model.cases import OURS, Case

pytestmark = pytest.mark.xdist_group("freckleton2011")
KEY = "freckleton2011"
MODEL, MATRIX, OBSERVE = Case.model, Stationary.transition_matrix, robustness._observe


def in_truth(**changes):
    return mock.patch.object(Case, "model", lambda *given: replace(MODEL(*given), **changes))


@cache
def as_read():
    return controls.results(KEY)


@cache
def from_other_years():
    """The moves were counted in other years, which were noisier."""

    def matrix(exact, edges):
        return MATRIX(Stationary(replace(exact.model, sigma=1.3 * exact.model.sigma)), edges)

    with mock.patch.object(Stationary, "transition_matrix", matrix):
        return controls.results(KEY, tables={"exact": controls.results(KEY)["exact"]})


def cycling():
    with in_truth(b=4, lam=100.0, gamma=0.0, sigma=0.15):
        bias = controls.results(KEY, generations=1_000)["bias"]
    return controls.results(KEY, tables={"bias": bias, "exact": as_read()["exact"]})


def surveys(observe=OBSERVE):
    with mock.patch.multiple(robustness, _observe=observe, ERRORS=ERRORS):
        return [theory.under_error(controls.results(KEY, replicates=6))]


def also_miscounted(true, error, level, z, *rest):
    """Repeat visits show the slips between states, but not an error that both visits share."""
    return OBSERVE(true * np.exp(0.3 * z[::-1]), error, level, z, *rest)


ERRORS = {"counting": (0.2,), "misclassified": (0.2,)}
# For each conclusion: its findings, then their arguments as read and where it is false.
CONTROLS = {
    "F-C1": (theory.exactness, as_read, from_other_years),
    "F-C2": (lambda results: accuracy.bias(results, OURS), as_read, cycling),
    "F-C3": (accuracy.recovery, as_read, from_other_years),
    "F-C4": (surveys, lambda: OBSERVE, lambda: also_miscounted),
}


@pytest.mark.parametrize("conclusion", CONTROLS)
def test_a_conclusion_fails_in_a_model_where_it_is_false(conclusion):
    findings, usual, control = CONTROLS[conclusion]
    assert controls.verdict(KEY, conclusion, findings(control())) == "fails"
    assert controls.verdict(KEY, conclusion, findings(usual())) != "fails"
