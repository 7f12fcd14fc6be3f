"""Negative controls: life cycles and comparisons of which each conclusion is false."""

from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
import pytest

import controls
from varipop.models import variance
from varipop.models.life_cycle import LifeCycle
from varipop.papers.vindenes2008.claims import examples, figures, general
from varipop.papers.vindenes2008.experiments import two_groups
from varipop.papers.vindenes2008.model.examples import EXAMPLES

KEY = "vindenes2008"


def without_memory():
    """Adults and offspring are dealt at random every year, whatever their group."""
    return mock.patch.object(two_groups, "_staying", lambda _: np.full((2, 2), 0.5))


def against_poisson_births():
    """The homogeneous model forgets the variance among groups in their births."""
    return mock.patch.object(variance, "pooled", partial(variance.pooled, poisson=True))


def hidden_groups_alike():
    def alike(example):
        rates, stages = example.cycle.rates, np.array(example.stages)
        p, f = (np.array([rate[stages == stage].mean() for stage in stages]) for rate in rates[:2])
        cycle = LifeCycle.from_rates(p, f, moves=rates.moves, placement=rates.placement)
        return replace(example, cycle=cycle)

    return mock.patch.dict(EXAMPLES, {name: alike(example) for name, example in EXAMPLES.items()})


CONTROLS = {
    "2008-C1": (lambda: [figures.every_direction(controls.results(KEY))], without_memory),
    "2008-C2": (lambda: figures.transitions(controls.results(KEY)), without_memory),
    "2008-C3": (general.special_cases_of_the_model, against_poisson_births),
    "2008-C4": (lambda: [examples.by_age()], hidden_groups_alike),
}


@pytest.mark.parametrize("conclusion", CONTROLS)
def test_a_conclusion_fails_in_a_model_where_it_is_false(conclusion):
    findings, control = CONTROLS[conclusion]
    assert controls.verdict(KEY, conclusion, findings()) == "holds"
    with control():
        assert controls.verdict(KEY, conclusion, findings()) == "fails"
