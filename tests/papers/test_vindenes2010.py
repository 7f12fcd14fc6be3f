from itertools import product

import numba
import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.peers import fixation as peer
from benchmarks.tasks.fixation import start_of
from varipop.models import branching, fixation, variance
from varipop.models.life_cycle import LifeCycle
from varipop.papers.vindenes2010.model import cases
from varipop.papers.vindenes2010.model.cases import Case
from varipop.papers.vindenes2010.model.histories import (
    HISTORIES,
    one_sex,
    polygynous,
    polygynous_variance,
)
from varipop.papers.vindenes2010.model.simulation import simulate

WRIGHT_FISHER = LifeCycle.from_rates([0.0], [1.0])
ONE = np.ones(1)


def assert_mean(sample, expected, bias=0.0):
    assert abs(sample.mean() - expected) < 4 * stats.sem(sample) + bias * expected


def fates_of(case, runs):
    population = case.population
    return simulate(population, case.advantage, case.size, case.by_class(population), runs, seed=1)


def markov_chain(size, ploidy, s):
    """Solve the Wright-Fisher model exactly, over every possible set of genotype counts."""
    states = np.array([n for n in product(range(size + 1), repeat=ploidy + 1) if sum(n) == size])
    copies = np.arange(ploidy + 1)
    weights = states * (1 + s * copies)
    frequencies = weights @ copies / weights.sum(axis=1) / ploidy
    genotypes = stats.binom.pmf(copies, ploidy, frequencies[:, None])
    step = np.array([stats.multinomial.pmf(states, size, chances) for chances in genotypes])
    fixed = np.linalg.matrix_power(step, 4096)[:, states[:, -1] == size]
    return fixed[(states[:, 0] == size - 1) & (states[:, 1] == 1)].item()


@pytest.mark.parametrize("ploidy", [1, 2])
def test_simulation_matches_the_exact_chain_where_eq_7_is_wrong(ploidy):
    population, exact = one_sex(WRIGHT_FISHER, ploidy), markov_chain(8, ploidy, 0.4)
    fates = simulate(population, 0.4, 8, ONE, 40_000, seed=1)
    assert_mean(fates.fixed, exact)
    assert_mean(fates.corrected, exact)
    assert fixation.fixation_probability(
        population.cycle, 0.4, 8, ONE, ploidy=population.ploidy
    ) > exact + 10 * stats.sem(fates.corrected)


@pytest.mark.parametrize(
    "case",
    [
        Case("fast", 1, 0.002, 200, age=2),
        Case("slow", 2, 0.002, 100, age=4),
        Case("fast", 2, 0.002, 400, age=2, carriers=10, mating="yearly", sires=0.25),
        Case("slow", 2, 0.002, 200, carriers=5, mating="lifelong", sires=0.25),
    ],
)
def test_luck_averages_zero_and_eq_7_holds_for_a_slight_advantage(case):
    fates = fates_of(case, 3_000)
    assert_mean(fates.control, 0)
    # The diffusion neglects terms of the order of s per generation, and of 1 / breeders.
    assert_mean(fates.corrected, case.predictions()["diffusion"], bias=0.05)
    assert fates.corrected.std() < fates.fixed.std() / 2


def test_a_run_does_not_depend_on_its_neighbours(monkeypatch):
    case = Case("slow", 2, 0.02, 50, mating="yearly", sires=0.5)
    together = fates_of(case, 500)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 7)
    assert (fates_of(case, 300).corrected == together.corrected[:300]).all()


def test_the_chance_of_fixation_is_that_of_the_numpy_peer():
    case, runs = Case("slow", 2, 0.02, 50, age=4, carriers=3), 4_000
    given = case.population, case.advantage, case.size, start_of(case)
    theirs, _ = peer.fixed(*given, runs, np.random.default_rng(1))
    assert_mean(fates_of(case, runs).corrected - theirs, 0)


@pytest.mark.parametrize("mating", ["one sex", "yearly", "lifelong"])
def test_a_large_population_matches_the_branching_process(mating):
    case = Case("fast", 2, 0.2, 5_000, age=2, mating=mating, sires=0.25)
    assert_mean(fates_of(case, 3_000).fixed, case.predictions()["branching"])


@pytest.mark.parametrize(
    ("name", "sires", "lifelong"), list(product(HISTORIES, (1, 0.3), (False, True)))
)
def test_our_closed_form_is_the_variance_of_the_two_sex_life_cycle(name, sires, lifelong):
    history = HISTORIES[name]
    population = polygynous(history, sires, lifelong)
    cycle, ages = population.cycle, len(history.stages)
    assert cycle.reproductive_value[:ages] == pytest.approx(history.reproductive_value)
    expected = polygynous_variance(history, sires, lifelong)
    assert variance.demographic_variance(cycle) == pytest.approx(expected)
    assert cycle.growth_rate == pytest.approx(1)
    assert population.carriers(0.03).growth_rate == pytest.approx(1.03)


def test_without_age_structure_theory_is_that_of_haldane_and_kimura():
    population, s = one_sex(WRIGHT_FISHER, 2), 0.01
    haldane = optimize.brentq(lambda p: 1 - np.exp(-(1 + s) * p) - p, 1e-6, 1)
    assert branching.establishment_probability(population.carriers(s))[0] == pytest.approx(haldane)
    assert fixation.large_population_limit(population.cycle, s, ONE) == pytest.approx(2 * s)
    kimura = (1 - np.exp(-2 * s)) / (1 - np.exp(-4 * s * 50))
    assert fixation.fixation_probability(
        population.cycle, s, 50, ONE, ploidy=population.ploidy
    ) == pytest.approx(kimura)
    assert fixation.fixation_probability(
        population.cycle, 0, 50, ONE, ploidy=population.ploidy
    ) == pytest.approx(1 / 100)


def test_a_run_does_not_depend_on_threads_or_on_how_many_follow(monkeypatch):
    case = Case("fast", 2, 0.01, 50)
    alone = fates_of(case, 50)
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 3)
    np.testing.assert_array_equal(fates_of(case, 90).control[:50], alone.control)


def test_impossible_settings_are_named():
    with pytest.raises(ValueError, match="too few in class 3"):
        fates_of(Case("fast", 1, 0.01, 5, age=3), 10)
    with pytest.raises(ValueError, match="sires"):
        polygynous(HISTORIES["fast"], 0, lifelong=False)
    with pytest.raises(ValueError, match="advantage"):
        next(cases.series({"advantage": -0.1, "population": 200, "two_sex_population": 1000}))
