"""Batches of life cycles, against `LifeCycle`, the branching process and simulation."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.peers import database as one_by_one
from varipop.inference.fit import attempt
from varipop.models import branching, ignoring, variance
from varipop.models.life_cycle import LifeCycle
from varipop.models.stack import Stack

U = np.array([[0.2, 0, 0, 0], [0.1, 0.3, 0.1, 0], [0.02, 0.3, 0.4, 0.1], [0, 0, 0.3, 0.7]])
F = np.array([[0, 0, 1.3, 2.5], [0, 0, 0.1, 0.2], [0, 0, 0, 0], [0, 0, 0, 0]])
f = F.sum(axis=0)
SPREADS = {"poisson": f, "regular": f % 1 * (1 - f % 1), "geometric": f + f**2}


def one(transitions=U, fertility=F):
    return Stack(transitions[None], fertility[None])


@given(st.integers(1, 6), st.integers(0, 10**6))
def test_a_stack_gives_what_each_life_cycle_does_however_odd(size, seed):
    """Few distinct values make ties, cycles, dead ends and stages that never die."""
    rng = np.random.default_rng(seed)
    u, births = rng.choice([0, 0.5, 1], (2, 8, size, size), p=[0.7, 0.15, 0.15])
    stack = Stack(u / np.maximum(u.sum(axis=1, keepdims=True), 1), births)
    found = [stack.growth_rate, stack.net_reproductive_rate, *stack.life_expectancy.T]
    found += [*stack.generation_times().values(), *ignoring.variances(stack)]
    for k, ours in enumerate(np.array(found).T):
        cycle = LifeCycle(stack.transitions[k], births[k])
        with warnings.catch_warnings(action="ignore"):
            expected = [cycle.growth_rate, cycle.net_reproductive_rate, *cycle.life_expectancy]
            for name in ("R0", "parent_age", "cohort"):
                expected.append(attempt(lambda c=cycle, name=name: c.generation_time(name)))
            for compute in (variance.demographic_variance, variance.homogeneous_variance):
                expected.append(attempt(lambda c=cycle, compute=compute: compute(c)))
        assert ours == approx(np.array(expected, float), rel=1e-6, abs=1e-9, nan_ok=True)
        assert stack.spectra.irreducible[k] == (len(cycle.communicating_classes) == 1)
        assert not stack.spectra.determined[k] or stack.spectra.periodic[k] == (cycle.period > 1)


@pytest.mark.parametrize("births", SPREADS)
def test_the_variances_are_those_of_the_life_cycle_under_each_law_of_births(births):
    cycle = LifeCycle(U, F, offspring_variance=SPREADS[births])
    expected = variance.demographic_variance(cycle), variance.homogeneous_variance(cycle)
    assert np.ravel(ignoring.variances(one(), births)) == approx(expected)


@pytest.mark.parametrize("groups", [[0, 0, 1, 2], [0, 0, 1, 1]])
def test_merged_classes_have_the_variance_that_a_census_of_those_classes_would_find(groups):
    cycle, rng = LifeCycle(U, F), np.random.default_rng(1)
    value = variance.pooled(cycle, groups).reproductive_value[groups]
    stage = rng.choice(4, 500_000, p=cycle.stable_structure)
    fate = (rng.random(stage.size) > U.cumsum(axis=0)[:, stage]).sum(axis=0)
    contribution = np.append(value, 0)[fate] + value @ rng.poisson(F[:, stage])
    squares = (contribution - cycle.growth_rate * value[stage]) ** 2
    exact = ignoring.variances(one(), classes=max(groups) + 1)[0][0]
    assert abs(squares.mean() - exact) < 4 * squares.std() / np.sqrt(stage.size)


@pytest.mark.parametrize("births", SPREADS)
def test_the_median_time_is_that_of_the_branching_process(births):
    steady = ignoring.steady(one())
    mean = steady.fecundity[0]
    spread = {"poisson": mean, "regular": mean % 1 * (1 - mean % 1), "geometric": mean + mean**2}
    cycle = LifeCycle(U, steady.fertility[0], offspring_variance=spread[births])
    assert cycle.growth_rate == approx(1)
    from_each = [branching.extinction_curve(cycle, start, years=400) for start in np.eye(4)]
    curve = (cycle.stable_structure @ from_each) ** 30
    time = ignoring.median_times(steady, np.array([30.0]), births)[0][0]
    assert curve[int(time)] < 0.5 <= curve[int(time) + 1]


def test_the_median_time_with_all_alike_is_that_of_individuals_whose_stages_are_redrawn():
    steady, rng, runs = ignoring.steady(one()), np.random.default_rng(1), 20_000
    time = ignoring.median_times(steady, np.array([30.0]))[1][0]
    sizes, extinct = np.full(runs, 30), []
    for _ in range(int(time) + 1):
        stages = rng.multinomial(sizes, steady.spectra.vectors[0][0])
        sizes = rng.binomial(stages, U.sum(axis=0)).sum(axis=1)
        sizes += rng.poisson(stages @ steady.fecundity[0])
        extinct.append((sizes == 0).mean())
    assert np.interp(time % 1, [0, 1], extinct[-2:]) == approx(0.5, abs=4 * 0.5 / np.sqrt(runs))


def test_a_large_steady_population_lasts_in_inverse_proportion_to_its_variance():
    """Kolmogorov's limit: a line lasts t steps with chance 2 / (σd² t)."""
    steady = ignoring.steady(one())
    times = np.ravel(ignoring.median_times(steady, np.array([1e5])))
    assert times == approx(2e5 / np.log(2) / np.ravel(ignoring.variances(steady)), rel=2e-3)


def test_hiding_seeds_keeps_growth_and_the_others_shares():
    whole, seen = one(), ignoring.without(one(), np.array([[True, False, False, False]]))
    u = whole.spectra.vectors[0][0]
    assert seen.growth_rate == approx(whole.growth_rate)
    assert seen.spectra.vectors[0][0] == approx(np.append(0, u[1:] / u[1:].sum()))
    assert (seen.transitions[0, 1:, 1:] == U[1:, 1:]).all()


def test_the_benchmarks_peer_does_the_same_work():
    stack, times = one(), one().generation_times()
    ours = stack.growth_rate, stack.net_reproductive_rate, times["R0"], times["parent_age"]
    assert one_by_one.analyse(U, F) == approx([*np.ravel(ours), stack.life_expectancy[0, 0]])
