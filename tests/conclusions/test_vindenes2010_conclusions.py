"""A negative control: selection that differs among life histories, unknown to the formula."""

from functools import cache
from unittest import mock

import pytest

import controls
from varipop.papers.vindenes2010 import claims
from varipop.papers.vindenes2010.experiments import fixation
from varipop.papers.vindenes2010.model.histories import HISTORIES
from varipop.papers.vindenes2010.model.simulation import simulate

pytestmark = pytest.mark.xdist_group("vindenes2010")
KEY = "vindenes2010"


def favouring_the_fast(population, advantage, *rest):
    fast = population.cycle.stages == HISTORIES["fast"].stages
    return simulate(population, advantage * (15 if fast else 0.1), *rest)


CONTROLS = dict.fromkeys(("2010-C1", "2010-C2", "2010-C3"), favouring_the_fast)


@cache
def findings(model):
    with mock.patch.object(fixation, "simulate", model):
        return list(claims.findings(controls.results(KEY)))


@pytest.mark.parametrize("conclusion", CONTROLS)
def test_a_conclusion_fails_in_a_model_where_it_is_false(conclusion):
    assert controls.verdict(KEY, conclusion, findings(CONTROLS[conclusion])) == "fails"
    assert controls.verdict(KEY, conclusion, findings(simulate)) != "fails"
