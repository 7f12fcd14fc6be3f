from dataclasses import replace

import numpy as np
import pytest

from varipop.models.cohort import Cohort, follow
from varipop.papers.pfister2003.model import matrices, sampling, vandermeer

START = np.linspace(20, 80, 601)
# Three classes of two records; one of each of the lower two moves up, and one of the top shrinks.
BY_HAND = sampling.Records(
    size=np.array([10.0, 20, 30, 40, 50, 60]),
    previous_growth=np.ones(6),
    growth=np.array([1.0, 10, 1, 10, -10, 1]),
    density=np.full(6, 100.0),
)
BREAKS, SURVIVAL = np.array([25.0, 45]), 0.9 - 0.01 * np.array([15, 35, 55])
STEEP = Cohort(survival=0.9, delta=-0.01)


def test_the_papers_matrix_lets_nobody_shrink():
    matrix = np.array([[0.5, 0, 0], [0.5, 0.5, 0], [0, 0.5, 1]]) * SURVIVAL
    counts = np.array([100.0, 50, 20])
    path = matrices.project_stepwise(STEEP, BY_HAND, BREAKS, counts, 2, [(False, None)])[0]
    np.testing.assert_allclose(path[2], matrix @ matrix @ counts)


def test_net_flow_takes_the_shrinker_from_those_that_moved_up():
    counts = np.array([100.0, 50, 20])
    path = matrices.project_stepwise(STEEP, BY_HAND, BREAKS, counts, 1, [(True, None)])[0]
    matrix = np.array([[0.5, 0, 0], [0.5, 1, 0], [0, 0, 1]]) * SURVIVAL
    np.testing.assert_allclose(path[1], matrix @ counts)


def test_bounded_classes_can_take_survival_at_their_midpoints():
    alive = [
        matrices.project_stepwise(STEEP, BY_HAND, np.array([25.0, 49]), one, 1, [(False, 1)])[
            0, 1
        ].sum()
        for one in np.eye(3)
    ]
    np.testing.assert_allclose(alive, 0.9 - 0.01 * np.array([13, 37, 55]))


def test_the_full_matrix_allows_every_move():
    matrix = np.array([[0.5, 0, 0], [0.5, 0.5, 0.5], [0, 0.5, 0.5]]) * SURVIVAL
    shares = matrices.project_by_size(STEEP, BY_HAND, np.array([10.0]), 3, 3)
    np.testing.assert_allclose(shares, np.linalg.matrix_power(matrix, 3)[:, 0])


def test_the_density_dependent_matrix_follows_the_current_density():
    crowded = replace(BY_HAND, growth=np.zeros(6), density=np.full(6, 300.0))
    cohort, counts = replace(STEEP, density_survival=-1e-3), np.array([200.0, 0, 0])
    path = matrices.project_stepwise(
        cohort, sampling.pool([BY_HAND, crowded]), BREAKS, counts, 1, [(False, None)]
    )[0]
    np.testing.assert_allclose(path[1], 200 * (SURVIVAL[0] - 0.2) * np.array([0.75, 0.25, 0]))


def test_matrices_with_memory_lose_nobody_but_to_death():
    cohort = Cohort(alpha=0.02, beta=0.5, delta=0)
    lived = sampling.sample(follow(cohort, START, founders=500, steps=12, seed=1), 2).survivors()
    for shares in (
        matrices.project_by_size(cohort, lived, START, 12, 15, 5),
        matrices.project_by_two_sizes(cohort, lived, START, 12, 15),
    ):
        assert shares.sum() == pytest.approx(0.97**12)


def test_each_quarter_is_sampled_once_at_its_own_step():
    sizes = np.add.outer(np.arange(25.0) ** 2, np.zeros(8))
    sizes[5:, 2], sizes[8:, 3] = np.nan, np.nan  # dead before step 8, and in it
    records = sampling.sample(sizes, first_growth=2)

    np.testing.assert_array_equal(records.size, [0, 0, 49, 225, 225, 529, 529])
    np.testing.assert_array_equal(records.growth, [1, 1, np.nan, 31, 31, 47, 47])
    np.testing.assert_array_equal(records.previous_growth, [2, 2, 13, 29, 29, 45, 45])
    np.testing.assert_array_equal(records.density, [8, 8, 7, 6, 6, 6, 6])


def test_regressions_recover_the_rates():
    true = Cohort(intercept=1.0, alpha=0.01, beta=0.4, growth_sd=0.7, survival=0.95)
    fits = []
    for run in range(100):
        records = sampling.sample(follow(true, START, founders=2_000, steps=12, seed=2, run=run), 2)
        fits.append(vars(sampling.fit_survival(records, sampling.fit_growth(records, Cohort()))))
    for name in ("intercept", "alpha", "beta", "growth_sd", "survival", "delta"):
        estimates = [fit[name] for fit in fits]
        assert abs(np.mean(estimates) - getattr(true, name)) < 4 * np.std(estimates) / 10


def test_vandermeers_errors_by_hand():
    # P = 1/2 from two records; from the midpoint both would have stayed.
    of_sampling, distribution = vandermeer.errors(BY_HAND, 25, 45)
    assert (of_sampling, distribution) == pytest.approx((0.5, 1.0))


def test_vandermeers_errors_by_census_skip_those_in_which_all_stay():
    staying = replace(BY_HAND, growth=np.zeros(6), density=np.full(6, 300.0))
    both = sampling.pool([BY_HAND, staying])
    assert vandermeer.errors_by_census(both, 25, 45) == pytest.approx((0.5, 1.0))
