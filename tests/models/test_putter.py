import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from varipop.models.putter import Growth, approximate_cv, estimate_b1, grow

SIZES = np.array([0.05, 0.5, 1.0, 4.0, 30.0])
TIMES = np.array([0.0, 0.3, 1.0])


@pytest.mark.parametrize("b1", [-0.5, 0.0, 2 / 3, 1.2, 2.0])
def test_growth_with_proportional_loss_follows_the_richards_curve(b1):
    a1, a2, power = 0.02, 0.3, 1 - b1
    decay = np.exp(-power * a2 * TIMES[:, None])
    expected = (a1 / a2 + (SIZES**power - a1 / a2) * decay) ** (1 / power)
    assert_allclose(grow(Growth(a1=a1, b1=b1, a2=a2), SIZES, TIMES), expected, rtol=1e-7)


def test_logistic_growth_settles_from_both_sides_however_long_it_runs():
    times = np.array([0.5, 2, 1e7])
    expected = 20 / ((20 / SIZES - 1) * np.exp(-times[:, None]) + 1)
    assert_allclose(grow(Growth(a2=1 / 20, b2=2), SIZES, times), expected, rtol=1e-7)


def test_an_individual_wastes_away_when_quadrature_says():
    end = quad(lambda w: 1 / (0.8 * w**0.6 - w**0.8), 0, 0.2)[0]
    sizes = grow(Growth(b1=0.8, a2=0.8, b2=0.6), [0.2], [0.999 * end, 1.001 * end, 9 * end])
    assert sizes[0, 0] > 0
    assert (sizes[1:] == 0).all()


def test_one_individual_growing_without_bound_leaves_the_others_right():
    assert_allclose(grow(Growth(b1=2), [0.5, 2], [1]), [[1, np.inf]], rtol=1e-7)


def test_times_may_repeat_and_come_in_any_order():
    assert_allclose(grow(Growth(), 2, [1, 0, 1])[:, 0], 2 * np.exp([1, 0, 1]), rtol=1e-7)
    assert grow(Growth(), [1, 2], [0, 0]).tolist() == [[1, 2], [1, 2]]


@pytest.mark.parametrize(
    "growth", [Growth(b1=0.8, a2=0.8, b2=0.6), Growth(b1=2 / 3, a2=0.3), Growth(a1=0.1, a2=1, b2=2)]
)
def test_the_approximation_is_the_limit_of_a_narrow_cohort(growth):
    sizes = grow(growth, [0.999, 1.001], [0, 1, 5])
    means = sizes.mean(axis=1)
    assert_allclose(approximate_cv(growth, means, 0.001), sizes.std(axis=1) / means, rtol=1e-4)


def test_b1_is_recovered_from_a_narrow_cohort_at_two_times_or_many():
    sizes = grow(Growth(b1=0.6), [0.999, 1.001], [0, 1, 3, 8])
    means, cvs = sizes.mean(axis=1), sizes.std(axis=1) / sizes.mean(axis=1)
    assert estimate_b1(means, cvs) == pytest.approx(0.6, abs=1e-5)
    assert estimate_b1(means[:2], cvs[:2]) == pytest.approx(0.6, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Growth(a2=-1), "a2 must be at least 0"),
        (lambda: Growth(b1=np.nan), "b1 must be a finite number"),
        (lambda: grow(Growth(), [1, 0], [1]), "sizes must be above 0"),
        (lambda: grow(Growth(), [1], [-1]), "times must be at least 0"),
        (lambda: approximate_cv(Growth(), [], 0.3), "sizes must not be empty"),
        (lambda: approximate_cv(Growth(), [1, 2], -0.3), "initial_cv must be at least 0"),
        (lambda: approximate_cv(Growth(a2=1), [1, 2], 0.3), "does not grow"),
        (lambda: approximate_cv(Growth(a2=0.1, b2=2), [1, 11], 0.3), "cannot reach 11"),
        (lambda: estimate_b1([2, 2], [0.3, 0.2]), "two different sizes"),
        (lambda: estimate_b1([1, 2], [0.3, 0]), "cvs must be above 0"),
        (lambda: estimate_b1([1, 2, 3], [0.3, 0.2]), "equally long"),
    ],
)
def test_impossible_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
