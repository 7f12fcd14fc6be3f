"""A negative control: individuals share their fates in fours, which the three numbers ignore."""

from dataclasses import replace
from functools import cache
from unittest import mock

import pytest

import controls
from varipop.papers.vindenes2011.claims.dynamics import accuracy
from varipop.papers.vindenes2011.experiments import dynamics

pytestmark = pytest.mark.xdist_group("vindenes2011")
KEY = "vindenes2011"
FULL_MODEL = dynamics.full_model


def in_fours(example, founders, **options):
    runs = FULL_MODEL(example, founders // 4, **options)
    return replace(runs, sizes=4 * runs.sizes)


CONTROLS = dict.fromkeys(("2011-C1", "2011-C2", "2011-C3"), in_fours)


@cache
def findings(model):
    with mock.patch.multiple(dynamics, full_model=model, CASES=dynamics.CASES[:3]):
        return list(accuracy(controls.results(KEY, replicates=2)))


@pytest.mark.parametrize("conclusion", CONTROLS)
def test_a_conclusion_fails_in_a_model_where_it_is_false(conclusion):
    assert controls.verdict(KEY, conclusion, findings(CONTROLS[conclusion])) == "fails"
    assert controls.verdict(KEY, conclusion, findings(FULL_MODEL)) != "fails"
