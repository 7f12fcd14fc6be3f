"""Negative controls: cohorts in which size is not all that sets growth, or loss scales as gain."""

from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pytest

import controls
from varipop.models.putter import grow
from varipop.papers.peacor2007.claims import growth as growth_claims
from varipop.papers.peacor2007.claims import predictions
from varipop.papers.peacor2007.model import cases, distribution

pytestmark = pytest.mark.xdist_group("peacor2007")
KEY = "peacor2007"


def with_lifelong_differences(growth, sizes, times):
    """Every other individual gains a further 20% for each e-fold of the cohort's growth."""
    grown = grow(growth, sizes, times)
    if np.ndim(sizes) == 0:
        return grown
    luck = 0.2 * (-1) ** np.arange(len(sizes))
    return grown * (np.median(grown, axis=1, keepdims=True) / np.median(sizes)) ** luck


def drifting_apart(growth, sizes, times):
    """Individuals differ by a rate of their own, so a slow cohort has longer to spread."""
    grown = grow(growth, sizes, times)
    if np.ndim(sizes) == 0:
        return grown
    return grown * (1 + np.asarray(times)[:, None]) ** (0.3 * (-1) ** np.arange(len(sizes)))


def scaling_alike(treatments):
    return {name: replace(growth, b2=growth.b1) for name, growth in treatments.items()}


MODELS = {
    "as read": lambda: mock.patch.object(distribution, "grow", grow),
    "lifelong differences": lambda: mock.patch.object(
        distribution, "grow", with_lifelong_differences
    ),
    "drifting apart": lambda: mock.patch.object(distribution, "grow", drifting_apart),
    "loss scales as gain does": lambda: mock.patch.multiple(
        cases,
        FIG3={panel: scaling_alike(treatments) for panel, treatments in cases.FIG3.items()},
        FIG5=scaling_alike(cases.FIG5),
    ),
}
CONTROLS = {
    "PE-C1": "lifelong differences",
    "PE-C2": "lifelong differences",
    "PE-C3": "drifting apart",
    "PE-C4": "loss scales as gain does",
    "PE-C5": "loss scales as gain does",
}


@cache
def findings(name):
    with MODELS[name]():
        results = controls.results(KEY, increments=200)
        parts = (growth_claims.approximation, growth_claims.exponents, predictions.summary)
        parts += (predictions.resources, predictions.same_mean)
        return [row for part in parts for row in part(results)]


@pytest.mark.parametrize("conclusion", CONTROLS)
def test_a_conclusion_fails_in_a_model_where_it_is_false(conclusion):
    assert controls.verdict(KEY, conclusion, findings(CONTROLS[conclusion])) == "fails"
    assert controls.verdict(KEY, conclusion, findings("as read")) == "holds"
